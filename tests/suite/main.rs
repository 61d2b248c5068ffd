//! The product against the reference model. It also runs under emulation, so it starts no process.

mod any_mac;
mod clnh;
mod clnh_model;
mod golden;
mod guarded;
mod hashes;
mod incremental;
mod large_types;
mod macros;
mod macs;
mod messages;
mod notation;
mod observed;
mod parts;
mod primitives;
mod samplers;
// Its allocator reads thread-locals, and with MinGW those allocate.
#[cfg(not(all(windows, target_env = "gnu")))]
mod secrets;
mod short;
mod threads;
mod traps;
mod umac;
mod umac_prefix;
#[cfg(all(windows, target_arch = "x86_64"))]
mod windows;

use bucket_reference::family::Model;
use bucket_runtime::{Backend, Family};
use std::io::Write;

/// The key in `keys/test.key`.
const KEY: [u8; 32] = *b"\0\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d\x1e\x1f";

fn family(notation: &str) -> Family {
    notation.parse().unwrap()
}

fn model(family: &Family) -> Model {
    Model::new(&family.to_string())
}

/// `outcome` is an error, and its message contains `text`.
#[track_caller]
fn assert_refused<T>(outcome: Result<T, impl std::fmt::Display>, text: &str) {
    let message = outcome.err().map(|error| error.to_string());
    assert!(message.as_ref().is_some_and(|it| it.contains(text)), "{text}: {message:?}");
}

/// Says which back ends the other tests cover; `BUCKET_EXPECT_BACKENDS` makes that a check.
#[test]
fn back_ends_are_reported() {
    let names = |available| {
        let backends = Backend::ALL.iter().filter(|backend| backend.is_available() == available);
        backends.map(|backend| backend.name()).collect::<Vec<_>>().join(" ")
    };
    // Written past the test harness, which would hide it.
    writeln!(std::io::stderr(), "back ends tested: {}; SKIPPED: {}", names(true), names(false))
        .unwrap();
    assert_eq!(Backend::available().last(), Some(Backend::detect()));
    if let Ok(expected) = std::env::var("BUCKET_EXPECT_BACKENDS") {
        assert_eq!(names(true), expected);
    }
}
