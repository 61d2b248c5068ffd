//! The files in a folder and below it, in an order that depends only on their names.

use crate::input::{shown, unreadable};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

pub(crate) enum Found {
    File(PathBuf),
    /// Something other than a regular file or a folder, with the notice to print for it.
    LeftOut(PathBuf, String),
    /// A path that cannot be examined, as the message to print.
    Unreadable(String),
}

/// Walks depth-first, with each folder's entries sorted by the bytes of their names.
pub(crate) fn walk(folder: &Path) -> impl Iterator<Item = Found> {
    // Comparing whole paths gives the same order as comparing file names, and is faster.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    let entries = WalkDir::new(folder).min_depth(1).sort_by(by_name).into_iter();
    entries.filter_map(move |entry| match entry {
        Ok(entry) => classify(entry),
        Err(error) => {
            let cause = error.io_error().expect("no link is followed, so none loops");
            Some(Found::Unreadable(unreadable(error.path().unwrap_or(folder), cause)))
        }
    })
}

fn classify(entry: DirEntry) -> Option<Found> {
    let (own, path) = (entry.file_type(), entry.into_path());
    let kind =
        if own.is_symlink() { path.metadata().map(|file| file.file_type()) } else { Ok(own) };
    let left_out =
        |what: &str| Found::LeftOut(path.clone(), format!("{} is {what}; left out", shown(&path)));
    Some(match kind {
        _ if own.is_dir() => return None,
        Err(error) => Found::Unreadable(unreadable(&path, &error)),
        Ok(kind) if kind.is_file() => Found::File(path),
        Ok(kind) if kind.is_dir() => left_out("a link to a folder"),
        // Reading from one of these could block forever.
        Ok(_) => left_out("a pipe, a socket or a device"),
    })
}
