//! Targets without a vector back end: every job is handed back to the portable code.

use super::linear::{Job, Tables};
use crate::arch::nh::NhJob;
use crate::backend::Supported;
use crate::features::Features;

/// This target has no carry-less multiplier.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_multipliers {
    ($declare:ident) => {
        $declare! {}
    };
}

#[inline]
pub(crate) fn vector_features() -> Features {
    Features::NONE
}

#[inline]
pub(crate) fn extensions() -> Features {
    Features::NONE
}

#[inline]
pub(super) fn linear(job: Job<'_>, _: Supported) -> Option<Job<'_>> {
    Some(job)
}

#[inline]
pub(crate) fn interleaved(_: Tables<'_>, _: &[u8], _: &mut [u8], _: Supported) -> usize {
    0
}

#[inline]
pub(crate) fn nh(_: &NhJob<'_>, _: &mut [u8], _: Supported) -> bool {
    false
}
