//! Checks the pointers and lengths that C passes, and turns them into references.

use crate::status::*;
use bucket_runtime::MacInfo;
use std::ffi::{CStr, c_char, c_int};
use std::ops::RangeInclusive;
use std::ptr::{self, NonNull};

pub(crate) const NULL: Failure = Failure(BUCKET_ERROR_NULL_POINTER);

/// A buffer from C, which is null only if it is empty, and has a length that the MAC takes.
pub(crate) struct Buffer {
    start: NonNull<u8>,
    length: usize,
}

impl Buffer {
    pub(crate) fn key(mac: &MacInfo, start: *const u8, length: usize) -> Result<Self, Failure> {
        Self::new(start, length, mac.key_bytes..=mac.key_bytes, BUCKET_ERROR_KEY_LENGTH)
    }

    pub(crate) fn nonce(mac: &MacInfo, start: *const u8, length: usize) -> Result<Self, Failure> {
        Self::new(start, length, mac.takes.lengths(), BUCKET_ERROR_NONCE_LENGTH)
    }

    pub(crate) fn tag(mac: &MacInfo, start: *const u8, length: usize) -> Result<Self, Failure> {
        Self::new(start, length, mac.tag_bytes..=mac.tag_bytes, BUCKET_ERROR_TAG_LENGTH)
    }

    /// No slice is longer than `isize::MAX`. In C, such a length is usually a `read` that gave -1.
    pub(crate) fn message(start: *const u8, length: usize) -> Result<Self, Failure> {
        Self::new(start, length, 0..=isize::MAX as usize, BUCKET_ERROR_MESSAGE_LENGTH)
    }

    fn new(
        start: *const u8,
        length: usize,
        lengths: RangeInclusive<usize>,
        wrong_length: c_int,
    ) -> Result<Self, Failure> {
        let start = match length {
            0 => NonNull::dangling(),
            _ => NonNull::new(start.cast_mut()).ok_or(NULL)?,
        };
        lengths.contains(&length).then_some(Self { start, length }).ok_or(Failure(wrong_length))
    }

    /// # Safety
    /// The buffer must be readable, and must not change while the slice is in use.
    pub(crate) unsafe fn read(&self) -> &[u8] {
        // SAFETY: `new` checked the pointer and the length, and the caller vouches for the memory.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }

    /// Fills the buffer, which C may have left uninitialised.
    ///
    /// # Safety
    /// The buffer must be writable, and no slice of the same memory may be in use.
    pub(crate) unsafe fn write(&self, bytes: &[u8]) {
        assert_eq!(bytes.len(), self.length);
        // SAFETY: the lengths are equal, and the caller vouches for the memory.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), self.start.as_ptr(), self.length) }
    }
}

/// The MAC that has this name.
///
/// # Safety
/// `name` must be null or a C string.
pub(crate) unsafe fn find_mac(name: *const c_char) -> Result<&'static MacInfo, Failure> {
    if name.is_null() {
        return Err(NULL);
    }
    // SAFETY: it is not null, so the caller vouches that it is a C string.
    let name = unsafe { CStr::from_ptr(name) };
    name.to_str().ok().and_then(MacInfo::find).ok_or(Failure(BUCKET_ERROR_UNKNOWN_MAC))
}

/// Stores a pointer to a new object in `*out`, or a null pointer if `make` fails.
///
/// # Safety
/// `out` must be null or writable.
pub(crate) unsafe fn create<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> c_int {
    if out.is_null() {
        return BUCKET_ERROR_NULL_POINTER;
    }
    let mut object = ptr::null_mut();
    let status = status_of(|| make().map(|made| object = Box::into_raw(Box::new(made))));
    // SAFETY: it is not null, so the caller vouches that it is writable.
    unsafe { out.write(object) };
    status
}

/// Frees an object, unless the pointer is null.
///
/// # Safety
/// `object` must be null, or come from `create` and not be used again.
pub(crate) unsafe fn destroy<T>(object: *mut T) {
    if !object.is_null() {
        // SAFETY: `create` made this pointer from a box, and the caller gives it up.
        let object = unsafe { Box::from_raw(object) };
        status_of(|| {
            drop(object);
            Ok(())
        });
    }
}
