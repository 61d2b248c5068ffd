//! The papers' definitions, on numbers of any size.

use num_bigint::{BigInt, BigUint};
use std::collections::BTreeMap;

fn power_of_two(bits: usize) -> BigUint {
    BigUint::from(1u8) << bits
}

/// Bucket hashing in general: word i is XORed into each bucket of `places[i]`.
pub fn cast(places: &[Vec<usize>], buckets: usize, words: &[&[u8]]) -> Vec<u8> {
    let mut sums = vec![vec![0; words[0].len()]; buckets];
    for (word, places) in words.iter().zip(places) {
        for &place in places {
            sums[place] = crate::xor(&sums[place], word);
        }
    }
    sums.concat()
}

/// The edges of the cage of this degree, in their order: points first, then lines.
pub fn cage_edges(degree: usize) -> Vec<Vec<usize>> {
    let differences = match degree {
        4 => "0 1 3 9",
        5 => "0 1 4 14 16",
        6 => "0 1 3 8 12 18",
        8 => "0 1 3 13 32 36 43 52",
        9 => "0 1 3 7 15 31 36 54 63",
        10 => "0 1 3 9 27 49 56 61 77 81",
        12 => "0 1 3 12 20 34 38 81 88 94 104 109",
        14 => "0 1 3 16 23 28 42 76 82 86 119 137 154 175",
        _ => panic!("no cage of degree {degree}"),
    };
    let points = degree * degree - degree + 1;
    let mut edges = Vec::new();
    for point in 0..points {
        for difference in differences.split(' ') {
            edges.push(vec![
                point,
                points + (point + difference.parse::<usize>().unwrap()) % points,
            ]);
        }
    }
    edges
}

/// The cells of the grid with this side, row by row: each one's row, column and diagonal.
pub fn grid_cells(side: usize) -> Vec<Vec<usize>> {
    let mut cells = Vec::new();
    for row in 0..side {
        for column in 0..side {
            cells.push(vec![row, side + column, 2 * side + (row + column) % side]);
        }
    }
    cells
}

/// One pass of NH on words of `bits` bits.
pub fn nh(bits: u32, signed: bool, stride: usize, key: &[u64], message: &[u64]) -> u128 {
    let factor = |index: usize| {
        let sum = (i128::from(message[index]) + i128::from(key[index])) % (1 << bits);
        (if signed && sum >= 1 << (bits - 1) { sum - (1 << bits) } else { sum }) as u128
    };
    let lefts = (0..message.len()).filter(|index| index % (2 * stride) < stride);
    let sum = lefts.fold(0u128, |sum, index| {
        sum.wrapping_add(factor(index).wrapping_mul(factor(index + stride)))
    });
    sum & u128::MAX >> (128 - 2 * bits)
}

/// One pass of MMH* or, unless `star`, of MMH32 on words of `bits` bits.
pub fn mmh(star: bool, bits: u32, prime: u128, key: &[u64], message: &[u64]) -> u128 {
    let sum: u128 = message.iter().zip(key).map(|(&m, &x)| u128::from(m) * u128::from(x)).sum();
    if star { sum % prime } else { sum % (1 << (2 * bits)) % prime % (1 << bits) }
}

/// The sizes of a Square Hash.
pub struct Square {
    /// l.
    pub word_bits: usize,
    /// w.
    pub words: usize,
    /// p.
    pub prime: BigUint,
}

impl Square {
    /// C: word columns below 2L are added separately, and the bits above exactly.
    pub fn sum_without_carries(&self, terms: &[BigUint]) -> BigUint {
        let (word, columns) = (power_of_two(self.word_bits), 2 * self.words);
        let column = |index: usize| {
            terms.iter().map(|term| term >> (index * self.word_bits)).sum::<BigUint>()
        };
        let low: BigUint =
            (0..columns).map(|index| (column(index) % &word) << (index * self.word_bits)).sum();
        low + (column(columns) << (columns * self.word_bits))
    }

    /// C2: the halves of every product of two words, added as in C.
    pub fn square_without_carries(&self, value: &BigUint) -> BigUint {
        let modulus = power_of_two(self.word_bits);
        let word = |index: usize| (value >> (index * self.word_bits)) % &modulus;
        let mut halves = Vec::new();
        for i in 0..=self.words {
            for j in 0..=self.words {
                let product = word(i) * word(j);
                halves.push((&product % &modulus) << ((i + j) * self.word_bits));
                halves.push((&product / &modulus) << ((i + j + 1) * self.word_bits));
            }
        }
        self.sum_without_carries(&halves)
    }

    /// The modulus of a variant's results.
    pub fn modulus(&self, variant: &str) -> BigUint {
        if matches!(variant, "asm" | "e") {
            power_of_two(self.word_bits * self.words)
        } else {
            self.prime.clone()
        }
    }

    /// The hash of the named variant.
    pub fn hash(&self, variant: &str, key: &[BigUint], message: &[BigUint]) -> BigUint {
        let mut sums: Vec<BigUint> = message.iter().zip(key).map(|(m, x)| m + x).collect();
        if matches!(variant, "asm2" | "e") {
            sums.iter_mut().for_each(|sum| *sum %= power_of_two(self.word_bits * self.words));
        }
        let square = |sum: &BigUint| {
            if matches!(variant, "c2" | "e") { self.square_without_carries(sum) } else { sum * sum }
        };
        let squares: Vec<BigUint> = sums.iter().map(square).collect();
        let total = if matches!(variant, "c" | "c2" | "e") {
            self.sum_without_carries(&squares)
        } else {
            squares.iter().sum()
        };
        total % &self.prime % self.modulus(variant)
    }
}

/// `dividend` modulo `divisor`, as polynomials over GF(2).
pub fn polynomial_remainder(mut dividend: BigUint, divisor: &BigUint) -> BigUint {
    while dividend.bits() >= divisor.bits() {
        dividend ^= divisor << (dividend.bits() - divisor.bits());
    }
    dividend
}

/// a·b modulo `modulus`, as polynomials over GF(2).
pub fn polynomial_product(a: &BigUint, b: &BigUint, modulus: &BigUint) -> BigUint {
    let product =
        (0..b.bits()).filter(|&bit| b.bit(bit)).fold(BigUint::ZERO, |sum, bit| sum ^ (a << bit));
    polynomial_remainder(product, modulus)
}

/// Ben-Or's test: no factor of degree i divides x^(2^i) − x, up to half the degree.
pub fn is_irreducible(polynomial: &BigUint) -> bool {
    let x = BigUint::from(2u8);
    let mut power = x.clone();
    (0..(polynomial.bits() - 1) / 2).all(|_| {
        power = polynomial_product(&power, &power, polynomial);
        let (mut a, mut b) = (polynomial.clone(), &power ^ &x);
        while b != BigUint::ZERO {
            (a, b) = (b.clone(), polynomial_remainder(a, &b));
        }
        a.bits() == 1
    })
}

/// How many even subgraphs of each size a small graph has, by visiting every one. An edge may have
/// more than two ends.
pub fn count_even_subgraphs(edges: &[Vec<usize>]) -> Vec<u64> {
    // Gaussian elimination: each edge that closes a cycle gives one of a basis.
    let (mut forest, mut basis): (Vec<(u64, u64)>, Vec<u64>) = (Vec::new(), Vec::new());
    for (index, edge) in edges.iter().enumerate() {
        let (mut odd_vertices, mut subgraph) =
            (edge.iter().map(|end| 1u64 << end).sum(), 1 << index);
        for &(their_vertices, their_subgraph) in &forest {
            if odd_vertices ^ their_vertices < odd_vertices {
                (odd_vertices, subgraph) =
                    (odd_vertices ^ their_vertices, subgraph ^ their_subgraph);
            }
        }
        if odd_vertices == 0 { basis.push(subgraph) } else { forest.push((odd_vertices, subgraph)) }
    }
    let (mut counts, mut subgraph) = (vec![0; edges.len() + 1], 0u64);
    counts[0] = 1;
    for gray in 1..1u64 << basis.len() {
        subgraph ^= basis[gray.trailing_zeros() as usize];
        counts[subgraph.count_ones() as usize] += 1;
    }
    counts
}

/// How many sets of k cells meet every row, column and diagonal an even number of times, for each k.
///
/// These sets form a binary code, whose dual consists of the XORs of rows, columns and diagonals.
/// This counts the dual's words by weight, and applies MacWilliams' identity.
pub fn grid_weight_distribution(side: usize) -> Vec<BigUint> {
    let (cells, mask) = (side * side, (1u32 << side) - 1);
    // For each choice of rows and columns: how many cells their XOR has on each diagonal. Adding all
    // rows, or all columns, is the same as adding all diagonals, so the last of each is left out.
    let mut profiles = BTreeMap::<Vec<u32>, u64>::new();
    for rows in 0..1u32 << (side - 1) {
        for mirrored_columns in 0..1u32 << (side - 1) {
            let twice = mirrored_columns << side | mirrored_columns;
            let mut weights: Vec<u32> = (0..side)
                .map(|diagonal| ((rows ^ twice >> diagonal) & mask).count_ones())
                .collect();
            weights.sort_unstable();
            *profiles.entry(weights).or_default() += 1;
        }
    }
    // Each diagonal is then either added or not, which complements its cells.
    let mut dual = vec![0u64; cells + 1];
    for (weights, count) in profiles {
        let mut counts = vec![count];
        for weight in weights {
            let mut next = vec![0; counts.len() + side];
            for (total, count) in counts.into_iter().enumerate() {
                next[total + weight as usize] += count;
                next[total + side - weight as usize] += count;
            }
            counts = next;
        }
        dual.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }
    // A word of weight w contributes the coefficients of (1 − z)^w·(1 + z)^(cells − w).
    let mut sums = vec![BigInt::ZERO; cells + 1];
    for (weight, &count) in dual.iter().enumerate() {
        let mut polynomial = vec![0i128; cells + 1];
        polynomial[0] = 1;
        for factor in 0..cells {
            for k in (1..=cells).rev() {
                polynomial[k] +=
                    if factor < weight { -polynomial[k - 1] } else { polynomial[k - 1] };
            }
        }
        sums.iter_mut().zip(polynomial).for_each(|(sum, term)| *sum += BigInt::from(term) * count);
    }
    sums.into_iter().map(|sum| (sum >> (3 * side - 2)).try_into().unwrap()).collect()
}
