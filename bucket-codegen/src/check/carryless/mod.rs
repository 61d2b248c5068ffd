//! The check of carry-less NH modules, against the definition in docs/clnh.md.
//!
//! A module is a loop over groups of 128-byte stripes, then runs of half a group and less, and then
//! one of three endings for the last partial stripe. This file checks that control flow, which covers
//! every length exactly once. `part` evaluates each straight-line part of it on symbols. No part
//! starts past the end of the block, so the clamping in the primitive `within` never takes effect.

mod part;

use super::key_table::{KeyByte, KeyTable};
use super::reader::Reader;
use super::{Checked, Definition, primitives, require};
use part::{Layout, Part, Power};

const STRIPE: usize = 128;
const UNIT: usize = 64;
/// `part` represents the products of one group as a set of at most 127 bits.
const MAX_STRIPES: usize = 8;
const KEY: &str = "let k = within(key, count * 128, $);";

pub(super) struct Clnh {
    block_bytes: usize,
    chained: bool,
    material: Vec<KeyByte>,
}

impl Clnh {
    pub(super) fn new(words: usize, distance: usize, material: Vec<KeyByte>) -> Self {
        Self { block_bytes: 8 * words, chained: distance == 2, material }
    }

    /// Expects the text `chained` if the family has the chain code, and otherwise `plain`.
    fn either(&self, text: &mut Reader, chained: &'static str, plain: &'static str) -> Checked {
        text.expect(if self.chained { chained } else { plain }, &[])
    }

    fn start(&self, text: &mut Reader) -> Checked {
        self.either(
            text,
            "pub(crate) type Chain<'input> = (&'input [u8; 128], usize, [Vector; 3]);",
            "pub(crate) type Chain = (usize, Vector);",
        )?;
        text.skip_attributes();
        self.either(
            text,
            "pub(crate) fn start() -> Chain<'static> { (&[0; 128], 0, [zero(); 3]) }",
            "pub(crate) fn start() -> Chain { (0, zero()) }",
        )
    }

    fn open_chain(&self, text: &mut Reader, is_mutable: bool) -> Checked {
        match is_mutable {
            true => self.either(
                text,
                "let (mut p, mut count, [mut sum, mut low, mut high]) = chain;",
                "let (mut count, mut sum) = chain;",
            ),
            false => self.either(
                text,
                "let (p, count, [mut sum, mut low, mut high]) = chain;",
                "let (count, mut sum) = chain;",
            ),
        }
    }

    /// Reads `fn absorb`, and returns the number of stripes in a group.
    fn absorb(&self, text: &mut Reader, layout: Layout) -> Checked<usize> {
        text.skip_attributes();
        self.either(
            text,
            "pub(crate) fn absorb<'input, const SITE: usize, const PREFETCH: bool>(chain: Chain<'input>, key: &Key, input: &'input [u8]) -> Chain<'input> {",
            "pub(crate) fn absorb<const SITE: usize, const PREFETCH: bool>(chain: Chain, key: &Key, input: &[u8]) -> Chain {",
        )?;
        self.open_chain(text, true)?;
        let [bytes] = text.read("if input.len() >= $ {")?;
        let fits = bytes.is_power_of_two() && (STRIPE..=MAX_STRIPES * STRIPE).contains(&bytes);
        require(fits, "a group is not a power of two of stripes")?;
        let mut part = Part::new(layout, bytes, bytes);
        part.declarations(text)?;
        text.expect("for m in input.as_chunks::<$>().0 {", &[bytes])?;
        self.run(text, &mut part, bytes)?;
        text.expect("}", &[])?;
        part.deferred_weights(text)?;
        // The earlier stripes are whole groups, so only the last weight depends on their number.
        part.has_added(0..bytes, Power::After(bytes / STRIPE))?;
        self.either(text, "} (p, count, [sum, low, high]) }", "} (count, sum) }")?;
        Ok(bytes / STRIPE)
    }

    /// Reads the code for `bytes` of whole stripes, and the statements that advance past them.
    fn run(&self, text: &mut Reader, part: &mut Part, bytes: usize) -> Checked {
        text.expect(KEY, &[bytes])?;
        text.eat("let k = opaque(k);");
        part.statements(text, bytes)?;
        text.expect("count += $;", &[bytes / STRIPE])?;
        if self.chained { text.expect("p = array(m, $);", &[bytes - STRIPE]) } else { Ok(()) }
    }

    fn close(&self, text: &mut Reader, layout: Layout, group: usize) -> Checked {
        text.skip_attributes();
        self.either(
            text,
            "pub(crate) fn close<'input, const SITE: usize>(chain: Chain<'input>, key: &Key, input: &'input [u8]) -> [[u8; 16]; 2] {",
            "pub(crate) fn close<const SITE: usize>(chain: Chain, key: &Key, input: &[u8]) -> [[u8; 16]; 1] {",
        )?;
        self.open_chain(text, group > 1)?;
        text.expect(if group > 1 { "let mut rest" } else { "let rest" }, &[])?;
        text.expect("= input.as_chunks::<$>().1;", &[group * STRIPE])?;
        // There is a run for each binary digit of the remaining count, highest first. So each starts at a
        // multiple of twice its length, where ν(count + j) = ν(j).
        for digit in (0..group.ilog2()).rev() {
            let bytes = STRIPE << digit;
            text.expect("if let Some((m, more)) = rest.split_first_chunk::<$>() {", &[bytes])?;
            let mut part = Part::new(layout, bytes, bytes);
            self.run(text, &mut part, bytes)?;
            part.has_added(0..bytes, Power::Fixed(digit as usize))?;
            text.expect("rest = more; }", &[])?;
        }
        self.either(text, "let (m, mut closing) = (rest, zero());", "let m = rest;")?;
        self.endings(text, layout)?;
        self.either(text, "[fold(xor(sum, closing)), fold_reduced(low, high)] }", "[fold(sum)] }")
    }

    /// Reads the three endings, which handle less than a stripe.
    fn endings(&self, text: &mut Reader, layout: Layout) -> Checked {
        let key_bytes = if self.chained { 2 * STRIPE } else { STRIPE };
        let last_stripe = |text: &mut Reader, present, padded| {
            let mut part = Part::new(layout, present, padded);
            part.statements(text, key_bytes)?;
            part.has_added(0..padded, Power::After(1))?;
            part.has_closed(if self.chained { STRIPE..STRIPE + padded } else { 0..0 })
        };
        text.expect("if m.len() > 64 {", &[])?;
        text.expect(KEY, &[key_bytes])?;
        last_stripe(text, UNIT, STRIPE)?;
        // The empty input counts as one unit of zeros.
        text.expect("} else if !m.is_empty() || count == 0 {", &[])?;
        text.expect(KEY, &[key_bytes])?;
        if self.chained {
            // The message has no second unit here, but the chain code has that of the previous stripe.
            // It gets its weight below, together with the first unit.
            text.expect("if count > 0 {", &[])?;
            let mut part = Part::new(layout, 0, 0);
            part.statements(text, key_bytes)?;
            part.has_added_unweighted(UNIT..STRIPE)?;
            part.has_closed(0..0)?;
            text.expect("}", &[])?;
        }
        last_stripe(text, 0, UNIT)?;
        text.expect("} else {", &[])?;
        if self.chained {
            text.expect(KEY, &[STRIPE])?;
            let mut part = Part::new(layout, 0, 0);
            part.statements(text, STRIPE)?;
            part.has_added_unweighted(0..0)?;
            part.has_closed(0..STRIPE)?;
        }
        text.expect("}", &[])
    }

    fn entries(&self, text: &mut Reader) -> Checked {
        text.skip_attributes();
        text.read::<1>(
            "pub(crate) fn hash_blocks(key: &Key, from_memory: bool, input: &[u8], output: &mut [u8]) { \
             let prefetches = from_memory || input.len() > $;",
        )?;
        text.expect(
            "for (block, result) in input.as_chunks::<$>().0.iter().zip(output.as_chunks_mut::<$>().0) {",
            &[self.block_bytes, if self.chained { 32 } else { 16 }],
        )?;
        text.eat("let key = array(opaque(key), 0);");
        text.expect(
            "let chain = if prefetches { absorb::<0, true>(start(), key, block) } else { absorb::<0, false>(start(), key, block) }; \
             result.copy_from_slice(close::<0>(chain, key, block).as_flattened()); } }",
            &[],
        )?;
        text.skip_attributes();
        text.expect(
            "pub(crate) fn hash_padded(key: &Key, input: &[u8], output: &mut [u8]) { \
             output.copy_from_slice(close::<1>(absorb::<1, false>(start(), key, input), key, input).as_flattened()); } }",
            &[],
        )
    }
}

impl Definition for Clnh {
    fn check_module(&self, _: &str, text: &mut Reader, key: &KeyTable) -> Checked<String> {
        let (lanes, [key_bytes]) = primitives::pass(text, "type Key = [u8; $];")?;
        let lanes =
            lanes.filter(|lanes| lanes.is_vector).ok_or("its vectors hold no whole lane")?;
        require(key_bytes == self.material.len(), "the key has the wrong length")?;
        let layout = Layout { vector_bytes: lanes.bytes, chained: self.chained };
        self.start(text)?;
        let group = self.absorb(text, layout)?;
        self.close(text, layout, group)?;
        // The runtime's module has no entries and no table: its MAC passes the material itself.
        let keys = if matches!(key, KeyTable::Missing) && text.eat("}") {
            "every key"
        } else {
            require(key.with_length(key_bytes)? == self.material, "the table is not the key")?;
            self.entries(text)?;
            key.keys()
        };
        Ok(format!(
            "the terms and weights at every length, and the key, for every input and {keys}"
        ))
    }
}
