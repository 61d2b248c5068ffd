//! Storage for keys: aligned for vectors, hidden from `Debug`, wiped on drop.

use core::ops::{Deref, DerefMut};

/// Zeroes `bytes` at `memset` speed, in a way that the optimiser must keep.
#[inline]
pub fn wipe(bytes: &mut [u8]) {
    crate::arch::fill_with_zeros(bytes);
    zeroize::optimization_barrier(bytes);
}

/// Implements `Debug` without showing any field.
macro_rules! hide_from_debug {
    ($name:ident $(<$length:ident>)?) => {
        impl<$(const $length: usize)?> core::fmt::Debug for $name<$($length)?> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

/// Where a [`TableHash`](crate::TableHash) keeps its tables: [`Inline`], or `Heap` with `alloc`.
pub trait Storage: DerefMut<Target = [u8]> + Sized + Send + Sync + crate::Sealed {
    /// At least `length` zero bytes, aligned to 64 bytes. Returns `None` if the storage is too small.
    #[doc(hidden)]
    fn with_length(length: usize) -> Option<Self>;
}

/// `N` secret bytes, held without an allocator.
#[derive(Clone)]
#[repr(align(64))]
pub struct Inline<const N: usize>([u8; N]);

impl<const N: usize> Inline<N> {
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn zeroed() -> Self {
        Self([0; N])
    }

    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn as_array(&self) -> &[u8; N] {
        &self.0
    }
}

impl<const N: usize> crate::Sealed for Inline<N> {}

impl<const N: usize> Storage for Inline<N> {
    fn with_length(length: usize) -> Option<Self> {
        (length <= N).then(Self::zeroed)
    }
}

impl<const N: usize> Deref for Inline<N> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> DerefMut for Inline<N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

impl<const N: usize> Drop for Inline<N> {
    #[inline]
    fn drop(&mut self) {
        wipe(&mut self.0);
    }
}

hide_from_debug!(Inline<N>);

#[cfg(feature = "alloc")]
pub use heap::Heap;

#[cfg(feature = "alloc")]
mod heap {
    use super::{Deref, DerefMut, Storage, wipe};
    use alloc::{boxed::Box, vec};

    const ALIGNMENT: usize = 64;

    /// Secret bytes on the heap.
    pub struct Heap {
        allocation: Box<[u8]>,
        start: usize,
    }

    impl Heap {
        #[doc(hidden)]
        #[must_use]
        pub fn zeroed(length: usize) -> Self {
            let allocation = vec![0; length + ALIGNMENT].into_boxed_slice();
            let start = allocation.as_ptr().addr().wrapping_neg() % ALIGNMENT;
            Self { allocation, start }
        }
    }

    impl crate::Sealed for Heap {}

    impl Storage for Heap {
        fn with_length(length: usize) -> Option<Self> {
            Some(Self::zeroed(length))
        }
    }

    impl Clone for Heap {
        fn clone(&self) -> Self {
            let mut copy = Self::zeroed(self.len());
            copy.copy_from_slice(self);
            copy
        }
    }

    impl Deref for Heap {
        type Target = [u8];

        fn deref(&self) -> &[u8] {
            &self.allocation[self.start..][..self.allocation.len() - ALIGNMENT]
        }
    }

    impl DerefMut for Heap {
        fn deref_mut(&mut self) -> &mut [u8] {
            let length = self.allocation.len() - ALIGNMENT;
            &mut self.allocation[self.start..][..length]
        }
    }

    impl Drop for Heap {
        fn drop(&mut self) {
            wipe(&mut self.allocation);
        }
    }

    hide_from_debug!(Heap);
}
