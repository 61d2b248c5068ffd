//! The schedules that load each word only once: `method1` and `sweep`.
//!
//! Both take the words one at a time, and XOR each word into all its buckets. They differ only in
//! the order of the words. The registers act as a cache of buckets. When a register is needed and
//! none is free, the bucket whose next word lies furthest ahead is stored to memory. That is
//! Belady's replacement policy, and it can be followed exactly because the key is known.
//!
//! Rogaway's Method 1 takes the words in message order, which is the order in which main memory
//! delivers them fastest.
//!
//! The sweep needs buckets that form two or three equal parts, with each word going to one bucket
//! in each part: the points and lines of a cage, or the rows, columns and diagonals of a grid. It
//! takes a batch of buckets from the first part, which stay in registers, and sorts their words by
//! each word's bucket in the second part. Each second-part bucket is then loaded and stored only
//! once for the whole batch.
//! In a grid, a batch of r rows meets r consecutive diagonals in each column, and r − 1 of them
//! again in the next column. The replacement policy keeps that sliding window in registers.

use super::instructions::Instruction::{Load, Xor, Xor3};
use super::instructions::Place::{Input, Partial, Register};
use super::scheduler::Scheduler;
use std::ops::Range;

/// Emits Method 1 for the words of `tile`.
pub(super) fn method1(scheduler: &mut Scheduler<'_>, tile: Range<usize>) {
    if tile.start == 0 {
        for bucket in 0..scheduler.graph.shape.buckets {
            if scheduler.needs_zero(bucket) {
                scheduler.store(0, bucket);
            }
        }
    }
    add_words(scheduler, &tile.clone().collect::<Vec<_>>(), tile.start);
}

/// Emits the sweep for the whole block.
pub(super) fn sweep(scheduler: &mut Scheduler<'_>) {
    let (graph, shape) = (scheduler.graph, scheduler.graph.shape);
    // One register holds the word, and one holds the bucket of the second part. The others are for
    // the batch and, in a grid, for as many diagonals.
    let largest_batch = (scheduler.registers - 2) / (shape.fan_out - 1);
    let first_part = shape.buckets / shape.fan_out;
    let batches = first_part.div_ceil(largest_batch);
    let sources = graph.sources(0..shape.words);
    for batch in 0..batches {
        let buckets = batch * first_part / batches..(batch + 1) * first_part / batches;
        let mut words = sources[buckets].concat();
        words.sort_by_key(|&word| graph.buckets_of(word)[1]);
        add_words(scheduler, &words, 0);
        scheduler.allow_split();
    }
}

/// XORs `words` into their buckets in the given order, and leaves all registers empty.
fn add_words(scheduler: &mut Scheduler<'_>, words: &[usize], tile_start: usize) {
    let graph = scheduler.graph;
    // For each XOR in order, the position in `words` at which its bucket is used next.
    let mut next_uses = Vec::with_capacity(words.len() * graph.shape.fan_out);
    let mut earliest_use = vec![NEVER; graph.shape.buckets];
    for (position, &word) in words.iter().enumerate().rev() {
        for &bucket in graph.buckets_of(word).iter().rev() {
            next_uses.push(std::mem::replace(&mut earliest_use[bucket], position));
        }
    }

    let mut cache = BucketCache::new(scheduler);
    for &word in words {
        let loaded = cache.take_free_register();
        cache.scheduler.emit(Load(loaded, Input(word - tile_start)));
        let mut misses = Vec::new();
        for &bucket in graph.buckets_of(word) {
            let next_use = next_uses.pop().expect("there is an entry for each XOR");
            match cache.register_of[bucket] {
                Some(register) => {
                    cache.add_to_cached(register, loaded);
                    cache.record_use(register, bucket, next_use);
                }
                None => misses.push((bucket, next_use)),
            }
        }
        // The last bucket that needs a register takes over the word's, which saves a copy.
        let last_miss = misses.pop();
        for (bucket, next_use) in misses {
            let register = cache.take_free_register();
            cache.add_to_uncached(register, bucket, loaded);
            cache.record_use(register, bucket, next_use);
        }
        match last_miss {
            Some((bucket, next_use)) => {
                cache.add_to_uncached(loaded, bucket, loaded);
                cache.record_use(loaded, bucket, next_use);
            }
            None => cache.free.push(loaded),
        }
    }
}

/// The next use of a bucket that none of the remaining words goes to.
const NEVER: usize = usize::MAX;

/// Which buckets are in registers.
struct BucketCache<'s, 'g> {
    scheduler: &'s mut Scheduler<'g>,
    /// For each bucket, its register.
    register_of: Vec<Option<usize>>,
    /// For each register, the next use of its bucket, and the bucket.
    contents: Vec<Option<(usize, usize)>>,
    /// For each register, a bucket whose partial sum in memory has yet to be XORed into it.
    deferred: Vec<Option<usize>>,
    free: Vec<usize>,
}

impl<'s, 'g> BucketCache<'s, 'g> {
    fn new(scheduler: &'s mut Scheduler<'g>) -> Self {
        let (buckets, registers) = (scheduler.graph.shape.buckets, scheduler.registers);
        Self {
            scheduler,
            register_of: vec![None; buckets],
            contents: vec![None; registers],
            deferred: vec![None; registers],
            free: (0..registers).rev().collect(),
        }
    }

    /// Returns an empty register. If there is none, it first evicts the bucket that is needed last.
    fn take_free_register(&mut self) -> usize {
        if self.free.is_empty() {
            let needed_last = self.contents.iter().flatten().max();
            let &(_, bucket) = needed_last.expect("at most one register holds a word");
            self.evict(bucket);
        }
        self.free.pop().expect("a register has been freed")
    }

    /// Adds the word in `loaded` to the bucket in `register`.
    fn add_to_cached(&mut self, register: usize, loaded: usize) {
        self.scheduler.emit(match self.deferred[register].take() {
            Some(bucket) => Xor3(register, loaded, Partial(bucket)),
            None => Xor(register, register, Register(loaded)),
        });
    }

    /// Adds the word in `loaded` to a bucket that is in no register, and puts the sum in `register`.
    fn add_to_uncached(&mut self, register: usize, bucket: usize, loaded: usize) {
        self.scheduler.is_live[register] = true;
        match (self.scheduler.is_stored[bucket], register == loaded) {
            (false, true) => {}
            (false, false) => self.scheduler.emit(Load(register, Register(loaded))),
            // A three-way XOR can add the partial sum together with the bucket's next word.
            (true, true) if self.scheduler.has_xor3 => self.deferred[register] = Some(bucket),
            (true, _) => self.scheduler.emit(Xor(register, loaded, Partial(bucket))),
        }
    }

    /// Notes that `bucket`, which is in `register`, has received a word.
    fn record_use(&mut self, register: usize, bucket: usize, next_use: usize) {
        self.scheduler.missing_words[bucket] -= 1;
        self.register_of[bucket] = Some(register);
        self.contents[register] = Some((next_use, bucket));
        if next_use == NEVER {
            self.evict(bucket);
        }
    }

    /// Stores `bucket` to memory, and frees its register.
    fn evict(&mut self, bucket: usize) {
        let register = self.register_of[bucket].take().expect("the bucket is in a register");
        if self.deferred[register].take().is_some() {
            self.scheduler.add(register, Partial(bucket));
        }
        self.scheduler.store(register, bucket);
        self.contents[register] = None;
        self.free.push(register);
    }
}
