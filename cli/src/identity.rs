//! Telling when two names mean one stream, or one file.

use crate::failure::{Failure, Outcome};
use crate::input::{is_stdin, shown};
use std::collections::hash_map::{Entry, HashMap};
use std::path::{Path, PathBuf};

pub(crate) use system::OutputFile;

/// The inputs that can be read only once, and what each is for. A second reader would find such an
/// input empty, and give the right tag of the wrong message.
#[derive(Default)]
pub(crate) struct Streams(HashMap<system::StreamId, (&'static str, PathBuf)>);

impl Streams {
    /// Starts with the key's file, where `-` is a name like any other.
    pub(crate) fn with_key(key_file: &Path) -> Self {
        let stream = system::named_stream(key_file);
        Self(stream.map(|stream| (stream, ("the key", key_file.into()))).into_iter().collect())
    }

    /// Call this before opening `path`: a named pipe that is opened twice waits for ever.
    pub(crate) fn claim(&mut self, path: &Path, role: &'static str) -> Outcome {
        let stream = match is_stdin(path) {
            true => system::standard_input(),
            false => system::named_stream(path),
        };
        match stream.map(|stream| self.0.entry(stream)) {
            Some(Entry::Occupied(earlier)) => {
                let (first_role, first) = earlier.get();
                let alias = match first == path {
                    true => String::new(),
                    false => format!(" ({})", shown(first)),
                };
                Err(Failure::input(format!(
                    "{} cannot be both {first_role}{alias} and {role}, since it can be read only once; \
                     put one of them in a file",
                    shown(path)
                )))
            }
            Some(Entry::Vacant(place)) => {
                place.insert((role, path.into()));
                Ok(())
            }
            None => Ok(()),
        }
    }
}

#[cfg(unix)]
mod system {
    use super::{Path, is_stdin};
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;

    /// The device and the inode.
    pub(super) type StreamId = (u64, u64);

    fn id(metadata: &Metadata) -> StreamId {
        (metadata.dev(), metadata.ino())
    }

    fn metadata_of(stream: impl AsFd) -> Option<Metadata> {
        File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()
    }

    /// Every reader of /dev/null gets the same.
    fn unless_null(metadata: &Metadata) -> Option<StreamId> {
        let is_null = metadata.file_type().is_char_device()
            && fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == metadata.rdev());
        (!is_null).then(|| id(metadata))
    }

    pub(super) fn standard_input() -> Option<StreamId> {
        unless_null(&metadata_of(io::stdin())?)
    }

    /// `None` for what each reader opens anew, such as a file by its own name.
    pub(super) fn named_stream(path: &Path) -> Option<StreamId> {
        let own = path.symlink_metadata().ok()?;
        let may_be_descriptor = own.is_symlink() || path.starts_with("/dev/fd");
        let metadata = if own.is_symlink() { path.metadata().ok()? } else { own };
        let kind = metadata.file_type();
        let flows = kind.is_fifo() || kind.is_socket() || kind.is_char_device();
        unless_null(&metadata).filter(|_| flows || may_be_descriptor && is_descriptor(path))
    }

    /// Whether `path` leads into /dev/fd, as /dev/stdin does.
    fn is_descriptor(path: &Path) -> bool {
        let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
        let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).any(|link| {
            link.parent().and_then(|folder| folder.canonicalize().ok()).as_ref()
                == Some(&descriptors)
        })
    }

    /// The file that standard output goes to.
    pub(crate) struct OutputFile(StreamId);

    impl OutputFile {
        pub(crate) fn find() -> Option<Self> {
            metadata_of(io::stdout()).filter(Metadata::is_file).map(|file| Self(id(&file)))
        }

        /// `metadata` is that of `path`, if it names a file.
        pub(crate) fn is(&self, path: &Path, metadata: Option<&Metadata>) -> bool {
            let input = if is_stdin(path) { standard_input() } else { metadata.map(id) };
            input == Some(self.0)
        }
    }
}

#[cfg(windows)]
mod system {
    use super::Path;
    use same_file::Handle;
    use std::fs::Metadata;

    /// Standard input has only one name here.
    #[derive(PartialEq, Eq, Hash)]
    pub(super) struct StreamId;

    pub(super) fn standard_input() -> Option<StreamId> {
        Some(StreamId)
    }

    pub(super) fn named_stream(_: &Path) -> Option<StreamId> {
        None
    }

    /// The file that standard output goes to.
    pub(crate) struct OutputFile(Handle);

    impl OutputFile {
        pub(crate) fn find() -> Option<Self> {
            Handle::stdout().ok().map(Self)
        }

        /// `metadata` is that of `path`, if it names a file.
        pub(crate) fn is(&self, path: &Path, metadata: Option<&Metadata>) -> bool {
            metadata.is_some_and(Metadata::is_file)
                && Handle::from_path(path).is_ok_and(|file| file == self.0)
        }
    }
}
