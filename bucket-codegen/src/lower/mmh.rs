//! MMH's steps.
//!
//! Each pass of MMH is the dot product Σ mᵢ·xᵢ modulo 2³² + 15, where pass p starts at key element
//! p. A step multiplies one vector of message words by the key of every pass. MMH32 lets each sum
//! wrap modulo 2⁶⁴, so one running sum is enough for a pass. MMH* is exact and has 33-bit key
//! elements, so it keeps the low and high halves of the products in separate sums.

use super::Operation::{Dot, DotLow, High, Low, Message, Multiply, Sum};
use super::stream::Pattern;
use super::{Finish, Step, StepBuilder, Stream, Value, Width};
use bucket_core::__generator::Mmh;

/// Adds the operations that follow the load of the message, and returns the new sums.
type Products = fn(&Mmh, &mut StepBuilder, Value, Width) -> Vec<Value>;

/// Every step that suits `mmh`. Among those of one width, faster ones come first.
pub(super) fn steps(mmh: &Mmh) -> Vec<Step> {
    let of_width = |width: Width| {
        let forms: &[Products] = match (mmh.star, width) {
            (true, _) => &[exact_products],
            (false, Width::Integer) => &[dot_products],
            (false, Width::Vector(_)) => &[even_and_odd_products, dot_products],
        };
        forms.iter().map(move |&products| step(mmh, width, products))
    };
    Width::ALL.into_iter().flat_map(of_width).collect()
}

fn step(mmh: &Mmh, width: Width, products: Products) -> Step {
    let (mut step, load_bytes, excess) = (StepBuilder::default(), width.bytes(32), Mmh::EXCESS);
    let words = step.push(Message(0));
    let sums = products(mmh, &mut step, words, width);
    Step {
        word_bits: 32,
        width,
        operations: step.operations,
        streams: step.streams,
        sums,
        count: (4 * mmh.words).div_ceil(load_bytes),
        per_group: 1,
        group_bytes: load_bytes,
        key_step: load_bytes,
        key_reuse: None,
        finish: match mmh.star {
            true => {
                Finish::Columns { columns: 2, bits: 32, excess, drop_carries: false, offset: None }
            }
            false => Finish::Wrapped { excess },
        },
    }
}

/// Bytes `part` of each key element from number `first` on, as 32-bit words.
fn stream(mmh: &Mmh, first: usize, part: std::ops::Range<usize>) -> Stream {
    let element = mmh.element_bytes();
    let end = (mmh.words + mmh.passes - 1) * element;
    Pattern::strided(element, part.len(), 4, end)
        .stream(first * element + part.start, 4 * mmh.words)
}

fn dot_products(mmh: &Mmh, step: &mut StepBuilder, words: Value, _: Width) -> Vec<Value> {
    let pass = |pass: usize| {
        let (sum, key) = (step.push(Sum(pass)), step.key(stream(mmh, pass, 0..4)));
        step.push(Dot { sum, factors: [words, key], signed: false })
    };
    (0..mmh.passes).map(pass).collect()
}

/// For instruction sets that multiply only the even words of a vector. The odd words of the message
/// are moved down once for all passes. The key needs no such move, because the odd words of one
/// pass's key are the even words of the next pass's.
fn even_and_odd_products(mmh: &Mmh, step: &mut StepBuilder, even: Value, _: Width) -> Vec<Value> {
    let odd = step.push(High(even));
    let pass = |pass: usize| {
        let before = step.push(Sum(pass));
        [(even, pass), (odd, pass + 1)].into_iter().fold(before, |sum, (words, first)| {
            let key = step.key(stream(mmh, first, 0..4));
            step.push(DotLow { sum, factors: [words, key], signed: false })
        })
    };
    (0..mmh.passes).map(pass).collect()
}

/// MMH*. With x = x₀ + 2³²·x₁, the product m·x is low(m·x₀) + 2³²·(high(m·x₀) + m·x₁).
fn exact_products(mmh: &Mmh, step: &mut StepBuilder, words: Value, width: Width) -> Vec<Value> {
    let mut columns = vec![None; 2 * mmh.passes];
    for pass in 0..mmh.passes {
        let even = [words, step.key(stream(mmh, pass, 0..4)), step.key(stream(mmh, pass, 4..5))];
        let odd = (width != Width::Integer).then(|| even.map(|value| step.push(High(value))));
        for [word, key, key_top] in [even].into_iter().chain(odd) {
            let product = step.push(Multiply(word, key));
            let terms = [(0, Low(product)), (1, High(product)), (1, Multiply(word, key_top))];
            for (column, term) in terms {
                let term = step.push(term);
                step.add_to(&mut columns[2 * pass + column], term);
            }
        }
    }
    step.accumulate(&columns)
}
