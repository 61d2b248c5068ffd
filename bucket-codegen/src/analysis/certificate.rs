//! The proof of the cage's bound, in exact integers. docs/cage-bound.md has the argument.

use super::question_error;
use crate::Error;
use bucket_core::__generator::{Parameters, parameters};
use bucket_core::Family;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// A checked proof that no difference between two blocks collides more often than six words do.
#[derive(Clone, Debug)]
pub struct CageCertificate {
    hexagons: u64,
    counted_up_to: usize,
    /// For each number of edges, no fewer than the even subgraphs that have so many.
    even_subgraphs: Vec<BigInt>,
}

impl CageCertificate {
    /// Computes the certificate of a cage. Optimised, the largest takes a few seconds.
    ///
    /// # Errors
    /// If `family` is not a cage, or the argument does not close.
    pub fn new(family: &Family) -> Result<Self, Error> {
        let Parameters::Cage(cage) = parameters(family) else {
            return Err(question_error("this certificate is for cages; name one, such as `cage`"));
        };
        Self::for_degree(cage.degree()).map_err(|edges| {
            question_error(format!(
                "the argument does not close at {edges} edges; do not rely on this cage"
            ))
        })
    }

    /// Fails with a number of edges whose chance could not be bounded.
    fn for_degree(degree: usize) -> Result<Self, usize> {
        let plane = Plane { degree, points: degree * (degree - 1) + 1 };
        let (order, edges) = (degree as u64 - 1, plane.edges());
        let hexagons = (plane.points * (plane.points - 1)) as u64 * order * order / 6;
        let subsets = binomials(edges);
        let is_rare =
            |count: &BigInt, size: usize| count * &subsets[6] <= &subsets[size] * hexagons;

        // With an even degree, complements pair the sizes up. With an odd one, an even subgraph
        // leaves out an edge at every point.
        let is_even = degree.is_multiple_of(2);
        let largest = if is_even { edges / 2 } else { edges - plane.points };
        let mut even_subgraphs = plane.cycle_unions(largest, is_rare);
        let counted_up_to = even_subgraphs.len() - 1;
        let classes = plane.cut_classes();
        for (size, krawtchouk) in
            krawtchouk_rows(edges).enumerate().take(largest + 1).skip(counted_up_to + 1)
        {
            // A bipartite graph has no even subgraph of odd size.
            let count = match size % 2 {
                0 => largest_sum(&classes, &krawtchouk) >> (2 * plane.points),
                _ => BigInt::ZERO,
            };
            if !is_rare(&count, size) {
                return Err(size);
            }
            even_subgraphs.push(count);
        }
        for size in largest + 1..=edges {
            even_subgraphs.push(if is_even {
                even_subgraphs[edges - size].clone()
            } else {
                BigInt::ZERO
            });
        }
        Ok(Self { hexagons, counted_up_to, even_subgraphs })
    }

    /// H: the bound is exactly H/C(m, 6), for a graph of m edges.
    #[must_use]
    pub fn hexagons(&self) -> u64 {
        self.hexagons
    }

    /// The most edges that counting cycles covers; MacWilliams' identity covers the rest.
    #[must_use]
    pub fn counted_up_to(&self) -> usize {
        self.counted_up_to
    }

    /// The proved limit on the number of even subgraphs with so many edges, if it is below 2^128.
    #[must_use]
    pub fn even_subgraphs(&self, edges: usize) -> Option<u128> {
        self.even_subgraphs.get(edges).map_or(Some(0), |count| count.try_into().ok())
    }
}

/// The incidence graph of a projective plane.
struct Plane {
    degree: usize,
    points: usize,
}

impl Plane {
    fn edges(&self) -> usize {
        self.points * self.degree
    }

    /// zₖ, the number of multisets of cycles with k edges in all, for as long as it `is_rare`.
    fn cycle_unions(
        &self,
        largest: usize,
        is_rare: impl Fn(&BigInt, usize) -> bool,
    ) -> Vec<BigInt> {
        let order = BigInt::from(self.degree - 1);
        // Half the closed non-backtracking walks of lengths 2, 4, …, from the graph's spectrum.
        let mut half_walks = Vec::new();
        let mut traces = [BigInt::from(2), -&order];
        let mut unions = vec![BigInt::from(1)];
        for size in (2..=largest).step_by(2) {
            let [older, trace] = traces;
            half_walks.push(
                1 + order.pow(size as u32)
                    + (self.points - 1) * &trace
                    + (self.edges() - 2 * self.points),
            );
            traces = [trace.clone(), -&order * (trace + &order * older)];
            let terms = half_walks.iter().zip(unions.iter().rev().step_by(2));
            let count =
                terms.map(|(walks, shorter): (&BigInt, &BigInt)| walks * shorter).sum::<BigInt>()
                    / size;
            if !is_rare(&count, size) {
                break;
            }
            unions.extend([BigInt::ZERO, count]);
        }
        unions
    }

    /// How many vertex sets have a cut in each range; within one, cuts go up in twos.
    fn cut_classes(&self) -> BTreeMap<(usize, usize), BigInt> {
        let (d, v) = (self.degree, self.points);
        let subsets = binomials(v);
        let mut classes = BTreeMap::new();
        for (a, b) in (0..=v).flat_map(|a| (0..=v).map(move |b| (a, b))) {
            // The expander mixing lemma limits the edges inside a set of a points and b lines.
            let spread =
                ((d - 1) as u64 * (a * (v - a)) as u64 * (b * (v - b)) as u64).isqrt() as usize;
            let fewest = (d * a * b).saturating_sub(spread).div_ceil(v);
            let most = ((d * a * b + spread) / v).min(d * a.min(b));
            let cut = |inside: usize| d * (a + b) - 2 * inside;
            // No cut has more edges than the graph.
            let fewest = fewest.max((d * (a + b)).saturating_sub(self.edges()).div_ceil(2));
            *classes.entry((cut(most), cut(fewest))).or_default() += &subsets[a] * &subsets[b];
        }
        classes
    }
}

/// C(n, 0) to C(n, n).
pub(super) fn binomials(n: usize) -> Vec<BigInt> {
    let mut row = vec![BigInt::from(1)];
    for k in 0..n {
        row.push(&row[k] * (n - k) / (k + 1));
    }
    row
}

/// The Krawtchouk polynomials K₀, K₁, … for length m, each at 0 to m.
fn krawtchouk_rows(m: usize) -> impl Iterator<Item = Vec<BigInt>> {
    let (mut older, mut row) = (vec![BigInt::ZERO; m + 1], vec![BigInt::from(1); m + 1]);
    (0..=m).map(move |k| {
        let next =
            |x: usize| (&row[x] * (m as i64 - 2 * x as i64) - &older[x] * (m - k + 1)) / (k + 1);
        let next = (0..=m).map(next).collect();
        older = std::mem::replace(&mut row, next);
        older.clone()
    })
}

/// The sum over all vertex sets of `values[cut]`, if each set had the worst cut of its class.
fn largest_sum(classes: &BTreeMap<(usize, usize), BigInt>, values: &[BigInt]) -> BigInt {
    let larger = |x: usize, y: usize| if values[x] < values[y] { y } else { x };
    let mut weights = vec![BigInt::ZERO; values.len()];
    // Classes come sorted, so each continues the scan of the one before if they start alike.
    let (mut start, mut scanned, mut worst) = (usize::MAX, 0, 0);
    for (&(least, most), sets) in classes {
        if least != start {
            (start, scanned, worst) = (least, least, least);
        }
        worst = (scanned..=most).step_by(2).fold(worst, larger);
        scanned = most;
        weights[worst] += sets;
    }
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In the Fano plane's graph, other sizes cannot be shown to be rarer than hexagons.
    #[test]
    fn the_check_can_fail() {
        assert!(CageCertificate::for_degree(3).is_err());
    }
}
