//! Other people's MACs, each keyed once and called in its fastest way.

mod answers;
mod foreign;

pub use answers::check;

use crate::macs::{MacContest, UMAC_KEY as KEY, claim};
use crate::{Contest, input};
use aegis::{aegis128l::Aegis128LMac, aegis128x2::Aegis128X2Mac, aegis128x4::Aegis128X4Mac};
use aws_lc_rs::{aead, hmac};
use bucket_runtime::{Nonce, Umac32, Umac64, Umac128};
use poly1305::Poly1305;
use polyval::Polyval;
use polyval::universal_hash::{KeyInit, UniversalHash};
use polyxor::PolyXor128;
use std::hint::black_box;

/// AEGIS's MAC may keep its nonce, and so start each message from a saved state.
pub const AEGIS: [&str; 3] = ["AEGIS-128L", "AEGIS-128X2", "AEGIS-128X4"];
/// The same with a fresh nonce, as our MACs need.
pub const AEGIS_FRESH: [&str; 3] =
    ["AEGIS-128L, fresh nonce", "AEGIS-128X2, fresh nonce", "AEGIS-128X4, fresh nonce"];
/// aws-lc's, and both ways of calling libipsec-mb's.
pub const GMAC: [&str; 3] = ["GMAC, aws-lc", "GMAC, ipsec-mb", "GMAC, ipsec-mb's GCM"];
/// The `hiae` crate's, compiled for this CPU.
pub const HIAE: &str = "HiAE";
/// OpenSSL's takes a key for each message, and RustCrypto's keeps one.
pub const POLY1305: [&str; 2] = ["Poly1305, OpenSSL", "Poly1305, RustCrypto"];
/// The `polyxor` crate's, which is built on carry-less multiplication as `Clnh128` is.
pub const POLYXOR: &str = "PolyXOR128";
/// Crypto++'s.
pub const VMAC: [&str; 2] = ["VMAC-64", "VMAC-128"];
/// GNU Nettle's.
pub const NETTLE: [&str; 3] = ["Nettle UMAC-32", "Nettle UMAC-64", "Nettle UMAC-128"];
/// MACs from hash functions.
pub const HASH_BASED: [&str; 2] = ["HMAC-SHA256", "keyed BLAKE3"];
/// The only peer that is no MAC.
pub const POLYVAL: &str = "POLYVAL, hash only";

const CIPHER_ONLY: &str = "rests on the cipher";

/// Every peer that is a MAC.
pub fn macs() -> Vec<&'static str> {
    [&AEGIS[..], &AEGIS_FRESH, &GMAC, &[HIAE, POLYXOR], &POLY1305, &VMAC, &NETTLE, &HASH_BASED]
        .concat()
}

/// `counter`, as a nonce or a one-time key of any length from 8 bytes on.
fn widen<const N: usize>(counter: u64) -> [u8; N] {
    let mut bytes = [7; N];
    bytes[..8].copy_from_slice(&counter.to_le_bytes());
    bytes
}

fn aws_gmac_key(key: &[u8]) -> aead::LessSafeKey {
    aead::LessSafeKey::new(aead::UnboundKey::new(&aead::AES_128_GCM, key).expect("it is 16 bytes"))
}

#[inline]
fn aws_gmac_tag(key: &aead::LessSafeKey, nonce: [u8; 12], message: &[u8]) -> aead::Tag {
    let nonce = aead::Nonce::assume_unique_for_key(nonce);
    key.seal_in_place_separate_tag(nonce, aead::Aad::from(message), &mut []).expect("it seals")
}

/// Runs `$body` for each AEGIS, with its type as `$mac` and its place in the names as `$index`.
macro_rules! each_aegis {
    (|$mac:ident, $index:ident| $body:block) => {
        each_aegis!($mac, $index, $body, 0: Aegis128LMac, 1: Aegis128X2Mac, 2: Aegis128X4Mac)
    };
    ($mac:ident, $index:ident, $body:block, $($place:literal: $type:ident),*) => {{$({
        type $mac = $type<16>;
        let $index = $place;
        $body
    })*}};
}

impl MacContest {
    /// Enters [`NETTLE`]. They step their own nonce, which lets them reuse pad blocks.
    pub fn nettle(mut self) -> Self {
        macro_rules! enter {
            ($($index:literal: $mac:ident),*) => {$(
                let (tag_bytes, bound) = claim(&$mac::new(&KEY), &Nonce::from(0));
                let mut mac = crate::nettle::$mac::new(&KEY);
                mac.set_nonce(&[0; 8]);
                self.enter_claiming(NETTLE[$index], tag_bytes, bound, move |_, message| mac.tag(message));
            )*};
        }
        enter!(0: Umac32, 1: Umac64, 2: Umac128);
        self
    }

    /// Enters [`AEGIS`].
    pub fn aegis(mut self) -> Self {
        each_aegis!(|Mac, index| {
            let mut mac = Mac::new(&KEY);
            self.enter_claiming(AEGIS[index], 16, CIPHER_ONLY, move |_, message| {
                mac.update(message);
                mac.finalize_and_reset()
            });
        });
        self
    }

    /// Enters every peer.
    pub fn peers(self) -> Self {
        self.aegis().with_nonces_in_their_state().polynomial().nh_based().hash_based()
    }

    fn with_nonces_in_their_state(mut self) -> Self {
        each_aegis!(|Mac, index| {
            self.enter_claiming(AEGIS_FRESH[index], 16, CIPHER_ONLY, |counter, message| {
                let mut mac = Mac::new_with_nonce(&KEY, &widen(counter));
                mac.update(message);
                mac.finalize()
            });
        });
        self.enter_claiming(HIAE, 16, CIPHER_ONLY, |counter, message| {
            foreign::hiae(&[7; 32], &widen(counter), message)
        });
        self
    }

    /// Their bounds are the usual ones for 1024 blocks.
    fn polynomial(mut self) -> Self {
        let key = aws_gmac_key(&KEY);
        self.enter_claiming(GMAC[0], 16, "2^-117.99", move |counter, message| {
            aws_gmac_tag(&key, widen(counter), message)
        });
        let [mut gmac, mut gcm] = [(); 2].map(|()| foreign::Gmac::new(&KEY));
        self.enter_claiming(GMAC[1], 16, "2^-117.99", move |counter, message| {
            gmac.tag(&widen(counter), message)
        });
        self.enter_claiming(GMAC[2], 16, "2^-117.99", move |counter, message| {
            gcm.tag_by_gcm(&widen(counter), message)
        });
        let mut openssl = foreign::Poly1305::new();
        self.enter_claiming(POLY1305[0], 16, "2^-93", move |counter, message| {
            openssl.tag(&widen(counter), message)
        });
        let poly1305 = Poly1305::new(&[7; 32].into());
        self.enter_claiming(POLY1305[1], 16, "2^-93", move |_, message| {
            poly1305.clone().compute_unpadded(message)
        });
        // Reusing one hasher is its fastest form. It borrows the key, which is therefore leaked.
        let mut hasher =
            Box::leak(Box::new(PolyXor128::from_key(u128::from_le_bytes(KEY)))).hasher();
        self.enter_claiming(POLYXOR, 16, "see its docs", move |counter, message| {
            hasher.reset();
            hasher.update(message);
            hasher.finalize_mac(counter.into())
        });
        let mut polyval = Polyval::new(&KEY.into());
        self.enter_claiming(POLYVAL, 16, "2^-118", move |_, message| {
            polyval.update_padded(message);
            polyval.finalize_reset()
        });
        self
    }

    fn nh_based(mut self) -> Self {
        // Pairs of these share a pad block in VMAC-64. foreign.cpp explains the last byte.
        let nonce =
            |counter: u64| (counter >> 1 << 8 | u64::from(b'h') | counter & 1).to_be_bytes();
        const PROVED: &str = "see its draft";
        let (mut short, mut long) = (foreign::Vmac::<8>::new(&KEY), foreign::Vmac::<16>::new(&KEY));
        self.enter_claiming(VMAC[0], 8, PROVED, move |counter, message| {
            short.tag(&nonce(counter), message)
        });
        self.enter_claiming(VMAC[1], 16, PROVED, move |counter, message| {
            long.tag(&nonce(counter), message)
        });
        self.nettle()
    }

    fn hash_based(mut self) -> Self {
        let key = hmac::Key::new(hmac::HMAC_SHA256, &[7; 32]);
        self.enter_claiming(HASH_BASED[0], 32, CIPHER_ONLY, move |_, message| {
            hmac::sign(&key, message)
        });
        self.enter_claiming(HASH_BASED[1], 32, CIPHER_ONLY, |_, message| {
            blake3::keyed_hash(&[7; 32], message)
        });
        self
    }
}

/// Adds the peers that have a key set-up to [`key_setup`](crate::macs::key_setup).
pub fn with_key_setup(mut contest: Contest) -> Contest {
    let key = input(16, 0);
    let as_key = |key: &[u8]| -> [u8; 16] { key.try_into().expect("it is 16 bytes") };
    macro_rules! rekey {
        ($($name:expr => $mac:ty),*) => {$(
            let mut mac = <$mac>::new(&KEY);
            contest.enter($name, key, move |_, key| mac.set_key(&as_key(key)));
        )*};
    }
    each_aegis!(|Mac, index| {
        contest.enter(AEGIS[index], key, move |_, key| {
            black_box(&Mac::new(&as_key(key)));
        });
    });
    contest.enter(GMAC[0], key, |_, key| aws_gmac_key(key));
    rekey!(GMAC[1] => foreign::Gmac, VMAC[0] => foreign::Vmac<8>, VMAC[1] => foreign::Vmac<16>);
    rekey!(NETTLE[0] => crate::nettle::Umac32, NETTLE[1] => crate::nettle::Umac64);
    rekey!(NETTLE[2] => crate::nettle::Umac128);
    contest.enter(HASH_BASED[0], key, |_, key| hmac::Key::new(hmac::HMAC_SHA256, key));
    contest.enter(POLY1305[1], input(32, 0), |_, key| Poly1305::new_from_slice(key));
    contest.enter(POLYXOR, key, move |_, key| {
        black_box(&PolyXor128::from_key(u128::from_le_bytes(as_key(key))));
    });
    contest.enter(POLYVAL, key, |_, key| Polyval::new_from_slice(key));
    contest
}
