//! The contests under Criterion: `cargo bench`, or `cargo bench -- FILTER` for some of them.

use bucket_benches::hashes::{self, CACHE_BYTES, LINEAR_INPUTS};
use bucket_benches::macs::{self, MacContest, SIZES};
use bucket_benches::{Contest, size_name};
use bucket_runtime::Backend;
use criterion::{Criterion, SamplingMode, Throughput};
use std::time::{Duration, Instant};

fn bench(criterion: &mut Criterion, name: &str, contest: Contest) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    if contest.bytes > 0 {
        group.throughput(Throughput::BytesDecimal(contest.bytes as u64));
    }
    for (name, mut work) in contest.names.into_iter().zip(contest.works) {
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|runs| {
                let start = Instant::now();
                work(runs);
                start.elapsed()
            });
        });
    }
}

fn main() {
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let criterion = &mut quick.measurement_time(Duration::from_secs(1)).configure_from_args();
    let backend = Backend::detect();
    for kernel in hashes::linear() {
        for (bytes, offset) in LINEAR_INPUTS {
            let name = format!("{}, {} + {offset}", kernel.notation, size_name(bytes));
            bench(criterion, &name, kernel.contest(bytes, offset, backend, true));
        }
    }
    for kernel in hashes::nh() {
        bench(criterion, kernel.notation, kernel.contest(16 << 10, 0, backend, false));
    }
    for kernels in hashes::paper() {
        let name = format!("{}-bit blocks", 8 * kernels[0].family().input_bytes());
        bench(criterion, &name, hashes::paper_contest(kernels));
    }
    for bytes in SIZES {
        let field = MacContest::new(bytes, 0).fastest(backend, "").ceilings();
        #[cfg(feature = "peers")]
        let field = field.peers();
        bench(criterion, &format!("MACs, {}", size_name(bytes)), field.contest);
    }
    bench(criterion, "bucket and cage MACs", MacContest::new(CACHE_BYTES, 0).linear().contest);
    bench(criterion, "UMAC-128 prefixes, 16 KiB", macs::umac_prefixes(16 << 10));
    bench(criterion, "key set-up", macs::key_setup());
    criterion.final_summary();
}
