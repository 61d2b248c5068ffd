//! The bookkeeping that all schedules share: which buckets are finished, and which registers hold
//! a value. The schedules themselves are in `by_bucket` and `by_word`.

use super::instructions::Counts;
use super::instructions::Instruction::{self, Load, Store, Xor, Zero};
use super::instructions::Place::{self, Output, Partial};
use crate::lower::Graph;

/// Emits the instructions for one block, tile by tile.
pub(super) struct Scheduler<'a> {
    pub(super) graph: &'a Graph,
    /// The number of registers that a schedule may use.
    pub(super) registers: usize,
    pub(super) has_xor3: bool,
    /// For each bucket, how many of its words have not been added yet.
    pub(super) missing_words: Vec<usize>,
    /// For each bucket, whether memory holds a sum for it.
    pub(super) is_stored: Vec<bool>,
    /// For each register, whether it holds a value.
    pub(super) is_live: Vec<bool>,
    pub(super) counts: Counts,
    /// The bucket of each store of an unfinished sum.
    pub(super) spills: Vec<usize>,
    /// The instructions of the current tile.
    instructions: Vec<Instruction<Place>>,
    /// The positions in `instructions` at which no register holds a value.
    split_points: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    pub(super) fn new(graph: &'a Graph, registers: usize, has_xor3: bool) -> Self {
        Self {
            graph,
            registers,
            has_xor3,
            missing_words: graph.sources(0..graph.shape.words).iter().map(Vec::len).collect(),
            is_stored: vec![false; graph.shape.buckets],
            is_live: vec![false; registers],
            counts: Counts::default(),
            spills: Vec::new(),
            instructions: Vec::new(),
            split_points: Vec::new(),
        }
    }

    /// Records that no register holds a value, so that a new function can start here.
    pub(super) fn allow_split(&mut self) {
        self.split_points.push(self.instructions.len());
    }

    /// Returns the tile's instructions. They are split, where that is allowed, into pieces of about
    /// `length`.
    pub(super) fn finish_tile(&mut self, length: usize) -> Vec<Vec<Instruction<Place>>> {
        let (total, mut start, mut pieces) = (self.instructions.len(), 0, Vec::new());
        let length = total.div_ceil(total.div_ceil(length).max(1));
        for end in self.split_points.drain(..) {
            // A piece has at least three quarters of the length, and leaves at least a quarter.
            if length < total && 4 * (end - start) >= 3 * length && 4 * (total - end) >= length {
                pieces.push(self.instructions.drain(..end - start).collect());
                start = end;
            }
        }
        pieces.push(std::mem::take(&mut self.instructions));
        pieces
    }

    pub(super) fn emit(&mut self, instruction: Instruction<Place>) {
        self.counts.add(instruction);
        self.instructions.push(instruction);
    }

    /// XORs `place` into `register`. An empty register counts as zero, so this is then a load.
    pub(super) fn add(&mut self, register: usize, place: Place) {
        let was_live = std::mem::replace(&mut self.is_live[register], true);
        self.emit(if was_live { Xor(register, register, place) } else { Load(register, place) });
    }

    /// Stores the sum in `register` as `bucket`, and leaves the register empty. The sum goes to the
    /// output if the bucket has all its words, and otherwise to the partial sums.
    pub(super) fn store(&mut self, register: usize, bucket: usize) {
        if !std::mem::take(&mut self.is_live[register]) {
            self.emit(Zero(register));
        }
        self.is_stored[bucket] = true;
        let is_finished = self.missing_words[bucket] == 0;
        self.spills.extend((!is_finished).then_some(bucket));
        self.emit(Store(if is_finished { Output(bucket) } else { Partial(bucket) }, register));
    }

    /// Whether the key gives `bucket` no word at all, and its zero has not been stored yet.
    pub(super) fn needs_zero(&self, bucket: usize) -> bool {
        self.missing_words[bucket] == 0 && !self.is_stored[bucket]
    }
}
