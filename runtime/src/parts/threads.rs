//! Hashing one message on several threads.
//!
//! The message is cut into pieces. The calling thread and rayon's workers each take the next piece
//! that nobody has started. The caller then passes the results to the next level by their index, so
//! it cannot skip one. It waits only for pieces that are being hashed: if every worker is busy or
//! blocked, it does all of the work itself.

use super::Compression;
use crate::Heap;
use bucket_core::__internal::family::STREAMING_BYTES;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::{thread, vec::Vec};

/// Below this length, waking a worker takes longer than it saves for the fastest MACs.
const MIN_BYTES: usize = 2 << 20;
/// Small enough to stay in a core's cache and to balance the load.
const PIECE_BYTES: usize = 128 << 10;
/// Limits the number of results that wait in memory for their turn.
const MAX_PIECES_PER_THREAD: usize = 128;
/// A worker is woken only for at least this many pieces.
const MIN_PIECES_PER_HELPER: usize = 4;

/// Whether several threads hash `bytes` faster than one.
#[inline]
pub(crate) fn worth_threads(bytes: usize) -> bool {
    bytes >= MIN_BYTES && rayon::current_num_threads() > 1
}

/// Cuts `blocks` into pieces of whole blocks, and calls `map` on them in parallel. Calls `each` on
/// this thread, in order, with every piece and its result. It returns only if it has done so.
pub(crate) fn map_pieces<T: Send>(
    blocks: &[u8],
    block_bytes: usize,
    map: impl Fn(&[u8]) -> T + Sync,
    mut each: impl FnMut(&[u8], T),
) {
    let threads = rayon::current_num_threads();
    let pieces: Vec<_> = blocks.chunks(PIECE_BYTES.next_multiple_of(block_bytes)).collect();
    for batch in pieces.chunks(MAX_PIECES_PER_THREAD * threads) {
        let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
        let map_next = || {
            let index = next.fetch_add(1, Relaxed);
            batch.get(index).map(|piece| (index, catch_unwind(AssertUnwindSafe(|| map(piece)))))
        };
        let help = || std::iter::from_fn(map_next).for_each(|result| _ = sender.send(result));
        let helpers = (threads - 1).min(batch.len() / MIN_PIECES_PER_HELPER);
        crate::arch::helpers::with_helpers(helpers, &help, || {
            let mut ready = BTreeMap::new();
            for (index, piece) in batch.iter().enumerate() {
                let result = loop {
                    if let Some(result) = ready.remove(&index) {
                        break result;
                    }
                    match results.try_recv().ok().or_else(map_next) {
                        Some(result) => ready.extend([result]),
                        // A worker has the piece. Sleeping would take longer than it needs.
                        None => thread::yield_now(),
                    }
                };
                each(piece, result.unwrap_or_else(|panic| resume_unwind(panic)));
            }
        });
    }
}

/// Hashes whole blocks on several threads, and outputs the results in order.
pub(crate) fn hash_whole_blocks_in_parallel(
    hash: &impl Compression,
    blocks: &[u8],
    output: &mut impl FnMut(&[u8]),
) {
    let (block, result) = (hash.block_bytes(), hash.result_bytes());
    let from_memory = blocks.len() >= STREAMING_BYTES;
    let hash_piece = |piece: &[u8]| {
        let mut results = Heap::zeroed(piece.len() / block * result);
        hash.compress_blocks(piece, &mut results, from_memory);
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
    use std::sync::atomic::AtomicBool;
    use std::{panic, vec};

    #[test]
    fn every_piece_arrives_once_and_in_order_on_any_pool() {
        let blocks = vec![0; 600 * PIECE_BYTES];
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
            panic::catch_unwind(|| map_pieces(&vec![0; 16 * PIECE_BYTES], 1, map, |_, ()| {}))
        });
        assert!(outcome.is_err());
    }
}
