//! The schedules of bucket and cage hashing.

use super::grouping;
use super::instructions::Instruction::{Load, Store, Xor, Xor3, Zero};
use super::instructions::Place::{Input, Output, Partial, Register};
use super::instructions::{Place, Sequence};
use crate::lower::Graph;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

pub(super) struct Scheduler<'a> {
    graph: &'a Graph,
    registers: usize,
    has_xor3: bool,
    /// The words that each bucket still lacks.
    missing: Vec<usize>,
    /// Whether each bucket has been stored yet.
    started: Vec<bool>,
    /// Whether each register holds a sum; if not, its next XOR is a load.
    live: Vec<bool>,
    sequence: Sequence,
}

impl<'a> Scheduler<'a> {
    pub(super) fn new(graph: &'a Graph, registers: usize, has_xor3: bool) -> Self {
        Self {
            graph,
            registers,
            has_xor3,
            missing: graph.sources(0..graph.shape.words).iter().map(Vec::len).collect(),
            started: vec![false; graph.shape.buckets],
            live: vec![false; registers],
            sequence: Sequence::default(),
        }
    }

    /// One bucket after another.
    pub(super) fn method2(&mut self) -> Sequence {
        for (bucket, words) in self.graph.sources(0..self.graph.shape.words).iter().enumerate() {
            let register = bucket % self.registers;
            words.iter().for_each(|&word| self.add(register, Input(word)));
            self.put_away(register, bucket, words.len());
            self.sequence.pause();
        }
        std::mem::take(&mut self.sequence)
    }

    /// A register's worth of buckets at a time, over the words of `tile`. Tiles come in order.
    pub(super) fn grouped(&mut self, tile: Range<usize>) -> Sequence {
        let sources = self.graph.sources(tile.clone());
        // A bucket that no word ever reaches is still written, as zero, by the first tile.
        let is_due = |&bucket: &usize| {
            !sources[bucket].is_empty() || (tile.start == 0 && self.missing[bucket] == 0)
        };
        let due: Vec<usize> = (0..sources.len()).filter(is_due).collect();
        for group in grouping::group(self.graph, &sources, &due, self.registers - 1) {
            let mut takers = BTreeMap::<usize, Vec<usize>>::new();
            for (register, &bucket) in group.iter().enumerate() {
                if self.started[bucket] {
                    self.add(register, Partial(bucket));
                }
                for &word in &sources[bucket] {
                    takers.entry(word - tile.start).or_default().push(register);
                }
            }
            self.cast(&takers);
            for (register, &bucket) in group.iter().enumerate() {
                self.put_away(register, bucket, sources[bucket].len());
            }
            self.sequence.pause();
        }
        std::mem::take(&mut self.sequence)
    }

    /// XORs each word into the registers that take it, loading it once, in message order.
    fn cast(&mut self, takers: &BTreeMap<usize, Vec<usize>>) {
        let spare = self.registers - 1;
        let mut unshared = vec![VecDeque::new(); self.registers];
        for (&word, registers) in takers {
            if let [register] = registers[..] {
                unshared[register].push_back(word);
            }
        }
        for (&word, registers) in takers {
            if let [register] = registers[..] {
                if unshared[register].front() == Some(&word) {
                    unshared[register].pop_front();
                    self.add(register, Input(word));
                }
                continue;
            }
            self.sequence.instructions.push(Load(spare, Input(word)));
            for &register in registers {
                // A three-way XOR takes the register's next unshared word along for free.
                let can_pair = self.has_xor3 && self.live[register];
                match can_pair.then(|| unshared[register].pop_front()).flatten() {
                    Some(other) => {
                        self.sequence.instructions.push(Xor3(register, spare, Input(other)))
                    }
                    None => self.add(register, Register(spare)),
                }
            }
        }
    }

    /// For the cage: a batch of points waits in registers while every line passes by.
    pub(super) fn sweep(&mut self) -> Sequence {
        let sources = self.graph.sources(0..self.graph.shape.words);
        let points = sources.len() / 2;
        let (line_sum, spare) = (self.registers - 1, self.registers - 2);
        for first in (0..points).step_by(spare) {
            let batch = first..points.min(first + spare);
            for (line, words) in sources.iter().enumerate().skip(points) {
                let point_of = |word: usize| self.graph.buckets_of(word)[0];
                let words: Vec<(usize, usize)> = (words.iter())
                    .filter(|&&word| batch.contains(&point_of(word)))
                    .map(|&word| (word, point_of(word) - first))
                    .collect();
                let mut partial = self.started[line].then_some(Partial(line - points));
                for (index, &(word, register)) in words.iter().enumerate() {
                    let loaded = if index == 0 { line_sum } else { spare };
                    self.sequence.instructions.push(Load(loaded, Input(word)));
                    self.live[loaded] = true;
                    self.add(register, Register(loaded));
                    if index > 0 {
                        let third = partial.take_if(|_| self.has_xor3);
                        let xor = third.map_or(Xor(line_sum, Register(spare)), |third| {
                            Xor3(line_sum, spare, third)
                        });
                        self.sequence.instructions.push(xor);
                    }
                }
                if !words.is_empty() {
                    partial.into_iter().for_each(|partial| self.add(line_sum, partial));
                    self.put_away_in(line_sum, line, words.len(), Partial(line - points));
                }
            }
            for point in batch {
                self.put_away(point - first, point, sources[point].len());
            }
            self.sequence.pause();
        }
        std::mem::take(&mut self.sequence)
    }

    fn add(&mut self, register: usize, place: Place) {
        let live = std::mem::replace(&mut self.live[register], true);
        self.sequence.instructions.push(if live {
            Xor(register, place)
        } else {
            Load(register, place)
        });
    }

    /// Stores `bucket`, which has just received `words` more words, and frees its register.
    fn put_away(&mut self, register: usize, bucket: usize, words: usize) {
        self.put_away_in(register, bucket, words, Partial(bucket));
    }

    fn put_away_in(&mut self, register: usize, bucket: usize, words: usize, partial: Place) {
        if !std::mem::take(&mut self.live[register]) {
            self.sequence.instructions.push(Zero(register));
        }
        self.missing[bucket] -= words;
        self.started[bucket] = true;
        let place = if self.missing[bucket] == 0 { Output(bucket) } else { partial };
        self.sequence.instructions.push(Store(place, register));
    }
}
