//! The instructions that the schedules emit, and counts of them.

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
#[derive(Clone, Copy)]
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

/// How many instructions of each kind a schedule has.
#[derive(Default)]
pub(super) struct Counts {
    pub(super) instructions: usize,
    /// The reads from memory, including those that are operands of an XOR.
    pub(super) loads: usize,
    pub(super) input_loads: usize,
    pub(super) xors: usize,
    pub(super) xors_from_memory: usize,
    pub(super) stores: usize,
}

impl Counts {
    pub(super) fn add(&mut self, instruction: Instruction<Place>) {
        let source = instruction.source();
        let loads = !matches!(source, None | Some(Place::Register(_)));
        self.instructions += 1;
        self.loads += usize::from(loads);
        self.input_loads += usize::from(matches!(source, Some(Place::Input(_))));
        self.xors +=
            usize::from(matches!(instruction, Instruction::Xor(..) | Instruction::Xor3(..)));
        self.xors_from_memory += usize::from(loads && matches!(instruction, Instruction::Xor(..)));
        self.stores += usize::from(matches!(instruction, Instruction::Store(..)));
    }
}
