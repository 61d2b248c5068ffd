//! NH's step: one vector of left factors times one of right factors, for every pass.

use super::Operation::{AddWords, Dot, Key, Message, Sum, SwapBytes, Trim, Unzip};
use super::step::{KeyReuse, StepBuilder};
use super::{Finish, KeyCopy, Step, StepFamily};
use crate::isa::{Isa, Specialty};
use bucket_core::__generator::{Nh, NhLayout};

impl StepFamily for Nh {
    fn key_copies(&self) -> Vec<KeyCopy> {
        let word = self.word_bits / 8;
        let (run, end) = (self.stride * word, (self.words + (self.passes - 1) * self.shift) * word);
        let copy =
            |(origin, to)| KeyCopy { from: origin..end, from_step: 2 * run, to, to_step: run, run };
        NhLayout::new(self).streams(self).map(copy).collect()
    }

    fn step(&self, isa: Option<&Isa>) -> Option<Step> {
        let word = self.word_bits / 8;
        let fused = match isa.and_then(|isa| isa.specialty) {
            None => false,
            Some(Specialty::FusedDot) if word == 2 && self.signed => true,
            Some(_) => return None,
        };
        if isa.is_some_and(|isa| !self.suits_vectors(isa.vector_bytes)) {
            return None;
        }
        let load_bytes = isa.map_or(word, |isa| isa.vector_bytes);
        let run = self.stride * word;
        let span = run.max(load_bytes);

        let mut step = StepBuilder::default();
        let mut pair = [0, span].map(|at| step.push(Message(at)));
        if self.big_endian {
            pair = pair.map(|words| step.push(SwapBytes(words)));
        }
        if run < load_bytes {
            pair = [0, 1].map(|side| step.push(Unzip { pair, run, side }));
        }
        let layout = NhLayout::new(self);
        let mut right_keys = Vec::new();
        let sums = (0..self.passes).map(|pass| {
            let mut factors = [0, 1].map(|side| {
                let key = step.push(Key(layout.starts(pass)[side]));
                right_keys.extend((side == 1).then_some(key));
                step.push(AddWords(pair[side], key))
            });
            if run < load_bytes {
                factors[0] = step.push(Trim(factors[0]));
            }
            let sum = step.push(Sum(pass));
            step.push(Dot { sum, factors, signed: self.signed, fused })
        });
        let sums = sums.collect();

        Some(Step {
            word_bits: self.word_bits,
            load_bytes,
            operations: step.operations,
            sums,
            count: (self.words * word / 2).div_ceil(load_bytes),
            per_group: span / load_bytes,
            group_bytes: 2 * span,
            key_step: load_bytes,
            key_reuse: Some(KeyReuse {
                live_vectors: (self.passes - 1) * self.shift * word / load_bytes + 2,
                right_keys: (run >= load_bytes && self.shift == 2 * self.stride)
                    .then_some(right_keys),
            }),
            finish: Finish::Totals,
        })
    }
}
