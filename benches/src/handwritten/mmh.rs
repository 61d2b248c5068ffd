//! MMH32. The odd words of one pass's key are the even words of the next pass's, so only the message
//! is shifted.
#![allow(unsafe_op_in_unsafe_fn, reason = "every function here has the same safety condition")]

use super::{Baseline, Work, hide, load, loops, pin, totals64};
use std::arch::x86_64::*;

pub(super) fn baseline<const PASSES: usize, const BLOCK: usize>(material: &[u8]) -> Baseline {
    assert_eq!(material.len(), BLOCK + 4 * (PASSES - 1));
    let padded = [material, &[0; 4]].concat();
    let starts = (0..BLOCK).step_by(32).flat_map(|at| (0..=PASSES).map(move |pass| at + 4 * pass));
    let key: Vec<u8> = starts.flat_map(|start| &padded[start..][..32]).copied().collect();
    let forms = [hash::<PASSES, BLOCK, 1>, hash::<PASSES, BLOCK, 2>, hash::<PASSES, BLOCK, 4>];
    let work = Work::of_vectors(32, 1 + 4 * PASSES, 1, PASSES + 1);
    Baseline { loops: loops(&key, BLOCK, 4 * PASSES, forms), work }
}

/// See [`super::Hash`].
#[target_feature(enable = "avx2")]
unsafe fn hash<const PASSES: usize, const BLOCK: usize, const BLOCKS: usize>(
    key: *const u8,
    input: &[u8],
    mut output: *mut u8,
) {
    const UNROLLED: usize = 4;
    for blocks in input.chunks_exact(BLOCKS * BLOCK) {
        let mut sums = [[_mm256_setzero_si256(); PASSES]; BLOCKS];
        // A key of one iteration may stay in registers from block to block.
        let mut key = if BLOCK > 32 * UNROLLED { hide(key) } else { key };
        let mut message = blocks.as_ptr();
        for _ in 0..BLOCK / (32 * UNROLLED) {
            for step in 0..UNROLLED {
                for (block, sums) in sums.iter_mut().enumerate() {
                    let even = load(message, block * BLOCK + 32 * step);
                    let odd = _mm256_srli_epi64::<32>(even);
                    for (pass, sum) in sums.iter_mut().enumerate() {
                        let at = 32 * (step * (PASSES + 1) + pass);
                        let even = _mm256_mul_epu32(even, load(key, at));
                        let odd = _mm256_mul_epu32(odd, load(key, at + 32));
                        *sum = pin(_mm256_add_epi64(*sum, pin(_mm256_add_epi64(even, odd))));
                    }
                }
            }
            (key, message) = (key.add(32 * UNROLLED * (PASSES + 1)), message.add(32 * UNROLLED));
        }
        for sums in sums.as_flattened().chunks(2) {
            let totals = totals64(sums[0], sums[sums.len() - 1]);
            for &total in &std::mem::transmute::<__m128i, [u64; 2]>(totals)[..sums.len()] {
                output.cast::<u32>().write_unaligned(reduce(total));
                output = output.add(4);
            }
        }
    }
}

/// Modulo 2^32 + 15, and then modulo 2^32.
#[inline(always)]
fn reduce(total: u64) -> u32 {
    let positive = (total & 0xffff_ffff) + 15 * ((1 << 32) + 15 - (total >> 32));
    let folded = (positive & 0xffff_ffff) as i64 - 15 * (positive >> 32) as i64;
    (folded + (folded >> 63 & 15)) as u32
}
