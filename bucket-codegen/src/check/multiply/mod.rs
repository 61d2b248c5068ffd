//! The check of NH, MMH and Square Hash modules.
//!
//! A module repeats one step function along the block. So the check has three parts. `calls` shows
//! that each step runs exactly once and stays within its buffers. `step` evaluates the step's text
//! on symbols, and the resulting terms must equal those that the family's definition gives for one
//! step. `finish` reads how the sums become the result. A batch, which hashes several blocks
//! together, is checked in the same way, against the terms of each of its blocks.
//!
//! A family may be computed in several forms, which put different words side by side in a vector.
//! The text does not say which form it uses, so the check tries each.

mod calls;
mod finish;
mod mmh;
mod nh;
mod square;
mod step;
mod terms;

pub(super) use {mmh::Mmh, nh::Nh, square::Square};

use super::key_table::{KeyByte, KeyTable};
use super::primitives::{self, Lanes};
use super::reader::Reader;
use super::{Checked, Definition, require};
use terms::{Terms, Value};

const WRONG_VECTORS: &str = "the module's vectors do not suit the family";
/// More than any batch has. It bounds the work on a wrong one.
const MAX_BLOCKS: usize = 16;

/// Which words of the message a step puts side by side in its vectors.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// The words are in the order of the message. For NH, one vector holds left factors and another
    /// holds right factors.
    InOrder,
    /// NH, in 32-byte vectors: as `InOrder`, with the second and third 8 bytes exchanged.
    InLanes,
    /// NH, in 32-byte vectors: one factor has the even runs of a vector of the message and the odd
    /// runs of the next, each in its own position. The other factor has their partners.
    Crossed,
    /// NH and MMH32: each product takes only the low words of double words, so the high words are
    /// moved down first.
    LowWords,
}

/// How one form divides a block into steps, for one size of vector.
#[derive(Clone, Copy)]
struct Steps {
    form: Form,
    count: usize,
    /// The number of steps in a group. Steps of one group start one load apart in the message.
    per_group: usize,
    /// The distance in the message from one group to the next.
    group_bytes: usize,
    /// The distance in the key table from one step to the next.
    key_step: usize,
    /// How many bytes of each key stream affect the result.
    stream_bytes: usize,
    /// Whether the lanes past the end of the message would add something unless they are zeroed.
    needs_trimming: bool,
}

/// The sizes that do not depend on the vectors.
struct Sizes {
    word_bytes: usize,
    block_bytes: usize,
    /// Short blocks are padded to a multiple of this. It is the block's length if there are none.
    unit_bytes: usize,
    result_bytes: usize,
    sums: usize,
}

/// A family whose result comes from sums of products.
trait Products {
    fn sizes(&self) -> Sizes;

    /// The forms that are possible with these vectors.
    fn forms(&self, lanes: Lanes) -> Vec<Steps>;

    /// What a step must add to each sum of the block that starts at byte `start` of the input.
    fn terms(&self, terms: &mut Terms, lanes: Lanes, steps: &Steps, start: usize) -> Vec<Value>;

    /// Reads the statements that turn `all`, the sums' totals, into the results of `blocks` blocks.
    fn finish(&self, text: &mut Reader, table: &[KeyByte], blocks: usize) -> Checked;
}

/// What is known about a module, or about its batch, before the functions are read.
#[derive(Clone, Copy)]
struct Module<'a> {
    sizes: &'a Sizes,
    lanes: Lanes,
    steps: &'a Steps,
    table: &'a [KeyByte],
    has_vnni: bool,
    /// The number of blocks that the functions hash together.
    blocks: usize,
}

impl Module<'_> {
    /// The number of running sums.
    fn sums(&self) -> usize {
        self.blocks * self.sizes.sums
    }

    /// Reads the width at the end of a primitive's name, for lanes of `words` words. The primitives
    /// of portable code have none.
    fn expect_bits(&self, text: &mut Reader, words: usize) -> Checked {
        match self.lanes.is_vector {
            true => text.expect("$", &[8 * words * self.sizes.word_bytes]),
            false => Ok(()),
        }
    }
}

impl<Family: Products> Definition for Family {
    fn check_module(&self, name: &str, text: &mut Reader, key: &KeyTable) -> Checked<String> {
        let sizes = &self.sizes();
        let (lanes, [table_bytes]) = primitives::pass(text, "type Key = [u8; $];")?;
        let lanes = lanes.ok_or(WRONG_VECTORS)?;
        let word = sizes.word_bytes;
        require(if lanes.is_vector { word <= 4 } else { lanes.bytes == word }, WRONG_VECTORS)?;
        let (table, has_vnni) = (&key.with_length(table_bytes)?, name == "avx512vnni");

        // If no form fits, report the fault in the one that matched the most text.
        let (start, mut fault) = (text.clone(), WRONG_VECTORS);
        for steps in &self.forms(lanes) {
            let mut attempt = start.clone();
            let module = Module { sizes, lanes, steps, table, has_vnni, blocks: 1 };
            match read_module(self, &mut attempt, module) {
                Ok(has_batch) => {
                    *text = attempt;
                    let short = sizes.unit_bytes < sizes.block_bytes;
                    return Ok(format!(
                        "the terms of all {} steps{}{}, the key table and the result, for every input and {}",
                        steps.count,
                        if short { ", short blocks" } else { "" },
                        if has_batch { ", batches" } else { "" },
                        key.keys()
                    ));
                }
                Err(reason) if attempt.rest.len() <= text.rest.len() => {
                    (*text, fault) = (attempt, reason);
                }
                Err(_) => {}
            }
        }
        Err(fault)
    }
}

/// Reads the rest of a module, and returns whether it has a batch.
fn read_module(family: &impl Products, text: &mut Reader, module: Module) -> Checked<bool> {
    let Sizes { block_bytes, .. } = *module.sizes;
    text.expect("type Block = [u8; $];", &[block_bytes])?;
    read_functions(family, text, &module)?;
    let batch = text.try_read("mod batch { use super::*; type Block = [u8; $];");
    if let Some([bytes]) = batch {
        let blocks = bytes / block_bytes;
        let is_whole = (2..=MAX_BLOCKS).contains(&blocks) && blocks * block_bytes == bytes;
        require(is_whole, "a batch is not a few whole blocks")?;
        // `calls` refuses an overhanging step in a batch, so there is nothing to trim.
        let steps = &Steps { needs_trimming: false, ..*module.steps };
        read_functions(family, text, &Module { blocks, steps, ..module })?;
        text.expect("}", &[])?;
    }
    text.expect("}", &[]).map(|()| batch.is_some())
}

/// Reads from just after `type Block` to the end of `fn finish`.
fn read_functions(family: &impl Products, text: &mut Reader, module: &Module) -> Checked {
    let Module { sizes, lanes, steps, table, blocks, .. } = *module;
    text.expect(
        "type Output = [u8; $]; type Sums = [Vector; $];",
        &[blocks * sizes.result_bytes, module.sums()],
    )?;
    let room = calls::check(text, module)?;
    let mut terms = Terms::new();
    let found = step::read(text, module, room, &mut terms)?;
    for block in 0..blocks {
        let wanted = family.terms(&mut terms, lanes, steps, block * sizes.block_bytes);
        for (index, wanted) in (block * sizes.sums..).zip(wanted) {
            let before = terms.sum(index);
            let wanted = terms.add(before, wanted);
            let is_right = terms.are_equal(found[index], wanted);
            require(is_right, "a step's terms are not the definition's")?;
        }
    }
    finish::totals(text, module)?;
    family.finish(text, table, blocks)?;
    text.expect("}", &[])
}
