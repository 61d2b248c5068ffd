//! `bucket verify`.

mod counts;

use crate::failure::{Failure, Outcome, warn};
use crate::identity::Streams;
use crate::input::{self, Reader, is_stdin, shown};
use crate::output::{line_end, print};
use crate::walk::{Found, walk};
use crate::{macs, wildcards};
use bucket_runtime::tag_list::{self, CheckedLines, Entry, FileSet, Locator, SealError, Sealer};
use bucket_runtime::{AnyMac, AnyStream, Takes};
use counts::Counts;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Further malformed lines are counted, but not reported one by one.
const MAX_REPORTED_LINES: u64 = 20;

/// Check the lines that `bucket mac` printed, as `sha256sum -c` does
#[derive(clap::Args)]
pub(crate) struct Verify {
    /// The MAC, such as clnh128 or umac64
    mac: String,
    /// The file with its key
    #[arg(long, value_name = "KEY")]
    key_file: PathBuf,
    /// The files with the lines; - is standard input
    #[arg(value_name = "LIST", default_value = "-")]
    lists: Vec<PathBuf>,
    /// Print nothing for files that are OK
    #[arg(short, long)]
    quiet: bool,
    /// Print nothing about the files; the exit status tells
    #[arg(long)]
    status: bool,
    /// Skip listed files that do not exist, but fail if all are missing
    #[arg(long)]
    ignore_missing: bool,
    /// Fail unless each list has a seal, from `bucket mac --seal`
    #[arg(long)]
    sealed: bool,
    /// Also fail on files under DIR that no list has; implies --sealed, and may be repeated
    #[arg(long, value_name = "DIR")]
    complete: Vec<PathBuf>,
    /// Read and print lines that end in NUL
    #[arg(short, long)]
    zero: bool,
}

impl Verify {
    pub(crate) fn run(&self) -> Outcome {
        let info = macs::find(&self.mac)?;
        let lists = wildcards::expand(&self.lists);
        if let Some(path) = self.complete.iter().find(|path| !path.is_dir()) {
            let path = shown(path);
            return Err(Failure::input(format!(
                "{path} is not a folder; give --complete the one that was tagged"
            )));
        }
        let mut streams = Streams::with_key(&self.key_file);
        lists.iter().try_for_each(|list| streams.claim(list, "a list"))?;
        let (mac, sealer) = macs::keyed(info, &self.key_file)?;
        let mut checker = Checker {
            options: self,
            mac: &mac,
            sealer,
            streams,
            reader: Reader::new(),
            locator: Locator::new(),
            listed_files: FileSet::new(),
            followed_links: FileSet::new(),
            nonce_lengths: BTreeSet::new(),
            counts: Counts::default(),
        };
        for list in &lists {
            match checker.check_list(list)? {
                Err(Failure::Check(cause)) => {
                    self.note(cause);
                    checker.counts.bad_seals += 1;
                }
                Err(Failure::Input(cause)) if lists.len() > 1 => {
                    warn(cause);
                    checker.counts.unusable += 1;
                }
                outcome => outcome?,
            }
        }
        // If a list was rejected, all of its files would be reported as unlisted.
        if checker.counts.bad_seals + checker.counts.unusable == 0 {
            checker.find_unlisted_files(&lists)?;
        }
        match checker.counts.verdict() {
            Err(Failure::Check(_)) if self.status => Err(Failure::QuietCheck),
            verdict => verdict,
        }
    }

    /// Warns, unless `--status` was given.
    fn note(&self, message: String) {
        if !self.status {
            warn(message);
        }
    }

    /// Prints the verdict on one file, unless `--status` was given.
    fn report(&self, path: &Path, verdict: &str) -> Outcome {
        if self.status {
            return Ok(());
        }
        match print(line_end(self.zero).line_around("", path, verdict)) {
            // Checking goes on, because the exit status must cover the whole list.
            Err(Failure::ClosedPipe) => Ok(()),
            printed => printed,
        }
    }
}

fn list_failure(list: &Path, error: impl Into<SealError>) -> Failure {
    match (shown(list), error.into()) {
        (name, SealError::Io(error)) => {
            Failure::input(format!("{name}: {error}; give a list that `bucket mac` printed"))
        }
        (name, error) => Failure::Check(format!("{name}: {error}")),
    }
}

struct Checker<'a> {
    options: &'a Verify,
    mac: &'a AnyMac,
    sealer: Sealer,
    streams: Streams,
    reader: Reader,
    locator: Locator,
    /// Filled only for `--complete`.
    listed_files: FileSet,
    /// The links to folders that listed paths lead through. Filled only for `--complete`.
    followed_links: FileSet,
    nonce_lengths: BTreeSet<usize>,
    counts: Counts,
}

impl<'a> Checker<'a> {
    fn open_list(&self, list: &Path) -> Outcome<CheckedLines<Box<dyn Read>>> {
        let lines = tag_list::Reader::new(input::open(list)?, line_end(self.options.zero));
        let mut lines = lines.map_err(SealError::Io).and_then(|it| it.check_seal(&self.sealer));
        if self.options.sealed || !self.options.complete.is_empty() {
            lines = lines.and_then(CheckedLines::require_seal);
        }
        lines.map_err(|error| list_failure(list, error))
    }

    /// The outer failure ends the command. The inner failure concerns only this list.
    fn check_list(&mut self, list: &Path) -> Outcome<Outcome> {
        let (name, listed_before) = (shown(list), self.counts.listed);
        let mut lines = match self.open_list(list) {
            Ok(lines) => lines,
            Err(failure) => return Ok(Err(failure)),
        };
        let is_sealed = lines.is_sealed();
        for line in &mut lines {
            let line = match line {
                Ok(line) => line,
                Err(error) => return Ok(Err(list_failure(list, error))),
            };
            let place = || format!("{name}, line {}", line.number);
            let entry = line.entry.map_err(|cause| cause.to_string());
            match entry.and_then(|entry| Ok((self.start(&entry)?, entry))) {
                Ok((message, entry)) => self.check_entry(message, entry, is_sealed, &place)?,
                Err(cause) => {
                    self.counts.malformed += 1;
                    if self.counts.malformed <= MAX_REPORTED_LINES {
                        self.options.note(format!("{}: {cause}", place()));
                    }
                }
            }
        }
        if lines.is_unfinished() {
            self.options.note(format!(
                "warning: {name} has the header of a sealed list but no seal, so it may be incomplete"
            ));
        }
        if self.counts.listed > listed_before || is_sealed {
            return Ok(Ok(()));
        }
        let command = format!("`bucket mac {}`", self.mac.info().name);
        Ok(Err(Failure::Input(format!(
            "{name} has no valid line; give a list that {command} printed"
        ))))
    }

    /// Starts the tag of an entry. The error says why the entry cannot be from this MAC.
    fn start(&self, entry: &Entry) -> Result<AnyStream<'a>, String> {
        let info = self.mac.info();
        if entry.tag.len() != info.tag_bytes {
            let (actual, expected) = (entry.tag.len(), info.tag_bytes);
            return Err(format!("the tag is {actual} bytes, but {} makes {expected}", info.name));
        }
        self.mac.stream(&entry.nonce).map_err(|error| error.to_string())
    }

    fn check_entry(
        &mut self,
        mut message: AnyStream<'_>,
        entry: Entry,
        is_sealed: bool,
        place: &dyn Fn() -> String,
    ) -> Outcome {
        self.counts.listed += 1;
        self.warn_of_mixed_nonce_lengths(entry.nonce.len(), place);
        let path = match self.locate(&entry, is_sealed, place) {
            Some(path) => path,
            None if self.options.ignore_missing => return Ok(()),
            None => entry.path,
        };
        if !self.options.complete.is_empty() && !is_stdin(&path) {
            self.listed_files.insert(&path);
            let links = path.ancestors().skip(1).filter(|folder| folder.is_symlink());
            links.for_each(|link| self.followed_links.insert(link));
        }
        if let Err(cause) = self.streams.claim(&path, "a message") {
            warn(format!("{}: {cause}", place()));
            self.counts.unusable += 1;
            return Ok(());
        }
        self.counts.checked += 1;
        let read = self.reader.read(&path, |piece| message.update(piece));
        let verdict = match read.map(|warning| warning.map(|it| self.options.note(it))) {
            Err(cause) => {
                self.options.note(cause);
                match is_stdin(&path) {
                    true => self.counts.unusable += 1,
                    false => self.counts.unread += 1,
                }
                ": FAILED open or read"
            }
            Ok(_) if message.check(&entry.tag).is_err() => {
                self.counts.mismatched += 1;
                ": FAILED"
            }
            Ok(_) if self.options.quiet => return Ok(()),
            Ok(_) => ": OK",
        };
        self.options.report(&path, verdict)
    }

    /// The file to check for `entry`, or `None` if it is missing.
    fn locate(
        &mut self,
        entry: &Entry,
        is_sealed: bool,
        place: &dyn Fn() -> String,
    ) -> Option<PathBuf> {
        if is_stdin(&entry.path) {
            return Some(entry.path.clone());
        }
        let found = match is_sealed {
            true => self.locator.locate_sealed(entry)?,
            false => self.locator.locate(entry)?,
        };
        if found.as_os_str() != entry.path {
            let (listed, used) = (shown(&entry.path), shown(&found));
            // Names that differ in normalisation look the same, so say how they differ.
            let is_normalised = !entry.plain_paths().contains(&found);
            let why = if is_normalised { ", its other Unicode normalisation" } else { "" };
            self.options
                .note(format!("{}: '{listed}' does not exist; using '{used}'{why}", place()));
        }
        Some(found)
    }

    /// Reports the files under each `--complete` folder that `mac -r` would tag but no list has.
    fn find_unlisted_files(&mut self, lists: &[PathBuf]) -> Outcome {
        let folders: Vec<PathBuf> =
            self.options.complete.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
        // A list cannot contain its own tag, so it counts as listed. So does the target of a link
        // to it, unless the link is in one of the folders, where an attacker could have made it.
        for list in lists {
            let list = if is_stdin(list) { Path::new("/dev/stdin") } else { list };
            self.listed_files.insert(list);
            let parent = std::path::absolute(list)
                .and_then(|list| list.parent().unwrap_or(&list).canonicalize());
            if parent.is_ok_and(|parent| !folders.iter().any(|it| parent.starts_with(it))) {
                self.listed_files.insert(&list.canonicalize().unwrap_or_default());
            }
        }
        for found in self.options.complete.iter().flat_map(|folder| walk(folder)) {
            match found {
                Found::File(path) if self.listed_files.contains(&path) => {}
                Found::File(path) => {
                    self.counts.unlisted += 1;
                    self.options.report(&path, ": FAILED not in the list")?;
                }
                // The walk does not enter a link, so files that were added behind it would be missed.
                Found::LeftOut(path, _) if self.followed_links.contains(&path) => {
                    self.counts.unlisted += 1;
                    self.options.report(&path, ": FAILED a link in place of a listed folder")?;
                }
                Found::LeftOut(_, notice) => self.options.note(notice),
                Found::Unreadable(cause) => {
                    self.counts.unexamined += 1;
                    self.options.note(cause);
                }
            }
        }
        Ok(())
    }

    fn warn_of_mixed_nonce_lengths(&mut self, length: usize, place: &dyn Fn() -> String) {
        if self.mac.info().takes == Takes::NonceOfOneLength
            && self.nonce_lengths.insert(length)
            && self.nonce_lengths.len() == 2
        {
            self.options.note(format!(
                "warning: {}: the nonce's length differs from an earlier one's, but UMAC needs one \
                 nonce length for each key; tag these files again under a new key",
                place()
            ));
        }
    }
}
