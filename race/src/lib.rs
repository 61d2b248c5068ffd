//! Timing contenders against each other on a noisy machine.
//!
//! The speed of a shared machine drifts, so times that were measured one after another cannot be
//! compared. [`race`] runs every contender for a few milliseconds in each of many rounds. A speedup
//! is then the median of the ratios within each round, from which slow drift cancels out.
//!
//! This serves the `bucket` program and the benchmarks, which pin its exact version. It may change.

mod buffer;
#[cfg(feature = "compile")]
mod compiled;
#[cfg(feature = "compile")]
pub mod whole;
#[cfg(feature = "compile")]
mod workspace;

#[cfg(feature = "compile")]
pub use {
    compiled::{Build, Compiled, Compiler, side_by_side},
    workspace::{Workspace, private_folder},
};

pub use buffer::AlignedBuffer;

use std::time::{Duration, Instant};

/// Does its work the given number of times.
pub type Work<'a> = Box<dyn FnMut(u64) + 'a>;

/// The seconds that one run of each contender took, in each round.
pub struct Times(Vec<Vec<f64>>);

/// Gives every contender a turn of about `turn` in each round, so that noise affects all alike.
pub fn race(contenders: &mut [Work<'_>], rounds: usize, turn: Duration) -> Times {
    let time = |work: &mut Work<'_>, runs: u64| {
        let start = Instant::now();
        work(runs);
        start.elapsed()
    };
    let calibrate = |work: &mut Work<'_>| {
        work(1);
        let mut runs = 1;
        while time(work, runs) < turn / 2 {
            runs *= 2;
        }
        runs
    };
    let runs: Vec<u64> = contenders.iter_mut().map(calibrate).collect();
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..rounds {
        for ((work, &runs), times) in contenders.iter_mut().zip(&runs).zip(&mut times) {
            // Warm up, since the caches hold the previous contender's code and data.
            work(runs / 8);
            times.push(time(work, runs).as_secs_f64() / runs as f64);
        }
    }
    Times(times)
}

impl Times {
    /// The median time of one run.
    pub fn seconds(&self, contender: usize) -> f64 {
        median(self.0[contender].clone())
    }

    /// How many times as fast `contender` is as the fastest of `baselines`: the median over the
    /// rounds of the ratio within a round.
    pub fn speedup(&self, contender: usize, baselines: impl IntoIterator<Item = usize>) -> f64 {
        let against = |baseline: usize| {
            let rounds = self.0[baseline].iter().zip(&self.0[contender]);
            median(rounds.map(|(theirs, ours)| theirs / ours).collect())
        };
        baselines.into_iter().map(against).fold(f64::INFINITY, f64::min)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
