//! The schedules that fill buckets: `method2`, `grouped` and `tiled`.
//!
//! Rogaway's Method 2 takes one bucket at a time, XORs its words together in a register, and stores
//! the sum. Nothing is stored twice, but each word is loaded once for every bucket that it goes to.
//!
//! The grouped schedule fills as many buckets at a time as there are registers. If a word goes to
//! several buckets of a group, one load serves them all, so `grouping` looks for buckets that share
//! words. The tiled schedule is the grouped one applied to each tile of the block in turn, with the
//! unfinished buckets kept in memory between tiles.

use super::grouping;
use super::instructions::Instruction::{Load, Xor3};
use super::instructions::Place::{Input, Partial, Register};
use super::scheduler::Scheduler;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

/// Emits Method 2 for the whole block.
pub(super) fn method2(scheduler: &mut Scheduler<'_>) {
    let graph = scheduler.graph;
    for (bucket, words) in graph.sources(0..graph.shape.words).iter().enumerate() {
        let register = bucket % scheduler.registers;
        words.iter().for_each(|&word| scheduler.add(register, Input(word)));
        scheduler.missing_words[bucket] = 0;
        scheduler.store(register, bucket);
        scheduler.allow_split();
    }
}

/// Emits the grouped schedule for the words of `tile`.
pub(super) fn grouped(scheduler: &mut Scheduler<'_>, tile: Range<usize>) {
    let sources = scheduler.graph.sources(tile.clone());
    let is_written = |&bucket: &usize| !sources[bucket].is_empty() || scheduler.needs_zero(bucket);
    let buckets: Vec<usize> = (0..sources.len()).filter(is_written).collect();
    // The last register holds the word that is being added.
    for group in grouping::group(scheduler.graph, &sources, &buckets, scheduler.registers - 1) {
        let mut registers_of_word = BTreeMap::<usize, Vec<usize>>::new();
        for (register, &bucket) in group.iter().enumerate() {
            if scheduler.is_stored[bucket] {
                scheduler.add(register, Partial(bucket));
            }
            for &word in &sources[bucket] {
                registers_of_word.entry(word - tile.start).or_default().push(register);
            }
        }
        add_words(scheduler, &registers_of_word);
        for (register, &bucket) in group.iter().enumerate() {
            scheduler.missing_words[bucket] -= sources[bucket].len();
            scheduler.store(register, bucket);
        }
        scheduler.allow_split();
    }
}

/// XORs each word into its registers, in message order and with one load for each word.
fn add_words(scheduler: &mut Scheduler<'_>, registers_of_word: &BTreeMap<usize, Vec<usize>>) {
    let loaded = scheduler.registers - 1;
    // For each register, the words that go to no other register and have not been added yet.
    let mut unshared = vec![VecDeque::new(); scheduler.registers];
    for (&word, registers) in registers_of_word {
        if let [register] = registers[..] {
            unshared[register].push_back(word);
        }
    }
    for (&word, registers) in registers_of_word {
        if let [register] = registers[..] {
            if unshared[register].front() == Some(&word) {
                unshared[register].pop_front();
                scheduler.add(register, Input(word));
            }
            continue;
        }
        scheduler.emit(Load(loaded, Input(word)));
        for &register in registers {
            // A three-way XOR can add one of the register's unshared words in the same instruction.
            let can_pair = scheduler.has_xor3 && scheduler.is_live[register];
            match can_pair.then(|| unshared[register].pop_front()).flatten() {
                Some(other) => scheduler.emit(Xor3(register, loaded, Input(other))),
                None => scheduler.add(register, Register(loaded)),
            }
        }
    }
}
