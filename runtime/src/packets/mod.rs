//! Sending and receiving packets: counters that never repeat, and refusing replays.
//!
//! A sender gives each packet the next counter as its nonce. [`Signer`](crate::Signer) counts for
//! one thread. `SharedSigner` counts for many threads and across restarts, and `CounterFile` stores
//! its position. A receiver verifies packets through a [`ReplayWindow`], which accepts each counter
//! once, even if the packets arrive out of order.
//!
//! **A key has one signer, and each direction needs its own key.** Two signers with one key use the
//! same nonces. With one key for both directions, an attacker could also send a packet back to its
//! sender, who would accept it.

#[cfg(feature = "std")]
mod counter_file;
mod nonce_mac;
mod replay_window;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared_signer;

#[cfg(feature = "std")]
pub use counter_file::CounterFile;
pub use nonce_mac::NonceMac;
pub use replay_window::ReplayWindow;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
pub use shared_signer::{SharedSigner, SignError};
