//! `family!` types whose tables are a large part of a thread's stack, or larger than it.

use crate::KEY;
use bucket_macros::family;
use bucket_reference::stream::test_data;
use bucket_runtime::{Backend, BlockHash, TableHash};

/// A stack that is too small aborts the process.
fn on_a_stack_of(kib: usize, work: fn()) {
    std::thread::Builder::new().stack_size(kib << 10).spawn(work).unwrap().join().unwrap();
}

fn assert_matches_the_table(hash: impl BlockHash) {
    let input = test_data(1, hash.input_bytes());
    let [mut actual, mut expected] = [(); 2].map(|()| vec![0; hash.output_bytes()]);
    hash.hash(&input, &mut actual).unwrap();
    TableHash::new(hash.family(), &KEY).hash(&input, &mut expected).unwrap();
    assert!(actual == expected, "{}", hash.family());
}

#[test]
fn ten_times_the_default_size_fits_a_2_mib_stack() {
    macro_rules! check {
        ($($notation:tt)*) => {{
            family! { struct Large = $($notation)* }
            on_a_stack_of(2048, || assert_matches_the_table(&Large::new(&KEY)));
            on_a_stack_of(2048, || assert_matches_the_table(&Large::new(&KEY).clone()));
            on_a_stack_of(2048, || {
                let hash = Large::new(&KEY).with_backend(Backend::Portable).unwrap();
                assert_eq!(hash.backend(), Backend::Portable);
                assert_matches_the_table(&hash);
            });
            on_a_stack_of(2048, || {
                let table = TableHash::new(Large::boxed(&KEY).family(), &KEY);
                assert_matches_the_table(&Large::from_key_material(table.key_material()).unwrap());
            });
        }};
    }
    check!(bucket(words = 10240));
    check!(cage(degree = 14));
    check!(grid(side = 99));
    check!(nh(words = 10240));
    check!(clnh(words = 10240));
    check!(mmh(words = 320));
    check!(square(elements = 220));
}

#[test]
fn boxed_and_the_self_test_need_little_stack_at_any_size() {
    family! { struct Bucket = bucket(words = 32768, buckets = 2048) }
    family! { struct Nh = nh(word_bits = 64, words = 32768, passes = 9, shift = 32768), portable = true }
    assert!(size_of::<Bucket>() > 512 << 10 && size_of::<Nh>() > 2 << 20);
    on_a_stack_of(256, || {
        assert_matches_the_table(&*Bucket::boxed(&KEY));
        assert_matches_the_table(&*Nh::boxed(&KEY));
        assert_eq!(Bucket::self_test().and(Nh::self_test()), Ok(()));
    });
}

#[test]
fn the_self_test_runs_in_the_callers_memory() {
    family! { struct Small = mmh }
    let mut scratch = vec![0xff; Small::SELF_TEST_BYTES];
    assert_eq!(Small::self_test_in(&mut scratch), Ok(()));
    let error = Small::self_test_in(&mut scratch[1..]).unwrap_err();
    assert!(error.to_string().contains("SELF_TEST_BYTES"));
}
