//! Operations that are the same on every instruction set.

/// The `length` items from `at` on.
#[inline]
pub fn piece<T>(items: &[T], at: usize, length: usize) -> &[T] {
    items.split_at(at).1.split_at(length).0
}

/// The `length` bytes from `at` on, to write to.
#[inline]
pub fn piece_mut(bytes: &mut [u8], at: usize, length: usize) -> &mut [u8] {
    bytes.split_at_mut(at).1.split_at_mut(length).0
}

/// The bytes from `at` on, if any.
#[inline]
pub fn after(bytes: &[u8], at: usize) -> &[u8] {
    bytes.get(at..).unwrap_or_default()
}

/// The `N` bytes from `at` on, with zeros past the end.
#[inline]
pub fn window<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let rest = after(bytes, at);
    if let Some(whole) = rest.first_chunk() {
        return *whole;
    }
    let mut padded = [0; N];
    if !rest.is_empty() {
        piece_mut(&mut padded, 0, rest.len()).copy_from_slice(rest);
    }
    padded
}

/// At least 32 bytes, of which the first `count` are all ones and the rest zero.
#[inline]
pub fn prefix_mask(count: usize) -> &'static [u8] {
    const ONES_THEN_ZEROS: &[u8] = [[0xff; 32], [0; 32]].as_flattened();
    &ONES_THEN_ZEROS[32 - count.min(32)..]
}

/// Copies `run` bytes out of every `from_step` to every `to_step`, until either side ends.
#[inline]
pub fn copy_runs(from: &[u8], from_step: usize, to: &mut [u8], to_step: usize, run: usize) {
    for (from, to) in from.chunks(from_step).zip(to.chunks_mut(to_step)) {
        if from.len() >= run && to.len() >= run {
            piece_mut(to, 0, run).copy_from_slice(piece(from, 0, run));
        } else {
            let length = run.min(from.len()).min(to.len());
            piece_mut(to, 0, length).copy_from_slice(piece(from, 0, length));
        }
    }
}

/// Fills `to` with runs of `RUN` bytes: those at `offsets` in the first `from_step` bytes of `from`,
/// then those in the next, and so on. Bytes past the end of `from` are zero.
#[inline]
pub fn gather_runs<const RUN: usize>(
    from: &[u8],
    from_step: usize,
    to: &mut [u8],
    offsets: &[usize],
) {
    for (period, runs) in to.as_chunks_mut::<RUN>().0.chunks_exact_mut(offsets.len()).enumerate() {
        for (run, offset) in runs.iter_mut().zip(offsets) {
            *run = window(from, period * from_step + offset);
        }
    }
}

/// Hides where `bytes` are, so that the optimiser loads from them again. Otherwise it would hoist a
/// whole key out of a loop, run out of registers, and leave a copy on the stack.
#[inline]
pub fn opaque(bytes: &[u8]) -> &[u8] {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        let mut pointer = bytes.as_ptr();
        // SAFETY: the assembly is a comment, so `pointer` still comes from `bytes`.
        unsafe {
            core::arch::asm!("/* {0} */", inout(reg) pointer, options(nostack, readonly, preserves_flags));
            core::slice::from_raw_parts(pointer, bytes.len())
        }
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    // SAFETY: `black_box` returns its argument. Hiding the length too would bring bounds checks.
    unsafe {
        core::slice::from_raw_parts(core::hint::black_box(bytes.as_ptr()), bytes.len())
    }
}

/// Starts to fetch the `length` bytes from `at` on into the L1 cache. They may lie past the end of
/// `bytes`, where the next piece of a long input usually is.
#[inline]
pub fn prefetch_lines(bytes: &[u8], at: usize, length: usize) {
    for line in 0..length.div_ceil(64) {
        prefetch_near(bytes, at + 64 * line);
    }
}

/// Starts to fetch into the L2 cache what lies `at` bytes after the start of `bytes`, if anything.
#[inline]
pub fn prefetch(bytes: &[u8], at: usize) {
    let _ = (bytes, at);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: this is compiled only with SSE2, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(bytes.as_ptr().wrapping_add(at).cast()) }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch neither reads nor faults.
    unsafe {
        core::arch::asm!("prfm pldl2keep, [{0}]", in(reg) bytes.as_ptr().wrapping_add(at), options(nostack, readonly, preserves_flags));
    }
}

/// Starts to fetch into the L1 cache what lies `at` bytes after the start of `bytes`, if anything.
#[inline]
pub fn prefetch_near(bytes: &[u8], at: usize) {
    let _ = (bytes, at);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: this is compiled only with SSE2, and a prefetch neither reads nor faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(at).cast()) }
    }
}

/// Reads a byte of each cache line in order, which brings them from memory at its full speed.
#[inline]
pub fn warm(bytes: &[u8]) {
    for line in bytes.as_chunks::<64>().0 {
        // SAFETY: the pointer comes from a reference.
        let _ = unsafe { line.as_ptr().read_volatile() };
    }
}

/// What follows the last whole 16 bytes, as two little-endian words extended with zeros.
/// Overlapping loads take the place of a copy, which the next load would have to wait for.
#[inline]
pub fn end_words(bytes: &[u8]) -> [u64; 2] {
    let end = bytes.as_chunks::<16>().1;
    let count = end.len();
    if count == 0 {
        [0, 0]
    } else if let Some(&last) = bytes.last_chunk() {
        let last = u64::from_le_bytes(last);
        match end.first_chunk() {
            Some(&low) => [u64::from_le_bytes(low), last >> 8 >> (8 * (15 - count))],
            None => [last >> (8 * (8 - count)), 0],
        }
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (first, last) = (u32::from_le_bytes(first), u32::from_le_bytes(last));
        [u64::from(first) | (u64::from(last) << (8 * (count - 4))), 0]
    } else {
        [bytes.iter().rfold(0, |word, &byte| (word << 8) | u64::from(byte)), 0]
    }
}

/// The `length` bytes from `at` on, or the last ones if those would not fit. It has no branch: on
/// Skylake, one that straddles 32 bytes of code can slow all of the straight code after it.
#[inline]
pub fn within(bytes: &[u8], at: usize, length: usize) -> &[u8] {
    piece(bytes, at.min(bytes.len() - length), length)
}

/// The `N` bytes from `at` on, which must be there.
#[inline]
pub fn array<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    piece(bytes, at, N).first_chunk().unwrap_or(&[0; N])
}
