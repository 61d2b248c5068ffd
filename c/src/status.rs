//! Status codes and their messages. A code never changes its value or its meaning.

use bucket_runtime::Error;
use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Success.
pub const BUCKET_OK: c_int = 0;
/// The tag does not authenticate the message.
pub const BUCKET_ERROR_TAG_MISMATCH: c_int = 1;
/// A pointer is null, and is not a buffer of length zero.
pub const BUCKET_ERROR_NULL_POINTER: c_int = 2;
/// No MAC has the name.
pub const BUCKET_ERROR_UNKNOWN_MAC: c_int = 3;
/// The key does not have the MAC's key length.
pub const BUCKET_ERROR_KEY_LENGTH: c_int = 4;
/// The MAC does not take a nonce or salt of this length.
pub const BUCKET_ERROR_NONCE_LENGTH: c_int = 5;
/// The tag does not have the MAC's tag length.
pub const BUCKET_ERROR_TAG_LENGTH: c_int = 6;
/// The message is longer than the MAC takes, or than any buffer can be.
pub const BUCKET_ERROR_MESSAGE_LENGTH: c_int = 7;
/// The stream has already given or checked its tag.
pub const BUCKET_ERROR_STREAM_FINISHED: c_int = 8;
/// The self-test computed a wrong tag.
pub const BUCKET_ERROR_SELF_TEST: c_int = 9;
/// The library has a bug.
pub const BUCKET_ERROR_INTERNAL: c_int = 10;

/// Describes a status code in English.
///
/// The string is static, so do not free it. It is never null, even for an unknown code.
#[unsafe(no_mangle)]
pub extern "C" fn bucket_error_message(status: c_int) -> *const c_char {
    let message = match status {
        BUCKET_OK => c"success",
        BUCKET_ERROR_TAG_MISMATCH => c"the tag does not match; discard the message",
        BUCKET_ERROR_NULL_POINTER => c"a pointer is null; only a buffer of length zero may be",
        BUCKET_ERROR_UNKNOWN_MAC => c"no MAC has this name; bucket_mac_name lists them all",
        BUCKET_ERROR_KEY_LENGTH => {
            c"the key has the wrong length; bucket_mac_lengths gives the right one"
        }
        BUCKET_ERROR_NONCE_LENGTH => {
            c"the nonce or salt has the wrong length; bucket_mac_lengths gives the right ones"
        }
        BUCKET_ERROR_TAG_LENGTH => {
            c"the tag has the wrong length; bucket_mac_lengths gives the right one"
        }
        BUCKET_ERROR_MESSAGE_LENGTH => {
            c"the message is too long; check its length, or choose a MAC without a limit"
        }
        BUCKET_ERROR_STREAM_FINISHED => c"the stream is finished; start one for each message",
        BUCKET_ERROR_SELF_TEST => {
            c"the self-test computed a wrong tag; do not use the library on this machine"
        }
        BUCKET_ERROR_INTERNAL => c"the library has a bug; please report it",
        _ => c"unknown status code",
    };
    message.as_ptr()
}

/// A status code other than `BUCKET_OK`.
#[derive(Clone, Copy)]
pub(crate) struct Failure(pub(crate) c_int);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::TagMismatch => BUCKET_ERROR_TAG_MISMATCH,
            Error::MessageTooLong { .. } => BUCKET_ERROR_MESSAGE_LENGTH,
            Error::SelfTest(_) => BUCKET_ERROR_SELF_TEST,
            // Names and the other lengths are checked before the runtime sees them.
            _ => BUCKET_ERROR_INTERNAL,
        })
    }
}

/// Runs the body of an exported function and returns its status code. A panic stops here.
pub(crate) fn status_of(body: impl FnOnce() -> Result<(), Failure>) -> c_int {
    // A MAC never changes, and a stream stays marked as failed if its update does not return.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => BUCKET_OK,
        Ok(Err(Failure(status))) => status,
        Err(_) => BUCKET_ERROR_INTERNAL,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(status_of(|| panic!("a bug")), BUCKET_ERROR_INTERNAL);
    }

    #[test]
    fn a_failed_self_test_has_its_own_status() {
        let error = Error::SelfTest(bucket_runtime::Backend::Portable);
        assert_eq!(status_of(|| Err(error.into())), BUCKET_ERROR_SELF_TEST);
    }
}
