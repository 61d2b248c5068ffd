//! Errors in the notation.
//!
//! There may be no allocator, and some errors arise in a `const`. So an error holds a template and
//! its arguments, and they are joined only when it is displayed.

use core::fmt;
use core::ops::Range;

/// What fills a `{}` in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Number(usize),
    Text(&'static str),
}

/// A mistake in the notation. It prints as the cause and the remedy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FamilyError {
    template: &'static str,
    arguments: [Argument; 4],
    /// The valid words, which are listed after the message.
    pub(super) choices: &'static [&'static str],
    /// The parameters that may be at fault. The parser points at the first one that was written.
    pub(super) blame: &'static [&'static str],
    span: (u32, u32),
}

impl FamilyError {
    pub(super) const fn new(
        blame: &'static [&'static str],
        template: &'static str,
        given: &[Argument],
    ) -> Self {
        let mut arguments = [Argument::Number(0); 4];
        arguments.split_at_mut(given.len()).0.copy_from_slice(given);
        Self { template, arguments, choices: &[], blame, span: (0, 0) }
    }

    pub(super) fn at(self, span: Range<usize>) -> Self {
        Self { span: (span.start as u32, span.end as u32), ..self }
    }

    /// The offending bytes of the text that was parsed.
    #[must_use]
    pub fn span(&self) -> Range<usize> {
        self.span.0 as usize..self.span.1 as usize
    }
}

impl fmt::Display for FamilyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pieces = self.template.split("{}");
        f.write_str(pieces.next().unwrap_or_default())?;
        for (argument, piece) in self.arguments.iter().zip(pieces) {
            match argument {
                Argument::Number(number) => write!(f, "{number}{piece}")?,
                Argument::Text(text) => write!(f, "{text}{piece}")?,
            }
        }
        for (index, choice) in self.choices.iter().enumerate() {
            let separator = match index {
                0 => " ",
                _ if index + 1 == self.choices.len() => " or ",
                _ => ", ",
            };
            write!(f, "{separator}`{choice}`")?;
        }
        Ok(())
    }
}

impl fmt::Debug for FamilyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FamilyError({self}, at {:?})", self.span())
    }
}

impl core::error::Error for FamilyError {}
