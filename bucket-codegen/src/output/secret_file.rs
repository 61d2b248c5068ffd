//! Writing a secret file atomically and durably, so that only its owner can read it.
//!
//! On Linux the contents go into an unnamed file (`O_TMPFILE`), which is synced and only then linked
//! to its name. Elsewhere, or without `/proc`, they go into a temporary file that is then linked or
//! renamed. The existing crates for this either need `/proc`, or leave part of the secret behind when
//! the process is killed, and each would double what a build script compiles.

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Where Linux names a process's open files.
const OPEN_FILES: &str = "/proc/self/fd";

/// Makes a new file that only its owner can read. It appears whole or not at all, and is on disk
/// when this returns.
///
/// On Windows the file inherits its folder's permissions instead, and its name is not synced.
///
/// # Errors
/// [`ErrorKind::AlreadyExists`] if `path` exists, even as a broken link; or if it cannot be written.
pub fn create_key_file(path: impl AsRef<Path>, contents: &[u8]) -> io::Result<()> {
    create(path.as_ref(), contents, OPEN_FILES)?;
    sync_folder(path.as_ref())
}

/// Replaces `path`. An identical file keeps its timestamp, so that nothing is rebuilt.
pub(super) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    if let Ok(metadata) = fs::metadata(path) {
        // A device or a pipe is written to, never replaced.
        if !metadata.is_file() {
            return OpenOptions::new().write(true).open(path)?.write_all(contents);
        }
        if is_ours_alone(&metadata) && holds(path, contents) {
            return Ok(());
        }
    }
    // Through a symbolic link, the file that it points to is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft = Draft::beside(&path);
    create(&draft.0, contents, OPEN_FILES)?;
    fs::rename(&draft.0, &path)?;
    sync_folder(&path)
}

pub(super) fn holds(path: &Path, contents: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.len() == contents.len() as u64)
        && fs::read(path).is_ok_and(|old| *zeroize::Zeroizing::new(old) == contents)
}

/// A temporary name, whose file is removed on drop.
struct Draft(PathBuf);

impl Draft {
    fn beside(path: &Path) -> Self {
        let random = RandomState::new().hash_one(std::process::id());
        Self(folder(path).join(format!(".bucket-{random:016x}.tmp")))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

fn create(path: &Path, contents: &[u8], open_files: &str) -> io::Result<()> {
    if create_unnamed(path, contents, open_files)? {
        return Ok(());
    }
    let draft = Draft::beside(path);
    fill(&mut private().create_new(true).open(&draft.0)?, contents)?;
    fs::hard_link(&draft.0, path).or_else(|_| {
        // This file system has no hard links. Creating an empty file first reserves the name, so that
        // the rename cannot replace someone else's file.
        private().create_new(true).open(path)?;
        fs::rename(&draft.0, path).inspect_err(|_| drop(fs::remove_file(path)))
    })
}

/// Names the file only when it is whole, so that a killed process leaves nothing. Returns false
/// if this system cannot do that.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "std cannot name an open file")]
fn create_unnamed(path: &Path, contents: &[u8], open_files: &str) -> io::Result<bool> {
    use std::ffi::CString;
    use std::os::{fd::AsRawFd, unix::fs::OpenOptionsExt};

    let Ok(mut file) = private().custom_flags(libc::O_TMPFILE).open(folder(path)) else {
        return Ok(false);
    };
    fill(&mut file, contents)?;
    let from = CString::new(format!("{open_files}/{}", file.as_raw_fd()))?;
    let to = CString::new(path.as_os_str().as_encoded_bytes())?;
    let (here, follow) = (libc::AT_FDCWD, libc::AT_SYMLINK_FOLLOW);
    // SAFETY: both pointers are to strings that end in NUL and outlive the call.
    Ok(unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), follow) } == 0)
}

#[cfg(not(target_os = "linux"))]
fn create_unnamed(_: &Path, _: &[u8], _: &str) -> io::Result<bool> {
    Ok(false)
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

fn fill(file: &mut File, contents: &[u8]) -> io::Result<()> {
    // The umask may have removed even the owner's permissions. The error is ignored, because some
    // file systems have no modes.
    #[cfg(unix)]
    let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600));
    file.write_all(contents)?;
    file.sync_all()
}

pub(super) fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// A new name is lost in a crash until its folder is synced. Windows, some file systems, and a
/// folder that we may write but not read offer no way to do that.
fn sync_folder(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    File::open(folder(path)).and_then(|folder| folder.sync_all()).or_else(|error| {
        match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported => {
                Ok(())
            }
            _ => Err(error),
        }
    })
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "std cannot get the user ID")]
fn is_ours_alone(metadata: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    // SAFETY: `geteuid` takes nothing and cannot fail.
    metadata.mode() & 0o777 == 0o600 && metadata.uid() == unsafe { libc::geteuid() }
}

#[cfg(not(unix))]
fn is_ours_alone(_: &fs::Metadata) -> bool {
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_made_with_and_without_proc() {
        for open_files in [OPEN_FILES, "/no/such/folder"] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("key");
            create(&path, b"first", open_files).unwrap();
            let error = create(&path, b"second", open_files).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::AlreadyExists);
            assert!(holds(&path, b"first") && is_ours_alone(&path.metadata().unwrap()));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }
}
