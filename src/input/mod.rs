//! The one place that reads users' files and the embedded ones.

use std::fmt;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::error::{Diagnostic, Result};

/// The demos, with their models, textures and shaders.
pub static ASSETS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets");

/// Where a file is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Disk(PathBuf),
    /// A path inside [`ASSETS`].
    Embedded(PathBuf),
}

impl Source {
    /// The file that this one means by `name`.
    pub fn sibling(&self, name: &str) -> Self {
        let beside = |path: &Path| path.parent().unwrap_or(Path::new("")).join(name);
        match self {
            Self::Disk(path) => Self::Disk(beside(path)),
            Self::Embedded(path) => Self::Embedded(beside(path)),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Disk(path) | Self::Embedded(path)) = self;
        path.display().fmt(f)
    }
}

/// Reads the files of one scene, and keeps what was read and what was worth a warning.
#[derive(Debug, Default)]
pub struct Reader {
    /// Every file asked for, found or not.
    pub files: Vec<Source>,
    pub warnings: Vec<Diagnostic>,
}

impl Reader {
    pub fn bytes(&mut self, source: &Source) -> Result<Vec<u8>> {
        if !self.files.contains(source) {
            self.files.push(source.clone());
        }
        let bytes = match source {
            Source::Disk(path) => std::fs::read(path),
            Source::Embedded(path) => ASSETS
                .get_file(path)
                .map(|file| file.contents().to_vec())
                .ok_or(std::io::ErrorKind::NotFound.into()),
        };
        bytes.map_err(|cause| Diagnostic::new(source, format!("cannot be read: {cause}")).into())
    }

    /// The file's text, with `\n` for every line end.
    pub fn text(&mut self, source: &Source) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.bytes(source)?).replace("\r\n", "\n"))
    }

    /// Keeps a warning, once.
    pub fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
