//! The state of a message that arrives in pieces.

use super::levels::{Kernel, Levels};
use crate::mac::clnh::{ClnhHash, ClnhState};
use alloc::vec::Vec;

pub struct MessageState {
    last_level: ClnhState,
    /// The start of an incomplete block.
    pending: Vec<u8>,
    length: u64,
}

impl MessageState {
    pub(super) fn new() -> Self {
        Self { last_level: ClnhHash::start(), pending: Vec::new(), length: 0 }
    }

    pub(super) fn update(&mut self, levels: &Levels, kernel: &dyn Kernel, data: &[u8]) {
        self.feed(levels.block, data, |state, blocks| levels.absorb(kernel, state, blocks));
    }

    #[cfg(feature = "rayon")]
    pub(super) fn par_update(&mut self, levels: &Levels, kernel: &dyn Kernel, data: &[u8]) {
        self.feed(levels.block, data, |state, blocks| levels.par_absorb(kernel, state, blocks));
    }

    /// The hash of the pieces so far, followed by `last`.
    pub(super) fn finish(&mut self, levels: &Levels, kernel: &dyn Kernel, last: &[u8]) -> [u8; 16] {
        self.update(levels, kernel, last);
        levels.finish(&mut self.last_level, &self.pending, self.length)
    }

    /// Passes each run of whole blocks to `absorb`, and keeps the bytes that are left over.
    fn feed(&mut self, block: usize, mut data: &[u8], absorb: impl Fn(&mut ClnhState, &[u8])) {
        self.length = self.length.wrapping_add(data.len() as u64);
        if !self.pending.is_empty() {
            let head;
            (head, data) = data.split_at(data.len().min(block - self.pending.len()));
            self.pending.extend_from_slice(head);
            if self.pending.len() < block {
                return;
            }
            absorb(&mut self.last_level, &self.pending);
            self.pending.clear();
        }
        let (blocks, rest) = data.split_at(data.len() / block * block);
        absorb(&mut self.last_level, blocks);
        if !rest.is_empty() {
            self.pending.reserve_exact(block);
            self.pending.extend_from_slice(rest);
        }
    }
}

impl Drop for MessageState {
    fn drop(&mut self) {
        // Beyond its length, the buffer still holds parts of earlier blocks.
        let used = self.length.min(self.pending.capacity() as u64);
        self.pending.resize(used as usize, 0);
        crate::secret::wipe(&mut self.pending);
    }
}
