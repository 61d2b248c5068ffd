//! NH with 64-bit words. AVX2 has no such multiplication, so this uses BMI2's `mulx`.
#![allow(unsafe_op_in_unsafe_fn, reason = "every function here has the same safety condition")]

use super::{Baseline, Work, hide, loops};

pub(super) fn baseline<const STRIDE: usize, const PASSES: usize, const BLOCK: usize>(
    material: &[u8],
) -> Baseline {
    assert_eq!(material.len(), BLOCK + (PASSES - 1) * 16 * STRIDE);
    let forms = [
        hash::<STRIDE, PASSES, BLOCK, 1>,
        hash::<STRIDE, PASSES, BLOCK, 2>,
        hash::<STRIDE, PASSES, BLOCK, 4>,
    ];
    // A product takes two additions of the key, a multiplication of two operations, and two
    // additions to the sum. There are four integer units and three integer loads in each cycle.
    let (port_cycles, key_cycles) = (PASSES as f64 * 6.0 / 4.0, PASSES as f64 * 2.0 / 3.0);
    let work = Work { bytes: 16, port_cycles, message_cycles: 2.0 / 3.0, key_cycles };
    Baseline { loops: loops(material, BLOCK, 16 * PASSES, forms), work }
}

/// See [`super::Hash`].
#[target_feature(enable = "bmi2")]
unsafe fn hash<
    const STRIDE: usize,
    const PASSES: usize,
    const BLOCK: usize,
    const BLOCKS: usize,
>(
    key: *const u8,
    input: &[u8],
    mut output: *mut u8,
) {
    const UNROLLED: usize = 4;
    let word = |bytes: *const u8, index: usize| bytes.cast::<u64>().add(index).read_unaligned();
    for blocks in input.chunks_exact(BLOCKS * BLOCK) {
        let mut sums = [[0u128; PASSES]; BLOCKS];
        let (mut key, mut message) = (hide(key), blocks.as_ptr());
        let end = message.add(BLOCK);
        while message != end {
            for _ in 0..const { STRIDE.div_ceil(UNROLLED) } {
                for pair in 0..UNROLLED {
                    let left = pair / STRIDE * 2 * STRIDE + pair % STRIDE;
                    for (block, sums) in sums.iter_mut().enumerate() {
                        let message = message.add(block * BLOCK);
                        for (pass, sum) in sums.iter_mut().enumerate() {
                            let key = key.add(16 * STRIDE * pass);
                            let factor = |at| pin(word(message, at).wrapping_add(word(key, at)));
                            let (a, b) = (factor(left), factor(left + STRIDE));
                            *sum = sum.wrapping_add(u128::from(a) * u128::from(b));
                            *sum = u128::from(pin((*sum >> 64) as u64)) << 64 | *sum as u64 as u128;
                        }
                    }
                }
                let advance = if STRIDE < UNROLLED { 16 * UNROLLED } else { 8 * UNROLLED };
                (key, message) = (key.add(advance), hide(message.add(advance)));
            }
            // Skip the right factors of a long run.
            if STRIDE >= UNROLLED {
                (key, message) = (key.add(8 * STRIDE), message.add(8 * STRIDE));
            }
        }
        output.cast::<[[u128; PASSES]; BLOCKS]>().write_unaligned(sums);
        output = output.add(size_of_val(&sums));
    }
}

/// Keeps the optimiser from vectorising the additions, and from regrouping the sums.
#[inline(always)]
fn pin(mut value: u64) -> u64 {
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}
