//! A counter that is stored durably in a file.
//!
//! The file has two equal lines, each with the counter as 20 decimal digits. It is overwritten in
//! place, which keeps the lock on it and needs only one sync. Its 42 bytes lie in one disk sector,
//! so a crash normally leaves either the old value or the new one. If a write is torn anyway, the
//! lines differ and the file is refused, because a mix of two numbers could be lower than both.

use std::format;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::string::String;
use std::vec::Vec;

const DIGITS: usize = 20;
const FILE_BYTES: u64 = 2 * (DIGITS as u64 + 1);

/// A counter in a file, for a `SharedSigner` or a [`ReplayWindow`](super::ReplayWindow) to resume
/// from.
///
/// The file is locked while this value exists, so a second process cannot use the same counter.
/// The lock does not stop a process that `fork` creates, because that process inherits it. After a
/// `fork`, only one of the two processes may use this value.
///
/// Never copy the file or restore it from a backup: counters would repeat. Change the key instead.
///
/// ```
/// use bucket_runtime::packets::CounterFile;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("send.counter");
/// CounterFile::create(&path)?.set(1000)?;
/// assert_eq!(CounterFile::open(&path)?.get(), 1000);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct CounterFile {
    file: File,
    path: PathBuf,
    counter: u64,
}

impl CounterFile {
    /// Creates a file with the counter zero. Do this once, when you create the key.
    ///
    /// # Errors
    /// If the file exists already, or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let file = File::create_new(path).map_err(|error| explain("create", path, &error))?;
        let created = lock(&file).and_then(|()| write(&file, 0)).and_then(|()| sync_folder(path));
        // After an error, `map` drops its closure, which closes the file before it is removed.
        created.map(|()| Self { file, path: path.into(), counter: 0 }).map_err(|error| {
            // The first error is the one to report.
            _ = fs::remove_file(path);
            explain("create", path, &error)
        })
    }

    /// Opens and locks a file that [`create`](Self::create) made.
    ///
    /// # Errors
    /// If the file is missing, is damaged, or is open elsewhere. Do not answer a missing file by
    /// creating it, unless you also change the key: its counters may have been used.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let open = || {
            let file = OpenOptions::new().read(true).write(true).open(path)?;
            lock(&file)?;
            Ok(Self { counter: read(&file)?, file, path: path.into() })
        };
        open().map_err(|error| explain("open", path, &error))
    }

    /// The stored counter.
    #[must_use]
    pub fn get(&self) -> u64 {
        self.counter
    }

    /// Stores `counter`, and returns only once the operating system has written it to the disk.
    ///
    /// # Errors
    /// If writing fails, or `counter` is lower than the stored one.
    pub fn set(&mut self, counter: u64) -> io::Result<()> {
        let written = if counter < self.counter {
            let problem = format!("{counter} is lower than the stored counter, {}", self.counter);
            Err(io::Error::new(ErrorKind::InvalidInput, problem))
        } else {
            write(&self.file, counter)
        };
        written.map_err(|error| explain("write", &self.path, &error))?;
        self.counter = counter;
        Ok(())
    }
}

fn contents(counter: u64) -> String {
    format!("{counter:0DIGITS$}\n").repeat(2)
}

fn read(file: &File) -> io::Result<u64> {
    let mut bytes = Vec::new();
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes)?;
    let counter = bytes.get(..DIGITS).and_then(|digits| str::from_utf8(digits).ok()?.parse().ok());
    counter.filter(|&counter| contents(counter).as_bytes() == bytes).ok_or_else(|| {
        let problem = "it is damaged or is not a counter file; start again with a new key";
        io::Error::new(ErrorKind::InvalidData, problem)
    })
}

fn write(mut file: &File, counter: u64) -> io::Result<()> {
    file.rewind()?;
    file.write_all(contents(counter).as_bytes())?;
    file.sync_data()
}

fn lock(file: &File) -> io::Result<()> {
    file.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => {
            io::Error::new(ErrorKind::WouldBlock, "it is in use; stop its other user first")
        }
        TryLockError::Error(error) => error,
    })
}

/// On Unix, a new file's name is durable only once its folder has been synced.
fn sync_folder(path: &Path) -> io::Result<()> {
    match std::path::absolute(path)?.parent() {
        Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}

fn explain(verb: &str, path: &Path, error: &io::Error) -> io::Error {
    let message = format!("cannot {verb} the counter file {}: {error}", path.display());
    io::Error::new(error.kind(), message)
}
