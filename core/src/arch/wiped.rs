//! Wiping a whole value, padding included.

use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};

/// Zeroes every byte of a value after dropping it. Secret fields wipe themselves, but moving a value
/// also copies its padding, which may hold key bytes that were left on the stack.
#[repr(transparent)]
pub struct Wiped<T>(MaybeUninit<T>);

impl<T> Wiped<T> {
    /// Takes `value`.
    #[inline(always)]
    pub fn new(value: T) -> Self {
        Self(MaybeUninit::new(value))
    }
}

impl<T> Deref for Wiped<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the value is there from `new` until `drop`.
        unsafe { self.0.assume_init_ref() }
    }
}

impl<T> DerefMut for Wiped<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the value is there from `new` until `drop`.
        unsafe { self.0.assume_init_mut() }
    }
}

impl<T: Clone> Clone for Wiped<T> {
    fn clone(&self) -> Self {
        Self::new(T::clone(self))
    }
}

impl<T> Drop for Wiped<T> {
    fn drop(&mut self) {
        // SAFETY: the value is dropped only here, and `MaybeUninit` may then hold any bytes.
        unsafe {
            self.0.assume_init_drop();
            self.0.as_mut_ptr().write_bytes(0, 1);
        }
        zeroize::optimization_barrier(&self.0);
    }
}

/// One `memset` even in an unoptimised build, where `fill` may be a loop.
#[inline]
pub(crate) fn fill_with_zeros(bytes: &mut [u8]) {
    // SAFETY: this writes exactly the slice.
    unsafe { bytes.as_mut_ptr().write_bytes(0, bytes.len()) }
}
