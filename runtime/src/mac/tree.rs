//! Wegman–Carter MACs on trees of MMH and Square Hash, at the paper's 2112-bit blocks.

use super::named::{SIZES_ARE_VALID, named_mac};
use crate::Nonce;
use crate::arch::Wiped;
use crate::expand::KeyStream;
use crate::kernels::{Mmh96Kernel, Square96Kernel};
use crate::parts::{CbcMac, Tree, WegmanCarter};

const BLOCK: usize = 264;
/// Thirteen levels of 22-fold compression bring 2^64 bytes down to the root.
const LEVELS: usize = 14;

macro_rules! tree_mac {
    ($(#[$documentation:meta])* $name:ident, $label:literal, $kernel:ident) => {
        named_mac! {
            $(#[$documentation])*
            $name(WegmanCarter<Tree<$kernel, LEVELS, BLOCK>, CbcMac, 12>), key: 32, tag: 12, nonce: Nonce,
            |key, backend| {
                let mut stream = KeyStream::for_mac(key, $label);
                let level = |_| $kernel::new(&stream.array(), backend);
                let tree = Tree::with_independent_keys(core::array::from_fn(level)).expect(SIZES_ARE_VALID);
                let pads = CbcMac::from_subkeys(&mut stream, backend.get());
                Wiped::new(WegmanCarter::additive(tree, pads).expect(SIZES_ARE_VALID))
            }
        }
    };
}

tree_mac! {
    /// A tree of three-pass MMH32 plus a pad, added modulo 2^32 in each pass. The 12-byte tag has a
    /// forgery bound of 2^-86.49 for each attempt, times the tree's height, plus about tags²/2^126
    /// for the pads.
    Mmh96, "mmh96", Mmh96Kernel
}

tree_mac! {
    /// A tree of Square Hash's `asm` variant plus a pad, added modulo 2^96. The 12-byte tag has a
    /// forgery bound of 2^-94.41 for each attempt, times the tree's height, plus about tags²/2^126
    /// for the pads.
    Square96, "square96", Square96Kernel
}
