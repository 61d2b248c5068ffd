//! Temporary space for a kernel's results, whose size is known only at run time.

use crate::Inline;

/// With an allocator, larger buffers go on the heap. This is also the size of a typical L1 cache.
pub(super) const MAX_ON_STACK: usize = 32 << 10;

/// Calls `work` with `length` bytes on a 64-byte boundary, and wipes them afterwards.
///
/// A stack array must have a constant size, so this picks the next power of two, up to the 1 MiB
/// of the largest result that any family has.
pub(super) fn with_scratch(length: usize, work: &mut dyn FnMut(&mut [u8])) {
    #[cfg(feature = "alloc")]
    if length > MAX_ON_STACK {
        return work(&mut crate::Heap::zeroed(length));
    }
    macro_rules! smallest_that_fits {
        ($($bits:literal)*) => {
            match length {
                $(_ if length <= 1 << $bits => on_stack::<{ 1 << $bits }>(length, work),)*
                _ => unreachable!("no family has a result of more than 1 MiB"),
            }
        };
    }
    smallest_that_fits!(8 10 11 12 13 14 15 16 17 18 19 20)
}

/// Not inlined, so that only the chosen size takes room on the stack.
#[inline(never)]
fn on_stack<const N: usize>(length: usize, work: &mut dyn FnMut(&mut [u8])) {
    work(&mut Inline::<N>::zeroed()[..length]);
}
