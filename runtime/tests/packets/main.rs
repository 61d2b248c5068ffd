//! What a service needs around a MAC. These tests start processes and write files, so they are not
//! part of the suite that also runs under emulation.

mod conversions;
mod replay_window;
mod restarts;
#[cfg(feature = "serde")]
mod serde;
mod signers;
