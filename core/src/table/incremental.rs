//! Bucket hashing's incremental append and substitute (Rogaway 1997, section 1).

use super::{TableHash, linear};
use crate::error::require;
use crate::{BlockHash, Error, Heap};
use core::fmt;

/// The block-by-block bucket, cage or grid hash of a message, kept current as the message changes.
///
/// These hashes are linear, so an edit costs a few XORs for each byte changed, however long the
/// message is. The message itself is not stored. The digest is that of the message padded with
/// zeros to whole blocks, so a MAC over it must also cover its length.
///
/// On a 32-bit target the message may be longer than a `usize` can count. Use
/// [`len_u64`](Self::len_u64) and [`substitute_u64`](Self::substitute_u64) if yours can reach 4 GiB.
///
/// ```
/// use bucket_core::{Incremental, TableHash};
///
/// let hash = TableHash::new(&"cage".parse()?, &[7; 32]);
/// let mut edited = Incremental::new(&hash)?;
/// edited.append(b"pay 10 euros");
/// edited.substitute(4, b"10", b"99")?;
///
/// let mut fresh = Incremental::new(&hash)?;
/// fresh.append(b"pay 99 euros");
/// assert_eq!(edited.digest(), fresh.digest());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Incremental<'a> {
    hash: &'a TableHash,
    tables: crate::arch::linear::Tables<'a>,
    /// The digest, followed by zeroed spare capacity.
    results: Heap,
    length: u64,
}

impl<'a> Incremental<'a> {
    /// Starts with the empty message.
    ///
    /// # Errors
    /// If `hash` is not a bucket, cage or grid hash.
    pub fn new(hash: &'a TableHash) -> Result<Self, Error> {
        let Some(tables) = hash.0.storage.tables() else {
            return Err(Error::Incompatible(
                "only linear hashes are incremental; use bucket, cage or grid",
            ));
        };
        Ok(Self { hash, tables, results: Heap::zeroed(0), length: 0 })
    }

    /// Adds `data` to the end of the message.
    ///
    /// # Panics
    /// Like a `Vec`, if the digest grows beyond `isize::MAX` bytes.
    pub fn append(&mut self, data: &[u8]) {
        let start = self.length;
        self.length += data.len() as u64;
        if self.digest_bytes() > self.results.len() {
            let mut grown = Heap::zeroed(self.digest_bytes().max(2 * self.results.len()));
            grown[..self.results.len()].copy_from_slice(&self.results);
            self.results = grown;
        }
        // The head completes the last block, and the tail starts a new one. The whole blocks
        // between them go through the much faster `hash_blocks`.
        let (block, result) = (self.hash.input_bytes(), self.hash.output_bytes());
        let boundary = start.next_multiple_of(block as u64);
        let (head, rest) = data.split_at(data.len().min((boundary - start) as usize));
        let (whole, tail) = rest.split_at(rest.len() / block * block);
        self.xor_in(start, head);
        let first_result = self.result_start(boundary);
        let results = &mut self.results[first_result..][..whole.len() / block * result];
        self.hash.hash_blocks(whole, results).expect("the lengths are whole blocks and results");
        self.xor_in(self.length - tail.len() as u64, tail);
    }

    /// Replaces `old` by `new` at `offset`. The digest goes wrong if `old` is not what was there.
    ///
    /// # Errors
    /// If `old` and `new` differ in length, or reach past the end of the message.
    pub fn substitute(&mut self, offset: usize, old: &[u8], new: &[u8]) -> Result<(), Error> {
        self.substitute_u64(offset as u64, old, new)
    }

    /// Like [`substitute`](Self::substitute), with an offset that reaches all of any message.
    ///
    /// # Errors
    /// As `substitute`.
    pub fn substitute_u64(&mut self, offset: u64, old: &[u8], new: &[u8]) -> Result<(), Error> {
        require(
            old.len() == new.len(),
            "a substitution keeps the length; make `old` and `new` equally long",
        )?;
        let inside = offset.checked_add(old.len() as u64).is_some_and(|end| end <= self.length);
        require(inside, "the substitution reaches past the end of the message; append instead")?;
        self.xor_in(offset, old);
        self.xor_in(offset, new);
        Ok(())
    }

    /// The result of each block, in order. It is as secret as the key.
    #[must_use]
    pub fn digest(&self) -> &[u8] {
        &self.results[..self.digest_bytes()]
    }

    /// The length of the message in bytes.
    ///
    /// # Panics
    /// If the length does not fit a `usize`. A truncated length would let a MAC confuse two
    /// messages. [`len_u64`](Self::len_u64) never panics.
    #[must_use]
    pub fn len(&self) -> usize {
        usize::try_from(self.length).expect("the message is too long for `len`; call `len_u64`")
    }

    /// The length of the message in bytes, on any target.
    #[must_use]
    pub fn len_u64(&self) -> u64 {
        self.length
    }

    /// Whether the message is empty.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    fn digest_bytes(&self) -> usize {
        self.result_start(self.length.next_multiple_of(self.hash.input_bytes() as u64))
    }

    /// Where the digest holds the result of the block that contains the message's byte `offset`.
    fn result_start(&self, offset: u64) -> usize {
        let start = offset / self.hash.input_bytes() as u64 * self.hash.output_bytes() as u64;
        isize::try_from(start).expect("the digest is too large for this target's memory") as usize
    }

    /// Updates the digest as if `bytes` were XORed into the message at `offset`.
    fn xor_in(&mut self, mut offset: u64, mut bytes: &[u8]) {
        let block = self.hash.input_bytes();
        while !bytes.is_empty() {
            let (in_block, result) = ((offset % block as u64) as usize, self.result_start(offset));
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(block - in_block));
            linear::add_bytes(self.tables, in_block, piece, &mut self.results[result..]);
            offset += piece.len() as u64;
        }
    }
}

impl fmt::Debug for Incremental<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incremental").field("len", &self.length).finish_non_exhaustive()
    }
}
