//! Loading a key from its source, and expanding it into the family's key material.

use super::{KeyBytes, key_error, key_id, read_key_file, read_key_variable};
use crate::Error;
use bucket_core::__generator::MacKernel;
use bucket_core::{Family, TableHash};
use std::path::PathBuf;

const SEED_BYTES: usize = 32;

#[derive(Clone, Debug)]
pub(crate) enum KeySource {
    SeedFile(PathBuf),
    SeedVariable(String),
    Seed(KeyBytes),
    MaterialFile(PathBuf),
    Material(KeyBytes),
    RunTime,
}

/// A key that is known at build time.
pub(crate) struct BakedKey {
    /// The same hash in table-driven form. It holds the key material.
    pub(crate) hash: TableHash,
    pub(crate) id: String,
}

impl KeySource {
    /// Returns `None` if the key is given at run time. If `mac` is set, the source holds that MAC's
    /// key, and the kernel's seed is derived from it.
    pub(crate) fn load(
        &self,
        family: &Family,
        mac: Option<&MacKernel>,
    ) -> Result<Option<BakedKey>, Error> {
        let from_seed = |bytes: &[u8]| {
            let seed = bytes.try_into().expect("seeds are read at their length");
            let hash = match mac {
                Some(mac) => TableHash::new(family, &mac.seed(seed)),
                None => TableHash::new(family, seed),
            };
            Ok(Some(BakedKey { hash, id: key_id(bytes) }))
        };
        let from_material = |material: &[u8]| match TableHash::from_key_material(family, material) {
            Ok(hash) => Ok(Some(BakedKey { hash, id: key_id(material) })),
            Err(error) => Err(key_error(error)),
        };
        match self {
            Self::SeedFile(path) => from_seed(&read_key_file(path, SEED_BYTES)?),
            Self::SeedVariable(name) => from_seed(&read_key_variable(name, SEED_BYTES)?),
            Self::Seed(seed) => from_seed(seed),
            _ if mac.is_some() => Err(key_error(
                "a MAC's kernel is made from the MAC's 32-byte key; give that at build time",
            )),
            Self::MaterialFile(path) => from_material(&read_key_file(path, family.key_bytes())?),
            Self::Material(material) => from_material(material),
            Self::RunTime => Ok(None),
        }
    }
}
