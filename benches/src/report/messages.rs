//! The report's section on whole messages.

use crate::page::{Page, ratio_cell, row};
use bucket_benches::messages::{contest, subjects};
use bucket_benches::{MEMORY_BYTES, size_name};
use bucket_runtime::Family;
use bucket_runtime::hashes::Backend;
use std::error::Error;

const CACHE_BYTES: usize = 512 << 10;

pub(crate) fn messages(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Whole messages");
    let cases = [
        (Backend::detect(), &[64, 1500, CACHE_BYTES, MEMORY_BYTES][..]),
        (Backend::Portable, &[64, 1500, CACHE_BYTES]),
    ];
    for (backend, sizes) in cases {
        let outcomes: Vec<_> =
            sizes.iter().map(|&bytes| page.pace.race(contest(bytes, backend))).collect();
        let in_cache = &outcomes[2];
        let others = ["Ratio to the kernel alone", "Ratio to table-driven"].map(String::from);
        let mut rows = vec![row![""; sizes.iter().map(|&bytes| size_name(bytes)).chain(others)]];
        for subject in subjects() {
            let name = subject.notation;
            let speeds = outcomes.iter().map(|outcome| {
                let ratio = ratio_cell(outcome.speedup(name, &["Clnh128"]));
                format!("{}, {ratio}", outcome.speed_cell(name))
            });
            let against = |form| in_cache.speedup(name, &[&format!("{name}, {form}")]);
            // The bare kernel skips the tail, so compare the time for each byte.
            let tail = CACHE_BYTES % name.parse::<Family>()?.input_bytes();
            let share = (CACHE_BYTES - tail) as f64 / CACHE_BYTES as f64;
            let ratios = [against("bare") / share, against("table-driven")].map(ratio_cell);
            rows.push(row![format!("`{name}`"); speeds.chain(ratios)]);
        }
        let [narrow, wide] = [256, 512].map(|bits| {
            let [grid, cage] = ["grid", "cage"].map(|name| format!("{name}(word_bits = {bits})"));
            ratio_cell(in_cache.speedup(&grid, &[&cage]))
        });
        let caption = format!(
            "Here `MessageHasher` runs a generated kernel on the back end `{backend}`. Each cell \
             gives its speed in GB/s, and then the ratio to `Clnh128` on that back end. The last \
             two columns are for 512 KiB. On that length, the grid runs at {narrow} the cage's \
             speed with 256-bit words, and {wide} with 512-bit words."
        );
        page.table(&caption, &rows);
    }
    Ok(())
}
