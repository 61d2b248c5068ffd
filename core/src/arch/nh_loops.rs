//! The table-driven NH loop, written once for every vector instruction set.

/// Declares the loop over the primitives that are in scope.
macro_rules! nh_loops {
    ($features:literal, $dot_i16_fused:ident) => {
        use crate::arch::nh::NhJob;

        /// The kinds of product.
        const U16: u8 = 0;
        const I16: u8 = 1;
        const I16_FUSED: u8 = 2;
        const U32: u8 = 3;
        const I32: u8 = 4;
        /// Up to this many passes share each reading of the message.
        const GROUP: usize = 4;

        /// NH of one block, if this vector width suits its stride.
        ///
        /// # Safety
        /// With `fused`, the CPU must have the fused 16-bit dot product.
        #[target_feature(enable = $features)]
        #[inline]
        pub(super) unsafe fn nh(job: &NhJob<'_>, fused: bool, output: &mut [u8]) -> bool {
            if !job.nh.suits_vectors(BYTES) {
                return false;
            }
            // SAFETY: the fused product is chosen only where the caller vouches for it.
            unsafe {
                match (job.nh.word_bits, job.nh.signed) {
                    (16, true) if fused => all_passes::<I16_FUSED>(job, output),
                    (16, true) => all_passes::<I16>(job, output),
                    (16, false) => all_passes::<U16>(job, output),
                    (_, true) => all_passes::<I32>(job, output),
                    (_, false) => all_passes::<U32>(job, output),
                }
            }
            true
        }

        #[inline]
        const fn word_bytes(product: u8) -> usize {
            if product < U32 { 2 } else { 4 }
        }

        /// # Safety
        /// The CPU must have the instruction for `PRODUCT`.
        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn all_passes<const PRODUCT: u8>(job: &NhJob<'_>, output: &mut [u8]) {
            let sum_bytes = 2 * word_bytes(PRODUCT);
            for (group, output) in output.chunks_mut(GROUP * sum_bytes).enumerate() {
                // SAFETY: the caller vouches for `PRODUCT`.
                unsafe {
                    match output.len() / sum_bytes {
                        1 => passes::<PRODUCT, 1>(job, GROUP * group, output),
                        2 => passes::<PRODUCT, 2>(job, GROUP * group, output),
                        3 => passes::<PRODUCT, 3>(job, GROUP * group, output),
                        _ => passes::<PRODUCT, GROUP>(job, GROUP * group, output),
                    }
                }
            }
        }

        /// # Safety
        /// The CPU must have the instruction for `PRODUCT`.
        #[inline(never)]
        #[target_feature(enable = $features)]
        unsafe fn passes<const PRODUCT: u8, const COUNT: usize>(
            job: &NhJob<'_>,
            first_pass: usize,
            output: &mut [u8],
        ) {
            let (run, half) = (job.nh.stride * word_bytes(PRODUCT), job.padded_bytes() / 2);
            let (span, swap) = (run.max(BYTES), job.nh.big_endian);
            let mut keys = [[&job.input[..0]; 2]; COUNT];
            for (pass, keys) in keys.iter_mut().enumerate() {
                *keys = job.keys(first_pass + pass, half.next_multiple_of(BYTES));
            }
            let mut sums = [zero(); GROUP];
            let (mut done, mut rest) = (0, job.input);

            // SAFETY: in every loop `done` is a multiple of `BYTES` below `half`, since `half` is
            // whole runs and covers the input. The caller vouches for `PRODUCT`.
            unsafe {
                // Constant arguments give each usual layout a loop without branches.
                macro_rules! pairs {
                    ($run:expr, $swap:expr) => {
                        while let Some((pair, later)) = rest.split_first_chunk::<{ 2 * BYTES }>() {
                            let factors =
                                line_up::<PRODUCT>(load(pair, 0), load(pair, BYTES), $run, $swap);
                            step::<PRODUCT, COUNT>(&mut sums, &keys, done, factors, None);
                            (done, rest) = (done + BYTES, later);
                        }
                    };
                }
                match (run, swap) {
                    (_, true) if run > BYTES => {}
                    _ if run > BYTES => {
                        while let Some((group, later)) = rest.split_at_checked(2 * run) {
                            let (left, right) = group.split_at(run);
                            for (left, right) in
                                left.as_chunks::<BYTES>().0.iter().zip(right.as_chunks::<BYTES>().0)
                            {
                                step::<PRODUCT, COUNT>(
                                    &mut sums,
                                    &keys,
                                    done,
                                    (load(left, 0), load(right, 0)),
                                    None,
                                );
                                done += BYTES;
                            }
                            rest = later;
                        }
                    }
                    // x86 multiplies the low halves of 64-bit lanes, so adjacent words need only a
                    // shift. The key material is already in the order of the message.
                    (4, false) if PRODUCT == U32 && cfg!(target_arch = "x86_64") => {
                        let (vectors, _) = job.input.as_chunks::<{ 2 * BYTES }>();
                        let mut keys = [vectors; COUNT];
                        for (pass, keys) in keys.iter_mut().enumerate() {
                            let key = &job.key[(first_pass + pass) * job.nh.shift * 4..];
                            *keys = &key.as_chunks().0[..vectors.len()];
                        }
                        for (index, pair) in vectors.iter().enumerate() {
                            for (sum, keys) in sums.iter_mut().zip(keys) {
                                let a = add32(load(pair, 0), load(&keys[index], 0));
                                let b = add32(load(pair, BYTES), load(&keys[index], BYTES));
                                let products = add64(multiply(a, high(a)), multiply(b, high(b)));
                                *sum = add64(*sum, products);
                            }
                        }
                        (done, rest) = (vectors.len() * BYTES, &rest[size_of_val(vectors)..]);
                    }
                    (2, false) if PRODUCT < U32 => pairs!(2, false),
                    (4, false) => pairs!(4, false),
                    (8, false) => pairs!(8, false),
                    (16, false) => pairs!(16, false),
                    _ if run == BYTES && !swap => pairs!(BYTES, false),
                    _ => pairs!(run, swap),
                }
                while done < half {
                    for at in (0..span).step_by(BYTES) {
                        let (first, second) = match rest.get(at..at + span + BYTES) {
                            Some(whole) => (load(whole, 0), load(whole, span)),
                            None => (load_partial(rest, at), load_partial(rest, at + span)),
                        };
                        let valid = (half - done < BYTES).then_some(half - done);
                        let factors = line_up::<PRODUCT>(first, second, run, swap);
                        step::<PRODUCT, COUNT>(&mut sums, &keys, done, factors, valid);
                        done += BYTES;
                    }
                    rest = rest.get(2 * span..).unwrap_or_default();
                }
            }

            let [a, b, c, d] = sums;
            let totals = match word_bytes(PRODUCT) {
                2 => [totals32(sums); 2],
                _ => [totals64([a, b]), totals64([c, d])],
            };
            output.copy_from_slice(&totals.as_flattened()[..2 * word_bytes(PRODUCT) * COUNT]);
        }

        /// The left and right factors' words, from two vectors of the message.
        ///
        /// # Safety
        /// The CPU must have this module's instructions. (With `target_feature` to say so, this
        /// could not be `inline(always)`.)
        #[inline(always)]
        unsafe fn line_up<const PRODUCT: u8>(
            first: Vector,
            second: Vector,
            run: usize,
            swap: bool,
        ) -> (Vector, Vector) {
            // SAFETY: the caller vouches for the instructions.
            unsafe {
                let (first, second) = match (swap, word_bytes(PRODUCT)) {
                    (false, _) => (first, second),
                    (true, 2) => (swap16(first), swap16(second)),
                    (true, _) => (swap32(first), swap32(second)),
                };
                if run < BYTES { unzip(first, second, run) } else { (first, second) }
            }
        }

        /// Adds the products of one vector of factors, or of its `valid` bytes, to each pass's sum.
        ///
        /// # Safety
        /// As for `line_up`, and for `PRODUCT`. Every key must have a whole vector from `done` on.
        #[inline(always)]
        unsafe fn step<const PRODUCT: u8, const COUNT: usize>(
            sums: &mut [Vector; GROUP],
            keys: &[[&[u8]; 2]; COUNT],
            done: usize,
            (left, right): (Vector, Vector),
            valid: Option<usize>,
        ) {
            for (sum, [left_key, right_key]) in sums.iter_mut().zip(keys) {
                // SAFETY: the caller vouches for the instructions and for the keys' lengths.
                unsafe {
                    let left_key = load(left_key.get_unchecked(done..done + BYTES), 0);
                    let right_key = load(right_key.get_unchecked(done..done + BYTES), 0);
                    let (left, right) = match word_bytes(PRODUCT) {
                        2 => (add16(left, left_key), add16(right, right_key)),
                        _ => (add32(left, left_key), add32(right, right_key)),
                    };
                    let left = if let Some(valid) = valid { keep(left, valid) } else { left };
                    *sum = match PRODUCT {
                        U16 => dot_u16(*sum, left, right),
                        I16 => dot_i16(*sum, left, right),
                        I16_FUSED => $dot_i16_fused(*sum, left, right),
                        U32 => dot_u32(*sum, left, right),
                        _ => dot_i32(*sum, left, right),
                    };
                }
            }
        }
    };
}

pub(in crate::arch) use nh_loops;
