//! A 32-bit value, and which of its bits depend on a secret. Every rule errs towards secret.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not};

#[derive(Clone, Copy, Default)]
pub struct Word {
    pub value: u32,
    pub secret: u32,
}

impl From<u32> for Word {
    fn from(value: u32) -> Self {
        Self { value, secret: 0 }
    }
}

impl Word {
    /// A bit of the result depends on the same and all lower bits, as in a sum or a product.
    pub fn carrying(value: u32, inputs: u32) -> Self {
        Self { value, secret: inputs | inputs.wrapping_neg() }
    }

    /// Every bit depends on every input.
    pub fn mixing(value: u32, inputs: u32) -> Self {
        Self { value, secret: if inputs == 0 { 0 } else { !0 } }
    }

    /// A truth, as 0 or 1.
    pub fn flag(value: bool, inputs: u32) -> Self {
        Self { value: value.into(), secret: (inputs != 0).into() }
    }

    /// `operation` only moves, repeats or drops bits.
    pub fn moved(self, operation: impl Fn(u32) -> u32) -> Self {
        Self { value: operation(self.value), secret: operation(self.secret) }
    }

    pub fn shifted(self, count: Self, operation: impl Fn(u32, u32) -> u32) -> Self {
        let result = self.moved(|bits| operation(bits, count.value));
        if count.secret == 0 { result } else { Self::mixing(result.value, 1) }
    }

    pub fn bit(self, index: u32) -> Self {
        self.moved(|bits| bits >> index & 1)
    }

    /// One bit that is known to be set settles it.
    pub fn is_zero(self) -> Self {
        Self::flag(self.value == 0, if self.value & !self.secret == 0 { self.secret } else { 0 })
    }
}

/// The low `width` bits, extended by their sign.
pub fn signed(bits: u32, width: u32) -> u32 {
    ((bits << (32 - width)) as i32 >> (32 - width)) as u32
}

/// Bits `high` down to `low`.
pub fn field(bits: u32, high: u32, low: u32) -> u32 {
    bits >> low & (!0 >> (31 - high + low))
}

impl Add for Word {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "a sum has the secrets of both terms")]
    fn add(self, other: Self) -> Self {
        Self::carrying(self.value.wrapping_add(other.value), self.secret | other.secret)
    }
}

impl BitAnd for Word {
    type Output = Self;

    /// A known zero hides a secret bit.
    fn bitand(self, other: Self) -> Self {
        let may_be_set = (self.value | self.secret) & (other.value | other.secret);
        Self { value: self.value & other.value, secret: (self.secret | other.secret) & may_be_set }
    }
}

impl BitOr for Word {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl BitXor for Word {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self { value: self.value ^ other.value, secret: self.secret | other.secret }
    }
}

impl Not for Word {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}
