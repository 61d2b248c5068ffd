//! Upper bounds on probabilities, in arithmetic that only ever rounds up.

use core::fmt;

/// Added to the logarithm after each inexact step, so that the result is rounded up. It is far above
/// `f64`'s rounding error on any exponent that we reach.
const SLACK: f64 = 1e-11;

/// An upper bound on a probability.
///
/// It is held as a binary logarithm, so 2^-5000 does not underflow. It prints as `2^-32.70`,
/// rounded towards the larger probability.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Probability {
    log2: f64,
}

impl Probability {
    /// The bound on an event that cannot happen.
    #[doc(hidden)]
    pub const ZERO: Self = Self { log2: f64::NEG_INFINITY };

    /// The probability 2^`log2`, capped at 1.
    #[must_use]
    pub fn from_log2(log2: f64) -> Self {
        Self { log2: log2.min(0.0) }
    }

    /// The binary logarithm of the bound: 0 for certainty, −60 for 2^-60.
    #[must_use]
    pub fn log2(self) -> f64 {
        self.log2
    }

    /// `count` / 2^`bits`.
    #[doc(hidden)]
    #[must_use]
    pub fn out_of_bits(count: u128, bits: usize) -> Self {
        Self::from_log2(-(bits as f64)).times(count)
    }

    #[doc(hidden)]
    #[must_use]
    pub fn ratio(numerator: u128, denominator: u128) -> Self {
        Self::from_log2(SLACK - libm::log2(denominator as f64)).times(numerator)
    }

    /// A bound on any of `count` such events happening.
    #[doc(hidden)]
    #[must_use]
    pub fn times(self, count: u128) -> Self {
        match count {
            0 => Self::ZERO,
            _ if count.is_power_of_two() => Self::from_log2(self.log2 + f64::from(count.ilog2())),
            _ => Self::from_log2(self.log2 + libm::log2(count as f64) + SLACK),
        }
    }

    /// This bound times 2^`times`.
    #[doc(hidden)]
    #[must_use]
    pub fn times_power_of_two(self, times: f64) -> Self {
        Self::from_log2(self.log2 + times + SLACK)
    }

    /// A bound on either of two events happening.
    #[doc(hidden)]
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let (high, low) = (self.log2.max(other.log2), self.log2.min(other.log2));
        if low == f64::NEG_INFINITY {
            Self::from_log2(high)
        } else if low == high {
            Self::from_log2(high + 1.0)
        } else {
            Self::from_log2(high + libm::log2(1.0 + libm::exp2(low - high)) + SLACK)
        }
    }

    /// A bound on both of two independent events happening.
    #[doc(hidden)]
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self::from_log2(self.log2 + other.log2)
    }

    /// A bound on all of `count` independent events like this one happening.
    #[doc(hidden)]
    #[must_use]
    pub fn repeated(self, count: usize) -> Self {
        Self::from_log2(self.log2 * count as f64)
    }

    #[doc(hidden)]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self::from_log2(self.log2.max(other.log2))
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.log2 == f64::NEG_INFINITY {
            return f.write_str("0");
        }
        let hundredths = libm::floor(-self.log2 * 100.0) as u64;
        match (hundredths / 100, hundredths % 100) {
            (0, 0) => f.write_str("1"),
            (bits, 0) => write!(f, "2^-{bits}"),
            (bits, fraction) => write!(f, "2^-{bits}.{fraction:02}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::ToString;

    #[test]
    fn printing_rounds_towards_the_larger_probability() {
        assert_eq!(Probability::from_log2(-32.7081).to_string(), "2^-32.70");
        assert_eq!(Probability::from_log2(-31.0999).to_string(), "2^-31.09");
        assert_eq!(Probability::from_log2(-60.0).to_string(), "2^-60");
        assert_eq!(Probability::from_log2(-0.001).to_string(), "1");
        assert_eq!(Probability::ZERO.to_string(), "0");
    }

    #[test]
    fn a_negligible_term_is_never_dropped() {
        let sum = Probability::from_log2(-60.0).or(Probability::from_log2(-5000.0));
        assert_eq!(sum.to_string(), "2^-59.99");
    }

    #[test]
    fn extremes_neither_underflow_nor_overflow() {
        let tiny = Probability::from_log2(-5000.0);
        assert_eq!(tiny.or(tiny).times(1 << 100).log2(), -4899.0);
        assert_eq!(Probability::from_log2(-30.0).times(u128::MAX).log2(), 0.0);
        assert!(tiny.times((1 << 100) + 1).log2() > -4900.0);
    }
}
