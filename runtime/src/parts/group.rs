//! The group in which a hash's differences are bounded.
//!
//! A pad, a salt or an offset protects a hash only if it is added in that same group: by XOR for
//! an XOR-universal hash, and for an additive one by addition modulo a power of two or a prime,
//! separately for each pass.

use crate::primitives::modular::{add_residue, add_wrapping, reduce};
use crate::{Family, Inline, Probability};
use bucket_core::__internal::family::{Differences, parameters};
use core::slice::ChunksExact;

/// The longest pad, salt or offset that the parts take.
pub(super) const MAX_PAD_BYTES: usize = 128;
/// A residue is drawn from this many more random bits than it has.
const SURPLUS_BITS: usize = 256;

#[derive(Clone, Copy)]
enum Operation {
    Xor,
    Wrapping,
    /// Modulo 2^(8·(`lane_bytes` − 1)) + this.
    Prime(u8),
}

/// A hash result as `lanes` little-endian numbers, each of which is added on its own.
#[derive(Clone, Copy)]
pub struct Group {
    operation: Operation,
    lanes: usize,
    lane_bytes: usize,
}

impl Group {
    pub(super) fn xor(bytes: usize) -> Self {
        Self { operation: Operation::Xor, lanes: 1, lane_bytes: bytes }
    }

    #[inline]
    pub(super) fn of(family: &Family) -> Self {
        let (operation, lanes) = match parameters(family).differences() {
            // The types allow no pad for a hash without such a bound, so only its length matters.
            Differences::Unbounded | Differences::Xor => (Operation::Xor, 1),
            Differences::Wrapping { lanes } => (Operation::Wrapping, lanes),
            Differences::Modular { lanes, excess } => (Operation::Prime(excess), lanes),
        };
        Self { operation, lanes, lane_bytes: family.output_bytes() / lanes }
    }

    pub(super) fn element_bytes(self) -> usize {
        self.lanes * self.lane_bytes
    }

    /// The bytes of a lane, without the top byte that a prime modulus needs for one bit.
    fn full_bytes(self) -> usize {
        self.lane_bytes - usize::from(matches!(self.operation, Operation::Prime(_)))
    }

    pub(super) fn pad_bytes(self) -> usize {
        let full = self.full_bytes();
        match self.operation {
            Operation::Prime(_) => self.lanes * (full + (SURPLUS_BITS / 8).next_multiple_of(full)),
            _ => self.element_bytes(),
        }
    }

    /// How far the element that a random pad gives is from uniform.
    pub(super) fn bias(self) -> Probability {
        match self.operation {
            Operation::Prime(_) => Probability::out_of_bits(2 * self.lanes as u128, SURPLUS_BITS),
            _ => Probability::ZERO,
        }
    }

    /// The chance that a random pad gives a given element.
    pub(super) fn chance_of_one_element(self) -> Probability {
        Probability::out_of_bits(1, 8 * self.lanes * self.full_bytes()).or(self.bias())
    }

    /// Adds the element `addend` to `value`. An empty `addend` counts as zero.
    pub(super) fn add(self, value: &mut [u8], addend: &[u8]) {
        self.add_lanes(value, addend.chunks_exact(self.lane_bytes));
    }

    /// Converts `pad_bytes` random bytes to an element, and adds it to `value`.
    #[inline]
    pub(super) fn add_pad(self, value: &mut [u8], pad: &[u8]) {
        self.add_lanes(value, pad[..self.pad_bytes()].chunks_exact(self.pad_bytes() / self.lanes));
    }

    /// Adds one little-endian number to each lane. Modulo a prime, it may be longer than the lane.
    #[inline]
    fn add_lanes(self, value: &mut [u8], numbers: ChunksExact<'_, u8>) {
        for (lane, number) in value.chunks_exact_mut(self.lane_bytes).zip(numbers) {
            match (self.operation, self.full_bytes() / 4) {
                (Operation::Xor, _) => xor(lane, number),
                (Operation::Wrapping, _) => add_wrapping(lane, number),
                (Operation::Prime(excess), 1) => add_reduced::<1>(lane, number, excess),
                (Operation::Prime(excess), 2) => add_reduced::<2>(lane, number, excess),
                (Operation::Prime(excess), 3) => add_reduced::<3>(lane, number, excess),
                (Operation::Prime(excess), 4) => add_reduced::<4>(lane, number, excess),
                (Operation::Prime(excess), _) => add_reduced::<5>(lane, number, excess),
            }
        }
    }
}

#[inline]
fn xor(lane: &mut [u8], other: &[u8]) {
    lane.iter_mut().zip(other).for_each(|(byte, other)| *byte ^= other);
}

/// Adds the long little-endian `number` to a residue, reducing it by Horner's rule.
fn add_reduced<const WORDS: usize>(lane: &mut [u8], number: &[u8], excess: u8) {
    let residue = &mut Inline::<21>::zeroed()[..lane.len()];
    // Only the top digit can be short, and the residue is still zero then.
    for digit in number.chunks(4 * WORDS).rev() {
        let mut columns = [0; 11];
        for (index, &byte) in digit.iter().chain(&*residue).enumerate() {
            columns[index / 4] += u64::from(byte) << (8 * (index % 4));
        }
        reduce::<WORDS>(&columns, excess, residue);
    }
    add_residue::<WORDS>(lane, residue, excess);
}
