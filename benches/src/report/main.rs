//! Runs every contest, interleaved, and writes docs/benchmark-results.md and the plots.
//!
//! With arguments, it only prints the sections whose names they are; `bounds` draws that plot.
//! `--quick` runs one round of each race and writes nothing.

mod conditions;
mod hashes;
mod macs;
mod messages;
mod page;
mod plot;
mod sweep;

use page::{Pace, Page};
use std::error::Error;
use std::{env, fs, path::Path, time::Instant};

type Section = fn(&mut Page) -> Result<(), Box<dyn Error>>;

const SECTIONS: &[(&str, Section)] = &[
    ("macs", macs::against_peers),
    ("placing", conditions::placing),
    ("sweep", sweep::clnh128),
    ("threads", conditions::threads),
    ("umac", macs::against_nettle),
    ("umac-sweep", sweep::umac),
    ("umac-prefix", macs::umac_prefixes),
    ("mac-backends", macs::back_ends),
    ("setup", macs::key_setup),
    ("other-macs", macs::other_macs),
    ("messages", messages::messages),
    ("linear", hashes::linear),
    ("hash-backends", hashes::back_ends),
    ("nh", hashes::nh),
    ("equal-bound", hashes::equal_bound),
    ("paper", hashes::paper),
    ("bounds", plot::bounds),
];

fn main() -> Result<(), Box<dyn Error>> {
    let (quick, wanted): (Vec<String>, Vec<String>) =
        env::args().skip(1).partition(|argument| argument == "--quick");
    let names: Vec<&str> = SECTIONS.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(
            format!("no section is called {unknown}; choose from {}", names.join(", ")).into()
        );
    }
    bucket_benches::peers::check();
    let (mut page, start) =
        (Page::new(if quick.is_empty() { Pace::Full } else { Pace::Quick }), Instant::now());
    for (name, section) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            eprintln!("running {name}, at {} s", start.elapsed().as_secs());
            section(&mut page)?;
        }
    }
    let text = page.text();
    print!("{text}");
    if !quick.is_empty() {
        return Ok(());
    }
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    if wanted.is_empty() {
        fs::write(docs.join("benchmark-results.md"), text)?;
    }
    // A measured plot must come from the same run as the tables beside it.
    for (name, svg) in
        page.plots.iter().filter(|(name, _)| wanted.is_empty() || *name == "bounds.svg")
    {
        fs::write(docs.join(name), svg)?;
    }
    Ok(())
}
