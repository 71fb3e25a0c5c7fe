//! The files of one run, which appear whole and together, or not at all.
//!
//! Each is written beside its place under a temporary name, and renamed when all has gone well.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tempfile::TempPath;

use super::interrupt::{self, Unfinished};
use crate::error::{Error, Result};
use crate::input::Source;
use crate::scene::Scene;

/// Dropping it without [`Outputs::commit`], or an interruption, leaves everything as it was.
#[derive(Default)]
pub struct Outputs {
    files: Vec<Pending>,
    /// Devices and pipes, and what is to be poured into them.
    streams: Vec<(PathBuf, File)>,
    /// What this run reads or writes already.
    taken: FxHashSet<PathBuf>,
    new_directories: Vec<PathBuf>,
}

struct Pending {
    /// As the user wrote it.
    path: PathBuf,
    /// Where its links lead.
    place: PathBuf,
    temporary: TempPath,
    may_replace: bool,
}

/// Names the file in an error of the system.
pub fn failure(path: &Path) -> impl Fn(io::Error) -> Error {
    |cause| Error::Output {
        path: path.to_owned(),
        cause,
    }
}

/// Whether `path` is standard output, a device or a pipe.
pub fn is_stream(path: &Path) -> bool {
    matches!(follow_links(path), Ok(None))
}

impl Outputs {
    /// Refuses to replace a file that the scene was loaded from.
    pub fn spare_inputs(&mut self, scene: &Scene) {
        for source in &scene.files {
            if let Source::Disk(path) = source {
                self.taken.extend(fs::canonicalize(path));
            }
        }
    }

    pub fn create_directory(&mut self, path: &Path) -> Result<()> {
        let missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let missing: Vec<_> = path.ancestors().take_while(missing).collect();
        let missing = missing.into_iter().rev().map(Path::to_owned);
        self.new_directories.extend(missing.clone());
        interrupt::hold_off(|unfinished| {
            unfinished.directories.extend(missing);
            fs::create_dir_all(path).map_err(failure(path))
        })
    }

    /// A file whose content will replace that of `path`. `-` is standard output.
    pub fn create(&mut self, path: &Path) -> Result<File> {
        let created = match follow_links(path).map_err(failure(path))? {
            Some(place) => self.create_beside(path, place, true),
            None => self.create_stream(path),
        };
        created.map_err(failure(path))
    }

    /// Adds a file that will not be written if `path` exists by then.
    pub fn write_new(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let file = self.create_beside(path, path.to_owned(), false);
        file.and_then(|mut file| file.write_all(bytes))
            .map_err(failure(path))
    }

    fn create_stream(&mut self, path: &Path) -> io::Result<File> {
        let file = tempfile::tempfile()?;
        self.streams.push((path.to_owned(), file.try_clone()?));
        Ok(file)
    }

    fn create_beside(
        &mut self,
        path: &Path,
        place: PathBuf,
        may_replace: bool,
    ) -> io::Result<File> {
        if !self.taken.insert(place.clone()) {
            return Err(io::Error::other(
                "this run already reads or writes that file",
            ));
        }
        // Opened by us, since the crate's own files are private to their owner.
        let temporary = interrupt::hold_off(|unfinished| {
            tempfile::Builder::new()
                .prefix(".stencil-lab-")
                .make_in(folder_of(&place), |name| File::create_new(name))
                .inspect(|made| _ = unfinished.files.insert(made.path().to_owned()))
        });
        // The crate's message would name the temporary file.
        let (file, temporary) = temporary
            .map_err(|error| io::Error::from(error.kind()))?
            .into_parts();
        self.files.push(Pending {
            path: path.to_owned(),
            place,
            temporary,
            may_replace,
        });
        Ok(file)
    }

    /// Puts every file in its place. Whatever is likely to fail comes before the first rename.
    pub fn commit(mut self) -> Result<()> {
        for file in &self.files {
            file.make_ready().map_err(failure(&file.path))?;
        }
        for (path, content) in &mut self.streams {
            pour(content, path).map_err(failure(path))?;
        }
        interrupt::hold_off(|unfinished| {
            self.strike_from(unfinished);
            for file in self.files.drain(..) {
                let renamed = match file.may_replace {
                    true => file.temporary.persist(&file.place),
                    false => file.temporary.persist_noclobber(&file.place),
                };
                renamed.map_err(|failed| failure(&file.path)(failed.error))?;
            }
            self.new_directories.clear();
            Ok(())
        })
    }

    fn strike_from(&self, unfinished: &mut Unfinished) {
        for file in &self.files {
            unfinished.files.remove(&*file.temporary);
        }
        (unfinished.directories).retain(|directory| !self.new_directories.contains(directory));
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        interrupt::hold_off(|unfinished| {
            self.strike_from(unfinished);
            self.files.clear();
            for directory in self.new_directories.iter().rev() {
                // Fails, as it should, if someone else has put a file there.
                _ = fs::remove_dir(directory);
            }
        });
    }
}

impl Pending {
    /// A full disk may show only now. A file that is replaced keeps its permissions.
    fn make_ready(&self) -> io::Result<()> {
        let file = OpenOptions::new().write(true).open(&self.temporary)?;
        file.sync_all()?;
        fs::metadata(&self.place).map_or(Ok(()), |earlier| {
            file.set_permissions(earlier.permissions())
        })
    }
}

fn pour(content: &mut File, path: &Path) -> io::Result<()> {
    let mut stream: Box<dyn Write> = match path == Path::new("-") {
        true => Box::new(io::stdout().lock()),
        false => Box::new(OpenOptions::new().append(true).open(path)?),
    };
    content.rewind()?;
    match io::copy(content, &mut stream).and_then(|_| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// The ordinary file, there or not, that `path` leads to; nothing for a device or a pipe.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 40;
    if path == Path::new("-") {
        return Ok(None);
    }
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        // An entry here is a stream that is open already, even if it leads to an ordinary file.
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") {
            return Ok(None);
        }
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !names_folder);
        let place = folder.join(name.ok_or(ErrorKind::IsADirectory)?);
        match fs::symlink_metadata(&place) {
            Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&place)?),
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(None),
            Ok(found) if found.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => return Ok(Some(place)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}
