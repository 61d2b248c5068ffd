//! One step of a multiply-and-add kernel, as plain data.

use std::collections::HashMap;

/// The result of an earlier operation of the step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub(crate) usize);

/// An operation on whole vectors. The core's `primitives/sse2.rs` defines most of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Zero,
    /// A running sum, as the step finds it.
    Sum(usize),
    /// A load, this many bytes into the step's part of the message.
    Message(usize),
    /// A load, this many bytes after the step's place in the key table.
    Key(usize),
    /// The same, but never kept in a register for a later step.
    FreshKey(usize),
    SwapBytes(Value),
    /// The even (0) or odd (1) runs of two vectors.
    Unzip {
        pair: [Value; 2],
        run: usize,
        side: usize,
    },
    Spread {
        into: Value,
        from: Value,
        first: i32,
        step: i32,
    },
    /// In a step that overhangs the message, zeroes the lanes past its end.
    Trim(Value),
    AddWords(Value, Value),
    /// Addition of double words.
    Add(Value, Value),
    Low(Value),
    High(Value),
    Multiply(Value, Value),
    Dot {
        sum: Value,
        factors: [Value; 2],
        signed: bool,
        /// Whether it is the one instruction of `Specialty::FusedDot`.
        fused: bool,
    },
}

/// How the totals of the sums become the result.
pub(crate) enum Finish {
    /// Each total is written as it is.
    Totals,
    /// Each total is cut to 64 bits, reduced modulo 2^32 + `excess` and truncated.
    Wrapped { excess: u8 },
    /// Each `columns` totals are the columns of a number, reduced modulo 2^`bits` + `excess`.
    Columns {
        columns: usize,
        bits: usize,
        excess: u8,
        /// Whether the columns below 2^(2·`bits`) lose their carries.
        drop_carries: bool,
        /// Where the key table holds an offset to add to the result.
        offset: Option<usize>,
    },
}

/// How a step's key vectors come up again in later steps.
pub(crate) struct KeyReuse {
    /// How many lie between the pass that first loads one and the pass that last does.
    pub(crate) live_vectors: usize,
    /// If passes are a group apart: the loads for the right factors. Without those, each pass
    /// keeps just one vector for later.
    pub(crate) right_keys: Option<Vec<Value>>,
}

pub(crate) struct Step {
    pub(crate) word_bits: usize,
    /// The bytes of a load.
    pub(crate) load_bytes: usize,
    pub(crate) operations: Vec<Operation>,
    /// The new value of each running sum.
    pub(crate) sums: Vec<Value>,
    /// The steps in a block.
    pub(crate) count: usize,
    /// Steps come in groups; within one they read the message `load_bytes` apart.
    pub(crate) per_group: usize,
    /// The message bytes from one group to the next.
    pub(crate) group_bytes: usize,
    /// The key-table bytes from one step to the next.
    pub(crate) key_step: usize,
    /// `None` if each key vector serves one step.
    pub(crate) key_reuse: Option<KeyReuse>,
    pub(crate) finish: Finish,
}

impl Operation {
    pub(crate) fn operands(self) -> Vec<Value> {
        use Operation::*;
        match self {
            Zero | Sum(_) | Message(_) | Key(_) | FreshKey(_) => vec![],
            SwapBytes(a) | Trim(a) | Low(a) | High(a) => vec![a],
            AddWords(a, b) | Add(a, b) | Multiply(a, b) => vec![a, b],
            Unzip { pair, .. } => pair.to_vec(),
            Spread { into, from, .. } => vec![into, from],
            Dot { sum, factors: [a, b], .. } => vec![sum, a, b],
        }
    }
}

impl Step {
    /// Where step `index` starts in the message.
    pub(crate) fn message_offset(&self, index: usize) -> usize {
        index / self.per_group * self.group_bytes + index % self.per_group * self.load_bytes
    }

    /// How far a step reads into the message.
    pub(crate) fn message_span(&self) -> usize {
        self.span(|operation| if let Operation::Message(at) = *operation { Some(at) } else { None })
    }

    /// How far a step reads into the key table.
    pub(crate) fn key_span(&self) -> usize {
        self.span(|operation| match *operation {
            Operation::Key(at) | Operation::FreshKey(at) => Some(at),
            _ => None,
        })
    }

    fn span(&self, offset: fn(&Operation) -> Option<usize>) -> usize {
        self.operations.iter().filter_map(offset).max().unwrap_or(0) + self.load_bytes
    }

    pub(crate) fn loads(&self) -> usize {
        use Operation::{FreshKey, Key, Message};
        self.number_of(|operation| matches!(operation, Message(_) | Key(_) | FreshKey(_)))
    }

    /// The multiplications and dot products.
    pub(crate) fn products(&self) -> usize {
        use Operation::{Dot, Multiply};
        self.number_of(|operation| matches!(operation, Multiply(..) | Dot { .. }))
    }

    /// The other operations that cost an instruction.
    pub(crate) fn others(&self) -> usize {
        use Operation::{Sum, Trim, Zero};
        let free = self.number_of(|operation| matches!(operation, Zero | Sum(_) | Trim(_)));
        self.operations.len() - self.loads() - self.products() - free
    }

    fn number_of(&self, counts: fn(&&Operation) -> bool) -> usize {
        self.operations.iter().filter(counts).count()
    }
}

/// Collects a step's operations, and gives equal ones the same value.
#[derive(Default)]
pub(super) struct StepBuilder {
    pub(super) operations: Vec<Operation>,
    known: HashMap<Operation, Value>,
}

impl StepBuilder {
    pub(super) fn push(&mut self, operation: Operation) -> Value {
        *self.known.entry(operation).or_insert_with(|| {
            self.operations.push(operation);
            Value(self.operations.len() - 1)
        })
    }

    /// Adds `term` to a total that may not have begun.
    pub(super) fn add_to(&mut self, total: &mut Option<Value>, term: Value) {
        *total = Some(total.map_or(term, |total| self.push(Operation::Add(total, term))));
    }

    /// The running sums after each has received its term.
    pub(super) fn accumulate(&mut self, terms: &[Option<Value>]) -> Vec<Value> {
        let mut next = |(index, term): (usize, &Option<Value>)| {
            let sum = self.push(Operation::Sum(index));
            term.map_or(sum, |term| self.push(Operation::Add(sum, term)))
        };
        terms.iter().enumerate().map(&mut next).collect()
    }
}
