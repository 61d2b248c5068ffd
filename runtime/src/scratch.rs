//! Temporary space for secret bytes, whose length is known only at run time.

use crate::Inline;

/// Calls `work` with `length` zero bytes on a 64-byte boundary, and wipes them afterwards.
///
/// With an allocator, more than `max_on_stack` bytes go on the heap. A stack array must have a
/// constant size, so this picks the smallest that fits from a list, which ends with the 1 MiB of
/// the largest result that any family has.
pub(crate) fn with_scratch<R>(
    length: usize,
    max_on_stack: usize,
    work: &mut dyn FnMut(&mut [u8]) -> R,
) -> R {
    if length > max_on_stack {
        #[cfg(feature = "alloc")]
        return work(&mut crate::Heap::zeroed(length));
    }
    macro_rules! smallest_that_fits {
        ($($kib:literal)*) => {
            match length {
                ..=256 => on_stack::<256, R>(length, work),
                $(_ if length <= $kib << 10 => on_stack::<{ $kib << 10 }, R>(length, work),)*
                _ => unreachable!("no family has a result of more than 1 MiB"),
            }
        };
    }
    smallest_that_fits!(1 2 4 6 8 16 24 32 64 96 128 256 512 1024)
}

/// Not inlined, so that only the chosen size takes room on the stack.
#[inline(never)]
fn on_stack<const N: usize, R>(length: usize, work: &mut dyn FnMut(&mut [u8]) -> R) -> R {
    work(&mut Inline::<N>::zeroed()[..length])
}
