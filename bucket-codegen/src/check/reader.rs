//! Reading the printed text. Build scripts run this unoptimised, where a slice pattern costs a few
//! instructions and an iterator or a range costs several calls.

use super::Checked;

const UNREADABLE: &str = "the text is not what the checker expects";
const WRONG_NUMBER: &str = "a number differs from the definition's";

/// No kernel needs a larger number. Products of two cannot overflow, and each fits an x86 displacement.
const LARGEST_NUMBER: u64 = 1 << 30;

/// In a *pattern*, `$` stands for a number, and a space for any blanks and comments. These may also
/// come before it.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub(super) rest: &'a [u8],
    /// The last pattern that had to fit, and did not.
    missed: Option<&'static str>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text.as_bytes(), missed: None }
    }

    /// The pattern that `reason` is about, if any.
    pub(super) fn expected(&self, reason: &str) -> Option<&'static str> {
        self.missed.filter(|_| reason == UNREADABLE || reason == WRONG_NUMBER)
    }

    /// Passes `pattern` if it comes next, and gives its numbers.
    pub(super) fn try_read<const N: usize>(&mut self, pattern: &str) -> Option<[usize; N]> {
        let mut numbers = [0; N];
        if self.fits(pattern, &mut numbers) { Some(numbers) } else { None }
    }

    /// Passes `pattern`, which has no numbers, if it comes next.
    pub(super) fn eat(&mut self, pattern: &str) -> bool {
        self.fits(pattern, &mut [])
    }

    pub(super) fn read<const N: usize>(&mut self, pattern: &'static str) -> Checked<[usize; N]> {
        let mut numbers = [0; N];
        if self.fits(pattern, &mut numbers) { Ok(numbers) } else { self.miss(pattern, UNREADABLE) }
    }

    /// Passes `pattern`, which must come next with just these `numbers`.
    pub(super) fn expect<const N: usize>(
        &mut self,
        pattern: &'static str,
        numbers: &[usize; N],
    ) -> Checked {
        if self.read(pattern)? == *numbers { Ok(()) } else { self.miss(pattern, WRONG_NUMBER) }
    }

    /// Passes trusted lines, up to and including the first that starts with `pattern`. They may
    /// declare no constant or type, which could stand in for one that has been checked.
    pub(super) fn find<const N: usize>(&mut self, pattern: &'static str) -> Checked<[usize; N]> {
        let first = pattern.as_bytes()[0];
        loop {
            self.skip_blanks();
            if self.is_at(first)
                && let Some(numbers) = self.try_read(pattern)
            {
                return Ok(numbers);
            }
            match self.rest {
                []
                | [b'c', b'o', b'n', b's', b't', b' ', ..]
                | [b't', b'y', b'p', b'e', b' ', ..]
                | [b's', b't', b'r', b'u', b'c', b't', b' ', ..] => {
                    return self.miss(pattern, UNREADABLE);
                }
                _ => self.skip_line(),
            }
        }
    }

    fn miss<T>(&mut self, pattern: &'static str, reason: &'static str) -> Checked<T> {
        self.missed = Some(pattern);
        Err(reason)
    }

    fn fits(&mut self, pattern: &str, mut numbers: &mut [usize]) -> bool {
        self.skip_blanks();
        let (start, mut pattern) = (self.rest, pattern.as_bytes());
        loop {
            match (pattern, self.rest) {
                ([], _) => return true,
                ([b' ', later @ ..], [b' ' | b'\n' | b'\r', ..]) => {
                    self.skip_blanks();
                    pattern = later;
                }
                ([b'$', later @ ..], _) => {
                    let (Ok(value), [number, others @ ..]) = (self.number(), numbers) else {
                        break;
                    };
                    (*number, numbers, pattern) = (value, others, later);
                }
                ([wanted, later @ ..], [found, rest @ ..]) if *wanted == *found => {
                    pattern = later;
                    self.rest = rest;
                }
                _ => break,
            }
        }
        self.rest = start;
        false
    }

    pub(super) fn skip_blanks(&mut self) {
        loop {
            match self.rest {
                [b' ', b' ', b' ', b' ', rest @ ..] | [b' ' | b'\n' | b'\r', rest @ ..] => {
                    self.rest = rest
                }
                [b'/', b'/', ..] => self.skip_line(),
                _ => return,
            }
        }
    }

    pub(super) fn skip_line(&mut self) {
        let mut text = self.rest;
        while let [byte, rest @ ..] = text {
            text = rest;
            if *byte == b'\n' {
                break;
            }
        }
        self.rest = text;
    }

    /// Passes lines until one starts with `first`. Returns false at the end of the text.
    pub(super) fn skip_to_line(&mut self, first: u8) -> bool {
        loop {
            self.skip_blanks();
            match self.rest {
                [] => return false,
                [byte, ..] if *byte == first => return true,
                _ => self.skip_line(),
            }
        }
    }

    /// Passes the attributes that cannot change what a function computes.
    pub(super) fn skip_attributes(&mut self) {
        while self.eat("#[inline]") || self.eat("#[inline(never)]") || self.features().is_some() {}
    }

    /// The list in a `target_feature` attribute, if one comes next.
    pub(super) fn features(&mut self) -> Option<&'a [u8]> {
        if !self.eat("#[target_feature(enable = \"") {
            return None;
        }
        let (list, rest) = self.rest.split_at(self.rest.iter().position(|&byte| byte == b'"')?);
        self.rest = rest;
        self.eat("\")]").then_some(list)
    }

    /// Letters, digits and underscores.
    pub(super) fn word(&mut self) -> &'a [u8] {
        let text = self.rest;
        while let [b'a'..=b'z' | b'0'..=b'9' | b'_', rest @ ..] = self.rest {
            self.rest = rest;
        }
        text.split_at(text.len() - self.rest.len()).0
    }

    /// A decimal number. An assembler would read one with a leading zero as octal.
    pub(super) fn number(&mut self) -> Checked<usize> {
        let ([b'1'..=b'9', ..] | [b'0', ..b'0' | b':'.., ..]) = self.rest else {
            return Err(UNREADABLE);
        };
        let mut number = 0;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            number = 10 * number + (*digit - b'0') as u64;
            self.rest = rest;
            if number > LARGEST_NUMBER {
                return Err(UNREADABLE);
            }
        }
        Ok(number as usize)
    }

    pub(super) fn is_at(&self, byte: u8) -> bool {
        matches!(self.rest, [next, ..] if *next == byte)
    }

    /// Passes `byte`, with nothing before it.
    pub(super) fn byte(&mut self, byte: u8) -> Checked {
        match self.rest {
            [next, rest @ ..] if *next == byte => self.rest = rest,
            _ => return Err(UNREADABLE),
        }
        Ok(())
    }

    pub(super) fn comma(&mut self) -> Checked {
        self.byte(b',').and_then(|()| self.byte(b' '))
    }

    /// Passes `text`, byte for byte.
    pub(super) fn exactly(&mut self, text: &str) -> Checked {
        self.rest = self.rest.strip_prefix(text.as_bytes()).ok_or(UNREADABLE)?;
        Ok(())
    }
}
