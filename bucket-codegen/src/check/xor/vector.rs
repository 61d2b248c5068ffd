//! Checks a vector module: the constants, the loop and the tiles of each of its two forms.

use super::assembly::run_tile;
use super::cpu::Cpu;
use super::graph::Graph;
use super::machine::{Layout, Machine};
use super::sums::WRONG_SUM;
use crate::check::primitives::{self, Lanes};
use crate::check::reader::Reader;
use crate::check::{Checked, require};
use std::ops::Range;

const OUT_OF_ORDER: &str = "the tiles are out of order";

pub(super) fn check(text: &mut Reader, graph: &Graph) -> Checked<String> {
    let cpu = Cpu::new(text.features().ok_or("the module names no CPU feature")?)?;
    text.expect(
        "pub(crate) fn hash_blocks(streaming: bool, input: &[u8], output: &mut [u8]) { \
         if streaming { from_memory::run(input, output) } else { in_cache::run(input, output) } } \
         mod in_cache {",
        &[],
    )?;
    let in_cache = form(text, graph, &cpu)?;
    text.expect("mod from_memory {", &[])?;
    let from_memory = form(text, graph, &cpu)?;
    text.expect("}", &[])?;
    let transposition = if graph.word_bytes < 16 { ", and the transposition" } else { "" };
    Ok(format!(
        "{in_cache} instructions for input in cache and {from_memory} for input from \
         memory{transposition}, on symbols for every input: all {} buckets, addresses, registers and \
         features",
        graph.buckets.len()
    ))
}

/// Checks one form, up to and including its closing brace. Returns its number of instructions.
fn form(text: &mut Reader, graph: &Graph, cpu: &Cpu) -> Checked<usize> {
    let (lanes, [word_bytes]) = primitives::pass(text, "const WORD: usize = $;")?;
    require(word_bytes == graph.word_bytes, "words have the wrong size")?;
    text.expect(
        "const WORDS: usize = $; const BUCKETS: usize = $; \
         const BLOCK: usize = WORDS * WORD; const RESULT: usize = BUCKETS * WORD;",
        &[graph.words, graph.buckets.len()],
    )?;
    let tiles = tile_list(text, graph)?;
    // A prefetch changes no result and cannot fault, so its distance may be anything.
    text.read::<1>("const INPUT_DISTANCE: usize = $;")?;
    let mut machine = match text.try_read("const WIDTH: usize = $;") {
        Some([width]) => in_place(text, graph, cpu, width)?,
        None => interleaved(text, graph, cpu, lanes, &tiles)?,
    };
    for (number, words) in tiles.into_iter().enumerate() {
        const OPENING: &str = "macro_rules! tile$_assembly { () => { r\"";
        let found = if number == 0 { text.find(OPENING)? } else { text.read(OPENING)? };
        require(found == [number], OUT_OF_ORDER)?;
        run_tile(text, &mut machine, cpu, number, words)?;
    }
    text.expect("}", &[])?;
    let parts = machine.layout.parts;
    let results = &machine.memory[..graph.buckets.len() * parts];
    require(machine.sums.equal(results, &graph.buckets, parts), WRONG_SUM)?;
    Ok(machine.instructions)
}

/// Returns the words of each tile, in the order that the tiles run.
fn tile_list(text: &mut Reader, graph: &Graph) -> Checked<Vec<Range<usize>>> {
    text.expect(
        "type Tile = unsafe fn(*const u8, *mut u8, *mut u8, *const u8, *const u8); \
         const TILES: &[(Tile, usize, usize)] = &[",
        &[],
    )?;
    let mut tiles = Vec::new();
    while !text.eat("];") {
        let [number, first, words] = text.read("(tile$, $, $),")?;
        require(number == tiles.len(), OUT_OF_ORDER)?;
        require(words > 0 && first + words <= graph.words, "a tile lies outside the block")?;
        tiles.push(first..first + words);
    }
    Ok(tiles)
}

/// Reads the constants of a loop over wide words, and returns the machine for its tiles.
///
/// The loop calls each tile once for each `width` bytes of a word. The machine refuses any address
/// beyond that width, so the calls do the same work on separate bytes, and checking one is enough.
fn in_place(text: &mut Reader, graph: &Graph, cpu: &Cpu, width: usize) -> Checked<Machine> {
    let stride = graph.word_bytes;
    require(width >= 16 && stride.is_multiple_of(width), "the lanes do not fill a word")?;
    text.read::<3>("const OUTPUT_DISTANCE: usize = $; const SHARES: [usize; 2] = [$, $];")?;
    let [partial_bytes] = text.find("struct Partials { _bytes: [u8; $] }")?;
    let (piece, buckets) = (width.min(cpu.vector_bytes()), graph.buckets.len());
    let layout = Layout { stride, piece, parts: width / piece };
    Ok(Machine::new(layout, graph.words, buckets, Some(buckets.min(partial_bytes / stride))))
}

/// Checks that the loads, exchanges and stores of a loop over narrow words form a transposition, and
/// returns the machine for its tiles. To a tile, a vector of one word from each block is one wide word.
fn interleaved(
    text: &mut Reader,
    graph: &Graph,
    cpu: &Cpu,
    primitives: Option<Lanes>,
    tiles: &[Range<usize>],
) -> Checked<Machine> {
    let (bytes, buckets) = (cpu.vector_bytes(), graph.buckets.len());
    let lanes = bytes / graph.word_bytes;
    require(primitives.is_some_and(|them| them.bytes == bytes), "the vectors have the wrong size")?;
    text.expect("const LANES: usize = $;", &[lanes])?;
    require(lanes > 0 && lanes <= graph.words.min(buckets), "a block is too short to transpose")?;
    let [rows] = text.read("const ROWS: usize = $;")?;
    let fits = |tile: &Range<usize>| lanes + tile.len().next_multiple_of(lanes) <= rows;
    require(tiles.iter().all(fits), "a tile has more words than there are rows")?;

    text.find::<0>("transpose(&mut columns);")?;
    for lane in 0..lanes {
        text.expect("store(results, $ * RESULT + first * WORD, columns[$]);", &[lane, lane])?;
    }
    text.expect("}", &[])?;
    text.find::<0>("let mut words = [")?;
    for lane in 0..lanes {
        text.expect("load(batch, $ * BLOCK + word * WORD),", &[lane])?;
    }
    text.expect("];", &[])?;
    text.find::<0>("fn transpose(rows: &mut [Vector; LANES]) {")?;
    transposition(text, lanes, graph.word_bytes)?;
    Ok(Machine::new(Layout { stride: bytes, piece: bytes, parts: 1 }, graph.words, buckets, None))
}

/// Runs the exchanges on a square of numbered words, and checks that they transpose it.
fn transposition(text: &mut Reader, lanes: usize, word_bytes: usize) -> Checked {
    const WRONG: &str = "the exchanges do not transpose";
    let mut square: Vec<usize> = (0..lanes * lanes).collect();
    while !text.eat("}") {
        let [a, b, first, second, run] =
            text.read("(rows[$], rows[$]) = exchange(rows[$], rows[$], $);")?;
        require(a == first && b == second && a != b && a.max(b) < lanes, WRONG)?;
        require(run.is_power_of_two() && run >= word_bytes && run < lanes * word_bytes, WRONG)?;
        // [a0 a1 …], [b0 b1 …] → [a0 b0 …], [a1 b1 …]: a's odd runs change places with b's even ones.
        let run = run / word_bytes;
        for word in (0..lanes).filter(|word| word & run == 0) {
            square.swap(a * lanes + word + run, b * lanes + word);
        }
    }
    require((0..lanes * lanes).all(|at| square[at] == at % lanes * lanes + at / lanes), WRONG)
}
