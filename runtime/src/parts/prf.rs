//! Pseudorandom functions on strings of any length (Black et al. 1999, section 8.4).

use super::opaque;
use crate::arch::AesBlock;
use crate::cipher::Aes;
use crate::error::require;
use crate::expand::KeyStream;
use crate::{Backend, Error, Evidence, Probability};
use ctutils::CtEq;
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use sha2::Sha256;

/// A keyed pseudorandom function on byte strings.
pub trait Prf: crate::Sealed + Send + Sync {
    /// Its result: an array of 16 bytes or more.
    type Output: AsRef<[u8]>;
    #[doc(hidden)]
    type State;
    /// The length of its result.
    const OUTPUT_BYTES: usize;
    /// How well `mode_advantage` is established.
    #[doc(hidden)]
    const EVIDENCE: Evidence;

    /// The function's value at `input`.
    fn evaluate(&self, input: &[u8]) -> Self::Output {
        let mut state = self.start();
        self.update(&mut state, input);
        self.finish(&mut state)
    }

    /// What the mode adds to an attacker's chance, even with a perfect cipher inside.
    #[doc(hidden)]
    fn mode_advantage(queries: u128, input_bytes: u64) -> Probability;

    #[doc(hidden)]
    fn start(&self) -> Self::State;

    #[doc(hidden)]
    fn update(&self, state: &mut Self::State, data: &[u8]);

    #[doc(hidden)]
    fn finish(&self, state: &mut Self::State) -> Self::Output;
}

/// The paper's three-key CBC-MAC on AES-128. It is not CMAC.
///
/// The first key encrypts all blocks but the last. That one takes the second key if it is whole,
/// and otherwise `0x80`, zeros and the third key.
#[derive(Clone)]
pub struct CbcMac {
    pub(crate) inner: Aes,
    pub(crate) whole: Aes,
    pub(crate) padded: Aes,
}

opaque!(CbcMac);

impl CbcMac {
    /// The function for three independent keys.
    ///
    /// # Errors
    /// If two keys are equal, which would permit forgeries.
    pub fn new(keys: &[[u8; 16]; 3]) -> Result<Self, Error> {
        let [a, b, c] = keys;
        let any_equal = (a.ct_eq(b) | b.ct_eq(c) | a.ct_eq(c)).to_bool();
        require(!any_equal, "equal CBC-MAC keys permit forgeries; draw all three independently")?;
        let [inner, whole, padded] = keys.each_ref().map(|key| Aes::new(key, Backend::detect()));
        Ok(Self { inner, whole, padded })
    }

    pub(crate) fn from_subkeys(stream: &mut KeyStream, backend: Backend) -> Self {
        let [inner, whole, padded] = [(); 3].map(|()| Aes::new(&stream.array(), backend));
        Self { inner, whole, padded }
    }
}

/// The chaining value, XORed with the first `filled` bytes of the current block. A full block is
/// encrypted only when more data arrives, because the last block takes a different key.
#[derive(Default)]
pub struct CbcState {
    block: [u8; 16],
    filled: usize,
}

impl Drop for CbcState {
    #[inline]
    fn drop(&mut self) {
        crate::secret::wipe(&mut self.block);
    }
}

impl Prf for CbcMac {
    type Output = [u8; 16];
    type State = CbcState;
    const OUTPUT_BYTES: usize = 16;
    const EVIDENCE: Evidence = Evidence::Argued;

    /// σ²/2^128 for σ blocks in all; docs/bounds.md has the argument.
    fn mode_advantage(queries: u128, input_bytes: u64) -> Probability {
        let blocks = queries.saturating_mul(input_bytes.div_ceil(16).max(1).into());
        Probability::out_of_bits(blocks, 128).times(blocks)
    }

    #[inline]
    fn start(&self) -> CbcState {
        CbcState::default()
    }

    #[inline]
    fn update(&self, state: &mut CbcState, mut data: &[u8]) {
        while !data.is_empty() {
            if state.filled == 16 {
                (state.block, state.filled) = (self.inner.encrypt_bytes(state.block), 0);
            }
            let taken = data.len().min(16 - state.filled);
            if let (16, Some(&block)) = (taken, data.first_chunk()) {
                state.block = AesBlock::new(state.block).xor(AesBlock::new(block)).to_bytes();
            } else {
                state.block[state.filled..]
                    .iter_mut()
                    .zip(data)
                    .for_each(|(sum, byte)| *sum ^= byte);
            }
            state.filled += taken;
            data = &data[taken..];
        }
    }

    #[inline]
    fn finish(&self, state: &mut CbcState) -> [u8; 16] {
        let Some(next) = state.block.get_mut(state.filled) else {
            return self.whole.encrypt_bytes(state.block);
        };
        *next ^= 0x80;
        self.padded.encrypt_bytes(state.block)
    }
}

macro_rules! hmac_prf {
    ($(#[$documentation:meta])* $name:ident, $digest:ty, $bytes:literal) => {
        $(#[$documentation])*
        #[derive(Clone)]
        pub struct $name(Hmac<$digest>);

        opaque!($name);

        impl $name {
            /// The function for a random key of a whole block, as the paper has it.
            #[must_use]
            pub fn new(key: &[u8; 64]) -> Self {
                Self(Hmac::new(key.into()))
            }

            pub(crate) fn from_subkeys(stream: &mut KeyStream, _: Backend) -> Self {
                Self::new(&stream.array())
            }
        }

        impl Prf for $name {
            type Output = [u8; $bytes];
            type State = Self;
            const OUTPUT_BYTES: usize = $bytes;
            const EVIDENCE: Evidence = Evidence::Published;

            /// The bounds assume that HMAC itself is a PRF, so the mode adds nothing.
            fn mode_advantage(_: u128, _: u64) -> Probability {
                Probability::ZERO
            }

            fn start(&self) -> Self {
                self.clone()
            }

            fn update(&self, state: &mut Self, data: &[u8]) {
                state.0.update(data);
            }

            fn finish(&self, state: &mut Self) -> Self::Output {
                state.0.clone().finalize().into_bytes().into()
            }
        }
    };
}

hmac_prf!(
    /// HMAC-SHA1, the paper's choice.
    HmacSha1, Sha1, 20
);
hmac_prf!(
    /// HMAC-SHA256.
    HmacSha256, Sha256, 32
);
