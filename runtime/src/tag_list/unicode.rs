//! Finding a file whose name differs from a listed one only in Unicode normalisation.
//!
//! `é` may be one code point (as in NFC) or `e` and an accent (as in NFD, which macOS often writes).
//! One path can mix both forms, so it is resolved one component at a time. A component can be on
//! disk as its NFC form, which is tried directly, or as any other equivalent name. To find those,
//! each folder is read once, and the few names in it that are not in NFC are cached.

use super::disk::exists;
use std::collections::{BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};
use std::{string::String, vec, vec::Vec};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// For each folder that has been read: its names that are not in NFC, indexed by their NFC form.
#[derive(Debug, Default)]
pub(super) struct Spellings(HashMap<PathBuf, HashMap<String, BTreeSet<String>>>);

impl Spellings {
    /// An existing path that is canonically equivalent to `path`.
    pub(super) fn find(&mut self, path: &Path) -> Option<PathBuf> {
        let mut found = vec![PathBuf::new()];
        for component in path.components() {
            found = found.iter().flat_map(|folder| self.in_folder(folder, component)).collect();
        }
        found.into_iter().find(|path| exists(path))
    }

    fn in_folder(&mut self, folder: &Path, component: Component<'_>) -> Vec<PathBuf> {
        let (Component::Normal(_), Some(name)) = (component, component.as_os_str().to_str()) else {
            return vec![folder.join(component)];
        };
        let composed: String = name.nfc().collect();
        let names = self.0.entry(folder.into()).or_insert_with(|| names_not_in_nfc(folder));
        let spellings = [&composed].into_iter().chain(names.get(&composed).into_iter().flatten());
        let mut paths: Vec<_> =
            spellings.map(|it| folder.join(it)).filter(|it| exists(it)).collect();
        // Some file systems accept every spelling, and then a deep path would have very many.
        paths.dedup_by_key(|path| path.canonicalize().unwrap_or_else(|_| path.clone()));
        paths
    }
}

fn names_not_in_nfc(folder: &Path) -> HashMap<String, BTreeSet<String>> {
    let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
    let mut names = HashMap::<_, BTreeSet<_>>::new();
    for name in entries.filter_map(|entry| entry.file_name().into_string().ok()) {
        if !is_nfc(&name) {
            names.entry(name.nfc().collect()).or_default().insert(name);
        }
    }
    names
}
