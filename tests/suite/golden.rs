//! The formats, pinned. A failure here breaks what users have stored: mend the code, not the files.

use crate::macs::MACS;
use crate::{KEY, family, model};
use bucket_reference::stream::test_data;
use bucket_runtime::{BlockHash, TableHash};
use sha2::{Digest, Sha256};

pub(crate) fn rows(table: &str) -> Vec<Vec<&str>> {
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
        .collect()
}

/// Byte i is i modulo 251.
pub(crate) fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}

#[test]
fn seeds_expand_to_the_same_functions() {
    let tables = [include_str!("../vectors/hashes.tsv"), include_str!("../vectors/grid.tsv")];
    let rows = tables.map(rows).concat();
    assert_eq!(rows.len(), 24 + 8);
    for row in rows {
        let (hash, model) = (TableHash::new(&family(row[0]), &KEY), model(&family(row[0])));
        let (block, mut result) = (counting(hash.input_bytes()), vec![0; hash.output_bytes()]);
        hash.hash(&block, &mut result).unwrap();
        let key = model.expand(&KEY);
        for (key, result) in [(hash.key_material(), result), (&key, model.hash(&key, &block))] {
            let digests = [key, &result].map(|bytes| hex::encode(Sha256::digest(bytes)));
            assert_eq!(
                [hex::encode(&key[..8]), digests[0].clone(), digests[1].clone()],
                row[1..],
                "{}",
                row[0]
            );
        }
    }
}

/// The name, message length, nonce and tag of each stored tag.
pub(crate) fn mac_rows() -> Vec<Vec<&'static str>> {
    let files =
        [include_str!("../vectors/macs.tsv"), include_str!("../vectors/encrypted-clnh.tsv")];
    files.map(rows).concat()
}

#[test]
fn macs_give_the_same_tags() {
    let rows = mac_rows();
    for entry in MACS {
        let key = &KEY[..entry.key_bytes];
        let tagger = (entry.make)(key, bucket_runtime::Backend::detect());
        let rows: Vec<_> = rows.iter().filter(|row| row[0] == entry.name).collect();
        assert!(rows.len() >= 4, "{}", entry.name);
        for row in rows {
            let (message, nonce) =
                (counting(row[1].parse().unwrap()), hex::decode(row[2]).unwrap());
            assert_eq!(hex::encode(tagger(&nonce, &message, &[])), row[3], "{row:?}");
            assert_eq!(
                hex::encode(bucket_reference::macs::tag(entry.name, key, &nonce, &message)),
                row[3]
            );
        }
    }
}

/// Programs without an allocator spell these sizes out.
#[test]
fn tables_never_need_more_storage() {
    let sizes = ["bucket", "cage", "nh", "nh(passes = 4, stride = 4)", "mmh", "square", "clnh"]
        .map(|notation| family(notation).table_bytes());
    assert!(family("grid").table_bytes() <= 17_918);
    let promised = [19_272, 10_220, 8192, 20_608, 128, 320, 8320];
    assert!(sizes.iter().zip(promised).all(|(&size, promised)| size <= promised), "{sizes:?}");
}

/// Kernels as the first format's generator wrote them. They are never regenerated.
mod stored {
    include!("../stored/cage.rs");
    include!("../stored/nh.rs");
    include!("../stored/bucket.rs");
}

#[test]
fn stored_kernels_still_compile_and_mean_the_same() {
    fn check(hash: impl BlockHash, notation: &str) {
        let (block, mut result) = (test_data(1, hash.input_bytes()), vec![0; hash.output_bytes()]);
        hash.hash(&block, &mut result).unwrap();
        assert_eq!(*hash.family(), family(notation));
        assert_eq!(result, model(hash.family()).keyed(&KEY)(&block));
        let mut from_memory = vec![0; result.len()];
        hash.hash_blocks_from_memory(&block, &mut from_memory).unwrap();
        assert_eq!(from_memory, result);
    }
    check(stored::Cage::new(), "cage(word_bits = 128, degree = 4)");
    check(stored::Nh::new(&KEY), "nh(words = 16, passes = 2)");
    check(stored::Bucket::new(&KEY), "bucket");
}
