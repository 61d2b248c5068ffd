//! What needs no key: the MACs' names and lengths, and the self-test.

use crate::pointers::{NULL, find_mac};
use crate::status::status_of;
use bucket_runtime::MacInfo;
use std::ffi::{c_char, c_int};
use std::ptr;

/// The lengths that a MAC takes and gives, in bytes.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    /// The length of a key.
    pub key_len: usize,
    /// The length of a tag.
    pub tag_len: usize,
    /// The shortest nonce or salt. It is zero if the MAC takes neither.
    pub min_nonce_len: usize,
    /// The longest nonce or salt. Random bytes of this length suit every MAC.
    pub max_nonce_len: usize,
    /// The longest message, or `UINT64_MAX` if there is no limit.
    pub max_message_len: u64,
}

/// The MACs' names as C strings. A name that leaves no room for its zero does not compile.
static NAMES: [[u8; 32]; MacInfo::ALL.len()] = {
    let mut names = [[0; 32]; MacInfo::ALL.len()];
    let mut index = 0;
    while index < names.len() {
        let name = MacInfo::ALL[index].name.as_bytes();
        assert!(name.len() < names[index].len());
        names[index].split_at_mut(name.len()).0.copy_from_slice(name);
        index += 1;
    }
    names
};

/// Returns the name of MAC number `index`, counting from zero, or null if there are no more.
///
/// The string is static, so do not free it. The order may change between versions.
#[unsafe(no_mangle)]
pub extern "C" fn bucket_mac_name(index: usize) -> *const c_char {
    NAMES.get(index).map_or(ptr::null(), |name| name.as_ptr().cast())
}

/// Stores the lengths of the MAC called `name` in `*out`.
///
/// # Safety
/// `out` must be writable, and `name` must end with a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_lengths(out: *mut Lengths, name: *const c_char) -> c_int {
    status_of(|| {
        let out = ptr::NonNull::new(out).ok_or(NULL)?;
        // SAFETY: the caller vouches for `name`.
        let mac = unsafe { find_mac(name) }?;
        let lengths = Lengths {
            key_len: mac.key_bytes,
            tag_len: mac.tag_bytes,
            min_nonce_len: *mac.takes.lengths().start(),
            max_nonce_len: *mac.takes.lengths().end(),
            max_message_len: mac.max_message_bytes.unwrap_or(u64::MAX),
        };
        // SAFETY: the caller vouches for `out`.
        unsafe { out.write(lengths) };
        Ok(())
    })
}

/// Checks the MAC called `name` against stored answers, with every instruction set that this
/// machine has. That finds a faulty CPU, emulator or compiler.
///
/// # Safety
/// `name` must end with a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_self_test(name: *const c_char) -> c_int {
    // SAFETY: the caller vouches for `name`.
    status_of(|| Ok(unsafe { find_mac(name) }?.self_test()?))
}

/// Runs `bucket_mac_self_test` for every MAC.
#[unsafe(no_mangle)]
pub extern "C" fn bucket_self_test() -> c_int {
    status_of(|| Ok(bucket_runtime::self_test()?))
}
