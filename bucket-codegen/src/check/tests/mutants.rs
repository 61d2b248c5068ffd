//! Dropping, repeating, reordering and altering the printed lines of one module.

/// SplitMix64.
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((x ^ x >> 31) % limit as u64) as usize
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// How the lines start that a bucket, cage or grid module has outside its assembly and its fixed frames.
const XOR_LINES: &[&str] = &[
    "const WORD",
    "const BUCKETS",
    "const WIDTH",
    "const LANES",
    "const ROWS",
    "struct Partials",
    "(tile",
    "store(results",
    "load(batch",
    "(rows[",
    "tile",
    "in(\"",
    "clobber_abi",
    "options(nostack),",
    "type Lane",
    "type Word",
    "type Block",
    "type Buckets",
    "const ZERO",
    "part",
    "fn part",
    "fn add",
    "*sum = ",
    "clear(",
    "&[",
    "add",
];

/// Names that one might be mistaken for.
const CONFUSIONS: &[&[&str]] = &[
    &["rdi", "rsi", "rdx", "rcx", "rax", "rbx", "r8", "r9", "r12"],
    &["xmm", "ymm", "zmm"],
    &["movups", "xorps", "vmovdqu", "vmovdqu64"],
    &["vpxor ", "vpxorq ", "vpternlogq "],
    &["ldr", "str"],
    &["+", "-"],
    &["^", "|"],
    &["sysv64", "C"],
    &["nostack", "nomem"],
    &["low(", "high(", "swap32("],
    &["multiply(", "add32(", "add64(", "add16(", "add("],
    &["dot_u", "dot_i", "dot_low_u", "dot_low_i"],
    &["keep(", "keep_lanes(", "keep_crossed("],
    &["blend_halves(", "middle_halves("],
    &["unzip(", "unzip_lanes(", "unzip_crossed("],
    &["load(", "load_partial(", "load_afresh("],
    &["true", "false"],
    &["sums", "odd", "all"],
    &["key", "input"],
    &["div_euclid", "rem_euclid"],
    &["add_wrapping", "add_residue"],
    &["(p, ", "(m, ", "(k, "],
    &["shift(", "carry("],
    &["(sum,", "(closing,", "(low,", "(high,"],
];

/// The key table and one module, a statement to a line.
pub(super) struct Listing {
    lines: Vec<String>,
    /// The stretches of lines that the generator prints, as opposed to copies.
    stretches: Vec<Vec<usize>>,
    /// The portable module, which every kernel has.
    tail: String,
}

/// Some lines, and what replaces them.
pub(super) struct Mutant(std::ops::Range<usize>, Vec<String>);

impl Listing {
    pub(super) fn new(source: &str, name: &str, is_xor: bool) -> Self {
        let key = [("pub(crate) static KEY", "\");"), ("pub(crate) fn prepare", "}")];
        let mut lines: Vec<String> =
            key.iter().flat_map(|(start, end)| item(source, start, end)).collect();
        let key_lines = 1..lines.len().saturating_sub(1);
        let module = |name: &str| item(source, &format!("pub(crate) mod {name} {{"), "}");
        lines.extend(module(name));

        let (mut is_inside, mut stretches) = (false, vec![Vec::new()]);
        for (index, line) in lines.iter().enumerate() {
            is_inside &= !line.starts_with("\" }; }");
            let starts = if is_xor {
                XOR_LINES
            } else {
                &["type Key", "type Block", "type Output", "type Sums"]
            };
            if is_inside
                || key_lines.contains(&index)
                || starts.iter().any(|start| line.starts_with(start))
            {
                stretches.last_mut().unwrap().push(index);
            } else if !stretches.last().unwrap().is_empty() {
                stretches.push(Vec::new());
            }
            is_inside |= ["macro_rules! tile", "fn whole_block", "pub(crate) type Chain"]
                .iter()
                .any(|start| line.starts_with(start));
        }
        stretches.retain(|stretch| !stretch.is_empty());
        let tail = if name == "portable" { String::new() } else { module("portable").join("\n") };
        Self { lines, stretches, tail }
    }

    pub(super) fn lines(&self) -> Vec<&str> {
        self.lines.iter().map(String::as_str).collect()
    }

    pub(super) fn with<'a>(&'a self, Mutant(replaced, new): &'a Mutant) -> Vec<&'a str> {
        let parts = [&self.lines[..replaced.start], new, &self.lines[replaced.end..]];
        parts.into_iter().flatten().map(String::as_str).collect()
    }

    pub(super) fn text(&self, lines: &[&str]) -> String {
        lines.join("\n") + "\n" + &self.tail
    }

    pub(super) fn describe(&self, Mutant(replaced, new): &Mutant) -> String {
        format!("{:#?} became {new:#?}", &self.lines[replaced.clone()])
    }

    pub(super) fn mutant(&self, random: &mut Random) -> Mutant {
        loop {
            // One time in three any stretch is as likely as another, or the short ones would be missed.
            let mut stretch = &self.stretches[random.below(self.stretches.len())];
            if random.below(3) > 0 {
                let at = random.below(self.lines.len());
                let Some(found) = self.stretches.iter().find(|stretch| stretch.contains(&at))
                else {
                    continue;
                };
                stretch = found;
            }
            let (at, last) = (random.pick(stretch), stretch[stretch.len() - 1]);
            let line = &self.lines[at];
            // Unbalanced braces are rustc's to refuse.
            if line == "}" || line.starts_with("#[") {
                continue;
            }
            let reach = random.pick(&[1, 3, 12]);
            let range = at..(at + 2 + random.below(reach)).min(last + 1);
            let mut new = self.lines[range.clone()].to_vec();
            match random.below(10) {
                0 => drop(new.remove(0)),
                1 => new.insert(random.pick(&[0, new.len()]), line.clone()),
                2 => new.rotate_left(1),
                3 => new.swap(0, range.len() - 1),
                4 => new[0] = swap_operands(line, random),
                5 | 6 => new[0] = confuse(line, random),
                _ => new[0] = change_number(line, random),
            }
            let is_past_the_end = range.end + 1 >= self.lines.len();
            if new != self.lines[range.clone()]
                && !(is_past_the_end && new.last() != self.lines.last())
            {
                return Mutant(range, new);
            }
        }
    }
}

/// The lines from `start` to the `end` that is indented as far, without comments or copied functions.
fn item(source: &str, start: &str, end: &str) -> Vec<String> {
    let Some(at) = source.find(start) else { return Vec::new() };
    let indent = &source[source[..at].rfind('\n').unwrap() + 1..at];
    let end = format!("\n{indent}{end}\n");
    let text = &source[at..at + source[at..].find(&end).unwrap() + end.len()];
    let own = ["type Key"].iter().find_map(|first| text.find(first)).unwrap_or(0);
    let names_vector = |line: &&str| line.contains(start) || line.contains("type Vector");
    let lines = text[..own].lines().filter(names_vector).chain(text[own..].lines()).map(str::trim);
    let apart = |line: &str| match line {
        _ if ["step::", "low = ", "let power", "let end", "let mut w"]
            .iter()
            .any(|start| line.starts_with(start)) =>
        {
            line.replace("; ", ";\n")
        }
        _ if line.starts_with("part") => line.replace(", ", ",\n"),
        _ if line.contains(" = load_or(") => line.replace("; ", ";\n"),
        _ if line.starts_with("(tile") || line.starts_with("load(batch") => {
            line.replace("), ", "),\n")
        }
        _ => line.into(),
    };
    let lines: Vec<String> =
        lines.filter(|line| !line.is_empty() && !line.starts_with("//")).map(apart).collect();
    lines.iter().flat_map(|line| line.lines()).map(String::from).collect()
}

fn change_number(line: &str, random: &mut Random) -> String {
    let is_digit = |at: usize| line.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let starts: Vec<usize> =
        (0..line.len()).filter(|&at| is_digit(at) && !is_digit(at.wrapping_sub(1))).collect();
    if starts.is_empty() {
        return line.into();
    }
    let start = random.pick(&starts);
    let end = (start..).find(|&at| !is_digit(at)).unwrap();
    let (old, step): (usize, _) =
        (line[start..end].parse().unwrap(), random.pick(&[1, 1, 2, 4, 8, 16, 32, 64]));
    let new = random.pick(&[
        old + step,
        old + step,
        old.abs_diff(step),
        old.abs_diff(step),
        2 * old,
        old / 2,
        0,
    ]);
    format!("{}{new}{}", &line[..start], &line[end..])
}

fn confuse(line: &str, random: &mut Random) -> String {
    let mut places = Vec::new();
    for names in CONFUSIONS {
        places.extend(
            names.iter().flat_map(|name| line.match_indices(name)).map(|found| (found, names)),
        );
    }
    if places.is_empty() {
        return line.into();
    }
    let ((at, name), names) = random.pick(&places);
    format!("{}{}{}", &line[..at], random.pick(names), &line[at + name.len()..])
}

/// Exchanges two plain operands that a comma parts.
fn swap_operands(line: &str, random: &mut Random) -> String {
    let commas: Vec<usize> = line.match_indices(", ").map(|(at, _)| at).collect();
    if commas.is_empty() {
        return line.into();
    }
    let (before, after) = line.split_at(random.pick(&commas));
    let (ends, after) = ([' ', '(', ')', ',', ';'], &after[2..]);
    let (head, first) = before.split_at(before.rfind(ends).map_or(0, |at| at + 1));
    let (second, tail) = after.split_at(after.find(ends).unwrap_or(after.len()));
    format!("{head}{second}, {first}{tail}")
}
