//! The report's sections on kernels.

use crate::page::{Outcome, Page, ratio_cell, row};
use crate::plot;
use bucket_benches::hashes::{self, CACHE_BYTES, LINEAR_INPUTS, MOVING, PAPER_BLOCKS};
use bucket_benches::size_name;
use bucket_runtime::Backend;
use std::error::Error;

const PLAIN: [&str; 2] = ["plain Method 1", "plain Method 2"];

fn code(notation: &str) -> String {
    format!("`{notation}`")
}

pub(crate) fn linear(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Bucket, cage and grid kernels against `TableHash` and hand-written loops");
    let pace = page.pace;
    for (index, (bytes, offset)) in LINEAR_INPUTS.into_iter().enumerate() {
        let race = |kernel: &hashes::Generated| {
            (kernel.notation, pace.race(kernel.contest(bytes, offset, Backend::detect(), true)))
        };
        let outcomes: Vec<(&str, Outcome)> = hashes::linear().iter().map(race).collect();
        if index == 0 {
            let nh = hashes::nh()[0].contest_with_avx2_loops(bytes).map(|nh| pace.race(nh));
            let linear = outcomes.iter().map(|(notation, outcome)| (*notation, outcome));
            let shown: Vec<_> = linear.chain(nh.iter().map(|nh| ("nh 32", nh))).collect();
            page.show("kernels.svg", "Generated against table-driven", plot::kernels(&shown)?);
        }
        // Words that are wider than the vectors, on a CPU whose own are not narrower.
        let is_forced = |kernel: &&hashes::Generated| {
            Backend::Avx512.is_available() && kernel.notation.contains("512")
        };
        let forced = hashes::linear().iter().filter(is_forced).map(|kernel| {
            let outcome = pace.race(kernel.contest(bytes, offset, Backend::Avx2, true));
            (format!("{}, AVX2 forced", code(kernel.notation)), outcome)
        });
        let named = outcomes.into_iter().map(|(notation, outcome)| (code(notation), outcome));
        let mut rows = vec![row![
            "",
            "Ratio to `TableHash`",
            "Ratio to the faster hand-written loop",
            "Generated",
            "`TableHash`",
            "Hand-written Method 1",
            "Hand-written Method 2",
            "Limit: moving the bytes"
        ]];
        for (name, outcome) in named.chain(forced) {
            let ratios = [&["runtime"][..], &PLAIN]
                .map(|baselines| ratio_cell(outcome.speedup("generated", baselines)));
            let speeds = ["generated", "runtime", PLAIN[0], PLAIN[1], MOVING]
                .map(|name| outcome.speed_cell(name));
            rows.push(row![name; ratios.into_iter().chain(speeds)]);
        }
        let placing = if offset == 0 { "aligned" } else { "misaligned by 16 bytes" };
        let caption = format!(
            "The input has {}, and is {placing}. The ratios give the generated kernel's relative \
             speed, and the other columns are in GB/s.",
            size_name(bytes)
        );
        page.table(&caption, &rows);
    }
    Ok(())
}

pub(crate) fn back_ends(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Kernels on each back end");
    let pace = page.pace;
    let mut rows = vec![row![""; Backend::available().map(|backend| backend.to_string())]];
    let square = &hashes::paper().next().ok_or("no tables")?[3];
    for kernel in hashes::linear().iter().chain([&hashes::nh()[0], &hashes::nh()[5], square]) {
        let cell = |backend| {
            let outcome = pace.race(kernel.contest(CACHE_BYTES, 0, backend, false));
            format!("{} / {}", outcome.speed_cell("generated"), outcome.speed_cell("runtime"))
        };
        rows.push(row![code(kernel.notation); Backend::available().map(cell)]);
    }
    page.table(
        "Each cell gives the generated kernel's speed and then `TableHash`'s, in GB/s, on 512 KiB \
         of aligned input.",
        &rows,
    );
    Ok(())
}

pub(crate) fn nh(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("NH and carry-less NH kernels against `TableHash`");
    let pace = page.pace;
    let mut rows = vec![row!["", "Bound", "`TableHash`", "Generated", "Ratio"]];
    for kernel in hashes::nh() {
        let outcome = pace.race(kernel.contest(16 << 10, 0, Backend::detect(), false));
        let (bound, ratio) = (
            kernel.family().bound().epsilon,
            ratio_cell(outcome.speedup("generated", &["runtime"])),
        );
        rows.push(row![
            code(kernel.notation),
            bound,
            outcome.speed_cell("runtime"),
            outcome.speed_cell("generated"),
            ratio
        ]);
    }
    page.table("Speeds are in GB/s, on 16 KiB of aligned input.", &rows);
    Ok(())
}

pub(crate) fn equal_bound(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Bucket hashing against NH at an equal bound");
    let pace = page.pace;
    let kernels = [&hashes::linear()[2], &hashes::linear()[5], &hashes::nh()[0]];
    let outcomes = LINEAR_INPUTS
        .map(|(bytes, offset)| pace.race(hashes::mixed_contest(&kernels, bytes, offset)));
    let mut rows =
        vec![row!["", "Bound", "Compression", "512 KiB", "512 KiB, misaligned", "256 MiB"]];
    for kernel in kernels {
        let (family, name) = (kernel.family(), format!("{} generated", kernel.notation));
        let (block, result) = (family.input_bytes(), family.output_bytes());
        let cell = |outcome: &Outcome| {
            format!(
                "{:.1}",
                (outcome.contest.bytes / block * block) as f64 / outcome.nanoseconds(&name)
            )
        };
        let compression = format!("{:.1}×", block as f64 / result as f64);
        rows.push(row![code(kernel.notation), family.bound().epsilon, compression; outcomes.iter().map(cell)]);
    }
    page.table(
        "Speeds are in GB/s for the generated kernels alone. Their results are not hashed further.",
        &rows,
    );
    Ok(())
}

pub(crate) fn paper(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Square Hash against MMH: Etzel et al.'s Tables 1 and 2");
    let pace = page.pace;
    for kernels in hashes::paper() {
        let outcome = pace.race(hashes::paper_contest(kernels));
        let per_block =
            |name: &str| format!("{:.1}", outcome.nanoseconds(name) / PAPER_BLOCKS as f64);
        let mmh = format!("{} generated", kernels[0].notation);
        let mut rows = vec![row![
            "",
            "Bound",
            "`TableHash`, ns",
            "Generated, ns",
            "Ratio to `TableHash`",
            "Ratio to MMH32",
            "Ratio to HMAC-SHA1"
        ]];
        for kernel in kernels {
            let [generated, runtime] =
                ["generated", "runtime"].map(|form| format!("{} {form}", kernel.notation));
            let ratios = [&*runtime, &mmh, "HMAC-SHA1"]
                .map(|baseline| ratio_cell(outcome.speedup(&generated, &[baseline])));
            rows.push(row![code(kernel.notation), kernel.family().bound().epsilon, per_block(&runtime), per_block(&generated); ratios]);
        }
        rows.push(row![
            "HMAC-SHA1",
            "",
            per_block("HMAC-SHA1"),
            "",
            "",
            ratio_cell(outcome.speedup("HMAC-SHA1", &[&mmh])),
            ""
        ]);
        let bits = 8 * kernels[0].family().input_bytes();
        page.table(
            &format!("These times are for one block of {bits} bits. The ratios compare speeds."),
            &rows,
        );
    }
    Ok(())
}
