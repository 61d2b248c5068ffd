//! The table that a multiplying kernel loads its key from.

use super::reader::Reader;
use super::{Checked, require};

/// A byte of the key: its value if that is known, and otherwise 256 plus its place in the material.
pub(super) type KeyByte = u32;

/// Far more than any family's table.
const MAX_BYTES: usize = 1 << 26;

/// The `length` bytes of key material.
pub(super) fn symbols(key: Option<&[u8]>, length: usize) -> Vec<KeyByte> {
    match key {
        Some(key) => key[..length].iter().map(|&byte| byte as KeyByte).collect(),
        None => (256..256 + length as KeyByte).collect(),
    }
}

/// `count` runs of `run` bytes, `from_step` apart in `from` and `to_step` apart in the result, which
/// is otherwise zero.
pub(super) fn stream(
    from: &[KeyByte],
    from_step: usize,
    to_step: usize,
    run: usize,
    count: usize,
) -> Vec<KeyByte> {
    let mut stream = vec![0; count * to_step];
    copy(from, from_step, &mut stream, to_step, run);
    stream
}

/// Copies runs until either side ends.
fn copy(from: &[KeyByte], from_step: usize, to: &mut [KeyByte], to_step: usize, run: usize) {
    let (from_end, to_end, mut source, mut target) = (from.len(), to.len(), 0, 0);
    while source < from_end && target < to_end {
        let mut at = 0;
        while at < run && source + at < from_end && target + at < to_end {
            to[target + at] = from[source + at];
            at += 1;
        }
        source += from_step;
        target += to_step;
    }
}

/// Runs one statement of `prepare`, and lengthens `table` as far as the statement reaches.
fn run_statement(text: &mut Reader, material: &[KeyByte], table: &mut Vec<KeyByte>) -> Checked {
    const OUTSIDE: &str = "a copy of the key reaches outside its buffer";
    // The offsets of a call of `gather_runs`. There are none for `copy_runs`.
    let mut offsets = Vec::new();
    let gather = "gather_runs::<$>(piece(material, $, $), $, piece_mut(table, $, $), &[$";
    let [from, from_length, from_step, to, to_length, to_step, run] = match text.try_read(gather) {
        Some([run, from, from_length, from_step, to, to_length, first]) => {
            offsets.push(first);
            while let Some([offset]) = text.try_read(", $") {
                offsets.push(offset);
            }
            text.expect("]);", &[])?;
            [from, from_length, from_step, to, to_length, offsets.len() * run, run]
        }
        None => text.read("copy_runs(piece(material, $, $), $, piece_mut(table, $, $), $, $);")?,
    };
    require(run > 0 && run <= from_step && run <= to_step, "the key's runs overlap")?;
    require(to + to_length <= MAX_BYTES, OUTSIDE)?;
    table.resize(table.len().max(to + to_length), 0);
    let from = material.get(from..from + from_length).ok_or(OUTSIDE)?;
    let to = &mut table[to..to + to_length];
    if offsets.is_empty() {
        copy(from, from_step, to, to_step, run);
        return Ok(());
    }
    // `gather_runs` writes every run of its target, with zeros after the source has ended.
    require(to.len().is_multiple_of(to_step), OUTSIDE)?;
    to.fill(0);
    for (index, &offset) in offsets.iter().enumerate() {
        let to = to.get_mut(index * run..).ok_or(OUTSIDE)?;
        copy(from.get(offset..).unwrap_or_default(), from_step, to, to_step, run);
    }
    Ok(())
}

pub(super) enum KeyTable {
    Missing,
    Baked(Vec<KeyByte>),
    /// As far as `prepare` reaches. The rest stays zero.
    Prepared(Vec<KeyByte>),
}

impl KeyTable {
    /// Reads a byte string from just inside its opening quote.
    pub(super) fn baked(text: &mut Reader) -> Checked<Self> {
        const NOT_HEX: &str = "the key table is not a string of hex escapes";
        let digit = |digit: &u8| char::from(*digit).to_digit(16).ok_or(NOT_HEX);
        let mut table = Vec::new();
        loop {
            match text.rest {
                [b'\\', b'x', high, low, rest @ ..] => {
                    table.push(16 * digit(high)? + digit(low)?);
                    text.rest = rest;
                }
                [b'\\', b'\n', rest @ ..] => {
                    text.rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
                }
                _ => return text.exactly("\");").map(|()| Self::Baked(table)).or(Err(NOT_HEX)),
            }
        }
    }

    /// Runs the body of `prepare` on symbols, and so for every key.
    pub(super) fn prepared(text: &mut Reader, material_bytes: usize) -> Checked<Self> {
        let (material, mut table) = (symbols(None, material_bytes), Vec::new());
        while !text.eat("}") {
            run_statement(text, &material, &mut table)?;
        }
        Ok(Self::Prepared(table))
    }

    /// The table, which a module takes to be `length` bytes long.
    pub(super) fn with_length(&self, length: usize) -> Checked<Vec<KeyByte>> {
        match self {
            Self::Baked(table) if table.len() == length => Ok(table.clone()),
            Self::Prepared(table) if table.len() <= length && length <= MAX_BYTES => {
                Ok([&table[..], &vec![0; length - table.len()]].concat())
            }
            _ => Err("the key table is missing, or has the wrong length"),
        }
    }

    /// Which keys a check against this table covers.
    pub(super) fn keys(&self) -> &'static str {
        if let Self::Prepared(_) = self { "every key" } else { "this key" }
    }
}
