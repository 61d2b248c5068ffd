//! Finding and running `rustc`, for the search and for `bucket-race`.

use super::{Bench, Trial};
use crate::{Error, ErrorKind};
use std::env::consts::EXE_EXTENSION;
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{env, io, thread};

/// The exit status of a trial whose self-test failed.
const WRONG_RESULT: i32 = 3;
/// How often a child process is polled. Polling more often would disturb the trials' timing.
const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// More than the compiler and the linker write for any kernel.
const ROOM_TO_COMPILE: u64 = 32 << 20;

/// The [`Bench`] of this machine: `rustc`, or the compiler that the variable `RUSTC` names.
#[derive(Debug)]
pub struct Rustc {
    rustc: OsString,
    folder: PathBuf,
    sources: AtomicUsize,
    process_groups: bool,
    stopped: AtomicBool,
    /// Read-locked while a child process runs, so that `stop` can wait for all of them.
    running: RwLock<()>,
}

/// A trial's executable, which is removed on drop.
#[derive(Debug)]
pub struct Executable {
    path: PathBuf,
    trial: Trial,
}

impl Drop for Executable {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

impl Rustc {
    /// Works in `folder`, which must exist, and which you remove afterwards. Programs are run from
    /// there, so nobody else may be able to write to it.
    ///
    /// # Errors
    /// If the folder cannot be used, or the compiler cannot be started.
    pub fn new(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let named = env::var_os("RUSTC").filter(|name| !name.is_empty());
        let bench = Self {
            rustc: named.unwrap_or_else(|| "rustc".into()),
            folder: std::path::absolute(&folder).unwrap_or_else(|_| folder.as_ref().into()),
            sources: AtomicUsize::new(0),
            process_groups: false,
            stopped: AtomicBool::new(false),
            running: RwLock::default(),
        };
        let (mut command, name) = (Command::new(&bench.rustc), bench.folder.join("version"));
        bench.run_compiler(command.arg("--version"), &name, Duration::from_secs(2))?;
        Ok(bench)
    }

    /// On Unix, starts each child in a new process group, so that killing a compiler also kills
    /// its linker. The children then miss the terminal's Ctrl-C, so handle that signal and call
    /// [`stop`](Self::stop).
    #[must_use]
    pub fn with_process_groups(self) -> Self {
        Self { process_groups: true, ..self }
    }

    /// Kills every running compiler and trial, and waits for them to end. All later work fails.
    pub fn stop(&self) {
        self.stopped.store(true, SeqCst);
        drop(self.running.write());
    }

    /// Compiles `source` with optimisation and `options`. Returns the output files' path without
    /// an extension, or `None` if the compiler took longer than `limit`.
    #[doc(hidden)]
    pub fn compile_source(
        &self,
        source: &str,
        options: &[&str],
        limit: Duration,
    ) -> Result<Option<PathBuf>, Error> {
        // Each name is new, because the dynamic loader would reuse a library of the same name.
        let name = self.folder.join(format!("kernel{}", self.sources.fetch_add(1, SeqCst)));
        let file = name.with_extension("rs");
        self.in_folder(|| fs::write(&file, source))?;
        let mut command = Command::new(&self.rustc);
        command.args(["--edition=2024", "-Awarnings", "-Copt-level=3", "-Ccodegen-units=1"]);
        command.args(options).args(["-Cpanic=abort", "--out-dir"]).args([&self.folder, &file]);
        let in_time = self.run_compiler(&mut command, &name, limit)?;
        let _ = fs::remove_file(&file);
        Ok(in_time.then_some(name))
    }

    /// The error for a file in the folder that cannot be written, read or run.
    #[doc(hidden)]
    pub fn folder_error(&self, cause: impl Display) -> Error {
        let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
        let message = format!(
            "cannot use the folder {}: {cause}; choose one that has room and allows programs to run \
             (for the `bucket` program, set {variable})",
            self.folder.display()
        );
        Error::new(ErrorKind::Bench, message)
    }

    /// Runs `work`, which uses the folder. [`stop`](Self::stop) waits for it.
    fn in_folder<T>(&self, work: impl FnOnce() -> io::Result<T>) -> Result<T, Error> {
        let _running = self.running.read();
        match self.stopped.load(SeqCst) {
            true => Err(Error::new(ErrorKind::Bench, "the compiler was stopped")),
            false => work().map_err(|error| self.folder_error(error)),
        }
    }

    /// Returns false if the compiler took longer than `limit`.
    fn run_compiler(
        &self,
        rustc: &mut Command,
        name: &Path,
        limit: Duration,
    ) -> Result<bool, Error> {
        // The compiler's and the linker's own temporary files go in the folder too.
        rustc.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, &self.folder)));
        let cause = match self.run(rustc, name, limit)? {
            Ok(None) => return Ok(false),
            Ok(Some((status, _))) if status.success() => return Ok(true),
            Ok(Some((status, log))) => {
                // On a full disk the log may be empty too, so test the disk itself.
                self.in_folder(|| check_room(name))?;
                let first_error = log.lines().find(|line| line.starts_with("error"));
                first_error.map_or_else(|| status.to_string(), String::from)
            }
            Err(error) => error.to_string(),
        };
        let message = format!(
            "cannot compile kernels with {}: {cause}; install Rust {} or later, or set RUSTC to its compiler",
            self.rustc.display(),
            env!("CARGO_PKG_RUST_VERSION"),
        );
        Err(Error::new(ErrorKind::Bench, message))
    }

    /// Returns the status and the output of `command`, or `None` if it was killed after `limit`.
    /// The inner error concerns the command, and the outer one the folder.
    fn run(
        &self,
        command: &mut Command,
        name: &Path,
        limit: Duration,
    ) -> Result<io::Result<Option<(ExitStatus, String)>>, Error> {
        // The output goes to a file. A pipe could fill up, or be held open by an orphaned linker.
        let (log, start) = (name.with_extension("log"), Instant::now());
        let wait = |mut child: Child| {
            while start.elapsed() < limit && !self.stopped.load(SeqCst) {
                if let Some(status) = child.try_wait()? {
                    return Ok(Some((status, String::from_utf8_lossy(&fs::read(&log)?).into())));
                }
                thread::sleep(POLL_INTERVAL);
            }
            self.kill(child).map(|_| None)
        };
        #[cfg(unix)]
        if self.process_groups {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let outcome = self.in_folder(|| {
            let file = File::create(&log)?;
            command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file);
            Ok(command.spawn().and_then(wait))
        })?;
        // If `stop` killed the command, that is an error and not a timeout.
        self.in_folder(|| Ok(outcome))
    }

    #[allow(unsafe_code, reason = "std cannot signal a process group")]
    fn kill(&self, mut child: Child) -> io::Result<ExitStatus> {
        if self.process_groups {
            // SAFETY: the call takes no pointer. The child has not been reaped, so its ID still
            // names the group that it leads.
            #[cfg(unix)]
            let _ = unsafe { libc::killpg(child.id().cast_signed(), libc::SIGKILL) };
        }
        child.kill().and_then(|()| child.wait())
    }

    fn measure(&self, program: &Executable, limit: Duration) -> Result<Option<f64>, Error> {
        let Executable { path, trial } = program;
        let outcome = self.run(&mut Command::new(path), path, limit)?;
        let Some((status, text)) = outcome.map_err(|error| self.folder_error(error))? else {
            return Ok(None);
        };
        match text.trim().parse::<f64>() {
            Ok(seconds) if status.success() && seconds > 0.0 => Ok(Some(seconds)),
            _ if status.code() == Some(WRONG_RESULT) => Err(trial.wrong_result()),
            _ => {
                self.in_folder(|| check_room(path))?;
                Err(trial.fault(ErrorKind::Bench, &format!("could not be timed ({status})")))
            }
        }
    }
}

/// Fails unless a file of [`ROOM_TO_COMPILE`] bytes can be written beside `name`.
fn check_room(name: &Path) -> io::Result<()> {
    let path = name.with_extension("room");
    let mut filler = io::Read::take(io::repeat(0xa5), ROOM_TO_COMPILE);
    let written = File::create(&path).and_then(|mut file| io::copy(&mut filler, &mut file));
    written.and(fs::remove_file(path))
}

impl Bench for Rustc {
    type Program = Executable;

    fn compile(&self, trial: &Trial, limit: Duration) -> io::Result<Option<Executable>> {
        let start = Instant::now();
        let Some(kernel) = trial.kernel(limit).map_err(io::Error::other)? else { return Ok(None) };
        let left = limit.saturating_sub(start.elapsed());
        let name = self.compile_source(&trial.program_around(&kernel), &["-Cstrip=symbols"], left);
        let path = name.map_err(io::Error::other)?.map(|it| it.with_extension(EXE_EXTENSION));
        Ok(path.map(|path| Executable { path, trial: trial.clone() }))
    }

    fn time(&self, program: &Executable, limit: Duration) -> io::Result<Option<f64>> {
        self.measure(program, limit).map_err(io::Error::other)
    }
}
