//! The instructions that the schedules emit, and sequences of them.

/// Where a word or a sum of words is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Register(usize),
    /// A word of the block, counted from the start of the tile.
    Input(usize),
    /// The sum so far of an unfinished bucket.
    Partial(usize),
    /// A finished bucket.
    Output(usize),
}

/// One instruction. Numbers are registers, and `P` is a register or a place in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Instruction<P> {
    /// `a = 0`
    Zero(usize),
    /// `a = place`
    Load(usize, P),
    /// `place = a`
    Store(P, usize),
    /// `a = b ^ place`
    Xor(usize, usize, P),
    /// `a = a ^ b ^ place`
    Xor3(usize, usize, P),
    /// Prefetches the cache line with this number.
    Prefetch(PrefetchBase, usize),
}

/// Which of a function's two prefetch pointers a line is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PrefetchBase {
    /// The input that will be read next.
    NextInput,
    /// The output that will be written next.
    NextOutput,
}

impl<P: Copy> Instruction<P> {
    /// The operand that the instruction may read from memory.
    pub(super) fn source(&self) -> Option<P> {
        match *self {
            Self::Load(_, place) | Self::Xor(_, _, place) | Self::Xor3(_, _, place) => Some(place),
            Self::Zero(_) | Self::Store(..) | Self::Prefetch(..) => None,
        }
    }
}

/// Instructions on whole words, before they are given real registers and addresses.
#[derive(Default)]
pub(super) struct Sequence {
    pub(super) instructions: Vec<Instruction<Place>>,
    /// The positions at which no register holds a value, so that a new function can start there.
    split_points: Vec<usize>,
}

impl Sequence {
    /// Records that no register holds a value after the instructions so far.
    pub(super) fn allow_split(&mut self) {
        self.split_points.push(self.instructions.len());
    }

    /// Splits the sequence, where that is allowed, into pieces of about `length` instructions.
    pub(super) fn split(self, length: usize) -> Vec<Self> {
        let (total, mut start) = (self.instructions.len(), 0);
        if total <= length {
            return vec![self];
        }
        let length = total.div_ceil(total.div_ceil(length));
        let mut pieces = Vec::new();
        for end in self.split_points.iter().copied().filter(|&end| end < total).chain([total]) {
            // A piece has at least three quarters of the length, and leaves at least a quarter.
            if end == total || (4 * (end - start) >= 3 * length && 4 * (total - end) >= length) {
                let instructions = self.instructions[start..end].to_vec();
                pieces.push(Self { instructions, split_points: Vec::new() });
                start = end;
            }
        }
        pieces
    }

    fn count(&self, is_counted: fn(&Instruction<Place>) -> bool) -> usize {
        self.instructions.iter().filter(|instruction| is_counted(instruction)).count()
    }

    /// The reads from memory, including those that are operands of an XOR.
    pub(super) fn loads(&self) -> usize {
        self.count(|it| !matches!(it.source(), None | Some(Place::Register(_))))
    }

    pub(super) fn input_loads(&self) -> usize {
        self.count(|it| matches!(it.source(), Some(Place::Input(_))))
    }

    pub(super) fn xors(&self) -> usize {
        self.count(|it| matches!(it, Instruction::Xor(..) | Instruction::Xor3(..)))
    }

    pub(super) fn xors_from_memory(&self) -> usize {
        self.count(|it| matches!(it, Instruction::Xor(_, _, Place::Input(_) | Place::Partial(_))))
    }

    pub(super) fn stores(&self) -> usize {
        self.count(|it| matches!(it, Instruction::Store(..)))
    }

    /// The stores of unfinished buckets.
    pub(super) fn spills(&self) -> usize {
        self.spilled_buckets().count()
    }

    pub(super) fn spilled_buckets(&self) -> impl Iterator<Item = usize> {
        self.instructions.iter().filter_map(|instruction| match instruction {
            Instruction::Store(Place::Partial(bucket), _) => Some(*bucket),
            _ => None,
        })
    }

    /// A copy with prefetches of the first `lines` cache lines spread evenly through it. A CPU can
    /// wait for only a few lines at a time, so a burst of prefetches would stall it.
    pub(super) fn with_prefetches(&self, base: PrefetchBase, lines: usize) -> Self {
        let total = self.instructions.len() as u64;
        let (mut instructions, mut line) = (Vec::with_capacity(total as usize + lines), 0);
        for (done, instruction) in (1..).zip(&self.instructions) {
            while line as u64 * total < done * lines as u64 {
                instructions.push(Instruction::Prefetch(base, line));
                line += 1;
            }
            instructions.push(instruction.clone());
        }
        Self { instructions, split_points: Vec::new() }
    }
}
