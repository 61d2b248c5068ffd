//! The files that pin the formats.

use crate::say;
use bucket_runtime::{AnyMac, Backend, BlockHash, MacInfo, MessageHasher, TableHash};
use sha2::{Digest, Sha256};

fn rows(table: &str) -> Vec<Vec<&str>> {
    let lines = table.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split('\t').collect()).collect()
}

/// Byte i is i modulo 251. Keys start so too.
fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}

/// The family's result on each back end, for `length` bytes or a whole block.
fn results(notation: &str, length: Option<usize>) -> impl Iterator<Item = Vec<u8>> {
    let hash = TableHash::new(&notation.parse().unwrap(), &counting(32).try_into().unwrap());
    Backend::available().map(move |backend| {
        let hash = hash.clone().with_backend(backend).unwrap();
        let mut result = vec![0; hash.output_bytes()];
        hash.hash_padded(&counting(length.unwrap_or(hash.input_bytes())), &mut result).unwrap();
        result
    })
}

fn assert_tag(name: &str, key: &[u8], nonce: &str, message: &[u8], expected: &str) {
    let tag = AnyMac::new(name, key).unwrap().tag(&hex::decode(nonce).unwrap(), message).unwrap();
    assert_eq!(hex::encode(tag), expected, "{name}, {} bytes", message.len());
}

#[test]
fn seeds_expand_to_the_same_functions() {
    let tables = [include_str!("../vectors/hashes.tsv"), include_str!("../vectors/grid.tsv")];
    let rows = tables.map(rows).concat();
    for row in &rows {
        for result in results(row[0], None) {
            assert_eq!(hex::encode(Sha256::digest(result)), row[3], "{}", row[0]);
        }
    }
    say(&format!("{} golden hashes", rows.len()));
}

#[test]
fn macs_give_the_same_tags() {
    let tables =
        [include_str!("../vectors/macs.tsv"), include_str!("../vectors/encrypted-clnh.tsv")];
    let rows = tables.map(rows).concat();
    for row in &rows {
        let key = counting(MacInfo::find(row[0]).unwrap().key_bytes);
        assert_tag(row[0], &key, row[2], &counting(row[1].parse().unwrap()), row[3]);
    }
    say(&format!("{} golden tags", rows.len()));
}

#[test]
fn carry_less_nh_gives_the_same_results_and_tags() {
    let hashes = rows(include_str!("../vectors/clnh.tsv"));
    for row in &hashes {
        for result in results(row[0], Some(row[1].parse().unwrap())) {
            assert_eq!(hex::encode(result), row[2], "{row:?}");
        }
    }
    let tags = rows(include_str!("../vectors/clnh128.tsv"));
    for row in &tags {
        assert_tag("clnh128", &counting(32), row[1], &counting(row[0].parse().unwrap()), row[2]);
    }
    say(&format!("{} golden carry-less hashes and tags", hashes.len() + tags.len()));
}

#[test]
fn rfc_4418_vectors() {
    let rows = rows(include_str!("../vectors/umac-rfc4418.tsv"));
    for row in &rows[1..] {
        let [key, pattern] = [0, 2].map(|column| hex::decode(row[column]).unwrap());
        let message = pattern.repeat(row[3].parse().unwrap());
        for (name, expected) in rows[0].iter().zip(row).skip(4) {
            assert_tag(name, &key, row[1], &message, expected);
        }
    }
    say(&format!("{} vectors of RFC 4418", rows.len() - 1));
}

#[test]
fn whole_messages_have_the_same_digests() {
    let (rows, key) =
        (rows(include_str!("../vectors/messages.tsv")), counting(32).try_into().unwrap());
    for row in &rows {
        let hasher = MessageHasher::new(TableHash::new(&row[0].parse().unwrap(), &key), &key);
        assert_eq!(hasher.hash(&counting(row[1].parse().unwrap())).to_string(), row[2], "{row:?}");
    }
    say(&format!("{} golden digests", rows.len()));
}
