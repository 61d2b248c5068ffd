//! Checks the calls of the step function along whole and short blocks.
//!
//! Each step must run exactly once. The calls also determine how far a step may read, which `step`
//! then compares with the step's loads.

use super::Module;
use crate::check::reader::Reader;
use crate::check::{Checked, require};

const NOT_ONCE: &str = "the steps do not cover the block exactly once";
const OUTSIDE: &str = "a step reaches outside the message or the key table";

/// How far past its position a step can read, at every call, without leaving a buffer.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// This limits only the steps that do not overhang. The others pad their loads with zeros.
    pub(super) message: usize,
    pub(super) key: usize,
}

struct Calls<'a, 'text> {
    text: &'a mut Reader<'text>,
    module: &'a Module<'a>,
    room: Room,
}

/// Reads `whole_block`, and `short_block` if the family takes them.
pub(super) fn check(text: &mut Reader, module: &Module) -> Checked<Room> {
    let last_key = (module.steps.count - 1) * module.steps.key_step;
    let key = module.table.len().checked_sub(last_key).ok_or(OUTSIDE)?;
    let mut calls = Calls { text, module, room: Room { message: usize::MAX, key } };
    calls.whole_block()?;
    if module.sizes.unit_bytes < module.sizes.block_bytes && module.blocks == 1 {
        calls.short_block()?;
    }
    Ok(calls.room)
}

/// Records which steps have run.
struct Tally {
    has_run: Vec<bool>,
    left: usize,
}

impl Tally {
    fn new(steps: usize) -> Self {
        Self { has_run: vec![false; steps], left: steps }
    }

    /// Records `turns` steps whose indices are `apart` from each other, and returns the last index.
    fn run(&mut self, first: usize, turns: usize, apart: usize) -> Checked<usize> {
        let (has_run, mut index, mut turn) = (&mut *self.has_run, first, 0);
        while turn < turns {
            if index >= has_run.len() || has_run[index] {
                return Err(NOT_ONCE);
            }
            has_run[index] = true;
            index += apart;
            turn += 1;
        }
        self.left -= turns;
        Ok(index - apart)
    }
}

impl Calls<'_, '_> {
    fn whole_block(&mut self) -> Checked {
        let Module { sizes, steps, blocks, .. } = self.module;
        const HEAD: &str = "fn whole_block<F>(table: &Key, block: &Block,";
        if *blocks == 1 {
            // The entry points come first. They are fixed text, and trusted.
            self.text.find::<0>(HEAD)?;
        } else {
            self.text.skip_attributes();
            self.text.expect("pub(super) ", &[])?;
            self.text.expect(HEAD, &[])?;
        }
        if !self.text.eat("prefetches: bool) -> Output {") {
            self.text.expect("_: bool) -> Output {", &[])?;
        }
        if !self.text.eat("let table = opaque(table);") {
            self.text.expect("let table = ::core::hint::black_box(table).as_slice();", &[])?;
        }
        let is_looped = self.text.eat("let (mut sums, mut key, mut input)");
        if !is_looped {
            self.text.expect("let (mut sums, key, input)", &[])?;
        }
        self.text.expect("= ([zero(); $], table, block.as_slice());", &[self.module.sums()])?;
        if is_looped {
            let turn_bytes = self.group_loop()? * steps.group_bytes;
            require(*blocks == 1 && sizes.block_bytes.is_multiple_of(turn_bytes), NOT_ONCE)?;
        } else {
            self.unrolled()?;
        }
        self.text.expect("finish::<F>(&sums, table) }", &[])
    }

    fn unrolled(&mut self) -> Checked {
        let mut tally = Tally::new(self.module.steps.count);
        let has_odd = self.text.eat("let mut odd = sums;");
        if let Some([turns]) = self.text.try_read("for turn in 0..$ {") {
            require(turns > 0, NOT_ONCE)?;
            self.calls(&mut tally, Some(turns), has_odd)?;
            self.text.expect("}", &[])?;
        }
        self.calls(&mut tally, None, has_odd)?;
        require(tally.left == 0, NOT_ONCE)?;
        if has_odd {
            for sum in 0..self.module.sums() {
                self.text.expect(if sum == 0 { "sums = [add" } else { ", add" }, &[])?;
                self.module.expect_bits(self.text, 2)?;
                self.text.expect("(sums[$], odd[$])", &[sum, sum])?;
            }
            self.text.expect("];", &[])?;
        }
        Ok(())
    }

    /// Reads calls and prefetches, which are in a loop if there are `turns`.
    fn calls(&mut self, tally: &mut Tally, turns: Option<usize>, has_odd: bool) -> Checked {
        let Module { sizes, steps, lanes, blocks, .. } = self.module;
        loop {
            // A prefetch changes no result and cannot fault, so any address will do.
            if self.text.eat("if prefetches { prefetch_lines(input, ") {
                self.per_turn(turns)?;
                self.text.read::<2>("$, $); }")?;
                continue;
            }
            // `SITE` only makes the compiler copy the function, so its value does not matter.
            let Some([_site]) = self.text.try_read("step::<F, $, ") else { return Ok(()) };
            let overhangs = !self.text.eat("false>(&mut ");
            if overhangs {
                self.text.expect("true>(&mut ", &[])?;
            }
            if !(has_odd && self.text.eat("odd, key, input, ")) {
                self.text.expect("sums, key, input, ", &[])?;
            }
            let apart = self.per_turn(turns)?;
            let [first, valid] = self.text.read("$, $);")?;
            let last = tally.run(first, turns.unwrap_or(1), apart)?;
            if !overhangs {
                self.fit(last, blocks * sizes.block_bytes)?;
            } else if *blocks > 1 {
                // It would read the next block of the batch instead of zeros.
                return Err(OUTSIDE);
            } else if steps.needs_trimming {
                let left = steps.stream_bytes - last * lanes.bytes;
                require(first == last && valid == left, "a step is cut at the wrong place")?;
            }
        }
    }

    /// Inside a loop, reads the multiple of `turn` at the start of an index or an offset.
    fn per_turn(&mut self, turns: Option<usize>) -> Checked<usize> {
        match turns {
            Some(_) => Ok(self.text.read::<1>("turn * $ + ")?[0]),
            None => Ok(0),
        }
    }

    /// Records that step `index`, which does not overhang, runs on a message of `length` bytes.
    fn fit(&mut self, index: usize, length: usize) -> Checked {
        let Module { steps, lanes, .. } = self.module;
        let at =
            index / steps.per_group * steps.group_bytes + index % steps.per_group * lanes.bytes;
        if at > length {
            return Err(OUTSIDE);
        }
        if length - at < self.room.message {
            self.room.message = length - at;
        }
        Ok(())
    }

    /// Loops hash the whole groups. One overhanging group then hashes the remaining bytes, if there
    /// are any or if the message is empty.
    fn short_block(&mut self) -> Checked {
        let Module { sizes, steps, lanes, .. } = self.module;
        self.text.skip_attributes();
        self.text.expect(
            "fn short_block<F>(table: &[u8], input: &[u8]) -> Output { \
             let (mut sums, mut key, mut input) = ([zero(); $], table, input); \
             let left = if input.len() < $ { input.len().max(1) } else {",
            &[sizes.sums, steps.group_bytes],
        )?;
        while self.group_loop()? > 1 {}
        self.text.expect(
            "input.len() }; if left > 0 { let valid = left.next_multiple_of($).div_euclid($); \
             for index in 0..$ { step::<F, 0, true>(&mut sums, key, input, index, valid - index * $); } } \
             finish::<F>(&sums, table) }",
            &[sizes.unit_bytes, sizes.block_bytes / steps.stream_bytes, steps.per_group, lanes.bytes],
        )
    }

    /// Reads a loop that hashes a fixed number of groups while that many remain, and returns the number.
    fn group_loop(&mut self) -> Checked<usize> {
        let Module { sizes, steps, table, .. } = self.module;
        let [message_bytes, reach] = self.text.read(
            "while let (Some((words, rest)), Some(keys)) = \
             (input.split_first_chunk::<$>(), key.first_chunk::<$>()) {",
        )?;
        let (groups, group_keys) =
            (message_bytes / steps.group_bytes, steps.per_group * steps.key_step);
        require(groups > 0 && groups * steps.group_bytes == message_bytes, NOT_ONCE)?;
        let advance = groups * group_keys;
        self.text.expect("(key, input) = (key.split_at($).1, rest);", &[advance])?;
        require(advance <= reach, OUTSIDE)?;
        if let Some(latest_start) = (sizes.block_bytes / steps.group_bytes).checked_sub(groups) {
            let lasts = latest_start * group_keys + reach <= table.len();
            require(lasts, "a loop runs out of key before the message ends")?;
        }
        let count = groups * steps.per_group;
        self.fit(count - 1, message_bytes)?;
        self.room.key = self.room.key.min(reach - (count - 1) * steps.key_step);
        self.loop_body(count)?;
        self.text.expect("}", &[]).map(|()| groups)
    }

    fn loop_body(&mut self, count: usize) -> Checked {
        let text = &mut *self.text;
        if let Some([end, _site]) = text.try_read(
            "for index in 0..$ { step::<F, $, false>(&mut sums, keys, words, index, 0); }",
        ) {
            return require(end == count, NOT_ONCE);
        }
        let mut tally = Tally::new(count);
        while let Some([_site, index]) =
            text.try_read("step::<F, $, false>(&mut sums, keys, words, $, 0);")
        {
            tally.run(index, 1, 0)?;
        }
        if tally.left < count {
            return require(tally.left == 0, NOT_ONCE);
        }
        // No sum's terms depend on another sum, so each may have a loop of its own.
        for sum in 0..self.module.sizes.sums {
            let [end, _site, to, from] = text.read(
                "for index in 0..$ { let mut all = sums; \
                 step::<F, $, false>(&mut all, keys, words, index, 0); sums[$] = all[$]; }",
            )?;
            require([end, to, from] == [count, sum, sum], NOT_ONCE)?;
        }
        Ok(())
    }
}
