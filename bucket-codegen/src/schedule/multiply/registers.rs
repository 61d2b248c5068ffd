//! Estimating a step's demand for registers, and deciding which key vectors stay in them.
//!
//! In Toeplitz NH, consecutive steps load many of the same key vectors. The compiler merges those
//! loads and keeps the vectors in registers. That is a gain if they fit. If they do not, it spills
//! them, which is slower than loading them again and leaves key bytes on the stack. So the scheduler
//! must then tell the printer to hide the equality of the loads.

use crate::isa::{Isa, Primitive};
use crate::lower::{Operation, Step};

/// The registers that a step needs for message vectors and intermediate results.
const TEMPORARIES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyLoads {
    /// Later steps reuse the vectors that earlier steps loaded.
    Shared,
    /// Later steps reuse only the left factors' key vectors. The right factors' are loaded with
    /// `load_afresh`, which the compiler never merges with another load.
    LeftShared,
    /// Each step hides the key's address from the compiler, and so loads all its vectors itself.
    Reloaded,
    /// Each step loads its own vectors. Unlike with `Reloaded`, the key's address is not hidden.
    /// Used for portable code and for loops that are not unrolled.
    Unshared,
}

pub(super) fn choose_key_loads(step: &Step, isa: Option<&Isa>) -> KeyLoads {
    let Some(reuse) = &step.key_reuse else { return KeyLoads::Shared };
    // A loop that is not unrolled has no second load to merge with.
    let Some(isa) = isa.filter(|isa| isa.unrolls_loops) else { return KeyLoads::Unshared };
    let sums = step.sums.len();
    let right_streams = reuse.right_streams.as_ref().filter(|_| isa.has(Primitive::LoadAfresh));
    if reuse.live_vectors + sums.max(8) + TEMPORARIES <= isa.registers {
        KeyLoads::Shared
    } else if right_streams.is_some_and(|kept| sums + kept.len() + TEMPORARIES <= isa.registers) {
        KeyLoads::LeftShared
    } else {
        KeyLoads::Reloaded
    }
}

/// The registers that hold key vectors from one step to the next.
pub(super) fn kept_keys(step: &Step, key_loads: KeyLoads) -> usize {
    step.key_reuse.as_ref().map_or(0, |reuse| match key_loads {
        KeyLoads::Shared => reuse.live_vectors,
        KeyLoads::LeftShared => reuse.right_streams.as_ref().map_or(0, Vec::len),
        KeyLoads::Reloaded | KeyLoads::Unshared => 0,
    })
}

/// The most values that are live at once within one step, including its sums.
pub(super) fn most_live_values(step: &Step) -> usize {
    let end = step.operations.len();
    let mut last_use: Vec<usize> = (0..end).collect();
    for (index, operation) in step.operations.iter().enumerate() {
        operation.operands().iter().for_each(|value| last_use[value.0] = index);
    }
    step.sums.iter().for_each(|sum| last_use[sum.0] = end);
    // A value is live from its definition to its last use. A running sum is live from the start.
    let mut changes = vec![0isize; end + 1];
    for (index, operation) in step.operations.iter().enumerate() {
        changes[if matches!(operation, Operation::Sum(_)) { 0 } else { index }] += 1;
        changes[last_use[index]] -= 1;
    }
    let live = changes.iter().scan(0, |live, change| {
        *live += change;
        Some(*live)
    });
    live.max().unwrap_or(0).unsigned_abs()
}
