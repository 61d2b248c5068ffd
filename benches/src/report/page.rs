//! The results page, and the measuring that fills it.

use bucket_benches::Contest;
use bucket_race::{Times, race};
use bucket_runtime::Backend;
use std::time::Duration;

/// How long each race lasts.
#[derive(Clone, Copy)]
pub(crate) enum Pace {
    Full,
    /// One round, which shows only that everything runs.
    Quick,
}

/// A contest after its race.
pub(crate) struct Outcome {
    pub(crate) contest: Contest,
    times: Times,
}

impl Pace {
    pub(crate) fn race(self, contest: Contest) -> Outcome {
        let rounds = match contest.bytes >> 20 {
            0..2 => 61,
            2..128 => 21,
            _ => 7,
        };
        self.race_for(contest, rounds, Duration::from_millis(2))
    }

    pub(crate) fn race_for(self, mut contest: Contest, rounds: usize, turn: Duration) -> Outcome {
        let times = match self {
            Self::Full => race(&mut contest.works, rounds, turn),
            Self::Quick => race(&mut contest.works, 1, turn / 4),
        };
        Outcome { contest, times }
    }
}

impl Outcome {
    pub(crate) fn nanoseconds(&self, name: &str) -> f64 {
        self.times.seconds(self.contest.index(name)) * 1e9
    }

    /// In GB/s.
    pub(crate) fn speed(&self, name: &str) -> f64 {
        self.contest.bytes as f64 / self.nanoseconds(name)
    }

    pub(crate) fn speed_cell(&self, name: &str) -> String {
        let speed = self.speed(name);
        format!("{speed:.*}", if speed < 10.0 { 2 } else { 1 })
    }

    /// The median ratio to the fastest of `baselines`.
    pub(crate) fn speedup(&self, name: &str, baselines: &[&str]) -> f64 {
        self.times.speedup(
            self.contest.index(name),
            baselines.iter().map(|name| self.contest.index(name)),
        )
    }
}

pub(crate) fn ratio_cell(ratio: f64) -> String {
    format!("{ratio:.2}×")
}

pub(crate) struct Page {
    pub(crate) pace: Pace,
    body: String,
    /// File names and their SVG.
    pub(crate) plots: Vec<(&'static str, String)>,
}

impl Page {
    pub(crate) fn new(pace: Pace) -> Self {
        Self { pace, body: String::new(), plots: Vec::new() }
    }

    pub(crate) fn heading(&mut self, title: &str) {
        self.body += &format!("\n## {title}\n");
    }

    /// The first of `rows` is the head.
    pub(crate) fn table(&mut self, caption: &str, rows: &[Vec<String>]) {
        self.body += &format!("\n{caption}\n\n");
        for (index, row) in rows.iter().enumerate() {
            self.body += &format!("| {} |\n", row.join(" | "));
            if index == 0 {
                self.body += &format!("|---|{}\n", "--:|".repeat(row.len() - 1));
            }
        }
    }

    pub(crate) fn show(&mut self, name: &'static str, description: &str, svg: String) {
        self.body += &format!("\n![{description}]({name})\n");
        self.plots.push((name, svg));
    }

    pub(crate) fn text(&self) -> String {
        let flags = bucket_benches::cpu_field("flags");
        let features = |present: bool| {
            let has = |name: &str| flags.split(' ').any(|flag| flag == name);
            let names = [
                "avx2",
                "avx512f",
                "avx512_vnni",
                "aes",
                "vaes",
                "pclmulqdq",
                "vpclmulqdq",
                "sha_ni",
            ];
            let names: Vec<&str> = names.into_iter().filter(|name| has(name) == present).collect();
            if names.is_empty() { "none".into() } else { names.join(", ") }
        };
        format!(
            "# Benchmark results\n\n\
             `cargo run --release -p bucket-benches --features peers` writes this page. \
             [Benchmarks](benchmarks.md) has the method and the conclusions.\n\n\
             Machine: {}, back end `{}`.\n\
             Of the features that matter most here, it has {}; it lacks {}.\n{}",
            bucket_benches::machine(),
            Backend::detect(),
            features(true),
            features(false),
            self.body,
        )
    }
}

/// A table row, from any number of cells and lists of cells.
macro_rules! row {
    ($($cell:expr),* $(; $more:expr)?) => {
        [$($cell.to_string()),*].into_iter()$(.chain($more))?.collect::<Vec<String>>()
    };
}

pub(crate) use row;
