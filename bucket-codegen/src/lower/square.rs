//! Square Hash's steps.
//!
//! Square Hash is Σ (mᵢ + xᵢ)² modulo a prime, where mᵢ is a message element of one or more words
//! and xᵢ is a key element. A step handles one element in each 64-bit lane of a vector. It adds the
//! key word by word, with carries, squares the sum by schoolbook multiplication, and adds each
//! column of the square to its own running sum. The reduction waits until the end of the block. So
//! do the carries between columns, except that variant `C` propagates those within each square.

use super::Operation::{Add, High, Low, Message, Multiply, Spread, Zero};
use super::stream::Pattern;
use super::{Finish, Step, StepBuilder, Stream, Value, Width};
use bucket_core::__generator::{Square, Variant};

/// Each word of the key is stored in a 64-bit lane of its own.
const LANE_BYTES: usize = 8;

/// A step for each width. No vector instruction multiplies 64-bit words, so those use integers.
pub(super) fn steps(square: &Square) -> Vec<Step> {
    let is_possible = |&width: &Width| width == Width::Integer || square.word_bits < 64;
    Width::ALL.into_iter().filter(is_possible).map(|width| step(square, width)).collect()
}

fn step(square: &Square, width: Width) -> Step {
    let lanes = if let Width::Vector(bytes) = width { bytes / LANE_BYTES } else { 1 };
    let mut step = StepBuilder::default();
    let (limbs, top) = add_key(square, &mut step, width);
    let columns = square_columns(square, &mut step, &limbs, top);
    let sums = step.accumulate(&columns);
    let finish = Finish::Columns {
        columns: columns.len(),
        bits: square.element_bits,
        excess: square.excess(),
        drop_carries: square.drops_carries(),
        offset: square.strong.then(|| step.stream(offset_stream(square))),
    };
    Step {
        word_bits: square.word_bits,
        width,
        operations: step.operations,
        streams: step.streams,
        sums,
        count: square.elements.div_ceil(lanes),
        per_group: 1,
        group_bytes: lanes * square.element_bits / 8,
        key_step: lanes * LANE_BYTES,
        key_reuse: None,
        finish,
    }
}

/// The stream that holds word `index` of every key element. If key elements range over all residues
/// modulo the prime, each has an extra top byte, which `index == element_words()` selects.
fn word_stream(square: &Square, index: usize) -> Stream {
    let word = square.word_bits / 8;
    let run = if index < square.element_words() { word } else { 1 };
    Pattern::strided(square.key_element_bytes(), run, LANE_BYTES, square.offset_start())
        .stream(index * word, LANE_BYTES * square.elements)
}

/// The offset that a strongly universal hash adds to its result.
fn offset_stream(square: &Square) -> Stream {
    let start = square.offset_start();
    let bytes = square.element_bits / 8 + usize::from(!square.truncates());
    Pattern::strided(bytes, bytes, bytes, start + bytes).stream(start, bytes)
}

/// Word `index` of each lane's element.
fn message_word(square: &Square, step: &mut StepBuilder, width: Width, index: usize) -> Value {
    let Width::Vector(bytes) = width else {
        return step.push(Message(index * square.word_bits / 8));
    };
    let (words, per_vector) = (square.element_words(), bytes / 4);
    let last_word = (per_vector / 2 - 1) * words + index;
    (0..=last_word / per_vector).fold(step.push(Zero), |into, vector| {
        let from = step.push(Message(vector * bytes));
        let first = index as i32 - (vector * per_vector) as i32;
        step.push(Spread { into, from, first, step: words as i32 })
    })
}

/// Adds the key element to the message element. Returns the words of the sum, and its overflow
/// above the top word (`None` if the variant drops the overflow). Each word keeps its carry in the
/// high half of its double word, which `Multiply` ignores.
fn add_key(square: &Square, step: &mut StepBuilder, width: Width) -> (Vec<Value>, Option<Value>) {
    let mut limbs: Vec<Value> = Vec::new();
    for index in 0..square.element_words() {
        let word = message_word(square, step, width, index);
        let key = step.key(word_stream(square, index));
        let mut limb = step.push(Add(word, key));
        if let Some(&below) = limbs.last() {
            let carry = step.push(High(below));
            limb = step.push(Add(limb, carry));
        }
        limbs.push(limb);
    }
    let mut top = limbs.last().filter(|_| !square.wraps()).map(|&last| step.push(High(last)));
    if square.has_residue_keys() {
        let key_top = step.key(word_stream(square, limbs.len()));
        step.add_to(&mut top, key_top);
    }
    (limbs, top)
}

/// The square of `limbs` and `top` by schoolbook multiplication. Column k is the sum of the partial
/// products that have weight 2^(k·word), without the carries between columns.
fn square_columns(
    square: &Square,
    step: &mut StepBuilder,
    limbs: &[Value],
    top: Option<Value>,
) -> Vec<Option<Value>> {
    let words = limbs.len();
    // The variants that drop every carry keep only the low word of each column. There a product can
    // be added without first clearing its high half.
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

    // This is why squaring is cheaper than multiplying: each product of two different words is
    // computed once and then doubled.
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
