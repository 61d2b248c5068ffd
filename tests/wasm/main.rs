//! The golden vectors, the self-tests and the model, in WebAssembly. `node.mjs` runs them.
#![cfg(target_arch = "wasm32")]
#![allow(unsafe_code, reason = "for the link to JavaScript")]

mod golden;
#[allow(dead_code, reason = "`primitives` uses only a part")]
#[path = "../suite/guarded.rs"]
mod guarded;
mod kernels;
#[allow(unused_unsafe, reason = "elsewhere, calling a primitive takes it")]
#[path = "../suite/primitives.rs"]
mod primitives;

use bucket_reference::{macs, stream::test_data};
use bucket_runtime::{AnyMac, Backend, BlockHash, Incremental, MacInfo, TableHash};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// JavaScript checks the range against the module's memory, and only reads it.
    safe fn print(text: *const u8, length: usize);
}

/// This target has no standard output.
fn say(line: &str) {
    print(line.as_ptr(), line.len());
}

#[unsafe(no_mangle)]
extern "C" fn report_panics() {
    std::panic::set_hook(Box::new(|panic| say(&panic.to_string())));
}

#[test]
fn back_ends_are_reported() {
    let names: Vec<_> = Backend::available().map(Backend::name).collect();
    assert_eq!(Backend::available().last(), Some(Backend::detect()));
    say(&format!("back ends tested: {}", names.join(" ")));
}

#[test]
fn the_macs_pass_their_self_test() {
    bucket_runtime::self_test().unwrap();
    say(&format!("{} MACs pass their self-test", MacInfo::ALL.len()));
}

#[test]
fn short_tags_match_the_model_at_every_alignment() {
    let data = test_data(1, 1200);
    for name in ["wide60", "wide120", "umac64", "umac96", "clnh128"] {
        let key = test_data(2, MacInfo::find(name).unwrap().key_bytes);
        let mac = AnyMac::new(name, &key).unwrap();
        for length in (0..=33).chain([63, 64, 65, 79, 127, 128, 129, 143, 255, 1023, 1025, 1041]) {
            let (message, nonce) = (&data[length % 17..][..length], &data[length..][..8]);
            let tag = mac.tag(nonce, message).unwrap();
            assert_eq!(tag.as_ref(), macs::tag(name, &key, nonce, message), "{name}, {length}");
        }
    }
}

/// A `usize` has 32 bits here.
#[test]
fn an_incremental_hash_grows_past_4_gib() {
    let family = "bucket(word_bits = 512, words = 16384, buckets = 110)".parse().unwrap();
    let hash = TableHash::new(&family, &[7; 32]);
    let (block, tail) = (test_data(1, 1 << 20), test_data(2, 100));
    let result_of = |input: &[u8]| {
        let mut result = vec![0; hash.output_bytes()];
        hash.hash_padded(input, &mut result).unwrap();
        result
    };
    let mut incremental = Incremental::new(&hash).unwrap();
    (0..4096).for_each(|_| incremental.append(&block));
    incremental.append(&[0; 100]);
    incremental.substitute_u64(1 << 32, &[0; 100], &tail).unwrap();
    assert_eq!(incremental.len_u64(), (1 << 32) + 100);
    assert!(incremental.digest() == [result_of(&block).repeat(4096), result_of(&tail)].concat());
}
