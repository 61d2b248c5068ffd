//! Writing to stdout, and formatting tables and counts.

use crate::failure::{Failure, Outcome};
use crate::stdio::{self, Stream};
use bucket_runtime::tag_list::LineEnd;
use comfy_table::{CellAlignment, Table, presets};
use std::io::{self, Write};

pub(crate) fn print(text: impl AsRef<[u8]>) -> Outcome {
    print_with(|| stdio::write(text.as_ref()))
}

/// Every write to stdout goes through here, so that no error is lost.
pub(crate) fn print_with(write: impl FnOnce() -> io::Result<()>) -> Outcome {
    let written = stdio::check(Stream::Output).and_then(|()| write());
    let written = written.and_then(|()| io::stdout().flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::input(format!("cannot write the output: {error}; check where it goes")),
    })
}

/// The line end for the flag `-z`.
pub(crate) fn line_end(zero: bool) -> LineEnd {
    if zero { LineEnd::Nul } else { LineEnd::Newline }
}

pub(crate) fn print_json(value: &serde_json::Value) -> Outcome {
    print(format!("{value:#}\n"))
}

/// Formats aligned columns. A column whose heading starts with `>` is aligned right.
pub(crate) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).add_rows(rows);
    if !headings.is_empty() {
        table.set_header(headings.iter().map(|heading| heading.trim_start_matches('>')));
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if headings.get(index).is_some_and(|heading| heading.starts_with('>')) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// A table row, from anything that can be displayed.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

pub(crate) use row;

/// `1 file`, `2 files`.
pub(crate) fn counted(count: impl Into<u128>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Numbers from 2^64 on become floating-point, since `serde_json` has no wider integer.
pub(crate) fn json_number(number: u128) -> serde_json::Value {
    u64::try_from(number).map_or_else(|_| (number as f64).into(), Into::into)
}
