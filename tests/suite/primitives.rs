//! Each primitive against a plain model on bytes. The generator's check trusts them.
#![allow(unsafe_code, reason = "vector primitives need their CPU feature")]

use bucket_core::__internal::primitives::{common, modular};
use bucket_reference::{little_endian, stream::test_data};
use num_bigint::BigUint;

/// Random bytes, and bytes drawn from those at which signs and carries change.
fn samples(length: usize) -> impl Iterator<Item = [Vec<u8>; 3]> {
    let sample = move |seed: u64| {
        let edges: &[u8] = [&[][..], &[0, 0xff], &[0, 0x80], &[0xff], &[0x7f, 0xff, 0x80, 1]]
            [seed as usize / 3 % 5];
        let edge =
            |byte: u8| edges.get(usize::from(byte) % edges.len().max(1)).map_or(byte, |edge| *edge);
        test_data(seed, length).into_iter().map(edge).collect()
    };
    (0..100).map(move |round| [0, 1, 2].map(|index| sample(3 * round + index)))
}

fn padded(bytes: &[u8], length: usize) -> Vec<u8> {
    bytes.iter().copied().chain([0].into_iter().cycle()).take(length).collect()
}

#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod vectors {
    use super::{padded, samples};
    use bucket_core::Backend;

    fn words(bytes: &[u8], size: usize) -> impl Iterator<Item = u64> {
        bytes.chunks(size).map(|word| word.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    fn lanewise(a: &[u8], b: &[u8], size: usize, lane: fn(u64, u64) -> u64) -> Vec<u8> {
        let lanes = words(a, size).zip(words(b, size));
        lanes.flat_map(|(a, b)| lane(a, b).to_le_bytes()[..size].to_vec()).collect()
    }

    fn total(bytes: &[u8], size: usize) -> Vec<u8> {
        words(bytes, size).fold(0, u64::wrapping_add).to_le_bytes()[..size].to_vec()
    }

    /// The total of `sum`'s double words and of all the products.
    fn dot(sum: &[u8], a: &[u8], b: &[u8], size: usize, value: fn(u64) -> u64) -> Vec<u8> {
        let products =
            words(a, size).zip(words(b, size)).map(|(a, b)| value(a).wrapping_mul(value(b)));
        let all = words(sum, 2 * size).chain(products).fold(0, u64::wrapping_add);
        all.to_le_bytes()[..2 * size].to_vec()
    }

    fn swapped(bytes: &[u8], size: usize) -> Vec<u8> {
        bytes.chunks(size).flat_map(|word| word.iter().rev().copied()).collect()
    }

    fn unzipped(a: &[u8], b: &[u8], run: usize, side: usize) -> Vec<u8> {
        [a, b].concat().chunks(run).skip(side).step_by(2).flatten().copied().collect()
    }

    fn exchanged(a: &[u8], b: &[u8], run: usize, side: usize) -> Vec<u8> {
        a.chunks(run)
            .zip(b.chunks(run))
            .skip(side)
            .step_by(2)
            .flat_map(|(a, b)| [a, b].concat())
            .collect()
    }

    /// A test of one instruction set. Each extra is a primitive that not all of them have.
    macro_rules! instruction_set {
        ($module:ident, $backend:ident $(, $extra:ident)*) => {
            #[test]
            fn $module() {
                use bucket_core::__internal::primitives::$module::*;
                // `back_ends_are_reported` says which are skipped.
                if !Backend::$backend.is_available() {
                    return;
                }
                // SAFETY: the CPU has this back end.
                unsafe {
                    let bytes = |vector| {
                        let mut bytes = vec![0xa5; BYTES + 2];
                        store(&mut bytes, 1, vector);
                        assert_eq!([bytes[0], bytes[BYTES + 1]], [0xa5; 2]);
                        bytes[1..=BYTES].to_vec()
                    };
                    assert_eq!(bytes(zero()), [0; BYTES]);
                    for [a, b, c] in samples(BYTES) {
                        let both = [&a[..], &b[..]].concat();
                        let (x, y, z) = (load(&a, 0), load(&b, 0), load(&c, 0));
                        for at in 0..=BYTES {
                            assert_eq!(bytes(load(&both, at)), both[at..][..BYTES]);
                            assert_eq!(bytes(load_partial(&a, at)), padded(&a[at..], BYTES));
                            assert_eq!(bytes(load_partial(&both, at)), both[at..][..BYTES]);
                            assert_eq!(bytes(load_partial(&a, BYTES + at)), [0; BYTES]);
                            assert_eq!(bytes(keep(x, at)), padded(&a[..at], BYTES));
                            assert_eq!(bytes(keep(x, BYTES + 9 * at)), a);
                        }
                        assert_eq!(bytes(xor(x, y)), lanewise(&a, &b, 8, |a, b| a ^ b));
                        assert_eq!(bytes(add16(x, y)), lanewise(&a, &b, 2, u64::wrapping_add));
                        assert_eq!(bytes(add32(x, y)), lanewise(&a, &b, 4, u64::wrapping_add));
                        assert_eq!(bytes(add64(x, y)), lanewise(&a, &b, 8, u64::wrapping_add));
                        assert_eq!([bytes(swap16(x)), bytes(swap32(x))], [swapped(&a, 2), swapped(&a, 4)]);
                        assert_eq!(bytes(low(x)), lanewise(&a, &b, 8, |a, _| a % (1 << 32)));
                        assert_eq!(bytes(high(x)), lanewise(&a, &b, 8, |a, _| a >> 32));
                        let product = |a, b| a % (1 << 32) * (b % (1 << 32));
                        assert_eq!(bytes(multiply(x, y)), lanewise(&a, &b, 8, product));
                        for run in (1..BYTES.ilog2()).map(|log| 1 << log) {
                            let pair = |(first, second)| [bytes(first), bytes(second)];
                            assert_eq!(pair(unzip(x, y, run)), [0, 1].map(|side| unzipped(&a, &b, run, side)));
                            if run >= 4 {
                                assert_eq!(pair(exchange(x, y, run)), [0, 1].map(|side| exchanged(&a, &b, run, side)));
                            }
                        }
                        assert_eq!(total(&bytes(dot_u16(z, x, y)), 4), dot(&c, &a, &b, 2, |word| word));
                        assert_eq!(total(&bytes(dot_u32(z, x, y)), 8), dot(&c, &a, &b, 4, |word| word));
                        assert_eq!(total(&bytes(dot_i16(z, x, y)), 4), dot(&c, &a, &b, 2, |word| word as i16 as u64));
                        assert_eq!(total(&bytes(dot_i32(z, x, y)), 8), dot(&c, &a, &b, 4, |word| word as i32 as u64));
                        let totals = [&a, &b, &c, &swapped(&a, 4)].map(|bytes| total(bytes, 4));
                        assert_eq!(totals32([x, y, z, swap32(x)])[..], totals.concat());
                        assert_eq!(totals64([x, y])[..], [total(&a, 8), total(&b, 8)].concat());
                        $(extra!($extra, bytes, a, b, c);)*
                    }
                }
            }
        };
    }

    #[cfg(target_arch = "x86_64")]
    macro_rules! extra {
        (load_afresh, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            assert_eq!($bytes(load_afresh(&[&$b[..3], &$a[..]].concat(), 3)), $a)
        };
        (dot_low_u32, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            let products = lanewise(&$a, &$b, 8, |a, b| a % (1 << 32) * (b % (1 << 32)));
            let sum = $bytes(dot_low_u32(load(&$c, 0), load(&$a, 0), load(&$b, 0)));
            assert_eq!(sum, lanewise(&$c, &products, 8, u64::wrapping_add));
        };
        (dot_low_i32, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            let products = lanewise(&$a, &$b, 8, |a, b| (a as i32 as i64 * b as i32 as i64) as u64);
            let sum = $bytes(dot_low_i32(load(&$c, 0), load(&$a, 0), load(&$b, 0)));
            assert_eq!(sum, lanewise(&$c, &products, 8, u64::wrapping_add));
        };
        (lanes, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            let (x, y) = (load(&$a, 0), load(&$b, 0));
            assert_eq!($bytes(blend_halves(x, y)), [&$a[..16], &$b[16..]].concat());
            assert_eq!($bytes(middle_halves(x, y)), [&$a[16..], &$b[..16]].concat());
            for run in [2, 4, 8] {
                let lane = |side, at: usize| unzipped(&$a[at..][..16], &$b[at..][..16], run, side);
                let (even, odd) = unzip_lanes(x, y, run);
                let expected = [0, 1].map(|side| [lane(side, 0), lane(side, 16)].concat());
                assert_eq!([$bytes(even), $bytes(odd)], expected);
            }
            let crossed = |a: &[u8], b: &[u8], [i, j]: [usize; 2]| -> Vec<u8> {
                a.chunks(4)
                    .zip(b.chunks(4))
                    .flat_map(|(a, b)| [a[i], a[i + 1], b[j], b[j + 1]])
                    .collect()
            };
            let (factors, partners) = unzip_crossed(x, y, 2);
            assert_eq!($bytes(factors), crossed(&$a, &$b, [0, 2]));
            assert_eq!($bytes(partners), crossed(&$a, &$b, [2, 0]));
            for count in (0..40).step_by(2) {
                let kept = padded(&[&$a[..], &$b[..]].concat()[..2 * count.min(32)], 64);
                assert_eq!(
                    $bytes(keep_crossed(factors, count)),
                    crossed(&kept, &kept[32..], [0, 2])
                );
            }
            let reordered = |bytes: &[u8]| [0, 16, 8, 24].map(|at| &bytes[at..][..8]).concat();
            for count in 0..40 {
                let kept = padded(&reordered(&$a)[..count.min(32)], 32);
                assert_eq!($bytes(keep_lanes(x, count)), reordered(&kept));
            }
        };
        (spread, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            for (first, step) in (-40..17).zip((1..=5).cycle().skip(usize::from($c[0]))) {
                let mut expected = $a.clone();
                for (lane, bytes) in expected.chunks_mut(8).enumerate() {
                    let word = usize::try_from(first + lane as i32 * step).ok();
                    if let Some(word) = word.and_then(|word| $b.chunks(4).nth(word)) {
                        bytes[..4].copy_from_slice(word);
                    }
                }
                assert_eq!($bytes(spread(load(&$a, 0), load(&$b, 0), first, step)), expected);
            }
        };
        (dot_i16_vnni, $bytes:ident, $a:ident, $b:ident, $c:ident) => {
            if Backend::Avx512Vnni.is_available() {
                let sum = $bytes(dot_i16_vnni(load(&$c, 0), load(&$a, 0), load(&$b, 0)));
                assert_eq!(total(&sum, 4), dot(&$c, &$a, &$b, 2, |word| word as i16 as u64));
            }
        };
    }

    #[cfg(target_arch = "x86_64")]
    instruction_set!(sse2, Sse2, load_afresh, dot_low_u32);
    #[cfg(target_arch = "x86_64")]
    instruction_set!(avx2, Avx2, load_afresh, spread, dot_low_u32, dot_low_i32, lanes);
    #[cfg(target_arch = "x86_64")]
    instruction_set!(avx512, Avx512, spread, dot_i16_vnni, dot_low_u32, dot_low_i32);
    #[cfg(target_arch = "aarch64")]
    instruction_set!(neon, Neon);
    #[cfg(target_arch = "wasm32")]
    instruction_set!(simd128, Simd128);
}

/// A test of the plain integers of so many bits.
macro_rules! integers {
    ($module:ident, $bits:literal) => {
        #[test]
        fn $module() {
            use bucket_core::__internal::primitives::$module::*;
            let (size, word) = ($bits / 8, BigUint::from(1u8) << $bits);
            let double = &word * &word;
            // A negative word, modulo a double's range.
            let signed = |value: &BigUint| {
                value % &word + (&double - &word) * u8::from(value.bit($bits - 1))
            };
            for data in samples(2 * size) {
                let [x, y, z] = data
                    .each_ref()
                    .map(|bytes| Vector::from_le_bytes(bytes[..].try_into().unwrap()));
                let [a, b, c] = data.each_ref().map(|bytes| BigUint::from_bytes_le(bytes));
                let product = &a % &word * (&b % &word);
                for (found, wanted) in [
                    (zero(), BigUint::ZERO),
                    (load(&data[0], 1), (&a >> 8) % &word),
                    (load_partial(&data[0], 0), &a % &word),
                    (load_partial(&data[0], 2 * size - 1), &a >> (2 * $bits - 8)),
                    (load_partial(&data[0], 2 * size + 1), BigUint::ZERO),
                    (add(x, y), &a + &b),
                    (swap(x), BigUint::from_bytes_be(&data[0][..size])),
                    (low(x), &a % &word),
                    (high(x), &a / &word),
                    (dot_u(z, x, y), &c + &product),
                    (dot_i(z, x, y), &c + signed(&a) * signed(&b)),
                    (multiply(x, y), product),
                ] {
                    assert_eq!(BigUint::from(found), wanted % &double);
                }
                assert_eq!(totals([x])[..], data[0]);
            }
        }
    };
}

integers!(words16, 16);
integers!(words32, 32);
integers!(words64, 64);

#[test]
fn windows_and_copies() {
    let data = test_data(1, 23);
    assert_eq!([common::piece(&data, 3, 5), common::after(&data, 20)], [&data[3..8], &data[20..]]);
    assert_eq!(common::piece_mut(&mut data.clone(), 3, 5), &data[3..8]);
    assert_eq!([common::opaque(&data), common::after(&data, 24)], [&data[..], &[]]);
    assert_eq!(
        [3, 18, 19].map(|at| common::within(&data, at, 5)),
        [&data[3..8], &data[18..], &data[18..]]
    );
    assert_eq!(common::array::<5>(&data, 3), &data[3..8]);
    let totals = test_data(2, 32);
    assert_eq!(modular::total64(&totals, 3).to_le_bytes(), totals[24..]);
    assert_eq!(modular::total128(&totals, 1).to_le_bytes(), totals[16..]);
    for at in 0..30 {
        assert_eq!(
            common::window::<8>(&data, at)[..],
            padded(data.get(at..).unwrap_or_default(), 8)
        );
    }
    for (from_step, to_step, run) in [(5, 4, 4), (5, 4, 1), (8, 4, 4), (4, 8, 4), (23, 23, 23)] {
        for room in 0..50 {
            let mut copy = vec![0xa5; room];
            common::copy_runs(&data, from_step, &mut copy, to_step, run);
            let source = |at: usize| {
                data.get(at / to_step * from_step + at % to_step).filter(|_| at % to_step < run)
            };
            assert_eq!(
                copy,
                (0..room).map(|at| source(at).map_or(0xa5, |byte| *byte)).collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn gathering_runs() {
    let (data, offsets) = (test_data(1, 23), [6, 0, 4]);
    let mut gathered = [0xa5; 24];
    common::gather_runs::<2>(&data, 8, &mut gathered, &offsets);
    let source = |at: usize| data.get(at / 6 * 8 + offsets[at / 2 % 3] + at % 2).copied();
    assert_eq!(gathered, std::array::from_fn(|at| source(at).unwrap_or(0)));
}

#[test]
fn reducing_a_total() {
    let prime = (1u64 << 32) + 15;
    // Around 0, 2^32 and the prime, plus multiples of the prime that make each fold large or small.
    let residues = (0..260).chain((1 << 32) - 260..prime);
    let multiples = [0, 1, 2, 0x1111_1110, 0x1111_1111, 1 << 31, u64::MAX / prime - 1];
    let edges = residues.flat_map(|residue| multiples.map(|times| times * prime + residue));
    let others = samples(8).flatten().map(|bytes| u64::from_le_bytes(bytes.try_into().unwrap()));
    for total in edges.chain(others) {
        let mut output = [0xa5; 4];
        modular::reduce_total(total, 15, &mut output);
        assert_eq!(u32::from_le_bytes(output), (total % prime) as u32, "{total}");
    }
}

fn residues<const WORDS: usize>(excess: u8) {
    let (power, bytes) = (BigUint::from(1u8) << (32 * WORDS), 4 * WORDS);
    let prime = &power + excess;
    let reduces = |columns: &[u64]| {
        let value =
            columns.iter().rfold(BigUint::ZERO, |sum, &column| (sum << 32) + column) % &prime;
        for (length, value) in [(bytes, &value % &power), (bytes + 1, value)] {
            let mut output = vec![0xa5; length];
            modular::reduce::<WORDS>(columns, excess, &mut output);
            assert_eq!(output, little_endian(&value, length));
        }
    };
    // Around 2^L and the prime, where the last correction decides.
    let near: Vec<BigUint> = (0..u32::from(excess) + 6).map(|step| &power + step - 3u8).collect();
    for value in near.iter().flat_map(|value| [value.clone(), value * value, value * &prime]) {
        let digits = value.iter_u32_digits().map(u64::from).chain([0; 11]);
        reduces(&digits.take(2 * WORDS + 1).collect::<Vec<_>>());
    }
    for ([a, b, c], edge) in samples(88).zip(near.iter().cycle()) {
        let mut columns: Vec<u64> =
            a.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word) >> 12).collect();
        columns[2 * WORDS] >>= 32;
        reduces(&columns[..=2 * WORDS]);

        let [left, right] = [&b, &c].map(|data| BigUint::from_bytes_le(&data[..bytes]));
        for right in [right, edge % &prime, (edge + &prime - &left) % &prime] {
            let mut sum = little_endian(&left, bytes + 1);
            modular::add_residue::<WORDS>(&mut sum, &little_endian(&right, bytes + 1), excess);
            assert_eq!(sum, little_endian(&((&left + &right) % &prime), bytes + 1));
            let mut sum = little_endian(&left, bytes);
            modular::add_wrapping(&mut sum, &little_endian(&right, bytes + 1));
            assert_eq!(sum, little_endian(&((&left + &right) % &power), bytes));
        }
        let column = u128::from_le_bytes(*a.first_chunk().unwrap()) >> 44;
        let [low, high] = modular::split_column(column);
        assert_eq!([u128::from(low), u128::from(high)], [column % (1 << 32), column >> 32]);
    }
}

#[test]
fn arithmetic_modulo_each_prime() {
    residues::<1>(15);
    residues::<2>(13);
    residues::<3>(61);
    residues::<4>(51);
    residues::<5>(7);
}

mod carryless {
    use super::{padded, samples};
    use crate::guarded::against_each_guard;
    use bucket_core::__generator::Features;
    use bucket_core::__support::Supported;
    use bucket_reference::clnh::FULL;

    fn lanes(bytes: &[u8]) -> Vec<u128> {
        bytes.as_chunks().0.iter().map(|lane| u128::from_le_bytes(*lane)).collect()
    }

    /// Each word's product with x^`count`, and of that the half from bit `from` on.
    fn shifted(lane: u128, count: u32, from: u32) -> u128 {
        let half = |word: u128| (word << count >> from) % (1 << 64);
        half(lane % (1 << 64)) | half(lane >> 64) << 64
    }

    /// A test of one multiplier. Each extra is a primitive that not all of them have.
    macro_rules! multiplier {
        ($module:ident, [$($needs:ident)*] $(, $extra:ident)*) => {
            #[test]
            #[allow(unused_unsafe, reason = "the portable code needs no feature")]
            fn $module() {
                use bucket_core::__internal::primitives::$module::*;
                // `multipliers_are_reported` says which are skipped.
                if !Supported::detect().has(Features::NONE$(.with(Features::$needs))*) {
                    return;
                }
                // SAFETY: the CPU has these features.
                unsafe {
                    let read = |vector| {
                        let mut bytes = vec![0; BYTES + 1];
                        store(&mut bytes, 1, vector);
                        lanes(&bytes[1..])
                    };
                    for [a, b, c] in samples(BYTES) {
                        let (x, y, z) = (load(&a, 0), load(&b, 0), load(&c, 0));
                        let all = [&a, &b, &c].map(|bytes| lanes(bytes));
                        let each = |lane: &dyn Fn(u128, u128, u128) -> u128| -> Vec<u128> {
                            (0..BYTES / 16).map(|at| lane(all[0][at], all[1][at], all[2][at])).collect()
                        };
                        let total = |lanes: Vec<u128>| lanes.into_iter().fold(0, |sum, lane| sum ^ lane).to_le_bytes();
                        assert_eq!(read(xor(x, zero())), all[0]);
                        assert_eq!(read(xor3(x, y, z)), each(&|a, b, c| a ^ b ^ c));
                        assert_eq!(read(add_one(z, x)), each(&|a, _, c| c ^ FULL.h(a)));
                        assert_eq!(read(add_two(z, x, y)), each(&|a, b, c| c ^ FULL.h(a) ^ FULL.h(b)));
                        for count in 0..64 {
                            assert_eq!(read(shift(x, count)), each(&|a, _, _| shifted(a, count, 0)));
                            assert_eq!(read(carry(x, count)), each(&|a, _, _| shifted(a, count, 64)));
                        }
                        assert_eq!(fold(x), total(each(&|a, _, _| a)));
                        assert_eq!(fold_reduced(x, y), total(each(&|a, b, _| a ^ FULL.product(b, 1 << 64))));
                        $(extra!($extra, read, each, a, x, y, z);)*
                    }
                    let [data, ..] = samples(2 * BYTES).next().unwrap();
                    for length in 0..=data.len() {
                        against_each_guard(&data[..length], |bytes| {
                            let found = [0, BYTES].map(|at| read(load_or(bytes, at, load_end(bytes))));
                            assert_eq!(found.concat(), lanes(&padded(bytes, 2 * BYTES)));
                        });
                    }
                }
            }
        };
    }

    macro_rules! extra {
        (dot, $read:ident, $each:ident, $a:ident, $x:ident, $y:ident, $z:ident) => {
            let products = |a: u128, b: u128, _| {
                FULL.product(a % (1 << 64), b % (1 << 64)) ^ FULL.product(a >> 64, b >> 64)
            };
            assert_eq!($read(dot($x, $y)), $each(&products));
        };
    }

    multiplier!(clmul_portable, [], dot);
    #[cfg(target_arch = "x86_64")]
    multiplier!(clmul128, [SSE2 PCLMUL], dot);
    #[cfg(target_arch = "x86_64")]
    multiplier!(clmul256, [AVX2 PCLMUL VPCLMUL]);
    #[cfg(target_arch = "x86_64")]
    multiplier!(clmul512, [AVX512 PCLMUL VPCLMUL]);
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    multiplier!(pmull, [NEON PMULL], dot);
}
