//! The contenders of `race.mjs`. Each export does its work `runs` times, on `bytes` bytes.
#![cfg(target_arch = "wasm32")]
#![allow(unsafe_code, reason = "an export needs `no_mangle`")]

use bucket_runtime::MessageMac;
use bucket_runtime::{Backend, BlockHash, Clnh128, Nonce, TableHash, Umac64, Wide60, Wide120};
use poly1305::{Poly1305, universal_hash::KeyInit};
use std::hint::black_box;
use std::sync::LazyLock;

include!(concat!(env!("OUT_DIR"), "/nh16.rs"));
include!(concat!(env!("OUT_DIR"), "/nh32.rs"));
include!(concat!(env!("OUT_DIR"), "/mmh32.rs"));
include!(concat!(env!("OUT_DIR"), "/mmh_star.rs"));
include!(concat!(env!("OUT_DIR"), "/cage.rs"));
include!(concat!(env!("OUT_DIR"), "/grid.rs"));

const KEY: [u8; 32] = [7; 32];

static INPUT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut input = vec![0; 1 << 16];
    blake3::Hasher::new().finalize_xof().fill(&mut input);
    input
});

/// Each MAC is keyed once, and gets a new nonce for every tag if it takes one.
macro_rules! macs {
    ($($name:ident: $type:ty = $keyed:expr, $tag:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(bytes: usize, runs: u32) {
            static MAC: LazyLock<$type> = LazyLock::new(|| $keyed);
            let (mac, message) = (&*MAC, &INPUT[..bytes]);
            let tag: fn(&$type, u64, &[u8]) -> _ = $tag;
            for counter in 0..runs {
                black_box(tag(black_box(mac), counter.into(), black_box(message)));
            }
        }
    )*};
}

macs! {
    poly1305: Poly1305 = Poly1305::new(&KEY.into()), |mac, _, message| mac.clone().compute_unpadded(message);
    blake3: [u8; 32] = KEY, |key, _, message| blake3::keyed_hash(key, message);
    wide60: Wide60 = Wide60::new(&KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    umac64: Umac64 = Umac64::new(&[7; 16]), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    clnh128: Clnh128 = Clnh128::new(&KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    wide120: Wide120 = Wide120::new(&KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    message_nh: MessageMac<Nh32> = MessageMac::new(Nh32::new(&KEY), &KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    message_cage: MessageMac<Cage> = MessageMac::new(Cage::new(), &KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
    message_grid: MessageMac<Grid> = MessageMac::new(Grid::new(), &KEY), |mac, counter, message| mac.tag(&Nonce::from(counter), message);
}

/// Each hash runs on the fastest back end, or on the portable one. Gives the bytes of one run.
macro_rules! hashes {
    ($($name:ident: $type:ty = $keyed:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(bytes: usize, runs: u32, portable: bool) -> usize {
            static HASHES: LazyLock<[$type; 2]> = LazyLock::new(|| {
                [$keyed, $keyed.with_backend(Backend::Portable).expect("every machine has it")]
            });
            hash_blocks(&HASHES[usize::from(portable)], bytes, runs)
        }
    )*};
}

fn hash_blocks(hash: &impl BlockHash, bytes: usize, runs: u32) -> usize {
    let blocks = bytes / hash.input_bytes();
    let input = &INPUT[..blocks * hash.input_bytes()];
    let mut output = vec![0; blocks * hash.output_bytes()];
    for _ in 0..runs {
        hash.hash_blocks(black_box(input), black_box(&mut output)).expect("the lengths fit");
    }
    input.len()
}

fn table(notation: &str) -> TableHash {
    TableHash::new(&notation.parse().expect("it is a family"), &KEY)
}

hashes! {
    kernel_nh16: Nh16 = Nh16::new(&KEY);
    kernel_nh32: Nh32 = Nh32::new(&KEY);
    kernel_mmh32: Mmh32 = Mmh32::new(&KEY);
    kernel_mmh_star: MmhStar = MmhStar::new(&KEY);
    table_nh16: TableHash = table(&Nh16::new(&KEY).family().to_string());
    table_nh32: TableHash = table("nh");
    table_bucket32: TableHash = table("bucket(word_bits = 32)");
}
