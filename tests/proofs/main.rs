//! Ties the Coq proofs in `proofs/` to the library. docs/proofs.md describes what they prove.
//!
//! `formulas` needs only Rust. The tests in `results` run the extracted specification, so they are
//! ignored unless `.ci/run proofs` asks for them.

mod formulas;
mod results;
mod specification;
