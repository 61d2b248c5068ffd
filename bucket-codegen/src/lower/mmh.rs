//! MMH's step: one vector of message words times the key of every pass.

use super::Operation::{Dot, High, Key, Low, Message, Multiply, Sum};
use super::multiply::STREAM_ALIGNMENT;
use super::step::StepBuilder;
use super::{Finish, KeyCopy, Step, StepFamily};
use crate::isa::Isa;
use bucket_core::__generator::Mmh;

/// Where a pass's stream of low words (part 0), or MMH*'s top bits (part 1), starts in the table.
fn stream(mmh: &Mmh, pass: usize, part: usize) -> usize {
    (pass * parts(mmh) + part) * (4 * mmh.words).next_multiple_of(STREAM_ALIGNMENT)
}

fn parts(mmh: &Mmh) -> usize {
    1 + usize::from(mmh.star)
}

impl StepFamily for Mmh {
    fn key_copies(&self) -> Vec<KeyCopy> {
        let element = self.element_bytes();
        let copy = |pass: usize, part: usize| KeyCopy {
            from: pass * element + 4 * part..(pass + self.words) * element,
            from_step: element,
            to: stream(self, pass, part)..stream(self, pass, part + 1),
            to_step: 4,
            run: if part == 0 { 4 } else { 1 },
        };
        (0..self.passes)
            .flat_map(|pass| (0..parts(self)).map(move |part| copy(pass, part)))
            .collect()
    }

    fn step(&self, isa: Option<&Isa>) -> Option<Step> {
        if isa.is_some_and(|isa| isa.specialty.is_some()) {
            return None;
        }
        let load_bytes = isa.map_or(4, |isa| isa.vector_bytes);
        let mut step = StepBuilder::default();
        let words = step.push(Message(0));
        let (sums, finish) = if self.star {
            let mut columns = vec![None; 2 * self.passes];
            for pass in 0..self.passes {
                let even = [
                    words,
                    step.push(Key(stream(self, pass, 0))),
                    step.push(Key(stream(self, pass, 1))),
                ];
                let odd = isa.map(|_| even.map(|value| step.push(High(value))));
                for [word, key, key_top] in [even].into_iter().chain(odd) {
                    let product = step.push(Multiply(word, key));
                    for (column, term) in
                        [(0, Low(product)), (1, High(product)), (1, Multiply(word, key_top))]
                    {
                        let term = step.push(term);
                        step.add_to(&mut columns[2 * pass + column], term);
                    }
                }
            }
            let excess = Self::EXCESS;
            (
                step.accumulate(&columns),
                Finish::Columns { columns: 2, bits: 32, excess, drop_carries: false, offset: None },
            )
        } else {
            let sums = (0..self.passes).map(|pass| {
                let (sum, key) = (step.push(Sum(pass)), step.push(Key(stream(self, pass, 0))));
                step.push(Dot { sum, factors: [words, key], signed: false, fused: false })
            });
            (sums.collect(), Finish::Wrapped { excess: Self::EXCESS })
        };
        Some(Step {
            word_bits: 32,
            load_bytes,
            operations: step.operations,
            sums,
            count: (4 * self.words).div_ceil(load_bytes),
            per_group: 1,
            group_bytes: load_bytes,
            key_step: load_bytes,
            key_reuse: None,
            finish,
        })
    }
}
