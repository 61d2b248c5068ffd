//! Stage 3: what a kernel computes, before any order of work is chosen.

mod graph;
mod mmh;
mod multiply;
mod nh;
mod square;
mod step;

pub(crate) use graph::Graph;
pub(crate) use multiply::{KeyCopy, StepFamily, fill_table, table_bytes};
pub(crate) use step::{Finish, Operation, Step, Value};

use bucket_core::__generator::{Clnh, Parameters, parameters};
use bucket_core::Family;

pub(crate) enum Lowered<'a> {
    /// XORs of words into buckets.
    Xor(Graph),
    /// The same with a key from run time. That decides every address, so nothing can be unrolled.
    Tables,
    /// One multiply-and-add step, repeated along the block.
    Multiply(&'a dyn StepFamily),
    /// One carry-less product for each lane of the key.
    Carryless(&'a Clnh),
}

impl<'a> Lowered<'a> {
    /// `material` is `None` if the key comes at run time.
    pub(crate) fn new(family: &'a Family, material: Option<&[u8]>) -> Self {
        match parameters(family) {
            Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_) => {
                material.and_then(|key| Graph::new(family, key)).map_or(Self::Tables, Self::Xor)
            }
            Parameters::Nh(nh) => Self::Multiply(nh),
            Parameters::Clnh(clnh) => Self::Carryless(clnh),
            Parameters::Mmh(mmh) => Self::Multiply(mmh),
            Parameters::Square(square) => Self::Multiply(square),
        }
    }

    /// The operations on single words that one block takes, loads and stores aside.
    pub(crate) fn operations(&self) -> usize {
        match self {
            Self::Xor(graph) => graph.shape.words * graph.shape.fan_out,
            Self::Tables => 0,
            // The product, and two words each of the XORs with the key, the sum and any chain.
            Self::Carryless(clnh) => clnh.products() * (3 + 2 * clnh.distance),
            Self::Multiply(family) => {
                family.step(None).map_or(0, |step| step.count * (step.products() + step.others()))
            }
        }
    }
}
