//! Parsing and printing the notation, `name(parameter = value, …)`.
//!
//! The library, build scripts, macros and CLI all use this parser. It needs no allocator. It checks
//! names against each family's `Syntax`, and leaves the values' limits to the family's `new`.

use super::error::Argument::{Number, Text};
use super::{Family, FamilyError, MAX_PARAMETERS, SYNTAXES, Syntax};
use core::fmt;
use core::ops::Range;
use core::str::FromStr;

const MAX_NOTATION_BYTES: usize = 1024;

const FAMILY_NAMES: [&str; SYNTAXES.len()] = {
    let mut names = [""; SYNTAXES.len()];
    let mut index = 0;
    while index < names.len() {
        names[index] = SYNTAXES[index].name;
        index += 1;
    }
    names
};

/// A word, a number or one other character; empty at the end of the text.
struct Token<'a> {
    text: &'a str,
    span: Range<usize>,
}

impl Token<'_> {
    fn error(&self, template: &'static str) -> FamilyError {
        FamilyError::new(&[], template, &[]).at(self.span.clone())
    }

    /// Finds this word among `choices`, or suggests the nearest.
    fn choose(
        &self,
        what: &'static str,
        choices: &'static [&'static str],
    ) -> Result<usize, FamilyError> {
        if let Some(index) = choices.iter().position(|name| name.eq_ignore_ascii_case(self.text)) {
            return Ok(index);
        }
        let distances = choices.iter().map(|&name| (edit_distance(self.text, name), name));
        let error = match distances.min() {
            Some((distance, name)) if distance <= (name.len() + 1) / 3 => {
                FamilyError::new(&[], "unknown {}; did you mean `{}`?", &[Text(what), Text(name)])
            }
            _ => {
                let mut error = FamilyError::new(&[], "expected a {}; write", &[Text(what)]);
                error.choices = choices;
                error
            }
        };
        Err(error.at(self.span.clone()))
    }

    /// Parses a decimal number. A huge one saturates, so that the error names the parameter's limit.
    fn number(&self) -> Result<usize, FamilyError> {
        let digits = self.text.chars().filter(|&character| character != '_');
        let value = digits
            .map(|digit| digit.to_digit(10))
            .try_fold(0u32, |value, digit| Some(value.saturating_mul(10).saturating_add(digit?)));
        match value {
            Some(value) if self.text.starts_with(|first: char| first.is_ascii_digit()) => {
                Ok(value as usize)
            }
            _ => Err(self.error("expected a whole decimal number, such as `32`")),
        }
    }
}

struct Tokens<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Token<'a> {
        let is_space = |character: char| character.is_whitespace() || character == '\u{feff}';
        let is_word = |character: char| character.is_alphanumeric() || "_-.".contains(character);
        let rest = self.text[self.position..].trim_start_matches(is_space);
        let length = match rest.find(|character| !is_word(character)) {
            Some(0) => rest.chars().next().map_or(0, char::len_utf8),
            length => length.unwrap_or(rest.len()),
        };
        let start = self.text.len() - rest.len();
        self.position = start + length;
        Token { text: &rest[..length], span: start..self.position }
    }
}

/// The value of each parameter that was given, and its span in the text.
type Given = [Option<(usize, Range<usize>)>; MAX_PARAMETERS];

/// Parses up to and including the closing bracket.
fn parse_parameters(tokens: &mut Tokens<'_>, syntax: &Syntax) -> Result<Given, FamilyError> {
    let mut given = Given::default();
    loop {
        let name = tokens.next();
        match name.text {
            ")" => return Ok(given),
            "" => return Err(name.error("the bracket is never closed; add `)`")),
            _ => {}
        }
        let index = name.choose("parameter", syntax.parameters)?;
        if given[index].is_some() {
            let text = "`{}` is given twice; remove one";
            let error = FamilyError::new(&[], text, &[Text(syntax.parameters[index])]);
            return Err(error.at(name.span));
        }
        if tokens.next().text != "=" {
            return Err(name.error("this parameter has no value; write `name = value`"));
        }
        let value = tokens.next();
        let number = match syntax.choices[index] {
            [] => value.number()?,
            choices => value.choose("value", choices)?,
        };
        given[index] = Some((number, value.span));
        let separator = tokens.next();
        match separator.text {
            "," => {}
            ")" => return Ok(given),
            _ => return Err(separator.error("expected `,` before another parameter, or `)`")),
        }
    }
}

impl FromStr for Family {
    type Err = FamilyError;

    fn from_str(text: &str) -> Result<Self, FamilyError> {
        if text.len() > MAX_NOTATION_BYTES {
            let text = "the notation is longer than {} bytes; write `name(parameter = value, …)`";
            return Err(FamilyError::new(&[], text, &[Number(MAX_NOTATION_BYTES)]));
        }
        let mut tokens = Tokens { text, position: 0 };
        let name = tokens.next();
        let number = name.choose("family", &FAMILY_NAMES)?;
        let syntax = SYNTAXES[number];
        let bracket = tokens.next();
        let given = match bracket.text {
            "" => Given::default(),
            "(" => parse_parameters(&mut tokens, syntax)?,
            _ => return Err(bracket.error("expected `(`; parameters go in round brackets")),
        };
        let extra = tokens.next();
        if !extra.text.is_empty() {
            return Err(extra.error("unexpected text after the family; remove it"));
        }
        let values = (syntax.complete)(given.each_ref().map(|given| Some(given.as_ref()?.0)));
        Family::from_numbers(number, &values).map_err(|error| {
            let span_of = |blamed: &&str| {
                let index = syntax.parameters.iter().position(|name| name == blamed)?;
                Some(given[index].clone()?.1)
            };
            error.at(error.blame.iter().find_map(span_of).unwrap_or(name.span))
        })
    }
}

/// Prints every parameter, in a form that parses back to the same family.
impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let syntax = self.syntax();
        f.write_str(syntax.name)?;
        let (_, values) = self.parameters.numbers();
        for (index, (name, value)) in syntax.parameters.iter().zip(values).enumerate() {
            write!(f, "{}{name} = ", if index == 0 { "(" } else { ", " })?;
            match syntax.choices[index].get(value) {
                Some(choice) => f.write_str(choice)?,
                None => write!(f, "{value}")?,
            }
        }
        f.write_str(")")
    }
}

/// The number of insertions, deletions, substitutions and swaps of neighbours that turn `typed` into
/// `name`, ignoring case. Only the last three rows of the usual table are kept.
fn edit_distance(typed: &str, name: &str) -> usize {
    const LONGEST_NAME: usize = 15;
    let (typed, name) = (typed.as_bytes(), name.as_bytes());
    let mut rows = [core::array::from_fn::<usize, { LONGEST_NAME + 1 }, _>(|column| column); 3];
    let same = |i: usize, j: usize| typed[i].eq_ignore_ascii_case(&name[j]);
    for i in 0..typed.len() {
        rows.rotate_left(1);
        let [older, old, new] = &mut rows;
        new[0] = i + 1;
        for j in 0..name.len() {
            new[j + 1] = (old[j] + usize::from(!same(i, j))).min(old[j + 1].min(new[j]) + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                new[j + 1] = new[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    rows[2][name.len()]
}
