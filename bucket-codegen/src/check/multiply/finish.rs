//! Checks the statements that turn the sums into the result.

use super::Module;
use crate::check::reader::Reader;
use crate::check::{Checked, require};

/// Reads `fn finish` as far as `all`, which must hold each sum's total in order.
pub(super) fn totals(text: &mut Reader, module: &Module) -> Checked {
    text.skip_attributes();
    if !text.eat("fn finish<F>(sums: &Sums, key: &[u8]) -> Output {") {
        text.expect("fn finish<F>(sums: &Sums, _: &[u8]) -> Output {", &[])?;
    }
    // A vector primitive takes several sums, and returns 16 bytes of totals.
    let together = if module.lanes.is_vector { 8 / module.sizes.word_bytes } else { 1 };
    for first in (0..module.sums()).step_by(together) {
        text.expect(if first == 0 { "let all = [totals" } else { ", totals" }, &[])?;
        module.expect_bits(text, 2)?;
        for sum in first..first + together {
            text.expect(if sum == first { "([" } else { "," }, &[])?;
            match sum < module.sums() {
                true => text.expect("sums[$]", &[sum])?,
                false => text.expect("zero()", &[])?,
            }
        }
        text.expect("])", &[])?;
    }
    text.expect("];", &[])
}

/// One digit, in base 2^word, of a number that is to be reduced.
pub(super) enum Column {
    Empty,
    /// A sum's total.
    Whole(usize),
    /// The low word of a sum's total.
    Low(usize),
}

/// Results modulo the first prime above 2^`bits`, each `length` bytes long. A whole residue takes
/// `bits` / 8 + 1 bytes. With one byte fewer, it is truncated to `bits` bits.
pub(super) struct Residues {
    pub(super) word_bits: usize,
    pub(super) bits: usize,
    pub(super) length: usize,
}

impl Residues {
    /// The prime is 2^`bits` plus this.
    pub(super) fn excess(&self) -> Checked<usize> {
        let primes = [(32, 15), (64, 13), (96, 61), (128, 51), (160, 7)];
        let prime = primes.iter().find(|prime| prime.0 == self.bits);
        prime.map(|prime| prime.1).ok_or("the checker knows no prime of this size")
    }

    /// Reads the statements that reduce each of `numbers` into `output`.
    pub(super) fn read(&self, text: &mut Reader, numbers: &[Vec<Column>]) -> Checked {
        let Self { word_bits, bits, length } = *self;
        text.expect(
            "let (all, mut output) = (all.as_flattened(), [0; $]);",
            &[numbers.len() * length],
        )?;
        for (index, columns) in numbers.iter().enumerate() {
            require(columns.len() == 2 * bits / word_bits + 1, "a number has the wrong length")?;
            // `reduce` takes 32-bit columns, so wider ones are split.
            let [first, next, last] = match word_bits {
                32 => ["&[", ",", "],"],
                _ => ["[split_column(", "), split_column(", ")].as_flattened(),"],
            };
            text.expect("reduce::<$>(", &[bits / 32])?;
            for (place, column) in columns.iter().enumerate() {
                text.expect(if place == 0 { first } else { next }, &[])?;
                self.column(text, column)?;
            }
            text.expect(last, &[])?;
            text.expect(
                "$, piece_mut(&mut output, $, $));",
                &[self.excess()?, index * length, length],
            )?;
        }
        Ok(())
    }

    fn column(&self, text: &mut Reader, column: &Column) -> Checked {
        let (Column::Whole(sum) | Column::Low(sum)) = *column else {
            return text.expect("$", &[0]);
        };
        text.expect("total$(all, $)", &[2 * self.word_bits, sum])?;
        match (column, self.word_bits) {
            (Column::Low(_), 32) => text.expect("& 0xffff_ffff", &[]),
            (Column::Low(_), _) => text.expect("& 0xffff_ffff_ffff_ffff", &[]),
            _ => Ok(()),
        }
    }
}
