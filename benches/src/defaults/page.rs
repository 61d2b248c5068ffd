//! The text of docs/benchmark-defaults.md.

use crate::measure::{Case, Input};
use bucket_core::__generator::shape;
use bucket_core::Backend;
use std::collections::BTreeSet;

/// A default with less than this share of an alternative's speed counts as behind it.
const WITHIN: f64 = 0.9;

/// The default's speed relative to the fastest table-driven method's.
fn to_table(case: &Case) -> Option<f64> {
    Some(1.0 / case.best_table)
}

/// The same for the fastest other schedule, if there is one.
fn to_others(case: &Case) -> Option<f64> {
    let others = case.schedules.iter().filter(|raced| !raced.is_default);
    others.map(|raced| 1.0 / raced.speed).reduce(f64::min)
}

/// `values` must not be empty.
fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

fn table(head: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|---|{}\n{rows}", head.join(" | "), "--:|".repeat(head.len() - 1))
}

/// For each back end and input: how many ratios reach `floor`, their median, and the least.
fn summary(cases: &[Case], measure: fn(&Case) -> Option<f64>, floor: f64) -> String {
    let cell = |backend: Backend, input: Input| {
        let own = cases.iter().filter(|case| (case.backend, case.input) == (backend, input));
        let ratios = &mut own.filter_map(measure).collect::<Vec<f64>>();
        let (all, reaching) = (ratios.len(), ratios.iter().filter(|&&it| it >= floor).count());
        (all > 0).then(|| {
            let (median, least) = (quantile(ratios, 0.5), quantile(ratios, 0.0));
            format!("{reaching} of {all}; {median:.2}×; {least:.2}×")
        })
    };
    let row = |backend: Backend| {
        let cells = Input::ALL.map(|input| cell(backend, input));
        [Some(backend.to_string())].into_iter().chain(cells).collect::<Option<Vec<String>>>()
    };
    table(&[&[""], &Input::ALL.map(Input::name)[..]].concat(), Backend::available().filter_map(row))
}

/// For each schedule that was weighed against the default: by what factor the model is off. The
/// races are those of one family on one back end. The model does not cover input from memory.
fn model_errors(races: &[Case]) -> Vec<f64> {
    let races: Vec<&Case> = races.iter().filter(|race| race.input != Input::Memory).collect();
    let cost = |schedule| races[0].costs.iter().find(|it| it.0 == schedule).map(|it| it.1 as f64);
    let error = |index: usize| {
        let raced = Some(&races[0].schedules[index]).filter(|raced| !raced.is_default)?;
        let expected = cost(races[0].default)? / cost(raced.schedule)?;
        let measured: f64 = races.iter().map(|race| race.schedules[index].speed.ln()).sum();
        Some((measured / races.len() as f64 - expected.ln()).abs())
    };
    (0..races[0].schedules.len()).filter_map(error).collect()
}

/// A row on the absolute logarithms of some factors.
fn spread(name: String, mut errors: Vec<f64>) -> Option<Vec<String>> {
    let count = Some(errors.len()).filter(|&count| count > 0)?;
    let percent = |share| format!("{:.0}%", 100.0 * quantile(&mut errors, share).exp_m1());
    Some([name, count.to_string()].into_iter().chain([0.5, 0.9, 1.0].map(percent)).collect())
}

fn errors(cases: &[Case]) -> String {
    let model = Backend::available().filter_map(|backend| {
        let races = cases.chunk_by(|a, b| (a.family, a.backend) == (b.family, b.backend));
        let own = races.filter(|races| races[0].backend == backend);
        spread(format!("The model on {backend}"), own.flat_map(model_errors).collect())
    });
    let twins = cases.iter().flat_map(|case| &case.schedules).filter(|raced| raced.is_default);
    let twins = twins.map(|raced| raced.speed.ln().abs()).collect();
    let rows = model.chain(spread("The same code, loaded twice".into(), twins));
    table(&["", "Ratios measured", "Median error", "90th percentile", "Largest"], rows)
}

/// The families that behave alike: by name, and for bucket-style families also by word size.
fn group(case: &Case) -> String {
    let name = case.family.name();
    match shape(&case.family).map(|shape| 8 * shape.word_bytes) {
        None => format!("`{name}`"),
        Some(..=64) => format!("`{name}`, 32- and 64-bit words"),
        Some(bits) => format!("`{name}`, {bits}-bit words"),
    }
}

/// For each group of families: in how many cases an alternative is clearly faster, and the worst.
fn shortfalls(cases: &[Case]) -> String {
    let row = |name: String| {
        let own: Vec<&Case> = cases.iter().filter(|case| group(case) == name).collect();
        let behind = |measure: fn(&Case) -> Option<f64>| {
            let ratios = own.iter().filter_map(|&case| Some((measure(case)?, case)));
            let slow: Vec<(f64, &Case)> = ratios.filter(|&(ratio, _)| ratio < WITHIN).collect();
            let worst = slow.iter().min_by(|a, b| a.0.total_cmp(&b.0));
            worst.map_or("0".into(), |(ratio, case)| {
                format!("{} ({ratio:.2}×: {}, {})", slow.len(), case.backend, case.input.name())
            })
        };
        vec![name.clone(), own.len().to_string(), behind(to_table), behind(to_others)]
    };
    let head = ["Families", "Cases", "Slower than `TableHash`", "Slower than another schedule"];
    table(&head, cases.iter().map(group).collect::<BTreeSet<_>>().into_iter().map(row))
}

pub(crate) fn text(cases: &[Case]) -> String {
    format!(
        "# Default kernels against the alternatives\n\n\
         The generator chooses a schedule from an estimate of its cost. This page shows how good \
         those choices are. [Benchmarks](benchmarks.md#default-schedules) has the method.\n\n\
         `cargo run --release -p bucket-benches --features defaults --bin defaults` writes this \
         page, and prints every case. Machine: {}.\n\n\
         ## When to try an alternative\n\n\
         A case is one family, back end and input. The table counts the cases in which the default \
         kernel has less than nine tenths of an alternative's speed, with the worst one in brackets. \
         If your case is like one of those, run `bucket compare` on your family, and then choose a \
         schedule by name or use `TableHash`.\n\n{}\n\
         ## Against the fastest table-driven method\n\n\
         Each cell gives the number of families whose default is at least as fast, the median \
         ratio of the speeds, and the lowest ratio.\n\n{}\n\
         ## Against the fastest other schedule\n\n\
         Each cell gives the number of families whose default reaches nine tenths of that \
         schedule's speed, the median ratio, and the lowest ratio.\n\n{}\n\
         ## The cost model's error\n\n\
         The error is how far the ratio of two schedules' estimated costs is from the ratio of \
         their times. The last row shows the noise of a single measurement.\n\n{}",
        bucket_benches::machine(),
        shortfalls(cases),
        summary(cases, to_table, 1.0),
        summary(cases, to_others, WITHIN),
        errors(cases),
    )
}

/// One case in full: the speeds relative to the default's, and each schedule's estimated cost.
pub(crate) fn line(case: &Case) -> String {
    let Case { notation, backend, default, gb_per_second, best_table, .. } = case;
    let schedules = case.schedules.iter().map(|raced| {
        let cost = case.costs.iter().find(|cost| cost.0 == raced.schedule).map_or(0, |cost| cost.1);
        format!("\t{} {:.2} {cost}", raced.schedule, raced.speed)
    });
    format!(
        "{notation}\t{backend}\t{}\t{default} {gb_per_second:.1} GB/s\ttable {best_table:.2}{}",
        case.input.name(),
        schedules.collect::<String>()
    )
}
