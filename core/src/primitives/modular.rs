//! Constant-time arithmetic modulo p = 2^L + `excess`, where L is 32·`WORDS`.

use super::common::{piece, window};

/// Reduces Σ `columns[k]`·2^32k, given 2·`WORDS` + 1 columns below 2^52, the last below 2^20.
///
/// `output` is little-endian: L/8 + 1 bytes take the residue, and L/8 bytes truncate it.
#[inline]
pub fn reduce<const WORDS: usize>(columns: &[u64], excess: u8, output: &mut [u8]) {
    let excess = i64::from(excess);
    // 2^L ≡ −excess, so each fold trades L bits of height for a few.
    let mut limbs = [0; WORDS];
    let (lower, upper) = (piece(columns, 0, WORDS), piece(columns, WORDS, WORDS + 1));
    for ((limb, &lower), &upper) in limbs.iter_mut().zip(lower).zip(upper) {
        *limb = lower as i64 - excess * upper as i64;
    }
    let highest = upper.last().map_or(0, |&column| column as i64);
    let mut top = add_and_carry(&mut limbs, excess * excess * highest);
    top = add_and_carry(&mut limbs, -excess * top);
    top = add_and_carry(&mut limbs, -excess * top);
    // The value now lies in −excess..p. The barrier keeps the mask from becoming a branch.
    let negative = core::hint::black_box(top >> 63);
    top = (top & !negative) + add_and_carry(&mut limbs, excess & negative);

    let (low, high) = output.split_at_mut(4 * WORDS);
    for (bytes, limb) in low.chunks_exact_mut(4).zip(limbs) {
        bytes.copy_from_slice(&(limb as u32).to_le_bytes());
    }
    if let Some(byte) = high.first_mut() {
        *byte = top as u8;
    }
}

/// Reduces `total` modulo 2^32 + `excess`, and writes the low four bytes of the residue.
#[inline]
pub fn reduce_total(total: u64, excess: u8, output: &mut [u8]) {
    // 2^32 ≡ −excess, so the high word can be folded into the low one. The first fold also adds a
    // multiple of the prime, to stay positive. The second leaves a value between −2^17 and 2^32.
    let (excess, mask) = (u64::from(excess), 0xffff_ffff);
    let once = (total & mask) + excess * (!total >> 32) + excess * (excess + 1);
    let twice = (once & mask).wrapping_sub(excess * (once >> 32));
    // A negative value needs the prime added, and modulo 2^32 that is `excess`.
    let residue = twice.wrapping_add(excess & (twice >> 32));
    output.copy_from_slice(&(residue as u32).to_le_bytes());
}

/// Adds `addend`, brings every limb into 0..2^32, and returns the signed carry out of the top.
#[inline]
fn add_and_carry<const WORDS: usize>(limbs: &mut [i64; WORDS], addend: i64) -> i64 {
    let mut carry = addend;
    for limb in limbs {
        carry += *limb;
        *limb = carry & 0xffff_ffff;
        carry >>= 32;
    }
    carry
}

/// Total number `index` among 64-bit ones.
#[inline]
pub fn total64(totals: &[u8], index: usize) -> u64 {
    u64::from_le_bytes(window(totals, 8 * index))
}

/// Total number `index` among 128-bit ones.
#[inline]
pub fn total128(totals: &[u8], index: usize) -> u128 {
    u128::from_le_bytes(window(totals, 16 * index))
}

/// Splits a column of 64-bit words into the two 32-bit columns that `reduce` takes.
#[inline]
pub fn split_column(column: u128) -> [u64; 2] {
    [column as u64 & 0xffff_ffff, (column >> 32) as u64]
}

/// Adds two little-endian residues of L/8 + 1 bytes.
#[inline]
pub fn add_residue<const WORDS: usize>(value: &mut [u8], addend: &[u8], excess: u8) {
    let mut columns = [0; 11];
    let addend = piece(addend, 0, value.len());
    for (index, column) in columns.iter_mut().enumerate().take(WORDS + 1) {
        let word = |bytes: &[u8]| u64::from(u32::from_le_bytes(window(bytes, 4 * index)));
        *column = word(value) + word(addend);
    }
    reduce::<WORDS>(&columns, excess, value);
}

/// Adds two little-endian numbers of one length, and drops the last carry.
#[inline]
pub fn add_wrapping(value: &mut [u8], addend: &[u8]) {
    let mut carry = 0;
    for (byte, &addend) in value.iter_mut().zip(addend) {
        carry += u16::from(*byte) + u16::from(addend);
        *byte = carry as u8;
        carry >>= 8;
    }
}
