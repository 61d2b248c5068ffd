//! Reading a key at run time, from a file that `bucket keygen` or another tool wrote.
//!
//! A key may be in any form that [`decode`] accepts. Keys are kept on the heap, so that moving one
//! leaves no copy. They are hidden from `Debug`, and wiped on drop.
//!
//! ```no_run
//! # use bucket_core::{TableHash, key_file};
//! let key = key_file::read::<32>("secrets/hash.key")?;
//! let hash = TableHash::new(&"nh".parse()?, &key);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;

pub use decode::decode;
use decode::looks_like_key;

use alloc::{format, string::String, vec::Vec};
use core::{fmt, ops::Deref};
use std::{fs::File, io::Read, path::Path};
use zeroize::Zeroizing;

/// A key file may have this many bytes, and 16 more for each byte of the key.
const FILE_ALLOWANCE: usize = 64 << 10;

/// Reads a key of `N` bytes from a file.
///
/// # Errors
/// If the file cannot be read, is too long to be a key file, or holds no key of that length.
pub fn read<const N: usize>(path: impl AsRef<Path>) -> Result<Key<N>, Error> {
    read_bytes(path, N).map(Key)
}

/// Like [`read`], for a key whose length is known only at run time.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(path: impl AsRef<Path>, length: usize) -> Result<KeyBytes, Error> {
    let path = path.as_ref();
    checks::check_file_name(path)?;
    let in_file = |cause: String| Error(format!("key file {}: {cause}", path.display()));
    let limit = length.saturating_mul(16).saturating_add(FILE_ALLOWANCE);
    // The buffer is reserved up front, because growing it would leave an unwiped copy behind.
    let mut contents = Zeroizing::new(Vec::with_capacity(limit.min(64 << 20) + 1));
    File::open(path)
        .and_then(|file| file.take((limit as u64).saturating_add(1)).read_to_end(&mut contents))
        .map_err(|error| {
            in_file(format!("{error}; check the path, or make a key with `bucket keygen`"))
        })?;
    if contents.len() > limit {
        let cause = format!("it is longer than {limit} bytes; name a file that holds only the key");
        return Err(in_file(cause));
    }
    decode(&contents, length).map_err(|error| in_file(error.0))
}

/// Errors quote the name of a key's file or variable, so a key that was given in place of that name
/// must be refused first. The generator shares these checks.
pub(crate) mod checks {
    use super::{Error, Path, looks_like_key};

    /// Refuses a path that looks like a key, unless there is such a file.
    pub fn check_file_name(path: &Path) -> Result<(), Error> {
        if looks_like_key(path.as_os_str().as_encoded_bytes()) && !path.exists() {
            let message =
                "the key file's name looks like a key; put the key in a file, and name that file";
            return Err(Error(message.into()));
        }
        Ok(())
    }

    /// Refuses the name of an environment variable if it looks like a key.
    pub fn check_variable_name(name: &str) -> Result<(), Error> {
        if looks_like_key(name.as_bytes()) {
            let message = "the variable's name looks like a key; give the name, not the value";
            return Err(Error(message.into()));
        }
        Ok(())
    }
}

/// A key of `N` bytes. It dereferences to `[u8; N]`, so `&key` can be passed to a constructor.
#[derive(Clone)]
pub struct Key<const N: usize>(KeyBytes);

impl<const N: usize> Deref for Key<N> {
    type Target = [u8; N];

    fn deref(&self) -> &[u8; N] {
        self.0.first_chunk().expect("`read` asked for N bytes")
    }
}

impl<const N: usize> fmt::Debug for Key<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Key").finish_non_exhaustive()
    }
}

/// A key of any length. It dereferences to `[u8]`.
#[derive(Clone)]
pub struct KeyBytes(Zeroizing<Vec<u8>>);

impl From<&[u8]> for KeyBytes {
    fn from(bytes: &[u8]) -> Self {
        Self(Zeroizing::new(bytes.to_vec()))
    }
}

impl Deref for KeyBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for KeyBytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyBytes").finish_non_exhaustive()
    }
}

/// Why a key could not be read. It holds no part of the key. `Debug` prints the same message as
/// `Display`, so that `?` in `main` shows the cause and the remedy.
#[derive(Clone)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for Error {}
