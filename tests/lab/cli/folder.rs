//! A folder to run the program in.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use image::DynamicImage;

use crate::scene_file::frozen;

/// On blue, a red square fills the middle half of a square picture and writes 9 there. It is a
/// quarter of the way from the near plane to the far one. After a second its back is turned.
pub const SQUARE: &str = "
background = [0, 0, 1]
camera = { position = [0, 0, 2], target = [0, 0, 0], ortho_height = 2, near = 1, far = 5 }
object = [{ name = 'square', mesh = 'quad', material = 'mark', spin = [0, 180, 0] }]
material.mark.pass = [{ program = 'unlit', color = [1, 0, 0], stencil = { ref = 9, pass = 'replace' } }]
";
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A working directory that starts with `square.toml`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("square.toml", SQUARE);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn with_frozen(self, names: &[&str]) -> Self {
        for name in names {
            fs::copy(frozen(name), self.path(name)).unwrap();
        }
        self
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = crate::support::binary();
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path());

        command
    }

    pub fn run(&self, line: &str, status: i32) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{line}: {}",
            text(&output.stderr)
        );
        output
    }

    pub fn stdout(&self, line: &str) -> String {
        text(&self.run(line, 0).stdout)
    }

    /// The message of a run that must change no file.
    pub fn refusal(&self, line: &str, status: i32) -> String {
        let before = contents(self.0.path());
        let message = text(&self.run(line, status).stderr);
        assert_eq!(contents(self.0.path()), before, "{line}");
        message
    }

    pub fn image(&self, name: &str) -> DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    pub fn demos(&self) -> Vec<String> {
        let name = |line: &str| line.split_once("  ").expect("a title").0.to_owned();
        self.stdout("list").lines().map(name).collect()
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            files.extend(contents(&path));
        }
        files.insert(path.clone(), fs::read(path).unwrap_or_default());
    }
    files
}

pub fn middle(image: &DynamicImage) -> [u8; 4] {
    image.to_rgba8()[(image.width() / 2, image.height() / 2)].0
}
