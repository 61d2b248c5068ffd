//! Giving a generated module the primitives that it uses.
//!
//! The runtime's own kernels import them from the core. A user's kernel gets copies instead, so
//! that stored kernels do not stop the core's primitives from changing.
//!
//! To copy them, the core's source files are split into items, and the items that the module's code
//! names are kept, with those that they name in turn. The splitting relies on rustfmt's layout
//! rather than on a Rust parser, which would be slow to compile in every user's build. The tests
//! confirm the result with `syn`.

#[cfg(test)]
mod tests;

use super::Linkage;
use super::text::{Text, list};
use bucket_core::__generator::source::{self, File};

/// One item of a formatted file, with its comments and attributes.
struct Item<'a> {
    /// `None` for a `use` item, which is always copied.
    name: Option<&'a str>,
    is_function: bool,
    text: &'a str,
}

/// Prints the primitives that `code` needs from `files` and from the common files, and then `code`.
pub(super) fn with_primitives(text: &mut Text, linkage: &Linkage, files: &[File], code: &str) {
    let files = || files.iter().chain(&[source::COMMON, source::MODULAR]);
    if let Linkage::Runtime { .. } = linkage {
        let modules = list(files().map(|file| format!("{}::*", file.module)));
        text.line(&format!("use crate::primitives::{{{modules}}};"));
    } else {
        text.line("use ::core::prelude::rust_2021::*;");
        for item in needed(files().flat_map(|file| items(file.text)).collect(), code) {
            text.line("");
            item.text.lines().for_each(|line| text.line(&detached(line)));
        }
    }
    text.line("");
    text.lines(code);
}

/// The items that `code` uses, and those that they use.
fn needed<'a>(items: Vec<Item<'a>>, code: &'a str) -> impl Iterator<Item = Item<'a>> {
    let mut is_needed: Vec<bool> = items.iter().map(|item| item.name.is_none()).collect();
    let mut unread = vec![code];
    while let Some(code) = unread.pop() {
        for (name, is_call) in names(code) {
            for (item, is_needed) in items.iter().zip(&mut is_needed) {
                if !*is_needed && item.name == Some(name) && (is_call || !item.is_function) {
                    *is_needed = true;
                    unread.push(item.text);
                }
            }
        }
    }
    items.into_iter().zip(is_needed).filter_map(|(item, is_needed)| is_needed.then_some(item))
}

/// The identifiers in `code` that do not follow `.` or `::`, and whether each is called.
fn names(code: &str) -> Vec<(&str, bool)> {
    let (bytes, mut names, mut at) = (code.as_bytes(), Vec::new(), 0);
    while at < bytes.len() {
        let start = at;
        while at < bytes.len()
            && matches!(bytes[at], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_')
        {
            at += 1;
        }
        match (&bytes[..start], &bytes[at..]) {
            // Neither a comment nor a row of the key table names anything.
            (_, [b'/', b'/', ..] | [b'\\', b'x', ..]) => {
                at += code[at..].find('\n').unwrap_or(code.len())
            }
            _ if at == start || bytes[start].is_ascii_digit() => {}
            ([.., b'.', b'.'], _) => names.push((&code[start..at], false)),
            ([.., b'.' | b':'], _) => {}
            (_, [b'(', ..] | [b':', b':', b'<', ..]) => names.push((&code[start..at], true)),
            _ => names.push((&code[start..at], false)),
        }
        at += 1;
    }
    names.sort_unstable();
    names.dedup();
    names
}

/// Splits a file where rustfmt ends an item: at a `;` or a `}` in an unindented line.
fn items(file: &str) -> Vec<Item<'_>> {
    let (mut items, mut start, mut end, mut head) = (Vec::new(), 0, 0, None);
    for line in file.split_inclusive('\n') {
        let is_first = start == end;
        end += line.len();
        match line.as_bytes() {
            [b'\n' | b'\r', ..] | [b'/', b'/', b'!' | b' ', ..] if is_first => start = end,
            [b' ' | b'/' | b'#' | b'\n' | b'\r', ..] => {}
            [first, ..] => {
                head = head.or(first.is_ascii_alphabetic().then_some(line));
                if line.trim_end().ends_with([';', '}']) {
                    items.extend(head.take().and_then(|head| item(head, &file[start..end])));
                    start = end;
                }
            }
            [] => {}
        }
    }
    items
}

/// Describes the item whose first line of code is `head`. An item that only refers to another file
/// of primitives gives `None`, because the copies all go into one module.
fn item<'a>(head: &'a str, text: &'a str) -> Option<Item<'a>> {
    if head.starts_with("use super::") || head.starts_with("include!") {
        return None;
    }
    let is_modifier = |word: &&str| ["", "pub", "unsafe"].contains(word);
    let mut words =
        head.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !is_modifier(word));
    let (kind, name) = match (words.next()?, words.next()?) {
        ("use", _) => ("use", None),
        ("const", "fn") => ("fn", words.next()),
        (kind, name) => (kind, Some(name)),
    };
    Some(Item { name, is_function: kind == "fn", text })
}

/// Makes a copied item private, and makes its paths absolute in case the user has an item `core`.
fn detached(line: &str) -> String {
    line.strip_prefix("pub ").unwrap_or(line).replace("core::", "::core::")
}
