//! The commands in the README and the docs work as they are typed.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::binary;

/// `view` would wait for a person, so it only checks its scene. `tests/lab/window` opens the window.
const PRELUDE: &str = r#"
lab() {
    case "${1:-}" in
        '') ;;
        view) shift; "$LAB" check "$@" ;;
        *) "$LAB" "$@" ;;
    esac
}
"#;

/// The lines of a page's shell blocks that run the program, or change the folder for those.
fn commands(page: &str) -> impl Iterator<Item = String> {
    let blocks = page.split("```sh").skip(1);
    let lines = blocks.flat_map(|block| block.lines().take_while(|line| *line != "```"));
    lines.filter_map(|line| match line.strip_prefix("stencil-lab") {
        Some(arguments) => Some(format!("lab{arguments}")),
        None => line.starts_with("cd ").then(|| line.to_owned()),
    })
}

#[test]
fn each_page_s_commands_run_in_an_empty_folder() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap();
    let pages = (docs.map(|entry| entry.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let (program, mut count) = (binary(), 0);
    for page in pages.chain([root.join("README.md")]) {
        let lines: Vec<_> = commands(&fs::read_to_string(&page).unwrap()).collect();
        count += lines.len();
        let folder = tempfile::tempdir().unwrap();
        let output = Command::new("sh")
            .args(["-ec", &format!("{PRELUDE}{}", lines.join("\n"))])
            .envs(
                program
                    .get_envs()
                    .filter_map(|(key, value)| Some((key, value?))),
            )
            .env("LAB", program.get_program())
            .current_dir(folder.path())
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{}: {message}", page.display());
    }
    assert!(count >= 20, "{count}");
}
