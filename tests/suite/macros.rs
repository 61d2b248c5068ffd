//! Macro-made hashes against the reference model.

use crate::hashes::{check, on_every_back_end};
use crate::{KEY, model};
use bucket_macros::{family, kernel};
use bucket_reference::stream::test_data;
use bucket_runtime::BlockHash;

macro_rules! assert_matches_model {
    ($hash:expr, $seed:expr) => {{
        let hash = $hash;
        let hashes = on_every_back_end(|backend| {
            Box::new(Clone::clone(&hash).with_backend(backend).unwrap())
        });
        check(&hashes, &model(hash.family()).expand($seed), &test_data(9, 17 * hash.input_bytes()));
    }};
}

#[test]
fn kernel_bakes_in_the_key_file() {
    kernel! { struct Cage = cage(word_bits = 256, degree = 5), key_file = "keys/test.key", schedule = sweep }
    kernel! { struct Bucket = Bucket(WORDS = 100, buckets = 40,), key_file = "keys/test.key", }
    kernel! { struct Nh = nh(word_bits = 16, words = 128, signed = true), key_file = "keys/test.key" }
    kernel! { struct Grid = grid(side = 25), key_file = "keys/test.key" }
    assert_matches_model!(Grid::new(), &KEY);
    assert_matches_model!(Cage::new(), &KEY);
    assert_matches_model!(Bucket::new(), &KEY);
    assert_matches_model!(Nh::default(), &KEY);
    assert_eq!((Cage::INPUT_BYTES, Cage::OUTPUT_BYTES), (105 * 32, 42 * 32));
    assert_eq!(Cage::LOG2_EPSILON, Cage::new().bound().epsilon.log2());
}

#[test]
fn kernel_takes_expanded_key_material() {
    kernel! { struct Nh = nh(words = 8), expanded_key_file = "keys/test.key" }
    check(
        &on_every_back_end(|backend| Box::new(Nh::new().with_backend(backend).unwrap())),
        &KEY,
        &test_data(1, 96),
    );
}

#[test]
fn family_takes_any_seed() {
    family! { struct Cage = cage(degree = 6) }
    family! { struct Bucket = bucket(word_bits = 128, words = 50, buckets = 32) }
    family! { struct Grid = grid(side = 25) }
    family! { struct Mmh = mmh }
    family! { struct Square = square(variant = e, elements = 5), portable = true }
    for seed in [[0; 32], KEY, [0xff; 32]] {
        assert_matches_model!(Cage::new(&seed), &seed);
        assert_matches_model!(Bucket::new(&seed), &seed);
        assert_matches_model!(Grid::new(&seed), &seed);
        assert_matches_model!(Mmh::new(&seed), &seed);
        assert_matches_model!(Square::new(&seed), &seed);
    }
    assert_eq!(Cage::self_test().and(Bucket::self_test()).and(Square::self_test()), Ok(()));
    assert!(
        Cage::from_key_material(&[0; 370]).is_err() && Mmh::from_key_material(&[0; 3]).is_err()
    );
}

#[test]
fn the_macros_work_inside_other_macros() {
    macro_rules! declare {
        ($name:ident, $words:expr) => {
            family! { struct $name = nh(words = $words) }
        };
    }
    declare!(Short, 6);
    assert_matches_model!(Short::new(&KEY), &KEY);
    assert_eq!(Short::INPUT_BYTES, 24);
}
