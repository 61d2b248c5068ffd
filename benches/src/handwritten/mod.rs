//! Hand-written loops of AVX2 intrinsics, as baselines for the generated multiplying kernels.
//!
//! Each is as fast as we could make it. Its layout and block length are compile-time constants, its
//! key is aligned and stored in the order in which it is loaded, it is unrolled, and it has no
//! bounds checks. Each exists in three forms, which hash one, two and four blocks at a time. They
//! use no code from the generator or the runtime.
#![allow(unsafe_code)]

mod carryless;
mod mmh;
mod nh;
mod nh64;

use std::arch::x86_64::*;

/// Hashes whole blocks. Their number must be a multiple of four.
pub type Loop = Box<dyn Fn(&[u8], &mut [u8])>;

/// The work that the fastest method known to us does for some bytes of the message. The limits that
/// the benchmarks print are computed from it.
#[derive(Clone, Copy)]
pub struct Work {
    /// The bytes of the message.
    pub bytes: usize,
    /// The cycles that the execution ports need for them.
    pub port_cycles: f64,
    /// The cycles of loading them.
    pub message_cycles: f64,
    /// The cycles of loading their key, which the blocks that are hashed together share.
    pub key_cycles: f64,
}

impl Work {
    /// On a CPU that runs four vector operations and two vector loads in each cycle, as AMD's Zen 2
    /// to Zen 4 do. Two of those operations may be multiplications, which is never the limit here.
    fn of_vectors(bytes: usize, operations: usize, message_loads: usize, key_loads: usize) -> Self {
        Self {
            bytes,
            port_cycles: operations as f64 / 4.0,
            message_cycles: message_loads as f64 / 2.0,
            key_cycles: key_loads as f64 / 2.0,
        }
    }
}

/// The baseline for one family.
pub struct Baseline {
    /// The loops that hash one, two and four blocks at a time.
    pub loops: [Loop; 3],
    /// What limits them.
    pub work: Work,
}

/// Whether this CPU can run the baselines.
pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("vpclmulqdq")
}

/// The baseline for the family with this notation, under the key `material`.
///
/// # Panics
/// If there is none, or the CPU cannot run it.
pub fn baseline(notation: &str, material: &[u8]) -> Baseline {
    assert!(is_supported(), "the baselines need AVX2, BMI2 and VPCLMULQDQ");
    let number = |name: &str, default: usize| {
        let value = notation.split_once(&format!("{name} = ")).map(|(_, rest)| rest);
        let digits = value.and_then(|value| value.split([',', ')']).next());
        digits.map_or(default, |digits| digits.parse().expect("the value is a number"))
    };
    let (stride, passes) = (number("stride", 1), number("passes", 1));
    let is_umac = number("shift", 2 * stride) == stride;
    macro_rules! by_passes {
        ($function:ident, $layout:tt, [$one:literal, $two:literal, $four:literal]) => {
            match passes {
                1 => $function::baseline::<$layout, 1, $one>(material),
                2 => $function::baseline::<$layout, 2, $two>(material),
                _ => $function::baseline::<$layout, 4, $four>(material),
            }
        };
    }
    use nh::{Signed16Stride1, Signed16Stride4, Signed16Stride32};
    use nh::{Stride1, Stride4, Stride32, Umac, Unsigned16Stride32};
    let family = notation.split('(').next().unwrap_or_default();
    match (family, number("word_bits", 32), stride) {
        ("nh", 16, 1) => by_passes!(nh, Signed16Stride1, [4096, 4096, 4096]),
        ("nh", 16, 4) => by_passes!(nh, Signed16Stride4, [4096, 4096, 4096]),
        ("nh", 16, 32) if notation.contains("signed = true") => {
            by_passes!(nh, Signed16Stride32, [4096, 4096, 4096])
        }
        ("nh", 16, 32) => nh::baseline::<Unsigned16Stride32, 1, 4096>(material),
        ("nh", 32, 1) => by_passes!(nh, Stride1, [4096, 1024, 2048]),
        ("nh", 32, 4) if is_umac => by_passes!(nh, Umac, [1024, 1024, 1024]),
        ("nh", 32, 4) => by_passes!(nh, Stride4, [4096, 1024, 2048]),
        ("nh", 32, 32) => by_passes!(nh, Stride32, [4096, 1024, 2048]),
        ("nh", 64, 1) => by_passes!(nh64, 1, [4096, 1024, 2048]),
        ("nh", 64, 4) => by_passes!(nh64, 4, [4096, 1024, 2048]),
        ("nh", 64, 32) => by_passes!(nh64, 32, [4096, 1024, 2048]),
        ("mmh", ..) => match (number("words", 32), passes) {
            (32, _) => mmh::baseline::<1, 128>(material),
            (_, 1) => mmh::baseline::<1, 4096>(material),
            _ => mmh::baseline::<3, 1024>(material),
        },
        ("clnh", ..) if number("distance", 2) == 1 => carryless::baseline::<false>(material),
        ("clnh", ..) => carryless::baseline::<true>(material),
        _ => panic!("{notation} has no hand-written baseline"),
    }
}

/// Only XORs the input together, which is as fast as one sequence of loads can go.
pub fn read(input: &[u8]) {
    #[target_feature(enable = "avx2")]
    fn xor_all(input: &[u8]) -> [__m256i; 4] {
        let mut sums = [_mm256_setzero_si256(); 4];
        for piece in input.as_chunks::<128>().0 {
            for (index, sum) in sums.iter_mut().enumerate() {
                // SAFETY: the piece holds four vectors.
                *sum = _mm256_xor_si256(*sum, unsafe { load(piece.as_ptr(), 32 * index) });
            }
        }
        sums
    }
    assert!(is_x86_feature_detected!("avx2"));
    // SAFETY: the CPU has AVX2.
    std::hint::black_box(unsafe { xor_all(input) });
}

/// The cycles that [`spend_cycles`] takes for each run.
pub const CYCLES_PER_RUN: f64 = 96.0;

/// Measures the clock: each multiplication waits three cycles for the one before.
pub fn spend_cycles(runs: u64) {
    let mut value = 3u64;
    for _ in 0..runs {
        // SAFETY: the instructions change only `value` and the flags.
        unsafe {
            std::arch::asm!(".rept 32", "imul {0}, {0}", ".endr", inout(reg) value, options(nomem, nostack));
        }
    }
}

/// Hashes the blocks of the input, given the key's address.
///
/// The caller must have checked [`is_supported`], and must pass the key that the function's module
/// prepared and room for each block's result.
type Hash = unsafe fn(*const u8, &[u8], *mut u8);

/// Wraps one family's three functions, which take `key` and blocks of `block_bytes` bytes.
fn loops(key: &[u8], block_bytes: usize, result_bytes: usize, forms: [Hash; 3]) -> [Loop; 3] {
    forms.map(|hash| -> Loop {
        let mut buffer = vec![0; key.len() + 64];
        let start = buffer.as_ptr().align_offset(64);
        buffer[start..][..key.len()].copy_from_slice(key);
        Box::new(move |input, output| {
            assert!(input.len().is_multiple_of(4 * block_bytes));
            assert_eq!(input.len() / block_bytes * result_bytes, output.len());
            // SAFETY: `baseline` checked the CPU, and the lengths have just been checked.
            unsafe { hash(buffer[start..].as_ptr(), input, output.as_mut_ptr()) }
        })
    })
}

/// # Safety
/// The CPU must have AVX2, and there must be 32 bytes at `bytes + at`.
#[inline(always)]
unsafe fn load(bytes: *const u8, at: usize) -> __m256i {
    // SAFETY: the caller guarantees both.
    unsafe { _mm256_loadu_si256(bytes.add(at).cast()) }
}

/// Stops the optimiser from regrouping sums or merging shuffles, either of which is slower here.
#[inline]
#[target_feature(enable = "avx2")]
fn pin(mut value: __m256i) -> __m256i {
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {0} */", inout(ymm_reg) value, options(nomem, nostack, preserves_flags))
    };
    value
}

/// Keeps the optimiser from replacing a byte shuffle with this order by two word shuffles. Unlike
/// `pin`, it may be moved out of a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn hide_constant(mut order: __m256i) -> __m256i {
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {0} */", inout(ymm_reg) order, options(pure, nomem, nostack, preserves_flags))
    };
    order
}

/// Hides a pointer's value, so that the optimiser neither unrolls a loop further nor hoists the
/// whole key out of it.
#[inline(always)]
fn hide(mut pointer: *const u8) -> *const u8 {
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) pointer, options(readonly, nostack, preserves_flags))
    };
    pointer
}

/// The totals of the 64-bit lanes of two vectors.
#[inline]
#[target_feature(enable = "avx2")]
fn totals64(a: __m256i, b: __m256i) -> __m128i {
    let both = _mm256_add_epi64(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
    _mm_add_epi64(_mm256_castsi256_si128(both), _mm256_extracti128_si256::<1>(both))
}
