//! Square Hash's step: one element in each lane, a word at a time.

use super::Operation::{Add, High, Key, Low, Message, Multiply, Spread, Zero};
use super::multiply::STREAM_ALIGNMENT;
use super::step::StepBuilder;
use super::{Finish, KeyCopy, Step, StepFamily, Value};
use crate::isa::Isa;
use bucket_core::__generator::{Square, Variant};

/// Each key word has a 64-bit lane to itself.
const LANE_BYTES: usize = 8;

/// Where the stream of every element's word `index` starts in the table.
fn stream(square: &Square, index: usize) -> usize {
    index * (LANE_BYTES * square.elements).next_multiple_of(STREAM_ALIGNMENT)
}

fn streams(square: &Square) -> usize {
    square.element_words() + usize::from(square.has_residue_keys())
}

impl StepFamily for Square {
    fn key_copies(&self) -> Vec<KeyCopy> {
        let (word, end) = (self.word_bits / 8, self.offset_start());
        let words = (0..streams(self)).map(|index| KeyCopy {
            from: index * word..end,
            from_step: self.key_element_bytes(),
            to: stream(self, index)..stream(self, index + 1),
            to_step: LANE_BYTES,
            run: if index < self.element_words() { word } else { 1 },
        });
        let (start, run) =
            (stream(self, streams(self)), self.element_bits / 8 + usize::from(!self.truncates()));
        let offset = KeyCopy {
            from: end..end + run,
            from_step: run,
            to: start..start + run,
            to_step: run,
            run,
        };
        words.chain(self.strong.then_some(offset)).collect()
    }

    fn step(&self, isa: Option<&Isa>) -> Option<Step> {
        // No vector multiplies 64-bit words.
        if isa.is_some_and(|isa| self.word_bits == 64 || !isa.spreads || isa.specialty.is_some()) {
            return None;
        }
        let lanes = isa.map_or(1, |isa| isa.vector_bytes / LANE_BYTES);
        let mut step = StepBuilder::default();
        let (limbs, top) = add_key(self, &mut step, isa);
        let columns = square_columns(self, &mut step, &limbs, top);
        let sums = step.accumulate(&columns);
        Some(Step {
            word_bits: self.word_bits,
            load_bytes: isa.map_or(self.word_bits / 8, |isa| isa.vector_bytes),
            operations: step.operations,
            sums,
            count: self.elements.div_ceil(lanes),
            per_group: 1,
            group_bytes: lanes * self.element_bits / 8,
            key_step: lanes * LANE_BYTES,
            key_reuse: None,
            finish: Finish::Columns {
                columns: columns.len(),
                bits: self.element_bits,
                excess: self.excess(),
                drop_carries: self.drops_carries(),
                offset: self.strong.then(|| stream(self, streams(self))),
            },
        })
    }
}

/// Word `index` of each lane's element.
fn message_word(square: &Square, step: &mut StepBuilder, isa: Option<&Isa>, index: usize) -> Value {
    let Some(isa) = isa else { return step.push(Message(index * square.word_bits / 8)) };
    let (words, per_vector) = (square.element_words(), isa.vector_bytes / 4);
    let last_word = (per_vector / 2 - 1) * words + index;
    (0..=last_word / per_vector).fold(step.push(Zero), |into, vector| {
        let from = step.push(Message(vector * isa.vector_bytes));
        let first = index as i32 - (vector * per_vector) as i32;
        step.push(Spread { into, from, first, step: words as i32 })
    })
}

/// The words of message + key, and what lies above them. Multiplying ignores a word's carry bit.
fn add_key(
    square: &Square,
    step: &mut StepBuilder,
    isa: Option<&Isa>,
) -> (Vec<Value>, Option<Value>) {
    let mut limbs: Vec<Value> = Vec::new();
    for index in 0..square.element_words() {
        let (word, key) =
            (message_word(square, step, isa, index), step.push(Key(stream(square, index))));
        let mut limb = step.push(Add(word, key));
        if let Some(&below) = limbs.last() {
            let carry = step.push(High(below));
            limb = step.push(Add(limb, carry));
        }
        limbs.push(limb);
    }
    let mut top = limbs.last().filter(|_| !square.wraps()).map(|&last| step.push(High(last)));
    if square.has_residue_keys() {
        let key_top = step.push(Key(stream(square, limbs.len())));
        step.add_to(&mut top, key_top);
    }
    (limbs, top)
}

/// The square, as one unreduced column for each word.
fn square_columns(
    square: &Square,
    step: &mut StepBuilder,
    limbs: &[Value],
    top: Option<Value>,
) -> Vec<Option<Value>> {
    let words = limbs.len();
    // Where every carry is dropped, a product's high half does no harm in its low half's column.
    let exact = !matches!(square.variant, Variant::C2 | Variant::E);
    let mut columns = vec![None; 2 * words + usize::from(top.is_some())];
    let add_product =
        |step: &mut StepBuilder, columns: &mut [Option<Value>], i: usize, j: usize| {
            let product = step.push(Multiply(limbs[i], limbs[j]));
            let low = if exact { step.push(Low(product)) } else { product };
            step.add_to(&mut columns[i + j], low);
            let high = step.push(High(product));
            step.add_to(&mut columns[i + j + 1], high);
        };

    // The paper's saving: products of two different words are taken once, then doubled.
    for i in 0..words {
        (i + 1..words).for_each(|j| add_product(step, &mut columns, i, j));
        if let Some(top) = top {
            let product = step.push(Multiply(top, limbs[i]));
            step.add_to(&mut columns[words + i], product);
        }
    }
    for column in columns.iter_mut().flatten() {
        *column = step.push(Add(*column, *column));
    }
    (0..words).for_each(|i| add_product(step, &mut columns, i, i));
    if let Some(top) = top {
        columns[2 * words] = Some(step.push(Multiply(top, top)));
    }

    if square.variant == Variant::C {
        for index in 0..2 * words {
            if let Some(column) = columns[index] {
                let carry = step.push(High(column));
                step.add_to(&mut columns[index + 1], carry);
            }
        }
    }
    columns
}
