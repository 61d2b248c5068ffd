//! One message on several threads.

use super::Compression;
use crate::Heap;
use alloc::vec::Vec;
use bucket_core::__internal::family::STREAMING_BYTES;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::Mutex;
use std::thread;

/// The fastest MACs finish less than this in about the time that a sleeping thread takes to wake.
const LEAST_BYTES: usize = 2 << 20;
/// Small enough to stay in a core's cache and to end evenly; large enough to outweigh a lock.
const PIECE_BYTES: usize = 128 << 10;
/// Bounds the values that wait for their turn.
const PIECES_PER_THREAD: usize = 128;

/// Whether several threads finish `bytes` sooner than one.
#[inline]
pub(crate) fn worth_threads(bytes: usize) -> bool {
    bytes >= LEAST_BYTES && rayon::current_num_threads() > 1
}

/// Cuts whole blocks into pieces, maps those on this thread and rayon's, and passes each piece
/// with its value to `each`, in order.
pub(crate) fn map_pieces<T: Send>(
    blocks: &[u8],
    block_bytes: usize,
    map: impl Fn(&[u8]) -> T + Sync,
    mut each: impl FnMut(&[u8], T),
) {
    let piece_bytes = PIECE_BYTES.next_multiple_of(block_bytes);
    let wave_bytes = piece_bytes.saturating_mul(PIECES_PER_THREAD * rayon::current_num_threads());
    for wave in blocks.chunks(wave_bytes) {
        let slots: Vec<_> =
            wave.chunks(piece_bytes).map(|piece| (piece, Mutex::new(None))).collect();
        let fill = |index: usize| {
            let (piece, slot) = &slots[index];
            let value = map(piece);
            *slot.lock().expect(UNPOISONED) = Some(value);
        };
        in_order(slots.len(), &fill, &mut |index| {
            let (piece, slot) = &slots[index];
            let value = slot.lock().expect(UNPOISONED).take();
            value.map(|value| each(piece, value)).is_some()
        });
    }
}

const UNPOISONED: &str = "nothing panics while it holds a slot";

/// Calls `fill` once for each index, on any thread, and `drain` here for each in turn until it
/// says that the index was filled.
///
/// The caller works too, so helpers that come late only get less to do.
fn in_order(count: usize, fill: &(dyn Fn(usize) + Sync), drain: &mut dyn FnMut(usize) -> bool) {
    let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let working = AtomicUsize::new(0);
    let fill_next = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count).map(fill);
    // A helper that wakes for less than this is done before it starts.
    let helpers = (rayon::current_num_threads() - 1).min(count / 4);
    rayon::in_place_scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(|_| {
                let _alarm = Alarm(&failed);
                working.fetch_add(1, Relaxed);
                while fill_next().is_some() {}
                working.fetch_sub(1, Relaxed);
            });
        }
        let mut work_is_left = true;
        for index in 0..count {
            while !drain(index) {
                work_is_left = work_is_left && fill_next().is_some();
                if failed.load(Relaxed) {
                    return;
                } else if !work_is_left {
                    thread::yield_now();
                }
            }
        }
        // The scope would go to sleep for a helper that is a moment from its end.
        thread::yield_now();
        while working.load(Relaxed) > 0 && !failed.load(Relaxed) {
            thread::yield_now();
        }
    });
}

/// Tells the caller not to wait for a helper that has panicked. The scope passes the panic on.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(thread::panicking(), Relaxed);
    }
}

/// Hashes whole blocks on several threads, and outputs the results in order.
pub(crate) fn hash_whole_blocks_in_parallel(
    hash: &impl Compression,
    blocks: &[u8],
    output: &mut impl FnMut(&[u8]),
) {
    let (block, result) = (hash.block_bytes(), hash.result_bytes());
    let from_memory = blocks.len() >= STREAMING_BYTES && hash.scatters();
    let hash_piece = |piece: &[u8]| {
        if from_memory {
            crate::primitives::common::warm(piece);
        }
        let mut results = Heap::zeroed(piece.len() / block * result);
        hash.compress_blocks(piece, &mut results);
        results
    };
    if blocks.len() <= PIECE_BYTES.max(block) {
        return output(&hash_piece(blocks));
    }
    map_pieces(blocks, block, hash_piece, |_, results| output(&results));
}

#[cfg(test)]
mod tests {
    use super::*;
    use rayon::ThreadPoolBuilder;
    use std::{panic, vec};

    #[test]
    fn every_piece_arrives_once_and_in_order_on_any_pool() {
        let blocks = vec![0; 300 * PIECE_BYTES / 3 * 3];
        for threads in [1, 2, 7] {
            let mut next = blocks.as_ptr().addr();
            let each = |piece: &[u8], start| {
                assert_eq!((piece.as_ptr().addr(), start, piece.len() % 3), (next, next, 0));
                next += piece.len();
            };
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| map_pieces(&blocks, 3, |piece| piece.as_ptr().addr(), each));
            assert_eq!(next, blocks.as_ptr_range().end.addr());
        }
    }

    #[test]
    fn a_helper_that_panics_does_not_leave_the_caller_waiting() {
        let helped = AtomicBool::new(false);
        let pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let outcome = pool.install(|| {
            let caller = thread::current().id();
            let map = |_: &[u8]| {
                if thread::current().id() != caller {
                    helped.store(true, Relaxed);
                    panic!("in a helper");
                }
                while !helped.load(Relaxed) {
                    thread::yield_now();
                }
            };
            panic::catch_unwind(|| map_pieces(&vec![0; 8 * PIECE_BYTES], 1, map, |_, ()| {}))
        });
        assert!(outcome.is_err());
    }
}
