//! The generator's output for the MACs' fixed layouts.
//!
//! `bucket-codegen/tests/runtime_kernels.rs` checks that these files are current, and rewrites them.
//! Each holds only what its layout decides; `wrapper.rs` has the rest.
#![allow(unsafe_code)]
// The generator imports whole files of primitives, and writes an offset of zero like any other.
#![allow(unused_imports, clippy::identity_op, clippy::erasing_op)]
// Unused type parameters give each caller its own copy of a function, which is then inlined.
#![allow(clippy::extra_unused_type_parameters)]

#[macro_use]
mod wrapper;

macro_rules! kernels {
    ($($module:ident::$name:ident),* $(,)?) => {$(
        mod $module;
        pub(crate) use $module::$name;
    )*};
}

// Inside a macro, rustfmt leaves the modules as the generator wrote them.
kernels! {
    mmh96_kernel::Mmh96Kernel,
    square96_kernel::Square96Kernel,
    umac32_nh::Umac32Nh,
    umac64_nh::Umac64Nh,
    umac96_nh::Umac96Nh,
    umac128_nh::Umac128Nh,
    wide60_nh::Wide60Nh,
    wide120_nh::Wide120Nh,
}

// It has no wrapper type: `arch::Multiplier` exposes its functions to `mac::clnh`.
#[rustfmt::skip]
pub(crate) mod clnh128_kernel;

/// A kernel's key table, and the back end that it was keyed for.
///
/// The table of a UMAC kernel starts with the table of every UMAC kernel that has fewer passes. So
/// those kernels can run on it too, and compute only its first passes.
#[derive(Clone, Copy)]
pub struct KeyTable<'a> {
    #[allow(dead_code, reason = "a target with only the portable module does not dispatch")]
    backend: crate::backend::Supported,
    bytes: &'a [u8],
}

impl<'a> KeyTable<'a> {
    #[inline(always)]
    fn start<const N: usize>(self) -> &'a [u8; N] {
        self.bytes.first_chunk().expect("a kernel runs on its own table, or on a longer one")
    }
}

/// An NH kernel that passes each result to a closure, which is compiled into its loop.
pub trait Fused: crate::BlockHash {
    type Result: AsRef<[u8]>;

    /// The key, as the other functions take it.
    fn table(&self) -> KeyTable<'_>;

    /// Folds the results of the whole blocks of `input` into `state`. `from_memory` says that they
    /// are a piece of a long input.
    fn fold_blocks<S>(
        key: KeyTable<'_>,
        from_memory: bool,
        input: &[u8],
        state: S,
        each: impl Fn(S, Self::Result) -> S,
    ) -> S;

    /// What `input` adds to a block's sums, if it is the part of that block from `offset` on.
    ///
    /// `offset` must be a multiple of 128. `input` is padded with zeros as a short block is.
    fn hash_part(key: KeyTable<'_>, offset: usize, input: &[u8]) -> Self::Result;

    /// Passes on the result of up to one block, padded with zeros.
    fn map_padded<R>(key: KeyTable<'_>, input: &[u8], then: impl FnOnce(Self::Result) -> R) -> R;

    /// Passes on the result of a whole block, and then that of up to one more. One call for both
    /// suits packets, which are seldom longer.
    fn map_two<S, R>(
        key: KeyTable<'_>,
        input: &[u8],
        first: impl FnOnce(Self::Result) -> S,
        then: impl FnOnce(S, Self::Result) -> R,
    ) -> R;
}
