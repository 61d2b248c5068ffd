//! A bucket, cage or grid module, run on real bytes. Memory and registers start as noise.

use super::{Behaviour, Outcome, shape};
use bucket_reference::stream::test_data;
use std::collections::HashMap;

/// Buffer k starts at the address k·`APART`.
const APART: i64 = 1 << 32;

pub(super) fn run(module: &str, lines: &[&str], input: &[u8]) -> Behaviour {
    if module == "portable" {
        return portable(lines.iter().copied(), input);
    }
    let second = lines.iter().position(|&line| line == "mod from_memory {")?;
    let mut outcome = form(module, &lines[..second], input)?;
    let from_memory = form(module, &lines[second..], input)?;
    (outcome.results[0] == from_memory.results[0]).then_some(())?;
    outcome.results.extend(from_memory.results);
    outcome.unread.extend(from_memory.unread);
    Some(outcome)
}

/// Runs one of a vector module's two forms.
fn form(module: &str, lines: &[&str], input: &[u8]) -> Behaviour {
    let (mut constants, mut unread) = (HashMap::new(), Vec::new());
    let (mut tiles, mut programs, mut exchanges) = (Vec::new(), Vec::new(), Vec::new());
    let mut lines = lines.iter().copied();
    while let Some(line) = lines.next() {
        let (shape, numbers) = shape(line);
        match &*shape {
            "(tile#, #, #)," => tiles.push(numbers),
            "(rows[#], rows[#]) = exchange(rows[#], rows[#], #);" => exchanges.push(numbers),
            "struct Partials { _bytes: [u#; #] }" if numbers[0] == 8 => {
                constants.insert("Partials", numbers[1]);
            }
            "macro_rules! tile#_assembly { () => { r\"" => {
                programs.push(
                    lines.by_ref().take_while(|line| !line.starts_with('"')).collect::<Vec<_>>(),
                );
            }
            _ if shape.ends_with(": usize = #;") => {
                constants.insert(line.split([' ', ':']).nth(1)?, numbers[0]);
            }
            _ => unread.push(line.to_owned()),
        }
    }
    let [word, words, buckets] = ["WORD", "WORDS", "BUCKETS"].map(|name| constants[name]);
    // Transposed blocks are one block of wider words, of which the first lane is compared.
    let lanes = constants.get("LANES").copied();
    let stride = word * lanes.unwrap_or(1);
    let width = constants.get("WIDTH").copied().unwrap_or(stride);
    let mut wide = test_data(2, words * stride);
    (0..words)
        .for_each(|at| wide[at * stride..][..word].copy_from_slice(&input[at * word..][..word]));

    let partials = constants.get("Partials").copied().unwrap_or(0);
    let memory = [Vec::new(), test_data(3, buckets * stride), test_data(4, partials)];
    let mut cpu = Cpu { module, memory, vectors: [[0; 64]; 32], pointers: HashMap::new() };
    for tile in &tiles {
        cpu.memory[0] = wide.get(tile[1] * stride..(tile[1] + tile[2]) * stride)?.to_vec();
        lanes
            .is_none_or(|lanes| lanes + tile[2].next_multiple_of(lanes) <= constants["ROWS"])
            .then_some(())?;
        for at in (0..stride as i64).step_by(width) {
            let partials = if lanes.is_some() { APART } else { 2 * APART };
            cpu.call(
                programs.get(tile[0])?,
                [at, APART + at, partials + at, 3 * APART, 4 * APART],
            )?;
        }
    }
    let first_lane = cpu.memory[1].chunks(stride).flat_map(|bucket| &bucket[..word]);
    let mut results = vec![first_lane.copied().collect(), cpu.memory[1].clone()];
    let mut rows: Vec<Vec<u8>> =
        (0..lanes.unwrap_or(0)).map(|row| test_data(row as u64, stride)).collect();
    for exchange in exchanges {
        let [a, b] =
            [rows.get(exchange[2])?, rows.get(exchange[3])?].map(|row| row.chunks(exchange[4]));
        let side = |side| {
            a.clone()
                .zip(b.clone())
                .skip(side)
                .step_by(2)
                .flat_map(|(a, b)| [a, b].concat())
                .collect()
        };
        (rows[exchange[0]], rows[exchange[1]]) = (side(0), side(1));
    }
    results.extend(rows);
    Some(Outcome { results, unread })
}

fn portable<'a>(lines: impl Iterator<Item = &'a str>, input: &[u8]) -> Behaviour {
    let (mut word, mut result, mut unread) = (0, Vec::new(), Vec::new());
    let (mut by_table, mut has_parts) = (Vec::new(), false);
    // The list of the parts is among the unread lines, so the parts run in their order.
    for line in lines {
        let (shape, numbers) = shape(line);
        if shape == format!("&[{}],", vec!["#"; numbers.len()].join(", ")) {
            let byte = |byte| {
                numbers.iter().try_fold(0, |sum, from| Some(sum ^ input.get(from * word + byte)?))
            };
            by_table.extend((0..word).map(byte).collect::<Option<Vec<u8>>>()?);
        } else if shape == "clear(l, &mut y[#]);" {
            has_parts = true;
            result.get_mut(numbers[0] * word..(numbers[0] + 1) * word)?.fill(0);
        } else if shape
            == format!("add#(l, &mut y[#]{});", ", &x[#]".repeat(numbers.len().saturating_sub(2)))
        {
            (numbers[0] == numbers.len() - 2).then_some(())?;
            for (from, byte) in
                numbers[2..].iter().flat_map(|from| (0..word).map(move |byte| (from, byte)))
            {
                *result.get_mut(numbers[1] * word + byte)? ^= input.get(from * word + byte)?;
            }
        } else {
            match &*shape {
                "type Lane = [[u#; #]; #];" => word = numbers[1] * numbers[2],
                "const LANES: usize = #;" => word *= numbers[0],
                "type Buckets = [Word; #];" => result = test_data(3, numbers[0] * word),
                _ => {}
            }
            unread.push(line.to_owned());
        }
    }
    let has_table = !by_table.is_empty();
    let results = [has_parts.then_some(result), has_table.then_some(by_table)];
    Some(Outcome { results: results.into_iter().flatten().collect(), unread })
}

struct Cpu<'a> {
    module: &'a str,
    /// The input, the output and the partial sums.
    memory: [Vec<u8>; 3],
    vectors: [[u8; 64]; 32],
    pointers: HashMap<&'a str, i64>,
}

impl<'a> Cpu<'a> {
    fn call(&mut self, program: &[&'a str], arguments: [i64; 5]) -> Option<()> {
        let names = if self.module == "neon" {
            ["x0", "x1", "x2", "x3", "x4"]
        } else {
            ["rdi", "rsi", "rdx", "rcx", "rax"]
        };
        self.pointers = names.into_iter().zip(arguments).collect();
        self.vectors.as_flattened_mut().copy_from_slice(&test_data(5, 64 * 32));
        program.iter().try_for_each(|line| self.instruction(line))
    }

    fn instruction(&mut self, line: &'a str) -> Option<()> {
        let (mnemonic, operands) = line.split_once(' ').unwrap_or((line, ""));
        let has = match mnemonic {
            "ldr" | "str" | "mov" | "eor" | "prfm" => self.module == "neon",
            "vmovdqu" | "vpxor" | "vzeroupper" => self.module.starts_with("avx"),
            "vmovdqu64" | "vpxorq" | "vpternlogq" => self.module == "avx512",
            _ => mnemonic == "add" || self.module != "neon",
        };
        // An Arm address has a comma in it, and comes last.
        let limit = if operands.ends_with(']') && self.module == "neon" { 2 } else { 4 };
        let operands: Vec<&str> = operands.splitn(limit, ", ").collect();
        let (to, sources) = match (has.then_some(mnemonic)?, &operands[..]) {
            ("prefetcht0" | "prefetcht1" | "prfm", _) => return Some(()),
            ("vzeroupper", _) => {
                self.vectors[..16].iter_mut().for_each(|vector| vector[16..].fill(0));
                return Some(());
            }
            ("lea", &[to, from]) => return self.point(to, self.address(from)?),
            ("add", &[to, more]) => {
                return self.point(to, self.pointers.get(to)? + more.parse::<i64>().ok()?);
            }
            ("add", &[to, from, pages, "lsl #12"]) => {
                return self
                    .point(to, self.pointers.get(from)? + 4096 * pages[1..].parse::<i64>().ok()?);
            }
            ("movups" | "vmovdqu" | "vmovdqu64" | "ldr" | "mov", &[to, _]) => (to, &operands[1..]),
            ("str", &[_, to]) => (to, &operands[..1]),
            ("xorps", &[to, _]) => (to, &operands[..]),
            ("vpxor" | "vpxorq" | "eor", &[to, _, _]) => (to, &operands[1..]),
            ("vpternlogq", &[to, _, _, "0x96"]) => (to, &operands[..3]),
            _ => return None,
        };
        let width = match operands.iter().find(|operand| !operand.starts_with('['))?.as_bytes()[0] {
            b'z' => 64,
            b'y' => 32,
            _ => 16,
        };
        let registers =
            if matches!(mnemonic, "movups" | "xorps" | "vmovdqu" | "vpxor") { 16 } else { 32 };
        let mut sum = [0; 64];
        for source in sources {
            let bytes = self.place(source, width, registers)?;
            (0..width).for_each(|at| sum[at] ^= bytes[at]);
        }
        (!to.starts_with('[') || self.address(to)? >= APART).then_some(())?;
        self.place(to, width, registers)?.copy_from_slice(&sum[..width]);
        Some(())
    }

    /// The callee must keep every other register.
    fn point(&mut self, register: &'a str, address: i64) -> Option<()> {
        self.pointers.insert(register, address);
        let is_free = match register.strip_prefix('x') {
            Some(number) => number.parse::<u8>().ok()? < 18,
            None => {
                ["rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11"].contains(&register)
            }
        };
        is_free.then_some(())
    }

    fn address(&self, operand: &str) -> Option<i64> {
        let inside = operand.strip_prefix('[')?.strip_suffix(']')?;
        let (base, offset) = inside.split_at(inside.find(['+', '-', ','])?);
        Some(self.pointers.get(base)? + offset.trim_start_matches(", #").parse::<i64>().ok()?)
    }

    fn place(&mut self, operand: &str, width: usize, registers: usize) -> Option<&mut [u8]> {
        if !operand.starts_with('[') {
            return self.vectors[..registers].get_mut(*shape(operand).1.first()?)?.get_mut(..width);
        }
        let address = u64::try_from(self.address(operand)?).ok()?;
        let (buffer, at) = ((address / APART as u64) as usize, (address % APART as u64) as usize);
        self.memory.get_mut(buffer)?.get_mut(at..at + width)
    }
}
