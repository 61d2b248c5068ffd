//! Support for build scripts: writing a kernel into `OUT_DIR`, and telling Cargo when to rerun.

mod key_folder;

use crate::key::{KeySource, key_error};
use crate::output::NamedBy;
use crate::{Error, ErrorKind, Kernel};
use bucket_core::__generator::check_variable_name;
use heck::ToSnakeCase;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

impl Kernel {
    /// From a build script: writes `$OUT_DIR/<name in snake case>.rs`, and tells Cargo to run the
    /// script again when the key changes, as [`watch_key_file`] does. Returns the file's path.
    ///
    /// If the key is baked in, this also writes a stub without the key, which `cargo doc` reads and
    /// publishes in place of the kernel.
    ///
    /// # Errors
    /// As [`write_to`](Self::write_to); if this run of the script has written another kernel to
    /// that file; or if Cargo has not set `OUT_DIR`.
    pub fn build(&self) -> Result<PathBuf, Error> {
        let directory = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::new(
                ErrorKind::Output,
                "OUT_DIR is not set; outside a build script, use `write_to`",
            )
        })?;
        match (self.key_path(), &self.key) {
            (Some(path), _) => watch_key_file(path)?,
            (_, Some(KeySource::SeedVariable(name))) => {
                check_variable_name(name).map_err(key_error)?;
                tell_cargo("rerun-if-env-changed", name);
            }
            // The script supplied the key's bytes, or there is no key. We have nothing to watch.
            _ => {}
        }
        let path = Path::new(&directory).join(self.name.to_snake_case()).with_extension("rs");
        self.write(&path, NamedBy::Generator).map(|_| path)
    }
}

/// From a build script: has Cargo rebuild the crate when the key in `path` changes.
///
/// [`Kernel::build`] does this itself. Call it for a key that `kernel!`, [`Kernel::write_to`] or
/// your own code reads.
///
/// Cargo looks only for newer timestamps, so an older file put in the key's place shows only in the
/// timestamp of its folder. That folder is watched too if it holds nothing but keys, and so is each
/// such folder on a chain of links to the key.
///
/// Like any `rerun-if-changed`, this stops Cargo from running the script again whenever a file of
/// the package changes.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), bucket_codegen::Error> {
///     bucket_codegen::watch_key_file("secrets/hash.key")
/// }
/// ```
///
/// # Errors
/// If `path` looks like a key rather than a file name.
pub fn watch_key_file(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    crate::key::check_key_path(path)?;
    // Cargo reads a relative path from the package's root, but the script may have changed
    // its working directory.
    let package = std::env::var_os("CARGO_MANIFEST_DIR").and_then(|root| canonical(root.as_ref()));
    let path = match canonical(Path::new(".")) {
        Some(here) if package.as_ref().is_some_and(|root| *root != here) => here.join(path),
        _ => path.to_owned(),
    };
    tell_cargo("rerun-if-changed", &path.to_string_lossy());
    for folder in key_folder::folders_on_the_way(&path) {
        match key_folder::stray_file(&folder.path, &path) {
            None => tell_cargo("rerun-if-changed", &folder.path.to_string_lossy()),
            // The package's root and the folders above it always hold other files, so a key there
            // gets no warning.
            Some(stray) if folder.holds_key && !encloses(&folder.path, package.as_deref()) => {
                let (key, stray) = (path.display(), stray.display());
                let warning = format!(
                    "an older key put in the place of {key} would go unnoticed, since its folder \
                     also holds {stray}; keep keys in a folder of their own"
                );
                tell_cargo("warning", &warning);
            }
            Some(_) => {}
        }
    }
    Ok(())
}

fn canonical(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

fn encloses(folder: &Path, package: Option<&Path>) -> bool {
    canonical(folder).zip(package).is_some_and(|(folder, package)| package.starts_with(folder))
}

/// Prints an instruction for Cargo. Each is printed only once, however many kernels share a key.
fn tell_cargo(instruction: &str, value: &str) {
    static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    // An instruction cannot contain a line break. The altered path names no file, so Cargo reruns the
    // script on every build, which is slow but correct.
    let line = format!("cargo::{instruction}={}", value.replace('\n', "\u{fffd}"));
    let mut told = TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    if !told.contains(&line) {
        println!("{line}");
        told.push(line);
    }
}
