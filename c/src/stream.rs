//! A message that comes in pieces.

use crate::mac::Mac;
use crate::pointers::{Buffer, NULL, create, destroy};
use crate::status::{BUCKET_ERROR_INTERNAL, BUCKET_ERROR_STREAM_FINISHED, Failure, status_of};
use bucket_runtime::{AnyStream, MacInfo};
use std::ffi::c_int;
use std::mem;

/// One message that comes in pieces. Only one thread may use a stream at a time.
pub struct Stream {
    info: &'static MacInfo,
    /// The message so far, or the status that every further call returns.
    state: Result<AnyStream<'static>, Failure>,
}

impl Stream {
    /// Takes the message out, and leaves `afterwards` as the status of further calls.
    fn take(&mut self, afterwards: c_int) -> Result<AnyStream<'static>, Failure> {
        match self.state {
            Ok(_) => mem::replace(&mut self.state, Err(Failure(afterwards))),
            Err(failure) => Err(failure),
        }
    }
}

/// Starts a message under `nonce`, and stores its stream in `*out`. On failure, `*out` is set to
/// null. Free the stream with `bucket_stream_free`, whether or not you finish it.
///
/// The stream stays valid if `mac` is freed first.
///
/// # Safety
/// `out` must be writable, `mac` must come from `bucket_mac_new`, and `nonce` must be readable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_stream_new(
    out: *mut *mut Stream,
    mac: *const Mac,
    nonce: *const u8,
    nonce_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    unsafe {
        create(out, || {
            let mac = &mac.as_ref().ok_or(NULL)?.keyed;
            let nonce = Buffer::nonce(mac.info(), nonce, nonce_len)?;
            Ok(Stream { info: mac.info(), state: Ok(mac.shared_stream(nonce.read())?) })
        })
    }
}

/// Adds the next piece of the message. How the message is cut does not change its tag.
///
/// If this fails, the message lacks a piece, so every later call on the stream fails too.
///
/// # Safety
/// `stream` must come from `bucket_stream_new`, and `data` must be readable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_stream_update(
    stream: *mut Stream,
    data: *const u8,
    data_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    status_of(|| unsafe {
        let stream = stream.as_mut().ok_or(NULL)?;
        // If the update panics, the stream keeps this status.
        let mut message = stream.take(BUCKET_ERROR_INTERNAL)?;
        let outcome =
            Buffer::message(data, data_len).and_then(|data| Ok(message.update(data.read())?));
        stream.state = outcome.map(|()| message);
        outcome
    })
}

/// Finishes the stream, and writes the tag of all its pieces to `tag`.
///
/// If `tag` is null or `tag_len` is not the MAC's tag length, the stream is left as it was.
///
/// # Safety
/// `stream` must come from `bucket_stream_new`, and `tag` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_stream_finish(
    stream: *mut Stream,
    tag: *mut u8,
    tag_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    status_of(|| unsafe {
        let stream = stream.as_mut().ok_or(NULL)?;
        let output = Buffer::tag(stream.info, tag, tag_len)?;
        output.write(&stream.take(BUCKET_ERROR_STREAM_FINISHED)?.finish()?);
        Ok(())
    })
}

/// Finishes the stream, and checks `tag` in constant time. Returns `BUCKET_OK` only if it is the
/// tag of all the pieces.
///
/// If `tag` is null or `tag_len` is not the MAC's tag length, the stream is left as it was.
///
/// # Safety
/// `stream` must come from `bucket_stream_new`, and `tag` must be readable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_stream_verify(
    stream: *mut Stream,
    tag: *const u8,
    tag_len: usize,
) -> c_int {
    // SAFETY: the caller vouches for each pointer.
    status_of(|| unsafe {
        let stream = stream.as_mut().ok_or(NULL)?;
        let tag = Buffer::tag(stream.info, tag, tag_len)?;
        Ok(stream.take(BUCKET_ERROR_STREAM_FINISHED)?.check(tag.read())?)
    })
}

/// Wipes and frees a stream.
///
/// # Safety
/// `stream` must be null, or come from `bucket_stream_new` and not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bucket_stream_free(stream: *mut Stream) {
    // SAFETY: the caller vouches for `stream`.
    unsafe { destroy(stream) }
}
