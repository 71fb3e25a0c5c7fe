//! Notices when a scene's files are saved.
//!
//! It watches their folders: many editors save by renaming a new file over the old one, which
//! would end a watch on the file itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

pub struct Watch {
    watcher: RecommendedWatcher,
    /// As they were given.
    named: Vec<PathBuf>,
    /// As events name them.
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

impl Watch {
    /// `changed` is called on another thread, with what changed in any watched folder. It is
    /// given no path if events were lost.
    pub fn new(changed: impl Fn(Vec<PathBuf>) + Send + 'static) -> notify::Result<Self> {
        let watcher =
            notify::recommended_watcher(move |event: notify::Result<Event>| match event {
                Ok(event) if is_reading(event.kind) => {}
                Ok(event) => changed(event.paths),
                Err(_) => changed(Vec::new()),
            })?;
        Ok(Self {
            watcher,
            named: Vec::new(),
            files: BTreeSet::new(),
            folders: BTreeSet::new(),
        })
    }

    /// Watches these files and no others. They need not exist.
    pub fn follow(&mut self, named: &[PathBuf]) -> notify::Result<()> {
        if self.named == named {
            return Ok(());
        }
        self.named = named.to_vec();
        // A link can be replaced, and so can what it leads to.
        let places = |path: &PathBuf| [place_of(path), path.canonicalize().ok()];
        self.files = named.iter().flat_map(places).flatten().collect();
        let folders = self.files.iter().filter_map(|file| file.parent());
        let earlier = std::mem::replace(&mut self.folders, folders.map(Path::to_owned).collect());
        for folder in earlier.difference(&self.folders) {
            // It fails if the folder is gone, and its watch with it.
            _ = self.watcher.unwatch(folder);
        }
        let watched = self
            .folders
            .iter()
            .map(|folder| self.watcher.watch(folder, RecursiveMode::NonRecursive));
        watched.fold(Ok(()), Result::and)
    }

    /// Makes the next [`Self::follow`] look again, since folders may have come or gone.
    pub fn refresh(&mut self) {
        self.named.clear();
    }

    pub fn concerns(&self, changed: &[PathBuf]) -> bool {
        let matters = |path: &PathBuf| self.files.contains(path) || self.folders.contains(path);
        changed.is_empty() || changed.iter().any(matters)
    }
}

/// Loading a scene must not itself call for a reload.
fn is_reading(kind: EventKind) -> bool {
    matches!(kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write))
}

/// The entry on the way to `path` in the deepest folder that exists, with that folder's real name.
fn place_of(path: &Path) -> Option<PathBuf> {
    std::path::absolute(path)
        .ok()?
        .ancestors()
        .find_map(|entry| {
            let folder = entry.parent()?.canonicalize().ok()?;
            Some(folder.join(entry.file_name()?))
        })
}
