//! Choosing the folders that Cargo must watch in order to notice that a key was replaced.
//!
//! Cargo reruns a build script when a watched path has a newer timestamp. For a file it follows any
//! links and looks only at the target, so it misses an older key that is renamed or linked into
//! place. For a folder it takes the newest timestamp of the folder and of everything below it,
//! including the links themselves, so it notices both. We therefore follow the key's path one
//! component at a time, and collect each folder in which a change could redirect it. Watching a folder
//! that holds other files would cause needless rebuilds, so each is first searched for such files.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

/// As many links as Linux follows in one path.
const MAX_LINKS: usize = 40;
/// A folder with more entries than this, counting those below it, is not just for keys.
const MAX_ENTRIES: usize = 4096;
/// The length of a seed as raw bytes, base64 and hex, without a line end.
const SEED_FILE_BYTES: [u64; 3] = [32, 44, 64];

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// Whether the key, or a link that stands for it, lies directly inside.
    pub(super) holds_key: bool,
}

/// The key's folder, the folder of each link on the way to it, and each link to a folder.
pub(super) fn folders_on_the_way(key: &Path) -> Vec<Folder> {
    let mut folders = Vec::new();
    let mut add = |path: &Path, holds_key| {
        let path = if path == Path::new("") { Path::new(".") } else { path };
        folders.push(Folder { path: path.to_owned(), holds_key });
    };
    // `reached` contains no link, so appending `..` to it gives the real parent folder.
    let (mut reached, mut rest, mut links) = (PathBuf::new(), key.to_owned(), 0);
    loop {
        let mut components = rest.components();
        let Some(component) = components.next() else { break };
        let (next, after) = (reached.join(component), components.as_path().to_owned());
        let is_last = after == Path::new("");
        match fs::read_link(&next) {
            Ok(target) if links < MAX_LINKS => {
                add(&reached, is_last);
                if !is_last {
                    add(&next, false);
                }
                links += 1;
                rest = target.components().chain(after.components()).collect();
            }
            _ => {
                if is_last && next.is_file() {
                    add(&reached, true);
                }
                (reached, rest) = (next, after);
            }
        }
    }
    folders
}

/// Finds a file in or below `folder` that is not a key, and so may change when no key does. Files are
/// judged by name and size, and are never opened.
pub(super) fn stray_file(folder: &Path, key: &Path) -> Option<PathBuf> {
    let out_dir = std::env::var_os("OUT_DIR").and_then(|path| fs::canonicalize(path).ok());
    let key_bytes = fs::metadata(key).map(|metadata| metadata.len()).ok();
    let (mut waiting, mut seen, mut entries) = (VecDeque::from([folder.to_owned()]), Vec::new(), 0);
    while let Some(folder) = waiting.pop_front() {
        let (Ok(real), Ok(listing)) = (folder.canonicalize(), folder.read_dir()) else {
            return Some(folder);
        };
        if out_dir.as_ref().is_some_and(|out| out.starts_with(&real) || real.starts_with(out)) {
            return out_dir;
        }
        if seen.contains(&real) {
            continue;
        }
        seen.push(real);
        for path in listing.flatten().map(|entry| entry.path()) {
            entries += 1;
            match fs::metadata(&path) {
                _ if entries > MAX_ENTRIES => return Some(path),
                Ok(metadata) if metadata.is_dir() => waiting.push_back(path),
                Ok(metadata) if !belongs_with_keys(&path, &metadata, key_bytes) => {
                    return Some(path);
                }
                // This is a key, or a broken link, which Cargo ignores.
                _ => {}
            }
        }
    }
    None
}

/// Whether a file has a key's name or size, or is a `README` or a file like `.gitignore`.
fn belongs_with_keys(path: &Path, metadata: &fs::Metadata, key_bytes: Option<u64>) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut words = name.split(|character: char| !character.is_ascii_alphabetic());
    let mut sizes = SEED_FILE_BYTES.into_iter().chain(key_bytes);
    metadata.is_file()
        && (words.any(|word| word == "key")
            || sizes.any(|size| (size..=size + 2).contains(&metadata.len()))
            || [".git", ".keep", ".ds_store", "readme"].iter().any(|start| name.starts_with(start)))
}
