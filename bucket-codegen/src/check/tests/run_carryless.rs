//! A module of carry-less NH, run on real bytes.

use super::run_multiply::key_table;
use super::{Behaviour, Outcome, shape};
use bucket_reference::clnh::FULL;
use std::collections::HashMap;

/// Statements that only pass the chain on, or change no value.
const IDLE: [&str; 8] = [
    "let k = opaque(k);",
    "let (mut p, mut count, [mut sum, mut low, mut high]) = chain;",
    "let (p, count, [mut sum, mut low, mut high]) = chain;",
    "let (mut count, mut sum) = chain;",
    "let (count, mut sum) = chain;",
    "(p, count, [sum, low, high])",
    "(count, sum)",
    "if PREFETCH { prefetch_near(m, #); prefetch_near(m, #); }",
];

pub(super) fn run(lines: &[&str], material: &[u8], input: &[u8]) -> Behaviour {
    let find = |start: &str| lines.iter().position(|line| line.starts_with(start));
    let key_bytes = shape(lines[find("type Key")?]).1.pop()?;
    let key = key_table(&lines[..find("pub(crate) mod")?], material, key_bytes)?;
    let width = match lines[find("type Vector")?] {
        "type Vector = __m512i;" => 64,
        "type Vector = __m256i;" => 32,
        _ => 16,
    };
    let (absorb, close) = (find("pub(crate) fn absorb")?, find("pub(crate) fn close")?);
    let mut end = close;
    let short = [0, 1, 64, 65, 128, 129, 383, 384 + 50, 2047, 1920 + 64];
    let lengths = [input.len()].into_iter().chain(short.into_iter().filter(|&it| it < input.len()));
    let results = lengths.map(|length| {
        let input = &input[..length];
        let mut values = HashMap::from([("p".into(), vec![0; 128])]);
        values.extend(["sum", "low", "high"].map(|name| (name.into(), vec![0; width])));
        let mut machine = Machine { key: &key, input, width, values, count: 0, power: None };
        for start in [absorb, close] {
            end = start + 1;
            machine.body(lines, &mut end, true)?;
        }
        machine.values.remove("result")
    });
    let results = results.collect::<Option<_>>()?;
    let unread = lines[find("pub(crate) mod")?..=absorb].iter().chain([&lines[close]]);
    let unread = unread
        .chain(&lines[end..])
        .filter(|line| !line.starts_with("#[") && **line != "let key = array(opaque(key), 0);")
        // The length from which a kernel prefetches changes no result.
        .filter(|line| shape(line).0 != "let prefetches = from_memory || input.len() > #;");
    Some(Outcome { results, unread: unread.map(|line| line.to_string()).collect() })
}

struct Machine<'a> {
    key: &'a [u8],
    input: &'a [u8],
    width: usize,
    values: HashMap<String, Vec<u8>>,
    count: usize,
    power: Option<usize>,
}

impl Machine<'_> {
    /// Passes the lines up to a closing brace, and runs them if `is_run`.
    fn body(&mut self, lines: &[&str], at: &mut usize, is_run: bool) -> Option<()> {
        while !lines.get(*at)?.starts_with('}') {
            let (mut line, start) = (lines[*at], *at + 1);
            *at = start;
            if !line.ends_with('{') {
                if is_run {
                    self.statement(line)?;
                }
            } else if let ("for m in input.as_chunks::<#>().# {", &[bytes @ (1..), 0]) =
                (&*shape(line).0, &shape(line).1[..])
            {
                for group in self.input.chunks_exact(bytes).filter(|_| is_run) {
                    self.values.insert("m".into(), group.into());
                    self.body(lines, &mut { start }, true)?;
                }
                self.body(lines, at, false)?;
                *at += 1;
            } else {
                let mut is_open = is_run;
                while line != "}" {
                    let is_taken = is_open && self.condition(line)?;
                    is_open &= !is_taken;
                    self.body(lines, at, is_taken)?;
                    (line, *at) = (lines[*at], *at + 1);
                }
            }
        }
        Some(())
    }

    fn condition(&mut self, line: &str) -> Option<bool> {
        let (shape, numbers) = shape(line);
        Some(match (&*shape, &numbers[..]) {
            ("if input.len() >= # {", &[least]) => self.input.len() >= least,
            ("if let Some((m, more)) = rest.split_first_chunk::<#>() {", &[bytes]) => {
                let rest = self.values.get("rest")?.clone();
                let Some((first, more)) = rest.split_at_checked(bytes) else { return Some(false) };
                self.values.extend([("m".into(), first.into()), ("more".into(), more.into())]);
                true
            }
            ("if m.len() > # {", &[bytes]) => self.values.get("m")?.len() > bytes,
            ("} else if !m.is_empty() || count == # {", &[count]) => {
                !self.values.get("m")?.is_empty() || self.count == count
            }
            ("if count > # {", &[count]) => self.count > count,
            ("} else {", _) => true,
            _ => return None,
        })
    }

    fn statement(&mut self, line: &str) -> Option<()> {
        let (shape, numbers) = shape(line);
        let (name, value) = match (shape.replace("mut rest", "rest").as_str(), &numbers[..]) {
            (idle, _) if IDLE.contains(&idle) => return Some(()),
            ("count += #;", &[more]) => {
                self.count += more;
                return Some(());
            }
            ("let power = (count + #).trailing_zeros();", &[more]) => {
                self.power = Some((self.count + more).trailing_zeros() as usize);
                return Some(());
            }
            ("let k = within(key, count * #, #);", &[step, length]) => {
                ("k", self.key.get(self.count * step..)?.get(..length)?.into())
            }
            ("p = array(m, #);", &[at]) => ("p", self.values.get("m")?.get(at..at + 128)?.into()),
            ("let rest = input.as_chunks::<#>().#;", &[bytes @ (1..), 1]) => {
                ("rest", self.input.chunks_exact(bytes).remainder().into())
            }
            ("let (m, mut closing) = (rest, zero());", _) => {
                self.values.insert("closing".into(), vec![0; self.width]);
                ("m", self.values.get("rest")?.clone())
            }
            _ if line.starts_with('[') => {
                ("result", self.value(&mut &*format!("list({}", line[1..].replace(']', ")")))?)
            }
            _ => {
                let (name, value) = line.strip_suffix(';')?.split_once(" = ")?;
                (name.rsplit(' ').next()?, self.value(&mut { value })?)
            }
        };
        self.values.insert(name.into(), value);
        Some(())
    }

    /// Evaluates the expression that `text` starts with. A number is its little-endian bytes.
    fn value(&self, text: &mut &str) -> Option<Vec<u8>> {
        let name;
        (name, *text) = text.split_at(text.find(['(', ')', ',']).unwrap_or(text.len()));
        let Some(inside) = text.strip_prefix('(') else {
            let number = if name == "power" { self.power } else { name.parse().ok() };
            return number
                .map(|number| number.to_le_bytes().into())
                .or_else(|| self.values.get(name).cloned());
        };
        let mut arguments = Vec::new();
        *text = inside;
        while !text.starts_with(')') {
            arguments.push(self.value(text)?);
            *text = text.trim_start_matches(", ");
        }
        *text = &text[1..];
        self.call(name, &arguments)
    }

    fn call(&self, name: &str, arguments: &[Vec<u8>]) -> Option<Vec<u8>> {
        let number = |bytes: &[u8]| bytes.try_into().ok().map(usize::from_le_bytes);
        let lanes = |bytes: &[u8]| -> Vec<u128> {
            bytes.as_chunks().0.iter().map(|lane| u128::from_le_bytes(*lane)).collect()
        };
        let xor =
            |a: Vec<u8>, b: &Vec<u8>| a.iter().zip(b).map(|(a, b)| a ^ b).collect::<Vec<u8>>();
        let total = |bytes: &[u8]| lanes(bytes).into_iter().fold(0, |sum, lane| sum ^ lane);
        let padded = |bytes: &[u8], at: usize| -> Vec<u8> {
            (at..at + self.width).map(|at| bytes.get(at).copied().unwrap_or(0)).collect()
        };
        Some(match (name, arguments) {
            ("zero", []) => vec![0; self.width],
            ("list", all) => all.concat(),
            ("load", [bytes, at]) => bytes.get(number(at)?..)?.get(..self.width)?.into(),
            ("load_end", [bytes]) => padded(bytes, bytes.len() / self.width * self.width),
            ("load_or", [bytes, at, end]) => match bytes.len().checked_sub(number(at)?) {
                Some(left) if (1..self.width).contains(&left) => end.clone(),
                _ => padded(bytes, number(at)?),
            },
            ("xor", [a, b]) => xor(a.clone(), b),
            ("xor3", [a, b, c]) => xor(xor(a.clone(), b), c),
            ("add_one" | "add_two", [sum, vectors @ ..]) => {
                vectors.iter().fold(sum.clone(), |sum, vector| {
                    xor(
                        sum,
                        &lanes(vector)
                            .into_iter()
                            .flat_map(|lane| FULL.h(lane).to_le_bytes())
                            .collect(),
                    )
                })
            }
            ("shift" | "carry", [vector, power]) => {
                let (power, half) =
                    (number(power).filter(|&power| power < 64)?, 8 * usize::from(name == "carry"));
                let words =
                    vector.as_chunks().0.iter().map(|word| u128::from(u64::from_le_bytes(*word)));
                words.flat_map(|word| (word << power).to_le_bytes()[half..][..8].to_vec()).collect()
            }
            ("fold", [vector]) => total(vector).to_le_bytes().into(),
            ("fold_reduced", [low, high]) => {
                (total(low) ^ FULL.product(total(high), 1 << 64)).to_le_bytes().into()
            }
            _ => return None,
        })
    }
}
