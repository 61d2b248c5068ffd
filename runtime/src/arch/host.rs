//! Targets without AES instructions that we use.

#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
#[path = "plain_block.rs"]
mod block;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[path = "simd128_block.rs"]
mod block;

pub(crate) use block::AesBlock;

/// Has no values: the `aes` crate does the work here.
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
