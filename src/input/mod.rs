//! The one place that reads users' files and the embedded ones.

mod decode;
mod source;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use include_dir::{Dir, include_dir};

pub use decode::{decode, normalize};
pub use source::Source;

use crate::error::{Diagnostic, Result};

/// The demos, with their models, textures and shaders.
pub static ASSETS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets");

pub const MIB: u64 = 1 << 20;
/// Of a scene, a shader or a material library.
const MAX_TEXT_BYTES: u64 = 64 * MIB;
/// Of an image.
const MAX_BINARY_BYTES: u64 = 512 * MIB;
const MAX_WARNINGS: usize = 200;
/// A clone without Git LFS has a note that starts like this in the place of each large file.
const LFS_POINTER: &[u8] = b"version https://git-lfs.";

/// Reads the files of one scene, and keeps what was read and what was worth a warning.
#[derive(Debug, Default)]
pub struct Reader {
    /// Every file asked for, found or not.
    pub files: Vec<Source>,
    pub warnings: Vec<Diagnostic>,
}

impl Reader {
    pub fn bytes(&mut self, source: &Source) -> Result<Vec<u8>> {
        self.bytes_up_to(source, MAX_BINARY_BYTES)
    }

    /// A file of more than `limit` bytes is refused unread.
    pub fn bytes_up_to(&mut self, source: &Source, limit: u64) -> Result<Vec<u8>> {
        if !self.files.contains(source) {
            self.files.push(source.clone());
        }
        let bytes = match source {
            Source::Disk(path) => read_file(path, limit),
            Source::Embedded(path) => ASSETS
                .get_file(path)
                .map(|file| file.contents().to_vec())
                .ok_or(io::ErrorKind::NotFound.into()),
        };
        let bytes = bytes.and_then(|bytes| match bytes.starts_with(LFS_POINTER) {
            true => Err(io::Error::other(
                "it is a Git LFS pointer, not the file itself; run `git lfs pull`",
            )),
            false => Ok(bytes),
        });
        bytes.map_err(|cause| {
            let cause = match cause.kind() {
                io::ErrorKind::NotFound => "there is no such file".to_owned(),
                _ => cause.to_string(),
            };
            Diagnostic::new(source, format!("cannot be read: {cause}")).into()
        })
    }

    /// The file's text in any encoding that [`decode`] knows, with `\n` for every line end.
    pub fn text(&mut self, source: &Source) -> Result<String> {
        self.text_up_to(source, MAX_TEXT_BYTES)
    }

    pub fn text_up_to(&mut self, source: &Source, limit: u64) -> Result<String> {
        decode(self.bytes_up_to(source, limit)?)
            .map_err(|cause| Diagnostic::new(source, cause).into())
    }

    /// As [`Self::text_up_to`], for a format that prescribes UTF-8. It warns of a guessed code page.
    pub fn utf8_text_up_to(&mut self, source: &Source, limit: u64) -> Result<String> {
        let bytes = self.bytes_up_to(source, limit)?;
        let guessed = decode::first_guessed_line(&bytes);
        let text = decode(bytes).map_err(|cause| Diagnostic::new(source, cause))?;
        if let Some(line) = guessed {
            let message = "is not UTF-8, so it is read as Windows-1252; save the file as UTF-8";
            let quote = text.lines().nth(line - 1).unwrap_or_default();
            self.warn(Diagnostic::new(source, message).at_line(line, quote));
        }
        Ok(text)
    }

    /// Keeps a warning, once.
    pub fn warn(&mut self, mut warning: Diagnostic) {
        if self.warnings.len() > MAX_WARNINGS || self.warnings.contains(&warning) {
            return;
        }
        if self.warnings.len() == MAX_WARNINGS {
            let message = format!("warnings after the first {MAX_WARNINGS} are not shown");
            warning = Diagnostic::new(warning.file, message);
        }
        self.warnings.push(warning);
    }
}

/// Asks for `bytes` of memory and gives them back. Libraries abort when an allocation fails, so
/// this goes before any large job that is handed to one.
pub fn ensure_memory(bytes: u64) -> Result<(), String> {
    let mut room = Vec::<u8>::new();
    let granted = room.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
    // An allocation that is never used may be optimised away.
    std::hint::black_box(&room);
    granted.map_err(|_| {
        format!(
            "not enough memory: it needs about {} MiB more",
            bytes.div_ceil(MIB)
        )
    })
}

fn read_file(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    // Looked at before it is opened, since opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    let too_large = || {
        io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            limit / MIB
        ))
    };
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder"));
    } else if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    } else if metadata.len() > limit {
        return Err(too_large());
    }
    ensure_memory(metadata.len()).map_err(io::Error::other)?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
