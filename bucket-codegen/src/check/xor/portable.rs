//! Checks the portable module: its types, its table, its fixed loops and its statements.
//!
//! The table and the statements are two independent ways to hash a block, and a module may have
//! either or both. Each one that is present must give the right sums.

use super::graph::Graph;
use super::sums::{Sum, Sums, UNWRITTEN, WRONG_SUM, ZERO};
use crate::check::reader::Reader;
use crate::check::{Checked, require};

const OUTSIDE: &str = "an index lies outside its array";

pub(super) fn check(text: &mut Reader, graph: &Graph) -> Checked<String> {
    let limb_bits = types(text, graph)?;
    text.expect("const PARTS: &[fn(usize, &Block, &mut Buckets)] = &[", &[])?;
    let mut parts = 0;
    while !text.eat("];") {
        text.expect("part$,", &[parts])?;
        parts += 1;
    }
    let entries = table(text, graph)?;
    loops(text, limb_bits)?;
    let statements = if parts > 0 { straight_line(text, graph, parts, limb_bits)? } else { 0 };
    text.expect("}", &[])?;
    let read = match (statements, entries) {
        (0, None) => return Err(WRONG_SUM),
        (0, Some(entries)) => format!("{entries} table entries"),
        (_, Some(entries)) => format!("{statements} statements and {entries} table entries"),
        (_, None) => format!("{statements} statements"),
    };
    Ok(format!("{read}, on symbols for every input: all {} buckets", graph.buckets.len()))
}

/// Checks the types' sizes, and returns the number of bits in a limb.
fn types(text: &mut Reader, graph: &Graph) -> Checked<usize> {
    let [limb_bytes, limbs] = text.find("type Lane = [[u8; $]; $];")?;
    let [lanes] = text.read("const LANES: usize = $;")?;
    let word_bytes = limb_bytes.checked_mul(limbs).and_then(|lane| lane.checked_mul(lanes));
    // A word's length is a power of two, so `LANES` is too, and `lane & (LANES - 1)` equals `lane`.
    require(word_bytes == Some(graph.word_bytes), "words have the wrong size")?;
    text.expect(
        "type Word = [Lane; LANES]; type Block = [Word; $]; type Buckets = [Word; $]; \
         const ZERO: Lane = [[0; $]; $];",
        &[graph.words, graph.buckets.len(), limb_bytes, limbs],
    )?;
    Ok(8 * limb_bytes)
}

/// Checks the table, and returns its number of entries. An empty table is never used, and gives `None`.
fn table(text: &mut Reader, graph: &Graph) -> Checked<Option<usize>> {
    text.expect("const SOURCES: &[&[u16]] = &[", &[])?;
    let (mut sums, mut buckets, mut entries) = (Sums::new(graph.words), Vec::new(), 0);
    while !text.eat("];") {
        text.expect("&[", &[])?;
        let (mut sum, mut pattern) = (ZERO, "$");
        while !text.eat("],") {
            let [word] = text.read(std::mem::replace(&mut pattern, ", $"))?;
            require(word < graph.words, OUTSIDE)?;
            sum = sums.xor(sum, word as Sum);
            entries += 1;
        }
        buckets.push(sum);
    }
    if buckets.is_empty() {
        return Ok(None);
    }
    require(buckets.len() == graph.buckets.len(), WRONG_SUM)?;
    require(sums.equal(&buckets, &graph.buckets, 1), WRONG_SUM).map(|()| Some(entries))
}

/// Checks the loops that call the parts for every lane, and that read the table.
fn loops(text: &mut Reader, limb_bits: usize) -> Checked {
    text.find::<0>("if PARTS.is_empty() || (streaming && !SOURCES.is_empty()) {")?;
    text.expect(
        "by_sources(streaming, block, result); } else { by_parts(streaming, block, result); }",
        &[],
    )?;
    text.find::<0>("for (number, part) in PARTS.iter().enumerate() {")?;
    text.expect(
        "for lane in 0..LANES { \
         if streaming { fetch(bytes_of(block), number * LANES + lane, PARTS.len() * LANES); } \
         part(lane, block, result); } } }",
        &[],
    )?;
    text.find::<0>(
        "for (number, (bucket, sources)) in result.iter_mut().zip(SOURCES).enumerate() {",
    )?;
    text.expect(
        "if streaming { fetch(bytes_of(block), number, SOURCES.len()); } \
         let (fives, rest) = sources.as_chunks::<5>(); \
         let sum = fives.iter().fold([ZERO; LANES], |sum, five| with_words(sum, block, five)); \
         *bucket = with_words(sum, block, rest); } }",
        &[],
    )?;
    text.skip_attributes();
    text.expect(
        "fn with_words(mut sum: Word, block: &Block, sources: &[u16]) -> Word { for word in \
         sources.iter().filter_map(|&source| block.get(usize::from(source).min(block.len() - 1))) { \
         for (sum, limb) in sum.as_flattened_mut().iter_mut().zip(word.as_flattened()) { \
         *sum = (u$::from_ne_bytes(*sum) ^ u$::from_ne_bytes(*limb)).to_ne_bytes(); } } sum }",
        &[limb_bits; 2],
    )?;
    text.skip_attributes();
    text.expect(
        "fn bytes_of(block: &Block) -> &[u8] { block.as_flattened().as_flattened().as_flattened() }",
        &[],
    )
}

/// Runs the parts, and returns the number of statements. A statement does the same to whichever lane
/// it is given and touches no other, so it is enough to run one lane.
fn straight_line(
    text: &mut Reader,
    graph: &Graph,
    parts: usize,
    limb_bits: usize,
) -> Checked<usize> {
    let adders = adders(text, limb_bits)?;
    let (mut sums, mut buckets) = (Sums::new(graph.words), vec![UNWRITTEN; graph.buckets.len()]);
    let mut statements = 0;
    for part in 0..parts {
        text.skip_attributes();
        text.expect("fn part$(l: usize, ", &[part])?;
        let words = if text.eat("x") { graph.words } else { text.expect("_", &[]).map(|()| 0)? };
        text.expect(": &Block, y: &mut Buckets) {", &[])?;
        while !text.eat("}") {
            statement(text, &mut sums, &mut buckets, words, &adders)?;
            statements += 1;
        }
    }
    require(sums.equal(&buckets, &graph.buckets, 1), WRONG_SUM).map(|()| statements)
}

/// Reads the functions that XOR words into a bucket, and returns how many words each takes.
fn adders(text: &mut Reader, limb_bits: usize) -> Checked<Vec<usize>> {
    text.skip_attributes();
    text.expect(
        "fn limb(word: &Word, lane: usize, index: usize) -> u$ { word.get(lane & (LANES - 1))\
         .and_then(|lane| lane.get(index)).map_or(0, |&bytes| u$::from_ne_bytes(bytes)) }",
        &[limb_bits; 2],
    )?;
    text.skip_attributes();
    text.expect(
        "fn clear(lane: usize, sum: &mut Word) { \
         if let Some(sum) = sum.get_mut(lane & (LANES - 1)) { *sum = ZERO; } }",
        &[],
    )?;
    let mut counts = Vec::new();
    loop {
        text.skip_attributes();
        let Some([count]) = text.try_read("fn add$(lane: usize, sum: &mut Word") else {
            return Ok(counts);
        };
        (0..count).try_for_each(|word| text.expect(", word$: &Word", &[word]))?;
        text.expect(
            ") { let Some(sum) = sum.get_mut(lane & (LANES - 1)) else { return }; \
             for (index, sum) in sum.iter_mut().enumerate() { *sum = (u$::from_ne_bytes(*sum)",
            &[limb_bits],
        )?;
        (0..count).try_for_each(|word| text.expect("^ limb(word$, lane, index)", &[word]))?;
        text.expect(").to_ne_bytes(); } }", &[])?;
        require(!counts.contains(&count), "a function is defined twice")?;
        counts.push(count);
    }
}

fn statement(
    text: &mut Reader,
    sums: &mut Sums,
    buckets: &mut [Sum],
    words: usize,
    adders: &[usize],
) -> Checked {
    if let Some([bucket]) = text.try_read("clear(l, &mut y[$]);") {
        *buckets.get_mut(bucket).ok_or(OUTSIDE)? = ZERO;
        return Ok(());
    }
    let [count, bucket] = text.read("add$(l, &mut y[$]")?;
    require(adders.contains(&count), "a function is not defined")?;
    let sum = buckets.get_mut(bucket).ok_or(OUTSIDE)?;
    require(*sum != UNWRITTEN, "a bucket is read before it is written")?;
    for _ in 0..count {
        let [word] = text.read(", &x[$]")?;
        require(word < words, OUTSIDE)?;
        *sum = sums.xor(*sum, word as Sum);
    }
    text.expect(");", &[])
}
