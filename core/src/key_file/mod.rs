//! Reading a key at run time, from a file that `bucket keygen` or another tool wrote.
//!
//! A key may be in any form that [`decode`] accepts. Keys are kept on the heap, so that moving one
//! leaves no copy. They are hidden from `Debug`, and wiped on drop.
//!
//! ```no_run
//! # #[cfg(feature = "std")] {
//! # use bucket_core::{TableHash, key_file};
//! let key = key_file::read::<32>("secrets/hash.key")?;
//! let hash = TableHash::new(&"nh".parse()?, &key);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
pub(crate) mod shared;

pub use decode::decode;

use alloc::{string::String, vec::Vec};
use core::{fmt, ops::Deref};
#[cfg(feature = "std")]
use std::path::Path;
use zeroize::Zeroizing;

/// Reads a key of `N` bytes from a file.
///
/// # Errors
/// If the file cannot be read, is too long to be a key file, or holds no key of that length.
#[cfg(feature = "std")]
pub fn read<const N: usize>(path: impl AsRef<Path>) -> Result<Key<N>, Error> {
    read_bytes(path, N).map(Key)
}

/// Like [`read`], for a key whose length is known only at run time.
///
/// # Errors
/// As [`read`].
#[cfg(feature = "std")]
pub fn read_bytes(path: impl AsRef<Path>, length: usize) -> Result<KeyBytes, Error> {
    use std::io::Read;
    let path = path.as_ref();
    shared::check_file_name(path.as_os_str().as_encoded_bytes(), path.exists())?;
    shared::read_with(path.display(), length, |limit, contents| {
        std::fs::File::open(path)?.take(limit).read_to_end(contents)
    })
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

hide_from_debug!(Key<N>);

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

hide_from_debug!(KeyBytes);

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
