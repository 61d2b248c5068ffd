//! The items that generated kernels call.
//!
//! Users store generated kernels, so items may be added here but never changed or removed. The same
//! holds for `Inline::zeroed` and `Inline::as_array`.
//!
//! A stored kernel runs its portable code on a `Backend` that was added after it was generated.
//! That is right for a new architecture, such as `Simd128`. If a new back end extends an older one,
//! the `Supported` that is exported here must report the older one, or stored kernels will slow down.

#[cfg(feature = "alloc")]
pub use crate::__boxed_blank as boxed_blank;
pub use crate::arch::blank::Blank;
pub use crate::backend::Supported;
pub use crate::hash::{check_blocks, check_padded, hash};
pub use crate::table::in_place::InlineTable;
#[cfg(feature = "alloc")]
pub use alloc::boxed::Box;

use crate::error::require;
use crate::features::Features;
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

/// Like [`expand_key`], into a new buffer on the heap.
#[cfg(feature = "alloc")]
#[must_use]
pub fn expand_key_on_heap(family: &Family, seed: &[u8; 32]) -> crate::Heap {
    let mut material = crate::Heap::zeroed(family.key_bytes());
    expand_key(family, seed, &mut material);
    material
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
    self_test_in(scratch, SCRATCH, passes)
}

/// Like [`self_test`], in the caller's memory, of which the test needs `needed` bytes.
#[inline]
pub fn self_test_in(
    scratch: &mut [u8],
    needed: usize,
    passes: &dyn Fn(Supported, &mut [u8]) -> bool,
) -> Result<(), Error> {
    require(scratch.len() >= needed, "the buffer is too short; give `SELF_TEST_BYTES` bytes")?;
    for backend in Backend::available() {
        if !passes(Supported::new(backend)?, scratch) {
            return Err(Error::SelfTest(backend));
        }
    }
    Ok(())
}

/// `if_alloc!({ … } else { … })` keeps one branch, according to this crate's `alloc` feature.
/// Generated code cannot test that feature with `cfg`, because it is compiled in another crate.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_alloc {
    ({ $($with:tt)* } else { $($without:tt)* }) => { $($with)* };
}

#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_alloc {
    ({ $($with:tt)* } else { $($without:tt)* }) => { $($without)* };
}

/// Declares items so that the compiler treats them as the output of this crate's macro, to which it
/// does not apply the including crate's lints. An `allow` attribute would not do, because it is an
/// error wherever its lint is forbidden.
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

pub use {__if_alloc as if_alloc, __unlinted as unlinted};
