//! Symbolic values, for evaluating a step.
//!
//! Expressions are hash-consed: each distinct one is stored once, and is identified by its number.
//! The only algebra is that the terms of a sum and the factors of a product may be reordered. So two
//! values with the same number are equal for every message. The converse does not hold: a correct
//! step that is written in a new way is refused until the checker learns that form.

use crate::check::key_table::KeyByte;

/// A byte of a vector: its offset from the step's position in the message, or [`NO_BYTE`] for zero.
pub(super) type MessageByte = u32;
pub(super) const NO_BYTE: MessageByte = MessageByte::MAX;

pub(super) type Value = usize;
pub(super) const ZERO: Value = 0;

/// Longer sums are not sorted, which bounds the work on a wrong step.
const MAX_TERMS: usize = 256;
/// The number of buckets in the hash table of nodes.
const CHAINS: usize = 256;

/// What is done to each lane. *Words* have the family's size, and *doubles* twice that.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Zero,
    Sum,
    Message,
    Key,
    /// The sum of doubles.
    Add,
    /// The sum of words, each without its carry.
    AddWords,
    /// A double's low word.
    Low,
    /// A double's high word.
    High,
    /// The product of two doubles' low words.
    Multiply,
    /// The same, with the words read as signed.
    MultiplySigned,
    /// The products of all the words, spread over the doubles in any way.
    UnsignedProducts,
    SignedProducts,
    /// The value with zeros past the padded end of the message.
    Kept,
    /// The same for a vector whose second and third 8 bytes are exchanged.
    KeptInLanes,
    /// The same for 16-bit words that come in turn from one vector of the message and the next.
    KeptCrossed,
}

struct Node {
    operation: Operation,
    operands: [usize; 2],
    /// The number of terms if this is a sum, and otherwise 1.
    terms: usize,
    /// The previous node in the same bucket of the hash table.
    previous: Value,
}

pub(super) struct Terms {
    nodes: Vec<Node>,
    latest: [Value; CHAINS],
    arrangements: Vec<Vec<MessageByte>>,
    streams: Vec<Vec<KeyByte>>,
}

impl Terms {
    pub(super) fn new() -> Self {
        let zero = Node { operation: Operation::Zero, operands: [0; 2], terms: 0, previous: ZERO };
        Self {
            nodes: vec![zero],
            latest: [ZERO; CHAINS],
            arrangements: Vec::new(),
            streams: Vec::new(),
        }
    }

    /// The value of a running sum at the start of the step.
    pub(super) fn sum(&mut self, index: usize) -> Value {
        self.node(Operation::Sum, index, 0)
    }

    /// A vector of these message bytes, and then zeros.
    pub(super) fn message(&mut self, mut bytes: Vec<MessageByte>) -> Value {
        while let [.., NO_BYTE] = bytes[..] {
            bytes.pop();
        }
        let index = self.arrangements.iter().position(|known| *known == bytes);
        let index = index.unwrap_or(self.arrangements.len());
        if index == self.arrangements.len() {
            self.arrangements.push(bytes);
        }
        self.node(Operation::Message, index, 0)
    }

    /// The `length` bytes of `value`, if it only rearranges the message.
    pub(super) fn bytes_of(&self, value: Value, length: usize) -> Option<Vec<MessageByte>> {
        let mut bytes = match self.nodes[value] {
            Node { operation: Operation::Zero, .. } => Vec::new(),
            Node { operation: Operation::Message, operands, .. } => {
                self.arrangements[operands[0]].clone()
            }
            _ => return None,
        };
        bytes.resize(length, NO_BYTE);
        Some(bytes)
    }

    /// The key vector that a step loads, where `stream` holds the vectors of all steps in order.
    /// Streams are compared by content, so the checker need not know how the table is laid out.
    pub(super) fn key(&mut self, stream: &[KeyByte]) -> Value {
        let index = self.streams.iter().position(|known| *known == stream);
        let index = index.unwrap_or(self.streams.len());
        if index == self.streams.len() {
            self.streams.push(stream.to_vec());
        }
        self.node(Operation::Key, index, 0)
    }

    pub(super) fn add(&mut self, a: Value, b: Value) -> Value {
        if a == ZERO || b == ZERO { a + b } else { self.node(Operation::Add, a, b) }
    }

    pub(super) fn unary(&mut self, operation: Operation, value: Value) -> Value {
        let value = self.sorted(value);
        self.node(operation, value, 0)
    }

    /// A commutative operation.
    pub(super) fn binary(&mut self, operation: Operation, a: Value, b: Value) -> Value {
        let (a, b) = (self.sorted(a), self.sorted(b));
        if a < b { self.node(operation, a, b) } else { self.node(operation, b, a) }
    }

    pub(super) fn are_equal(&mut self, a: Value, b: Value) -> bool {
        a == b || self.sorted(a) == self.sorted(b)
    }

    /// The same value, with the terms of its sum in order.
    fn sorted(&mut self, value: Value) -> Value {
        let count = self.nodes[value].terms;
        if !matches!(count, 2..=MAX_TERMS) {
            return value;
        }
        let mut terms = Vec::with_capacity(count);
        self.collect(value, &mut terms);
        terms.sort_unstable();
        terms.into_iter().fold(ZERO, |sum, term| self.add(sum, term))
    }

    fn collect(&self, value: Value, terms: &mut Vec<Value>) {
        if let Node { operation: Operation::Add, operands: [a, b], .. } = self.nodes[value] {
            self.collect(a, terms);
            self.collect(b, terms);
        } else {
            terms.push(value);
        }
    }

    fn node(&mut self, operation: Operation, a: usize, b: usize) -> Value {
        let (nodes, chain) = (&*self.nodes, (operation as usize * 101 + a * 31 + b) % CHAINS);
        let mut known = self.latest[chain];
        while known != ZERO {
            let node = &nodes[known];
            if node.operation as u8 == operation as u8
                && node.operands[0] == a
                && node.operands[1] == b
            {
                return known;
            }
            known = node.previous;
        }
        let terms = match operation {
            Operation::Add => nodes[a].terms.saturating_add(nodes[b].terms),
            _ => 1,
        };
        self.nodes.push(Node { operation, operands: [a, b], terms, previous: self.latest[chain] });
        self.latest[chain] = self.nodes.len() - 1;
        self.latest[chain]
    }
}
