//! Key files as people save them.

use base64ct::{Base64, Encoding};
use bucket_codegen::{Kernel, decode_key, read_key_file};
use bucket_reference::stream::test_data;

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.into_bytes());
    }
    files
}

#[test]
fn every_spelling_gives_the_same_key() {
    for key in (0..40).map(|seed| test_data(seed, [16, 32, 100][seed as usize % 3])) {
        let (digits, base64) = (hex::encode(&key), Base64::encode_string(&key));
        let bytes: Vec<String> = key.iter().map(|byte| format!("{byte:02x}")).collect();
        let spellings = [
            digits.clone(),
            digits.to_uppercase(),
            format!("0x{digits}"),
            format!("0X{}", bytes.join(", 0x")),
            bytes.join(":"),
            bytes.join(" "),
            format!("{}\r\n{}", &digits[..20], &digits[20..]),
            format!("{}\n{}", &base64[..12], &base64[12..]),
            base64,
        ];
        for spelling in spellings {
            for text in ["{}", "{}\n", "{}\r\n", "\r\n\n  {}\t\n\n"]
                .map(|form| form.replace("{}", &spelling))
            {
                for file in encodings(&text) {
                    assert_eq!(*decode_key(&file, key.len()).unwrap(), key, "{text:?}");
                }
            }
        }
    }
}

#[test]
fn raw_keys_are_read_whatever_they_start_and_end_with() {
    for seed in 0..2000 {
        let mut key = test_data(seed, 16 << (seed % 2));
        match seed % 7 {
            0 => key[..2].copy_from_slice(b"\xff\xfe"),
            1 => key[..3].copy_from_slice(b"\xef\xbb\xbf"),
            2 => *key.last_mut().unwrap() = b'\n',
            _ => {}
        }
        assert_eq!(*decode_key(&key, key.len()).unwrap(), key);
    }
    assert_eq!(*decode_key(b"abcdefghijklmnop\n", 16).unwrap(), *b"abcdefghijklmnop");
    assert_eq!(*decode_key(&[0; 32], 32).unwrap(), [0; 32]);
}

#[test]
fn a_bad_key_gives_the_cause_and_the_place_but_not_the_key() {
    let digits = hex::encode(test_data(1, 32));
    let base64 = Base64::encode_string(&test_data(1, 32));
    for (text, cause) in [
        (String::new(), "no key"),
        (" \r\n".into(), "no key"),
        // Valid hex is hex, though these are exactly 32 bytes.
        (digits[..32].into(), "32 hex digits, but the key must be 32 bytes (64 hex digits)"),
        (digits[..63].into(), "63 hex digits"),
        (format!("{digits}00"), "66 hex digits"),
        (format!("\n{}\n{}g{}", &digits[..32], &digits[32..40], &digits[41..]), "line 3, column 9"),
        (format!("{}O{}", &digits[..9], &digits[10..32]), "line 1, column 10"),
        (Base64::encode_string(&test_data(1, 16)), "base64 for 16 bytes"),
        (base64.trim_end_matches('=').into(), "`=` padding"),
        (format!("{}!{}", &base64[..5], &base64[6..]), "line 1, column 6"),
    ] {
        let error = decode_key(text.as_bytes(), 32).unwrap_err().to_string();
        assert!(error.contains(cause), "{text:?}: {error}");
        assert!(
            ![&digits, &base64]
                .iter()
                .any(|key| (0..key.len() - 5).any(|at| error.contains(&key[at..at + 5])))
        );
    }
    assert!(decode_key(&test_data(1, 31), 32).unwrap_err().to_string().contains("31 raw bytes"));
    assert_eq!(format!("{:?}", decode_key(digits.as_bytes(), 32).unwrap()), "KeyBytes { .. }");
}

#[test]
fn a_file_that_is_no_key_file_is_refused() {
    let error = |path: &str| read_key_file(path, 32).unwrap_err().to_string();
    assert!(error("missing.key").contains("bucket keygen"));

    #[cfg(unix)]
    assert!(error("/dev/zero").contains("longer than 66048 bytes"));
}

#[test]
fn a_program_reads_a_key_file_without_the_generator() {
    use bucket_core::key_file;
    let (folder, bytes) = (tempfile::tempdir().unwrap(), test_data(1, 32));
    let path = folder.path().join("hash.key");
    std::fs::write(&path, hex::encode(&bytes) + "\n").unwrap();

    // The length is inferred from the constructor that takes the key.
    let key = key_file::read(&path).unwrap();
    let _ = bucket_core::TableHash::new(&"nh".parse().unwrap(), &key);
    assert_eq!((&key[..], &*format!("{key:?}")), (&*bytes, "Key { .. }"));
    assert_eq!(*key_file::read_bytes(&path, 32).unwrap(), bytes);

    let error = format!("{:?}", key_file::read::<16>(&path).unwrap_err());
    assert!(error.contains("hash.key: it holds 64 hex digits, but the key must be 16 bytes"));
}

#[test]
fn a_key_given_as_a_name_is_not_echoed() {
    let key = test_data(1, 32);
    let bytes: Vec<String> = key.iter().map(|byte| format!("{byte:02X}")).collect();
    let (digits, base64) = (hex::encode(&key), Base64::encode_string(&key));
    for name in [format!("0x{digits}\n"), digits, bytes.join(":"), base64] {
        for kernel in [Kernel::new("nh").key_file(&name), Kernel::new("nh").key_env(&name)] {
            let error = kernel.source().unwrap_err().to_string();
            assert!(error.contains("looks like a key") && !error.contains(&name[4..12]), "{error}");
        }
    }
}

/// The values are `sha256sum`'s, on the bytes that docs/formats.md gives.
#[test]
fn key_ids_are_pinned() {
    assert_eq!(bucket_codegen::key_id(b"example key: public, never use. "), "1cd7c39a3e2dae82");
    assert_eq!(bucket_codegen::key_id(&[0; 102]), "8c66f903c0454a59");
}
