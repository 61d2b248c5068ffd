//! Generates the kernels that are benchmarked.

use bucket_codegen::Kernel;
use std::fmt::Write;
use std::{env, error::Error, fs, path::PathBuf};

const SEED: [u8; 32] = [7; 32];

const LINEAR: &[&str] = &[
    "bucket(word_bits = 32)",
    "bucket(word_bits = 64)",
    "bucket(word_bits = 512)",
    "cage(word_bits = 32)",
    "cage(word_bits = 64)",
    "cage(word_bits = 512)",
    "grid(word_bits = 32)",
    "grid(word_bits = 512)",
];

const NH: &[&str] = &[
    "nh",
    "nh(words = 256, passes = 2, stride = 4, shift = 4)",
    "nh(words = 256, passes = 4, stride = 2)",
    "nh(words = 64, passes = 2, signed = true, endian = big)",
    "nh(word_bits = 16, words = 2048, passes = 2, stride = 32, signed = true)",
    "nh(word_bits = 16, words = 2048, passes = 4, stride = 32, signed = true)",
    "nh(word_bits = 16, words = 2048, passes = 4, stride = 4, signed = true)",
    "nh(word_bits = 16, words = 512, passes = 2)",
    "nh(word_bits = 64, words = 128)",
    "nh(words = 252, passes = 2, stride = 3)",
    "clnh(distance = 1)",
    "clnh(distance = 2)",
];

/// Etzel et al.'s Tables 1 and 2: 96-bit results from blocks of 2112 and 1056 bits.
fn paper() -> Vec<String> {
    let table = |words: usize| {
        let square = |variant| format!("square(variant = {variant}, elements = {})", words / 3);
        let nh = format!("nh(words = {}, passes = 3)", words.next_multiple_of(2));
        let mmh = |variant| format!("mmh(words = {words}, passes = 3, variant = {variant})");
        [
            mmh("mmh32"),
            mmh("star"),
            square("asm"),
            square("asm2"),
            square("c"),
            square("c2"),
            square("e"),
            nh,
        ]
    };
    [66, 33].into_iter().flat_map(table).collect()
}

/// The kernels under `MessageHasher`.
const MESSAGES: &[&str] = &[
    "bucket(word_bits = 256)",
    "bucket(word_bits = 512)",
    "cage(word_bits = 256)",
    "cage(word_bits = 512)",
    "grid(word_bits = 256)",
    "grid(word_bits = 512)",
    "nh",
    "nh(passes = 2)",
];

/// The source of a kernel for each notation, and of a constant `list` that has one `entry` for each.
fn listed(
    list: &str,
    entry: &str,
    notations: &[impl AsRef<str>],
) -> Result<String, Box<dyn Error>> {
    let (mut source, mut entries) = (String::new(), String::new());
    for (index, notation) in notations.iter().map(AsRef::as_ref).enumerate() {
        let name = format!("{}{}{index}", &list[..1], list[1..].to_lowercase());
        source += &Kernel::new(notation).name(&name).seed(&SEED).source()?;
        write!(entries, "generated!({name}, {notation:?}),")?;
    }
    Ok(source + &format!("pub(crate) const {list}: &[{entry}] = &[{entries}];\n"))
}

pub(crate) fn generate() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    let seed = format!("pub(crate) const SEED: [u8; 32] = {SEED:?};\n");
    let source = [
        listed("LINEAR", "Generated", LINEAR)?,
        listed("NH", "Generated", NH)?,
        listed("PAPER", "Generated", &paper())?,
        Kernel::new("bucket_mac").name("BucketMacKernel").seed(&SEED).source()?,
        Kernel::new("cage_mac").name("CageMacKernel").seed(&SEED).source()?,
    ];
    fs::write(folder.join("kernels.rs"), seed.clone() + &source.concat())?;
    if cfg!(feature = "peers") {
        fs::write(
            folder.join("message_kernels.rs"),
            seed + &listed("MESSAGES", "Subject", MESSAGES)?,
        )?;
    }
    Ok(())
}
