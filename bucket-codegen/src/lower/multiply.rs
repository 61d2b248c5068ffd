//! Multiply-and-add kernels: NH, MMH and Square Hash.
//!
//! Each is one *step*, repeated along the block. A step reads a vector's worth of message and key
//! and adds to some running sums. Plain integers are the case of a single lane.

use super::Step;
use crate::isa::Isa;
use std::ops::Range;

/// Key streams start on this boundary, and are padded to it with zeros.
pub(super) const STREAM_ALIGNMENT: usize = 64;

/// What a family supplies to be generated.
pub(crate) trait StepFamily {
    /// How key material is rearranged into the table that steps load from.
    fn key_copies(&self) -> Vec<KeyCopy>;

    /// The step for `isa`, or for plain integers; `None` where `isa` would not help.
    fn step(&self, isa: Option<&Isa>) -> Option<Step>;
}

/// Copies `run` bytes out of every `from_step` of the material to every `to_step` of the table.
pub(crate) struct KeyCopy {
    pub(crate) from: Range<usize>,
    pub(crate) from_step: usize,
    pub(crate) to: Range<usize>,
    pub(crate) to_step: usize,
    pub(crate) run: usize,
}

impl KeyCopy {
    /// For a table that is the material as it stands.
    pub(crate) const fn whole(bytes: usize) -> Self {
        Self { from: 0..bytes, from_step: bytes, to: 0..bytes, to_step: bytes, run: bytes }
    }
}

/// The length of the table that `copies` fill.
pub(crate) fn table_bytes(copies: &[KeyCopy]) -> usize {
    copies.iter().map(|copy| copy.to.end).max().unwrap_or(0).next_multiple_of(STREAM_ALIGNMENT)
}

/// The table for a key that is known now.
pub(crate) fn fill_table(copies: &[KeyCopy], material: &[u8]) -> zeroize::Zeroizing<Vec<u8>> {
    let mut table = zeroize::Zeroizing::new(vec![0; table_bytes(copies)]);
    for KeyCopy { from, from_step, to, to_step, run } in copies {
        let (from, to) = (&material[from.clone()], &mut table[to.clone()]);
        bucket_core::__generator::copy_runs(from, *from_step, to, *to_step, *run);
    }
    table
}
