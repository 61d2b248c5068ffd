//! Writing a kernel to a file, without overwriting its key file or another kernel.

mod secret_file;

pub use secret_file::create_key_file;

use crate::{Error, ErrorKind, Kernel, Report};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs, time::SystemTime};

/// Who chose a file's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NamedBy {
    Generator,
    Caller,
}

/// A kernel that this process has written under `OUT_DIR`. Each run of a build script starts afresh.
struct Written {
    file: Identity,
    named_by: NamedBy,
    name: String,
    notation: String,
}

static WRITTEN: Mutex<Vec<Written>> = Mutex::new(Vec::new());

/// Identifies one version of one file. Comparing paths would not do, because links and
/// case-insensitive file systems give one file several names.
#[derive(PartialEq, Eq)]
struct Identity {
    #[cfg(unix)]
    place: (u64, u64),
    #[cfg(not(unix))]
    place: PathBuf,
    modified: Option<SystemTime>,
}

impl Identity {
    fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        #[cfg(unix)]
        let place = {
            use std::os::unix::fs::MetadataExt;
            (metadata.dev(), metadata.ino())
        };
        #[cfg(not(unix))]
        let place = path.canonicalize().ok()?;
        Some(Self { place, modified: metadata.modified().ok() })
    }
}

impl Kernel {
    /// Writes the kernel to `path`, atomically and with mode 0600. A file that already has these
    /// contents, this mode and this owner is left untouched. On Windows a new file inherits its
    /// folder's permissions.
    ///
    /// Under `OUT_DIR`, a baked key is kept out of `cargo doc`'s output, as with
    /// [`build`](Self::build). Anywhere else it is not.
    ///
    /// # Errors
    /// As [`source`](Self::source), or if the file cannot be written; an earlier file then stays
    /// as it was. Under `OUT_DIR`, it is also an error to replace a kernel that this run of the build
    /// script wrote, unless that kernel has the same name and was also written with `write_to`.
    pub fn write_to(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_and_report(path).map(drop)
    }

    /// Like [`write_to`](Self::write_to), and says how the kernel was made.
    ///
    /// # Errors
    /// As `write_to`.
    pub fn write_and_report(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.write(path.as_ref(), NamedBy::Caller)
    }

    pub(crate) fn write(&self, path: &Path, named_by: NamedBy) -> Result<Report, Error> {
        let refuse = |message: String| Error::new(ErrorKind::Output, message);
        let shown = path.display();
        let key_path = self.key_path().and_then(|path| path.canonicalize().ok());
        if key_path.is_some() && key_path == path.canonicalize().ok() {
            return Err(refuse(format!("{shown} is the key file; choose another output")));
        }
        let out_dir = enclosing_out_dir(path);
        let mut kernel = self.clone();
        kernel.writes_stub = out_dir.is_some();
        let generated = kernel.generate()?;
        let source = generated.source();

        let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
        let file = Identity::of(path);
        if let Some(earlier) = written.iter().rfind(|earlier| Some(&earlier.file) == file.as_ref())
        {
            let rewrites =
                [earlier.named_by, named_by] == [NamedBy::Caller; 2] && earlier.name == self.name;
            if !rewrites && !secret_file::holds(path, source.as_bytes()) {
                return Err(refuse(format!(
                    "two kernels would be written to {shown}: `{}` ({}) and `{}` ({}); \
                     give each a `name` that differs in snake case, or a path of its own",
                    earlier.name, earlier.notation, self.name, self.notation
                )));
            }
        }
        let replace = |path: &Path, text: &str| {
            secret_file::replace(path, text.as_bytes()).map_err(|error| {
                refuse(format!(
                    "cannot write {}: {error}; check that its folder exists, is writable and has room",
                    path.display()
                ))
            })
        };
        if let (Some(out_dir), Some(stub)) = (&out_dir, &generated.stub) {
            replace(&out_dir.join(&stub.file_name), &stub.text)?;
        }
        replace(path, source)?;
        if let (Some(_), Some(file)) = (out_dir, Identity::of(path)) {
            let (name, notation) = (self.name.clone(), self.notation.clone());
            written.push(Written { file, named_by, name, notation });
        }
        Ok(generated.report().clone())
    }
}

/// Cargo's `OUT_DIR`, if `path` is in it or below it.
fn enclosing_out_dir(path: &Path) -> Option<PathBuf> {
    let out_dir = fs::canonicalize(env::var_os("OUT_DIR")?).ok()?;
    secret_file::folder(path).canonicalize().ok()?.starts_with(&out_dir).then_some(out_dir)
}
