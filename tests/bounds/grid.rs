//! The grid hash. The generator's `GridCertificate` has the tests of each inequality in the proof.

use super::{assert_claims, family};
use bucket_reference::definitions::{count_even_subgraphs, grid_cells, grid_weight_distribution};
use bucket_runtime::{BlockHash, TableHash};
use num_bigint::BigUint;

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).map(|taken| (n - taken) as f64 / (taken + 1) as f64).product()
}

/// q·C(q, 3) / C(q², 6).
fn epsilon(side: usize) -> f64 {
    side as f64 * binomial(side, 3) / binomial(side * side, 6)
}

/// For each k, the exact chance that a difference in k words collides.
fn chances(side: usize) -> Vec<f64> {
    let chance = |(k, count): (usize, BigUint)| {
        u128::try_from(count).unwrap() as f64 / binomial(side * side, k)
    };
    grid_weight_distribution(side).into_iter().enumerate().map(chance).collect()
}

#[test]
fn the_weight_distribution_agrees_with_visiting_every_even_set() {
    for side in 3..=6 {
        let visited = count_even_subgraphs(&grid_cells(side)).into_iter().map(BigUint::from);
        assert_eq!(grid_weight_distribution(side), visited.collect::<Vec<_>>(), "{side}");
    }
}

/// The proof needs a side of 25, but the exact distribution shows the bound for small sides too.
#[test]
fn six_words_are_the_worst_difference_and_attain_the_bound() {
    for side in [5, 7, 9] {
        let chances = chances(side);
        assert_eq!(chances[1..6], [0.0; 5]);
        assert!((chances[6] / epsilon(side) - 1.0).abs() < 1e-12, "{side}");
        // With a side of 5, a difference in 20 words is exactly as bad.
        assert!(chances[7..].iter().all(|&chance| chance / chances[6] < 1.0 + 1e-12), "{side}");
    }
    for side in [25, 31, 59, 139, 181] {
        assert_claims(&format!("grid(side = {side})"), epsilon(side));
        assert!(epsilon(side) < 120.0 / (side as f64).powi(8));
    }
}

#[test]
fn control_with_an_even_side_four_words_collide_more_often() {
    for side in [6, 8] {
        assert!(chances(side)[4] > epsilon(side), "{side}");
    }
}

/// With word i in cell i, the sets that the proof counts can be written down.
#[test]
fn the_sets_that_the_proof_counts_collide_in_the_product() {
    let key: Vec<u8> = (0..625u16).flat_map(u16::to_le_bytes).collect();
    let hash = TableHash::from_key_material(&family("grid(side = 25)"), &key).unwrap();
    let collides_with_zero = |rows: [usize; 3], columns: [usize; 3]| {
        let (mut block, mut result) = (vec![0; 4 * 625], vec![0; 4 * 75]);
        for (i, j) in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
            block[4 * (25 * rows[i] + columns[j] % 25)] = 1;
        }
        hash.hash(&block, &mut result).unwrap();
        result.iter().all(|&byte| byte == 0)
    };
    for shift in 0..25 {
        assert!(collides_with_zero([2, 9, 20], [2 + shift, 9 + shift, 20 + shift]));
        assert!(!collides_with_zero([2, 9, 20], [2 + shift, 9 + shift, 21 + shift]));
    }
}

#[test]
fn bucket_hashing_needs_as_many_buckets_as_the_manual_says() {
    for (side, needed) in [(25, 129), (31, 172), (59, 403), (139, 1256)] {
        let reaches = |buckets: usize| {
            let bucket = family(&format!("bucket(words = 4, buckets = {buckets})"));
            bucket.bound().epsilon.log2() <= epsilon(side).log2()
        };
        assert!(reaches(needed) && !reaches(needed - 1), "{side}");
    }
}
