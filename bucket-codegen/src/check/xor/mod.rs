//! Checks the kernels that XOR each word into a few buckets: bucket, cage and grid.
//!
//! The kernel's text is executed symbolically. A register or a place in memory holds a symbol that
//! says which input words have been XORed into it, so one run covers every input. At the end, each
//! bucket must be the XOR of exactly the words that the key assigns to it.
//!
//! `graph` derives that assignment from the key, and `sums` has the symbols. `portable` runs plain
//! Rust statements on them. `vector` reads the Rust around the assembly, and passes each tile to
//! `assembly`, which runs it on the model in `machine` with the instructions in `x86` or `neon`.

mod assembly;
mod cpu;
mod graph;
mod machine;
mod neon;
mod portable;
mod sums;
mod vector;
mod x86;

pub(super) use graph::Graph;

use super::key_table::KeyTable;
use super::reader::Reader;
use super::{Checked, Definition};

impl Definition for Graph {
    fn check_module(&self, name: &str, text: &mut Reader, _: &KeyTable) -> Checked<String> {
        if name == "portable" { portable::check(text, self) } else { vector::check(text, self) }
    }
}
