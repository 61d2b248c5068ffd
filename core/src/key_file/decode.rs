//! Decoding a key from hex, base64 or raw bytes, in any common text encoding.
//!
//! The contents are first reduced to one byte for each character, which hides the difference
//! between UTF-8 and UTF-16. Each form is then tried in turn. Most of the code serves the errors:
//! a mistyped key must be refused with its cause, and must not be accepted in a different form.

use super::{Error, KeyBytes};
use alloc::{format, string::String, vec::Vec};
use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

/// Decodes a key of `length` bytes. The forms are tried in this order:
///
/// 1. Hex in either case, with any of `0x`, colons, commas, spaces and line breaks. Valid hex is
///    always read as hex, even if the file happens to be `length` bytes long.
/// 2. Padded base64.
/// 3. Exactly `length` raw bytes, perhaps followed by one line end.
///
/// Text may be UTF-8 or UTF-16, with or without a byte-order mark.
///
/// # Errors
/// If no form fits. The error gives the cause and the position, but no part of the key.
pub fn decode(contents: &[u8], length: usize) -> Result<KeyBytes, Error> {
    let wrong_length = |found: String| {
        Error(format!(
            "it holds {found}, but the key must be {length} bytes ({} hex digits); \
             check that it is whole and meant for this use",
            2 * length
        ))
    };
    let text = to_ascii(contents);
    let place = match hex_digits(&text) {
        Ok(digits) if digits.len() == 2 * length => {
            let bytes = digits.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]);
            return Ok(KeyBytes(Zeroizing::new(bytes.collect())));
        }
        Ok(digits) if digits.is_empty() => return Err(wrong_length("no key".into())),
        Ok(digits) => return Err(wrong_length(format!("{} hex digits", digits.len()))),
        Err(place) => place,
    };

    let mut compact = Zeroizing::new(text.to_vec());
    compact.retain(|byte| !byte.is_ascii_whitespace());
    let padded = compact.ends_with(b"=");
    // A typo in hex must not pass for base64 or raw bytes of the right length.
    let mostly_hex =
        compact.iter().filter(|&&byte| !is_hex_text(byte)).count() * 8 <= compact.len();
    let base64 = Base64::decode_in_place(&mut Zeroizing::new(compact.to_vec())).map(KeyBytes::from);
    match &base64 {
        Ok(key) if key.len() == length && (padded || !mostly_hex) => return Ok(key.clone()),
        Ok(key) if padded => return Err(wrong_length(format!("base64 for {} bytes", key.len()))),
        _ => {}
    }
    if !mostly_hex {
        if let Some((key, b"" | b"\n" | b"\r\n")) = contents.split_at_checked(length) {
            return Ok(KeyBytes::from(key));
        }
        if let Ok(key) = base64 {
            return Err(wrong_length(format!("base64 for {} bytes", key.len())));
        }
        if compact.iter().filter(|byte| !byte.is_ascii_graphic()).count() * 8 > compact.len() {
            return Err(wrong_length(format!("{} raw bytes", contents.len())));
        }
    }

    let stray_in_base64 = text.iter().position(|&byte| !is_base64_text(byte));
    let place = match stray_in_base64 {
        _ if mostly_hex => place,
        Some(place) => place,
        None => {
            return Err(Error(format!(
                "it is neither hex, nor padded base64, nor {length} raw bytes; \
                 if it is base64, restore its end and its `=` padding"
            )));
        }
    };
    let line = text[..place].split(|&byte| byte == b'\n').count();
    let column = text[..place].iter().rev().take_while(|&&byte| byte != b'\n').count() + 1;
    Err(Error(format!(
        "stray character at line {line}, column {column}; \
         write the key as {} hex digits, or as padded base64",
        2 * length
    )))
}

/// Whether `text` is hex or padded base64, and long enough for the shortest key.
pub(super) fn looks_like_key(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let is_base64 = text.ends_with(b"=") && text.iter().copied().all(is_base64_text);
    hex_digits(text).is_ok_and(|digits| digits.len() >= 32) || (is_base64 && text.len() >= 24)
}

/// Decodes UTF-8 or UTF-16 to one byte for each character. A character outside ASCII becomes a
/// space if it is blank, and 0x80 otherwise.
fn to_ascii(contents: &[u8]) -> Zeroizing<Vec<u8>> {
    let narrow = |character: char| match character {
        _ if character.is_ascii() => character as u8,
        _ if character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}') => b' ',
        _ => 0x80,
    };
    let mut text = Zeroizing::new(Vec::with_capacity(contents.len()));
    let (units, odd) = contents.as_chunks::<2>();
    let mut extend_utf16 = |units: &[[u8; 2]], read: fn([u8; 2]) -> u16| {
        let characters = units.iter().map(|&unit| char::from_u32(read(unit).into()));
        text.extend(characters.map(|character| character.map_or(0x80, narrow)));
    };
    let all_zero_at = |side: usize| units.iter().all(|unit| unit[side] == 0 && unit[1 - side] != 0);
    match (units, odd) {
        ([[0xff, 0xfe], rest @ ..], []) => extend_utf16(rest, u16::from_le_bytes),
        ([[0xfe, 0xff], rest @ ..], []) => extend_utf16(rest, u16::from_be_bytes),
        (_, []) if all_zero_at(1) => extend_utf16(units, u16::from_le_bytes),
        (_, []) if all_zero_at(0) => extend_utf16(units, u16::from_be_bytes),
        _ => {
            for chunk in contents.strip_prefix(b"\xef\xbb\xbf").unwrap_or(contents).utf8_chunks() {
                text.extend(chunk.valid().chars().map(narrow));
                text.extend(chunk.invalid().iter().map(|_| 0x80));
            }
        }
    }
    text
}

/// Returns the value of each hex digit, or the index of the first character that does not belong in hex.
fn hex_digits(text: &[u8]) -> Result<Zeroizing<Vec<u8>>, usize> {
    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    let mut place = 0;
    while let Some(&byte) = text.get(place) {
        let starts_group = place == 0 || is_separator(text[place - 1]);
        if starts_group && matches!(text[place..], [b'0', b'x' | b'X', ..]) {
            place += 1;
        } else if !is_separator(byte) {
            digits.push(char::from(byte).to_digit(16).ok_or(place)? as u8);
        }
        place += 1;
    }
    Ok(digits)
}

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b':' || byte == b','
}

fn is_hex_text(byte: u8) -> bool {
    byte.is_ascii_hexdigit() || is_separator(byte) || byte == b'x'
}

fn is_base64_text(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace() || b"+/=".contains(&byte)
}
