//! The `build.rs` interface.

use crate::key::{KeyBytes, KeySource};
use crate::pipeline;
use crate::print::{Declaration, Linkage, Timing};
use crate::{Error, ErrorKind, Generated, Schedule, syntax};
use bucket_core::__support::Supported;
use bucket_core::Backend;
use std::path::{Path, PathBuf};

/// Describes a kernel, then generates it.
///
/// Nothing is checked or read until [`build`](Self::build), [`write_to`](Self::write_to) or
/// [`source`](Self::source). The same description and key always give the same bytes.
///
/// ```
/// use bucket_codegen::Kernel;
///
/// let source = Kernel::new("cage(word_bits = 256, degree = 6)").name("Firmware").seed(&[7; 32]).source()?;
/// assert!(source.contains("pub struct Firmware"));
/// # Ok::<(), bucket_codegen::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Kernel {
    pub(crate) notation: String,
    pub(crate) name: String,
    visibility: String,
    runtime: String,
    pub(crate) key: Option<KeySource>,
    pub(crate) schedule: Option<String>,
    pub(crate) backends: Vec<Backend>,
    standalone: bool,
    /// Set while the kernel is written into `OUT_DIR`, where rustdoc's stub can go too.
    pub(crate) writes_stub: bool,
}

impl Kernel {
    /// A kernel of the family that `notation` names, such as `cage(word_bits = 512)`.
    ///
    /// `bucket_mac` and `cage_mac` name the kernels inside those MACs; give them the MAC's key.
    pub fn new(notation: impl Into<String>) -> Self {
        Self {
            notation: notation.into(),
            name: "Kernel".into(),
            visibility: "pub".into(),
            runtime: "::bucket_runtime".into(),
            key: None,
            schedule: None,
            backends: Backend::ALL.to_vec(),
            standalone: false,
            writes_stub: false,
        }
    }

    /// Names the generated type. The default is `Kernel`.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the generated type's visibility, such as `pub(crate)`. The default is `pub`.
    /// Standalone output takes `pub(crate)`, and is otherwise `pub`.
    pub fn visibility(self, visibility: impl Into<String>) -> Self {
        Self { visibility: visibility.into(), ..self }
    }

    /// Sets the path to the runtime, for a renamed dependency. The default is `::bucket_runtime`;
    /// a crate that needs no MACs can depend on `::bucket_core` instead.
    pub fn runtime_path(self, path: impl Into<String>) -> Self {
        Self { runtime: path.into(), ..self }
    }

    /// Takes the 32-byte seed from a file, in any form that [`decode_key`](crate::decode_key) reads.
    pub fn key_file(self, path: impl Into<PathBuf>) -> Self {
        self.key(KeySource::SeedFile(path.into()))
    }

    /// Takes the 32-byte seed from an environment variable, as hex or base64.
    pub fn key_env(self, variable: impl Into<String>) -> Self {
        self.key(KeySource::SeedVariable(variable.into()))
    }

    /// Takes the seed as bytes.
    pub fn seed(self, seed: &[u8; 32]) -> Self {
        self.key(KeySource::Seed(KeyBytes::from(&seed[..])))
    }

    /// Takes the family's own key material from a file, for a layout that another system defines.
    pub fn expanded_key_file(self, path: impl Into<PathBuf>) -> Self {
        self.key(KeySource::MaterialFile(path.into()))
    }

    /// Takes the family's own key material as bytes.
    pub fn key_material(self, material: &[u8]) -> Self {
        self.key(KeySource::Material(KeyBytes::from(material)))
    }

    /// Bakes in no key: the generated type takes one at run time, as with `family!`.
    pub fn run_time_key(self) -> Self {
        self.key(KeySource::RunTime)
    }

    fn key(self, key: KeySource) -> Self {
        Self { key: Some(key), ..self }
    }

    /// Forces a schedule. By default each back end gets the one with the lowest estimated cost.
    pub fn schedule(self, schedule: Schedule) -> Self {
        self.schedule_named(schedule.name())
    }

    #[doc(hidden)]
    pub fn schedule_named(self, name: &str) -> Self {
        Self { schedule: Some(name.into()), ..self }
    }

    /// Generates code only for these back ends, and the portable one. The default is all of them.
    pub fn backends(self, backends: &[Backend]) -> Self {
        Self { backends: backends.to_vec(), ..self }
    }

    /// Generates only safe, plain Rust, fit for `#![forbid(unsafe_code)]`.
    pub fn portable(self) -> Self {
        self.backends(&[])
    }

    /// Generates free functions that need no crate, in place of a type.
    pub fn standalone(self) -> Self {
        Self { standalone: true, ..self }
    }

    /// The kernel as Rust. If the key is baked in, the text is as secret as the key, and `cargo doc`
    /// publishes any file that holds it. [`build`](Self::build) prevents that.
    ///
    /// # Errors
    /// As [`generate`](Self::generate).
    pub fn source(&self) -> Result<String, Error> {
        Ok(self.generate()?.source().into())
    }

    /// Generates and checks the kernel, and says how it was made.
    ///
    /// # Errors
    /// If the notation, the key or an option is wrong, or the kernel fails its check.
    pub fn generate(&self) -> Result<Generated, Error> {
        let declaration = Declaration {
            visibility: syntax::visibility(&self.visibility)?,
            name: syntax::type_name(&self.name)?,
            runtime: syntax::path(&self.runtime)?,
            ..Declaration::default()
        };
        let visibility = if declaration.visibility == "pub(crate)" { "pub(crate)" } else { "pub" };
        match self.standalone {
            true => pipeline::run(self, &Linkage::Standalone { visibility, timing: None }),
            false => self.generate_declared(declaration),
        }
    }

    /// For the macros. They have parsed the declaration already, so it is not checked here.
    #[doc(hidden)]
    pub fn generate_declared(&self, declaration: Declaration) -> Result<Generated, Error> {
        pipeline::run(self, &Linkage::Linked(declaration))
    }

    /// For the runtime's own kernels.
    #[doc(hidden)]
    pub fn generate_for_runtime(self) -> Result<Generated, Error> {
        let name = self.name.clone();
        pipeline::run(&self.run_time_key(), &Linkage::Runtime { name })
    }

    /// For the search and `bucket-race`: a standalone kernel in which only the code that this
    /// machine runs on `backend` is enabled, and also the portable code if `with_portable` is set.
    #[doc(hidden)]
    pub fn generate_for_timing(
        &self,
        backend: Backend,
        with_portable: bool,
    ) -> Result<Generated, Error> {
        let backend = Supported::new(backend)
            .map_err(|error| Error::new(ErrorKind::Option, error.to_string()))?;
        let timing = Some(Timing { backend, with_portable });
        pipeline::run(self, &Linkage::Standalone { visibility: "pub", timing })
    }

    pub(crate) fn key_path(&self) -> Option<&Path> {
        match &self.key {
            Some(KeySource::SeedFile(path) | KeySource::MaterialFile(path)) => Some(path),
            _ => None,
        }
    }
}
