//! The table-driven bucket, cage and grid loops, written once for every vector instruction set.

/// Declares the loops over the primitives that are in scope.
macro_rules! linear_loops {
    ($features:literal) => {
        use crate::arch::linear::{Job, MAX_INTERLEAVED_BUCKETS, Tables, Word};
        use crate::family::{Shape, entry};

        impl Word for Vector {
            #[inline(always)]
            unsafe fn xor(self, other: Self) -> Self {
                // SAFETY: the caller vouches for the instruction set.
                unsafe { xor(self, other) }
            }
        }

        /// Hashes one block at a time, with words of `VECTORS` vectors.
        #[target_feature(enable = $features)]
        pub(super) fn linear<const VECTORS: usize>(job: Job<'_>) {
            // SAFETY: this function runs only where the instruction set is there.
            unsafe { job.run_with::<Vector, VECTORS>() }
        }

        /// Method 1 on batches of blocks, one block in each lane. Returns the blocks done.
        #[target_feature(enable = $features)]
        #[inline]
        pub(super) fn interleaved(tables: Tables<'_>, input: &[u8], output: &mut [u8]) -> usize {
            match (tables.shape.word_bytes, tables.shape.fan_out) {
                (4, 2) => batches::<{ BYTES / 4 }, 2>(tables, input, output),
                (4, 3) => batches::<{ BYTES / 4 }, 3>(tables, input, output),
                (8, 2) => batches::<{ BYTES / 8 }, 2>(tables, input, output),
                (8, 3) => batches::<{ BYTES / 8 }, 3>(tables, input, output),
                _ => 0,
            }
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        fn batches<const LANES: usize, const FAN_OUT: usize>(
            tables: Tables<'_>,
            input: &[u8],
            output: &mut [u8],
        ) -> usize {
            let Shape { word_bytes, words, buckets, .. } = tables.shape;
            let (block, result) = (words * word_bytes, buckets * word_bytes);
            if words < LANES || input.len() < LANES * block {
                return 0;
            }
            let mut sums = [zero(); MAX_INTERLEAVED_BUCKETS];
            let sums = &mut sums[..buckets];
            let batches = input.chunks_exact(LANES * block);
            for (batch, results) in batches.zip(output.chunks_exact_mut(LANES * result)) {
                for next in (0..words).step_by(LANES) {
                    // The last rows overlap the ones before, whose words are then skipped.
                    let first = next.min(words - LANES);
                    let mut rows = [zero(); LANES];
                    for (lane, row) in rows.iter_mut().enumerate() {
                        *row = load(batch, lane * block + first * word_bytes);
                    }
                    transpose(&mut rows);
                    let targets = &tables.targets[2 * FAN_OUT * first..][..2 * FAN_OUT * LANES];
                    for (word, &row) in rows.iter().enumerate().skip(next - first) {
                        for place in 0..FAN_OUT {
                            let sum = &mut sums[entry(targets, FAN_OUT * word + place)];
                            *sum = xor(*sum, row);
                        }
                    }
                }
                for next in (0..buckets).step_by(LANES) {
                    let first = next.min(buckets - LANES);
                    let mut rows = [zero(); LANES];
                    rows.copy_from_slice(&sums[first..][..LANES]);
                    transpose(&mut rows);
                    for (lane, &row) in rows.iter().enumerate() {
                        store(results, lane * result + first * word_bytes, row);
                    }
                }
                sums.fill(zero());
            }
            input.len() / (LANES * block) * LANES
        }

        #[inline]
        #[target_feature(enable = $features)]
        fn transpose<const LANES: usize>(rows: &mut [Vector; LANES]) {
            exchange_rows::<LANES, 1>(rows);
            exchange_rows::<LANES, 2>(rows);
            exchange_rows::<LANES, 4>(rows);
            exchange_rows::<LANES, 8>(rows);
        }

        #[inline]
        #[target_feature(enable = $features)]
        fn exchange_rows<const LANES: usize, const APART: usize>(rows: &mut [Vector; LANES]) {
            for row in 0..LANES.saturating_sub(APART) {
                if row & APART == 0 {
                    (rows[row], rows[row + APART]) =
                        exchange(rows[row], rows[row + APART], BYTES / LANES * APART);
                }
            }
        }
    };
}

pub(in crate::arch) use linear_loops;
