//! Checking the type name, visibility and path that the builder is given as text. `syn` could do
//! this, but every user's build script would then have to compile it.

use crate::{Error, ErrorKind};

/// Words that cannot name a type, in any edition that kernels compile in.
const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

pub(crate) fn type_name(text: &str) -> Result<String, Error> {
    checked(text, is_name(text.trim()), "type name", "Firmware")
}

pub(crate) fn path(text: &str) -> Result<String, Error> {
    checked(text, is_path(text), "path", "::bucket_runtime")
}

pub(crate) fn visibility(text: &str) -> Result<String, Error> {
    let is_scope = |scope: &str| {
        matches!(scope, "crate" | "self" | "super")
            || scope.strip_prefix("in ").is_some_and(is_path)
    };
    let is_valid = match text.trim().strip_prefix("pub").map(str::trim_start) {
        None => text.trim().is_empty(),
        Some("") => true,
        Some(rest) => {
            let scope = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            scope.is_some_and(|scope| is_scope(scope.trim()))
        }
    };
    checked(text, is_valid, "visibility", "pub(crate)")
}

fn is_name(text: &str) -> bool {
    let word = text.strip_prefix("r#").unwrap_or(text);
    let is_reserved_even_if_raw = matches!(word, "_" | "Self" | "crate" | "self" | "super");
    word.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && word.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == text)
        && !is_reserved_even_if_raw
}

fn is_path(text: &str) -> bool {
    let text = text.trim();
    let mut segments = text.strip_prefix("::").unwrap_or(text).split("::").map(str::trim);
    segments.all(|segment| matches!(segment, "crate" | "self" | "super") || is_name(segment))
}

fn checked(text: &str, is_valid: bool, what: &str, example: &str) -> Result<String, Error> {
    let message = || format!("`{text}` is not a Rust {what}; write one like `{example}`");
    is_valid.then(|| text.trim().into()).ok_or_else(|| Error::new(ErrorKind::Option, message()))
}
