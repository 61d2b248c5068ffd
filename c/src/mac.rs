//! A keyed MAC, and whole messages.

use crate::pointers::{Buffer, NULL, create, destroy, find_mac};
use crate::status::status_of;
use bucket_runtime::AnyMac;
use std::ffi::{c_char, c_int};
use std::sync::Arc;

/// A MAC with its key. Any number of threads may use one at the same time.
#[derive(Debug)]
pub struct Mac {
    /// Streams share the key, so that the MAC and its streams can be freed in any order.
    pub(crate) keyed: Arc<AnyMac>,
}

/// Keys the MAC called `name`, such as "clnh128", and stores it in `*out`. On failure, `*out` is
/// set to null. Free the MAC with `bucket_mac_free`.
///
/// The key must be secret and uniformly random. Take the name from your own settings and never
/// from a message, because some of the MACs are weak.
///
/// # Safety
/// `out` must be writable, `name` must end with a zero byte, and `key` must be readable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_new(
    out: *mut *mut Mac,
    name: *const c_char,
    key: *const u8,
    key_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    unsafe {
        create(out, || {
            let info = find_mac(name)?;
            let key = Buffer::key(info, key, key_len)?;
            Ok(Mac { keyed: Arc::new(AnyMac::new(info.name, key.read())?) })
        })
    }
}

/// Writes the tag of `message` to `tag`. On failure, nothing is written.
///
/// `tag_len` must be the MAC's tag length. `nonce` is whatever the MAC takes with each message: a
/// nonce, which must never repeat under one key, or a random salt, or no bytes.
///
/// # Safety
/// `mac` must come from `bucket_mac_new`, `nonce` and `message` must be readable, and `tag` must
/// be writable. The buffers may overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_tag(
    mac: *const Mac,
    nonce: *const u8,
    nonce_len: usize,
    message: *const u8,
    message_len: usize,
    tag: *mut u8,
    tag_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer. The inputs' slices end before `tag` is written.
    status_of(|| unsafe {
        let mac = &mac.as_ref().ok_or(NULL)?.keyed;
        let nonce = Buffer::nonce(mac.info(), nonce, nonce_len)?;
        let message = Buffer::message(message, message_len)?;
        let output = Buffer::tag(mac.info(), tag, tag_len)?;
        let tag = mac.tag(nonce.read(), message.read())?;
        output.write(&tag);
        Ok(())
    })
}

/// Checks `tag` in constant time. Returns `BUCKET_OK` only if it is the tag of `message`.
///
/// This does not detect a replayed message. The receiver must refuse a nonce that it has accepted
/// before. With UMAC it must also accept only one length of nonce.
///
/// # Safety
/// `mac` must come from `bucket_mac_new`, and the three buffers must be readable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_verify(
    mac: *const Mac,
    nonce: *const u8,
    nonce_len: usize,
    message: *const u8,
    message_len: usize,
    tag: *const u8,
    tag_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    status_of(|| unsafe {
        let mac = &mac.as_ref().ok_or(NULL)?.keyed;
        let nonce = Buffer::nonce(mac.info(), nonce, nonce_len)?;
        let message = Buffer::message(message, message_len)?;
        let tag = Buffer::tag(mac.info(), tag, tag_len)?;
        Ok(mac.verify(nonce.read(), message.read(), tag.read())?)
    })
}

/// Frees a MAC. Its key is wiped as soon as its streams have been freed too.
///
/// # Safety
/// `mac` must be null, or come from `bucket_mac_new` and not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_mac_free(mac: *mut Mac) {
    // SAFETY: the caller vouches for `mac`.
    unsafe { destroy(mac) }
}
