//! The values that the loops XOR: integers, vectors, and arrays of either.

pub(in crate::arch) trait Word: Copy {
    /// # Safety
    /// The CPU must have the instructions for this type.
    unsafe fn xor(self, other: Self) -> Self;
}

impl Word for u32 {
    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        self ^ other
    }
}

impl Word for u64 {
    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        self ^ other
    }
}

impl<W: Word, const N: usize> Word for [W; N] {
    #[inline(always)]
    unsafe fn xor(mut self, other: Self) -> Self {
        for (part, other) in self.iter_mut().zip(other) {
            // SAFETY: the caller vouches for `W`.
            *part = unsafe { part.xor(other) };
        }
        self
    }
}

/// A word at any address. Unlike `read_unaligned`, this stays fast with debug assertions.
#[repr(C, packed)]
pub(super) struct Unaligned<W>(pub(super) W);
