//! The benchmarks' input.

/// `length` bytes that do not repeat.
pub fn noise(length: usize) -> Vec<u8> {
    let word = |index: u64| {
        (index.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ index).to_le_bytes()
    };
    (0..).flat_map(word).take(length).collect()
}
