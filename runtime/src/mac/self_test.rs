//! Known answers for the MACs, to run on the machine that they are deployed on.

use super::erased::Tagger;
use super::{AnyTag, MacInfo, Takes};
use crate::{Backend, Error};

/// Checks every named MAC against stored answers, on every back end that this machine runs.
///
/// It finds what no test elsewhere can: a faulty CPU, emulator or compiler. Each MAC tags messages
/// of many lengths and alignments, whole and in pieces. Two paths need megabytes: UMAC's second
/// polynomial runs on the fastest back end only, and the prefetching of
/// [`BucketMac`](crate::BucketMac) and [`CageMac`](crate::CageMac) only with `std`.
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

/// How much input reaches every path of a MAC.
pub(super) struct Plan {
    /// The longest of the ordinary messages.
    pub(super) input_bytes: usize,
    long: Option<Long>,
}

/// One more message, with an answer of its own.
enum Long {
    /// Past 16 MiB, where UMAC changes polynomials. That code is the same on every back end.
    Streamed,
    /// One slice that is long enough to be prefetched.
    Contiguous,
}

pub(super) const SHORT: Plan = Plan { input_bytes: 4 << 10, long: None };
/// Three blocks of 8 KiB, and some more.
pub(super) const BLOCKS: Plan = Plan { input_bytes: 25 << 10, long: None };
pub(super) const UMAC: Plan = Plan { input_bytes: 4 << 10, long: Some(Long::Streamed) };
pub(super) const LINEAR: Plan = Plan { input_bytes: 72 << 10, long: Some(Long::Contiguous) };

const KEY: &[u8; 32] = b"the self-test's key is no secret";
const NONCE: &[u8; 16] = b"a nonce or salt.";

/// One MAC's self-test.
pub(super) struct Trial {
    pub(super) takes: Takes,
    pub(super) plan: Plan,
    /// The checksum of the ordinary messages' tags, then that of any long one's.
    pub(super) answers: &'static [u64],
}

impl Trial {
    pub(super) fn run<M: Tagger, const KEY_BYTES: usize>(
        &self,
        new: fn(&[u8; KEY_BYTES], Backend) -> Result<M, Error>,
        input: &mut [u8],
    ) -> Result<(), Error> {
        let key = KEY.first_chunk().expect("no key is longer");
        Backend::available().try_for_each(|backend| self.check(&new(key, backend)?, backend, input))
    }

    #[inline(never)]
    fn check(&self, mac: &dyn Tagger, backend: Backend, input: &mut [u8]) -> Result<(), Error> {
        let right = self.ordinary_answer(mac, input)? == self.answers[0]
            && self
                .long_answer(mac, backend, input)?
                .is_none_or(|long| self.answers[1..] == [long]);
        if right { Ok(()) } else { Err(Error::SelfTest(backend)) }
    }

    fn nonce(&self, number: usize) -> &'static [u8] {
        let (least, most) = self.takes.lengths().into_inner();
        &NONCE[..least + number % (most - least + 1)]
    }

    fn ordinary_answer(&self, mac: &dyn Tagger, input: &mut [u8]) -> Result<u64, Error> {
        fill(input);
        // One short of a multiple of a power of two leaves a remainder for every narrower loop.
        let powers = (4..=input.len().ilog2()).map(|exponent| 1 << exponent);
        let around = powers.flat_map(|power| [power, power + 1, power + power / 2 - 1]);
        let lengths = (0..16).chain(around).filter(|&length| length < input.len());
        let mut answer = 0;
        for (number, length) in lengths.chain([input.len()]).enumerate() {
            let (nonce, message) = (self.nonce(number), &input[input.len() - length..]);
            let (first, second) = message.split_at(length / 5);
            let in_pieces = mac.tag_pieces(nonce, &mut |stream| {
                stream.update(first).and_then(|()| stream.update(second))
            })?;
            answer = checksum(checksum(answer, mac.tag(nonce, message)?), in_pieces);
        }
        Ok(answer)
    }

    /// `None` if there is nothing to run here.
    fn long_answer(
        &self,
        mac: &dyn Tagger,
        backend: Backend,
        input: &mut [u8],
    ) -> Result<Option<u64>, Error> {
        let nonce = self.nonce(7);
        let tag = match self.plan.long {
            Some(Long::Streamed) if backend == Backend::detect() => {
                mac.tag_pieces(nonce, &mut |stream| {
                    for piece in 0..=(16 << 20) / input.len() as u32 {
                        // No KiB of the message is like another.
                        for chunk in input.chunks_mut(1024) {
                            chunk[..4].copy_from_slice(&piece.to_le_bytes());
                        }
                        stream.update(input)?;
                    }
                    stream.update(NONCE)
                })?
            }
            #[cfg(feature = "std")]
            Some(Long::Contiguous) => {
                let mut message =
                    std::vec![0; bucket_core::__internal::family::STREAMING_BYTES + input.len()];
                fill(&mut message);
                mac.tag(nonce, &message)?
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

/// FNV-1a's step, which loses no change to a single byte.
fn checksum(sum: u64, tag: AnyTag) -> u64 {
    tag.iter().fold(sum, |sum, &byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// The self-test's messages, for the tests that confirm its answers.
#[cfg(feature = "std")]
mod of_a_model {
    use super::super::erased::{Feed, Message};
    use super::{AnyTag, Backend, Error, KEY, MacInfo, Tagger};
    use std::{vec, vec::Vec};

    /// From a key, a nonce and a message to the tag.
    type Model<'a> = &'a dyn Fn(&[u8], &[u8], &[u8]) -> Vec<u8>;

    struct Keyed<'a>(Model<'a>, &'static [u8]);

    impl Tagger for Keyed<'_> {
        fn tag(&self, nonce: &[u8], message: &[u8]) -> Result<AnyTag, Error> {
            Ok(AnyTag::new(&self.0(self.1, nonce, message)))
        }

        fn tag_pieces(&self, nonce: &[u8], feed: Feed<'_>) -> Result<AnyTag, Error> {
            let mut message = Vec::new();
            feed(&mut message)?;
            self.tag(nonce, &message)
        }
    }

    impl Message for Vec<u8> {
        fn update(&mut self, data: &[u8]) -> Result<(), Error> {
            self.extend(data);
            Ok(())
        }

        fn finish(&mut self) -> Result<AnyTag, Error> {
            unreachable!("the self-test only feeds messages")
        }
    }

    impl MacInfo {
        /// The self-test's verdict on `model`, with the model's answers if it fails.
        #[doc(hidden)]
        #[inline]
        pub fn __self_test_of(&self, model: Model<'_>) -> Result<(), (Error, Vec<u64>)> {
            let (model, backend) = (Keyed(model, &KEY[..self.key_bytes]), Backend::detect());
            let trial = self.trial().ok_or((Error::UnknownMac, Vec::new()))?;
            let input = &mut vec![0; trial.plan.input_bytes];
            trial.check(&model, backend, input).map_err(|error| {
                let ordinary = trial.ordinary_answer(&model, input).ok();
                let long = trial.long_answer(&model, backend, input).ok().flatten();
                (error, ordinary.into_iter().chain(long).collect())
            })
        }
    }
}
