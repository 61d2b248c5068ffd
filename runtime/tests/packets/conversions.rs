//! Nonces, salts and tags to and from counters, arrays and hex.

use bucket_runtime::dynamic::AnyTag;
use bucket_runtime::macs::Salt;
use bucket_runtime::{Error, Nonce, Tag};
use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

const BYTES: &[u8] = b"\x00\x1f\xa0\xffabcdefghijklmnopqrstuvwxyz012";
const HEX: &str = "001fa0ff6162636465666768696a6b6c6d6e6f707172737475767778797a303132";

#[test]
fn only_a_nonce_of_eight_bytes_is_a_counter() {
    for counter in [0, 1, 0x0102_0304_0506_0708, u64::MAX] {
        assert_eq!(u64::try_from(Nonce::from(counter)), Ok(counter));
        assert_eq!(Nonce::from(counter.to_be_bytes()), Nonce::from(counter));
    }
    for length in (1..=16).filter(|&length| length != 8) {
        let error = u64::try_from(Nonce::new(&[0; 16][..length]).unwrap()).unwrap_err();
        assert!(matches!(error, Error::CounterLength { actual, .. } if actual == length));
    }
}

#[test]
fn an_array_gives_the_same_nonce_as_its_slice() {
    macro_rules! check {
        ($($length:literal)*) => {$(
            let array: [u8; $length] = *BYTES[1..].first_chunk().unwrap();
            assert_eq!(Ok(Nonce::from(array)), Nonce::new(&array));
        )*};
    }
    check!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
}

#[test]
fn hex_and_bytes_agree_at_every_length() {
    for length in 0..=33 {
        let (bytes, text) = (&BYTES[..length], &HEX[..2 * length]);
        let shown = |lengths: std::ops::RangeInclusive<usize>| {
            lengths.contains(&length).then(|| text.to_string())
        };
        for text in [text, &text.to_uppercase()] {
            assert_eq!(text.parse(), Nonce::new(bytes));
            assert_eq!(text.parse(), Salt::<4>::try_from(bytes));
            assert_eq!(text.parse(), AnyTag::try_from(bytes));
        }
        assert_eq!(Nonce::new(bytes).ok().map(|nonce| nonce.to_string()), shown(1..=16));
        assert_eq!(Salt::<4>::try_from(bytes).ok().map(|salt| salt.to_string()), shown(4..=4));
        assert_eq!(AnyTag::try_from(bytes).ok().map(|tag| tag.to_string()), shown(1..=32));
    }
}

#[test]
fn other_text_is_refused() {
    for text in ["1", "abc", "0x01", "+1", " 01", "01\n", "0g", "é"] {
        assert_eq!(text.parse::<Nonce>(), Err(Error::NonceNotHex), "{text}");
        assert_eq!(text.parse::<Salt<1>>(), Err(Error::NonceNotHex), "{text}");
        assert_eq!(text.parse::<AnyTag>(), Err(Error::TagNotHex), "{text}");
    }
}

#[test]
fn tags_hash_by_their_bytes() {
    let hasher = RandomState::new();
    let tags = [[1, 2], [1, 3], [2, 2], [1, 2]].map(Tag::from);
    assert_eq!(HashSet::from(tags).len(), 3);
    assert_eq!(HashSet::from(tags.map(|tag| hasher.hash_one(tag))).len(), 3);
    let tags = ["0102", "0103", "010200", "0102"].map(|text| text.parse::<AnyTag>().unwrap());
    assert_eq!(HashSet::from(tags).len(), 3);
    assert_eq!(HashSet::from(tags.map(|tag| hasher.hash_one(tag))).len(), 3);
}
