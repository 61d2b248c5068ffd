//! The comparison in section 3.3 of Rogaway 1997: his two methods, generated and table-driven.
//!
//! As in the paper, words have 32 bits and the code uses plain integers.

use crate::Section;
use crate::contenders::{Contender, Failure};
use crate::timing::CACHE_BYTES;
use bucket_benches::noise;
use bucket_codegen::Schedule;
use bucket_race::Compiler;
use bucket_runtime::{Backend, Method};
use std::hint::black_box;
use std::process::Command;

/// The argument with which this program runs itself under Valgrind.
pub(crate) const COUNT_COMMAND: &str = "count-instructions";
const COUNTED_BLOCKS: usize = 96;

enum Form {
    Generated(Schedule),
    Table(Method),
    /// The default kernel, with the widest vectors that this machine has.
    Vectors,
}

/// Each row's name, family and form, and Rogaway's estimate of its instructions for each word.
const ROWS: [(&str, &str, Form, &str); 7] = [
    ("Method 1, table-driven", "bucket", Form::Table(Method::Method1), "13"),
    ("Method 1, generated", "bucket", Form::Generated(Schedule::Method1), "10"),
    ("Method 2, table-driven", "bucket", Form::Table(Method::Method2), "10"),
    ("Method 2, generated", "bucket", Form::Generated(Schedule::Method2), "6"),
    ("The cage, Method 2, generated", "cage", Form::Generated(Schedule::Method2), ""),
    ("`bucket`, the default kernel", "bucket", Form::Vectors, ""),
    ("`cage`, the default kernel", "cage", Form::Vectors, ""),
];

fn contender(compiler: &Compiler, row: usize) -> Result<Contender, Failure> {
    let (_, notation, form, _) = ROWS.get(row).ok_or("there is no such row")?;
    match *form {
        Form::Generated(schedule) => {
            Contender::generated(compiler, notation, Some(schedule), Backend::Portable)
        }
        Form::Table(method) => Contender::table(notation, Some(method), Backend::Portable),
        Form::Vectors => Contender::generated(compiler, notation, None, Backend::detect()),
    }
}

pub(crate) fn prepare(compiler: &Compiler) -> Result<Section, Failure> {
    let contenders = (0..ROWS.len()).map(|row| contender(compiler, row));
    let mut contenders = contenders.collect::<Result<Vec<_>, _>>()?;
    let per_word = |(row, contender): (usize, &Contender)| {
        let words = COUNTED_BLOCKS * contender.family.input_bytes() / 4;
        instructions(row)
            .map_or("not counted".into(), |count| format!("{:.1}", count / words as f64))
    };
    let counts: Vec<String> = contenders.iter().enumerate().map(per_word).collect();
    // The baseline is the faster of our own table-driven Method 1 and the plain loop.
    contenders.push(Contender::plain_loop("bucket", Method::Method1)?);
    Ok(Box::new(move |buffers| {
        let speeds = buffers.race_blocks(&contenders, CACHE_BYTES);
        println!(
            "\n| | Instructions per word (Rogaway) | Instructions per word (ours) | GB/s | Ratio to table-driven Method 1 |"
        );
        println!("|---|--:|--:|--:|--:|");
        for (row, ((name, .., his), ours)) in ROWS.iter().zip(counts).enumerate() {
            let (speed, ratio) = (speeds.gb_per_second(row), speeds.ratio(row, [0, ROWS.len()]));
            println!("| {name} | {his} | {ours} | {speed:.1} | {ratio:.2}× |");
        }
        println!("\nThe plain loop for Method 1: {:.1} GB/s.", speeds.gb_per_second(ROWS.len()));
    }))
}

/// The machine instructions that a row runs for `COUNTED_BLOCKS` blocks, if Valgrind can count them.
fn instructions(row: usize) -> Option<f64> {
    let output = Command::new("valgrind")
        .args([
            "--tool=callgrind",
            "--callgrind-out-file=/dev/null",
            "--toggle-collect=*counted_call*",
        ])
        .arg(std::env::current_exe().ok()?)
        .args([COUNT_COMMAND, &row.to_string()])
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    let log = String::from_utf8(output.stderr).ok()?;
    log.rsplit_once("Collected :")?.1.split_whitespace().next()?.parse().ok()
}

/// What runs under Valgrind.
pub(crate) fn run_for_counting(compiler: &Compiler, row: usize) -> Result<(), Failure> {
    let contender = contender(compiler, row)?;
    let input = noise(COUNTED_BLOCKS * contender.family.input_bytes());
    counted_call(
        &contender,
        &input,
        &mut vec![0; COUNTED_BLOCKS * contender.family.output_bytes()],
    );
    Ok(())
}

/// Valgrind counts only the instructions inside this function.
#[inline(never)]
fn counted_call(contender: &Contender, input: &[u8], output: &mut [u8]) {
    (contender.hash_blocks)(input, output);
    black_box(output);
}
