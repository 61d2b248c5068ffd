//! TOY-MAC (Rogaway 1997, section 6).

use super::named::{Table, constructors, table_from_subkeys};
use super::{stream::LengthLimit, tag};
use crate::arch::Wiped;
use crate::expand::KeyStream;
use crate::parts::{CbcMac, Crc64, PadSource, opaque, wegman_carter_bound};
use crate::{Authenticator, BlockHash, Error, Family, ForgeryBound, Inline, Nonce};
use crate::{Probability, Stream, Tag, Usage};
use arrayvec::ArrayVec;

const FAMILY: Family = crate::__support::family(0, &[32, 1024, 140]);
/// The length, then the buckets.
const CRC_WORDS: usize = 1 + FAMILY.output_bytes() / 8;

/// Rogaway's example: K\[71, 64\] of the length and B\[32, 1024, 140\], plus a pad.
///
/// It takes at most 4096 bytes, so its methods can fail and it is not an
/// [`Authenticator`](crate::Authenticator). Its 8-byte tag has a forgery bound of only 2^-31 for
/// each attempt.
#[derive(Clone)]
pub struct ToyMac(pub(super) Toy);

opaque!(ToyMac);

constructors!(ToyMac, 32, 8, |key, backend| {
    let mut stream = KeyStream::for_mac(key, "toy-mac");
    let first = table_from_subkeys(&mut stream, &FAMILY, backend);
    let second = Crc64::new(&stream.array());
    let pads = CbcMac::from_subkeys(&mut stream, backend.get());
    Self(Toy(Wiped::new(Parts { first, second, pads })))
});

impl ToyMac {
    /// The longest message.
    pub const MAX_MESSAGE_BYTES: usize = FAMILY.input_bytes();
    const LIMIT: Option<u64> = Some(Self::MAX_MESSAGE_BYTES as u64);

    /// The tag of `message`.
    ///
    /// # Errors
    /// If it is longer than 4096 bytes.
    pub fn tag(&self, nonce: &Nonce, message: &[u8]) -> Result<Tag<8>, Error> {
        LengthLimit::new(Self::LIMIT).add(message.len()).map(|()| self.0.tag(nonce, message))
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// If it is not the tag of `message`, or that is longer than 4096 bytes.
    pub fn verify(
        &self,
        nonce: &Nonce,
        message: &[u8],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        tag::compare(self.tag(nonce, message)?.as_ref(), tag.as_ref())
    }

    /// The tag of the concatenation of `parts`.
    ///
    /// # Errors
    /// If they are longer than 4096 bytes together.
    pub fn tag_parts(&self, nonce: &Nonce, parts: &[&[u8]]) -> Result<Tag<8>, Error> {
        let mut stream = self.stream(nonce);
        parts.iter().try_for_each(|part| stream.update(part))?;
        stream.finish()
    }

    /// Checks `tag` against the concatenation of `parts`, in constant time.
    ///
    /// # Errors
    /// As [`verify`](Self::verify).
    pub fn verify_parts(
        &self,
        nonce: &Nonce,
        parts: &[&[u8]],
        tag: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        tag::compare(self.tag_parts(nonce, parts)?.as_ref(), tag.as_ref())
    }

    /// Starts a message that comes in pieces.
    pub fn stream(&self, nonce: &Nonce) -> ToyStream<'_> {
        ToyStream { stream: self.0.stream(nonce), limit: LengthLimit::new(Self::LIMIT) }
    }

    /// What the MAC guarantees under `usage`. It does not depend on the key.
    #[must_use]
    pub fn bound(&self, usage: &Usage) -> ForgeryBound {
        self.0.bound(usage)
    }
}

/// The construction. `ToyMac` and `AnyMac` check the length first: it panics on a long message.
#[derive(Clone)]
pub(super) struct Toy(Wiped<Parts>);

#[derive(Clone)]
struct Parts {
    first: Table<{ FAMILY.table_bytes() }>,
    second: Crc64,
    pads: CbcMac,
}

impl crate::Sealed for Toy {}

impl Authenticator for Toy {
    type Nonce = Nonce;
    type Tag = Tag<8>;
    type State = (Wiped<ArrayVec<u8, { ToyMac::MAX_MESSAGE_BYTES }>>, Nonce);

    fn tag(&self, nonce: &Nonce, message: &[u8]) -> Tag<8> {
        let mut words = Inline::<{ 8 * CRC_WORDS }>::zeroed();
        // The length is in bytes. If it were in words, "a" and "a\0" would collide.
        words[..8].copy_from_slice(&(message.len() as u64).to_be_bytes());
        self.0.first.hash_padded(message, &mut words[8..]).expect("the length was checked");
        let mut pad = [0; 8];
        self.0.pads.fill(nonce, &mut pad);
        let hash = self.0.second.hash_words(words.as_chunks().0);
        Tag::from((u64::from_ne_bytes(hash) ^ u64::from_ne_bytes(pad)).to_ne_bytes())
    }

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let mut hash = Crc64::bound_for_words(CRC_WORDS as u64);
        hash.epsilon = FAMILY.bound().epsilon.or(hash.epsilon);
        hash.source = "Rogaway 1997, Theorems 6 and 7 and Proposition 5";
        hash.conditions = "any two messages of up to 4096 bytes";
        wegman_carter_bound::<CbcMac>(hash, usage, ToyMac::TAG_BYTES, Probability::ZERO)
    }

    fn start(&self, nonce: &Nonce) -> Self::State {
        (Wiped::new(ArrayVec::new()), *nonce)
    }

    fn update(&self, (message, _): &mut Self::State, data: &[u8]) {
        message.try_extend_from_slice(data).expect("the length was checked");
    }

    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Tag<8> {
        self.update(state, last);
        self.tag(&state.1, &state.0)
    }
}

/// A [`ToyMac`] message that comes in pieces.
#[must_use]
pub struct ToyStream<'a> {
    stream: Stream<'a, Toy>,
    limit: LengthLimit,
}

opaque!(ToyStream['a]['a]);

impl ToyStream<'_> {
    /// Adds the next piece.
    ///
    /// # Errors
    /// From the piece that makes the message longer than 4096 bytes on.
    pub fn update(&mut self, data: &[u8]) -> Result<(), Error> {
        self.limit.add(data.len()).map(|()| self.stream.update(data))
    }

    /// The tag of all the pieces.
    ///
    /// # Errors
    /// If they were longer than 4096 bytes.
    pub fn finish(mut self) -> Result<Tag<8>, Error> {
        self.limit.add(0).map(|()| self.stream.finish())
    }

    /// Checks `tag` in constant time.
    ///
    /// # Errors
    /// If it is not the tag of the pieces, or they were longer than 4096 bytes.
    pub fn check(self, tag: impl AsRef<[u8]>) -> Result<(), Error> {
        tag::compare(self.finish()?.as_ref(), tag.as_ref())
    }
}
