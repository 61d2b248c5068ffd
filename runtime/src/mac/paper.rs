//! Figure 1 and the five parameter sets of Black et al. 1999, with AES in place of RC6.
//!
//! The 1999 specification could not be found, so the details that the paper leaves open are our
//! own (docs/formats.md), and these tags match no other implementation's.

use super::named::{SIZES_ARE_VALID, Table, named_mac, table_from_subkeys};
use crate::__support::family;
use crate::arch::Wiped;
use crate::expand::KeyStream;
use crate::parts::{Annotated, CbcMac, HmacSha1, PrfMac, TwoLevel};
use crate::{Family, Nonce};

const BLOCK: usize = 4096;

const fn nh(word_bits: usize, words: usize, passes: usize, stride: usize, signed: bool) -> Family {
    family(2, &[word_bits, words, passes, stride, 2 * stride, signed as usize])
}

macro_rules! one_level {
    ($(#[$documentation:meta])* $name:ident, $label:literal, $family:expr, $prf:ty, $tag_bytes:literal) => {
        named_mac! {
            $(#[$documentation])*
            $name(PrfMac<Annotated<Table<{ $family.table_bytes() }>, BLOCK, 16>, $prf, $tag_bytes>),
            key: 32, tag: $tag_bytes, nonce: Nonce,
            |key, backend| {
                let mut stream = KeyStream::for_mac(key, $label);
                let table = table_from_subkeys(&mut stream, &$family, backend);
                let prf = <$prf>::from_subkeys(&mut stream, backend.get());
                Wiped::new(PrfMac::new_unchecked(Annotated::new_unchecked(table), prf))
            }
        }
    };
}

one_level! {
    /// The 1999 UMAC paper's Figure 1: unsigned 32-bit NH and HMAC-SHA1; 2^-32 for each attempt.
    ///
    /// The figure reduces the length in bits modulo 4096; we use bytes, which its proof needs.
    Figure1, "figure1", nh(32, 1024, 1, 1, false), HmacSha1, 20
}

one_level! {
    /// After the 1999 UMAC-MMX-15: signed 16-bit NH and CBC-MAC; 2^-15 for each attempt.
    Mmx15, "mmx15", nh(16, 2048, 1, 4, true), CbcMac, 16
}

one_level! {
    /// After the 1999 UMAC-MMX-30: [`Mmx15`] with two passes; 2^-30 for each attempt.
    Mmx30, "mmx30", nh(16, 2048, 2, 4, true), CbcMac, 16
}

one_level! {
    /// After the 1999 UMAC-MMX-60: [`Mmx15`] with four passes; 2^-60 for each attempt.
    Mmx60, "mmx60", nh(16, 2048, 4, 4, true), CbcMac, 16
}

/// A level of the STD sets: the first compresses 32-fold and the second 16-fold.
const fn level(words: usize, passes: usize) -> Family {
    nh(32, words, passes, 1, true)
}

type Level = Table<{ level(64, 2).table_bytes() }>;

macro_rules! two_levels {
    ($(#[$documentation:meta])* $name:ident, $label:literal, $passes:literal) => {
        named_mac! {
            $(#[$documentation])*
            $name(PrfMac<Annotated<TwoLevel<Level, Level, 128>, BLOCK, 16>, HmacSha1, 20>),
            key: 32, tag: 20, nonce: Nonce,
            |key, backend| {
                let mut stream = KeyStream::for_mac(key, $label);
                let first = table_from_subkeys(&mut stream, &level(64, $passes), backend);
                let second = table_from_subkeys(&mut stream, &level(32, $passes), backend);
                let levels = TwoLevel::with_independent_keys(first, second).expect(SIZES_ARE_VALID);
                let hash = Annotated::new_unchecked(levels);
                Wiped::new(PrfMac::new_unchecked(hash, HmacSha1::from_subkeys(&mut stream, backend.get())))
            }
        }
    };
}

two_levels! {
    /// After the 1999 UMAC-STD-30: two levels of signed 32-bit NH and HMAC-SHA1; 2^-30 for each attempt.
    Std30, "std30", 1
}

two_levels! {
    /// After the 1999 UMAC-STD-60: [`Std30`] with two passes, as T2; 2^-60 for each attempt.
    Std60, "std60", 2
}
