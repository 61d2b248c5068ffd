//! A private temporary folder with a compiler, which are cleaned up even after an interrupt.
//!
//! A signal handler may do almost nothing, so ours only records the signal. A background thread
//! waits until that happens or the workspace is dropped. It then kills the compilers, removes the
//! folder, restores the previous handlers, and raises the recorded signal again.
#![allow(unsafe_code)]

use bucket_codegen::analysis::Rustc;
use libc::{c_int, sighandler_t};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tempfile::TempDir;

#[cfg(unix)]
const SIGNALS: [c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [libc::SIGINT, libc::SIGTERM];
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The signal that has arrived, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// A temporary folder that nobody else may write to, and the compiler that works in it.
///
/// It handles the signals that end a process, so only one should exist at a time. On Unix it also
/// sets the whole process's umask to 077.
pub struct Workspace {
    rustc: Arc<Rustc>,
    clean_up: Sender<()>,
    cleaner: Option<JoinHandle<()>>,
}

impl Workspace {
    /// Creates a folder whose name starts with `prefix`, and finds the compiler.
    ///
    /// # Errors
    /// If the folder cannot be created, or the compiler cannot be started.
    pub fn new(prefix: &str) -> io::Result<Self> {
        let signals = DeferredSignals::new();
        let folder = private_folder(prefix)?;
        let rustc = Arc::new(Rustc::new(&folder).map_err(io::Error::other)?.with_process_groups());
        let ((clean_up, dropped), compiler) = (mpsc::channel(), Arc::clone(&rustc));
        let cleaner = thread::spawn(move || {
            while CAUGHT.load(SeqCst) == 0 && dropped.recv_timeout(POLL_INTERVAL).is_err() {}
            compiler.stop();
            drop((folder, signals));
        });
        Ok(Self { rustc, clean_up, cleaner: Some(cleaner) })
    }

    /// The compiler.
    pub fn rustc(&self) -> &Rustc {
        &self.rustc
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        let _ = self.clean_up.send(());
        self.cleaner.take().map(JoinHandle::join);
    }
}

/// Creates a temporary folder that nobody else may write to, so that code can be run from it. On
/// Unix it also sets the whole process's umask to 077.
///
/// # Errors
/// If the folder cannot be created.
pub fn private_folder(prefix: &str) -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    {
        // A stricter mask would lock us and the compiler out of our own files.
        // SAFETY: the call takes no pointer, and cannot fail.
        unsafe { libc::umask(0o077) };
        // The mask is ignored in a folder that has a default ACL.
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    }
    builder.prefix(prefix).tempdir().map_err(|error| {
        let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
        io::Error::other(format!(
            "cannot use the temporary folder: {error}; set {variable} to one that has room and allows programs to run"
        ))
    })
}

/// Postpones [`SIGNALS`] until it is dropped. It holds their previous handlers.
///
/// The `signal-hook` and `ctrlc` crates cannot restore a handler, so they would leave these signals
/// without effect for the rest of the process.
struct DeferredSignals([sighandler_t; SIGNALS.len()]);

impl DeferredSignals {
    fn new() -> Self {
        extern "C" fn record(signal: c_int) {
            CAUGHT.store(signal, SeqCst);
        }
        // SAFETY: `record` only stores to an atomic, which a signal handler may do.
        Self(SIGNALS.map(|signal| unsafe {
            let previous = libc::signal(signal, record as *const () as sighandler_t);
            // A signal that was ignored, as under `nohup`, stays ignored.
            if previous == libc::SIG_IGN {
                libc::signal(signal, previous);
            }
            previous
        }))
    }
}

impl Drop for DeferredSignals {
    fn drop(&mut self) {
        for (signal, previous) in SIGNALS.into_iter().zip(self.0) {
            // SAFETY: this is the handler that the signal had before.
            unsafe { libc::signal(signal, previous) };
        }
        if let signal @ 1.. = CAUGHT.swap(0, SeqCst) {
            // SAFETY: the call takes no pointer.
            unsafe { libc::raise(signal) };
        }
    }
}
