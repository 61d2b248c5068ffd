//! The manual's pages as documentation, which makes their examples tests.

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/kernels.md")]
mod kernels {}

#[doc = include_str!("../../docs/messages.md")]
mod messages {}

#[doc = include_str!("../../docs/choosing-a-mac.md")]
mod choosing_a_mac {}

#[doc = include_str!("../../docs/packets.md")]
mod packets {}

#[doc = include_str!("../../bucket-codegen/README.md")]
mod codegen_readme {}

#[doc = include_str!("../../core/README.md")]
mod core_readme {}

#[doc = include_str!("../../macros/README.md")]
mod macros_readme {}

#[doc = include_str!("../../race/README.md")]
mod race_readme {}

#[doc = include_str!("../../runtime/README.md")]
mod runtime_readme {}
