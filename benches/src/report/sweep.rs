//! The report's search for lengths at which a MAC is suddenly slow.

use crate::page::{Outcome, Page, ratio_cell, row};
use crate::plot;
use bucket_benches::Contest;
use bucket_benches::macs::{self, MacContest};
use bucket_benches::peers::{AEGIS, NETTLE};
use bucket_runtime::{Clnh128, Umac32, Umac64, Umac128};
use std::error::Error;
use std::time::Duration;

const LONGEST: usize = 2048;
const RANGES: [(usize, usize); 5] = [(1, 64), (65, 256), (257, 512), (513, 1024), (1025, LONGEST)];
const STEPS: &str = "Every length in each range is timed. A ratio above 1× means that our MAC is \
    faster. The last column gives the most time that one more byte adds.";

/// Races `ours` and the `peers` at every length. One race, so that every length meets the same noise.
fn race(page: &Page, ours: Vec<Contest>, peers: fn(MacContest) -> MacContest) -> Outcome {
    let mut contest = Contest::new(0);
    ours.into_iter().for_each(|ours| contest.join(ours, ""));
    for length in 0..=LONGEST {
        contest.join(peers(MacContest::new(length, 0)).contest, &format!(" at {length}"));
    }
    page.pace.race_for(contest, 31, Duration::from_micros(40))
}

/// The time of the fastest of `names` at each length.
fn times(outcome: &Outcome, names: &[&str]) -> Vec<f64> {
    let fastest = |length: usize| {
        let times = names.iter().map(|name| outcome.nanoseconds(&format!("{name} at {length}")));
        times.fold(f64::INFINITY, f64::min)
    };
    (0..=LONGEST).map(fastest).collect()
}

/// For each range: the least ratio, the median ratio, and the largest step up.
fn rows(label: &str, ours: &[f64], theirs: &[f64]) -> [Vec<String>; RANGES.len()] {
    RANGES.map(|(first, last)| {
        let sorted = |measure: &dyn Fn(usize) -> f64| {
            let mut values: Vec<(f64, usize)> =
                (first..=last).map(|at| (measure(at), at)).collect();
            values.sort_by(|a, b| a.0.total_cmp(&b.0));
            values
        };
        let ratios = sorted(&|at| theirs[at] / ours[at]);
        let steps = sorted(&|at| ours[at] - ours[at - 1]);
        let ((least, least_at), (step, step_at)) = (ratios[0], steps[steps.len() - 1]);
        row![
            format!("{label}{first} to {last}"),
            format!("{} at {least_at} B", ratio_cell(least)),
            ratio_cell(ratios[ratios.len() / 2].0),
            format!("{step:.0} ns at {step_at} B")
        ]
    })
}

pub(crate) fn clnh128(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Clnh128 at every length");
    let ours = macs::every_length("Clnh128", Clnh128::new(&[7; 32]), LONGEST);
    let outcome = race(page, vec![ours], MacContest::aegis);
    let (ours, theirs) = (times(&outcome, &["Clnh128"]), times(&outcome, &AEGIS));
    let plot = plot::sweep([("Clnh128", &ours), ("Fastest AEGIS", &theirs)])?;
    page.show("lengths.svg", "Time for a tag at every length up to 2 KiB", plot);
    let head =
        row!["Bytes", "Lowest ratio to the fastest AEGIS", "Median ratio", "Largest jump in time"];
    page.table(STEPS, &[&[head][..], &rows("", &ours, &theirs)].concat());
    Ok(())
}

pub(crate) fn umac(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("UMAC at every length");
    let (names, key) = (["UMAC-32", "UMAC-64", "UMAC-128"], &[7; 16]);
    let ours = vec![
        macs::every_length(names[0], Umac32::new(key), LONGEST),
        macs::every_length(names[1], Umac64::new(key), LONGEST),
        macs::every_length(names[2], Umac128::new(key), LONGEST),
    ];
    let outcome = race(page, ours, MacContest::nettle);
    let mut all =
        vec![row!["Bytes", "Lowest ratio to Nettle", "Median ratio", "Largest jump in time"]];
    for (ours, theirs) in names.into_iter().zip(NETTLE) {
        all.extend(rows(
            &format!("{ours}, "),
            &times(&outcome, &[ours]),
            &times(&outcome, &[theirs]),
        ));
    }
    page.table(&format!("{STEPS} From 1025 bytes on, UMAC also runs a second hash."), &all);
    Ok(())
}
