//! Expanding `*` and `?` in file names, which the shells of Windows leave to the program.
//!
//! The `glob` crate's own directory walk ignores case only for ASCII, and skips names that are not
//! Unicode. So this module walks the folders itself, and gives `glob` names in upper case to match.

#[cfg(any(windows, all(test, target_os = "linux")))]
use std::path::Path;
use std::path::PathBuf;

#[cfg(not(windows))]
pub(crate) fn expand(names: &[PathBuf]) -> Vec<PathBuf> {
    names.to_vec()
}

/// A pattern that matches nothing is kept, so that it is reported as a file that cannot be read.
#[cfg(windows)]
pub(crate) fn expand(names: &[PathBuf]) -> Vec<PathBuf> {
    let or_itself = |name: &PathBuf| match matches(name) {
        found if found.is_empty() => vec![name.clone()],
        found => found,
    };
    names.iter().flat_map(or_itself).collect()
}

/// The paths that match `pattern`, or none if it has no wildcard. No name on Windows can contain `*`
/// or `?`, so they are wildcards even in quotes.
#[cfg(any(windows, all(test, target_os = "linux")))]
fn matches(pattern: &Path) -> Vec<PathBuf> {
    let (mut found, mut unlisted, mut has_wildcard) = (vec![PathBuf::new()], Vec::new(), false);
    for component in pattern.components().filter(|&it| it != std::path::Component::CurDir) {
        let text = component.as_os_str().to_string_lossy();
        if !matches!(component, std::path::Component::Normal(_)) || !text.contains(['*', '?']) {
            found.iter_mut().for_each(|path| path.push(component));
            continue;
        }
        has_wildcard = true;
        // As in `dir`, `*.*` also matches the names that have no dot. Brackets are not special.
        let text = text.strip_suffix(".*").filter(|rest| rest.ends_with('*')).unwrap_or(&text);
        let Ok(wildcard) = glob::Pattern::new(&upper_case(text).replace('[', "[[]")) else {
            return Vec::new();
        };
        // `**` stands for a folder and all the folders below it.
        let (least, most) = if text == "**" { (0, usize::MAX) } else { (1, 1) };
        for folder in std::mem::take(&mut found) {
            let root = folder.join(".");
            let entries = walkdir::WalkDir::new(&root).min_depth(least).max_depth(most);
            for entry in entries.sort_by_file_name().into_iter().filter(|_| root.is_dir()) {
                match entry {
                    Ok(entry) if text == "**" && !entry.path().is_dir() => {}
                    Ok(entry)
                        if wildcard.matches(&upper_case(&entry.file_name().to_string_lossy())) =>
                    {
                        let below =
                            entry.path().strip_prefix(&root).expect("the walk starts there");
                        found.push(folder.join(below));
                    }
                    Ok(_) => {}
                    // The folder is passed on as a pattern, so that it is reported as unreadable.
                    Err(error) => unlisted.push(error.path().unwrap_or(&folder).join("*")),
                }
            }
        }
    }
    let only_folders = pattern.to_string_lossy().ends_with(std::path::is_separator);
    found.retain(|path| {
        has_wildcard && path.symlink_metadata().is_ok() && (path.is_dir() || !only_folders)
    });
    [found, unlisted].concat()
}

/// Like Windows, this maps each character to one character, so `ß` stays as it is.
#[cfg(any(windows, all(test, target_os = "linux")))]
fn upper_case(text: &str) -> String {
    let upper = |letter: char| Some(letter.to_uppercase()).filter(|upper| upper.len() == 1)?.next();
    text.chars().map(|letter| upper(letter).unwrap_or(letter)).collect()
}

#[test]
#[cfg(target_os = "linux")]
fn wildcards_ignore_all_case_and_match_names_that_are_not_unicode() {
    use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("d/e")).unwrap();
    for name in ["École.txt".as_bytes(), "ß".as_bytes(), b"d/\xff.txt", b"d/e/[1].TXT"] {
        fs::write(folder.path().join(OsStr::from_bytes(name)), "").unwrap();
    }
    for (pattern, expected) in [
        ("é*", &["École.txt"][..]),
        ("?", &["d", "ß"]),
        ("*/*.txt", &["d/\u{fffd}.txt"]),
        ("*/e/[1].*", &["d/e/[1].TXT"]),
        ("**/*.txt", &["École.txt", "d/\u{fffd}.txt", "d/e/[1].TXT"]),
        ("*/", &["d"]),
        ("*/none", &[]),
    ] {
        let found = matches(&folder.path().join(pattern));
        let name = |path: &PathBuf| path.strip_prefix(&folder).unwrap().display().to_string();
        assert_eq!(found.iter().map(name).collect::<Vec<_>>(), expected, "{pattern}");
    }
}
