//! Stage 2: reading keys from files and environment variables. The core does the decoding.

mod id;
mod source;

pub use bucket_core::key_file::KeyBytes;
pub use id::key_id;
pub(crate) use source::KeySource;

use crate::{Error, ErrorKind};
use bucket_core::__generator::{check_file_name, check_variable_name, read_with};
use bucket_core::key_file;
use std::{env, fs::File, io::Read, path::Path};
use zeroize::Zeroizing;

/// Decodes a key of `length` bytes from hex, base64 or raw bytes, as [`key_file::decode`] does.
///
/// # Errors
/// If no form fits. The error gives the cause and the position, but no part of the key.
pub fn decode_key(contents: &[u8], length: usize) -> Result<KeyBytes, Error> {
    key_file::decode(contents, length).map_err(key_error)
}

/// Reads a key of `length` bytes from a file, in any form that [`decode_key`] accepts.
///
/// # Errors
/// If the file cannot be read, is too long to be a key file, or holds no key of that length.
pub fn read_key_file(path: impl AsRef<Path>, length: usize) -> Result<KeyBytes, Error> {
    let path = path.as_ref();
    check_key_path(path)?;
    let read = |limit, contents: &mut _| File::open(path)?.take(limit).read_to_end(contents);
    read_with(path.display(), length, read).map_err(key_error)
}

/// Refuses a path that looks like a key, so that no error message quotes it.
pub(crate) fn check_key_path(path: &Path) -> Result<(), Error> {
    check_file_name(path.as_os_str().as_encoded_bytes(), path.exists()).map_err(key_error)
}

fn read_key_variable(name: &str, length: usize) -> Result<KeyBytes, Error> {
    check_variable_name(name).map_err(key_error)?;
    let in_variable = |cause: &str| key_error(format!("environment variable {name}: {cause}"));
    let value =
        env::var_os(name).ok_or_else(|| in_variable("it is not set; set it to the key in hex"))?;
    key_file::decode(&Zeroizing::new(value.into_encoded_bytes()), length)
        .map_err(|error| in_variable(&error.to_string()))
}

pub(crate) fn key_error(cause: impl ToString) -> Error {
    Error::new(ErrorKind::Key, cause.to_string())
}
