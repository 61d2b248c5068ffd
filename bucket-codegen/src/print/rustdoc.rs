//! Keeping a baked key out of `cargo doc`'s output.
//!
//! rustdoc publishes the whole text of each file that declares a documented item. So a kernel that
//! a build script writes declares nothing under `cfg(doc)`. It then includes a *stub* instead: a
//! second file with the same public items, and without the code and tables that depend on the key.
//! The stub's function bodies call items that it lacks, which is fine because rustdoc does not
//! compile function bodies.

use super::UNFORMATTED;
use super::text::Text;
use sha2::{Digest, Sha256};

#[derive(Clone)]
pub(crate) struct Stub {
    pub(crate) file_name: String,
    pub(crate) text: String,
}

impl Stub {
    /// The name is a digest of the text, so it stays right if the kernel's own file is renamed.
    pub(crate) fn new(text: String) -> Self {
        let digest = Sha256::digest(&text);
        let digits: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        Self { file_name: format!("bucket-stub-{digits}.rs"), text }
    }
}

/// What rustdoc gets to see of the text that is being printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rustdoc<'a> {
    /// The text is the kernel, and rustdoc reads it too.
    ReadsKernel,
    /// The text is the kernel, and rustdoc reads the stub with this file name in `OUT_DIR`.
    ReadsStub(&'a str),
    /// The text is the stub.
    IsStub,
}

impl Rustdoc<'_> {
    /// The attribute that each top-level item needs.
    pub(super) fn condition(self) -> &'static str {
        if let Self::ReadsStub(_) = self { "#[cfg(not(doc))]" } else { "" }
    }

    pub(super) fn include_stub(self, text: &mut Text) {
        if let Self::ReadsStub(name) = self {
            text.lines(&format!(
                "// rustdoc would publish this file, so it reads a copy without the key.\n\
                 {UNFORMATTED}\n#[cfg(doc)]\n\
                 ::core::include!(::core::concat!(::core::env!(\"OUT_DIR\"), \"/{name}\"));\n\n"
            ));
        }
    }
}
