//! Lists of `NONCE:TAG  FILE` lines, as `bucket mac` writes them and `bucket verify` reads them.
//!
//! A tag covers only a file's contents. A [`Sealer`] also authenticates the list itself. A
//! [`Locator`] finds the listed files on disk, and a [`FileSet`] tells which files are not listed.
//!
//! ```
//! use bucket_runtime::AnyMac;
//! use bucket_runtime::tag_list::{Entry, LineEnd, Reader};
//!
//! let mac = AnyMac::new("umac64", b"abcdefghijklmnop")?;
//! let entry = Entry::new(b"bcdefghi", mac.tag(b"bcdefghi", b"abc")?, "abc.txt");
//! let list = entry.to_line(LineEnd::Newline);
//! assert_eq!(list, b"6263646566676869:d4d7b9f6bd4fbfcf  abc.txt\n");
//!
//! for line in Reader::new(&list[..], LineEnd::Newline)? {
//!     let entry = line?.entry?;
//!     mac.verify(&entry.nonce, b"abc", &entry.tag)?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod disk;
mod name;
mod reader;
mod seal;
#[cfg(feature = "unicode-names")]
mod unicode;

pub use disk::{FileSet, Locator};
pub use reader::{Line, Reader};
pub use seal::{CheckedLines, SealError, Sealer};

use crate::hex::{self, Hex};
use std::path::{Path, PathBuf};
use std::{fmt, format, vec::Vec};

/// What ends each line of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineEnd {
    /// A line feed; a reader also takes CRLF and CR. As with `sha256sum`, a backslash at the start
    /// of a line says that backslashes and line breaks in its name are escaped.
    Newline,
    /// A zero byte. Names are written as they are.
    Nul,
}

impl LineEnd {
    /// A whole line, with a file's name between two texts.
    #[must_use]
    pub fn line_around(self, before: &str, path: &Path, after: &str) -> Vec<u8> {
        let name = name::from_path(path);
        let escaped = name::escape(&name).filter(|_| self == Self::Newline);
        let mark: &[u8] = if escaped.is_some() { b"\\" } else { b"" };
        let name = escaped.as_deref().unwrap_or(&name);
        self.terminate([mark, before.as_bytes(), name, after.as_bytes()].concat())
    }

    fn terminate(self, line: impl Into<Vec<u8>>) -> Vec<u8> {
        let mut line = line.into();
        line.push(if self == Self::Newline { b'\n' } else { 0 });
        line
    }
}

/// One file's tag. It covers the contents, not the name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The nonce or salt; empty for a MAC that takes none.
    pub nonce: Vec<u8>,
    /// The tag.
    pub tag: Vec<u8>,
    /// The file.
    pub path: PathBuf,
}

impl Entry {
    /// The entry of these parts.
    pub fn new(nonce: impl AsRef<[u8]>, tag: impl AsRef<[u8]>, path: impl Into<PathBuf>) -> Self {
        Self { nonce: nonce.as_ref().into(), tag: tag.as_ref().into(), path: path.into() }
    }

    /// The line, with its end.
    #[must_use]
    pub fn to_line(&self, end: LineEnd) -> Vec<u8> {
        let colon = if self.nonce.is_empty() { "" } else { ":" };
        end.line_around(&format!("{}{colon}{}  ", Hex(&self.nonce), Hex(&self.tag)), &self.path, "")
    }

    /// What the name may have been before an editor or another system changed it, nearest first:
    /// without blanks at its end, with `/` for `\`, and both. Use one only if [`path`](Self::path)
    /// does not exist, as [`Locator`] does.
    #[must_use]
    pub fn plain_paths(&self) -> Vec<PathBuf> {
        let forms = name::plain_forms(self.path.as_os_str().as_encoded_bytes());
        forms.into_iter().filter_map(|name| name::to_path(name).ok()).collect()
    }

    fn parse(line: &[u8]) -> Result<Self, Malformed> {
        let (line, escaped) = line.strip_prefix(b"\\").map_or((line, false), |line| (line, true));
        let end = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
        let (nonce, tag) = match line[..end].iter().position(|&byte| byte == b':') {
            Some(0) => return Err(Malformed("nothing stands before the colon")),
            Some(colon) => (&line[..colon], &line[colon + 1..end]),
            None => (&[][..], &line[..end]),
        };
        if tag.is_empty() {
            return Err(Malformed("the tag is missing"));
        }
        let nonce = hex::decode(nonce).ok_or(Malformed("the nonce is not whole bytes of hex"))?;
        let tag = hex::decode(tag).ok_or(Malformed("the tag is not whole bytes of hex"))?;
        let ([b' ', b' ' | b'*', name @ ..] | [_, name @ ..] | name) = &line[end..];
        if name.is_empty() {
            return Err(Malformed("no file name follows the tag"));
        }
        let name = if escaped { name::unescape(name)? } else { name.to_vec() };
        Ok(Self { nonce: nonce.collect(), tag: tag.collect(), path: name::to_path(name)? })
    }
}

/// What is wrong with a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(&'static str);

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl core::error::Error for Malformed {}
