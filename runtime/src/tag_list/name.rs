//! File names as the bytes of a list.

use super::Malformed;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::vec::Vec;

pub(super) const ZERO_BYTE: Malformed =
    Malformed("the file name has a zero byte; read lines that end in NUL with -z");

/// Windows accepts `/` too, so lists are written with it and work on other systems.
/// Only its `\\?\` paths need backslashes.
pub(super) fn from_path(path: &Path) -> Cow<'_, [u8]> {
    let name = path.as_os_str().as_encoded_bytes();
    match cfg!(windows) && !name.starts_with(br"\\?\") {
        true => with_slashes(name).into(),
        false => name.into(),
    }
}

pub(super) fn to_path(name: Vec<u8>) -> Result<PathBuf, Malformed> {
    if name.contains(&0) {
        return Err(ZERO_BYTE);
    }
    #[cfg(unix)]
    return Ok(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(name).into());
    #[cfg(windows)]
    let name = decode_wtf8(&name)
        .map(|units| <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&units));
    #[cfg(not(any(unix, windows)))]
    let name = std::string::String::from_utf8(name).ok();
    #[cfg(not(unix))]
    name.map(PathBuf::from).ok_or(Malformed("the file name is not Unicode"))
}

/// A name on Windows is UTF-16 that may contain unpaired surrogates. [`from_path`] writes each of
/// those as three bytes, like any other code point of that size, an encoding known as WTF-8.
#[cfg(any(windows, test))]
fn decode_wtf8(mut name: &[u8]) -> Option<Vec<u16>> {
    let mut units = Vec::new();
    loop {
        let valid = name.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        units.extend(valid.encode_utf16());
        match name[valid.len()..] {
            [] => return Some(units),
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, ref rest @ ..] => {
                units.push(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f));
                name = rest;
            }
            _ => return None,
        }
    }
}

/// Returns `None` if the name needs no escapes.
pub(super) fn escape(name: &[u8]) -> Option<Vec<u8>> {
    let escaped = name.iter().flat_map(|byte| match byte {
        b'\\' => b"\\\\",
        b'\n' => b"\\n",
        b'\r' => b"\\r",
        _ => core::slice::from_ref(byte),
    });
    name.iter().any(|byte| b"\\\n\r".contains(byte)).then(|| escaped.copied().collect())
}

pub(super) fn unescape(name: &[u8]) -> Result<Vec<u8>, Malformed> {
    let mut bytes = name.iter().copied();
    let next = || {
        Some(match bytes.next()? {
            b'\\' => match bytes.next() {
                Some(b'\\') => Ok(b'\\'),
                Some(b'n') => Ok(b'\n'),
                Some(b'r') => Ok(b'\r'),
                _ => Err(Malformed("the file name has an escape other than \\\\, \\n and \\r")),
            },
            byte => Ok(byte),
        })
    };
    core::iter::from_fn(next).collect()
}

pub(super) fn plain_forms(name: &[u8]) -> Vec<Vec<u8>> {
    let trimmed = trim_end(name, char::is_whitespace);
    let bare = trim_end(name, |last| last.is_whitespace() || last == '\\');
    let mut forms = Vec::new();
    for form in [trimmed.to_vec(), with_slashes(name), with_slashes(bare)] {
        if !form.is_empty() && form != name && !forms.contains(&form) {
            forms.push(form);
        }
    }
    forms
}

pub(super) fn without_trailing_blanks(path: &Path) -> PathBuf {
    let name = trim_end(path.as_os_str().as_encoded_bytes(), char::is_whitespace);
    to_path(name.to_vec()).unwrap_or_else(|_| path.into())
}

/// Names need not be UTF-8, but a no-break space at the end of one is a blank too.
fn trim_end(name: &[u8], is_trimmed: fn(char) -> bool) -> &[u8] {
    let last = name.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
    let text = last.map_or("", |chunk| chunk.valid());
    &name[..name.len() - (text.len() - text.trim_end_matches(is_trimmed).len())]
}

fn with_slashes(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect()
}

#[test]
fn unpaired_surrogates_are_decoded_and_other_invalid_bytes_are_not() {
    let decoded = decode_wtf8(b"\xed\xb0\x81a\xc3\xa9\xed\xa0\x80");
    assert_eq!(decoded.unwrap(), [0xdc01, 0x61, 0xe9, 0xd800]);
    assert_eq!((decode_wtf8(b"a\xff"), decode_wtf8(b"\xed\xa0")), (None, None));
}
