//! The macros that give every named MAC the same public interface.
//!
//! A named MAC, such as `Clnh128`, is a public newtype around a private construction that
//! implements [`Authenticator`](crate::Authenticator). The construction is kept in a `Wiped`, which
//! zeroes all of its bytes on drop. `named_mac!` declares such a type. A MAC with type parameters,
//! such as `CageMac`, declares its own struct and calls `constructors!` and `methods!` directly.

use crate::backend::Supported;
use crate::expand::KeyStream;
use crate::{Family, Inline, TableHash, Universal};

/// Declares the MAC `$name` around the construction `$inner`.
///
/// `$argument: $nonce` names the per-message argument, if the MAC has one. `$construct` builds the
/// `Wiped<$inner>` from the key and the back end.
macro_rules! named_mac {
    (
        $(#[$documentation:meta])*
        $name:ident($inner:ty), key: $key_bytes:literal, tag: $tag_bytes:literal,
        $($argument:ident: $nonce:ty,)?
        |$key:ident, $backend:ident| $construct:expr
    ) => {
        $(#[$documentation])*
        #[derive(Clone)]
        pub struct $name(crate::arch::Wiped<$inner>);

        crate::parts::opaque!($name);
        crate::mac::named::constructors!($name, $key_bytes, $tag_bytes, |$key, $backend| Self($construct));
        crate::mac::named::methods!([] $name, $inner, $tag_bytes $(, $argument: $nonce)?);
    };
}

/// Adds the length constants, the constructors and `bound_for`. `$construct` builds `Self`.
macro_rules! constructors {
    ($name:ty, $key_bytes:literal, $tag_bytes:literal, |$key:ident, $backend:ident| $construct:expr) => {
        impl $name {
            /// The length of a key.
            pub const KEY_BYTES: usize = $key_bytes;
            /// The length of a tag.
            pub const TAG_BYTES: usize = $tag_bytes;

            /// Keys the MAC, on the fastest back end that this machine supports.
            /// The key must be secret and uniformly random.
            #[inline]
            #[must_use]
            pub fn new(key: &[u8; $key_bytes]) -> Self {
                Self::keyed(key, crate::backend::Supported::detect())
            }

            /// Keys the MAC on the given back end.
            ///
            /// # Errors
            /// If this machine does not support the back end.
            pub fn new_with_backend(
                key: &[u8; $key_bytes],
                backend: crate::Backend,
            ) -> Result<Self, crate::Error> {
                let backend = crate::backend::Supported::new(backend)?;
                Ok(Self::keyed(key, backend))
            }

            /// What this MAC guarantees under `usage`, for callers that have no key.
            #[inline(never)]
            #[must_use]
            pub fn bound_for(usage: &crate::Usage) -> crate::ForgeryBound {
                // The bound is computed from the MAC's parts, but does not depend on their keys.
                Self::new(&[0; $key_bytes]).bound(usage)
            }

            /// Builds the MAC. Its components take up to 29 KiB, so `$construct` should not return
            /// them in a `Result`: each `Result` costs another copy on the stack.
            #[inline(never)]
            fn keyed($key: &[u8; $key_bytes], $backend: crate::backend::Supported) -> Self {
                $construct
            }
        }
    };
}

/// Implements `Authenticator` for `$name` by forwarding to its field `.0`, and repeats the trait's
/// methods as inherent ones. Users then need not import the trait, or pass `&()` for "no nonce".
///
/// The brackets hold the type parameters of `$name`, if any: `methods!([H: BlockHash] Mac<H>, …)`.
macro_rules! methods {
    ([$($generics:tt)*] $name:ty, $inner:ty, $tag_bytes:literal $(, $argument:ident: $nonce:ty)?) => {
        #[allow(unused_parens)]
        impl<$($generics)*> $name {
            /// The tag of `message`.
            #[inline]
            #[must_use]
            pub fn tag(&self, $($argument: &$nonce,)? message: &[u8]) -> crate::Tag<$tag_bytes> {
                crate::Authenticator::tag(self, &($(*$argument)?), message)
            }

            /// The tag of the concatenation of `parts`, such as a header and a payload. The
            /// boundaries between the parts are not authenticated.
            #[inline]
            #[must_use]
            pub fn tag_parts(&self, $($argument: &$nonce,)? parts: &[&[u8]]) -> crate::Tag<$tag_bytes> {
                crate::Authenticator::tag_parts(self, &($(*$argument)?), parts)
            }

            /// The same tag as [`tag`](Self::tag), computed on
            /// [several threads](crate::Authenticator::par_tag) if the message is long.
            #[cfg(feature = "rayon")]
            #[inline]
            #[must_use]
            pub fn par_tag(&self, $($argument: &$nonce,)? message: &[u8]) -> crate::Tag<$tag_bytes> {
                crate::Authenticator::par_tag(self, &($(*$argument)?), message)
            }

            /// Checks `tag` in constant time.
            ///
            /// # Errors
            /// If it is not the tag of `message`, or has the wrong length.
            #[inline]
            pub fn verify(&self, $($argument: &$nonce,)? message: &[u8], tag: impl AsRef<[u8]>) -> Result<(), crate::Error> {
                crate::Authenticator::verify(self, &($(*$argument)?), message, tag.as_ref())
            }

            /// Checks `tag` against the concatenation of `parts`, in constant time.
            ///
            /// # Errors
            /// If it is not their tag, or has the wrong length.
            #[inline]
            pub fn verify_parts(&self, $($argument: &$nonce,)? parts: &[&[u8]], tag: impl AsRef<[u8]>) -> Result<(), crate::Error> {
                crate::Authenticator::verify_parts(self, &($(*$argument)?), parts, tag.as_ref())
            }

            /// Starts a message that arrives in pieces.
            #[inline]
            pub fn stream(&self $(, $argument: &$nonce)?) -> crate::Stream<'_, Self> {
                crate::Authenticator::stream(self, &($(*$argument)?))
            }

            /// Starts a stream that owns this MAC.
            #[inline]
            pub fn into_stream(self $(, $argument: &$nonce)?) -> crate::macs::OwnedStream<Self> {
                crate::Authenticator::into_stream(self, &($(*$argument)?))
            }

            /// Starts a stream that holds a clone of this `Arc`.
            #[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
            #[inline]
            pub fn shared_stream(self: &alloc::sync::Arc<Self> $(, $argument: &$nonce)?) -> crate::macs::OwnedStream<Self, alloc::sync::Arc<Self>> {
                crate::Authenticator::shared_stream(self, &($(*$argument)?))
            }

            /// What the MAC guarantees under `usage`. It does not depend on the key.
            #[must_use]
            pub fn bound(&self, usage: &crate::Usage) -> crate::ForgeryBound {
                crate::Authenticator::bound(self, usage)
            }
        }

        crate::mac::named::authenticator!([$($generics)*] $name, $inner, $tag_bytes $(, $nonce)?);
    };
}

/// Implements `Authenticator` for `$name` by forwarding to its field `.0`.
macro_rules! authenticator {
    ([$($generics:tt)*] $name:ty, $inner:ty, $tag_bytes:literal $(, $nonce:ty)?) => {
        // The construction is inlined into these methods, so they are too large to inline again.
        #[allow(unused_parens)]
        impl<$($generics)*> crate::Authenticator for $name {
            type Nonce = ($($nonce)?);
            type Tag = crate::Tag<$tag_bytes>;
            type State = <$inner as crate::Authenticator>::State;

            #[inline(never)]
            fn tag(&self, nonce: &Self::Nonce, message: &[u8]) -> Self::Tag {
                self.0.tag(nonce, message)
            }

            #[inline(never)]
            fn verify(&self, nonce: &Self::Nonce, message: &[u8], tag: &[u8]) -> Result<(), crate::Error> {
                crate::mac::tag::compare(crate::Authenticator::tag(self, nonce, message).as_ref(), tag)
            }

            fn bound(&self, usage: &crate::Usage) -> crate::ForgeryBound {
                self.0.bound(usage)
            }

            #[inline]
            fn start(&self, nonce: &Self::Nonce) -> Self::State {
                self.0.start(nonce)
            }

            #[inline(never)]
            fn update(&self, state: &mut Self::State, data: &[u8]) {
                self.0.update(state, data);
            }

            #[cfg(feature = "rayon")]
            #[inline(never)]
            fn par_update(&self, state: &mut Self::State, data: &[u8]) {
                self.0.par_update(state, data);
            }

            #[inline(never)]
            fn finish(&self, state: &mut Self::State, last: &[u8]) -> Self::Tag {
                self.0.finish(state, last)
            }
        }
    };
}

pub(super) use {authenticator, constructors, methods, named_mac};

/// A table-driven hash whose tables are stored inline, in `N` bytes.
pub(super) type Table<const N: usize> = TableHash<Universal, Inline<N>>;

/// Reads a 32-byte seed from `stream`, and expands it to a table-driven hash.
#[inline(never)]
pub(super) fn table_from_subkeys<const N: usize>(
    stream: &mut KeyStream,
    family: &Family,
    backend: Supported,
) -> Table<N> {
    TableHash::expand_in(Inline::zeroed(), family, &stream.array(), backend)
}

/// The `expect` message for constructors of parts, which cannot fail on a named MAC's fixed sizes.
pub(super) const SIZES_ARE_VALID: &str = "the sizes of a named MAC's parts are valid";
