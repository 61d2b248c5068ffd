//! The computation that ends the proof of the grid's bound, in exact integers.
//!
//! Two blocks that differ in k words can collide only if those words' cells form an *even set*: one
//! that meets every row, column and diagonal an even number of times. docs/grid.md shows that the
//! chance of this is exactly ε for k = 6, and zero for any smaller or odd k. It has two upper bounds
//! for the remaining k: one for each k below the side, and a single one for all larger k. The
//! certificate checks that neither exceeds ε.

use super::certificate::binomials;
use super::question_error;
use crate::Error;
use bucket_core::__generator::{Parameters, parameters};
use bucket_core::Family;
use num_bigint::BigInt;

/// A checked proof that no difference between two blocks of a grid collides more often than a
/// difference in six words does.
#[derive(Clone, Debug)]
pub struct GridCertificate {
    even_sets_of_six: u64,
    counted_up_to: usize,
}

impl GridCertificate {
    /// Computes the certificate of a grid.
    ///
    /// # Errors
    /// If `family` is not a grid, or the argument does not close.
    pub fn new(family: &Family) -> Result<Self, Error> {
        let Parameters::Grid(grid) = parameters(family) else {
            return Err(question_error("this certificate is for grids; name one, such as `grid`"));
        };
        Self::for_side(grid.side).map_err(|cells| {
            question_error(format!(
                "the argument does not close at {cells} cells; do not rely on this grid"
            ))
        })
    }

    /// Fails with a number of cells whose chance could not be bounded.
    fn for_side(side: usize) -> Result<Self, usize> {
        let epsilon = six_cells(side);
        if let Some(cells) = (8..side).step_by(2).find(|&k| few_cells(side, k).exceeds(&epsilon)) {
            return Err(cells);
        }
        if many_cells(side).exceeds(&epsilon) {
            return Err(side + 1);
        }
        Ok(Self { even_sets_of_six: even_sets_of_six(side), counted_up_to: side - 1 })
    }

    /// q·C(q, 3) for a side of q. The bound is exactly this number divided by C(q², 6).
    #[must_use]
    pub fn even_sets_of_six(&self) -> u64 {
        self.even_sets_of_six
    }

    /// The most cells that counting pairings covers. The parities of the rows and columns cover all
    /// larger sets.
    #[must_use]
    pub fn counted_up_to(&self) -> usize {
        self.counted_up_to
    }
}

/// A probability, or an upper bound on one.
struct Ratio {
    numerator: BigInt,
    denominator: BigInt,
}

impl Ratio {
    fn exceeds(&self, other: &Self) -> bool {
        &self.numerator * &other.denominator > &other.numerator * &self.denominator
    }
}

fn even_sets_of_six(side: usize) -> u64 {
    let q = side as u64;
    q * (q * (q - 1) * (q - 2) / 6)
}

/// The number of ways to choose `k` different cells in order.
fn ordered_choices(side: usize, k: usize) -> BigInt {
    (0..k).map(|taken| BigInt::from(side * side - taken)).product()
}

/// P₆, which is ε.
fn six_cells(side: usize) -> Ratio {
    let orders = BigInt::from(720);
    Ratio { numerator: orders * even_sets_of_six(side), denominator: ordered_choices(side, 6) }
}

/// Uₖ, an upper bound on Pₖ for an even k, from counting the ways to pair the cells up.
fn few_cells(side: usize, k: usize) -> Ratio {
    let pairings: BigInt = (1..k).step_by(2).map(BigInt::from).product();
    let labellings = BigInt::from(side).pow((k / 2 + k / 6) as u32);
    Ratio { numerator: pairings.pow(3) * labellings, denominator: ordered_choices(side, k) }
}

/// T = (3q/2)·F(1 − 2/q), an upper bound on Pₖ for every k from q to q² − q.
///
/// Each term of F is the q-th power of a fraction. The fraction is rounded up to 32 binary places
/// first, which keeps the numbers short and can only make T larger.
fn many_cells(side: usize) -> Ratio {
    const PLACES: usize = 32;
    let q = side as u32;
    // With x = 1 − 2/q, this is qᵠ·xʲ.
    let scaled_power = |j: u32| BigInt::from(q - 2).pow(j) * BigInt::from(q).pow(q - j);
    let divisor = 2 * scaled_power(0);
    let term = |(j, subsets): (u32, BigInt)| {
        let dividend: BigInt = (scaled_power(j) + scaled_power(q - j)) << PLACES;
        let rounded_up: BigInt = (dividend + &divisor - 1) / &divisor;
        subsets * rounded_up.pow(q)
    };
    let sum: BigInt = (0..).zip(binomials(side)).map(term).sum();
    Ratio { numerator: 3 * side * sum, denominator: BigInt::from(2) << ((PLACES + 1) * side) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bucket_core::__generator::Grid;
    use bucket_reference::definitions::grid_weight_distribution;

    /// Pₖ exactly, for each k from 0 to q².
    fn exact_chances(side: usize) -> Vec<Ratio> {
        let counts = grid_weight_distribution(side).into_iter().zip(binomials(side * side));
        counts.map(|(count, denominator)| Ratio { numerator: count.into(), denominator }).collect()
    }

    #[test]
    fn the_argument_closes_for_every_side_on_offer_and_no_smaller_one() {
        for side in Grid::sides(32) {
            let family: Family = format!("grid(side = {side})").parse().unwrap();
            let sets = GridCertificate::new(&family).unwrap().even_sets_of_six() as f64;
            let all: f64 = (0..6).map(|k| (side * side - k) as f64 / (k + 1) as f64).product();
            assert!((family.bound().epsilon.log2() - (sets / all).log2()).abs() < 1e-9, "{side}");
        }
        assert!(
            (3..Grid::MIN_SIDE).step_by(2).all(|side| GridCertificate::for_side(side).is_err())
        );
    }

    #[test]
    fn each_step_of_the_proof_holds_for_the_exact_weight_distribution() {
        for side in [3, 5, 7, 9] {
            let (six, many) = (six_cells(side), many_cells(side));
            for (k, exact) in exact_chances(side).iter().enumerate().skip(1) {
                let holds = match k {
                    _ if k % 2 == 1 || k < 6 || k > side * side - side => {
                        exact.numerator == BigInt::ZERO
                    }
                    6 => !exact.exceeds(&six) && !six.exceeds(exact),
                    _ => !exact.exceeds(&few_cells(side, k)) && (k < side || !exact.exceeds(&many)),
                };
                assert!(holds, "{k} cells of side {side}");
            }
        }
    }

    /// Step 4 of the proof: the binomial distribution gives its mean k with probability at least
    /// 2/(3q). Proving that needs Stirling's formula, so it is also checked here.
    #[test]
    fn the_mean_of_the_binomial_distribution_is_likely_enough() {
        for side in [5, 9, 25] {
            let m = side * side;
            let power = |base: usize| BigInt::from(base).pow(base as u32);
            let (least, all) =
                (Ratio { numerator: 2.into(), denominator: (3 * side).into() }, power(m));
            for (k, subsets) in binomials(m).into_iter().enumerate() {
                let numerator = subsets * power(k) * power(m - k);
                assert!(!least.exceeds(&Ratio { numerator, denominator: all.clone() }));
            }
        }
    }

    #[test]
    fn control_an_even_side_breaks_the_bound_with_four_cells() {
        for side in [6, 8] {
            assert!(exact_chances(side)[4].exceeds(&six_cells(side)), "{side}");
        }
    }
}
