//! The baselines: Rogaway's two methods as plain table loops, at full vector width and without
//! bounds checks, and the ceilings that the caches set.
#![allow(unsafe_code)]

use bucket_runtime::__generator::{Shape, buckets_of, shape};
use bucket_runtime::{Backend, BlockHash, TableHash};

/// Calls `$body`, compiled for the widest vectors that this machine has.
macro_rules! at_full_width {
    ($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block) => {
        $(#[$doc])*
        pub fn $name($($argument: $type),*) -> $result {
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx512f")]
                fn avx512($($argument: $type),*) -> $result $body
                #[target_feature(enable = "avx2")]
                fn avx2($($argument: $type),*) -> $result $body
                if is_x86_feature_detected!("avx512f") {
                    // SAFETY: just detected.
                    return unsafe { avx512($($argument),*) };
                } else if is_x86_feature_detected!("avx2") {
                    // SAFETY: just detected.
                    return unsafe { avx2($($argument),*) };
                }
            }
            $body
        }
    };
}

/// The tables of the plain loops. They hold byte offsets, so that the loops need not scale them.
pub struct PlainTables {
    shape: Shape,
    targets: Vec<u32>,
    sources: Vec<u32>,
    counts: Vec<u32>,
    /// Whether AVX2 is forced on the kernel, and so on these loops too.
    is_held_to_avx2: bool,
}

impl PlainTables {
    /// The tables for the same key as `hash`, which must be a bucket, cage or grid hash.
    pub fn new(hash: &TableHash) -> Self {
        let shape = shape(hash.family()).expect("a bucket, cage or grid family");
        let (mut targets, mut sources) = (Vec::new(), vec![Vec::new(); shape.buckets]);
        for word in 0..shape.words {
            for bucket in buckets_of(hash.family(), hash.key_material(), word) {
                targets.push((bucket * shape.word_bytes) as u32);
                sources[bucket].push((word * shape.word_bytes) as u32);
            }
        }
        let counts = sources.iter().map(|words| words.len() as u32).collect();
        Self {
            shape,
            targets,
            sources: sources.concat(),
            counts,
            is_held_to_avx2: hash.backend() == Backend::Avx2,
        }
    }

    #[inline(always)]
    fn run<T: Copy, const N: usize>(
        &self,
        method2: bool,
        input: &[u8],
        output: &mut [u8],
        zero: T,
        xor: impl Fn(T, T) -> T,
    ) {
        let Shape { word_bytes, words, buckets, fan_out, .. } = self.shape;
        assert_eq!(word_bytes, size_of::<[T; N]>());
        let xor = |mut a: [T; N], b: [T; N]| {
            for index in 0..N {
                a[index] = xor(a[index], b[index]);
            }
            a
        };
        for (block, result) in input
            .chunks_exact(words * word_bytes)
            .zip(output.chunks_exact_mut(buckets * word_bytes))
        {
            if !method2 {
                result.fill(0);
            }
            let (block, result) =
                (block.as_ptr().cast::<[T; N]>(), result.as_mut_ptr().cast::<[T; N]>());
            // SAFETY: every offset in the tables is that of a word of the block or of the result.
            let cast = |word: usize, targets: &[u32]| unsafe {
                let word = block.add(word).read_unaligned();
                for &target in targets {
                    let bucket = result.byte_add(target as usize);
                    bucket.write_unaligned(xor(bucket.read_unaligned(), word));
                }
            };
            let mut sources = &self.sources[..];
            match (method2, fan_out) {
                (false, 2) => {
                    for (word, targets) in self.targets.as_chunks::<2>().0.iter().enumerate() {
                        cast(word, targets);
                    }
                }
                (false, _) => {
                    for (word, targets) in self.targets.as_chunks::<3>().0.iter().enumerate() {
                        cast(word, targets);
                    }
                }
                // SAFETY: as above, and the counts add up to the number of sources.
                (true, _) => unsafe {
                    for (bucket, &count) in self.counts.iter().enumerate() {
                        let (own, mut sum);
                        ((own, sources), sum) =
                            (sources.split_at_unchecked(count as usize), [zero; N]);
                        for &source in own {
                            sum = xor(sum, block.byte_add(source as usize).read_unaligned());
                        }
                        result.add(bucket).write_unaligned(sum);
                    }
                },
            }
        }
    }

    /// Hashes whole blocks by Method 2 if `method2` is true, and otherwise by Method 1.
    pub fn hash_blocks(&self, method2: bool, input: &[u8], output: &mut [u8]) {
        match self.shape.word_bytes {
            4 => self.run::<u32, 1>(method2, input, output, 0, |a, b| a ^ b),
            8 => self.run::<u64, 1>(method2, input, output, 0, |a, b| a ^ b),
            // SAFETY: the guard detects the instructions.
            #[cfg(target_arch = "x86_64")]
            64 if !self.is_held_to_avx2 && is_x86_feature_detected!("avx512f") => unsafe {
                self.avx512(method2, input, output)
            },
            // SAFETY: the guard detects the instructions.
            #[cfg(target_arch = "x86_64")]
            _ if is_x86_feature_detected!("avx2") => unsafe { self.avx2(method2, input, output) },
            16 => self.run::<u64, 2>(method2, input, output, 0, |a, b| a ^ b),
            32 => self.run::<u64, 4>(method2, input, output, 0, |a, b| a ^ b),
            _ => self.run::<u64, 8>(method2, input, output, 0, |a, b| a ^ b),
        }
    }

    /// Vector types, since LLVM would turn arrays of integers into slow gathers.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f")]
    fn avx512(&self, method2: bool, input: &[u8], output: &mut [u8]) {
        use std::arch::x86_64::{_mm512_setzero_si512, _mm512_xor_si512};
        self.run::<_, 1>(method2, input, output, _mm512_setzero_si512(), |a, b| {
            _mm512_xor_si512(a, b)
        });
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn avx2(&self, method2: bool, input: &[u8], output: &mut [u8]) {
        use std::arch::x86_64::{
            _mm_setzero_si128, _mm_xor_si128, _mm256_setzero_si256, _mm256_xor_si256,
        };
        let (zero, xor) = (_mm256_setzero_si256(), |a, b| _mm256_xor_si256(a, b));
        match self.shape.word_bytes {
            16 => self.run::<_, 1>(method2, input, output, _mm_setzero_si128(), |a, b| {
                _mm_xor_si128(a, b)
            }),
            32 => self.run::<_, 1>(method2, input, output, zero, xor),
            _ => self.run::<_, 2>(method2, input, output, zero, xor),
        }
    }
}

at_full_width! {
    /// The XOR of the input, as fast as it can be read.
    fn read(input: &[u8]) -> u64 {
        let (words, rest) = input.as_chunks::<8>();
        let sum = words.iter().fold(0, |sum, &word| sum ^ u64::from_ne_bytes(word));
        rest.iter().fold(sum, |sum, &byte| sum ^ u64::from(byte))
    }
}

at_full_width! {
    /// What the caches or the memory allow any kernel: each block is read once and in order, and its
    /// result is written.
    fn move_bytes(input: &[u8], block: usize, output: &mut [u8], result: usize) -> () {
        for (block, result) in input.chunks_exact(block).zip(output.chunks_exact_mut(result)) {
            let words = block.as_chunks::<8>().0.iter();
            let sum = words.fold(0, |sum, &word| sum ^ u64::from_ne_bytes(word));
            result.as_chunks_mut().0.fill(sum.to_ne_bytes());
        }
    }
}
