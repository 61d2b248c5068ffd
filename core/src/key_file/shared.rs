//! The parts of reading a key that need no `std`. The generator calls them too.
//!
//! Errors quote the name of a key's file or variable, so a key that was given in place of that name
//! must be refused first.

use super::decode::looks_like_key;
use super::{Error, KeyBytes, decode};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Display;
use zeroize::Zeroizing;

/// A key file may have this many bytes, and 16 more for each byte of the key.
const FILE_ALLOWANCE: usize = 64 << 10;

/// Decodes the key file `name`. `read` must append the file's bytes to the vector, up to a limit.
pub fn read_with<E: Display>(
    name: impl Display,
    length: usize,
    read: impl FnOnce(u64, &mut Vec<u8>) -> Result<usize, E>,
) -> Result<KeyBytes, Error> {
    let in_file = |cause: String| Error(format!("key file {name}: {cause}"));
    let limit = length.saturating_mul(16).saturating_add(FILE_ALLOWANCE);
    // The buffer is reserved up front, because growing it would leave an unwiped copy behind.
    let mut contents = Zeroizing::new(Vec::with_capacity(limit.min(64 << 20) + 1));
    read((limit as u64).saturating_add(1), &mut contents).map_err(|error| {
        in_file(format!("{error}; check the path, or make a key with `bucket keygen`"))
    })?;
    if contents.len() > limit {
        let cause = format!("it is longer than {limit} bytes; name a file that holds only the key");
        return Err(in_file(cause));
    }
    decode(&contents, length).map_err(|error| in_file(error.0))
}

/// Refuses a path that looks like a key, unless there is such a file.
pub fn check_file_name(path: &[u8], exists: bool) -> Result<(), Error> {
    if looks_like_key(path) && !exists {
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
