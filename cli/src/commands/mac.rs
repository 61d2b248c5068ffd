//! `bucket mac`.

use crate::failure::{Failure, Outcome, warn};
use crate::identity::{StdoutFile, Streams};
use crate::input::{Reader, is_stdin, shown};
use crate::output::{counted, line_end, print};
use crate::walk::{Found, walk};
use crate::{macs, wildcards};
use bucket_runtime::tag_list::{Entry, LineEnd, Sealer};
use bucket_runtime::{AnyMac, Error, Nonce, Takes};
use std::fs::Metadata;
use std::path::{Path, PathBuf};

/// Lines are printed in batches, to save system calls. A batch is printed before its files would
/// exceed this total length, so that no finished line waits long.
const BATCH_INPUT_BYTES: u64 = 1 << 20;
/// A pipe takes a write of up to this length whole, even if other processes write to it too. POSIX
/// guarantees 512 bytes.
const PIPE_BUF: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

/// Print `NONCE:TAG  FILE` for each file
#[derive(clap::Args)]
pub(crate) struct Mac {
    /// The MAC, such as clnh128 or umac64
    mac: String,
    /// The file with its key
    #[arg(long, value_name = "KEY")]
    key_file: PathBuf,
    /// The nonce or salt for a single file, in place of a random one; never use one twice
    #[arg(long, value_name = "HEX", visible_alias = "salt")]
    nonce: Option<String>,
    /// Tag every file in the named folders and below them, without following links to folders
    #[arg(short, long)]
    recursive: bool,
    /// Also authenticate the list itself: its names, their order and their number
    #[arg(long)]
    seal: bool,
    /// End each line with NUL, and do not escape names
    #[arg(short, long)]
    zero: bool,
    /// The messages; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
}

impl Mac {
    pub(crate) fn run(&self) -> Outcome {
        let info = macs::find(&self.mac)?;
        let files = wildcards::expand(&self.files);
        let several = files.len() > 1 || self.is_walked(&files[0]);
        let given_nonce = self.given_nonce(several)?;
        let mut streams = Streams::with_key(&self.key_file);
        files.iter().try_for_each(|path| streams.claim(path, "a message"))?;
        let (mac, sealer) = macs::keyed(info, &self.key_file)?;
        if let Some(nonce) = &given_nonce {
            check_nonce(&mac, nonce)?;
        }

        let end = line_end(self.zero);
        let mut list = List {
            mac,
            batch: if self.seal { sealer.header(end) } else { Vec::new() },
            sealer: self.seal.then_some(sealer),
            given_nonce,
            random: Vec::new(),
            end,
            reader: Reader::new(),
            list_file: StdoutFile::find(),
            batch_input_bytes: 0,
            tagged: 0,
            unread: 0,
        };
        let written = files.iter().try_for_each(|path| match self.is_walked(path) {
            true => walk(path).try_for_each(|found| list.add(found)),
            false if several => list.add(Found::File(path.clone())),
            false => list.add_file(path)?.map_err(Failure::Input),
        });
        match written.and_then(|()| list.finish(self.recursive)) {
            Ok(()) | Err(Failure::ClosedPipe) if list.unread > 0 => {
                let unsealed = if self.seal { ", so the list has no seal" } else { "" };
                Err(Failure::input(format!(
                    "{} got no tag{unsealed}",
                    counted(list.unread, "file")
                )))
            }
            Ok(()) if list.tagged == 0 && !self.recursive => {
                Err(Failure::input("there is no file to tag; name one other than the output"))
            }
            outcome => outcome,
        }
    }

    fn is_walked(&self, path: &Path) -> bool {
        self.recursive && !is_stdin(path) && path.is_dir()
    }

    fn given_nonce(&self, several_files: bool) -> Outcome<Option<Vec<u8>>> {
        let Some(text) = &self.nonce else { return Ok(None) };
        if several_files {
            return Err(Failure::input(
                "one nonce for several files would permit forgeries; \
                 give one file, or leave out --nonce for random ones",
            ));
        }
        let digits = text.trim().trim_start_matches("0x");
        let refusal = |_| {
            Failure::input("the nonce is not whole bytes of hex; write it like 0000000000000001")
        };
        hex::decode(digits).map(Some).map_err(refusal)
    }
}

fn check_nonce(mac: &AnyMac, nonce: &[u8]) -> Outcome {
    drop(mac.stream(nonce)?);
    if mac.info().takes == Takes::NonceOfOneLength && nonce.len() != Nonce::MAX_BYTES {
        warn(format!(
            "warning: UMAC needs one nonce length for each key, or nonces such as 02 and 0200 share \
             a pad; give this key only nonces of {}, and so no random ones, which have {}",
            counted(nonce.len() as u64, "byte"),
            Nonce::MAX_BYTES,
        ));
    }
    Ok(())
}

/// The list that is being written.
struct List {
    mac: AnyMac,
    sealer: Option<Sealer>,
    given_nonce: Option<Vec<u8>>,
    /// Random bytes, fetched for many nonces at once to save system calls.
    random: Vec<u8>,
    end: LineEnd,
    reader: Reader,
    list_file: Option<StdoutFile>,
    batch: Vec<u8>,
    batch_input_bytes: u64,
    tagged: u64,
    unread: u64,
}

impl List {
    /// A file that cannot be read is reported and counted, and does not end the list.
    fn add(&mut self, found: Found) -> Outcome {
        let cause = match found {
            Found::File(path) => match self.add_file(&path)? {
                Ok(()) => return Ok(()),
                Err(cause) => cause,
            },
            Found::LeftOut(_, notice) => return self.warn(notice),
            Found::Unreadable(cause) => cause,
        };
        self.unread += 1;
        self.warn(cause)
    }

    /// The outer failure ends the whole list. The inner failure concerns only this file.
    fn add_file(&mut self, path: &Path) -> Outcome<Result<(), String>> {
        let metadata = path.metadata().ok().filter(|_| !is_stdin(path));
        if self.list_file.as_ref().is_some_and(|own| own.is(path, metadata.as_ref())) {
            return self
                .warn(format!("{} is the list being written; left out", shown(path)))
                .map(Ok);
        }
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            let cause = format!("{}: it is a folder; add -r to tag the files in it", shown(path));
            return Ok(Err(cause));
        }
        // A pipe counts as endless, since reading it may block.
        let length = metadata.filter(Metadata::is_file).map_or(u64::MAX, |file| file.len());
        self.batch_input_bytes = self.batch_input_bytes.saturating_add(length);
        if self.batch_input_bytes > BATCH_INPUT_BYTES {
            self.flush()?;
        }

        let nonce = self.next_nonce()?;
        let mut message = self.mac.stream(&nonce)?;
        let warning = match self.reader.read(path, |piece| message.update(piece)) {
            Ok(warning) => warning,
            Err(cause) => return Ok(Err(cause)),
        };
        let entry = Entry::new(nonce, message.finish()?, path);
        if let Some(sealer) = &mut self.sealer {
            sealer.add(&entry);
        }
        self.tagged += 1;
        self.add_line(entry.to_line(self.end))?;
        warning.map_or(Ok(()), |warning| self.warn(warning)).map(Ok)
    }

    /// Each write is whole lines within `PIPE_BUF`, so that processes can share a pipe.
    fn add_line(&mut self, line: Vec<u8>) -> Outcome {
        if self.batch.len() + line.len() > PIPE_BUF {
            self.flush()?;
        }
        self.batch.extend(line);
        Ok(())
    }

    /// Prints the remaining lines, and the seal unless the list is incomplete.
    fn finish(&mut self, may_be_empty: bool) -> Outcome {
        let is_complete = self.unread == 0 && (self.tagged > 0 || may_be_empty);
        if let Some(sealer) = self.sealer.take().filter(|_| is_complete) {
            self.add_line(sealer.finish(self.end))?;
        }
        self.flush()
    }

    /// A random nonce has the longest length that the MAC takes, which makes repeats least likely.
    fn next_nonce(&mut self) -> Outcome<Vec<u8>> {
        if let Some(nonce) = &self.given_nonce {
            return Ok(nonce.clone());
        }
        let length = *self.mac.info().takes.lengths().end();
        if self.random.len() < length {
            self.random = vec![0; 64 * length];
            getrandom::fill(&mut self.random).map_err(|_| Error::NoRandomness)?;
        }
        Ok(self.random.split_off(self.random.len() - length))
    }

    /// Prints the pending lines first, so that a terminal shows both streams in order.
    fn warn(&mut self, message: String) -> Outcome {
        let flushed = self.flush();
        warn(message);
        flushed
    }

    fn flush(&mut self) -> Outcome {
        self.batch_input_bytes = 0;
        if self.batch.is_empty() { Ok(()) } else { print(std::mem::take(&mut self.batch)) }
    }
}
