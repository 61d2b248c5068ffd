//! Reading files and stdin in constant memory.

use crate::stdio::{self, Stream};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

/// Long enough to amortise the system call, and short enough to stay in the L2 cache.
const PIECE_BYTES: usize = 128 << 10;
const PAGE_BYTES: usize = 4096;
/// A progress bar appears only after this long.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The name to print in a message, with control characters escaped.
pub(crate) fn shown(path: &Path) -> String {
    if is_stdin(path) {
        return "standard input".into();
    }
    let show = |character: char| match character.is_control() {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    path.to_string_lossy().chars().map(show).collect()
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("{}: {error}; name a file that can be read", shown(path))
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>, String> {
    let opened: io::Result<Box<dyn Read>> = match is_stdin(path) {
        true => stdio::check(Stream::Input).map(|()| Box::new(io::stdin()) as _),
        false => File::open(path).map(|file| Box::new(file) as _),
    };
    opened.map_err(|error| unreadable(path, &error))
}

/// The current size of an input, if it is a regular file.
fn size_of_file(path: &Path) -> Option<u64> {
    let metadata = if is_stdin(path) { stdio::metadata(io::stdin()) } else { path.metadata() };
    metadata.ok().filter(Metadata::is_file).map(|file| file.len())
}

/// Reads one file after another through the same buffer.
pub(crate) struct Reader(Vec<u8>);

impl Reader {
    pub(crate) fn new() -> Self {
        Self(vec![0; PIECE_BYTES + PAGE_BYTES])
    }

    /// Passes each piece of a file to `take`, and shows progress on a terminal if that takes long.
    /// Returns a warning if the file's size changed meanwhile.
    pub(crate) fn read(
        &mut self,
        path: &Path,
        mut take: impl FnMut(&[u8]) -> Result<(), bucket_runtime::Error>,
    ) -> Result<Option<String>, String> {
        let start = self.0.as_ptr().addr().wrapping_neg() % PAGE_BYTES;
        let buffer = &mut self.0[start..][..PIECE_BYTES];
        let (mut file, began) = (open(path)?, Instant::now());
        let (size, mut total, mut progress) = (size_of_file(path), 0, None);
        loop {
            let length = match file.read(buffer) {
                Ok(0) => break,
                Ok(length) => length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(unreadable(path, &error)),
            };
            take(&buffer[..length]).map_err(|error| format!("{}: {error}", shown(path)))?;
            total += length as u64;
            if progress.is_some() || began.elapsed() > PROGRESS_DELAY {
                progress
                    .get_or_insert_with(|| file_progress(path, size, total))
                    .set_position(total);
            }
        }
        // `total` is no guide: files in /proc and /sys report sizes that are not their lengths.
        Ok(size.zip(size_of_file(path)).filter(|(before, after)| before != after).map(|(before, after)| {
            format!(
                "warning: {}: its size changed from {before} to {after} bytes while it was read; \
                 try again when nothing is writing to it",
                shown(path)
            )
        }))
    }
}

fn file_progress(path: &Path, size: Option<u64>, done: u64) -> ProgressBar {
    let bar = match size {
        Some(size) => progress_bar(size, "{wide_msg} {bar:30} {bytes}/{total_bytes}, {eta} left"),
        None => progress_bar(0, "{wide_msg} {bytes}"),
    };
    let bar = bar.with_message(shown(path)).with_position(done);
    bar.reset_eta();
    bar
}

/// A progress bar on stderr, if that is a terminal. It is erased when dropped.
pub(crate) fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

#[test]
fn a_file_that_grows_or_shrinks_while_it_is_read_gives_a_warning() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (size, expected) in [(10, None), (20, Some("from 10 to 20")), (3, Some("from 10 to 3"))] {
        file.as_file().set_len(10).unwrap();
        let resize = |_: &[u8]| {
            file.as_file().set_len(size).unwrap();
            Ok(())
        };
        let warning = Reader::new().read(file.path(), resize).unwrap();
        assert_eq!(warning.is_some(), expected.is_some());
        assert!(warning.unwrap_or_default().contains(expected.unwrap_or_default()));
    }
}
