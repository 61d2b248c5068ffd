//! Stage 3, lowering: from a family and its key to the operations that a kernel performs.
//!
//! The result is plain data that names no instruction set. Where a family can be computed in
//! several ways, lowering lists all of them, and the scheduler picks one for each instruction set.

mod graph;
mod mmh;
mod nh;
mod square;
mod step;
mod stream;

pub(crate) use graph::Graph;
pub(crate) use step::{Finish, Operation, RunOrder, Step, StepBuilder, Value, Width};
pub(crate) use stream::{Pattern, STREAM_ALIGNMENT, Stream};

use bucket_core::__generator::{Clnh, Parameters, parameters};
use bucket_core::Family;

pub(crate) enum Lowered {
    /// XORs of words into buckets.
    Xor(Graph),
    /// The same, with a key that is known only at run time. The key decides every address, so
    /// nothing can be unrolled, and the kernel calls the table-driven loops.
    Tables,
    /// One multiply-and-add step, repeated along the block. These are the alternative steps. The
    /// first is for plain integers, and among those of one width, faster ones come first.
    Multiply(Vec<Step>),
    /// One carry-less product for each 16 bytes of the key.
    Carryless(Clnh),
}

impl Lowered {
    /// `material` is `None` if the key is supplied at run time.
    pub(crate) fn new(family: &Family, material: Option<&[u8]>) -> Self {
        match parameters(family) {
            Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_) => {
                material.and_then(|key| Graph::new(family, key)).map_or(Self::Tables, Self::Xor)
            }
            Parameters::Nh(nh) => Self::Multiply(nh::steps(nh)),
            Parameters::Clnh(clnh) => Self::Carryless(*clnh),
            Parameters::Mmh(mmh) => Self::Multiply(mmh::steps(mmh)),
            Parameters::Square(square) => Self::Multiply(square::steps(square)),
        }
    }

    /// The number of operations on single words that one block takes, without loads and stores.
    pub(crate) fn operations(&self) -> usize {
        match self {
            Self::Xor(graph) => graph.shape.words * graph.shape.fan_out,
            Self::Tables => 0,
            // Each product comes with XORs of two words: with the key, into the sum, and with the
            // previous stripe if the family has the chain code.
            Self::Carryless(clnh) => clnh.products() * (3 + 2 * clnh.distance),
            Self::Multiply(steps) => steps[0].count * (steps[0].products() + steps[0].others()),
        }
    }
}
