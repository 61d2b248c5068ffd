//! Detecting that two paths refer to the same stream or file.
//!
//! This catches two mistakes: reading one pipe twice, as in `--key-file /dev/stdin -`, and tagging
//! the file that the list is being written to.

use crate::input::{is_stdin, shown};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(crate) use system::StdoutFile;

/// The inputs that can be read only once, and what each is used for. A second reader would find
/// such an input empty, and would silently tag an empty message.
#[derive(Default)]
pub(crate) struct Streams(HashMap<system::StreamId, (&'static str, PathBuf)>);

impl Streams {
    /// Registers the key file. As a key file, `-` is an ordinary name and does not mean stdin.
    pub(crate) fn with_key(key_file: &Path) -> Self {
        let stream = system::named_stream(key_file);
        Self(stream.map(|stream| (stream, ("the key", key_file.into()))).into_iter().collect())
    }

    /// Registers an input, and fails if it is a stream that is already in use. Call this before
    /// opening `path`, because opening a named pipe for the second time blocks forever.
    pub(crate) fn claim(&mut self, path: &Path, role: &'static str) -> Result<(), String> {
        let stream = if is_stdin(path) { system::stdin() } else { system::named_stream(path) };
        let Some(stream) = stream else { return Ok(()) };
        let Some((first_role, first)) = self.0.get(&stream) else {
            self.0.insert(stream, (role, path.into()));
            return Ok(());
        };
        let alias = if first == path { String::new() } else { format!(" ({})", shown(first)) };
        Err(format!(
            "{} cannot be both {first_role}{alias} and {role}, since it can be read only once; \
             put one of them in a file",
            shown(path)
        ))
    }
}

#[cfg(unix)]
mod system {
    use super::{Path, is_stdin};
    use crate::stdio;
    use std::fs::{self, Metadata};
    use std::io;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    /// The longest chain of symbolic links that Linux follows.
    const MAX_LINKS: usize = 40;

    /// The device and the inode.
    pub(super) type StreamId = (u64, u64);

    fn id(metadata: &Metadata) -> StreamId {
        (metadata.dev(), metadata.ino())
    }

    /// /dev/null is exempt, because every reader finds it empty.
    fn unless_null(metadata: &Metadata) -> Option<StreamId> {
        let is_null = metadata.file_type().is_char_device()
            && fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == metadata.rdev());
        (!is_null).then(|| id(metadata))
    }

    pub(super) fn stdin() -> Option<StreamId> {
        unless_null(&stdio::metadata(io::stdin()).ok()?)
    }

    /// Returns `None` if `path` can be opened and read more than once, as a regular file can.
    pub(super) fn named_stream(path: &Path) -> Option<StreamId> {
        let own = path.symlink_metadata().ok()?;
        let may_be_descriptor = own.is_symlink() || path.starts_with("/dev/fd");
        let metadata = if own.is_symlink() { path.metadata().ok()? } else { own };
        let kind = metadata.file_type();
        let is_stream = kind.is_fifo() || kind.is_socket() || kind.is_char_device();
        unless_null(&metadata).filter(|_| is_stream || may_be_descriptor && is_descriptor(path))
    }

    /// Whether `path` leads into /dev/fd, as /dev/stdin does.
    fn is_descriptor(path: &Path) -> bool {
        let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
        let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS).any(|link| {
            link.parent().and_then(|folder| folder.canonicalize().ok()).as_ref()
                == Some(&descriptors)
        })
    }

    /// The file that stdout goes to.
    pub(crate) struct StdoutFile(StreamId);

    impl StdoutFile {
        pub(crate) fn find() -> Option<Self> {
            stdio::metadata(io::stdout()).ok().filter(Metadata::is_file).map(|file| Self(id(&file)))
        }

        /// Whether `path`, whose metadata the caller has already read, is this file.
        pub(crate) fn is(&self, path: &Path, metadata: Option<&Metadata>) -> bool {
            let input = if is_stdin(path) { stdin() } else { metadata.map(id) };
            input == Some(self.0)
        }
    }
}

#[cfg(windows)]
mod system {
    use super::Path;
    use same_file::Handle;
    use std::fs::Metadata;

    /// The only stream that is detected on Windows is stdin, under the name `-`.
    #[derive(PartialEq, Eq, Hash)]
    pub(super) struct StreamId;

    pub(super) fn stdin() -> Option<StreamId> {
        Some(StreamId)
    }

    pub(super) fn named_stream(_: &Path) -> Option<StreamId> {
        None
    }

    /// The file that stdout goes to.
    pub(crate) struct StdoutFile(Handle);

    impl StdoutFile {
        pub(crate) fn find() -> Option<Self> {
            Handle::stdout().ok().map(Self)
        }

        /// Whether `path`, whose metadata the caller has already read, is this file.
        pub(crate) fn is(&self, path: &Path, metadata: Option<&Metadata>) -> bool {
            metadata.is_some_and(Metadata::is_file)
                && Handle::from_path(path).is_ok_and(|file| file == self.0)
        }
    }
}
