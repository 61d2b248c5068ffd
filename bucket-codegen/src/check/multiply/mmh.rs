//! The definition of MMH: each pass is Σ mᵢ·xᵢ modulo 2³² + 15, and pass p starts at key element p.

use super::finish::{Column, Residues};
use super::terms::{MessageByte, Operation, Terms, Value, ZERO};
use super::{Form, Products, Sizes, Steps};
use crate::check::Checked;
use crate::check::key_table::{KeyByte, stream};
use crate::check::primitives::Lanes;
use crate::check::reader::Reader;
use bucket_core::__generator::Mmh as Parameters;

/// MMH32 keeps each pass modulo 2⁶⁴, in one sum. MMH* is exact, in a sum for each 32-bit column.
pub(in crate::check) struct Mmh {
    parameters: Parameters,
    /// The bytes of a key element, and of a pass's result.
    element: usize,
    /// For each pass, the low word of each element, and for MMH* also its fifth byte as a word. There
    /// is one more entry than passes, for the odd words of the last pass.
    keys: Vec<Vec<Vec<KeyByte>>>,
}

impl Mmh {
    pub(in crate::check) fn new(mmh: &Parameters, material: &[KeyByte]) -> Self {
        let (element, parts) =
            if mmh.star { (5, &[(0, 4), (4, 1)][..]) } else { (4, &[(0, 4)][..]) };
        let part = |start: usize, run| {
            stream(material.get(start..).unwrap_or_default(), element, 4, run, mmh.words)
        };
        let pass =
            |pass: usize| parts.iter().map(|&(at, run)| part(pass * element + at, run)).collect();
        Self { parameters: *mmh, element, keys: (0..=mmh.passes).map(pass).collect() }
    }
}

impl Products for Mmh {
    fn sizes(&self) -> Sizes {
        let Parameters { words, passes, star, .. } = self.parameters;
        Sizes {
            word_bytes: 4,
            block_bytes: 4 * words,
            unit_bytes: 4 * words,
            result_bytes: passes * self.element,
            sums: if star { 2 * passes } else { passes },
        }
    }

    /// No step needs trimming: past the end of the message the words are zero, and so are the products.
    fn forms(&self, Lanes { bytes, is_vector }: Lanes) -> Vec<Steps> {
        let stream_bytes = 4 * self.parameters.words;
        let steps = |form| Steps {
            form,
            count: stream_bytes.div_ceil(bytes),
            per_group: 1,
            group_bytes: bytes,
            key_step: bytes,
            stream_bytes,
            needs_trimming: false,
        };
        let low_words = (is_vector && !self.parameters.star).then_some(Form::LowWords);
        low_words.into_iter().chain([Form::InOrder]).map(steps).collect()
    }

    fn terms(&self, terms: &mut Terms, lanes: Lanes, steps: &Steps, start: usize) -> Vec<Value> {
        let words =
            terms.message((start..start + lanes.bytes).map(|at| at as MessageByte).collect());
        let mut sums = Vec::new();
        for (keys, next) in self.keys.iter().zip(&self.keys[1..]) {
            let key = terms.key(&keys[0]);
            if steps.form == Form::LowWords {
                // Word 2i + 1 of this pass's key is word 2i of the key that starts one element later.
                let (odd, odd_key) = (terms.unary(Operation::High, words), terms.key(&next[0]));
                let even = terms.binary(Operation::Multiply, words, key);
                let odd = terms.binary(Operation::Multiply, odd, odd_key);
                sums.push(terms.add(even, odd));
                continue;
            }
            let Some(tops) = keys.get(1) else {
                sums.push(terms.binary(Operation::UnsignedProducts, words, key));
                continue;
            };
            // A vector has a second word in the high half of each lane.
            let even = [words, key, terms.key(tops)];
            let odd =
                lanes.is_vector.then(|| even.map(|value| terms.unary(Operation::High, value)));
            let mut columns = [ZERO; 2];
            for [word, key, top] in [even].into_iter().chain(odd) {
                // m·x = low(m·x₀) + 2³²·(high(m·x₀) + m·x₁), where x₁ is 0 or 1.
                let product = terms.binary(Operation::Multiply, word, key);
                for (column, term) in [
                    (0, terms.unary(Operation::Low, product)),
                    (1, terms.unary(Operation::High, product)),
                    (1, terms.binary(Operation::Multiply, word, top)),
                ] {
                    columns[column] = terms.add(columns[column], term);
                }
            }
            sums.extend(columns);
        }
        sums
    }

    fn finish(&self, text: &mut Reader, _: &[KeyByte], blocks: usize) -> Checked {
        let results = blocks * self.parameters.passes;
        let residues = Residues { word_bits: 32, bits: 32, length: self.element };
        if self.parameters.star {
            let number = |index: usize| {
                vec![Column::Whole(2 * index), Column::Whole(2 * index + 1), Column::Empty]
            };
            residues.read(text, &(0..results).map(number).collect::<Vec<_>>())?;
        } else {
            text.expect("let (all, mut output) = (all.as_flattened(), [0; $]);", &[4 * results])?;
            for index in 0..results {
                text.expect(
                    "reduce_total(total64(all, $), $, piece_mut(&mut output, $, 4));",
                    &[index, residues.excess()?, 4 * index],
                )?;
            }
        }
        text.expect("output", &[])
    }
}
