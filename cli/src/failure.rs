//! The errors that end a command, and their exit statuses.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    /// A check failed.
    Check(String),
    /// A check failed, and no message is wanted.
    QuietCheck,
    /// The usage or the input is bad, or the output cannot be written.
    Input(String),
    /// The reader of stdout has closed its pipe, which is not an error.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }
}

/// A function that can fail only on bad input returns just the message.
impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Input(message)
    }
}

impl From<bucket_codegen::Error> for Failure {
    fn from(error: bucket_codegen::Error) -> Self {
        Self::input(error)
    }
}

impl From<bucket_runtime::Error> for Failure {
    fn from(error: bucket_runtime::Error) -> Self {
        Self::input(error)
    }
}

/// Prints the failure, if there is one, and returns the exit status.
pub(crate) fn exit_status(outcome: Outcome) -> ExitCode {
    if let Err(Failure::Check(message) | Failure::Input(message)) = &outcome {
        warn(message);
    }
    ExitCode::from(match outcome {
        Err(Failure::Input(_)) => 2,
        Err(Failure::Check(_) | Failure::QuietCheck) => 1,
        _ if WARNING_LOST.load(Ordering::Relaxed) => 2,
        Ok(()) | Err(Failure::ClosedPipe) => 0,
    })
}

static WARNING_LOST: AtomicBool = AtomicBool::new(false);

/// Prints a message on stderr. A closed stderr is ignored, but any other failure to write turns a
/// successful exit status into 2.
pub(crate) fn warn(message: impl Display) {
    let written = io::stderr().write_all(format!("bucket: {message}\n").as_bytes());
    if written.is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        WARNING_LOST.store(true, Ordering::Relaxed);
    }
}
