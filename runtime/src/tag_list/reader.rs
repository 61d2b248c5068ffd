//! Reading a list, in any of the encodings and line ends that editors and shells produce.

use super::{Entry, LineEnd, Malformed, name, seal};
use std::io::{self, BufReader, Bytes, Chain, Cursor, Read};
use std::{fmt, format, string::String, vec::Vec};

/// Sixteen times the longest path of Linux.
const MAX_LINE_UNITS: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const LINE_FEED: u16 = b'\n' as u16;
const CARRIAGE_RETURN: u16 = b'\r' as u16;
/// Ctrl-Z, which `copy` on Windows leaves at the end of a text.
const END_OF_TEXT: u8 = 0x1a;

/// A line that is neither blank nor a comment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// Counted from 1.
    pub number: u64,
    /// What it says, or what is wrong with it.
    pub entry: Result<Entry, Malformed>,
}

pub(super) enum Item {
    Line(Line),
    /// The text after the `#`.
    Comment(String),
}

/// The lines of a list, in constant memory. It ends after its first `io::Error`.
///
/// It skips comments, and so ignores a seal unless you call [`check_seal`](Self::check_seal).
///
/// With [`LineEnd::Newline`] the list may be UTF-8 or UTF-16, with or without a byte-order mark.
/// Names need not be UTF-8: their bytes pass untouched.
pub struct Reader<R> {
    bytes: Bytes<BufReader<Chain<Cursor<Vec<u8>>, R>>>,
    /// For UTF-16: the function that combines two bytes into a code unit.
    byte_order: Option<fn([u8; 2]) -> u16>,
    end: LineEnd,
    number: u64,
    after_carriage_return: bool,
    has_seen_appended_utf16: bool,
    failed: bool,
}

impl<R: Read> Reader<R> {
    /// Starts to read `source`, which needs no buffer of its own.
    ///
    /// # Errors
    /// If its first bytes cannot be read.
    pub fn new(mut source: R, end: LineEnd) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(2).read_to_end(&mut start)?;
        // A list starts with a byte-order mark or an ASCII character, so two bytes reveal UTF-16.
        let byte_order: Option<fn([u8; 2]) -> u16> = match start[..] {
            _ if end == LineEnd::Nul => None,
            [0xff, 0xfe] | [1..=0x7f, 0] => Some(u16::from_le_bytes),
            [0xfe, 0xff] | [0, 1..=0x7f] => Some(u16::from_be_bytes),
            _ => None,
        };
        let bytes = BufReader::new(Cursor::new(start).chain(source)).bytes();
        Ok(Self {
            bytes,
            byte_order,
            end,
            number: 0,
            after_carriage_return: false,
            has_seen_appended_utf16: false,
            failed: false,
        })
    }

    /// The next line that is not blank.
    pub(super) fn next_item(&mut self) -> io::Result<Option<Item>> {
        while let Some((units, ended)) = self.read_line()? {
            let line: Vec<u8> = match self.byte_order {
                Some(_) => String::from_utf16_lossy(&units).into(),
                None => units.iter().map(|&unit| unit as u8).collect(),
            };
            // Lists that were joined with `cat` have marks in the middle.
            let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line).trim_ascii_start();
            let entry = match line {
                [_, ..] if self.end == LineEnd::Nul && !ended && line.contains(&b'\n') => {
                    Err(Malformed("it ends in a line break, not in NUL; read it without -z"))
                }
                [] | [END_OF_TEXT] => continue,
                // Half of a UTF-16 line end. The line before it has already been reported.
                [0] if self.has_seen_appended_utf16 => {
                    self.number -= 1;
                    continue;
                }
                [b'#', comment @ ..] => {
                    let comment = String::from_utf8_lossy(comment);
                    if !(comment.contains('\0') && comment.trim_start().starts_with(seal::HEADER)) {
                        let comment = comment.trim_end_matches(char::from(END_OF_TEXT));
                        return Ok(Some(Item::Comment(comment.into())));
                    }
                    Err(name::ZERO_BYTE)
                }
                _ => {
                    Entry::parse(line).map_err(|cause| self.diagnose(&units, line).unwrap_or(cause))
                }
            };
            return Ok(Some(Item::Line(Line { number: self.number, entry })));
        }
        Ok(None)
    }

    /// Recognises a malformed line that is in another encoding or another tool's format.
    fn diagnose(&mut self, units: &[u16], line: &[u8]) -> Option<Malformed> {
        let is_two_letters = |unit: &u16| unit.to_le_bytes().iter().all(u8::is_ascii_graphic);
        let contains = |text: &[u8]| line.windows(text.len()).any(|window| window == text);
        let first_word = line.split(|&byte| byte == b' ' || byte == b'(').next()?;
        Some(Malformed(match line {
            [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [0, 0xff, 0xfe, ..]
            | [_, 0, _, 0, ..]
            | [0, _, 0, ..] => {
                self.has_seen_appended_utf16 = true;
                "it is UTF-16, but the list began as UTF-8, as after `>>` in Windows PowerShell; \
                 put the two parts in separate lists"
            }
            _ if units.get(..4).is_some_and(|start| start.iter().all(is_two_letters))
                && self.byte_order.is_some() =>
            {
                "it is UTF-8, but the list began as UTF-16; put the two parts in separate lists"
            }
            _ if line[first_word.len()..].trim_ascii_start().starts_with(b"(")
                && (contains(b") = ") || contains(b")= ")) =>
            {
                "it is a BSD-style checksum line, `NAME (FILE) = DIGEST`, which another tool wrote; \
                 a line here is `NONCE:TAG  FILE`"
            }
            _ => return None,
        }))
    }

    /// The line's code units, and whether it had an end.
    fn read_line(&mut self) -> io::Result<Option<(Vec<u16>, bool)>> {
        let mut line = Vec::with_capacity(128);
        self.number += 1;
        while let Some(unit) = self.read_unit()? {
            let after_carriage_return =
                core::mem::replace(&mut self.after_carriage_return, unit == CARRIAGE_RETURN);
            match (self.end, unit) {
                (LineEnd::Newline, LINE_FEED) if after_carriage_return => {}
                (LineEnd::Newline, LINE_FEED | CARRIAGE_RETURN) | (LineEnd::Nul, 0) => {
                    return Ok(Some((line, true)));
                }
                _ if line.len() < MAX_LINE_UNITS => line.push(unit),
                _ => return Err(self.too_long(&line)),
            }
        }
        Ok((!line.is_empty()).then_some((line, false)))
    }

    /// A byte, or two of UTF-16.
    fn read_unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.bytes.next().transpose()? else { return Ok(None) };
        let Some(byte_order) = self.byte_order else { return Ok(Some(first.into())) };
        let unit = self.bytes.next().transpose()?.map(|second| byte_order([first, second]));
        Ok(Some(unit.unwrap_or(char::REPLACEMENT_CHARACTER as u16)))
    }

    fn too_long(&self, line: &[u16]) -> io::Error {
        let hint = match () {
            () if line.contains(&0) => " (lines that end in NUL need -z)",
            () if line.contains(&LINE_FEED) => " (-z is for lines that end in NUL)",
            () => "",
        };
        let cause = format!("line {} is longer than {MAX_LINE_UNITS} bytes{hint}", self.number);
        io::Error::new(io::ErrorKind::InvalidData, cause)
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = io::Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.failed {
            match self.next_item().inspect_err(|_| self.failed = true).transpose()? {
                Ok(Item::Comment(_)) => {}
                Ok(Item::Line(line)) => return Some(Ok(line)),
                Err(error) => return Some(Err(error)),
            }
        }
        None
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("line", &self.number).finish_non_exhaustive()
    }
}
