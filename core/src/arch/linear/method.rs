//! The orders in which the loops can work through a block, and the choice between them.

use super::MAX_INTERLEAVED_BUCKETS;
use crate::Family;
use crate::backend::Supported;
use crate::family::{Shape, Structure, shape};
use crate::features::Features;
use core::fmt;

/// The order in which a table-driven bucket, cage or grid hash works through a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Rogaway's Method 1: XOR each word into its buckets, in message order.
    Method1,
    /// Rogaway's Method 2: fill each bucket from its words.
    Method2,
    /// For 32- and 64-bit words: Method 1 on up to 16 blocks at once, one in each vector lane.
    Interleaved,
    /// For a grid with wider words: a few rows at a time, so that each word is loaded once.
    Sweep,
}

impl Method {
    /// The methods that suit `family`; there are none unless it is bucket, cage or grid.
    #[must_use]
    pub fn for_family(family: &Family) -> &'static [Self] {
        shape(family).map_or(&[], Self::for_shape)
    }

    fn for_shape(shape: Shape) -> &'static [Self] {
        if shape.word_bytes <= 8 && shape.buckets <= MAX_INTERLEAVED_BUCKETS {
            &[Self::Method1, Self::Method2, Self::Interleaved]
        } else if shape.word_bytes >= 16 && shape.structure == Structure::Grid {
            &[Self::Method1, Self::Method2, Self::Sweep]
        } else {
            &[Self::Method1, Self::Method2]
        }
    }

    /// The method to use if the caller has not chosen one.
    pub(crate) fn default_for(shape: Shape, from_memory: bool, backend: Supported) -> Self {
        // Method 1 reads in order, which is what main memory is fastest at. But it stores a bucket
        // for every XOR, and measures faster only if those stores have 256 bits or more.
        if from_memory && shape.word_bytes >= 32 && backend.has(Features::AVX2) {
            return Self::Method1;
        }
        match Self::for_shape(shape) {
            [.., Self::Interleaved] => Self::Interleaved,
            // On plain integers, the sweep's rows and diagonals do not fit the registers.
            [.., Self::Sweep] if backend.has(Features::SSE2) || backend.has(Features::NEON) => {
                Self::Sweep
            }
            _ => Self::Method2,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Method1 => "method1",
            Self::Method2 => "method2",
            Self::Interleaved => "interleaved",
            Self::Sweep => "sweep",
        })
    }
}
