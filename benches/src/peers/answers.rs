//! A peer that was called wrongly could be fast or slow for no reason, so each is checked first.

use super::{aws_gmac_key, aws_gmac_tag, foreign};
use crate::input;
use aegis::{aegis128l::Aegis128LMac, aegis128x2::Aegis128X2Mac, aegis128x4::Aegis128X4Mac};
use bucket_runtime::{Nonce, Umac32, Umac64, Umac128};
use poly1305::universal_hash::KeyInit;

fn hex<const N: usize>(text: &str) -> [u8; N] {
    assert_eq!(text.len(), 2 * N);
    std::array::from_fn(|at| u8::from_str_radix(&text[2 * at..][..2], 16).expect("it is hex"))
}

/// Checks the peers against their published vectors, or against a second implementation.
///
/// # Panics
/// If one disagrees.
pub fn check() {
    published_vectors();
    for length in [0, 44, 1500, 70_001] {
        second_implementations(input(length, 0));
    }
}

fn published_vectors() {
    // From draft-irtf-cfrg-aegis-aead.
    let (key, nonce) =
        (hex("10010000000000000000000000000000"), hex("10000200000000000000000000000000"));
    let message: Vec<u8> = (0..35).collect();
    macro_rules! aegis {
        ($($mac:ident: $tag:literal),*) => {$(
            let mut mac = $mac::<16>::new_with_nonce(&key, &nonce);
            for _ in 0..2 {
                mac.update(&message);
                assert_eq!(mac.finalize_and_reset(), hex($tag), stringify!($mac));
            }
        )*};
    }
    aegis!(
        Aegis128LMac: "d3f09b2842ad301687d6902c921d7818",
        Aegis128X2Mac: "6873ee34e6b5c59143b6d35c5e4f2c6e",
        Aegis128X4Mac: "c45a98fd9ab8956ce616eb008cfe4e53"
    );

    // From draft-krovetz-vmac-01.
    let (key, nonce, message) = (b"abcdefghijklmnop", b"bcdefghi", b"abc".repeat(100));
    assert_eq!(foreign::Vmac::<8>::new(key).tag(nonce, &message), hex("4492df6c5cac1bbe"));
    assert_eq!(
        foreign::Vmac::<16>::new(key).tag(nonce, &message),
        hex("66438817154850c61d8a412164803bcb")
    );

    // The third vector of draft-pham-cfrg-hiae, as the crate's tests have it.
    let tag = foreign::hiae(
        &hex("9f3e7d5c4b8a2f1e9d8c7b6a5f4e3d2c1b0a9f8e7d6c5b4a3f2e1d0c9b8a7f6e"),
        &hex("3d8c7f2a5b9e4c1f8a6d3b7e5c2f9a4d"),
        &hex::<32>("394a5b6c7d8e9fb0c1d2e3f405162738495a6b7c8d9eafc0d1e2f30415263748"),
    );
    assert_eq!(tag, hex("7e19c04f68f5af633bf67529cfb5e5f4"));
}

fn second_implementations(message: &[u8]) {
    let key = b"a key for Poly1305, of 32 bytes.";
    let expected = poly1305::Poly1305::new(key.into()).compute_unpadded(message);
    assert_eq!(foreign::Poly1305::new().tag(key, message), *expected, "Poly1305");

    let (key, nonce) = (b"abcdefghijklmnop", b"twelve bytes");
    let expected = aws_gmac_tag(&aws_gmac_key(key), *nonce, message);
    let mut gmac = foreign::Gmac::new(key);
    assert_eq!(gmac.tag(nonce, message), expected.as_ref(), "GMAC");
    assert_eq!(gmac.tag_by_gcm(nonce, message), expected.as_ref(), "GMAC by GCM");

    macro_rules! umac {
        ($($mac:ident),*) => {$(
            let mut nettle = crate::nettle::$mac::new(key);
            nettle.set_nonce(&[0; 8]);
            for counter in 0..3 {
                assert_eq!(nettle.tag(message), $mac::new(key).tag(&Nonce::from(counter), message).as_ref());
            }
        )*};
    }
    umac!(Umac32, Umac64, Umac128);
}
