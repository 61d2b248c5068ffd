//! Every kind of generated code, where it is hardest to please: without `std` or an allocator,
//! under pedantic lints, and with a renamed runtime. `.ci/` builds this for many targets.
#![no_std]

use bucket_macros::{family, kernel};
use renamed::{BlockHash, CageMac, Clnh128, Error, Nonce, Square96, Umac64, Wide60};
use renamed::{MessageHasher, MessageMac};

include!(concat!(env!("OUT_DIR"), "/bucket32.rs"));
include!(concat!(env!("OUT_DIR"), "/bucket64.rs"));
include!(concat!(env!("OUT_DIR"), "/bucket512.rs"));
include!(concat!(env!("OUT_DIR"), "/cage32.rs"));
include!(concat!(env!("OUT_DIR"), "/cage64.rs"));
include!(concat!(env!("OUT_DIR"), "/cage512.rs"));

kernel! { pub struct BakedNh = nh, key_file = "test.key" }
family! { pub struct Nh16 = nh(word_bits = 16, words = 2048, passes = 4, stride = 32, signed = true) }
family! { pub struct Nh32 = nh(words = 256, passes = 2, stride = 4, endian = big) }
family! { pub struct Nh64 = nh(word_bits = 64, words = 16, signed = true) }
family! { pub struct Clnh1 = clnh(words = 32, distance = 1) }
family! { pub struct Clnh2 = clnh(words = 144) }
family! { pub struct Mmh32 = mmh(words = 66, passes = 3) }
family! { pub struct MmhStar = mmh(variant = star) }
family! { pub struct SquareStar = square(variant = star, strong = true) }
family! { pub struct SquareAsm2 = square }
family! { pub struct SquareC = square(variant = c, word_bits = 64) }
family! { pub struct SquareE = square(variant = e, element_bits = 160, strong = true) }
family! { pub struct TableCage = cage }

/// Portable kernels, where even allowing `unsafe` is an error.
#[forbid(unsafe_code)]
pub mod safe {
    include!(concat!(env!("OUT_DIR"), "/safe.rs"));
    bucket_macros::family! { pub struct SafeNh = nh(words = 16), portable = true }
    bucket_macros::family! { pub struct SafeClnh = clnh(words = 16), portable = true }

    /// A standalone one.
    pub mod standalone {
        include!(concat!(env!("OUT_DIR"), "/standalone_safe.rs"));
    }
}

/// A standalone cage.
pub mod cage {
    include!(concat!(env!("OUT_DIR"), "/standalone_cage.rs"));
}

/// A standalone carry-less NH.
pub mod clnh {
    include!(concat!(env!("OUT_DIR"), "/standalone_clnh.rs"));
}

/// A standalone NH.
pub mod nh {
    include!(concat!(env!("OUT_DIR"), "/standalone_nh.rs"));
}

/// Uses generic code too, so that building this library compiles it for the target.
///
/// # Errors
/// If a tag or a length is wrong.
pub fn instantiate(key: &[u8; 32], input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    let nonce = Nonce::from(1);
    Clnh128::new(key).verify(&nonce, input, &*output)?;
    Wide60::new(key).verify(&nonce, input, &*output)?;
    Umac64::new(&[key[0]; 16]).verify(&nonce, input, &*output)?;
    CageMac::new(key).verify(&nonce, input, &*output)?;
    Square96::new(key).verify(&nonce, input, &*output)?;
    let digest = MessageHasher::new(Cage32::new(), key).hash(input);
    MessageMac::new(Nh32::new(key), key).verify(&nonce, input, digest)?;
    Bucket32::new().hash(input, output)?;
    Cage512::new().hash(input, output)?;
    Nh16::new(key).hash(input, output)?;
    TableCage::new(key).hash(input, output)
}
