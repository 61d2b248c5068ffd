//! Known answers for the MACs, to run on the machine that they are deployed on.

use super::tagger::Tagger;
use super::{AnyTag, MacInfo, Takes};
use crate::{Backend, Error};
#[cfg(feature = "std")]
use {super::tagger::Pieces, std::vec::Vec};

/// Checks every named MAC against stored answers, on every back end that this machine runs.
///
/// It detects a faulty CPU, emulator or compiler, which tests on another machine cannot.
/// Each MAC tags messages of many lengths and alignments, whole and in pieces. Two code paths need
/// megabytes of input: UMAC's second polynomial is tested on the fastest back end only, and the
/// prefetching of [`BucketMac`](crate::BucketMac) and [`CageMac`](crate::CageMac) only with `std`.
///
/// It needs no allocator, and adds nothing to a binary that does not call it. Its input is on the
/// stack: 4 KiB for UMAC, 72 KiB for those two MACs, and at most 25 KiB for the others. Where that
/// or code size matters, test only what you use, as with [`Umac64::self_test`](crate::Umac64::self_test).
///
/// # Errors
/// [`Error::SelfTest`], with the first back end that gave a wrong tag.
pub fn self_test() -> Result<(), Error> {
    MacInfo::ALL.iter().try_for_each(MacInfo::self_test)
}

/// The messages that reach every code path of a MAC.
pub(super) struct Inputs {
    /// The length of the longest ordinary message.
    pub(super) buffer_bytes: usize,
    long: Option<LongMessage>,
}

/// An extra message with a checksum of its own.
enum LongMessage {
    /// Longer than 16 MiB, where UMAC switches to its second polynomial on every back end.
    Streamed,
    /// One slice that is long enough to be prefetched.
    Contiguous,
}

pub(super) const SHORT: Inputs = Inputs { buffer_bytes: 4 << 10, long: None };
/// Three blocks of 8 KiB and a partial one.
pub(super) const BLOCKS: Inputs = Inputs { buffer_bytes: 25 << 10, long: None };
pub(super) const UMAC: Inputs = Inputs { buffer_bytes: 4 << 10, long: Some(LongMessage::Streamed) };
pub(super) const LINEAR: Inputs =
    Inputs { buffer_bytes: 72 << 10, long: Some(LongMessage::Contiguous) };

const KEY: &[u8; 32] = b"the self-test's key is no secret";
const NONCE: &[u8; 16] = b"a nonce or salt.";

/// One MAC's self-test.
pub(super) struct KnownAnswers {
    pub(super) takes: Takes,
    pub(super) inputs: Inputs,
    /// The checksum of the ordinary messages' tags, then that of the long message's tag, if any.
    pub(super) checksums: &'static [u64],
}

/// A function from a key, a nonce and a message to the tag.
#[cfg(feature = "std")]
pub(super) type Model<'a> = &'a dyn Fn(&[u8], &[u8], &[u8]) -> Vec<u8>;

/// A model with its key. It joins the pieces of a message.
#[cfg(feature = "std")]
struct KeyedModel<'a>(Model<'a>, &'a [u8]);

#[cfg(feature = "std")]
impl Tagger for KeyedModel<'_> {
    fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error> {
        Ok(AnyTag::new(&self.0(self.1, nonce, message)))
    }

    fn tag_pieces(&self, nonce: &[u8], pieces: Pieces<'_>) -> Result<AnyTag, Error> {
        let mut message = Vec::new();
        pieces(&mut |piece| message.extend(piece));
        self.tag(nonce, &message)
    }
}

impl KnownAnswers {
    /// Tests the MAC that `new` makes, on every back end.
    pub(super) fn check_all<M, const KEY_BYTES: usize>(
        &self,
        new: fn(&[u8; KEY_BYTES], Backend) -> Result<M, Error>,
        as_tagger: fn(&M) -> &dyn Tagger,
        input: &mut [u8],
    ) -> Result<(), Error> {
        Backend::available().try_for_each(|backend| {
            let mac = new(KEY.first_chunk().expect("no key is longer"), backend)?;
            self.check(as_tagger(&mac), backend, input)
        })
    }

    #[cfg(feature = "std")]
    pub(super) fn check_model(
        &self,
        model: Model,
        key_bytes: usize,
    ) -> Result<(), (Error, Vec<u64>)> {
        let (mac, backend) = (&KeyedModel(model, &KEY[..key_bytes]), Backend::detect());
        let input = &mut std::vec![0; self.inputs.buffer_bytes];
        self.check(mac, backend, input).map_err(|error| {
            let ordinary = self.ordinary_checksum(mac, input).ok();
            let long = self.long_checksum(mac, backend, input).ok().flatten();
            (error, ordinary.into_iter().chain(long).collect())
        })
    }

    #[inline(never)]
    fn check(&self, mac: &dyn Tagger, backend: Backend, input: &mut [u8]) -> Result<(), Error> {
        let ordinary = self.ordinary_checksum(mac, input)? == self.checksums[0];
        let long = self.long_checksum(mac, backend, input)?;
        let right = ordinary && long.is_none_or(|long| self.checksums[1..] == [long]);
        if right { Ok(()) } else { Err(Error::SelfTest(backend)) }
    }

    fn nonce(&self, number: usize) -> &'static [u8] {
        let (least, most) = self.takes.lengths().into_inner();
        &NONCE[..least + number % (most - least + 1)]
    }

    fn ordinary_checksum(&self, mac: &dyn Tagger, input: &mut [u8]) -> Result<u64, Error> {
        fill(input);
        // The third length, such as 0b1011_1111, leaves a remainder for every narrower loop.
        let powers = (4..=input.len().ilog2()).map(|exponent| 1 << exponent);
        let around = powers.flat_map(|power| [power, power + 1, power + power / 2 - 1]);
        let lengths = (0..16).chain(around).filter(|&length| length < input.len());
        let mut sum = 0;
        for (number, length) in lengths.chain([input.len()]).enumerate() {
            let (nonce, message) = (self.nonce(number), &input[input.len() - length..]);
            let pieces: [_; 2] = message.split_at(length / 5).into();
            let in_pieces = mac.tag_pieces(nonce, &mut |add| pieces.into_iter().for_each(add))?;
            sum = checksum(checksum(sum, mac.tag(nonce, message)?), in_pieces);
        }
        Ok(sum)
    }

    /// `None` if the MAC has no long message, or it is not tested in this configuration.
    fn long_checksum(
        &self,
        mac: &dyn Tagger,
        backend: Backend,
        input: &mut [u8],
    ) -> Result<Option<u64>, Error> {
        let tag = match self.inputs.long {
            Some(LongMessage::Streamed) if backend == Backend::detect() => {
                mac.tag_pieces(self.nonce(7), &mut |add| {
                    for piece in 0..=(16 << 20) / input.len() as u32 {
                        // This makes every KiB of the message different.
                        for chunk in input.chunks_mut(1024) {
                            chunk[..4].copy_from_slice(&piece.to_le_bytes());
                        }
                        add(input);
                    }
                    add(NONCE);
                })?
            }
            #[cfg(feature = "std")]
            Some(LongMessage::Contiguous) => {
                let mut message =
                    std::vec![0; bucket_core::__internal::family::STREAMING_BYTES + input.len()];
                fill(&mut message);
                mac.tag(self.nonce(7), &message)?
            }
            _ => return Ok(None),
        };
        Ok(Some(checksum(0, tag)))
    }
}

/// Marsaglia's xorshift, whose words do not repeat.
fn fill(bytes: &mut [u8]) {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    for word in bytes.as_chunks_mut().0 {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        *word = state.to_le_bytes();
    }
}

/// FNV-1a. A change to any single byte changes the result.
fn checksum(sum: u64, tag: AnyTag) -> u64 {
    tag.iter().fold(sum, |sum, &byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
