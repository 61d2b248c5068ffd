//! AES-128, one block at a time.
//!
//! A single block through the `aes` crate costs more than the rest of a short tag, so we use the
//! CPU's instructions directly where it has them, and byte shuffles where it has those. The crate's
//! own fallback is bitsliced, which suits many blocks at once and not a single one.

use crate::arch::{AesBlock, AesInstructions, Shuffles};
use crate::{Backend, Inline};
use aes::Aes128Enc;
use aes::cipher::{BlockCipherEncrypt, KeyInit};

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there may be no allocator to box with")]
pub(crate) enum Aes {
    Instructions(AesInstructions, Inline<176>),
    Shuffles(Shuffles, Inline<176>),
    Crate(Aes128Enc),
}

impl Aes {
    /// The portable back end always uses the `aes` crate, so the tests cover it on every CPU.
    pub(crate) fn new(key: &[u8; 16], backend: Backend) -> Self {
        if backend != Backend::Portable {
            if let Some(instructions) = AesInstructions::detect(backend) {
                let substitute = |block| instructions.substitute(AesBlock::new(block)).to_bytes();
                return Self::Instructions(instructions, round_keys(substitute, key));
            }
            if let Some(shuffles) = Shuffles::detect() {
                return Self::with_shuffles(shuffles, key);
            }
        }
        Self::Crate(Aes128Enc::new(key.into()))
    }

    fn with_shuffles(shuffles: Shuffles, key: &[u8; 16]) -> Self {
        let mut keys = round_keys(|block| shuffles.substitute(block), key);
        shuffles.adapt(keys.first_chunk_mut().expect("there are 11 round keys"));
        Self::Shuffles(shuffles, keys)
    }

    #[inline(always)]
    pub(crate) fn encrypt(&self, block: AesBlock) -> AesBlock {
        match self {
            Self::Instructions(instructions, round_keys) => instructions.encrypt(round_keys, block),
            _ => self.encrypt_in_software(block),
        }
    }

    /// Kept out of line on targets that usually have AES instructions, to keep the fast path small.
    #[cfg_attr(not(target_arch = "wasm32"), cold, inline(never))]
    #[cfg_attr(target_arch = "wasm32", inline)]
    fn encrypt_in_software(&self, block: AesBlock) -> AesBlock {
        match self {
            Self::Instructions(..) => unreachable!("`encrypt` uses them"),
            Self::Shuffles(shuffles, keys) => {
                AesBlock::new(shuffles.encrypt(keys.as_array(), block.to_bytes()))
            }
            Self::Crate(cipher) => encrypt_with_crate(cipher, block),
        }
    }

    #[inline(always)]
    pub(crate) fn encrypt_bytes(&self, block: [u8; 16]) -> [u8; 16] {
        self.encrypt(AesBlock::new(block)).to_bytes()
    }

    /// Encrypts each block in place. On x86 the `aes` crate would process a batch with the 256-bit
    /// `vaesenc`, which QEMU 7.2 emulates wrongly, so there it gets one block at a time.
    pub(crate) fn encrypt_each(&self, blocks: &mut [[u8; 16]]) {
        match self {
            Self::Crate(cipher) if !cfg!(any(target_arch = "x86", target_arch = "x86_64")) => {
                cipher.encrypt_blocks(aes::Block::cast_slice_from_core_mut(blocks));
            }
            _ => blocks.iter_mut().for_each(|block| *block = self.encrypt_bytes(*block)),
        }
    }
}

#[inline(never)]
fn encrypt_with_crate(cipher: &Aes128Enc, block: AesBlock) -> AesBlock {
    let mut block = block.to_bytes().into();
    cipher.encrypt_block(&mut block);
    AesBlock::new(block.into())
}

/// The key schedule of FIPS 197, section 5.2. `substitute` is ShiftRows and SubBytes.
fn round_keys(substitute: impl Fn([u8; 16]) -> [u8; 16], key: &[u8; 16]) -> Inline<176> {
    let mut schedule = Inline::zeroed();
    schedule[..16].copy_from_slice(key);
    let words = schedule.as_chunks_mut::<4>().0;
    for (round, constant) in (1..).zip([1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36]) {
        // With four equal columns ShiftRows changes nothing, which leaves SubWord.
        let [a, b, c, d] = words[4 * round - 1];
        let [a, b, c, d, ..] = substitute(core::array::from_fn(|index| [b, c, d, a][index % 4]));
        let mut word = u32::from_le_bytes([a, b, c, d]) ^ constant;
        for index in 4 * round..4 * round + 4 {
            word ^= u32::from_le_bytes(words[index - 4]);
            words[index] = word.to_le_bytes();
        }
    }
    schedule
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The MACs' tests reach the shuffles only on a CPU without AES instructions.
    #[test]
    fn shuffles_agree_with_the_crate() {
        let Some(shuffles) = Shuffles::detect() else { return };
        let mut key = [0; 16];
        for byte in 0..=255 {
            let ours = Aes::with_shuffles(shuffles, &key);
            let theirs = Aes::new(&key, Backend::Portable);
            // The first round's S-box sees each byte in every place.
            for block in [key.map(|key| key ^ byte), [byte; 16]] {
                key = theirs.encrypt_bytes(block);
                assert_eq!(ours.encrypt_bytes(block), key);
            }
        }
    }
}
