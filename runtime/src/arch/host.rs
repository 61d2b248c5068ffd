//! The fallback for targets on which we use no AES instructions. See `x86.rs` and `aarch64.rs`.

#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
#[path = "plain_block.rs"]
mod block;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[path = "simd128_block.rs"]
mod block;

pub(crate) use block::AesBlock;

/// This type has no values, so `Aes` always picks another implementation.
#[derive(Clone, Copy)]
pub(crate) enum AesInstructions {}

impl AesInstructions {
    pub(crate) fn detect(_: crate::Backend) -> Option<Self> {
        None
    }

    pub(crate) fn substitute(self, _: AesBlock) -> AesBlock {
        match self {}
    }

    pub(crate) fn encrypt(self, _: &crate::Inline<176>, _: AesBlock) -> AesBlock {
        match self {}
    }
}
