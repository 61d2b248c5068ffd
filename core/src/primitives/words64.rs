//! Plain 64-bit words. `integers.rs` has the operations.

type Word = u64;
type Signed = i64;
pub type Vector = u128;

include!("integers.rs");

/// A 32-bit CPU without a carry flag, such as RISC-V, branches on the carries of `u128`.
const CARRIES_BY_HAND: bool = usize::BITS < 64;

#[inline]
pub fn add(a: Vector, b: Vector) -> Vector {
    if CARRIES_BY_HAND { add_by_hand(a, b) } else { a.wrapping_add(b) }
}

#[inline]
pub fn multiply(a: Vector, b: Vector) -> Vector {
    if CARRIES_BY_HAND { multiply_by_hand(a as Word, b as Word) } else { low(a) * low(b) }
}

#[inline]
pub fn multiply_signed(a: Vector, b: Vector) -> Vector {
    let (a, b) = (a as Word as Signed, b as Word as Signed);
    if CARRIES_BY_HAND {
        multiply_signed_by_hand(a, b)
    } else {
        (a as Vector).wrapping_mul(b as Vector)
    }
}

#[inline]
pub fn dot_u(sum: Vector, a: Vector, b: Vector) -> Vector {
    accumulate(sum, multiply(a, b))
}

#[inline]
pub fn dot_i(sum: Vector, a: Vector, b: Vector) -> Vector {
    accumulate(sum, multiply_signed(a, b))
}

/// `add`, with a barrier that costs no instruction. Without it, the optimiser vectorises the
/// additions of the key in unrolled code, and then has to move each word back to multiply it.
#[inline]
fn accumulate(sum: Vector, product: Vector) -> Vector {
    core::hint::black_box(());
    add(sum, product)
}

#[inline]
fn joined(top: Word, bottom: Word) -> Vector {
    (Vector::from(top) << 64) | Vector::from(bottom)
}

#[inline]
fn add_by_hand(a: Vector, b: Vector) -> Vector {
    let first = (a as Word & 0xffff_ffff) + (b as Word & 0xffff_ffff);
    let second = (a as Word >> 32) + (b as Word >> 32) + (first >> 32);
    let top = (high(a) as Word).wrapping_add(high(b) as Word).wrapping_add(second >> 32);
    joined(top, (second << 32) | (first & 0xffff_ffff))
}

#[inline]
fn multiply_by_hand(a: Word, b: Word) -> Vector {
    let (a0, a1, b0, b1) = (a & 0xffff_ffff, a >> 32, b & 0xffff_ffff, b >> 32);
    let first = a0 * b0;
    let middle = a1 * b0 + (first >> 32);
    let second = a0 * b1 + (middle & 0xffff_ffff);
    joined(a1 * b1 + (middle >> 32) + (second >> 32), (second << 32) | (first & 0xffff_ffff))
}

#[inline]
fn multiply_signed_by_hand(a: Signed, b: Signed) -> Vector {
    // Read as unsigned, a negative factor is 2^64 too large.
    let [a_sign, b_sign] = core::hint::black_box([a >> 63, b >> 63]);
    let excess = (a_sign & b).wrapping_add(b_sign & a) as Word;
    let product = multiply_by_hand(a as Word, b as Word);
    joined((high(product) as Word).wrapping_sub(excess), product as Word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carrying_by_hand_gives_the_plain_results() {
        let limbs = [0, 1, 0x7fff_ffff, 0x8000_0000, 0x9e37_79b9, 0xffff_ffff];
        let words = limbs.map(|high: u64| limbs.map(|low| high << 32 | low));
        for &a in words.as_flattened() {
            for &b in words.as_flattened() {
                assert_eq!(multiply_by_hand(a, b), u128::from(a) * u128::from(b));
                let signed = i128::from(a as i64) * i128::from(b as i64);
                assert_eq!(multiply_signed_by_hand(a as i64, b as i64), signed as u128);
                let (x, y) =
                    (u128::from(b) << 64 | u128::from(a), u128::from(a) << 64 | u128::from(b));
                assert_eq!(add_by_hand(x, y), x.wrapping_add(y));
            }
        }
    }
}
