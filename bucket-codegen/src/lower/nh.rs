//! NH's steps.
//!
//! Each pass of NH is Σ (mᵢ + kᵢ)·(mᵢ₊ₛ + kᵢ₊ₛ) for the stride s. So the message is a sequence of
//! *runs* of s words, which hold left factors and right factors in turn. A vector multiplication
//! needs each left factor in the same position as its right factor. If a run is at least one vector
//! long, two loads achieve that. Otherwise the words must be moved, and [`Pairing`] lists the ways
//! to do so. The message is rearranged once for all passes, and the key is stored already
//! rearranged, as [`Stream`]s.

use super::Operation::{
    AddWords, BlendHalves, Dot, DotLow, High, Message, Middle, Sum, SwapBytes, Trim, Unzip,
};
use super::step::KeyReuse;
use super::stream::{Pattern, STREAM_ALIGNMENT};
use super::{Finish, RunOrder, Step, StepBuilder, Stream, Value, Width};
use bucket_core::__generator::Nh;

/// The bytes of a lane. Shuffles that stay within one are the cheap ones in 32-byte vectors.
const LANE: usize = 16;

/// How a step brings each word together with its partner. The pictures show runs of left factors
/// as `a0, a1, …` and their partners as `b0, b1, …`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pairing {
    /// For adjacent 32-bit words. The step adds the key to one vector as it lies in the message,
    /// and multiplies the low half of each 64 bits by the high half. The message is not shuffled.
    InPlace,
    /// One blend of `[a0 b0]` and `[a1 b1]` gives `[a0 b1]`. Multiplication commutes, so that lines
    /// up with `[b0 a1]`. If a run is one lane of two, those partners are a load from the middle of
    /// the message. If it is one 16-bit word, they take a blend and a shuffle.
    Crossed,
    /// For runs shorter than a lane, in vectors of two lanes. It is `InOrder` without the shuffles
    /// across lanes, so the factors end up in a different order.
    InLanes,
    /// One vector of left factors `[a0 a1 …]`, and one of right factors `[b0 b1 …]`.
    InOrder,
}

/// Every step that suits `nh`. Among those of one width, faster ones come first.
pub(super) fn steps(nh: &Nh) -> Vec<Step> {
    let pairings = [Pairing::InPlace, Pairing::Crossed, Pairing::InLanes, Pairing::InOrder];
    let forms = Width::ALL.into_iter().flat_map(|width| pairings.map(|pairing| (width, pairing)));
    forms
        .map(|(width, pairing)| Form { nh, width, pairing })
        .filter(Form::is_possible)
        .map(|form| form.step())
        .collect()
}

struct Form<'a> {
    nh: &'a Nh,
    width: Width,
    pairing: Pairing,
}

impl Form<'_> {
    fn word_bytes(&self) -> usize {
        self.nh.word_bits / 8
    }

    fn run_bytes(&self) -> usize {
        self.nh.stride * self.word_bytes()
    }

    fn block_bytes(&self) -> usize {
        self.nh.words * self.word_bytes()
    }

    fn load_bytes(&self) -> usize {
        self.width.bytes(self.nh.word_bits)
    }

    /// The order of the runs in a vector of factors.
    fn order(&self) -> RunOrder {
        match self.pairing {
            Pairing::InLanes => RunOrder::InLanes,
            // With one run in each lane, crossing leaves the pairs in the order of the message.
            Pairing::Crossed if self.run_bytes() < LANE => RunOrder::Crossed,
            _ => RunOrder::Plain,
        }
    }

    fn is_possible(&self) -> bool {
        let Width::Vector(bytes) = self.width else { return self.pairing == Pairing::InOrder };
        let run = self.run_bytes();
        let (has_two_lanes, is_whole_steps) =
            (bytes == 2 * LANE, self.block_bytes().is_multiple_of(2 * bytes));
        self.nh.suits_vectors(bytes)
            && match self.pairing {
                Pairing::InPlace => self.nh.word_bits == 32 && self.nh.stride == 1,
                Pairing::Crossed => has_two_lanes && (run == LANE || run == 2 && is_whole_steps),
                Pairing::InLanes => has_two_lanes && run < LANE && is_whole_steps,
                Pairing::InOrder => true,
            }
    }

    fn step(&self) -> Step {
        let (nh, run, load) = (self.nh, self.run_bytes(), self.load_bytes());
        let mut step = StepBuilder::default();
        let words = self.message(&mut step);
        let sums = (0..nh.passes).map(|pass| self.pass(&mut step, &words, pass)).collect();

        let per_group = run.div_ceil(load);
        let key_reuse = KeyReuse {
            live_vectors: (nh.passes - 1) * nh.shift * self.word_bytes() / load + 2,
            right_streams: (run >= load && nh.shift == 2 * nh.stride)
                .then(|| (0..nh.passes).map(|pass| step.stream(self.stream(pass, 1))).collect()),
        };
        Step {
            word_bits: nh.word_bits,
            width: self.width,
            operations: step.operations,
            streams: step.streams,
            sums,
            count: self.block_bytes().div_ceil(words.len() * load),
            per_group,
            group_bytes: words.len() * per_group * load,
            key_step: load,
            key_reuse: Some(key_reuse),
            finish: Finish::Totals,
        }
    }

    /// Loads the step's part of the message, and lines it up. The result is one vector for
    /// `InPlace`, and otherwise two.
    fn message(&self, step: &mut StepBuilder) -> Vec<Value> {
        let (run, load) = (self.run_bytes(), self.load_bytes());
        let (first, second) = (Message(0), Message(run.max(load)));
        let vectors = match self.pairing {
            Pairing::InPlace => vec![step.push(first)],
            Pairing::Crossed if run == LANE => {
                let pair = [first, second].map(|load| step.push(load));
                vec![step.push(BlendHalves(pair[0], pair[1])), step.push(Middle { pair, at: LANE })]
            }
            _ if run >= load => vec![step.push(first), step.push(second)],
            _ => {
                let pair = [first, second].map(|load| step.push(load));
                [0, 1]
                    .map(|side| step.push(Unzip { pair, run, side, order: self.order() }))
                    .to_vec()
            }
        };
        let native = |words| if self.nh.big_endian { step.push(SwapBytes(words)) } else { words };
        vectors.into_iter().map(native).collect()
    }

    /// Adds one pass's key to `words`, and returns that pass's new sum.
    fn pass(&self, step: &mut StepBuilder, words: &[Value], pass: usize) -> Value {
        let add_key = |(side, &words): (usize, &Value)| {
            let key = step.key(self.stream(pass, side));
            step.push(AddWords(words, key))
        };
        let mut factors: Vec<Value> = words.iter().enumerate().map(add_key).collect();
        // A vector that holds several runs can extend past the end of the message. The message
        // words there are zero, so the step would wrongly add the product of two key words. Zeroing
        // one factor prevents that.
        if self.run_bytes() < self.load_bytes() {
            factors[0] = step.push(Trim { value: factors[0], order: self.order() });
        }
        let (sum, signed) = (step.push(Sum(pass)), self.nh.signed);
        let product = match factors[..] {
            [left, right] => Dot { sum, factors: [left, right], signed },
            _ => DotLow { sum, factors: [factors[0], step.push(High(factors[0]))], signed },
        };
        step.push(product)
    }

    /// The key of one pass, in the order of the vector that `message` returns at index `side`.
    fn stream(&self, pass: usize, side: usize) -> Stream {
        let (nh, word, run) = (self.nh, self.word_bytes(), self.run_bytes());
        let (origin, half) = (pass * nh.shift * word, self.block_bytes() / 2);
        let end = (nh.words + (nh.passes - 1) * nh.shift) * word;
        let of_four_lanes = |offsets| Pattern { period: 4 * LANE, offsets, run, slot: run, end };
        match self.pairing {
            Pairing::InPlace => {
                let line = STREAM_ALIGNMENT;
                Pattern::strided(line, line, line, end).stream(origin, self.block_bytes())
            }
            Pairing::Crossed => {
                let offset = |index: usize| index % 2 * 2 * LANE + (index ^ side) * run;
                of_four_lanes((0..2 * LANE / run).map(offset).collect()).stream(origin, half)
            }
            Pairing::InLanes => {
                let runs_of = |lane: usize| (lane * LANE..(lane + 1) * LANE).step_by(2 * run);
                let offsets = [0, 2, 1, 3].into_iter().flat_map(runs_of).collect();
                of_four_lanes(offsets).stream(origin + side * run, half)
            }
            Pairing::InOrder => {
                Pattern::strided(2 * run, run, run, end).stream(origin + side * run, half)
            }
        }
    }
}
