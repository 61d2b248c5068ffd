//! A module of a multiplying family, run on real bytes as far as the totals of its sums.

use super::{Behaviour, Outcome, shape};
use bucket_reference::stream::test_data;
use std::collections::HashMap;

type Line = (String, Vec<usize>);

pub(super) fn run(lines: &[&str], material: &[u8], input: &[u8]) -> Behaviour {
    let find = |start: &str| lines.iter().position(|line| line.starts_with(start));
    let module = find("pub(crate) mod")?;
    let table = key_table(&lines[..module], material, shape(lines[find("type Key")?]).1.pop()?)?;
    let vector = lines[find("type Vector")?];
    let (single, batch) =
        lines[module..].split_at(find("mod batch").unwrap_or(lines.len()) - module);
    let mut outcome = run_functions(single, vector, &table, input)?;
    if let Some(block) = batch.iter().find(|line| line.starts_with("type Block")) {
        // A batch must give the results of its blocks, one after another.
        let blocks = test_data(2, shape(block).1.pop()?);
        let together = run_functions(batch, vector, &table, &blocks)?;
        let apart = blocks.chunks(input.len()).map(|block| {
            run_functions(single, vector, &table, block).map(|mut it| it.results.swap_remove(0))
        });
        (together.results[0] == apart.collect::<Option<Vec<_>>>()?.concat()).then_some(())?;
        outcome.unread.extend(together.unread);
    }
    Some(outcome)
}

/// Runs the functions of a module, or those of its batch. `vector` is the line that names its type.
fn run_functions(lines: &[&str], vector: &str, table: &[u8], input: &[u8]) -> Behaviour {
    let find = |start: &str| {
        lines.iter().position(|line| line.trim_start_matches("pub(super) ").starts_with(start))
    };
    let number = |start: &str| shape(lines[find(start)?]).1.pop();
    let (whole, step, finish) = (find("fn whole_block")?, find("fn step")?, find("fn finish")?);
    let (load, word) = match (vector, lines[finish + 1].contains("totals32")) {
        ("type Vector = u32;", _) => (2, 2),
        ("type Vector = u64;", _) => (4, 4),
        ("type Vector = u128;", _) => (8, 8),
        ("type Vector = __m512i;", is_narrow) => (64, if is_narrow { 2 } else { 4 }),
        ("type Vector = __m256i;", is_narrow) => (32, if is_narrow { 2 } else { 4 }),
        (_, is_narrow) => (16, if is_narrow { 2 } else { 4 }),
    };
    let body = lines[step + 3..].iter().take_while(|line| **line != "}");
    let statements = body.map(|line| {
        let (name, value) = line.trim_start_matches("let ").split_once(" = ")?;
        Some((name, Expression::parse(&mut value.strip_suffix(';')?)?))
    });
    let step_lines = Step {
        place: [1, 2].map(|offset| shape(lines[step + offset]).1),
        statements: statements.collect::<Option<_>>()?,
        load,
        word,
    };
    let code: Vec<Line> = lines[whole..step].iter().map(|line| shape(line)).collect();
    let mut inputs = vec![(0, input)];
    if let Some(short) = find("fn short_block") {
        let lengths = [0, 1, load + 1, 2 * load, input.len() / 2 + 1, input.len() - 1, input.len()];
        inputs.extend(lengths.map(|length| (short - whole, &input[..length.min(input.len())])));
    }
    let sums = number("type Sums")?;
    let results = inputs
        .into_iter()
        .map(|(start, input)| step_lines.block(&code[start + 1..], table, input, sums));

    let is_kept = |line: &&&str| !line.starts_with("type Key") && !line.starts_with("#[");
    let unread =
        lines[..whole].iter().chain(&lines[step..=step]).chain(&lines[finish..]).filter(is_kept);
    let mut results: Vec<Vec<u8>> = results.collect::<Option<_>>()?;
    // A strong hash's offset.
    if let Some(line) = lines[finish..].iter().find_map(|line| line.split_once("after(key, ")) {
        results.push(table.get(shape(line.1).1[0]..)?.get(..number("type Output")?)?.to_vec());
    }
    Some(Outcome { results, unread: unread.map(|line| line.to_string()).collect() })
}

pub(super) fn key_table(lines: &[&str], material: &[u8], length: usize) -> Option<Vec<u8>> {
    let rows = &lines[1..lines.len() - 1];
    if lines[0].contains("static") {
        let table = hex::decode(rows.concat().replace(['\\', 'x'], "")).ok()?;
        return (table.len() == length).then_some(table);
    }
    let mut table = vec![0; length];
    for row in rows {
        if let (true, [run, from, length, period, to, to_length, offsets @ ..]) =
            (row.starts_with("gather_runs"), &shape(row).1[..])
        {
            let source = material.get(*from..from + length)?;
            let slots = table.get_mut(*to..to + to_length)?.chunks_exact_mut(offsets.len() * run);
            for (index, bytes) in slots.enumerate() {
                for (at, byte) in bytes.iter_mut().enumerate() {
                    let at = index * period + offsets[at / run] + at % run;
                    *byte = source.get(at).copied().unwrap_or(0);
                }
            }
            continue;
        }
        let [from, from_length, from_step, to, to_length, to_step, run] = shape(row).1[..] else {
            return None;
        };
        let sources = material.get(from..from + from_length)?.chunks(from_step);
        for (from, to) in sources.zip(table.get_mut(to..to + to_length)?.chunks_mut(to_step)) {
            to.iter_mut().zip(from).take(run).for_each(|(to, from)| *to = *from);
        }
    }
    Some(table)
}

enum Expression<'a> {
    Name(&'a str),
    /// `unzip`'s side is a last argument.
    Call(&'a str, Vec<Expression<'a>>),
    /// What an overhanging step computes, and what another does.
    Either(Box<[Expression<'a>; 2]>),
}

impl<'a> Expression<'a> {
    fn parse(text: &mut &'a str) -> Option<Self> {
        let pass =
            |text: &mut &'a str, start: &str| text.strip_prefix(start).map(|rest| *text = rest);
        if pass(text, "if OVERHANGS { ").is_some() {
            let (first, (), second) =
                (Self::parse(text)?, pass(text, " } else { ")?, Self::parse(text)?);
            return pass(text, " }").map(|()| Self::Either(Box::new([first, second])));
        }
        if pass(text, "unsafe { ").is_some() {
            return Self::parse(text).filter(|_| pass(text, " }").is_some());
        }
        let name;
        (name, *text) = text.split_at(text.find(['(', ')', ',', ' ']).unwrap_or(text.len()));
        if pass(text, "(").is_none() {
            return Some(Self::Name(name));
        }
        let mut arguments = Vec::new();
        while pass(text, ")").is_none() {
            arguments.extend(Self::parse(text));
            pass(text, ", ").or(text.starts_with(')').then_some(()))?;
        }
        arguments.extend(pass(text, ".").and_then(|()| Self::parse(text)));
        Some(Self::Call(name, arguments))
    }
}

struct Step<'a> {
    /// The numbers in the two lines that find the step's key and message.
    place: [Vec<usize>; 2],
    statements: Vec<(&'a str, Expression<'a>)>,
    load: usize,
    word: usize,
}

/// The bytes of a vector; or of a plain integer, which is two words long.
type Vector = Vec<u8>;

struct Frame<'a> {
    key: &'a [u8],
    input: &'a [u8],
    /// `None` unless the step overhangs.
    valid: Option<usize>,
    values: HashMap<&'a str, Vector>,
}

fn lanes(vector: &[u8], bytes: usize) -> impl Iterator<Item = u128> {
    vector.chunks(bytes).map(|lane| {
        let mut wide = [0; 16];
        wide[..lane.len()].copy_from_slice(lane);
        u128::from_le_bytes(wide)
    })
}

fn lanewise(a: &[u8], b: &[u8], bytes: usize, lane: impl Fn(u128, u128) -> u128) -> Vector {
    let mut vector = Vec::new();
    for (a, b) in lanes(a, bytes).zip(lanes(b, bytes)) {
        vector.extend_from_slice(&lane(a, b).to_le_bytes()[..bytes]);
    }
    vector
}

impl Step<'_> {
    fn vector_bytes(&self) -> usize {
        self.load.max(2 * self.word)
    }

    /// Runs `whole_block` or `short_block`, from its second line.
    fn block(
        &self,
        code: &[Line],
        mut key: &[u8],
        mut input: &[u8],
        count: usize,
    ) -> Option<Vec<u8>> {
        let zeros = vec![vec![0; self.vector_bytes()]; count];
        let (mut sets, double) = ([zeros.clone(), zeros], 2 * self.word);
        let (mut next, mut turn, mut turns, mut loop_start) = (0, 0, 0, 0);
        let (mut left, mut valid, mut keys, mut words) = (None, 0, key, input);
        loop {
            let (shape, numbers) = code.get(next)?;
            let past = |end: &str| Some(next + code[next..].iter().position(|line| line.0 == end)?);
            let (overhangs, set) =
                (shape.contains("true>"), usize::from(shape.contains("&mut odd")));
            match (&**shape, &numbers[..]) {
                ("finish::<F>(&sums, table)", _) => break,
                ("let mut odd = sums;", _) => sets[1] = sets[0].clone(),
                ("for turn in #..# {", &[first, end]) => {
                    (turn, turns, loop_start) = (first, end, next)
                }
                ("}", _) if turn + 1 < turns => (turn, next) = (turn + 1, loop_start),
                ("}", _) if code[loop_start].0.starts_with("while") && loop_start > 0 => {
                    next = loop_start - 1
                }
                (
                    "let left = if input.len() < # { input.len().max(#) } else {",
                    &[group, least],
                ) => {
                    if input.len() < group {
                        (left, next) = (Some(input.len().max(least)), past("};")?);
                    }
                }
                ("input.len()", _) => left = Some(input.len()),
                ("if left > # {", &[least]) if left? <= least => next = past("}")?,
                ("let valid = left.next_multiple_of(#).div_euclid(#);", &[unit, two]) => {
                    valid = left?.next_multiple_of(unit) / two;
                }
                ("(key, input) = (key.split_at(#).#, rest);", &[advance, 1]) => {
                    (key, input) = (key.get(advance..)?, &input[words.len()..]);
                }
                (_, &[message, reach]) if shape.starts_with("while") => {
                    match input.get(..message).zip(key.get(..reach)) {
                        Some(both) => ((words, keys), loop_start) = (both, next),
                        None => (next, loop_start) = (past("}")?, 0),
                    }
                }
                (_, &[_, ref index @ .., valid]) if shape.starts_with("step::") => {
                    let (key, input) =
                        if shape.contains("keys, words") { (keys, words) } else { (key, input) };
                    let index =
                        if let [apart, first] = index { turn * apart + first } else { index[0] };
                    self.step(&mut sets[set], key, input, index, overhangs.then_some(valid))?;
                }
                (_, &[first, end, _, last, ref kept @ ..]) if shape.starts_with("for index") => {
                    for index in first..end {
                        let mut all = sets[0].clone();
                        match overhangs {
                            true => self.step(
                                &mut all,
                                key,
                                input,
                                index,
                                Some(valid.checked_sub(index * last)?),
                            )?,
                            false => self.step(&mut all, keys, words, index, None)?,
                        }
                        match *kept {
                            [to, from] => sets[0][to] = all[from].clone(),
                            _ => sets[0] = all,
                        }
                    }
                }
                _ if shape.starts_with("sums = [add") => {
                    let merge = |terms: &[usize]| {
                        lanewise(
                            &sets[0][terms[1]],
                            &sets[1][terms[2]],
                            terms[0] / 8,
                            u128::wrapping_add,
                        )
                    };
                    sets[0] = numbers.chunks(3).map(merge).collect();
                }
                ("}" | "};" | "if left > # {", _) => {}
                _ if ["if prefetches", "let table", "let (mut sums"]
                    .iter()
                    .any(|start| shape.starts_with(start)) => {}
                _ => return None,
            }
            next += 1;
        }
        let total = |sum: &Vector| {
            lanes(sum, double).fold(0, u128::wrapping_add).to_le_bytes()[..double].to_vec()
        };
        Some(sets[0].iter().flat_map(total).collect())
    }

    fn step(
        &self,
        sums: &mut [Vector],
        key: &[u8],
        input: &[u8],
        index: usize,
        valid: Option<usize>,
    ) -> Option<()> {
        let at = match self.place[0][2..] {
            [group] => index * group,
            [steps, group, again, load] => index / steps * group + index % again * load,
            _ => return None,
        };
        let key = key.get(index * self.place[0][0]..)?.get(..self.place[0][1])?;
        let input = match valid {
            Some(_) => input.get(at..).unwrap_or_default(),
            None => input.get(at..at + self.place[1][0])?,
        };
        let names: Vec<String> = (0..sums.len()).map(|index| format!("sums[{index}]")).collect();
        let values = names.iter().map(String::as_str).zip(sums.iter().cloned()).collect();
        let mut frame = Frame { key, input, valid, values };
        for (name, expression) in &self.statements {
            let value = self.value(expression, &frame)?;
            frame.values.insert(name, value);
        }
        sums.iter_mut().zip(&names).for_each(|(sum, name)| *sum = frame.values[&**name].clone());
        Some(())
    }

    fn value(&self, expression: &Expression, frame: &Frame) -> Option<Vector> {
        let (name, arguments) = match expression {
            Expression::Name(name) => return frame.values.get(name).cloned(),
            Expression::Either(both) => {
                return self.value(&both[usize::from(frame.valid.is_none())], frame);
            }
            Expression::Call(name, arguments) => (*name, arguments),
        };
        let vector = |index: usize| self.value(arguments.get(index)?, frame);
        let text =
            |index: usize| if let Expression::Name(name) = arguments[index] { name } else { "" };
        let number = |index: usize| text(index).parse::<usize>().ok();
        let padded = |bytes: &[u8]| {
            let mut vector = bytes[..bytes.len().min(self.load)].to_vec();
            vector.resize(self.vector_bytes(), 0);
            vector
        };
        let (word, double, bits) = (self.word, 2 * self.word, 8 * self.word);
        let low = |lane: u128| lane % (1 << bits);
        Some(match name {
            "zero" => padded(&[]),
            "load" | "load_afresh" | "load_partial" => {
                let rest = if text(0) == "key" { frame.key } else { frame.input }
                    .get(number(1)?..)
                    .unwrap_or_default();
                padded((name == "load_partial" || rest.len() >= self.load).then_some(rest)?)
            }
            "keep" => padded(&vector(0)?[..frame.valid?.min(self.load)]),
            "keep_lanes" => {
                let (mut bytes, valid) = (vector(0)?, frame.valid?);
                for (quarter, start) in bytes.chunks_mut(8).zip([0, 16, 8, 24]) {
                    quarter[valid.saturating_sub(start).min(8)..].fill(0);
                }
                bytes
            }
            "keep_crossed" => {
                let (mut bytes, valid) = (vector(0)?, frame.valid?);
                for (index, word) in bytes.chunks_mut(2).enumerate() {
                    if index / 2 * 2 + index % 2 * 16 >= valid {
                        word.fill(0);
                    }
                }
                bytes
            }
            "unzip_crossed" if number(2)? == 2 => {
                let (first, second, side) = (vector(0)?, vector(1)?, number(3)?);
                let pair = |(a, b): (&[u8], &[u8])| {
                    [[&a[..2], &b[2..]], [&a[2..], &b[..2]]].get(side).map(|it| it.concat())
                };
                first
                    .chunks(4)
                    .zip(second.chunks(4))
                    .map(pair)
                    .collect::<Option<Vec<_>>>()?
                    .concat()
            }
            "blend_halves" => [vector(0)?.get(..16)?, vector(1)?.get(16..)?].concat(),
            "middle_halves" => [vector(0)?.get(16..)?, vector(1)?.get(..16)?].concat(),
            "unzip_lanes" => {
                let (first, second, run, side) = (vector(0)?, vector(1)?, number(2)?, number(3)?);
                let lane = |(first, second): (&[u8], &[u8])| -> Vector {
                    let both = [first, second].concat();
                    both.chunks(run).skip(side).step_by(2).flatten().copied().collect()
                };
                first.chunks(16).zip(second.chunks(16)).flat_map(lane).collect()
            }
            "dot_low_u32" | "dot_low_i32" => {
                let extend = |lane: u128| match name {
                    "dot_low_u32" => u128::from(lane as u32),
                    _ => lane as i32 as u128,
                };
                let multiply = |a, b| extend(a).wrapping_mul(extend(b));
                let products = lanewise(&vector(1)?, &vector(2)?, 8, multiply);
                lanewise(&vector(0)?, &products, 8, u128::wrapping_add)
            }
            "add" => lanewise(&vector(0)?, &vector(1)?, double, u128::wrapping_add),
            "add16" | "add32" | "add64" => {
                lanewise(&vector(0)?, &vector(1)?, shape(name).1[0] / 8, u128::wrapping_add)
            }
            "low" => lanewise(&vector(0)?, &padded(&[]), double, |lane, _| low(lane)),
            "high" => lanewise(&vector(0)?, &padded(&[]), double, |lane, _| lane >> bits),
            "multiply" => lanewise(&vector(0)?, &vector(1)?, double, |a, b| low(a) * low(b)),
            _ if name.starts_with("swap") => {
                let size = shape(name).1.first().map_or(word, |bits| bits / 8);
                padded(
                    &vector(0)?
                        .chunks(size)
                        .flat_map(|word| word.iter().rev())
                        .copied()
                        .collect::<Vec<_>>(),
                )
            }
            _ if name.starts_with("dot_") && shape(name).1.iter().all(|&named| named == bits) => {
                let sign = if name.starts_with("dot_i") { 1 << (bits - 1) } else { 0 };
                let (a, b) = (vector(1)?, vector(2)?);
                let products = lanes(&a[..self.load], word).zip(lanes(&b, word));
                let products = products.map(|(a, b)| {
                    (a ^ sign).wrapping_sub(sign).wrapping_mul((b ^ sign).wrapping_sub(sign))
                });
                let mut first =
                    products.fold(0, u128::wrapping_add).to_le_bytes()[..double].to_vec();
                first.resize(self.vector_bytes(), 0);
                lanewise(&vector(0)?, &first, double, u128::wrapping_add)
            }
            "unzip" => [vector(0)?, vector(1)?]
                .concat()
                .chunks(number(2)?)
                .skip(number(3)?)
                .step_by(2)
                .flatten()
                .copied()
                .collect(),
            "spread" => {
                let (mut into, from, first) =
                    (vector(0)?, vector(1)?, text(2).parse::<isize>().ok()?);
                for (lane, bytes) in into.chunks_mut(8).enumerate() {
                    let word = (lane * number(3)?)
                        .checked_add_signed(first)
                        .and_then(|word| from.chunks(4).nth(word));
                    word.into_iter().for_each(|word| bytes[..4].copy_from_slice(word));
                }
                into
            }
            _ => return None,
        })
    }
}
