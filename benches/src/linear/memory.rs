//! Default kernels for wide words on input from memory, against every table loop and the limit.

use crate::Section;
use crate::contenders::{Contender, Failure};
use crate::timing::{L3_BYTES, MEMORY_BYTES};
use bucket_race::{Compiler, side_by_side};
use bucket_runtime::{Backend, Method};

/// The default shapes, and two whose code is far larger than the instruction caches.
const FAMILIES: [&str; 11] = [
    "bucket(word_bits = 128)",
    "bucket(word_bits = 256)",
    "bucket(word_bits = 512)",
    "cage(word_bits = 128)",
    "cage(word_bits = 256)",
    "cage(word_bits = 512)",
    "grid(word_bits = 128)",
    "grid(word_bits = 256)",
    "grid(word_bits = 512)",
    "bucket(word_bits = 256, words = 4096, buckets = 300)",
    "cage(word_bits = 512, degree = 14)",
];

pub(crate) fn prepare(compiler: &Compiler) -> Result<Section, Failure> {
    let contenders = |notation: &&str| -> Result<Vec<Contender>, Failure> {
        let mut contenders = vec![
            Contender::generated(compiler, notation, None, Backend::detect())?,
            Contender::moving_the_bytes(notation)?,
            Contender::plain_loop(notation, Method::Method1)?,
            Contender::plain_loop(notation, Method::Method2)?,
        ];
        for &method in Method::for_family(&notation.parse()?) {
            contenders.push(Contender::table(notation, Some(method), Backend::detect())?);
        }
        Ok(contenders)
    };
    let rows = side_by_side(&FAMILIES, contenders).into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(Box::new(move |buffers| {
        println!(
            "\n| Family | GB/s on 256 MiB | Ratio to the best table | Ratio to the faster hand-written loop | Ratio to moving the bytes | On 4 MiB: ratio to the best table |"
        );
        println!("|---|--:|--:|--:|--:|--:|");
        for (notation, contenders) in FAMILIES.iter().zip(rows) {
            let speeds = buffers.race_blocks(&contenders, MEMORY_BYTES);
            let [tables, plain, moving] =
                [4..contenders.len(), 2..4, 1..2].map(|them| speeds.ratio(0, them));
            let speed = speeds.gb_per_second(0);
            let in_l3 = buffers.race_blocks(&contenders, L3_BYTES).ratio(0, 4..contenders.len());
            println!(
                "| `{notation}` | {speed:.1} | {tables:.2}× | {plain:.2}× | {moving:.2}× | {in_l3:.2}× |"
            );
        }
    }))
}
