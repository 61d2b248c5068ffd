//! A hash that lets a test see how it is called.

use bucket_runtime::{Backend, BlockHash, Error, Family, TableHash, Universal};

/// Passes each run of whole blocks to the closure before it hashes them, and also whether it was
/// told that they come from memory.
pub(crate) struct Observed<F>(pub(crate) TableHash, pub(crate) F);

impl<F: Fn(&[u8], bool) + Send + Sync> BlockHash for Observed<F> {
    type Guarantee = Universal;

    fn family(&self) -> &Family {
        self.0.family()
    }

    fn backend(&self) -> Backend {
        self.0.backend()
    }

    fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.1(input, false);
        self.0.hash_blocks(input, output)
    }

    fn hash_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.1(input, true);
        self.0.hash_blocks_from_memory(input, output)
    }

    fn hash_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.0.hash_padded(input, output)
    }
}
