//! The definition of NH: each pass is Σ (mᵢ + kᵢ)·(mᵢ₊ₛ + kᵢ₊ₛ), and pass p starts at key word
//! p·shift.
//!
//! The message is a sequence of runs of s words, which hold left and right factors in turn. A form
//! only decides which byte of the message goes to each byte of the first factor. Everything else
//! follows from the definition: the second factor holds that byte's partner, and each message byte
//! meets the key byte at the same offset.

use super::terms::{MessageByte, Operation, Terms, Value};
use super::{Form, Products, Sizes, Steps};
use crate::check::Checked;
use crate::check::key_table::KeyByte;
use crate::check::primitives::Lanes;
use crate::check::reader::Reader;
use bucket_core::__generator::Nh as Parameters;

pub(in crate::check) struct Nh {
    parameters: Parameters,
    /// The bytes of a word, and of a run.
    word: usize,
    run: usize,
    material: Vec<KeyByte>,
}

impl Nh {
    pub(in crate::check) fn new(nh: &Parameters, material: &[KeyByte]) -> Self {
        let word = nh.word_bits / 8;
        Self { parameters: *nh, word, run: nh.stride * word, material: material.to_vec() }
    }

    /// The offset in the block of byte `at` of the first (`side` 0) or second (`side` 1) factors,
    /// counting through the vectors of all steps.
    fn offset(&self, form: Form, side: usize, at: usize) -> usize {
        let (at, side) = match form {
            // One vector holds both factors, as the message does.
            Form::LowWords => return at,
            Form::InOrder => (at, side),
            Form::InLanes => (at / 32 * 32 + [0, 16, 8, 24][at / 8 % 4] + at % 8, side),
            Form::Crossed => {
                let vector = at / 32 * 2 + at / self.run % 2;
                return 32 * vector + ((at % 32) ^ (side * self.run));
            }
        };
        (at / self.run * 2 + side) * self.run + at % self.run
    }

    /// For each pass, the sum of the message and the key on one side.
    fn factors(
        &self,
        terms: &mut Terms,
        lanes: Lanes,
        steps: &Steps,
        start: usize,
        side: usize,
    ) -> Vec<Value> {
        let Parameters { passes, shift, big_endian, .. } = self.parameters;
        let length = steps.stream_bytes.max(lanes.bytes);
        let offsets: Vec<usize> = (0..length).map(|at| self.offset(steps.form, side, at)).collect();
        // Reversing the bytes of a word inverts the low bits of their offsets.
        let reversal = if big_endian { self.word - 1 } else { 0 };
        let byte = |offset: &usize| (start + (offset ^ reversal)) as MessageByte;
        let words = terms.message(offsets[..lanes.bytes].iter().map(byte).collect());
        let pass = |pass: usize| {
            let material = &self.material[pass * shift * self.word..];
            let key = terms.key(&gather(material, &offsets[..steps.stream_bytes]));
            // A plain integer keeps the carry, which the product then ignores.
            match lanes.is_vector {
                true => terms.binary(Operation::AddWords, words, key),
                false => terms.add(words, key),
            }
        };
        (0..passes).map(pass).collect()
    }
}

/// A plain loop, because build scripts run this unoptimised.
fn gather(material: &[KeyByte], offsets: &[usize]) -> Vec<KeyByte> {
    let (mut bytes, mut at, length) = (vec![0; offsets.len()], 0, offsets.len());
    let gathered = &mut bytes[..];
    while at < length {
        gathered[at] = material[offsets[at]];
        at += 1;
    }
    bytes
}

impl Products for Nh {
    fn sizes(&self) -> Sizes {
        let Parameters { words, passes, .. } = self.parameters;
        Sizes {
            word_bytes: self.word,
            block_bytes: words * self.word,
            unit_bytes: 2 * self.run,
            result_bytes: passes * 2 * self.word,
            sums: passes,
        }
    }

    fn forms(&self, Lanes { bytes, is_vector }: Lanes) -> Vec<Steps> {
        let (run, block_bytes) = (self.run, self.parameters.words * self.word);
        let is_possible = |form: &Form| match form {
            Form::LowWords => is_vector && self.word == 4 && run == 4,
            Form::Crossed => bytes == 32 && (run == 16 || run == 2 && block_bytes % 64 == 0),
            Form::InLanes => bytes == 32 && matches!(run, 2 | 4 | 8) && block_bytes % 64 == 0,
            // With other runs, the steps would not all have the same shape.
            Form::InOrder => run.is_multiple_of(bytes) || bytes.is_multiple_of(run),
        };
        let steps = |form: Form| {
            let vectors = if form == Form::LowWords { 1 } else { 2 };
            let stream_bytes = block_bytes / vectors;
            Steps {
                form,
                count: stream_bytes.div_ceil(bytes),
                per_group: run.div_ceil(bytes),
                group_bytes: vectors * run.max(bytes),
                key_step: bytes,
                stream_bytes,
                // A vector of several runs can extend past the message, and would add key times key.
                needs_trimming: run < bytes,
            }
        };
        let forms = [Form::LowWords, Form::Crossed, Form::InLanes, Form::InOrder];
        forms.into_iter().filter(is_possible).map(steps).collect()
    }

    fn terms(&self, terms: &mut Terms, lanes: Lanes, steps: &Steps, start: usize) -> Vec<Value> {
        let (form, signed) = (steps.form, self.parameters.signed);
        let mut first = self.factors(terms, lanes, steps, start, 0);
        if steps.needs_trimming {
            let kept = match form {
                Form::InLanes => Operation::KeptInLanes,
                Form::Crossed if self.run == 2 => Operation::KeptCrossed,
                _ => Operation::Kept,
            };
            first.iter_mut().for_each(|factor| *factor = terms.unary(kept, *factor));
        }
        let second = match form {
            Form::LowWords => {
                first.iter().map(|&both| terms.unary(Operation::High, both)).collect()
            }
            _ => self.factors(terms, lanes, steps, start, 1),
        };
        let product = match (form, signed) {
            (Form::LowWords, false) => Operation::Multiply,
            (Form::LowWords, true) => Operation::MultiplySigned,
            (_, false) => Operation::UnsignedProducts,
            (_, true) => Operation::SignedProducts,
        };
        first.into_iter().zip(second).map(|(a, b)| terms.binary(product, a, b)).collect()
    }

    fn finish(&self, text: &mut Reader, _: &[KeyByte], _: usize) -> Checked {
        text.expect("window(all.as_flattened(), 0)", &[])
    }
}
