//! Key expansion: turning a 32-byte seed into as much key material as a hash or a MAC needs.
//!
//! All key material is ChaCha20 output. So that one seed can safely serve several purposes, each
//! purpose is named by a *path*, a short list of 64-bit numbers such as a family's name and its
//! parameters. Starting from the seed, each number in turn is used as ChaCha20's nonce, and the
//! first 32 bytes of output become the next key. The output under the last key is the purpose's
//! [`KeyStream`]. The path's length is processed first, so no stream is also an intermediate key
//! of a longer path.
//!
//! Stored seeds depend on this format (see docs/formats.md), so no change may alter its output.

use crate::secret::wipe;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use zeroize::Zeroizing;

/// The pseudorandom bytes that a seed gives for one purpose. The state is wiped on drop.
pub struct KeyStream(ChaCha20Rng);

impl KeyStream {
    /// The stream for the purpose that `path` names.
    pub fn new(seed: &[u8; 32], path: &[u64]) -> Self {
        let mut stream = Self(ChaCha20Rng::from_seed(*seed));
        for &nonce in [path.len() as u64].iter().chain(path) {
            stream.0.set_stream(nonce);
            stream.0 = ChaCha20Rng::from_seed(*stream.array());
        }
        stream
    }

    /// The stream for the subkeys of the MAC called `name`, which has at most 16 bytes.
    pub fn for_mac(seed: &[u8; 32], name: &str) -> Self {
        let (head, tail) = name.split_at(name.len().min(8));
        Self::new(seed, &[label("mac"), label(head), label(tail)])
    }

    /// ChaCha20 with the seed as its key and `name` as its nonce, which is quicker to set up than
    /// a path. The two cannot overlap: a path's first nonce is its length, and the [`label`] of
    /// any name is larger than the longest path's length.
    pub fn direct(seed: &[u8; 32], name: &str) -> Self {
        let mut stream = Self(ChaCha20Rng::from_seed(*seed));
        stream.0.set_stream(label(name));
        stream
    }

    /// Fills `bytes` from the stream. The stream advances in 32-bit words, so the rest of a partly
    /// used word is discarded.
    pub fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }

    /// Returns the next `N` bytes.
    pub fn array<const N: usize>(&mut self) -> Zeroizing<[u8; N]> {
        let mut bytes = Zeroizing::new([0; N]);
        self.fill(&mut *bytes);
        bytes
    }

    /// Draws a uniform number below `limit`. A 32-bit draw is rejected if it lies beyond the last
    /// whole multiple of `limit`, because it would favour the small remainders.
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        let limit = limit as u64;
        let accepted = (1 << 32) / limit * limit;
        loop {
            let draw = u64::from(self.0.next_u32());
            if draw < accepted {
                return (draw % limit) as usize;
            }
        }
    }

    /// Draws a uniform number below the prime 2^L + `excess` into `residue`, which has L/8 + 1
    /// little-endian bytes. It draws L + 1 bits until they are below the prime.
    pub(crate) fn residue(&mut self, residue: &mut [u8], excess: u8) {
        loop {
            self.fill(residue);
            residue[residue.len() - 1] &= 1;
            if is_residue(residue, excess) {
                return;
            }
            wipe(residue);
        }
    }
}

impl Drop for KeyStream {
    fn drop(&mut self) {
        // `rand_chacha` cannot wipe itself. A new generator overwrites both the key and the
        // buffered output, and the barrier keeps the compiler from removing that write.
        self.0 = ChaCha20Rng::from_seed([0; 32]);
        zeroize::optimization_barrier(&self.0);
    }
}

/// Whether the L/8 + 1 little-endian `bytes` are below 2^L + `excess`. The bytes are secret, so the
/// comparison does not branch on them.
pub(crate) fn is_residue(bytes: &[u8], excess: u8) -> bool {
    let [low, middle @ .., top] = bytes else { return false };
    let middle = middle.iter().fold(0, |any, byte| any | byte);
    (*top == 0) | ((*top == 1) & (middle == 0) & (*low < excess))
}

/// Packs a name of up to eight bytes into a little-endian number, for use in a path.
pub fn label(text: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes[..text.len()].copy_from_slice(text.as_bytes());
    u64::from_le_bytes(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plain reduction modulo 3·2^30 would put half of the draws in the first third.
    #[test]
    fn below_is_unbiased_where_plain_reduction_is_not() {
        let mut stream = KeyStream::new(&[1; 32], &[]);
        let first_third = (0..30_000).filter(|_| stream.below(3 << 30) < 1 << 30).count();
        assert!((9_600..10_400).contains(&first_third), "{first_third}");
    }

    #[test]
    fn residues_cover_the_values_above_the_power_of_two() {
        let mut stream = KeyStream::new(&[2; 32], &[]);
        let mut counts = [0; 512];
        for _ in 0..263 * 400 {
            let mut residue = [0; 2];
            stream.residue(&mut residue, 7);
            counts[usize::from(u16::from_le_bytes(residue))] += 1;
        }
        assert!(counts[..263].iter().all(|count| (310..490).contains(count)));
        assert!(counts[263..].iter().all(|&count| count == 0));
    }
}
