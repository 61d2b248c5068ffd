//! Targets without a byte shuffle.

/// This type has no values, so `Aes` always picks another implementation.
#[derive(Clone, Copy)]
pub(crate) enum Shuffles {}

impl Shuffles {
    pub(crate) fn detect() -> Option<Self> {
        None
    }

    pub(crate) fn substitute(self, _: [u8; 16]) -> [u8; 16] {
        match self {}
    }

    pub(crate) fn adapt(self, _: &mut [u8; 176]) {
        match self {}
    }

    pub(crate) fn encrypt(self, _: &[u8; 176], _: [u8; 16]) -> [u8; 16] {
        match self {}
    }
}
