//! `par_tag` when rayon's pool is in trouble. `macs.rs` and `clnh.rs` test its ordinary results.

use crate::observed::Observed;
use crate::{KEY, family};
use bucket_reference::stream::test_data;
use bucket_runtime::parts::{Annotated, HmacSha256, PrfMac};
use bucket_runtime::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Barrier, mpsc};
use std::time::Duration;

const BYTES: usize = 8 << 20;

/// Runs `test` on one worker of a pool of three, while `other` occupies each of the other two.
fn beside_two_workers(
    other: impl Fn() + Send + Sync + 'static,
    test: impl FnOnce() + Send + 'static,
) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let (other, all_started) = (Arc::new(other), Arc::new(Barrier::new(3)));
    for _ in 0..2 {
        let (other, all_started) = (Arc::clone(&other), Arc::clone(&all_started));
        pool.spawn(move || {
            all_started.wait();
            other();
        });
    }
    let (sender, outcome) = mpsc::channel();
    pool.spawn(move || {
        all_started.wait();
        sender.send(catch_unwind(AssertUnwindSafe(test)).is_ok()).unwrap();
    });
    assert_eq!(outcome.recv_timeout(Duration::from_secs(600)), Ok(true));
}

#[test]
fn workers_that_are_unwinding_do_not_change_the_tag() {
    static DONE: AtomicBool = AtomicBool::new(false);
    struct HelpsWhileUnwinding;
    impl Drop for HelpsWhileUnwinding {
        fn drop(&mut self) {
            while !DONE.load(Relaxed) {
                rayon::yield_now();
                std::thread::yield_now();
            }
        }
    }
    let unwind = || {
        let _ = catch_unwind(|| {
            let _guard = HelpsWhileUnwinding;
            std::panic::resume_unwind(Box::new("an unrelated panic"));
        });
    };
    beside_two_workers(unwind, || {
        let (mac, message, nonce) = (Clnh128::new(&KEY), test_data(1, BYTES), Nonce::from(1));
        let tags = [(); 8].map(|()| mac.par_tag(&nonce, &message));
        DONE.store(true, Relaxed);
        assert_eq!(tags, [mac.tag(&nonce, &message); 8]);
    });
}

#[test]
fn blocked_workers_do_not_block_the_caller() {
    let (mac, message, nonce) = (Clnh128::new(&KEY), test_data(1, BYTES), Nonce::from(1));
    let expected = mac.tag(&nonce, &message);
    // The caller must be outside the pool, which then has to be the global one.
    let (sender, channel) = mpsc::sync_channel(0);
    let all_started = Arc::new(Barrier::new(rayon::current_num_threads() + 1));
    let started = Arc::clone(&all_started);
    rayon::spawn_broadcast(move |_| {
        started.wait();
        let _ = sender.send(());
    });
    all_started.wait();
    let (sender, tag) = mpsc::channel();
    std::thread::spawn(move || sender.send(mac.par_tag(&nonce, &message)));
    assert_eq!(tag.recv_timeout(Duration::from_secs(600)), Ok(expected));
    assert_eq!(
        channel.iter().take(rayon::current_num_threads()).count(),
        rayon::current_num_threads()
    );
}

#[test]
fn a_stream_gives_no_tag_after_an_update_has_panicked() {
    let panic_on_ones = |input: &[u8], _| assert_ne!(input[0], 1);
    let faulty = Observed(TableHash::new(&family("nh"), &KEY), panic_on_ones);
    let hash = Annotated::<_, 4096, 8>::new(faulty).unwrap();
    let mac = PrfMac::<_, _, 16>::new(hash, HmacSha256::new(&[1; 64])).unwrap();
    let message = vec![1; BYTES];
    for update in [Stream::update, Stream::par_update] {
        let mut stream = mac.stream(&Nonce::from(1));
        assert!(catch_unwind(AssertUnwindSafe(|| update(&mut stream, &message))).is_err());
        stream.update(&[0; 4096]);
        assert!(catch_unwind(AssertUnwindSafe(|| stream.finish())).is_err());
    }
}
