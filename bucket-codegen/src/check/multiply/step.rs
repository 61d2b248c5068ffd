//! Evaluates the text of the step function on symbols.
//!
//! This is the checker's own model of the primitives. Shuffles are applied to lists of message
//! offsets, so any sequence that puts the right bytes in the right places is accepted. Arithmetic
//! builds expressions in [`Terms`].

use super::Module;
use super::calls::Room;
use super::terms::{MessageByte, Operation, Terms, Value, ZERO};
use crate::check::reader::Reader;
use crate::check::{Checked, require};

const OUTSIDE: &str = "a load reaches outside the message or the key table";
const UNKNOWN: &str = "a step calls what the checker does not know";
const UNDEFINED: &str = "a step reads a value that it has not made";
/// Far more than any step names.
const MAX_VALUES: usize = 1 << 16;

struct Step<'a, 'text> {
    text: &'a mut Reader<'text>,
    module: &'a Module<'a>,
    terms: &'a mut Terms,
    /// How far past its position the step's slices of the message and the key extend.
    spans: Room,
    has_valid: bool,
    sums: Vec<Value>,
    values: Vec<Option<Value>>,
}

/// Reads `fn step`, and returns the new values of the sums.
pub(super) fn read(
    text: &mut Reader,
    module: &Module,
    room: Room,
    terms: &mut Terms,
) -> Checked<Vec<Value>> {
    text.skip_attributes();
    text.expect(
        "fn step<F, const SITE: usize, const OVERHANGS: bool>(sums: &mut Sums, key: &[u8], \
         input: &[u8], index: usize,",
        &[],
    )?;
    let has_valid = text.eat("valid: usize) {");
    if !has_valid {
        text.expect("_: usize) {", &[])?;
    }
    let spans = place(text, module)?;
    require(spans.message <= room.message && spans.key <= room.key, OUTSIDE)?;

    let sums = (0..module.sums()).map(|index| terms.sum(index)).collect();
    let mut step = Step { text, module, terms, spans, has_valid, sums, values: Vec::new() };
    while !step.text.eat("}") {
        step.statement()?;
    }
    Ok(step.sums)
}

/// Reads how a step finds its part of the key and the message, and returns their lengths.
fn place(text: &mut Reader, Module { steps, lanes, .. }: &Module) -> Checked<Room> {
    let [key_step, key] = match text.try_read("let (key, at) = (opaque(piece(key, index * $, $)),")
    {
        Some(numbers) => numbers,
        None => text.read("let (key, at) = (piece(key, index * $, $),")?,
    };
    require(key_step == steps.key_step, "the steps are the wrong distance apart in the key")?;
    match steps.per_group {
        1 => text.expect("index * $);", &[steps.group_bytes])?,
        count => text.expect(
            "index.div_euclid($) * $ + index.rem_euclid($) * $);",
            &[count, steps.group_bytes, count, lanes.bytes],
        )?,
    }
    let [message] =
        text.read("let input = if OVERHANGS { after(input, at) } else { piece(input, at, $) };")?;
    Ok(Room { message, key })
}

impl Step<'_, '_> {
    fn statement(&mut self) -> Checked {
        if let Some([number]) = self.text.try_read("let v$ =") {
            require(number < MAX_VALUES, UNDEFINED)?;
            let value = self.expression()?;
            while self.values.len() <= number {
                self.values.push(None);
            }
            self.values[number] = Some(value);
        } else {
            let [index] = self.text.read("sums[$] =")?;
            *self.sums.get_mut(index).ok_or(UNDEFINED)? = self.expression()?;
        }
        self.text.byte(b';')
    }

    fn expression(&mut self) -> Checked<Value> {
        self.text.skip_blanks();
        if let [b'v', rest @ ..] = self.text.rest {
            self.text.rest = rest;
            let number = self.text.number()?;
            let Some(&Some(value)) = self.values.get(number) else { return Err(UNDEFINED) };
            return Ok(value);
        }
        let (is_vector, word_bytes) = (self.module.lanes.is_vector, self.module.sizes.word_bytes);
        let name = self.text.word();
        // Split a name such as `add32` into its stem and the number of words in a lane of that width.
        let (stem, words) = match (name, is_vector, word_bytes) {
            ([stem @ .., b'1', b'6'], true, 2) | ([stem @ .., b'3', b'2'], true, 4) => (stem, 1),
            ([stem @ .., b'3', b'2'], true, 2) | ([stem @ .., b'6', b'4'], true, 4) => (stem, 2),
            (b"add", false, _) => (name, 2),
            (_, false, _) => (name, 1),
            _ => (name, 0),
        };
        // On vectors, `low`, `high` and `multiply` exist only for 32-bit words.
        let has_halves = stem.len() == name.len() && (!is_vector || word_bytes == 4);
        match (stem, words) {
            (b"add", 2) => self.arguments().map(|[a, b]| self.terms.add(a, b)),
            (b"add", 1) => self.binary(Operation::AddWords),
            (b"low", _) if has_halves => self.unary(Operation::Low),
            (b"high", _) if has_halves => self.unary(Operation::High),
            (b"multiply", _) if has_halves => self.binary(Operation::Multiply),
            (b"dot_u", 1) => self.dot(Operation::UnsignedProducts),
            (b"dot_i", 1) => self.dot(Operation::SignedProducts),
            (b"dot_low_u", 1) if is_vector && word_bytes == 4 => self.dot(Operation::Multiply),
            (b"dot_low_i", 1) if is_vector && word_bytes == 4 => {
                self.dot(Operation::MultiplySigned)
            }
            (b"swap", 1) => self.swap(),
            _ => self.other(name),
        }
    }

    /// The expressions whose names do not end in a width.
    fn other(&mut self, name: &[u8]) -> Checked<Value> {
        let Module { lanes, sizes, has_vnni, blocks, .. } = self.module;
        match name {
            b"sums" => self.sums.get(self.text.read::<1>("[$]")?[0]).copied().ok_or(UNDEFINED),
            // Without a branch for overhanging steps, so only for a batch, which has none.
            b"load" if *blocks > 1 && self.text.eat("(input, ") => {
                let [at] = self.text.read("$)")?;
                self.message(at)
            }
            b"load" | b"load_afresh" => self.key(),
            b"zero" => self.text.expect("()", &[]).map(|()| ZERO),
            b"if" => self.overhanging(),
            b"unzip" if lanes.is_vector => self.unzip(lanes.bytes),
            b"unzip_lanes" if lanes.bytes == 32 => self.unzip(16),
            b"unzip_crossed" if lanes.bytes == 32 => self.unzip_crossed(),
            b"blend_halves" if lanes.bytes == 32 => self.blend_halves(),
            b"spread" if lanes.bytes >= 32 => self.spread(),
            b"unsafe" if *has_vnni && sizes.word_bytes == 2 => {
                self.text.expect("{ dot_i16_vnni", &[])?;
                let value = self.dot(Operation::SignedProducts)?;
                self.text.expect("}", &[]).map(|()| value)
            }
            _ => Err(UNKNOWN),
        }
    }

    /// Reads a call's opening parenthesis and its first `N` arguments.
    fn leading<const N: usize>(&mut self) -> Checked<[Value; N]> {
        let (mut values, mut index) = ([ZERO; N], 0);
        while index < N {
            self.text.byte(if index == 0 { b'(' } else { b',' })?;
            values[index] = self.expression()?;
            index += 1;
        }
        Ok(values)
    }

    fn arguments<const N: usize>(&mut self) -> Checked<[Value; N]> {
        let values = self.leading()?;
        self.text.byte(b')')?;
        Ok(values)
    }

    fn unary(&mut self, operation: Operation) -> Checked<Value> {
        let [value] = self.arguments()?;
        Ok(self.terms.unary(operation, value))
    }

    fn binary(&mut self, operation: Operation) -> Checked<Value> {
        let [a, b] = self.arguments()?;
        Ok(self.terms.binary(operation, a, b))
    }

    fn dot(&mut self, operation: Operation) -> Checked<Value> {
        let [sum, a, b] = self.arguments()?;
        let products = self.terms.binary(operation, a, b);
        Ok(self.terms.add(sum, products))
    }

    fn key(&mut self) -> Checked<Value> {
        let Module { lanes, steps, table, .. } = self.module;
        let [at] = self.text.read("(key, $)")?;
        require(at + lanes.bytes <= self.spans.key, OUTSIDE)?;
        Ok(self.terms.key(table.get(at..at + steps.stream_bytes).ok_or(OUTSIDE)?))
    }

    /// An `if OVERHANGS` expression. Its branches must agree wherever the message has not ended.
    fn overhanging(&mut self) -> Checked<Value> {
        const DIFFERENT: &str = "a step that overhangs differs from one that does not";
        for (pattern, operation) in [
            ("OVERHANGS { keep(v$, valid) } else { v$ }", Operation::Kept),
            ("OVERHANGS { keep_lanes(v$, valid) } else { v$ }", Operation::KeptInLanes),
            ("OVERHANGS { keep_crossed(v$, valid) } else { v$ }", Operation::KeptCrossed),
        ] {
            if let Some([kept, whole]) = self.text.try_read(pattern) {
                require(self.has_valid && kept == whole, DIFFERENT)?;
                let value = self.values.get(kept).copied().flatten().ok_or(UNDEFINED)?;
                return Ok(self.terms.unary(operation, value));
            }
        }
        if self.module.lanes.bytes == 32 && self.text.eat("OVERHANGS { middle_halves") {
            let [low, high] = self.arguments()?;
            let bytes = [&self.bytes_of(low)?[16..], &self.bytes_of(high)?[..16]].concat();
            let [at] = self.text.read("} else { load(input, $) }")?;
            let whole = self.message(at)?;
            return require(self.terms.message(bytes) == whole, DIFFERENT).map(|()| whole);
        }
        let [at, whole] =
            self.text.read("OVERHANGS { load_partial(input, $) } else { load(input, $) }")?;
        require(at == whole, DIFFERENT)?;
        self.message(at)
    }

    fn message(&mut self, at: usize) -> Checked<Value> {
        let end = at + self.module.lanes.bytes;
        require(end <= self.spans.message, OUTSIDE)?;
        Ok(self.terms.message((at as MessageByte..end as MessageByte).collect()))
    }

    fn bytes_of(&self, value: Value) -> Checked<Vec<MessageByte>> {
        let bytes = self.terms.bytes_of(value, self.module.lanes.bytes);
        bytes.ok_or("a step shuffles what is not the message")
    }

    fn swap(&mut self) -> Checked<Value> {
        let [value] = self.arguments()?;
        let mut bytes = self.bytes_of(value)?;
        bytes.chunks_mut(self.module.sizes.word_bytes).for_each(<[_]>::reverse);
        Ok(self.terms.message(bytes))
    }

    /// Every other run of two vectors, separately in each piece of `width` bytes.
    fn unzip(&mut self, width: usize) -> Checked<Value> {
        let [first, second] = self.leading()?;
        let [run, side] = self.text.read(", $).$")?;
        require(run.is_power_of_two() && (2..width).contains(&run) && side < 2, UNKNOWN)?;
        let (first, second, mut bytes) =
            (self.bytes_of(first)?, self.bytes_of(second)?, Vec::new());
        for (first, second) in first.chunks(width).zip(second.chunks(width)) {
            let both = [first, second].concat();
            bytes.extend((0..width).map(|at| both[(2 * (at / run) + side) * run + at % run]));
        }
        Ok(self.terms.message(bytes))
    }

    /// The even 16-bit words of one vector and the odd ones of another, or else their neighbours.
    fn unzip_crossed(&mut self) -> Checked<Value> {
        let [first, second] = self.leading()?;
        let [side] = self.text.read(", 2).$")?;
        require(side < 2, UNKNOWN)?;
        let both = [self.bytes_of(first)?, self.bytes_of(second)?];
        Ok(self.terms.message((0..32).map(|at| both[at / 2 % 2][at ^ (2 * side)]).collect()))
    }

    fn blend_halves(&mut self) -> Checked<Value> {
        let [low, high] = self.arguments()?;
        let bytes = [&self.bytes_of(low)?[..16], &self.bytes_of(high)?[16..]].concat();
        Ok(self.terms.message(bytes))
    }

    /// Moves word `first` + k·`step` of one vector, if there is one, to the low half of the other
    /// vector's 64-bit lane k.
    fn spread(&mut self) -> Checked<Value> {
        let [into, from] = self.leading()?;
        self.text.comma()?;
        let is_negative = self.text.eat("-");
        let [first, step] = self.text.read("$, $)")?;
        require(step < MAX_VALUES, UNKNOWN)?;
        let (mut into, from) = (self.bytes_of(into)?, self.bytes_of(from)?);
        for lane in 0..into.len() / 8 {
            let word = if is_negative {
                (lane * step).checked_sub(first)
            } else {
                Some(lane * step + first)
            };
            if let Some(word) = word.filter(|&word| word < from.len() / 4) {
                into[8 * lane..8 * lane + 4].copy_from_slice(&from[4 * word..4 * word + 4]);
            }
        }
        Ok(self.terms.message(into))
    }
}
