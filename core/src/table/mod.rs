//! Table-driven hashes, for keys and parameters that are known only at run time.

pub(crate) mod in_place;
#[cfg(feature = "alloc")]
mod incremental;
mod linear;
mod mmh;
mod nh;
mod square;

#[cfg(feature = "alloc")]
pub use incremental::Incremental;

use crate::XorUniversal;
use crate::arch::Wiped;
use crate::arch::linear::{CheckedTables, Method, STREAMING_BYTES};
use crate::arch::nh::{NhJob, NhLayout};
use crate::backend::Supported;
use crate::error::require;
use crate::family::{Differences, Parameters, shape};
use crate::hash::{check_blocks, check_padded};
use crate::primitives::common::prefetch_lines;
use crate::{AdditiveUniversal, Backend, BlockHash, Error, Family, Guarantee, Storage, Universal};
use core::fmt;
use core::marker::PhantomData;

const HAS_A_SHAPE: &str = "bucket, cage and grid hashes have a shape";
const ONLY_COLLISIONS: &str =
    "bucket, cage and grid hashing bound only collisions; chain a second level after them";

#[cfg(feature = "alloc")]
type DefaultStorage = crate::Heap;
#[cfg(not(feature = "alloc"))]
type DefaultStorage = crate::Inline<0>;

/// Any family's hash, driven by tables built from the key.
///
/// `G` is what the type promises; see [`into_additive`](Self::into_additive) and
/// [`into_xor`](Self::into_xor). `S` is where the tables live. They are wiped on drop.
///
/// ```
/// use bucket_core::{BlockHash, TableHash};
///
/// let hash = TableHash::new(&"nh(words = 16, passes = 2)".parse()?, &[7; 32]);
/// let mut result = [0; 16];
/// hash.hash(&[1; 64], &mut result)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[repr(transparent)]
pub struct TableHash<G = Universal, S = DefaultStorage>(Wiped<Keyed<S>>, PhantomData<G>);

#[derive(Clone)]
struct Keyed<S> {
    family: Family,
    backend: Supported,
    /// The key material, followed by whatever the loops derive from it.
    storage: CheckedTables<S>,
    derived: Derived,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there may be no allocator to box with")]
enum Derived {
    /// The method, if the caller has chosen one.
    Linear(Option<Method>),
    Nh(NhLayout),
    Nothing,
}

impl Family {
    /// The bytes that a [`TableHash`] of this family needs in its [`Inline`](crate::Inline)
    /// storage. No later version will need more.
    #[must_use]
    pub const fn table_bytes(&self) -> usize {
        let tables = match &self.parameters {
            Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_) => {
                linear::table_bytes(shape(self).expect(HAS_A_SHAPE))
            }
            Parameters::Nh(nh) => NhLayout::new(nh).table_bytes(),
            Parameters::Clnh(_) | Parameters::Mmh(_) | Parameters::Square(_) => 0,
        };
        self.derived_start() + tables
    }

    #[inline]
    const fn derived_start(&self) -> usize {
        self.key_bytes().next_multiple_of(64)
    }
}

#[cfg(feature = "alloc")]
impl TableHash {
    /// The member of `family` that `seed` expands to.
    #[must_use]
    #[inline]
    pub fn new(family: &Family, seed: &[u8; 32]) -> Self {
        Self::expand_in(
            crate::Heap::zeroed(family.table_bytes()),
            family,
            seed,
            Supported::detect(),
        )
    }

    /// The member of `family` that explicit key material names (see `docs/formats.md`).
    /// The bound holds only if the material is uniformly random among the valid keys.
    ///
    /// # Errors
    /// If the material has the wrong length, or is not a key of the family.
    #[inline]
    pub fn from_key_material(family: &Family, material: &[u8]) -> Result<Self, Error> {
        Self::from_key_material_in(family, material)
    }
}

impl<S: Storage> TableHash<Universal, S> {
    /// Like `new`, in any storage.
    ///
    /// # Errors
    /// If the storage is smaller than [`Family::table_bytes`].
    pub fn new_in(family: &Family, seed: &[u8; 32]) -> Result<Self, Error> {
        Ok(Self::expand_in(Self::storage_for(family)?, family, seed, Supported::detect()))
    }

    /// Like `from_key_material`, in any storage.
    ///
    /// # Errors
    /// If the material is not a key of the family, or the storage is too small.
    pub fn from_key_material_in(family: &Family, material: &[u8]) -> Result<Self, Error> {
        let mut hash = Self::unkeyed(Self::storage_for(family)?, family, Supported::detect());
        hash.set_material(material)?;
        Ok(hash)
    }

    /// The same hash, typed so that it takes an additive pad.
    ///
    /// # Errors
    /// Unless the family bounds additive differences, as NH, MMH and Square Hash do.
    pub fn into_additive(self) -> Result<TableHash<AdditiveUniversal, S>, Error> {
        match self.0.family.parameters.differences() {
            Differences::Wrapping { .. } | Differences::Modular { .. } => Ok(self.retyped()),
            Differences::Xor => Err(Error::Incompatible(
                "this family bounds XOR differences, not additive ones; use `into_xor`",
            )),
            Differences::Unbounded => Err(Error::Incompatible(ONLY_COLLISIONS)),
        }
    }

    /// The same hash, typed so that it takes an XOR pad.
    ///
    /// # Errors
    /// Unless the family bounds XOR differences, as carry-less NH does.
    pub fn into_xor(self) -> Result<TableHash<XorUniversal, S>, Error> {
        match self.0.family.parameters.differences() {
            Differences::Xor => Ok(self.retyped()),
            Differences::Wrapping { .. } | Differences::Modular { .. } => Err(Error::Incompatible(
                "this family bounds additive differences, not XOR ones; use `into_additive`",
            )),
            Differences::Unbounded => Err(Error::Incompatible(ONLY_COLLISIONS)),
        }
    }

    fn retyped<G>(self) -> TableHash<G, S> {
        TableHash(self.0, PhantomData)
    }

    fn storage_for(family: &Family) -> Result<S, Error> {
        let remedy =
            "the storage is too small for this family; give it `Family::table_bytes` bytes";
        S::with_length(family.table_bytes()).ok_or(Error::Incompatible(remedy))
    }

    /// `storage` is zeroed, and holds the family's tables.
    #[doc(hidden)]
    #[inline(always)]
    pub fn expand_in(storage: S, family: &Family, seed: &[u8; 32], backend: Supported) -> Self {
        let mut hash = Self::unkeyed(storage, family, backend);
        hash.set_seed(seed);
        hash
    }

    /// The storage moves into place while it is zero. Each later move would be a copy on the stack.
    #[inline(always)]
    fn unkeyed(storage: S, family: &Family, backend: Supported) -> Self {
        let storage = CheckedTables::new(storage);
        Self(
            Wiped::new(Keyed { family: *family, backend, storage, derived: Derived::Nothing }),
            PhantomData,
        )
    }

    /// Keys a hash whose storage is still zero. The space for the tables serves as scratch space.
    fn set_seed(&mut self, seed: &[u8; 32]) {
        let Keyed { family, storage, .. } = &mut *self.0;
        let (key, scratch) = storage.bytes_mut().split_at_mut(family.derived_start());
        family.expand_key(seed, &mut key[..family.key_bytes()], scratch);
        self.derive();
    }

    /// Like [`Self::set_seed`], from explicit key material.
    fn set_material(&mut self, material: &[u8]) -> Result<(), Error> {
        let Keyed { family, storage, .. } = &mut *self.0;
        let (key, scratch) = storage.bytes_mut().split_at_mut(family.derived_start());
        family.check_key(material, scratch)?;
        key[..material.len()].copy_from_slice(material);
        self.derive();
        Ok(())
    }

    /// Builds the tables that the loops read, from the key material at the start of the storage.
    fn derive(&mut self) {
        let Keyed { family, storage, derived, .. } = &mut *self.0;
        let (key, tables) = storage.bytes_mut().split_at_mut(family.derived_start());
        let key = &key[..family.key_bytes()];
        *derived = match &family.parameters {
            Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_) => {
                let shape = shape(family).expect(HAS_A_SHAPE);
                linear::fill_tables(family, shape, key, tables);
                storage.check(shape, family.derived_start());
                Derived::Linear(None)
            }
            Parameters::Nh(nh) => {
                let layout = NhLayout::new(nh);
                layout.fill(nh, key, tables);
                Derived::Nh(layout)
            }
            Parameters::Clnh(_) | Parameters::Mmh(_) | Parameters::Square(_) => Derived::Nothing,
        };
    }
}

impl<G: Guarantee, S: Storage> TableHash<G, S> {
    /// The same hash on another back end.
    ///
    /// # Errors
    /// If this machine cannot run it.
    pub fn with_backend(mut self, backend: Backend) -> Result<Self, Error> {
        self.0.backend = Supported::new(backend)?;
        Ok(self)
    }

    /// The same hash, using `method` for every input. By default the method depends on whether the
    /// input comes from main memory.
    ///
    /// # Errors
    /// If `method` is not among [`Method::for_family`].
    pub fn with_method(mut self, method: Method) -> Result<Self, Error> {
        let suits = Method::for_family(&self.0.family).contains(&method);
        require(suits, "this method does not suit the family; see `Method::for_family`")?;
        if let Derived::Linear(current) = &mut self.0.derived {
            *current = Some(method);
        }
        Ok(self)
    }

    /// The expanded key, as `from_key_material` takes it. It is as secret as the seed.
    #[must_use]
    pub fn key_material(&self) -> &[u8] {
        &self.0.storage.bytes()[..self.0.family.key_bytes()]
    }

    /// Hashes whole blocks. `from_memory` says whether prefetching is likely to pay.
    fn hash_whole(&self, from_memory: bool, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_blocks(&self.0.family, input, output)?;
        if let (Some(tables), Derived::Linear(method)) = (self.0.storage.tables(), &self.0.derived)
        {
            linear::hash_blocks(tables, *method, from_memory, input, output, self.0.backend);
        } else {
            // For longer blocks, so many prefetches at once would hold up the loads.
            let prefetches =
                (from_memory || input.len() >= STREAMING_BYTES) && self.input_bytes() <= 1024;
            let results = output.chunks_exact_mut(self.output_bytes());
            for (block, result) in input.chunks_exact(self.input_bytes()).zip(results) {
                if prefetches {
                    prefetch_lines(block, 4096, block.len());
                }
                self.hash_one(block, result);
            }
        }
        Ok(())
    }

    /// One block or less, by the loops that treat missing bytes as zero.
    fn hash_one(&self, input: &[u8], output: &mut [u8]) {
        let key = self.key_material();
        if let Some(tables) = self.0.storage.tables() {
            output.fill(0);
            return linear::add_bytes(tables, 0, input, output);
        }
        match (&self.0.family.parameters, &self.0.derived) {
            (Parameters::Nh(nh), Derived::Nh(layout)) => {
                let table = &self.0.storage.bytes()[self.0.family.derived_start()..];
                NhJob { nh, key, layout, table, input }.run(output, self.0.backend);
            }
            (Parameters::Clnh(clnh), _) => {
                crate::arch::clnh::hash(clnh, key, input, output, self.0.backend)
            }
            (Parameters::Mmh(mmh), _) => mmh::hash(mmh, key, input, output),
            (Parameters::Square(square), _) => square::hash(square, key, input, output),
            (Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_), _)
            | (Parameters::Nh(_), _) => unreachable!("`derive` gives each family its own tables"),
        }
    }
}

impl<G: Guarantee, S: Storage> BlockHash for TableHash<G, S> {
    type Guarantee = G;

    #[inline]
    fn family(&self) -> &Family {
        &self.0.family
    }

    fn backend(&self) -> Backend {
        self.0.backend.get()
    }

    fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.hash_whole(input.len() >= STREAMING_BYTES, input, output)
    }

    fn hash_blocks_from_memory(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.hash_whole(true, input, output)
    }

    fn hash_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        if input.len() == self.input_bytes() {
            return self.hash_blocks(input, output);
        }
        check_padded(&self.0.family, input, output)?;
        self.hash_one(input, output);
        Ok(())
    }
}

impl<G, S> fmt::Debug for TableHash<G, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableHash").field("family", &self.0.family).finish_non_exhaustive()
    }
}
