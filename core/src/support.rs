//! What generated kernels call. Users store those kernels, so nothing here may ever change. Nor may
//! `Inline::zeroed` and `Inline::as_array`.
//!
//! A stored kernel runs portable code on a `Backend` that it does not know. That suits `Simd128`.
//! For a new one that extends an older one, the `Supported` exported here must give the older.

pub use crate::backend::Supported;
use crate::features::Features;
pub use crate::hash::{check_blocks, check_padded, hash};
use crate::{Backend, Error, Family};

/// The family with this number and these parameter values.
///
/// # Panics
/// If there is none, which in a `const` stops the build.
#[must_use]
pub const fn family(number: usize, values: &[usize]) -> Family {
    match Family::from_numbers(number, values) {
        Ok(family) => family,
        Err(_) => panic!("this kernel's family is not known here; update bucket-runtime"),
    }
}

/// Expands `seed` into the key material of NH, MMH or Square Hash.
#[inline]
pub fn expand_key(family: &Family, seed: &[u8; 32], material: &mut [u8]) {
    family.expand_key(seed, material, &mut []);
}

/// Checks the key material of NH, MMH or Square Hash.
pub fn check_key(family: &Family, material: &[u8]) -> Result<(), Error> {
    family.check_key(material, &mut [])
}

/// Whether code that needs the features with these bits may run.
#[inline]
#[must_use]
pub fn has(backend: Supported, needs: u32) -> bool {
    backend.has(Features::from_bits(needs))
}

/// Runs a kernel's test on each back end of this machine, with `SCRATCH` bytes to work in.
pub fn self_test<const SCRATCH: usize>(
    passes: &dyn Fn(Supported, &mut [u8]) -> bool,
) -> Result<(), Error> {
    #[cfg(feature = "alloc")]
    let scratch = &mut alloc::vec![0; SCRATCH];
    #[cfg(not(feature = "alloc"))]
    let scratch = &mut [0; SCRATCH];
    for backend in Backend::available() {
        if !passes(Supported::new(backend)?, scratch) {
            return Err(Error::SelfTest(backend));
        }
    }
    Ok(())
}

/// Declares items as if this crate's macro had written them, which keeps the including crate's
/// lints off them. An `allow` would be an error wherever its lint is forbidden.
#[doc(hidden)]
#[macro_export]
macro_rules! __unlinted {
    ($($items:tt)*) => {
        macro_rules! __bucket_items {
            () => { $($items)* };
        }
        __bucket_items! {}
    };
}

pub use __unlinted as unlinted;
