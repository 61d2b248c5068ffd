//! What `MessageHasher` and `MessageMac` share: a kernel, the later levels, and a last step.

use super::levels::Levels;
use crate::arch::Wiped;
use crate::backend::Supported;
use crate::expand::family_stream;
use crate::mac::clnh::LastStep;
use crate::{Backend, BlockHash, Family, ForgeryBound, Tag, Usage};
#[cfg(feature = "alloc")]
use {
    crate::mac::clnh::{ClnhHash, ClnhState},
    crate::parts::blocks::PendingIn,
    alloc::vec::Vec,
};

#[derive(Clone)]
pub struct Construction<H, L> {
    pub(super) kernel: H,
    levels: Levels,
    last_step: L,
}

impl<H: BlockHash, L: LastStep> Construction<H, L> {
    /// `label` is the first name in the path of the subkeys. No other key derivation starts with it.
    pub(super) fn new(kernel: H, key: &[u8; 32], label: &str, backend: Supported) -> Wiped<Self> {
        let subkeys = &mut family_stream(kernel.family(), key, label);
        let levels = Levels::new(kernel.family(), kernel.backend(), subkeys, backend);
        Wiped::new(Self { kernel, levels, last_step: L::from_subkeys(subkeys, backend.get()) })
    }

    #[inline]
    pub(super) fn tag(&self, nonce: &L::Nonce, message: &[u8]) -> Tag<16> {
        self.last_step.encrypt_hash(nonce, || self.levels.hash(&self.kernel, message))
    }

    pub(super) fn bound(&self, usage: &Usage) -> ForgeryBound {
        L::forgery_bound(self.levels.bound(self.kernel.bound(), usage.message_bytes), usage)
    }
}

/// The bound for any kernel of `family`.
pub(super) fn bound_for<L: LastStep>(family: &Family, usage: &Usage) -> ForgeryBound {
    // The bound is computed from the levels, but does not depend on their keys.
    let subkeys = &mut family_stream(family, &[0; 32], "");
    let levels = Levels::new(family, Backend::Portable, subkeys, Supported::detect());
    L::forgery_bound(levels.bound(family.bound(), usage.message_bytes), usage)
}

impl<H, L> crate::Sealed for Construction<H, L> {}

/// A stream must hold up to a block, whose size is not a constant, so this needs an allocator.
#[cfg(feature = "alloc")]
impl<H: BlockHash, L: LastStep> crate::Authenticator for Construction<H, L> {
    type Nonce = L::Nonce;
    type Tag = Tag<16>;
    type State = (PendingIn<Vec<u8>>, ClnhState, L::Nonce);

    #[inline]
    fn tag(&self, nonce: &L::Nonce, message: &[u8]) -> Tag<16> {
        Self::tag(self, nonce, message)
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        Self::bound(self, usage)
    }

    fn start(&self, nonce: &L::Nonce) -> Self::State {
        (PendingIn::default(), ClnhHash::start(), *nonce)
    }

    fn update(&self, (pending, state, _): &mut Self::State, data: &[u8]) {
        pending.feed(self.levels.block, data, |blocks| {
            self.levels.absorb(&self.kernel, state, blocks)
        });
    }

    #[cfg(feature = "rayon")]
    fn par_update(&self, (pending, state, _): &mut Self::State, data: &[u8]) {
        pending.feed(self.levels.block, data, |blocks| {
            self.levels.par_absorb(&self.kernel, state, blocks)
        });
    }

    fn finish(&self, (pending, state, nonce): &mut Self::State, last: &[u8]) -> Tag<16> {
        let length = pending.total().wrapping_add(last.len() as u64);
        let absorb = |blocks: &[u8]| self.levels.absorb(&self.kernel, state, blocks);
        let tail = pending.feed_last(self.levels.block, last, absorb);
        self.last_step.encrypt_hash(nonce, || self.levels.finish(state, tail, length))
    }
}

/// Declares a public type around a [`Construction`], with the methods that both types have.
macro_rules! message_type {
    ($(#[$documentation:meta])* $name:ident($last_step:ty), label: $label:literal) => {
        $(#[$documentation])*
        #[derive(Clone)]
        pub struct $name<H>(crate::arch::Wiped<Construction<H, $last_step>>);

        crate::parts::opaque!($name[H][H]);

        impl $name<crate::TableHash> {
            /// What `bound` returns for any kernel of `family`, for callers that have no key.
            #[must_use]
            pub fn bound_for(family: &crate::Family, usage: &Usage) -> ForgeryBound {
                super::construction::bound_for::<$last_step>(family, usage)
            }
        }

        impl<H: BlockHash> $name<H> {
            /// Adds the levels that follow `kernel`, and derives their subkeys from `key`.
            ///
            /// The key must be secret and uniformly random. It may be the kernel's own seed.
            #[must_use]
            pub fn new(kernel: H, key: &[u8; 32]) -> Self {
                Self(Construction::new(kernel, key, $label, crate::backend::Supported::detect()))
            }

            /// Like [`new`](Self::new), with the later levels on the given back end. The kernel
            /// keeps its own back end.
            ///
            /// # Errors
            /// If this machine does not support the back end.
            pub fn new_with_backend(
                kernel: H,
                key: &[u8; 32],
                backend: crate::Backend,
            ) -> Result<Self, crate::Error> {
                let backend = crate::backend::Supported::new(backend)?;
                Ok(Self(Construction::new(kernel, key, $label, backend)))
            }

            /// The kernel that hashes the blocks.
            pub fn kernel(&self) -> &H {
                &self.0.kernel
            }

            /// Checks the levels after the kernel against stored answers, on every back end that
            /// this machine supports. A generated kernel has a `self_test` of its own.
            ///
            /// # Errors
            /// If a back end gives a wrong result.
            pub fn self_test() -> Result<(), crate::Error> {
                // The middle level is UMAC-64's NH, and H and AES are Clnh128's.
                crate::Umac64::self_test().and_then(|()| crate::Clnh128::self_test())
            }
        }
    };
}

pub(super) use message_type;
