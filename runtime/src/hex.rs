//! Hex for public values: tags and nonces. It is not constant-time, so not for keys.

use core::fmt::{self, Write};

/// Displays in lower case.
pub(crate) struct Hex<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = self.0.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        digits.try_for_each(|digit| f.write_char(b"0123456789abcdef"[usize::from(digit)].into()))
    }
}

/// `None` unless `text` is whole pairs of digits, of either case.
pub(crate) fn decode(text: &[u8]) -> Option<impl ExactSizeIterator<Item = u8>> {
    let (pairs, odd) = text.as_chunks();
    let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    let bytes = pairs.iter().map(move |&[high, low]| value(high) << 4 | value(low));
    (odd.is_empty() && text.iter().all(u8::is_ascii_hexdigit)).then_some(bytes)
}

/// Decodes `text` into the start of an array that is otherwise zero. It also returns how many
/// bytes the text has, and the caller must refuse more than `N`.
pub(crate) fn decode_array<const N: usize>(text: &str) -> Option<([u8; N], usize)> {
    let mut bytes = decode(text.as_bytes())?;
    let length = bytes.len();
    Some((core::array::from_fn(|_| bytes.next().unwrap_or(0)), length))
}
