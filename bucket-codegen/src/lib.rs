//! Generates unrolled universal-hash kernels from a build script.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), bucket_codegen::Error> {
//!     bucket_codegen::generate("Firmware", "cage(word_bits = 512)", "secrets/hash.key")
//! }
//! ```
//!
//! The crate then has `include!(concat!(env!("OUT_DIR"), "/firmware.rs"));`, and `Firmware` is a
//! [`bucket_core::BlockHash`]. [`Kernel`] has the other options.

// The stages, which `pipeline` runs in this order.
mod key;

mod lower;

mod schedule;

mod answers;

mod print;

mod check;

// What the stages are given, and what becomes of their result.
mod builder;
mod cargo;
mod error;
mod isa;
mod output;
mod pipeline;
mod report;
mod syntax;

pub mod analysis;

pub use bucket_core::{Backend, Family, FamilyError};
pub use builder::Kernel;
pub use cargo::watch_key_file;
pub use error::{Error, ErrorKind};
pub use key::{KeyBytes, decode_key, key_id, read_key_file};
pub use output::create_key_file;
#[doc(hidden)]
pub use print::Declaration;
pub use report::{Generated, ModuleReport, Report};
pub use schedule::Schedule;

/// From a build script: generates the type `name` with every default, keyed from `key_file`.
///
/// It is written to `$OUT_DIR/<name in snake case>.rs`, and again whenever the key file changes.
///
/// # Errors
/// If the name, the notation or the key is wrong, or the file cannot be written.
pub fn generate(
    name: &str,
    notation: &str,
    key_file: impl Into<std::path::PathBuf>,
) -> Result<(), Error> {
    Kernel::new(notation).name(name).key_file(key_file).build().map(drop)
}

/// Parses the notation, with an error that underlines the mistake.
///
/// # Errors
/// If `notation` names no family, or its parameters are out of range.
pub fn parse_family(notation: &str) -> Result<Family, Error> {
    notation.parse().map_err(|error| Error::notation(notation, error))
}
