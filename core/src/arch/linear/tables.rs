//! The tables that the loops read, and the check that lets the loops omit bounds checks.

use crate::arch::blank::Blank;
use crate::family::{Shape, Structure, entry};

/// Tables whose entries are known to stay inside a block and a result. All are little-endian.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'a> {
    pub(in crate::arch) shape: Shape,
    /// For Method 1: the buckets of each word, as 16-bit numbers.
    pub(in crate::arch) targets: &'a [u8],
    /// For Method 2: the words of each bucket, as 16-bit numbers.
    pub(super) sources: &'a [u8],
    /// For Method 2: how many words each bucket has, as 16-bit numbers.
    pub(super) counts: &'a [u8],
    /// For a grid's sweep: the byte offset of each cell's word in a block, column by column.
    pub(super) cells: &'a [[u8; 4]],
}

impl<'a> Tables<'a> {
    /// The lengths in bytes of the targets, sources, counts and cells, which are stored in that order.
    #[inline]
    pub(crate) const fn lengths(shape: Shape) -> [usize; 4] {
        let xors = shape.words * shape.fan_out;
        let cells = if matches!(shape.structure, Structure::Grid) { shape.words } else { 0 };
        [2 * xors, 2 * xors, 2 * shape.buckets, 4 * cells]
    }

    #[inline]
    fn new(bytes: &'a [u8], shape: Shape) -> Self {
        let [targets, sources, counts, cells] = Self::lengths(shape);
        let (targets, rest) = bytes.split_at(targets);
        let (sources, rest) = rest.split_at(sources);
        let (counts, rest) = rest.split_at(counts);
        Tables { shape, targets, sources, counts, cells: rest[..cells].as_chunks().0 }
    }

    #[inline]
    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    /// The buckets that `word` goes to.
    #[inline]
    pub(crate) fn buckets_of(&self, word: usize) -> impl Iterator<Item = usize> {
        let fan_out = self.shape.fan_out;
        (word * fan_out..(word + 1) * fan_out).map(|at| entry(self.targets, at))
    }
}

/// Storage that remembers whether it holds checked tables, until it is next changed.
#[derive(Clone)]
pub(crate) struct CheckedTables<S> {
    storage: S,
    /// The tables' shape, and where they start.
    checked: Option<(Shape, usize)>,
}

// SAFETY: it writes every field, as the pattern proves.
unsafe impl<S: Blank> Blank for CheckedTables<S> {
    unsafe fn write_blank(place: *mut Self, family: &crate::Family) {
        let _ = |Self { storage: _, checked: _ }: &Self| ();
        // SAFETY: the caller vouches for `place`.
        unsafe {
            S::write_blank(&raw mut (*place).storage, family);
            (&raw mut (*place).checked).write(None);
        }
    }
}

impl<S: crate::Storage> CheckedTables<S> {
    #[inline(always)]
    pub(crate) fn new(storage: S) -> Self {
        Self { storage, checked: None }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        self.checked = None;
        &mut self.storage
    }

    /// Checks the tables that are stored from `start` on.
    pub(crate) fn check(&mut self, shape: Shape, start: usize) {
        let Tables { targets, sources, cells, .. } = Tables::new(&self.storage[start..], shape);
        let all_below =
            |table: &[u8], limit| (0..table.len() / 2).all(|at| entry(table, at) < limit);
        assert!(all_below(targets, shape.buckets) && all_below(sources, shape.words));
        let last_word = (shape.words - 1) * shape.word_bytes;
        assert!(cells.iter().all(|&offset| u32::from_le_bytes(offset) as usize <= last_word));
        assert!(matches!(shape.word_bytes, 4 | 8 | 16 | 32 | 64));
        self.checked = Some((shape, start));
    }

    pub(crate) fn tables(&self) -> Option<Tables<'_>> {
        self.checked.map(|(shape, start)| Tables::new(&self.storage[start..], shape))
    }
}
