//! The README and the docs work as they are typed, and their links lead somewhere.
//!
//! Each page is followed from top to bottom in a folder of its own:
//!
//! | Code block | What is done with it |
//! | --- | --- |
//! | `toml` that starts with `# NAME.toml` | It is saved under that name. |
//! | `diff` that starts with `# NAME.toml` | Its `-` lines are replaced by its `+` lines in that file. |
//! | `sh` | Each line that runs the program must succeed. |
//! | `console` | The command after `$` must print the rest, where `...` stands for any text. |
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use crate::support::binary;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const TUTORIAL_PICTURES: &str = "images/tutorial/";

/// `view` would wait for a person, so it only checks its scene. `tests/lab/window` opens the window.
const PRELUDE: &str = r#"
exec 2>&1
lab() {
    case "${1:-}" in
        '') ;;
        view) shift; "$LAB" check "$@" ;;
        *) "$LAB" "$@" ;;
    esac
}
"#;

/// The pages use the first names for the reader's own files, and the second stand in for them.
const READER_S_FILES: [(&str, &str); 3] = [
    ("model.glb", "assets/models/dinosaur.glb"),
    ("MyGame", "tests/fixtures/unity"),
    (
        "MyGame/Assets/Scenes/Main.unity",
        "tests/fixtures/unity/Assets/Window.unity",
    ),
];

struct Page {
    path: PathBuf,
    /// The text outside the code blocks.
    prose: String,
    blocks: Vec<Block>,
}

struct Block {
    language: String,
    text: String,
}

impl Page {
    fn all() -> Vec<Self> {
        let root = Path::new(ROOT);
        let docs = root.join("docs").read_dir().unwrap();
        (docs.map(|entry| entry.unwrap().path()))
            .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
            .chain([root.join("README.md")])
            .map(Self::read)
            .collect()
    }

    fn read(path: PathBuf) -> Self {
        let whole = fs::read_to_string(&path).unwrap();
        let pieces = || whole.split("\n```");
        let block = |piece: &str| {
            let (language, text) = piece.split_once('\n').unwrap();
            Block {
                language: language.into(),
                text: text.into(),
            }
        };
        Self {
            path,
            prose: pieces().step_by(2).collect(),
            blocks: pieces().skip(1).step_by(2).map(block).collect(),
        }
    }

    /// The targets of its links and pictures, but for those on the web.
    fn links(&self) -> impl Iterator<Item = &str> {
        (self.prose.split("](").skip(1))
            .map(|rest| rest.split_once(')').unwrap().0)
            .filter(|target| !target.contains("://"))
    }

    /// The anchors that GitHub gives its headings.
    fn anchors(&self) -> impl Iterator<Item = String> {
        let headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.map(|line| {
            let title = line.trim_start_matches('#').trim().to_lowercase();
            (title.replace(' ', "-"))
                .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
        })
    }
}

/// Does what one page says.
struct Reader<'a> {
    page: &'a Page,
    folder: PathBuf,
    commands: usize,
    answers: usize,
}

impl Reader<'_> {
    fn follow(&mut self, Block { language, text }: &Block) {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let file = (first.strip_prefix("# "))
            .filter(|name| name.ends_with(".toml"))
            .map(|name| self.folder.join(name));
        match (language.as_str(), file) {
            ("toml", Some(file)) => fs::write(file, text).unwrap(),
            ("diff", Some(file)) => self.edit(&file, rest),
            ("sh", _) => text.lines().for_each(|line| self.type_in(line)),
            ("console", _) => self.compare(first, rest),
            _ => {}
        }
    }

    fn edit(&self, file: &Path, diff: &str) {
        let side = |sign| {
            Vec::from_iter(diff.lines().filter_map(|line| line.strip_prefix(sign))).join("\n")
        };
        let (text, old) = (fs::read_to_string(file).unwrap(), side('-'));
        let page = self.page.path.display();
        assert_eq!(text.matches(&old).count(), 1, "{page}: {old}");
        fs::write(file, text.replace(&old, &side('+'))).unwrap();
    }

    fn type_in(&mut self, line: &str) {
        // `scripts/test` sets this variable where there is no RenderDoc, and says that it has.
        if line.contains("--capture") && env::var_os("STENCIL_LAB_NO_RENDERDOC").is_some() {
            return;
        }
        if let Some(rest) = line.strip_prefix("cd ") {
            self.folder.push(rest.split_whitespace().next().unwrap());
        } else if let Some(output) = self.run(line) {
            let page = self.page.path.display();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(output.status.success(), "{page}: {line}\n{printed}");
        }
    }

    fn compare(&mut self, line: &str, quote: &str) {
        let page = self.page.path.display();
        let output = (line.strip_prefix("$ ").and_then(|line| self.run(line)))
            .unwrap_or_else(|| panic!("{page}: `{line}` does not run the program"));
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            is_quoted(printed.trim_end(), quote)
                && output.status.success() != quote.starts_with("error:"),
            "{page}: {line}\nThe page says:\n{quote}\nThe program says ({}):\n{printed}",
            output.status
        );
        self.answers += 1;
    }

    /// `None` means that the line does not run the program.
    fn run(&mut self, line: &str) -> Option<Output> {
        let arguments = (line.strip_prefix("stencil-lab")).or(line.strip_prefix("scripts/run"))?;
        let program = binary();
        let variables = (program.get_envs()).filter_map(|(key, value)| Some((key, value?)));
        self.commands += 1;
        let output = Command::new("sh")
            .args(["-c", &format!("{PRELUDE}lab{arguments}")])
            .envs(variables)
            .env("LAB", program.get_program())
            .current_dir(&self.folder)
            .output();
        Some(output.unwrap())
    }

    /// The tutorial shows what its commands draw. `scripts/tutorial-pictures` keeps those files.
    fn find_pictures(&self) {
        for link in self.page.links() {
            if let Some(name) = link.strip_prefix(TUTORIAL_PICTURES) {
                let drawn = self.folder.join(name);
                assert!(drawn.exists(), "no command draws {link}");
                if env::var_os("STENCIL_LAB_KEEP_PICTURES").is_some() {
                    copy(&drawn, &self.page.path.with_file_name(link));
                }
            }
        }
    }
}

fn is_quoted(printed: &str, quote: &str) -> bool {
    let Some((start, later)) = quote.split_once("...") else {
        return printed == quote;
    };
    printed.strip_prefix(start).is_some_and(|rest| {
        (0..=rest.len()).any(|skip| rest.get(skip..).is_some_and(|rest| is_quoted(rest, later)))
    })
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            copy(&entry.path(), &to.join(entry.file_name()));
        }
    } else {
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::copy(from, to).unwrap();
    }
}

#[test]
fn each_page_s_commands_run_and_print_what_it_quotes() {
    let (mut commands, mut answers) = (0, 0);
    for page in &Page::all() {
        let folder = tempfile::tempdir().unwrap();
        for (name, stand_in) in READER_S_FILES {
            copy(&Path::new(ROOT).join(stand_in), &folder.path().join(name));
        }
        let mut reader = Reader {
            page,
            folder: folder.path().into(),
            commands: 0,
            answers: 0,
        };
        page.blocks.iter().for_each(|block| reader.follow(block));
        reader.find_pictures();
        commands += reader.commands;
        answers += reader.answers;
    }
    assert!(commands >= 30 && answers >= 5, "{commands}, {answers}");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let (mut count, mut broken) = (0, Vec::new());
    for page in Page::all() {
        for link in page.links() {
            let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match name {
                "" => page.path.clone(),
                _ => page.path.with_file_name(name),
            };
            let is_sound = target.exists()
                && (anchor.is_empty() || Page::read(target).anchors().any(|own| own == anchor));
            if !is_sound {
                broken.push(format!("{}: {link}", page.path.display()));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(count >= 100, "{count}");
}
