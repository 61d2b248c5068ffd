//! Evaluates a straight-line part of a carry-less NH module on symbols.
//!
//! Each vector of the key takes part in exactly one product, so a product is identified by its key
//! vector. A sum is the XOR of some products, and is represented as a set of them. XOR is then the
//! symmetric difference of sets, so a product that is added twice disappears, as it really would.

use super::STRIPE;
use crate::check::reader::Reader;
use crate::check::{Checked, require};
use std::ops::Range;

const UNDEFINED: &str = "a value is used before it is made";
const OUTSIDE: &str = "a load is not of a whole vector inside its buffer";
/// More than any constant power of x in a group.
const POWERS: usize = 4;

/// Bit i stands for the product with the key's vector i. The bit `EARLIER` stands for the sum that
/// the part starts with.
type Set = u128;
const EARLIER: Set = 1 << 127;

#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    pub(super) vector_bytes: usize,
    pub(super) chained: bool,
}

/// The exponent of a weight.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Power {
    Fixed(usize),
    /// ν(count + this).
    After(usize),
}

/// What is added to one half of Q. There is a set for each constant power of x, and a last one for
/// the power that the variable `power` holds.
type Weighted = [Set; POWERS + 1];

#[derive(Default)]
pub(super) struct Part {
    layout: Layout,
    /// The number of bytes that the message is known to have.
    present: usize,
    /// The number of bytes after padding.
    padded: usize,
    has_end: bool,
    /// The vectors of the message that have been loaded into variables.
    named: Set,
    /// `power` is ν(count + this).
    power: Option<usize>,
    sum: Set,
    closing: Set,
    deferred: [Option<Set>; POWERS],
    low: Weighted,
    high: Weighted,
}

impl Part {
    pub(super) fn new(layout: Layout, present: usize, padded: usize) -> Self {
        Self { layout, present, padded, sum: EARLIER, ..Self::default() }
    }

    /// Reads the declarations of the totals whose multiplication a loop defers.
    pub(super) fn declarations(&mut self, text: &mut Reader) -> Checked {
        while let Some([name]) = text.try_read("let mut w$ = zero();") {
            *self.deferred.get_mut(name).ok_or(UNDEFINED)? = Some(0);
        }
        Ok(())
    }

    /// Reads those multiplications, after the loop. They are linear, so it is enough to check them
    /// for one iteration.
    pub(super) fn deferred_weights(&mut self, text: &mut Reader) -> Checked {
        loop {
            let (half, [name, power]) =
                if let Some(found) = text.try_read("low = xor(low, shift(w$, $));") {
                    (&mut self.low, found)
                } else if let Some(found) = text.try_read("high = xor(high, carry(w$, $));") {
                    (&mut self.high, found)
                } else {
                    return Ok(());
                };
            *fixed(half, power)? ^= self.deferred.get(name).copied().flatten().ok_or(UNDEFINED)?;
        }
    }

    /// Evaluates statements until it meets one that it does not know.
    pub(super) fn statements(&mut self, text: &mut Reader, key_bytes: usize) -> Checked {
        loop {
            if text.eat("sum = add_") {
                self.sum ^= self.products(text, "(sum,", key_bytes)?;
            } else if text.eat("closing = add_") {
                require(self.present < STRIPE, UNDEFINED)?;
                self.closing ^= self.products(text, "(closing,", key_bytes)?;
            } else if text.eat("low = xor(low, sum);") {
                self.low[0] ^= self.sum;
            } else if text.eat("low = xor(low, shift(sum,") {
                self.low[self.place(text)?] ^= self.sum;
            } else if text.eat("high = xor(high, carry(sum,") {
                self.high[self.place(text)?] ^= self.sum;
            } else if let Some([name, same]) = text.try_read("w$ = xor(w$, sum);") {
                require(name == same, "a sum that was set aside is overwritten")?;
                *self.deferred.get_mut(name).and_then(Option::as_mut).ok_or(UNDEFINED)? ^= self.sum;
            } else if let Some([more]) = text.try_read("let power = (count + $).trailing_zeros();")
            {
                require(self.power.replace(more).is_none(), "a part has two variable weights")?;
            } else if text.eat("let end = load_end(m);") {
                self.has_end = true;
            } else if let Some([name, at]) = text.try_read("let m$ = load_or(m, $, end);") {
                require(self.has_end && name == at, UNDEFINED)?;
                self.named |= self.vector(at, self.padded)?;
            } else if text.eat("if PREFETCH {") {
                while text.try_read::<1>("prefetch_near(m, $);").is_some() {}
                text.expect("}", &[])?;
            } else {
                return Ok(());
            }
        }
    }

    /// Reads a weight's exponent, and returns its index in a `Weighted`.
    fn place(&self, text: &mut Reader) -> Checked<usize> {
        if text.eat("power));") {
            return self.power.map(|_| POWERS).ok_or(UNDEFINED);
        }
        let [power] = text.read("$));")?;
        fixed(&mut [0; POWERS + 1], power).map(|_| power)
    }

    /// The set that holds only the vector at offset `at`, in a buffer of `length` bytes.
    fn vector(&self, at: usize, length: usize) -> Checked<Set> {
        let bytes = self.layout.vector_bytes;
        require(at.is_multiple_of(bytes) && at + bytes <= length, OUTSIDE)?;
        Ok(1 << (at / bytes))
    }

    /// Reads the rest of a call of `add_one` or `add_two`.
    fn products(&self, text: &mut Reader, sum: &'static str, key_bytes: usize) -> Checked<Set> {
        let has_two = text.eat("two");
        if !has_two {
            text.expect("one", &[])?;
        }
        text.expect(sum, &[])?;
        let mut products = self.product(text, key_bytes)?;
        if has_two {
            text.expect(",", &[])?;
            products ^= self.product(text, key_bytes)?;
        }
        text.expect(");", &[]).map(|()| products)
    }

    /// Reads one XOR of vectors. It must be a key vector and the encoded message at the same offset.
    fn product(&self, text: &mut Reader, key_bytes: usize) -> Checked<Set> {
        let has_three = text.eat("xor3(");
        if !has_three {
            text.expect("xor(", &[])?;
        }
        let (mut before, mut message, mut key, mut place) = (0, 0, 0, 0);
        for index in 0..2 + usize::from(has_three) {
            text.expect(if index == 0 { "" } else { "," }, &[])?;
            if let Some([at]) = text.try_read("load(k, $)") {
                (key, place) = (key ^ self.vector(at, key_bytes)?, at);
            } else if let Some([at]) = text.try_read("load(p, $)") {
                before ^= self.vector(at, STRIPE)?;
            } else if let Some([at]) = text.try_read("m$") {
                let vector = self.vector(at, self.padded)?;
                require(self.named & vector != 0, UNDEFINED)?;
                message ^= vector;
            } else {
                let [at] = text.read("load(m, $)")?;
                message ^= self.vector(at, self.present)?;
            }
        }
        text.expect(")", &[])?;
        let own = |at| self.vector(at, self.padded).unwrap_or(0);
        let wanted = match (self.layout.chained, place.checked_sub(STRIPE)) {
            (false, _) => (0, own(place)),
            (true, None) => (key, own(place)),
            (true, Some(earlier)) => (0, own(place) ^ own(earlier)),
        };
        let is_right = key.is_power_of_two() && Ok(key) == self.vector(place, key_bytes);
        require(is_right && (before, message) == wanted, "a product is not the definition's")?;
        Ok(key)
    }

    /// The products of the key's `bytes`.
    fn set(&self, bytes: Range<usize>) -> Set {
        (1 << (bytes.end / self.layout.vector_bytes))
            - (1 << (bytes.start / self.layout.vector_bytes))
    }

    /// Requires that the sum has gained the products of `bytes`, and that after each stripe j it was
    /// added to Q with the weight x^ν(j). The last stripe's weight must be x^`last`.
    pub(super) fn has_added(&self, bytes: Range<usize>, last: Power) -> Checked {
        let (mut wanted, stripes) = ([0; POWERS + 1], bytes.end.div_ceil(STRIPE));
        for stripe in (1..=stripes).filter(|_| self.layout.chained) {
            let place = match last {
                _ if stripe < stripes => stripe.trailing_zeros() as usize,
                Power::Fixed(power) => power,
                Power::After(more) => {
                    require(self.power == Some(more), "a weight is not the definition's")?;
                    POWERS
                }
            };
            wanted[place] ^= EARLIER | self.set(0..bytes.end.min(stripe * STRIPE));
        }
        self.compare(bytes, wanted)
    }

    /// Requires that the sum has gained the products of `bytes`, and that Q is unchanged.
    pub(super) fn has_added_unweighted(&self, bytes: Range<usize>) -> Checked {
        self.compare(bytes, [0; POWERS + 1])
    }

    fn compare(&self, bytes: Range<usize>, weighted: Weighted) -> Checked {
        require(self.sum == EARLIER | self.set(bytes), "a product is missing, or repeated")?;
        // Multiplying by x^0 carries nothing out of a word.
        let is_right = self.low == weighted && self.high[1..] == weighted[1..];
        require(is_right, "a weight is not the definition's")
    }

    /// Requires that the closing sum, which is added only to P, holds the products of `bytes`.
    pub(super) fn has_closed(&self, bytes: Range<usize>) -> Checked {
        require(self.closing == self.set(bytes), "a product is missing, or repeated")
    }
}

fn fixed(half: &mut Weighted, power: usize) -> Checked<&mut Set> {
    half[..POWERS].get_mut(power).ok_or("a weight is not the definition's")
}
