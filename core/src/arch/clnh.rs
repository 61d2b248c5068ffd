//! Carry-less NH's table-driven loop, on each multiplier.

use crate::backend::Supported;
use crate::family::Clnh;
#[allow(unused_imports, reason = "some targets have only the portable loop")]
use crate::features::Features;

const STRIPE: usize = Clnh::STRIPE_BYTES;
const UNIT: usize = Clnh::UNIT_BYTES;

type Stripe = [u8; STRIPE];

/// Declares a module whose `hash` gives P and Q. Without the chain code, Q means nothing.
macro_rules! clnh_loop {
    ($name:ident, $primitives:ident $(, $features:literal)?) => {
        mod $name {
            use super::{STRIPE, Stripe, UNIT};
            use crate::primitives::$primitives::*;

            /// Adds the products of one stripe of the code.
            #[inline]
            $(#[target_feature(enable = $features)])?
            fn add_stripe(mut sum: Vector, [before, this, key]: [&Stripe; 3], chained: bool) -> Vector {
                let code = |at| {
                    let plain = xor(load(this, at), load(key, at));
                    if chained { xor(plain, load(before, at)) } else { plain }
                };
                for pair in 0..STRIPE / BYTES / 2 {
                    sum = add_two(sum, code(2 * pair * BYTES), code((2 * pair + 1) * BYTES));
                }
                sum
            }

            $(#[target_feature(enable = $features)])?
            pub(super) fn hash<const CHAINED: bool>(key: &[u8], input: &[u8]) -> [[u8; 16]; 2] {
                let (keys, (stripes, rest)) = (key.as_chunks().0, input.as_chunks());
                let (mut before, mut sum, mut low, mut high) = (&[0; STRIPE], zero(), zero(), zero());
                let mut weigh = |sum, count: usize| {
                    low = xor(low, shift(sum, count.trailing_zeros()));
                    high = xor(high, carry(sum, count.trailing_zeros()));
                };
                // In pairs, every other weight is 1 and every other stripe is loaded once.
                let (pairs, odd) = stripes.as_chunks();
                for (index, ([a, b], [j, k])) in pairs.iter().zip(keys.as_chunks().0).enumerate() {
                    sum = add_stripe(sum, [before, a, j], CHAINED);
                    weigh(sum, 1);
                    sum = add_stripe(sum, [a, b, k], CHAINED);
                    weigh(sum, 2 * index + 2);
                    before = b;
                }
                if let [last] = odd {
                    sum = add_stripe(sum, [before, last, &keys[stripes.len() - 1]], CHAINED);
                    weigh(sum, 1);
                    before = last;
                }
                let (count, mut closing) = (stripes.len(), zero());
                if rest.is_empty() && count > 0 {
                    if CHAINED {
                        closing = add_stripe(closing, [before, &[0; STRIPE], &keys[count]], true);
                    }
                } else {
                    let (end, padded) = (load_end(rest), if rest.len() > UNIT { STRIPE } else { UNIT });
                    for at in (0..if CHAINED && count > 0 { STRIPE } else { padded }).step_by(BYTES) {
                        let this = load_or(rest, at, end);
                        let code = if CHAINED { xor(this, load(before, at)) } else { this };
                        sum = add_one(sum, xor(code, load(&keys[count], at)));
                        if CHAINED && at < padded {
                            closing = add_one(closing, xor(this, load(&keys[count + 1], at)));
                        }
                    }
                    weigh(sum, count + 1);
                }
                [fold(xor(sum, closing)), fold_reduced(low, high)]
            }
        }
    };
}

/// Declares the loops, and `fastest`, which runs the first whose features the back end has.
macro_rules! multipliers {
    ($($name:ident: $primitives:ident, $lanes:ident, $features:literal, $($needs:ident)+;)*) => {
        $(clnh_loop!($name, $primitives, $features);)*
        clnh_loop!(portable, clmul_portable);

        fn fastest<const CHAINED: bool>(key: &[u8], input: &[u8], backend: Supported) -> [[u8; 16]; 2] {
            let _ = backend;
            $(if backend.has(Features::NONE$(.with(Features::$needs))+) {
                // SAFETY: `backend` proves the features that the loop enables.
                return unsafe { $name::hash::<CHAINED>(key, input) };
            })*
            portable::hash::<CHAINED>(key, input)
        }
    };
}

crate::__with_multipliers!(multipliers);

/// Hashes up to a block, padded with zeros.
pub(crate) fn hash(clnh: &Clnh, key: &[u8], input: &[u8], output: &mut [u8], backend: Supported) {
    if clnh.is_chained() {
        output.copy_from_slice(fastest::<true>(key, input, backend).as_flattened());
    } else {
        output.copy_from_slice(&fastest::<false>(key, input, backend)[0]);
    }
}
