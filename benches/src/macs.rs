//! Our MACs, each keyed once and given a fresh nonce for every tag.

use crate::hashes::{BucketMacKernel, CageMacKernel, SEED};
use crate::{Contest, MEMORY_BYTES, baseline, input, multiplier};
use bucket_runtime::*;
use std::rc::Rc;

/// The message lengths of the comparison.
pub const SIZES: [usize; 9] = [44, 64, 256, 1350, 1500, 4 << 10, 16 << 10, 1 << 20, MEMORY_BYTES];
/// The MACs that [`MacContest::fastest`] enters.
pub const FASTEST: [&str; 7] =
    ["Clnh128", "EncryptedClnh", "Wide60", "Wide120", "UMAC-32", "UMAC-64", "UMAC-128"];
/// The ceiling that the caches and the memory set.
pub const PLAIN_READ: &str = "plain read";
/// The ceiling that the carry-less multiplier sets.
pub const MULTIPLIER: &str = "carry-less multiplier alone";
/// The baseline of [`umac_prefixes`].
pub const WHOLE_TAG: &str = "all 16 bytes";
/// The other contenders of [`umac_prefixes`].
pub const TAG_PREFIXES: [&str; 3] = ["4 bytes", "8 bytes", "12 bytes"];
pub(crate) const UMAC_KEY: [u8; 16] = [7; 16];

/// A MAC's tag length, and what it promises for one forgery attempt on a 16 KiB message.
pub struct Claim {
    /// The contender.
    pub name: String,
    /// The length of its tag.
    pub tag_bytes: usize,
    /// Its bound.
    pub bound: String,
}

/// How our MACs are handed the message.
#[derive(Clone, Copy)]
pub enum Call {
    /// `tag`.
    Whole,
    /// A stream, in pieces of 4 KiB.
    InPieces,
    /// `tag_parts`, on a 12-byte header and the rest.
    Parts,
    /// `tag`, after copying those two parts into a buffer that is reused.
    Joined,
    /// `par_tag`.
    Threaded,
}

/// A contest of MACs on one message.
pub struct MacContest {
    /// The contenders.
    pub contest: Contest,
    /// Their claims.
    pub claims: Vec<Claim>,
    message: &'static [u8],
    call: Call,
}

impl MacContest {
    /// A contest with no contenders yet.
    pub fn new(bytes: usize, offset: usize) -> Self {
        let message = input(bytes, offset);
        Self { contest: Contest::new(bytes), claims: Vec::new(), message, call: Call::Whole }
    }

    /// Calls the MACs that are entered from now on in this way.
    pub fn calling(self, call: Call) -> Self {
        Self { call, ..self }
    }

    pub(crate) fn enter_claiming<R>(
        &mut self,
        name: &str,
        tag_bytes: usize,
        bound: impl ToString,
        run: impl FnMut(u64, &[u8]) -> R + 'static,
    ) {
        self.claims.push(Claim { name: name.into(), tag_bytes, bound: bound.to_string() });
        self.contest.enter(name, self.message, run);
    }

    fn enter<M: Authenticator + 'static>(
        &mut self,
        name: &str,
        mac: M,
        nonce: impl Fn(u64) -> M::Nonce + 'static,
    ) {
        let (tag_bytes, bound) = claim(&mac, &nonce(0));
        let mac = Box::new(mac);
        match self.call {
            Call::Whole => self.enter_claiming(name, tag_bytes, bound, move |counter, message| {
                mac.tag(&nonce(counter), message)
            }),
            Call::InPieces => {
                self.enter_claiming(name, tag_bytes, bound, move |counter, message| {
                    let mut stream = mac.stream(&nonce(counter));
                    message.chunks(4 << 10).for_each(|piece| stream.update(piece));
                    stream.finish()
                })
            }
            Call::Parts => self.enter_claiming(name, tag_bytes, bound, move |counter, message| {
                mac.tag_parts(&nonce(counter), &header_and_payload(message))
            }),
            Call::Joined => {
                let mut joined: Vec<u8> = Vec::new();
                self.enter_claiming(name, tag_bytes, bound, move |counter, message| {
                    joined.clear();
                    for part in header_and_payload(message) {
                        joined.extend_from_slice(part);
                    }
                    mac.tag(&nonce(counter), &joined)
                })
            }
            Call::Threaded => {
                self.enter_claiming(name, tag_bytes, bound, move |counter, message| {
                    mac.par_tag(&nonce(counter), message)
                })
            }
        }
    }

    /// Enters the [`FASTEST`], each followed by `suffix`.
    pub fn fastest(mut self, backend: Backend, suffix: &str) -> Self {
        macro_rules! enter {
            ($($name:literal: $mac:ident($key:ident)),*) => {$(
                let mac = $mac::new_with_backend(&$key, backend).expect("it is available");
                self.enter(&format!("{}{suffix}", $name), mac, Nonce::from);
            )*};
        }
        enter!("Clnh128": Clnh128(SEED));
        let mac = EncryptedClnh::new_with_backend(&SEED, backend).expect("it is available");
        self.enter(&format!("EncryptedClnh{suffix}"), mac, |_| ());
        enter!("Wide60": Wide60(SEED), "Wide120": Wide120(SEED));
        enter!("UMAC-32": Umac32(UMAC_KEY), "UMAC-64": Umac64(UMAC_KEY), "UMAC-128": Umac128(UMAC_KEY));
        self
    }

    /// Enters the bucket and cage MACs, `generated` and `table-driven`.
    pub fn linear(mut self) -> Self {
        let mismatch = "the kernels come from this key";
        self.enter(
            "BucketMac, generated",
            BucketMac::with_kernel(&SEED, BucketMacKernel::new()).expect(mismatch),
            Nonce::from,
        );
        self.enter("BucketMac, table-driven", BucketMac::new(&SEED), Nonce::from);
        self.enter(
            "CageMac, generated",
            CageMac::with_kernel(&SEED, CageMacKernel::new()).expect(mismatch),
            Nonce::from,
        );
        self.enter("CageMac, table-driven", CageMac::new(&SEED), Nonce::from);
        self
    }

    /// Enters the other named MACs that take any length.
    pub fn others(mut self) -> Self {
        macro_rules! enter {
            ($nonce:expr => $($mac:ident),*) => {$(self.enter(stringify!($mac), $mac::new(&SEED), $nonce);)*};
        }
        self.enter("UMAC-96", Umac96::new(&UMAC_KEY), Nonce::from);
        enter!(Nonce::from => Figure1, Std30, Std60, Mmx15, Mmx30, Mmx60, Mmh96, Square96);
        enter!(|_| () => EncryptedPoly);
        enter!(|counter| Salt::from(std::array::from_fn(|_| counter as u8)) => SaltedPoly, IndexedPoly, Mdr);
        self
    }

    /// Enters [`PLAIN_READ`] and, where it can be measured, [`MULTIPLIER`].
    pub fn ceilings(mut self) -> Self {
        self.enter_claiming(PLAIN_READ, 0, "", |_, message| baseline::read(message));
        if let Some(multiply) = multiplier::widest() {
            self.enter_claiming(MULTIPLIER, 0, "", move |_, message| multiply(message.len()));
        }
        self
    }
}

fn header_and_payload(message: &[u8]) -> [&[u8]; 2] {
    std::hint::black_box(message.split_at(message.len().min(12)).into())
}

/// The MAC at each length up to `longest`, as `NAME at LENGTH`. They share one key, as the messages
/// of one connection would.
pub fn every_length<M: Authenticator<Nonce = Nonce> + 'static>(
    name: &str,
    mac: M,
    longest: usize,
) -> Contest {
    let (mut contest, mac) = (Contest::new(0), Rc::new(mac));
    for length in 0..=longest {
        let mac = Rc::clone(&mac);
        contest.enter(format!("{name} at {length}"), input(length, 0), move |counter, message| {
            mac.tag(&Nonce::from(counter), message)
        });
    }
    contest
}

/// Verifying one `Umac128` tag in full, as [`WHOLE_TAG`], and by its [`TAG_PREFIXES`].
pub fn umac_prefixes(bytes: usize) -> Contest {
    let (mut contest, message) = (Contest::new(bytes), input(bytes, 0));
    let (mac, nonce) = (Rc::new(Umac128::new(&UMAC_KEY)), Nonce::from(1));
    let tag = mac.tag(&nonce, message);
    macro_rules! enter {
        ($name:expr, $($method:tt)*) => {{
            let mac = Rc::clone(&mac);
            contest.enter($name, message, move |_, message| {
                mac.$($method)*(&nonce, message, tag).expect("the tag is right");
            });
        }};
    }
    enter!(WHOLE_TAG, verify);
    enter!(TAG_PREFIXES[0], verify_prefix::<4>);
    enter!(TAG_PREFIXES[1], verify_prefix::<8>);
    enter!(TAG_PREFIXES[2], verify_prefix::<12>);
    contest
}

pub(crate) fn claim<M: Authenticator>(mac: &M, nonce: &M::Nonce) -> (usize, Probability) {
    (mac.tag(nonce, &[]).as_ref().len(), mac.bound(&Usage::new(16 << 10, 1, 1)).probability)
}

/// Keying each MAC, and dropping it.
pub fn key_setup() -> Contest {
    let mut contest = Contest::new(0);
    macro_rules! enter {
        ($($name:literal: $mac:ident),*) => {$(
            contest.enter($name, input($mac::KEY_BYTES, 0), |_, key| {
                std::hint::black_box(&$mac::new(key.try_into().expect("it is a key")));
            });
        )*};
    }
    enter!("Clnh128": Clnh128, "Wide60": Wide60, "Wide120": Wide120);
    enter!("UMAC-32": Umac32, "UMAC-64": Umac64, "UMAC-128": Umac128);
    enter!("BucketMac": BucketMac, "CageMac": CageMac);
    contest
}
