//! The grid against bucket and cage, generated and table-driven.

use crate::Section;
use crate::contenders::{Contender, Failure};
use crate::timing::{CACHE_BYTES, MEMORY_BYTES};
use bucket_race::{Compiler, side_by_side};
use bucket_runtime::Backend;

const WORD_BITS: [usize; 2] = [256, 512];
const NAMES: [&str; 3] = ["grid", "bucket", "cage"];

pub(crate) fn prepare(compiler: &Compiler) -> Result<Section, Failure> {
    let mut groups = Vec::new();
    for bits in WORD_BITS {
        let notations = NAMES.map(|name| format!("{name}(word_bits = {bits})"));
        let generated =
            |notation: &String| Contender::generated(compiler, notation, None, Backend::detect());
        let table = |notation: &String| Contender::table(notation, None, Backend::detect());
        let kernels =
            side_by_side(&notations, generated).into_iter().collect::<Result<Vec<_>, _>>()?;
        groups.push((bits, kernels, notations.iter().map(table).collect::<Result<Vec<_>, _>>()?));
    }
    Ok(Box::new(move |buffers| {
        println!(
            "\n| Word bits | Form and input | `grid`, GB/s | Ratio to `bucket` | Ratio to `cage` |"
        );
        println!("|--:|---|--:|--:|--:|");
        for (bits, kernels, tables) in groups {
            for (name, speeds) in [
                ("Generated, 128 KiB", buffers.race_blocks(&kernels, 128 << 10)),
                ("Generated, 512 KiB", buffers.race_blocks(&kernels, CACHE_BYTES)),
                ("Generated, 256 MiB", buffers.race_blocks(&kernels, MEMORY_BYTES)),
                ("Table-driven, 512 KiB", buffers.race_blocks(&tables, CACHE_BYTES)),
            ] {
                let [bucket, cage] = [1, 2].map(|other| speeds.ratio(0, [other]));
                let speed = speeds.gb_per_second(0);
                println!("| {bits} | {name} | {speed:.1} | {bucket:.2}× | {cage:.2}× |");
            }
        }
    }))
}
