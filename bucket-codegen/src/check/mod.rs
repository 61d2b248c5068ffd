//! Stage 7: the printed text, read back and compared with the family's definition.
//!
//! Nothing here is shared with the earlier stages, or one mistake would pass both: the families and
//! the machines are defined again, from the documentation. docs/checks.md says what is trusted.

mod carryless;
mod key_table;
mod multiply;
mod primitives;
mod reader;
#[cfg(test)]
mod tests;
mod xor;

use crate::{Error, ErrorKind};
use bucket_core::__generator::{Parameters, parameters};
use bucket_core::Family;
use key_table::{KeyTable, symbols};
use reader::Reader;
use std::collections::BTreeMap;

/// What went wrong is a constant, and so cannot show the key.
type Checked<T = ()> = Result<T, &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// What a family supplies to be checked.
trait Definition {
    /// Reads the module `name` from just inside its opening brace to just past its closing one, and
    /// says what was covered.
    fn check_module(&self, name: &str, text: &mut Reader, table: &KeyTable) -> Checked<String>;
}

/// `None` if the family has no code of its own without a key.
fn definition(family: &Family, key: Option<&[u8]>) -> Checked<Option<Box<dyn Definition>>> {
    let material = || symbols(key, family.key_bytes());
    Ok(Some(match (parameters(family), key) {
        (Parameters::Bucket(_) | Parameters::Cage(_) | Parameters::Grid(_), None) => {
            return Ok(None);
        }
        (Parameters::Bucket(bucket), Some(key)) => {
            Box::new(xor::Graph::bucket(bucket.word_bits, bucket.buckets, key)?)
        }
        (Parameters::Cage(cage), Some(key)) => {
            Box::new(xor::Graph::cage(cage.word_bits, cage.degree(), key)?)
        }
        (Parameters::Grid(grid), Some(key)) => {
            Box::new(xor::Graph::grid(grid.word_bits, grid.side, key)?)
        }
        (Parameters::Nh(nh), _) => Box::new(multiply::Nh::new(nh, &material())),
        (Parameters::Clnh(clnh), _) => {
            Box::new(carryless::Clnh::new(clnh.words, clnh.distance, material()))
        }
        (Parameters::Mmh(mmh), _) => Box::new(multiply::Mmh::new(mmh, &material())),
        (Parameters::Square(square), _) => Box::new(multiply::Square::new(square, &material())),
    }))
}

/// Why a kernel was refused. It holds nothing that the key decides.
#[derive(Debug)]
pub(crate) struct Fault {
    module: Option<String>,
    reason: &'static str,
    /// The checker's own pattern, if the text did not fit it.
    expected: Option<&'static str>,
}

impl Fault {
    pub(crate) fn into_error(self, family: &Family) -> Error {
        let Self { module, reason, expected } = self;
        let place = module.map_or("the kernel".into(), |name| format!("module `{name}`"));
        let expected = expected.map(|pattern| format!(" (`{pattern}`)")).unwrap_or_default();
        let version = env!("CARGO_PKG_VERSION");
        let message = format!(
            "the generated kernel failed its check, so nothing was written\n\
             In {place} of {family}: {reason}{expected}.\n\
             This is a fault in bucket-codegen {version}, not in your key or your code. Please report \
             it to bucket's maintainers with this message, which holds no key, and your options. Never \
             send the key; if a throwaway one from `bucket keygen` fails too, send that.\n\
             Meanwhile, other back ends or another schedule may pass, and `TableHash` gives the same \
             results."
        );
        Error::new(ErrorKind::Check, message)
    }
}

/// Checks that `text` computes `family` under `key_material`, or under every key if there is none.
/// Returns what was covered in each of `modules`, all of which the text must have.
pub(crate) fn check(
    text: &str,
    family: &Family,
    key_material: Option<&[u8]>,
    modules: &[&str],
) -> Result<Vec<String>, Fault> {
    let (mut text, mut module) = (Reader::new(text), None);
    read_kernel(&mut text, &mut module, family, key_material, modules).map_err(|reason| Fault {
        module: module.map(String::from),
        reason,
        expected: text.expected(reason),
    })
}

/// Leaves in `module` the name of the one that failed.
fn read_kernel<'a>(
    text: &mut Reader<'a>,
    module: &mut Option<&'a str>,
    family: &Family,
    key: Option<&[u8]>,
    wanted: &[&'a str],
) -> Checked<Vec<String>> {
    let definition = definition(family, key)?;
    let (mut table, mut covered) = (KeyTable::Missing, BTreeMap::new());
    while text.skip_to_line(b'p') {
        if text.eat("pub(crate) static KEY: Aligned = Aligned(*b\"") {
            require(key.is_some(), "a key is baked in, though none was given")?;
            table = KeyTable::baked(text)?;
        } else if text.eat("pub(crate) fn prepare(material: &[u8], table: &mut [u8]) {") {
            require(key.is_none(), "the key is not baked in")?;
            table = KeyTable::prepared(text, family.key_bytes())?;
        } else if text.eat("pub(crate) mod ") {
            let name = std::str::from_utf8(text.word()).unwrap_or_default();
            *module = Some(name);
            text.expect("{", &[])?;
            let definition = definition.as_ref().ok_or("it has code, though no key was given")?;
            covered.insert(name, definition.check_module(name, text, &table)?);
            *module = None;
        }
        text.skip_line();
    }
    require(covered.contains_key("portable") || definition.is_none(), "it has no portable code")?;
    wanted.iter().map(|&name| covered.remove(module.insert(name)).ok_or("it is missing")).collect()
}
