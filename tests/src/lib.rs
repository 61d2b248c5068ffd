//! The generated kernels under test, behind one type.

#[cfg(doctest)]
mod manual;

use bucket_runtime::{Backend, BlockHash, Error, Family};

/// A [`BlockHash`] of any guarantee.
pub trait AnyHash {
    /// See [`BlockHash::family`].
    fn any_family(&self) -> Family;
    /// See [`BlockHash::hash_blocks`].
    fn any_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error>;
    /// See [`BlockHash::hash_blocks_from_memory`].
    fn any_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error>;
    /// See [`BlockHash::hash_padded`].
    fn any_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error>;
}

impl<H: BlockHash> AnyHash for H {
    fn any_family(&self) -> Family {
        *self.family()
    }

    fn any_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.hash_blocks(input, output)
    }

    fn any_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.hash_blocks_from_memory(input, output)
    }

    fn any_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.hash_padded(input, output)
    }
}

/// A kernel with its key baked in.
pub struct Baked {
    /// The seed that it was generated from.
    pub seed: [u8; 32],
    /// Makes it on a back end.
    pub make: fn(Backend) -> Box<dyn AnyHash>,
    /// Its `self_test`.
    pub self_test: fn() -> Result<(), Error>,
}

/// A kernel that takes its key at run time.
pub struct Keyed {
    /// Makes it from a seed.
    pub from_seed: fn(&[u8; 32], Backend) -> Box<dyn AnyHash>,
    /// Makes it from key material.
    pub from_material: fn(&[u8], Backend) -> Box<dyn AnyHash>,
    /// Its `self_test`.
    pub self_test: fn() -> Result<(), Error>,
}

macro_rules! baked {
    ($name:ident, $seed:literal) => {
        Baked {
            seed: [$seed; 32],
            self_test: $name::self_test,
            make: |backend| Box::new($name::new().with_backend(backend).unwrap()),
        }
    };
}

macro_rules! keyed {
    ($name:ident) => {
        Keyed {
            self_test: $name::self_test,
            from_seed: |seed, backend| Box::new($name::new(seed).with_backend(backend).unwrap()),
            from_material: |key, backend| {
                Box::new($name::from_key_material(key).unwrap().with_backend(backend).unwrap())
            },
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));
include!(concat!(env!("OUT_DIR"), "/bucket_mac_kernel.rs"));
include!(concat!(env!("OUT_DIR"), "/cage_mac_kernel.rs"));

/// A standalone NH kernel, keyed from `keys/test.key`.
pub mod standalone {
    include!(concat!(env!("OUT_DIR"), "/standalone.rs"));
}
