//! `Wide60` for JavaScript, which `main.mjs` calls. Bytes cross over in one buffer.
//!
//! ```sh
//! RUSTFLAGS=-Ctarget-feature=+simd128 cargo build --release --target wasm32-unknown-unknown -p example-javascript
//! node examples/javascript/main.mjs target/wasm32-unknown-unknown/release/example_javascript.wasm
//! ```
#![allow(unsafe_code, reason = "an export needs `no_mangle`")]

use bucket_runtime::{Nonce, Wide60};
use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static MAC: RefCell<Option<Wide60>> = const { RefCell::new(None) };
}

/// Makes the buffer `length` bytes long, and says where JavaScript is to write them.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Takes the key out of the buffer. False if it is not 32 bytes.
#[unsafe(no_mangle)]
pub extern "C" fn set_key() -> bool {
    BUFFER.with_borrow_mut(|buffer| {
        MAC.set(buffer[..].try_into().ok().map(Wide60::new));
        buffer.fill(0);
    });
    MAC.with_borrow(Option::is_some)
}

/// The tag of the message in the buffer, as a big-endian number.
#[unsafe(no_mangle)]
pub extern "C" fn tag(nonce: u64) -> u64 {
    with_message(|mac, message| u64::from_be_bytes(mac.tag(&Nonce::from(nonce), message).into()))
}

/// Whether that is the message's tag. Unlike JavaScript's `===`, this compares in constant time.
#[unsafe(no_mangle)]
pub extern "C" fn verify(nonce: u64, tag: u64) -> bool {
    with_message(|mac, message| mac.verify(&Nonce::from(nonce), message, tag.to_be_bytes()).is_ok())
}

fn with_message<R>(then: impl FnOnce(&Wide60, &[u8]) -> R) -> R {
    MAC.with_borrow(|mac| {
        BUFFER.with_borrow(|message| then(mac.as_ref().expect("`set_key` comes first"), message))
    })
}
