//! Translates instructions on whole words to a machine's registers and byte offsets.

use super::candidate::Candidate;
use super::code::{Buffer, Operand};
use super::instructions::Instruction::{self, Load, Prefetch, Store, Xor, Xor3, Zero};
use super::instructions::Place;

/// Where unfinished buckets are stored.
#[derive(Clone, Copy)]
pub(super) enum Partials {
    /// Each is stored where its finished value will go.
    InOutput,
    /// They have a buffer of their own, which starts with the bucket `first`.
    OnStack { first: usize },
}

pub(super) struct Placement<'a> {
    pub(super) candidate: &'a Candidate,
    pub(super) partials: Partials,
}

impl Placement<'_> {
    pub(super) fn place(&self, instructions: &[Instruction<Place>]) -> Vec<Instruction<Operand>> {
        let Candidate { isa, shape, width, .. } = *self.candidate;
        // One instruction may take two machine registers. Words are `stride` bytes apart.
        let (vectors, stride) = (width.div_ceil(isa.vector_bytes), width.max(shape.word_bytes));
        let mut placed = Vec::with_capacity(2 * instructions.len());
        for instruction in instructions {
            for vector in 0..vectors {
                let register = |number: usize| number * vectors + vector;
                let memory = |buffer: Buffer, index: usize| {
                    Operand::Memory(buffer, index * stride + vector * isa.vector_bytes)
                };
                let operand = |place: Place| match (place, self.partials) {
                    (Place::Register(number), _) => Operand::Register(register(number)),
                    (Place::Input(word), _) => memory(Buffer::Input, word),
                    (Place::Partial(bucket), Partials::OnStack { first }) => {
                        memory(Buffer::Partials, bucket - first)
                    }
                    (Place::Output(bucket) | Place::Partial(bucket), _) => {
                        memory(Buffer::Output, bucket)
                    }
                };
                match *instruction {
                    Zero(to) => placed.push(Zero(register(to))),
                    Load(to, from) => placed.push(Load(register(to), operand(from))),
                    Store(to, from) => placed.push(Store(operand(to), register(from))),
                    Xor(to, a, b) => self.xor(&mut placed, register(to), register(a), operand(b)),
                    Xor3(to, a, b) => placed.push(Xor3(register(to), register(a), operand(b))),
                    Prefetch(base, line) if vector == 0 => placed.push(Prefetch(base, line)),
                    Prefetch(..) => {}
                }
            }
        }
        placed
    }

    /// Adds `to = a ^ b`. If XORs cannot read memory, `b` is loaded first. The XOR's destination is
    /// then also its first source, as SSE2 requires.
    fn xor(&self, placed: &mut Vec<Instruction<Operand>>, to: usize, a: usize, b: Operand) {
        if self.candidate.assembly.xors_from_memory || matches!(b, Operand::Register(_)) {
            placed.push(Xor(to, a, b));
        } else if to == a {
            let spare = self.candidate.isa.registers - 1;
            placed.extend([Load(spare, b), Xor(to, to, Operand::Register(spare))]);
        } else {
            placed.extend([Load(to, b), Xor(to, to, Operand::Register(a))]);
        }
    }
}

/// The number of different registers that `instructions` write.
pub(super) fn registers_written<'a>(
    instructions: impl Iterator<Item = &'a Instruction<Operand>>,
) -> usize {
    let written = instructions.fold(0u64, |written, instruction| match instruction {
        Zero(to) | Load(to, _) | Xor(to, ..) => written | 1 << to,
        _ => written,
    });
    written.count_ones() as usize
}
