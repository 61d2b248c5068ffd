//! The orders in which a kernel can do its work.

use bucket_core::__generator::{Structure, shape};
use bucket_core::{Family, Method};
use std::fmt;

/// How a kernel orders its work. Every schedule gives the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// Bucket, cage and grid: Rogaway's Method 2, one bucket after another.
    Method2,
    /// Bucket, cage and grid with wide words: as many buckets at a time as there are registers,
    /// chosen so that they share words.
    Grouped,
    /// Bucket, cage and grid with wide words: `Grouped` on one piece of the block after another, so
    /// that each word comes into the L1 cache only once.
    Tiled,
    /// Cage and grid with wide words: some buckets stay in registers while the others take turns,
    /// so each word is loaded once.
    Sweep,
    /// Bucket, cage and grid with 32- or 64-bit words: up to 16 blocks at once, one in each vector
    /// lane.
    Interleaved,
    /// NH, carry-less NH, MMH and Square Hash: each block in message order. Where it is faster,
    /// several blocks are hashed together and share each load of the key.
    Unrolled,
    /// Bucket, cage and grid: Rogaway's Method 1, one word after another in message order. With wide
    /// words, the vector back ends use it by default for input from main memory.
    Method1,
}

impl Schedule {
    /// The schedules that suit `family`.
    #[must_use]
    pub fn for_family(family: &Family) -> &'static [Self] {
        let Some(shape) = shape(family) else { return &[Self::Unrolled] };
        if Method::for_family(family).contains(&Method::Interleaved) {
            &[Self::Method2, Self::Interleaved, Self::Method1]
        } else if shape.word_bytes < 16 {
            &[Self::Method2, Self::Method1]
        } else if shape.structure != Structure::Random {
            &[Self::Method2, Self::Grouped, Self::Tiled, Self::Sweep, Self::Method1]
        } else {
            &[Self::Method2, Self::Grouped, Self::Tiled, Self::Method1]
        }
    }

    /// The lower-case name that the program and the macros use, such as `grouped`.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Method1 => "method1",
            Self::Method2 => "method2",
            Self::Grouped => "grouped",
            Self::Tiled => "tiled",
            Self::Sweep => "sweep",
            Self::Interleaved => "interleaved",
            Self::Unrolled => "unrolled",
        }
    }

    /// The schedule of `family` with this name, in any letter case.
    pub(crate) fn find(family: &Family, name: &str) -> Result<Self, crate::Error> {
        let schedules = Self::for_family(family);
        let found = schedules.iter().find(|schedule| schedule.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = schedules.iter().map(|schedule| format!("`{schedule}`")).collect();
            let message = format!("this family has no such schedule; use {}", names.join(" or "));
            crate::Error::new(crate::ErrorKind::Schedule, message)
        })
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
