//! The report's sections on MACs against each other.

use crate::page::{Outcome, Pace, Page, ratio_cell, row};
use crate::plot;
use bucket_benches::hashes::CACHE_BYTES;
use bucket_benches::macs::{self, Claim, MULTIPLIER, MacContest, PLAIN_READ, SIZES};
use bucket_benches::peers::{self, AEGIS, AEGIS_FRESH, GMAC, HASH_BASED, HIAE, POLY1305, VMAC};
use bucket_benches::size_name;
use bucket_runtime::Backend;
use std::error::Error;

/// Below this, a ceiling's own loop would be most of what is timed.
const CEILING_FROM_BYTES: usize = 4 << 10;

fn is_shown(name: &str, outcome: &Outcome) -> bool {
    name != MULTIPLIER || outcome.contest.bytes >= CEILING_FROM_BYTES
}

/// Races the same contenders at each size, and tabulates their speeds beside their claims.
fn speeds(
    pace: Pace,
    sizes: &[usize],
    field: impl Fn(usize) -> MacContest,
) -> (Vec<Outcome>, Vec<Vec<String>>) {
    let outcomes: Vec<Outcome> =
        sizes.iter().map(|&bytes| pace.race(field(bytes).contest)).collect();
    let mut rows = vec![row!["", "Tag bytes", "Bound"; sizes.iter().copied().map(size_name)]];
    for Claim { name, tag_bytes, bound } in field(0).claims {
        let tag = if tag_bytes == 0 { String::new() } else { tag_bytes.to_string() };
        let cell = |outcome: &Outcome| {
            if is_shown(&name, outcome) { outcome.speed_cell(&name) } else { String::new() }
        };
        rows.push(row![name, tag, bound; outcomes.iter().map(cell)]);
    }
    (outcomes, rows)
}

/// A row for each label, with the speed of `name` relative to the fastest of its baselines.
fn ratios(outcomes: &[Outcome], name: &str, against: &[(&str, &[&str])]) -> Vec<Vec<String>> {
    let sizes = outcomes.iter().map(|outcome| size_name(outcome.contest.bytes));
    let mut rows = vec![row![format!("{name}, relative to"); sizes]];
    for (label, baselines) in against {
        let cell = |outcome: &Outcome| {
            if is_shown(baselines[0], outcome) {
                ratio_cell(outcome.speedup(name, baselines))
            } else {
                String::new()
            }
        };
        if outcomes[0].contest.names.iter().any(|entered| entered == baselines[0]) {
            rows.push(row![label; outcomes.iter().map(cell)]);
        }
    }
    rows
}

pub(crate) fn against_peers(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("MACs against other libraries");
    let field = |bytes| MacContest::new(bytes, 0).fastest(Backend::detect(), "").peers().ceilings();
    let (outcomes, rows) = speeds(page.pace, &SIZES, field);
    let plot = plot::throughput(&outcomes, &field(0).claims)?;
    page.show("throughput.svg", "Throughput against message size", plot);
    page.table(
        "Speeds are in GB/s, on aligned messages. Each bound is for one tag and one forgery \
         attempt on 16 KiB.",
        &rows,
    );

    let (every_mac, every_aegis) = (peers::macs(), [AEGIS, AEGIS_FRESH].concat());
    let against: [(&str, &[&str]); 15] = [
        ("the fastest AEGIS", &every_aegis),
        ("the fastest MAC of another library", &every_mac),
        (GMAC[0], &GMAC[..1]),
        (PLAIN_READ, &[PLAIN_READ]),
        (MULTIPLIER, &[MULTIPLIER]),
        ("the fastest AEGIS with a fresh nonce", &AEGIS_FRESH),
        (peers::POLYXOR, &[peers::POLYXOR]),
        (HIAE, &[HIAE]),
        ("GMAC, ipsec-mb's faster call", &GMAC[1..]),
        (POLY1305[0], &POLY1305[..1]),
        (VMAC[0], &VMAC[..1]),
        (VMAC[1], &VMAC[1..]),
        (HASH_BASED[1], &HASH_BASED[1..]),
        ("Wide120", &["Wide120"]),
        ("Wide60", &["Wide60"]),
    ];
    page.table(
        "These ratios come from the same measurements. Above 1×, `Clnh128` is faster.",
        &ratios(&outcomes, "Clnh128", &against),
    );
    for name in ["EncryptedClnh", "Wide60", "Wide120", "UMAC-64"] {
        page.table(
            &format!("These are the ratios for {name}."),
            &ratios(&outcomes, name, &against[..4]),
        );
    }
    Ok(())
}

pub(crate) fn against_nettle(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("UMAC against Nettle");
    let sizes = [64, 256, 1500, 16 << 10, 1 << 20];
    let avx2 = Backend::Avx2.is_available();
    let (outcomes, _) = speeds(page.pace, &sizes, |bytes| {
        let field = MacContest::new(bytes, 0).fastest(Backend::detect(), "").nettle();
        if avx2 { field.fastest(Backend::Avx2, ", AVX2 forced") } else { field }
    });
    let mut rows = vec![row![""; sizes.map(size_name)]];
    for suffix in ["", ", AVX2 forced"].into_iter().take(1 + usize::from(avx2)) {
        for bits in [32, 64, 128] {
            let (ours, theirs) = (format!("UMAC-{bits}{suffix}"), format!("Nettle UMAC-{bits}"));
            let cells =
                outcomes.iter().map(|outcome| ratio_cell(outcome.speedup(&ours, &[&theirs])));
            rows.push(row![ours; cells]);
        }
    }
    page.table("Each cell is our speed relative to Nettle's, at the same tag size.", &rows);
    Ok(())
}

pub(crate) fn umac_prefixes(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Checking a prefix of a UMAC tag");
    let sizes = [64, 1500, 16 << 10];
    let outcomes = sizes.map(|bytes| page.pace.race(macs::umac_prefixes(bytes)));
    let mut rows = vec![row!["Checked"; sizes.map(size_name)]];
    for name in macs::TAG_PREFIXES {
        let cell = |outcome: &Outcome| ratio_cell(outcome.speedup(name, &[macs::WHOLE_TAG]));
        rows.push(row![name; outcomes.iter().map(cell)]);
    }
    page.table("The speed of `Umac128::verify_prefix` is relative to `verify`.", &rows);
    Ok(())
}

pub(crate) fn back_ends(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("MACs on each back end");
    let (_, rows) = speeds(page.pace, &[64, 1500, 16 << 10], |bytes| {
        let enter =
            |field: MacContest, backend: Backend| field.fastest(backend, &format!(", {backend}"));
        Backend::available().fold(MacContest::new(bytes, 0), enter)
    });
    let mut shown = vec![rows[0].clone()];
    for name in ["Clnh128", "Wide60", "UMAC-64"] {
        shown.extend(rows.iter().filter(|row| row[0].starts_with(name)).cloned());
    }
    page.table("Speeds are in GB/s, on aligned messages.", &shown);
    Ok(())
}

pub(crate) fn key_setup(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("Key set-up");
    let outcome = page.pace.race(peers::with_key_setup(macs::key_setup()));
    let times = outcome
        .contest
        .names
        .iter()
        .map(|name| row![name, format!("{:.0}", outcome.nanoseconds(name))]);
    page.table(
        "This is the time to set up one key. Our times include wiping the key on drop.",
        &[row!["", "ns"]].into_iter().chain(times).collect::<Vec<_>>(),
    );
    Ok(())
}

pub(crate) fn other_macs(page: &mut Page) -> Result<(), Box<dyn Error>> {
    page.heading("The other MACs");
    let (outcomes, rows) = speeds(page.pace, &[64, 1500, CACHE_BYTES], |bytes| {
        MacContest::new(bytes, 0).linear().others()
    });
    page.table("Speeds are in GB/s, on aligned messages.", &rows);
    let ratio = |mac: &str| {
        let speedup =
            outcomes[2].speedup(&format!("{mac}, generated"), &[&format!("{mac}, table-driven")]);
        row![mac, ratio_cell(speedup)]
    };
    let rows = [row!["", "Generated to table-driven"], ratio("BucketMac"), ratio("CageMac")];
    page.table("This is the gain from a generated kernel, on messages of 512 KiB.", &rows);
    Ok(())
}
