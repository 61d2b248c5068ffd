//! Seals, which authenticate a list itself: its names, its order and its length.
//!
//! A sealed list has two more lines, both comments. The header comes before the entries, and names
//! the MAC and the key. The seal comes after them, and is an HMAC of the MAC's name and the parsed
//! entries, so it does not depend on the list's encoding or line ends. docs/formats.md specifies both.

use super::reader::Item;
use super::{Entry, Line, LineEnd, Malformed, Reader, name};
use crate::hex::{self, Hex};
use crate::{Error, MacInfo};
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::string::{String, ToString};
use std::{fmt, format, vec::Vec};
use zeroize::Zeroize;

pub(super) const HEADER: &str = "bucket-list-v1";
const SEAL: &str = "bucket-seal-v1";
const KEY_LABEL: &[u8] = b"bucket tag list seal v1";
/// As in `bucket_codegen::key_id`, which this crate cannot depend on.
const KEY_ID_LABEL: &[u8] = b"bucket key id\0";

/// Computes the seal of a list. Write its [`header`](Self::header), then each entry that you
/// [`add`](Self::add), and then the result of [`finish`](Self::finish).
///
/// ```
/// use bucket_runtime::tag_list::{Entry, LineEnd, Reader, SealError, Sealer};
///
/// let key = [7; 32];
/// let mac = bucket_runtime::AnyMac::new("encrypted-poly", &key)?;
/// let entry = Entry::new([], mac.tag(&[], b"abc")?, "abc.txt");
///
/// let mut sealer = Sealer::new(mac.info(), &key)?;
/// let mut list = sealer.header(LineEnd::Newline);
/// sealer.add(&entry);
/// list.extend(entry.to_line(LineEnd::Newline));
/// list.extend(sealer.finish(LineEnd::Newline));
///
/// let sealer = Sealer::new(mac.info(), &key)?;
/// for line in Reader::new(&list[..], LineEnd::Newline)?.check_seal(&sealer)?.require_seal()? {
///     let entry = line?.entry?;
///     mac.verify(&entry.nonce, b"abc", &entry.tag)?;
/// }
///
/// let renamed = String::from_utf8(list)?.replace("abc.txt", "xyz.txt");
/// let checked = Reader::new(renamed.as_bytes(), LineEnd::Newline)?.check_seal(&sealer);
/// assert!(matches!(checked, Err(SealError::Mismatch)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Sealer {
    mac: &'static str,
    key_id: String,
    hmac: Hmac<Sha256>,
}

impl Sealer {
    /// Starts the seal of a list whose tags `mac` makes under `key`.
    ///
    /// # Errors
    /// If the key's length is not the MAC's.
    pub fn new(mac: &MacInfo, key: &[u8]) -> Result<Self, Error> {
        if key.len() != mac.key_bytes {
            return Err(crate::error::mac_key_length(key.len(), mac.key_bytes));
        }
        let keyed = |key: &[u8]| Hmac::<Sha256>::new_from_slice(key).expect("any length will do");
        let mut seal_key = keyed(key).chain_update(KEY_LABEL).finalize().into_bytes();
        let key_id = Sha256::new_with_prefix(KEY_ID_LABEL).chain_update(key).finalize();
        let mut sealer =
            Self { mac: mac.name, key_id: Hex(&key_id[..8]).to_string(), hmac: keyed(&seal_key) };
        seal_key.as_mut_slice().zeroize();
        sealer.absorb(&[mac.name.as_bytes()]);
        Ok(sealer)
    }

    /// The line that goes before the entries, with its end.
    #[must_use]
    pub fn header(&self, end: LineEnd) -> Vec<u8> {
        end.terminate(format!("# {HEADER} mac={} key-id={}", self.mac, self.key_id))
    }

    /// Adds the next entry, as [`Entry::to_line`] writes it.
    pub fn add(&mut self, entry: &Entry) {
        self.absorb(&[&entry.nonce, &entry.tag, &name::from_path(&entry.path)]);
    }

    /// The line that goes after the entries, with its end.
    #[must_use]
    pub fn finish(self, end: LineEnd) -> Vec<u8> {
        end.terminate(format!("# {SEAL} {}", Hex(&self.hmac.finalize().into_bytes())))
    }

    fn absorb(&mut self, fields: &[&[u8]]) {
        for field in fields {
            self.hmac.update(&(field.len() as u64).to_le_bytes());
            self.hmac.update(field);
        }
    }

    fn check_header(&self, mac: &str, key_id: &str) -> Result<(), SealError> {
        if mac != self.mac {
            return Err(SealError::WrongMac { listed: mac.into(), given: self.mac });
        }
        if !key_id.eq_ignore_ascii_case(&self.key_id) {
            return Err(SealError::WrongKey { listed: key_id.into(), given: self.key_id.clone() });
        }
        Ok(())
    }

    fn verify(mut self, lines: &VecDeque<Line>, seal: &str) -> Result<(), SealError> {
        for Line { number, entry } in lines {
            let entry =
                entry.as_ref().map_err(|&cause| SealError::Malformed { line: *number, cause })?;
            // Unlike `add`, this keeps backslashes on Windows: the name is what the list says.
            self.absorb(&[&entry.nonce, &entry.tag, entry.path.as_os_str().as_encoded_bytes()]);
        }
        let seal: Vec<u8> = hex::decode(seal.as_bytes()).ok_or(SealError::Mismatch)?.collect();
        self.hmac.verify_slice(&seal).map_err(|_| SealError::Mismatch)
    }
}

impl fmt::Debug for Sealer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sealer").field("mac", &self.mac).finish_non_exhaustive()
    }
}

impl<R: Read> Reader<R> {
    /// Checks the list's seal, if it has one, before any entry is returned. `sealer` must be new.
    ///
    /// A list that starts with a header is read into memory. Any other list is still streamed, and
    /// if a seal turns up later, the iterator ends with an error.
    ///
    /// # Errors
    /// If the list cannot be read, names another MAC or key, or has a seal that does not cover
    /// exactly its entries.
    pub fn check_seal(self, sealer: &Sealer) -> Result<CheckedLines<R>, SealError> {
        let mut lines = CheckedLines {
            reader: Some(self),
            sealer: sealer.clone(),
            ready: VecDeque::new(),
            first_entry: None,
            has_header: false,
            is_sealed: false,
        };
        lines.read_ahead()?;
        Ok(lines)
    }
}

/// The lines of a list whose seal, if it has one, is correct. It ends after its first error.
///
/// Anyone can remove a seal, so call [`require_seal`](Self::require_seal) if you rely on one.
#[derive(Debug)]
pub struct CheckedLines<R> {
    /// `None` after the end of the list or an error.
    reader: Option<Reader<R>>,
    sealer: Sealer,
    /// The lines that have been read but not yet returned.
    ready: VecDeque<Line>,
    first_entry: Option<u64>,
    has_header: bool,
    is_sealed: bool,
}

impl<R: Read> CheckedLines<R> {
    /// Whether the list has a correct seal, which covers all of its entries.
    #[must_use]
    pub fn is_sealed(&self) -> bool {
        self.is_sealed
    }

    /// Whether a header has been read but the seal is missing, as in a list that was cut short.
    #[must_use]
    pub fn is_unfinished(&self) -> bool {
        self.has_header && !self.is_sealed
    }

    /// Refuses a list that is not sealed.
    ///
    /// # Errors
    /// [`SealError::Missing`], or the error in the rest of the list if there is one.
    pub fn require_seal(mut self) -> Result<Self, SealError> {
        match self.is_sealed {
            true => Ok(self),
            false => Err(self.find_map(Result::err).unwrap_or(SealError::Missing)),
        }
    }

    /// An editor may have added blanks to the lines. So if the seal does not match, the names are
    /// trimmed, and then it is the trimmed names that are checked and returned.
    fn verify(&mut self, seal: &str) -> Result<(), SealError> {
        self.sealer.clone().verify(&self.ready, seal).or_else(|_| {
            for entry in self.ready.iter_mut().filter_map(|line| line.entry.as_mut().ok()) {
                entry.path = name::without_trailing_blanks(&entry.path);
            }
            self.sealer.clone().verify(&self.ready, seal)
        })
    }

    /// Reads the next entry. If a header comes first, reads and checks the whole rest of the list.
    fn read_ahead(&mut self) -> Result<(), SealError> {
        let Some(mut reader) = self.reader.take() else { return Ok(()) };
        let mut entry_before_header = None;
        while let Some(item) = reader.next_item()? {
            let comment = match item {
                Item::Comment(comment) => comment,
                Item::Line(Line { number, .. }) if self.is_sealed => {
                    return Err(SealError::Outside { line: number });
                }
                Item::Line(line) => {
                    self.first_entry.get_or_insert(line.number);
                    self.ready.push_back(line);
                    if self.has_header {
                        continue;
                    }
                    self.reader = Some(reader);
                    break;
                }
            };
            match comment.split_whitespace().collect::<Vec<_>>()[..] {
                [HEADER, mac, key_id] if !self.is_sealed => {
                    let fields = mac.strip_prefix("mac=").zip(key_id.strip_prefix("key-id="));
                    let Some((mac, key_id)) = fields else { continue };
                    self.sealer.check_header(mac, key_id)?;
                    (self.has_header, entry_before_header) = (true, self.first_entry);
                }
                [SEAL, ..] if !self.has_header => return Err(SealError::NoHeader),
                [SEAL, ref seal @ ..] => {
                    if let Some(line) = entry_before_header {
                        return Err(SealError::Outside { line });
                    }
                    self.verify(&seal.join(" "))?;
                    self.is_sealed = true;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl<R: Read> Iterator for CheckedLines<R> {
    type Item = Result<Line, SealError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty()
            && let Err(error) = self.read_ahead()
        {
            self.ready.clear();
            return Some(Err(error));
        }
        self.ready.pop_front().map(Ok)
    }
}

/// Why a list failed the check of its seal.
#[derive(Debug)]
#[non_exhaustive]
pub enum SealError {
    /// The list could not be read.
    Io(io::Error),
    /// The header names another MAC.
    #[non_exhaustive]
    WrongMac {
        /// The name in the header.
        listed: String,
        /// The name of the MAC that was to check the list.
        given: &'static str,
    },
    /// The header names another key.
    #[non_exhaustive]
    WrongKey {
        /// The key ID in the header.
        listed: String,
        /// The ID of the key that was to check the list.
        given: String,
    },
    /// The entries or the seal have been changed.
    Mismatch,
    /// An entry comes before the header or after the seal.
    #[non_exhaustive]
    Outside {
        /// The entry's line, counted from 1.
        line: u64,
    },
    /// A line between the header and the seal is not an entry.
    #[non_exhaustive]
    Malformed {
        /// The line, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: Malformed,
    },
    /// There is a seal, but no header before it.
    NoHeader,
    /// There is no seal, although one is required.
    Missing,
}

impl From<io::Error> for SealError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for SealError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHANGED: &str = "the list was changed after it was sealed, so get an intact copy";
        match self {
            Self::Io(error) => error.fmt(f),
            Self::WrongMac { listed, given } => {
                let listed = listed.escape_debug();
                write!(
                    f,
                    "wrong MAC: the list was made with {listed}, not {given}; verify it with {listed}"
                )
            }
            Self::WrongKey { listed, given } => write!(
                f,
                "wrong key: the list was made with the key whose ID is {}, but this key's ID is {given}; use the list's key",
                listed.escape_debug()
            ),
            Self::Mismatch => write!(f, "the seal does NOT match; {CHANGED}"),
            Self::Outside { line } => write!(
                f,
                "line {line} is outside the seal; a sealed list cannot be extended or joined to another"
            ),
            Self::Malformed { line, cause } => write!(f, "line {line}: {cause}; {CHANGED}"),
            Self::NoHeader => write!(f, "no `# {HEADER}` line comes before the seal; {CHANGED}"),
            Self::Missing => f.write_str("the list has no seal; make one with `bucket mac --seal`"),
        }
    }
}

impl core::error::Error for SealError {}
