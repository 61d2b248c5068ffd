//! A model of a CPU whose registers and buffers hold symbols in place of bytes.
//!
//! A vector register holds a sum of pieces of the input. A general register holds a pointer, as a
//! buffer and an offset. Every load and store is checked to be inside its buffer and aligned with a
//! word, and nothing may be read before it has been written.

use super::sums::{Sum, Sums, UNWRITTEN};
use crate::check::Checked;
use std::ops::Range;

/// The arguments of a tile's function, in order.
#[derive(Clone, Copy)]
pub(super) enum Buffer {
    Input,
    Output,
    Partials,
    /// The next input or the next output, which may only be prefetched.
    PrefetchOnly,
}

/// A buffer, and an offset into it in bytes.
#[derive(Clone, Copy)]
pub(super) struct Pointer(pub(super) Buffer, pub(super) i64);

/// How words lie in the buffers.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The bytes from one word to the next.
    pub(super) stride: usize,
    /// The bytes of a register. A *piece* is that much of a word.
    pub(super) piece: usize,
    /// The pieces of each word that one call may touch.
    pub(super) parts: usize,
}

/// Every instruction that the checker accepts treats all bytes of a register alike, so one symbol can
/// represent a whole piece.
pub(super) struct Machine {
    pub(super) layout: Layout,
    pub(super) sums: Sums,
    /// The pieces of the output, then those of the partial sums unless they are the same memory.
    pub(super) memory: Vec<Sum>,
    /// The pieces that a tile may address in the input, the output and the partial sums.
    bounds: [Range<usize>; 3],
    vectors: [Sum; 32],
    pointers: [Option<Pointer>; 32],
    /// The general registers that this `asm!` block has written, as a bit mask.
    pub(super) written_pointers: u32,
    /// The number of instructions run so far.
    pub(super) instructions: usize,
}

impl Machine {
    /// `partials` is `None` if the partial sums are kept in the output itself.
    pub(super) fn new(
        layout: Layout,
        words: usize,
        buckets: usize,
        partials: Option<usize>,
    ) -> Self {
        let output = buckets * layout.parts;
        let end = output + partials.unwrap_or(0) * layout.parts;
        Self {
            layout,
            sums: Sums::new(words * layout.parts),
            memory: vec![UNWRITTEN; end],
            bounds: [0..0, 0..output, if partials.is_some() { output..end } else { 0..output }],
            vectors: [UNWRITTEN; 32],
            pointers: [None; 32],
            written_pointers: 0,
            instructions: 0,
        }
    }

    /// Starts an `asm!` block on `words`, with its five arguments in these registers.
    pub(super) fn enter(&mut self, words: Range<usize>, arguments: [usize; 5]) {
        self.bounds[0] = words.start * self.layout.parts..words.end * self.layout.parts;
        (self.pointers, self.written_pointers) = ([None; 32], 0);
        self.forget_vectors();
        let buffers = [Buffer::Input, Buffer::Output, Buffer::Partials];
        for (index, register) in arguments.into_iter().enumerate() {
            let buffer = buffers.get(index).copied().unwrap_or(Buffer::PrefetchOnly);
            self.pointers[register] = Some(Pointer(buffer, 0));
        }
    }

    pub(super) fn forget_vectors(&mut self) {
        self.vectors = [UNWRITTEN; 32];
    }

    pub(super) fn pointer(&self, register: usize, offset: i64) -> Checked<Pointer> {
        match self.pointers[register] {
            Some(Pointer(buffer, at)) => Ok(Pointer(buffer, at + offset)),
            None => Err("an address comes from a register that holds no pointer"),
        }
    }

    pub(super) fn set_pointer(&mut self, register: usize, pointer: Pointer) {
        self.pointers[register] = Some(pointer);
        self.written_pointers |= 1 << register;
    }

    pub(super) fn vector(&self, register: usize) -> Checked<Sum> {
        match self.vectors[register] {
            UNWRITTEN => Err("a register is read before it is written"),
            sum => Ok(sum),
        }
    }

    pub(super) fn set_vector(&mut self, register: usize, sum: Sum) {
        self.vectors[register] = sum;
    }

    /// The XOR of two registers. A register XORed with itself is zero, even if it was never written.
    pub(super) fn xor_vectors(&mut self, a: usize, b: usize) -> Checked<Sum> {
        if a == b {
            return Ok(super::sums::ZERO);
        }
        let (a, b) = (self.vector(a)?, self.vector(b)?);
        Ok(self.sums.xor(a, b))
    }

    pub(super) fn load(&self, from: Pointer) -> Checked<Sum> {
        match (from.0, self.piece(from)?) {
            (Buffer::Input, piece) => Ok(piece as Sum),
            (_, piece) if self.memory[piece] != UNWRITTEN => Ok(self.memory[piece]),
            _ => Err("a sum is read from memory before it is written"),
        }
    }

    pub(super) fn store(&mut self, to: Pointer, register: usize) -> Checked {
        if let Buffer::Input = to.0 {
            return Err("the input is written to");
        }
        let piece = self.piece(to)?;
        self.memory[piece] = self.vector(register)?;
        Ok(())
    }

    /// The index of the piece that a pointer addresses: in the input, or else in `memory`.
    fn piece(&self, Pointer(buffer, at): Pointer) -> Checked<usize> {
        const OUTSIDE: &str = "an address lies outside its buffer";
        if at < 0 || matches!(buffer, Buffer::PrefetchOnly) {
            return Err(OUTSIDE);
        }
        let (Layout { stride, piece, parts }, at) = (self.layout, at as usize);
        let (part, bounds) = (at % stride / piece, &self.bounds[buffer as usize]);
        if at % piece != 0 || part >= parts {
            return Err("an address is not that of a word");
        }
        let index = bounds.start + at / stride * parts + part;
        if index < bounds.end { Ok(index) } else { Err(OUTSIDE) }
    }
}
