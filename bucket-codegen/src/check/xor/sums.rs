//! The symbols that the checker computes with: XORs of pieces of the input.
//!
//! Storing each sum as a set would make an XOR cost as much as its sets are large. So the sums form
//! an expression graph, in which an XOR only adds one node. At the end, each bucket's expression is
//! walked once, to find the pieces that occur in it an odd number of times.

pub(super) const WRONG_SUM: &str = "a bucket is not the XOR of its words";

/// An XOR of pieces of the input: an index into [`Sums`].
pub(super) type Sum = u32;

/// What a register or a place in memory holds before it is written.
pub(super) const UNWRITTEN: Sum = Sum::MAX;
pub(super) const ZERO: Sum = Sum::MAX - 1;

/// In a correct kernel the walk visits each XOR about once. A wrong kernel could share nodes so that
/// the walk takes exponential time, so it is refused after this many visits for each XOR.
const VISITS_PER_XOR: usize = 16;

/// The expression graph. The numbers below `pieces` are the pieces themselves, and each later number
/// is the XOR of two earlier ones.
pub(super) struct Sums {
    pieces: Sum,
    xors: Vec<[Sum; 2]>,
}

impl Sums {
    pub(super) fn new(pieces: usize) -> Self {
        Self { pieces: pieces as Sum, xors: Vec::new() }
    }

    pub(super) fn xor(&mut self, a: Sum, b: Sum) -> Sum {
        if a == b {
            return ZERO;
        }
        self.xors.push([a, b]);
        self.pieces + self.xors.len() as Sum - 1
    }

    /// Whether each of `results` is exactly the XOR of its bucket's words. Words and buckets have
    /// `parts` pieces each, and a bucket's piece takes the same piece of each word.
    pub(super) fn equal(&self, results: &[Sum], buckets: &[Vec<usize>], parts: usize) -> bool {
        let (xors, mut visits) = (&self.xors[..], VISITS_PER_XOR * (self.xors.len() + 1));
        // `is_odd` starts with the expected pieces, and the walk toggles each piece that it finds.
        // `odd` counts the pieces that are set, and must end at zero.
        let (is_odd, mut stack) = (&mut vec![false; self.pieces as usize][..], Vec::new());
        for (index, &result) in results.iter().enumerate() {
            let words = &buckets[index / parts];
            for &word in words {
                is_odd[word * parts + index % parts] = true;
            }
            let mut odd = words.len();
            stack.push(result);
            while let Some(sum) = stack.pop() {
                if sum < self.pieces {
                    is_odd[sum as usize] ^= true;
                    odd = if is_odd[sum as usize] { odd + 1 } else { odd - 1 };
                } else if sum == UNWRITTEN || visits == 0 {
                    return false;
                } else if sum != ZERO {
                    stack.extend_from_slice(&xors[(sum - self.pieces) as usize]);
                    visits -= 1;
                }
            }
            if odd != 0 {
                return false;
            }
        }
        true
    }
}
