//! Matching the names in a list with the files on disk.

use super::Entry;
use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::vec;

/// Finds the file that an entry names, even if an editor or another system has changed the name.
#[derive(Debug, Default)]
pub struct Locator {
    #[cfg(feature = "unicode-names")]
    unicode: super::unicode::Spellings,
}

impl Locator {
    /// A locator with an empty cache. Use one for a whole list.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The entry's own path if that exists, or else the first of its
    /// [`plain_paths`](Entry::plain_paths) that does. With the feature `unicode-names`, it then tries
    /// the names that differ from those only in Unicode normalisation. `None` means that the file
    /// is missing; a file that exists but cannot be read is not.
    pub fn locate(&mut self, entry: &Entry) -> Option<PathBuf> {
        self.first_that_exists(&[vec![entry.path.clone()], entry.plain_paths()].concat())
    }

    /// Like [`locate`](Self::locate), for an entry of a sealed list. The seal shows that no editor
    /// has changed the name, so this tries only other Unicode normalisations.
    pub fn locate_sealed(&mut self, entry: &Entry) -> Option<PathBuf> {
        self.first_that_exists(core::slice::from_ref(&entry.path))
    }

    fn first_that_exists(&mut self, paths: &[PathBuf]) -> Option<PathBuf> {
        let found = paths.iter().find(|path| exists(path)).cloned();
        #[cfg(feature = "unicode-names")]
        let found = found.or_else(|| paths.iter().find_map(|path| self.unicode.find(path)));
        found
    }
}

pub(super) fn exists(path: &Path) -> bool {
    match path.metadata().map_err(|error| error.kind()) {
        Err(ErrorKind::NotFound | ErrorKind::NotADirectory) => false,
        // Another system's list may have names that no file on Windows can have.
        Err(ErrorKind::InvalidFilename) => !cfg!(windows),
        _ => true,
    }
}

/// A set of files, for finding those in a folder that a list lacks.
///
/// Paths are compared by where they lead, so `a`, `./a` and the absolute path are one file. A link
/// counts as a file of its own, distinct from its target.
#[derive(Clone, Debug, Default)]
pub struct FileSet(HashSet<PathBuf>);

impl FileSet {
    /// An empty set.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the file at `path`, if there is one.
    pub fn insert(&mut self, path: &Path) {
        self.0.extend(canonical(path));
    }

    /// Whether the file at `path` has been added, under any spelling of its path.
    #[must_use]
    pub fn contains(&self, path: &Path) -> bool {
        canonical(path).is_some_and(|path| self.0.contains(&path))
    }
}

/// Resolves every link in `path` except one in its last component.
fn canonical(path: &Path) -> Option<PathBuf> {
    if !path.is_symlink() {
        return path.canonicalize().ok();
    }
    let path = std::path::absolute(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}
