//! Universal-hash kernels as macros.
//!
//! `bucket-runtime` re-exports both macros under its `macros` feature. If you need no MACs, depend
//! on this crate and on the leaner `bucket-core` instead.
//!
//! ```
//! # extern crate bucket_core as bucket_runtime;
//! use bucket_runtime::BlockHash;
//!
//! bucket_macros::family! { pub struct Nh64 = nh(word_bits = 32, words = 256, passes = 2) }
//!
//! let hash = Nh64::new(&[7; 32]);
//! let mut result = [0; Nh64::OUTPUT_BYTES];
//! hash.hash(&[1; Nh64::INPUT_BYTES], &mut result)?;
//! # Ok::<(), bucket_runtime::Error>(())
//! ```

mod attributes;
mod expand;
mod parse;
mod runtime_path;
mod splice;

use parse::Macro;
use proc_macro::TokenStream;

/// Declares a hash with its key baked in. **The key can be read from the compiled program.**
///
/// ```text
/// kernel! { pub struct Firmware = cage(word_bits = 256), key_file = "secrets/hash.key" }
/// ```
///
/// The type has `new()`, `with_backend`, `self_test()`, `INPUT_BYTES`, `OUTPUT_BYTES`,
/// `LOG2_EPSILON` and `KEY_ID`, and is a `bucket_runtime::BlockHash`. Attributes mean what they do
/// on a struct.
///
/// Editing the key file rebuilds the crate, but replacing it with an older file does not. To catch
/// that too, call `bucket_codegen::watch_key_file` from `build.rs`.
///
/// | Option | Meaning |
/// |---|---|
/// | `key_file = "…"` | The 32-byte seed, in a file relative to the crate's `Cargo.toml`. |
/// | `key_env = "…"` | The seed, in an environment variable. |
/// | `expanded_key_file = "…"` | The family's own key material, in a file. |
/// | `schedule = grouped` | Forces a schedule. |
/// | `portable = true` | Only safe, plain Rust, fit for `#![forbid(unsafe_code)]`. |
/// | `runtime = ::path` | Where `bucket_runtime` or `bucket_core` is. You need this only if neither is a direct dependency. |
#[proc_macro]
pub fn kernel(input: TokenStream) -> TokenStream {
    expand::expand(Macro::Kernel, input.into()).into()
}

/// Declares a hash with fixed parameters that takes its key at run time, without an allocator.
///
/// The type has `new(&seed)` and `from_key_material(&bytes)`. With the `alloc` feature it also has
/// `boxed(&seed)`, for a type that is too large for the stack. It is otherwise like those of
/// [`kernel!`], whose options `portable` and `runtime` it also takes.
///
/// The multiplying families are unrolled. Bucket, cage and grid are table-driven, since their key decides every address.
#[proc_macro]
pub fn family(input: TokenStream) -> TokenStream {
    expand::expand(Macro::Family, input.into()).into()
}
