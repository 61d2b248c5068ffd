//! The MACs' forgery bounds, against figures worked out from the papers.

use bucket_runtime::*;

/// No bound depends on the key.
const KEY: [u8; 32] = [7; 32];

#[test]
fn one_attempt_has_the_documented_bound() {
    let usage = &Usage::new(1500, 1, 1);
    macro_rules! assert_bounds {
        ($($mac:ident: $bound:literal $evidence:ident),*) => {$(
            let bound = $mac::new(&[0; $mac::KEY_BYTES]).bound(usage);
            assert_eq!((&*bound.probability.to_string(), bound.evidence), ($bound, Evidence::$evidence), stringify!($mac));
        )*};
    }
    // The hash's bound plus guessing the tag: 2^-60 + 2^-64, and so on.
    assert_bounds!(Wide60: "2^-59.91" Argued, Wide120: "2^-119.67" Argued);
    assert_bounds!(Umac32: "2^-29.99" Stated, Umac64: "2^-59.99" Stated, Umac96: "2^-89.99" Stated, Umac128: "2^-119.99" Stated);
    assert_bounds!(BucketMac: "2^-31.09" Argued, CageMac: "2^-32.70" Argued, ToyMac: "2^-31.09" Argued);
    assert_bounds!(Figure1: "2^-31.99" Published, Std30: "2^-29.99" Published, Std60: "2^-59.99" Argued);
    assert_bounds!(Mmx15: "2^-14.99" Argued, Mmx30: "2^-29.99" Argued, Mmx60: "2^-59.99" Argued);
    // Trees of height 2.
    assert_bounds!(Mmh96: "2^-85.49" Argued, Square96: "2^-93.41" Argued);
}

#[test]
fn the_salted_example_is_reproduced() {
    let usage = &Usage::new(128 << 20, 1 << 40, 1 << 40);
    let bits = |bound: ForgeryBound| (-bound.probability.log2()).round();
    assert_eq!(bits(EncryptedPoly::new(&KEY).bound(usage)), 25.0);
    assert_eq!(bits(SaltedPoly::new(&KEY).bound(usage)), 48.0);
    assert_eq!(bits(IndexedPoly::new(&KEY).bound(usage)), 48.0);
    assert_eq!(bits(__generator::short_salt_bound(usage)), 47.0);
}

#[test]
fn bounds_grow_with_use_and_never_overflow() {
    macro_rules! check {
        ($($mac:ident),*) => {$(
            let mac = $mac::new(&[0; $mac::KEY_BYTES]);
            let log2 = |bytes, tags, attempts| mac.bound(&Usage::new(bytes, tags, attempts)).probability.log2();
            let least = log2(0, 1, 1);
            assert!(least.is_finite() && least <= log2(1 << 20, 1, 1) && log2(1 << 20, 1, 1) <= log2(u64::MAX, 1, 1));
            assert!(least < log2(0, 1 << 62, 1) && least < log2(0, 1, 1 << 10), stringify!($mac));
            assert_eq!(log2(u64::MAX, u64::MAX, u64::MAX), 0.0, stringify!($mac));
        )*};
    }
    check!(
        Wide60,
        Wide120,
        Umac64,
        BucketMac,
        Mmx60,
        Mmh96,
        EncryptedClnh,
        EncryptedPoly,
        SaltedPoly,
        IndexedPoly,
        Mdr
    );
}
