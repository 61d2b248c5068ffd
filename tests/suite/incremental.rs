//! Appending and substituting, against hashing the whole message afresh.

use crate::{KEY, assert_refused, family, model};
use bucket_reference::stream::{Stream, test_data};
use bucket_runtime::{BlockHash, Incremental, TableHash};

#[test]
fn any_series_of_edits_gives_the_hash_of_the_message() {
    for notation in [
        "bucket(words = 30, buckets = 32)",
        "cage(degree = 4)",
        "grid(side = 25)",
        "bucket(word_bits = 512, words = 5)",
    ] {
        let hash = TableHash::new(&family(notation), &KEY);
        let (plain, block) = (model(hash.family()).keyed(&KEY), hash.input_bytes());
        let (mut incremental, mut message) = (Incremental::new(&hash).unwrap(), Vec::new());
        let mut random = Stream::new(&KEY, &[]);
        assert!(incremental.is_empty() && incremental.digest().is_empty());
        for round in 0..60 {
            let length = [0, 1, block, random.below(7), random.below(3 * block)][random.below(5)];
            let mut data = test_data(round, length);
            if round % 2 == 0 {
                incremental.append(&data);
                message.extend(data);
            } else {
                data.truncate(message.len());
                let offset = random.below(message.len() - data.len() + 1);
                let old = &mut message[offset..][..data.len()];
                incremental.substitute(offset, old, &data).unwrap();
                old.copy_from_slice(&data);
            }
            assert_eq!(incremental.len(), message.len());
            assert_eq!(
                incremental.digest(),
                message.chunks(block).flat_map(&plain).collect::<Vec<u8>>()
            );
        }
    }
}

#[test]
fn bad_edits_are_refused_and_change_nothing() {
    let hash = TableHash::new(&family("cage"), &KEY);
    let mut incremental = Incremental::new(&hash).unwrap();
    incremental.append(b"message");
    let before = incremental.digest().to_vec();
    assert_refused(incremental.substitute(0, b"m", b"xy"), "equally long");
    assert_refused(incremental.substitute(6, b"e\0", b"xy"), "append instead");
    assert!(incremental.substitute(usize::MAX, b"e", b"x").is_err());
    assert_eq!(incremental.digest(), before);
    assert!(Incremental::new(&TableHash::new(&family("nh"), &KEY)).is_err());
}
