//! What is benchmarked. Criterion and the report both run these contests.

#[cfg(any(feature = "contests", feature = "defaults"))]
pub mod baseline;
#[cfg(feature = "contests")]
mod contest;
#[cfg(all(target_arch = "x86_64", any(feature = "multiply", feature = "peers")))]
pub mod handwritten;
#[cfg(feature = "contests")]
pub mod hashes;
mod machine;
#[cfg(feature = "contests")]
pub mod macs;
#[cfg(feature = "peers")]
pub mod messages;
#[cfg(feature = "contests")]
mod multiplier;
#[cfg(feature = "nettle")]
pub mod nettle;
mod noise;
#[cfg(feature = "peers")]
pub mod peers;

#[cfg(feature = "contests")]
pub use contest::*;
pub use machine::{cpu_field, machine};
pub use noise::noise;
