//! One step of a multiply-and-add kernel (NH, MMH or Square Hash), as plain data.
//!
//! These families all compute sums of products, so a kernel repeats one *step* along the block. A
//! step loads the next vectors of the message and the key, and adds their products to some running
//! sums. After the last step, the lanes of each sum are added up, and [`Finish`] says how those
//! totals become the result. Portable code is the special case in which a vector is one integer.
//!
//! A step is a list of operations in static single assignment form: each refers to its operands by
//! their index in the list.

use super::Stream;
use std::collections::HashMap;

/// The result of an operation, identified by that operation's index in the step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(crate) usize);

/// An operation on whole vectors. A *word* has the family's word size, and a *double word* twice
/// that. Each operation is printed as a primitive, which `core/src/primitives/sse2.rs` documents.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Zero,
    /// The value that this running sum has at the start of the step.
    Sum(usize),
    /// Loads the message, at this offset from the step's position.
    Message(usize),
    /// Loads the step's vector of the key stream with this index.
    Key(usize),
    /// Reverses the bytes of each word.
    SwapBytes(Value),
    /// Takes one run of `run` bytes from each pair of runs in two vectors. `side` 1 takes the
    /// partners of those that `side` 0 takes, in the same order.
    Unzip {
        pair: [Value; 2],
        run: usize,
        side: usize,
        order: RunOrder,
    },
    /// The low half of the first vector and the high half of the second.
    BlendHalves(Value, Value),
    /// The high half of the first vector and the low half of the second. They must be the message at
    /// offset `at` less half a vector, and the next vector, so that this can be one load at `at`.
    Middle {
        pair: [Value; 2],
        at: usize,
    },
    /// Moves word `first` + k·`step` of `from`, if there is one, to double word k of `into`.
    Spread {
        into: Value,
        from: Value,
        first: i32,
        step: i32,
    },
    /// In a step that extends past the end of the message, zeroes the words that are past the end.
    /// `order` is that of the `Unzip` that the words came from.
    Trim {
        value: Value,
        order: RunOrder,
    },
    /// Adds words, without carries between them.
    AddWords(Value, Value),
    /// Adds double words.
    Add(Value, Value),
    /// The low word of each double word.
    Low(Value),
    /// The high word of each double word, moved down.
    High(Value),
    /// Multiplies the low words of the double words.
    Multiply(Value, Value),
    /// Multiplies corresponding words of the two factors, and adds each product to a double word of
    /// `sum`. Which double word gets which product is unspecified, since only the total matters.
    Dot {
        sum: Value,
        factors: [Value; 2],
        signed: bool,
    },
    /// Adds the products of the low words of the double words to `sum`.
    DotLow {
        sum: Value,
        factors: [Value; 2],
        signed: bool,
    },
}

/// Which runs `side` 0 of an [`Operation::Unzip`] takes, and where it puts them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RunOrder {
    /// The even runs, in the order of the message.
    Plain,
    /// The even runs. Each 16-byte lane of the result comes from the same lane of the operands.
    InLanes,
    /// The even runs of the first vector and the odd runs of the second, each in its own position.
    Crossed,
}

/// How the totals of the sums become the result.
#[derive(Clone, Copy)]
pub(crate) enum Finish {
    /// The totals are the result.
    Totals,
    /// Each 64-bit total is reduced modulo 2^32 + `excess`, and truncated to 32 bits.
    Wrapped { excess: u8 },
    /// Each group of `columns` totals holds the unreduced digits of one number, in base 2^word.
    /// That number is reduced modulo 2^`bits` + `excess`.
    Columns {
        columns: usize,
        bits: usize,
        excess: u8,
        /// Whether the columns below 2^(2·`bits`) lose their carries.
        drop_carries: bool,
        /// The key stream, if any, that holds an offset to add to the result.
        offset: Option<usize>,
    },
}

/// In Toeplitz NH the passes use shifted copies of one key. So a later step may load, for an
/// earlier pass, a vector that this step has loaded already.
#[derive(Clone)]
pub(crate) struct KeyReuse {
    /// The registers that it takes to keep every vector from its first use to its last.
    pub(crate) live_vectors: usize,
    /// The key streams of the right factors, one for each pass. `Some` only if the passes are
    /// exactly one group apart and a run fills a load. If every step reloads these streams, each
    /// pass needs only one register for its left factor's key.
    pub(crate) right_streams: Option<Vec<usize>>,
}

/// What one load reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    /// One word, into an integer that is twice as wide.
    Integer,
    /// A vector of this many bytes.
    Vector(usize),
}

impl Width {
    /// The widths for which steps are lowered.
    pub(super) const ALL: [Self; 4] =
        [Self::Integer, Self::Vector(16), Self::Vector(32), Self::Vector(64)];

    pub(crate) fn bytes(self, word_bits: usize) -> usize {
        match self {
            Self::Integer => word_bits / 8,
            Self::Vector(bytes) => bytes,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) word_bits: usize,
    pub(crate) width: Width,
    pub(crate) operations: Vec<Operation>,
    /// The key streams that the operations and the finish refer to.
    pub(crate) streams: Vec<Stream>,
    /// The new value of each running sum.
    pub(crate) sums: Vec<Value>,
    /// The number of steps in a block.
    pub(crate) count: usize,
    /// The number of steps in a *group*, which is a contiguous piece of the message. It is 1 unless
    /// NH's stride is wider than a load. Steps of one group start one load apart.
    pub(crate) per_group: usize,
    /// The length of a group.
    pub(crate) group_bytes: usize,
    /// The distance in each key stream from one step to the next.
    pub(crate) key_step: usize,
    /// `None` if each key vector is used by only one step.
    pub(crate) key_reuse: Option<KeyReuse>,
    pub(crate) finish: Finish,
}

impl Operation {
    /// The same operation, on the values that `replace` gives for its operands.
    pub(crate) fn map_operands(self, mut replace: impl FnMut(Value) -> Value) -> Self {
        use Operation::*;
        match self {
            Zero | Sum(_) | Message(_) | Key(_) => self,
            SwapBytes(a) => SwapBytes(replace(a)),
            Low(a) => Low(replace(a)),
            High(a) => High(replace(a)),
            Trim { value, order } => Trim { value: replace(value), order },
            BlendHalves(a, b) => BlendHalves(replace(a), replace(b)),
            Middle { pair, at } => Middle { pair: pair.map(replace), at },
            AddWords(a, b) => AddWords(replace(a), replace(b)),
            Add(a, b) => Add(replace(a), replace(b)),
            Multiply(a, b) => Multiply(replace(a), replace(b)),
            Unzip { pair, run, side, order } => Unzip { pair: pair.map(replace), run, side, order },
            Spread { into, from, first, step } => {
                Spread { into: replace(into), from: replace(from), first, step }
            }
            Dot { sum, factors, signed } => {
                Dot { sum: replace(sum), factors: factors.map(replace), signed }
            }
            DotLow { sum, factors, signed } => {
                DotLow { sum: replace(sum), factors: factors.map(replace), signed }
            }
        }
    }

    /// The operands, in the order in which the primitive takes them.
    pub(crate) fn operands(self) -> Vec<Value> {
        let mut operands = Vec::new();
        self.map_operands(|value| {
            operands.push(value);
            value
        });
        operands
    }
}

impl Step {
    pub(crate) fn load_bytes(&self) -> usize {
        self.width.bytes(self.word_bits)
    }

    /// The position of step `index` in the message.
    pub(crate) fn message_offset(&self, index: usize) -> usize {
        index / self.per_group * self.group_bytes + index % self.per_group * self.load_bytes()
    }

    /// How far past its position a step reads the message.
    pub(crate) fn message_span(&self) -> usize {
        let offsets = self.operations.iter().filter_map(|operation| match *operation {
            Operation::Message(at) => Some(at),
            _ => None,
        });
        offsets.max().unwrap_or(0) + self.load_bytes()
    }

    /// For NH, the number of vectors of the message that one step consumes: 1 or 2.
    pub(crate) fn message_vectors(&self) -> usize {
        self.group_bytes.div_ceil(self.per_group * self.load_bytes())
    }

    pub(crate) fn loads(&self) -> usize {
        use Operation::{Key, Message, Middle};
        self.number_of(|operation| matches!(operation, Message(_) | Middle { .. } | Key(_)))
    }

    /// The number of multiplications and dot products.
    pub(crate) fn products(&self) -> usize {
        use Operation::{Dot, DotLow, Multiply};
        self.number_of(|operation| matches!(operation, Multiply(..) | Dot { .. } | DotLow { .. }))
    }

    /// The number of operations that cost an instruction, other than loads and products.
    pub(crate) fn others(&self) -> usize {
        use Operation::{Sum, Trim, Zero};
        let free = self.number_of(|operation| matches!(operation, Zero | Sum(_) | Trim { .. }));
        self.operations.len() - self.loads() - self.products() - free
    }

    fn number_of(&self, counts: fn(&&Operation) -> bool) -> usize {
        self.operations.iter().filter(counts).count()
    }
}

/// Collects a step's operations. Pushing an operation twice gives the same value, which eliminates
/// common subexpressions.
#[derive(Default)]
pub(crate) struct StepBuilder {
    pub(crate) operations: Vec<Operation>,
    pub(super) streams: Vec<Stream>,
    known: HashMap<Operation, Value>,
}

impl StepBuilder {
    pub(crate) fn push(&mut self, operation: Operation) -> Value {
        *self.known.entry(operation).or_insert_with(|| {
            self.operations.push(operation);
            Value(self.operations.len() - 1)
        })
    }

    /// The index of `stream` among the step's streams, to which it is added if it is new.
    pub(super) fn stream(&mut self, stream: Stream) -> usize {
        self.streams.iter().position(|known| *known == stream).unwrap_or_else(|| {
            self.streams.push(stream);
            self.streams.len() - 1
        })
    }

    /// Loads the step's vector of `stream`.
    pub(super) fn key(&mut self, stream: Stream) -> Value {
        let index = self.stream(stream);
        self.push(Operation::Key(index))
    }

    /// Adds `term` to `total`, which is `None` until its first term.
    pub(super) fn add_to(&mut self, total: &mut Option<Value>, term: Value) {
        *total = Some(total.map_or(term, |total| self.push(Operation::Add(total, term))));
    }

    /// Adds each term to the running sum with the same index, and returns the new sums.
    pub(super) fn accumulate(&mut self, terms: &[Option<Value>]) -> Vec<Value> {
        let mut next = |(index, term): (usize, &Option<Value>)| {
            let sum = self.push(Operation::Sum(index));
            term.map_or(sum, |term| self.push(Operation::Add(sum, term)))
        };
        terms.iter().enumerate().map(&mut next).collect()
    }
}
