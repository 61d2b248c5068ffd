//! Carry-less multiplication from integer multiplication, with no branch or address on a secret.

use super::common::{array, end_words};

pub type Vector = [u64; 2];
pub const BYTES: usize = 16;

#[inline]
pub fn zero() -> Vector {
    [0; 2]
}

#[inline]
pub fn load(bytes: &[u8], at: usize) -> Vector {
    [u64::from_le_bytes(*array(bytes, at)), u64::from_le_bytes(*array(bytes, at + 8))]
}

#[inline]
pub fn load_end(bytes: &[u8]) -> Vector {
    end_words(bytes)
}

#[inline]
pub fn load_or(bytes: &[u8], at: usize, end: Vector) -> Vector {
    if at + BYTES <= bytes.len() {
        load(bytes, at)
    } else if at < bytes.len() {
        end
    } else {
        zero()
    }
}

#[inline]
pub fn store(bytes: &mut [u8], at: usize, value: Vector) {
    bytes[at..][..BYTES].copy_from_slice(&fold(value));
}

#[inline]
pub fn pin(value: Vector) -> Vector {
    value
}

#[inline]
pub fn xor(a: Vector, b: Vector) -> Vector {
    [a[0] ^ b[0], a[1] ^ b[1]]
}

#[inline]
pub fn xor3(a: Vector, b: Vector, c: Vector) -> Vector {
    xor(xor(a, b), c)
}

#[inline]
pub fn multiply(value: Vector) -> Vector {
    product(value[0], value[1])
}

#[inline]
pub fn add_one(sum: Vector, a: Vector) -> Vector {
    xor(sum, multiply(a))
}

#[inline]
pub fn add_two(sum: Vector, a: Vector, b: Vector) -> Vector {
    xor3(multiply(a), multiply(b), sum)
}

#[inline]
pub fn shift(value: Vector, count: u32) -> Vector {
    [value[0] << count, value[1] << count]
}

#[inline]
pub fn carry(value: Vector, count: u32) -> Vector {
    [value[0] >> 1 >> (63 - count), value[1] >> 1 >> (63 - count)]
}

#[inline]
pub fn fold(value: Vector) -> [u8; 16] {
    ((u128::from(value[1]) << 64) | u128::from(value[0])).to_le_bytes()
}

#[inline]
pub fn fold_reduced(low: Vector, high: Vector) -> [u8; 16] {
    // x^128 = x^7 + x^2 + x + 1.
    let top = high[1];
    let wrapped =
        [top ^ (top << 1) ^ (top << 2) ^ (top << 7), (top >> 63) ^ (top >> 62) ^ (top >> 57)];
    fold(xor(xor(low, [0, high[0]]), wrapped))
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> Vector {
    xor(product(a[0], b[0]), product(a[1], b[1]))
}

#[inline]
pub fn multiply_low(a: Vector, b: Vector) -> Vector {
    product(a[0], b[0])
}

/// A 32-bit CPU without a carry flag, such as RISC-V, would branch inside a product of `u128`s.
#[inline(never)]
fn product(a: u64, b: u64) -> Vector {
    if usize::BITS < 64 { product_by_halves(a, b) } else { product_by_words(a, b) }
}

/// Every fourth bit.
const COMB: u64 = 0x1111_1111_1111_1111;

/// Each factor is split into four combs. A column of an integer product of two combs adds at most
/// 15 bits, since `a`'s lowest four go separately, so its carries stay between the teeth.
#[inline]
fn product_by_words(a: u64, b: u64) -> Vector {
    const WIDE_COMB: u128 = 0x1111_1111_1111_1111_1111_1111_1111_1111;
    let times = |a: u64, b: u64| u128::from(a).wrapping_mul(u128::from(b));
    let mut product = 0;
    for column in 0..4 {
        let mut sum = 0;
        for tooth in 0..4 {
            sum ^= times(a & !15 & (COMB << tooth), b & (COMB << ((4 + column - tooth) & 3)));
        }
        product ^= (sum & (WIDE_COMB << column)) ^ times(a & 15, b & (COMB << column));
    }
    load(&product.to_le_bytes(), 0)
}

/// Karatsuba's three products of 32-bit halves, whose combs have only eight teeth.
#[inline]
fn product_by_halves(a: u64, b: u64) -> Vector {
    let of_low_halves = |a: u64, b: u64| {
        let comb = |word: u64, first: u32| word & (COMB << first) & 0xffff_ffff;
        let mut product = 0;
        for column in 0..4 {
            let mut sum = 0;
            for tooth in 0..4 {
                sum ^= comb(a, tooth).wrapping_mul(comb(b, (4 + column - tooth) & 3));
            }
            product ^= sum & (COMB << column);
        }
        product
    };
    let (low, high) = (of_low_halves(a, b), of_low_halves(a >> 32, b >> 32));
    let middle = of_low_halves(a ^ (a >> 32), b ^ (b >> 32)) ^ low ^ high;
    [low ^ (middle << 32), high ^ (middle >> 32)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_products_are_the_schoolbook_one() {
        let halves = [0, 1, 0xf, 0x8000_0000, 0x9e37_79b9, 0x1111_1111, 0xffff_fff0, 0xffff_ffff];
        let words = halves.map(|high: u64| halves.map(|low| high << 32 | low));
        for &a in words.as_flattened() {
            for &b in words.as_flattened() {
                let rows = (0..64).filter(|bit| a >> bit & 1 == 1).map(|bit| u128::from(b) << bit);
                let expected = rows.fold(0, |sum, row| sum ^ row).to_le_bytes();
                assert_eq!(
                    [product_by_words(a, b), product_by_halves(a, b)].map(fold),
                    [expected; 2]
                );
            }
        }
    }
}
