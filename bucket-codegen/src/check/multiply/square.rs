//! The definition of Square Hash: Σ (mᵢ + xᵢ)² modulo a prime.
//!
//! The square is expanded into the products of all pairs of words, and each product is assigned to
//! the column of its weight. The variants differ in which carries they drop.

use super::finish::{Column, Residues};
use super::terms::{MessageByte, NO_BYTE, Operation, Terms, Value, ZERO};
use super::{Form, Products, Sizes, Steps};
use crate::check::key_table::{KeyByte, stream};
use crate::check::primitives::Lanes;
use crate::check::reader::Reader;
use crate::check::{Checked, require};
use bucket_core::__generator::{Square as Parameters, Variant};

/// A vector has an element in each lane of this many bytes, and the key has a word in each.
const LANE: usize = 8;
const MAX_LANES: usize = 8;

/// Where the carries between the words of a square and of the sum are dropped.
#[derive(Clone, Copy, PartialEq)]
enum Dropped {
    Nowhere,
    /// The variant `c`: the carries are dropped when the squares are added up.
    BetweenSquares,
    /// The variants `c2` and `e`: they are dropped within each square too.
    Everywhere,
}

/// Each running sum is one column. None can overflow, because a block has at most 2¹⁵ elements, and
/// each adds at most 14 single words to a column.
pub(in crate::check) struct Square {
    parameters: Parameters,
    /// The bytes of a word, and the words of an element.
    word: usize,
    words: usize,
    /// Whether mᵢ + xᵢ is taken modulo 2^L.
    wraps: bool,
    dropped: Dropped,
    result_bytes: usize,
    /// For each j, word j of every key element. If the elements are residues, one more stream holds
    /// the byte above their words.
    keys: Vec<Vec<KeyByte>>,
    offset: Vec<KeyByte>,
}

impl Square {
    pub(in crate::check) fn new(square: &Parameters, material: &[KeyByte]) -> Self {
        let (has_residues, wraps, dropped, is_cut) = match square.variant {
            Variant::Star => (true, false, Dropped::Nowhere, false),
            Variant::Asm => (true, false, Dropped::Nowhere, true),
            Variant::Asm2 => (false, true, Dropped::Nowhere, false),
            Variant::C => (true, false, Dropped::BetweenSquares, false),
            Variant::C2 => (false, false, Dropped::Everywhere, false),
            Variant::E => (false, true, Dropped::Everywhere, true),
        };
        let (word, bytes) = (square.word_bits / 8, square.element_bits / 8);
        let key_bytes = bytes + usize::from(has_residues);
        let (elements, offset) = material.split_at(square.elements * key_bytes);
        // Lanes past the message's end must square zero, so the key must be zero there too.
        let lanes = square.elements.next_multiple_of(MAX_LANES);
        let key =
            |at: usize| stream(&elements[at..], key_bytes, LANE, word.min(key_bytes - at), lanes);
        Self {
            parameters: *square,
            word,
            words: bytes / word,
            wraps,
            dropped,
            result_bytes: bytes + usize::from(!is_cut),
            keys: (0..key_bytes).step_by(word).map(key).collect(),
            offset: offset.to_vec(),
        }
    }

    /// The words of mᵢ + xᵢ, each in the low half of its lane. Unless the sum wraps, the last value is
    /// the part above those words.
    fn sum(&self, terms: &mut Terms, lanes: usize, stream_bytes: usize) -> Vec<Value> {
        let (mut words, mut carry) = (Vec::new(), ZERO);
        for index in 0..self.words {
            let byte = |at: usize| match at % LANE {
                byte if byte < self.word => {
                    ((at / LANE * self.words + index) * self.word + byte) as MessageByte
                }
                _ => NO_BYTE,
            };
            let message = terms.message((0..lanes * LANE).map(byte).collect());
            let key = terms.key(&self.keys[index][..stream_bytes]);
            let word = [message, key].into_iter().fold(carry, |sum, term| terms.add(sum, term));
            carry = terms.unary(Operation::High, word);
            words.push(word);
        }
        if !self.wraps {
            let key = self.keys.get(self.words).map_or(ZERO, |top| terms.key(&top[..stream_bytes]));
            words.push(terms.add(carry, key));
        }
        words
    }
}

fn elements_per_step(lanes: Lanes) -> usize {
    if lanes.is_vector { lanes.bytes / LANE } else { 1 }
}

impl Products for Square {
    fn sizes(&self) -> Sizes {
        let block_bytes = self.parameters.elements * self.words * self.word;
        Sizes {
            word_bytes: self.word,
            block_bytes,
            unit_bytes: block_bytes,
            result_bytes: self.result_bytes,
            sums: 2 * self.words + usize::from(!self.wraps),
        }
    }

    fn forms(&self, lanes: Lanes) -> Vec<Steps> {
        let elements = elements_per_step(lanes);
        let count = self.parameters.elements.div_ceil(elements);
        vec![Steps {
            form: Form::InOrder,
            count,
            per_group: 1,
            group_bytes: elements * self.words * self.word,
            key_step: elements * LANE,
            stream_bytes: count * elements * LANE,
            needs_trimming: false,
        }]
    }

    fn terms(&self, terms: &mut Terms, lanes: Lanes, steps: &Steps, _: usize) -> Vec<Value> {
        let words = self.sum(terms, elements_per_step(lanes), steps.stream_bytes);
        let mut columns = vec![ZERO; self.sizes().sums];
        for i in 0..words.len() {
            for j in 0..words.len() {
                let product = terms.binary(Operation::Multiply, words[i], words[j]);
                // The part above the words is at most 2, so its products are small enough to add
                // whole. In `c2` it is at most 1, so they have no high half to drop.
                let is_split = i < self.words && j < self.words;
                // In `c2` only the low word of a column counts, so a product's high half may stay.
                let is_cut = is_split && self.dropped != Dropped::Everywhere;
                let low = if is_cut { terms.unary(Operation::Low, product) } else { product };
                columns[i + j] = terms.add(columns[i + j], low);
                if is_split {
                    let high = terms.unary(Operation::High, product);
                    columns[i + j + 1] = terms.add(columns[i + j + 1], high);
                }
            }
        }
        // The variant `c` adds the words of the true square, so it first propagates the carries
        // within that square.
        if self.dropped == Dropped::BetweenSquares {
            for index in 1..columns.len() {
                let carry = terms.unary(Operation::High, columns[index - 1]);
                columns[index] = terms.add(columns[index], carry);
            }
        }
        columns
    }

    fn finish(&self, text: &mut Reader, table: &[KeyByte], blocks: usize) -> Checked {
        require(blocks == 1, "Square Hash has no batches")?;
        let Parameters { word_bits, element_bits: bits, strong, .. } = self.parameters;
        let residues = Residues { word_bits, bits, length: self.result_bytes };
        let below = if self.dropped == Dropped::Nowhere { Column::Whole } else { Column::Low };
        let top = if self.wraps { Column::Empty } else { Column::Whole(2 * self.words) };
        residues.read(text, &[(0..2 * self.words).map(below).chain([top]).collect()])?;
        if strong {
            let at = if self.result_bytes == bits / 8 {
                text.read::<1>("add_wrapping(&mut output, after(key, $));")?[0]
            } else {
                text.expect("add_residue::<$>(&mut output,", &[bits / 32])?;
                let [at] = text.read("after(key, $),")?;
                text.expect("$);", &[residues.excess()?]).map(|()| at)?
            };
            let is_offset = table.get(at..at + self.result_bytes) == Some(&self.offset);
            require(is_offset, "the wrong bytes of the key are added to the result")?;
        }
        text.expect("output", &[])
    }
}
