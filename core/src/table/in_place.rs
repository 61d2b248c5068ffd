//! Building and keying the `TableHash` inside a `family!` type without moving it, since each move
//! takes another copy's worth of stack in an unoptimised build. `arch::blank` explains the scheme.
#![allow(unsafe_code)]

use super::{Derived, Keyed, TableHash};
use crate::arch::blank::Blank;
use crate::backend::Supported;
use crate::{Error, Family, Inline, Universal};
use core::mem::MaybeUninit;

/// The field of a table-driven `family!` type. `N` is the family's `table_bytes`.
#[repr(transparent)]
pub struct InlineTable<const N: usize>(TableHash<Universal, Inline<N>>);

// SAFETY: it writes every field, as the pattern proves.
unsafe impl<const N: usize> Blank for InlineTable<N> {
    unsafe fn write_blank(place: *mut Self, family: &Family) {
        let _ = |Keyed { family: _, backend: _, storage: _, derived: _ }: &Keyed<Inline<N>>| ();
        // `InlineTable`, `TableHash` and `Wiped` are all `repr(transparent)`.
        let place = place.cast::<Keyed<Inline<N>>>();
        // SAFETY: the caller vouches for `place`.
        unsafe {
            (&raw mut (*place).family).write(*family);
            Blank::write_blank(&raw mut (*place).backend, family);
            Blank::write_blank(&raw mut (*place).storage, family);
            (&raw mut (*place).derived).write(Derived::Nothing);
        }
    }
}

impl<const N: usize> Clone for InlineTable<N> {
    fn clone(&self) -> Self {
        // SAFETY: an inline table holds no pointer and owns nothing outside its own bytes. Its
        // `Drop` only wipes those bytes.
        unsafe { core::ptr::read(self) }
    }
}

impl<const N: usize> InlineTable<N> {
    /// A table that must be keyed before it is used.
    #[must_use]
    pub fn blank(family: &Family) -> Self {
        let mut table = MaybeUninit::uninit();
        // SAFETY: `write_blank` initialises the table, and nothing else reads or drops it.
        unsafe {
            Self::write_blank(table.as_mut_ptr(), family);
            table.as_ptr().read()
        }
    }

    /// Keys a blank table from a seed.
    pub fn set_seed(&mut self, seed: &[u8; 32]) {
        self.0.set_seed(seed);
    }

    /// Keys a blank table from explicit key material.
    pub fn set_material(&mut self, material: &[u8]) -> Result<(), Error> {
        self.0.set_material(material)
    }

    /// Changes the back end.
    pub fn set_backend(&mut self, backend: Supported) {
        self.0.0.backend = backend;
    }

    /// The keyed hash.
    #[inline]
    #[must_use]
    pub fn get(&self) -> &TableHash<Universal, Inline<N>> {
        &self.0
    }
}
