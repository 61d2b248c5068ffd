//! The state of H between two pieces of a message.

use super::field::Element;
use crate::arch::{KernelState, Multiplier};
use crate::secret::wipe;

pub(super) const STRIPE: usize = 128;

/// The polynomial so far, and the kernel's registers if it stopped in the middle of a block.
#[derive(Clone)]
pub(super) struct Progress {
    /// H of the complete blocks, without the length.
    pub(super) h: Element,
    /// The number of stripes in the incomplete block. If it is zero, the fields below are unused.
    pub(super) stripes: usize,
    last_stripe: [u8; STRIPE],
    /// Room for the widest registers.
    sums: [[u8; 64]; 3],
}

impl Default for Progress {
    #[inline]
    fn default() -> Self {
        Self { h: [0; 16], stripes: 0, last_stripe: [0; STRIPE], sums: [[0; 64]; 3] }
    }
}

impl Progress {
    /// Loads the kernel's state.
    #[inline(always)]
    pub(super) fn resume<M: Multiplier>(&self, cpu: M) -> KernelState<'_, M::Vector> {
        if self.stripes == 0 {
            return cpu.start();
        }
        let [a, b, c] = &self.sums;
        let sums = [cpu.load_vector(a, 0), cpu.load_vector(b, 0), cpu.load_vector(c, 0)];
        (&self.last_stripe, self.stripes, sums)
    }

    /// Stores the kernel's state.
    #[inline(always)]
    pub(super) fn suspend<M: Multiplier>(&mut self, cpu: M, state: KernelState<'_, M::Vector>) {
        let (last_stripe, stripes, sums) = state;
        self.stripes = stripes;
        if stripes > 0 {
            // Without `pin`, the compiler may copy with 512-bit registers, which lowers the clock
            // speed of some CPUs.
            for index in 0..STRIPE / M::VECTOR_BYTES {
                let at = index * M::VECTOR_BYTES;
                let vector = cpu.pin(cpu.load_vector(last_stripe, at));
                cpu.store_vector(&mut self.last_stripe, at, vector);
            }
            for (bytes, sum) in self.sums.iter_mut().zip(sums) {
                cpu.store_vector(bytes, 0, sum);
            }
        }
    }
}

impl Drop for Progress {
    #[inline]
    fn drop(&mut self) {
        wipe(&mut self.h);
        wipe(&mut self.last_stripe);
        wipe(self.sums.as_flattened_mut());
    }
}
