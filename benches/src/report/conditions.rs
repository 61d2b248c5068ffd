//! The report's sections on each MAC against itself: off alignment, in pieces, and on threads.

use crate::page::{Outcome, Page, ratio_cell, row};
use bucket_benches::macs::{Call, FASTEST, MacContest};
use bucket_benches::peers::AEGIS;
use bucket_benches::{MISALIGNED, size_name};
use bucket_runtime::Backend;
use std::error::Error;

/// Follows a contender's name when it runs under the changed condition.
const CHANGED: &str = ", changed";

/// Races the `changed` field against the `plain` one at each size. The rows have the ratio of each
/// contender in `plain` to itself.
fn against_itself(
    page: &Page,
    sizes: &[usize],
    plain: impl Fn(usize) -> MacContest,
    changed: impl Fn(usize) -> MacContest,
) -> (Vec<Outcome>, Vec<Vec<String>>) {
    let race = |&bytes: &usize| {
        let mut contest = plain(bytes).contest;
        contest.join(changed(bytes).contest, CHANGED);
        page.pace.race(contest)
    };
    let outcomes: Vec<Outcome> = sizes.iter().map(race).collect();
    let mut rows = vec![row![""; sizes.iter().copied().map(size_name)]];
    for name in plain(0).contest.names {
        let cell =
            |outcome: &Outcome| ratio_cell(outcome.speedup(&format!("{name}{CHANGED}"), &[&name]));
        rows.push(row![name; outcomes.iter().map(cell)]);
    }
    (outcomes, rows)
}

fn fastest(bytes: usize, offset: usize, call: Call) -> MacContest {
    MacContest::new(bytes, offset).calling(call).fastest(Backend::detect(), "")
}

pub(crate) fn placing(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("MACs on misaligned and streamed input");
    let sizes = [64, 256, 1500, 4 << 10, 16 << 10, 1 << 20];
    let placed = |offset| move |bytes| fastest(bytes, offset, Call::Whole).aegis();
    for (offset, placing) in [(MISALIGNED, "16 bytes"), (1, "one byte")] {
        let (outcomes, mut rows) = against_itself(page, &sizes, placed(0), placed(offset));
        let aegis = AEGIS.map(|name| format!("{name}{CHANGED}"));
        let lead = |outcome: &Outcome| {
            ratio_cell(outcome.speedup(
                &format!("{}{CHANGED}", FASTEST[0]),
                &aegis.each_ref().map(String::as_str),
            ))
        };
        rows.push(row![format!("{} to the fastest AEGIS, both misaligned", FASTEST[0]); outcomes.iter().map(lead)]);
        let caption = format!(
            "Here the message starts {placing} after the start of a cache line. Each MAC's speed is \
             relative to its own speed on an aligned message. The last row compares two MACs."
        );
        page.table(&caption, &rows);
    }
    let called = |call| move |bytes| fastest(bytes, 0, call);
    let (_, rows) = against_itself(page, &sizes[3..], called(Call::Whole), called(Call::InPieces));
    page.table(
        "A stream gets the message in pieces of 4 KiB. Its speed is relative to `tag`.",
        &rows,
    );
    let sizes = [12 + 64, 12 + 256, 12 + 1400, 12 + 9000];
    let (_, rows) = against_itself(page, &sizes, called(Call::Joined), called(Call::Parts));
    page.table(
        "The speed of `tag_parts` is relative to joining the two parts and calling `tag`.",
        &rows,
    );
    Ok(())
}

pub(crate) fn threads(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("MACs on several threads");
    let sizes = [1500, 256 << 10, 1 << 20, 4 << 20, 16 << 20];
    let called = |call| move |bytes| fastest(bytes, 0, call).linear().others();
    let (_, rows) = against_itself(page, &sizes, called(Call::Whole), called(Call::Threaded));
    page.table(
        "`par_tag` uses all of the machine's threads. Its speed is relative to `tag`.",
        &rows,
    );
    Ok(())
}
