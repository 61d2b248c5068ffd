//! The real program, on real files.

mod answers;
mod kernels;
mod lists;
mod seals;
mod self_tests;
#[cfg(unix)]
mod streams;
mod tags;
mod whole;
#[cfg(windows)]
mod windows;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

const KEY: [u8; 32] = *b"abcdefghijklmnopqrstuvwxyz012345";
/// RFC 4418's vector for "abc", as the first format's list has it.
const ABC: &str = "6263646566676869:d4d7b9f6bd4fbfcf";

/// A folder that holds `key` and, for UMAC, `short.key`.
struct Folder(tempfile::TempDir);

/// `text` as UTF-8, and as UTF-16 in each byte order.
fn encodings(text: &str) -> [Vec<u8>; 3] {
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}

struct Run {
    status: i32,
    bytes: Vec<u8>,
    output: String,
    errors: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("key", hex::encode(KEY));
        folder.write("short.key", hex::encode(&KEY[..16]));
        folder
    }

    fn write(&self, name: impl AsRef<std::path::Path>, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Arguments are split at spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bucket"));
        command.current_dir(&self.0).args(arguments.split(' '));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a line of shell, in which `bucket` is the program.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Run {
        let mut command = Command::new("bash");
        let script = format!("bucket() {{ \"$0\" \"$@\"; }}; {script}");
        command.current_dir(&self.0).args(["-c", &script, env!("CARGO_BIN_EXE_bucket")]);
        Run::of(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
    }

    /// Makes a fake compiler `./rustc` from a shell script, in which `$file` is its last argument.
    #[cfg(unix)]
    fn fake_rustc(&self, script: &str) {
        self.write("script", format!("#!/bin/sh\nfor file; do :; done\n{script}\n"));
        // A file that this process had open for writing may still be busy in another test's child.
        self.shell("install script rustc").succeeds();
    }

    /// Compiles `main` with rustc and `options`, and returns the program's path.
    fn compile(&self, main: &str, options: &[&str]) -> std::path::PathBuf {
        self.write("main.rs", main);
        let status =
            Command::new("rustc").current_dir(&self.0).arg("main.rs").args(options).status();
        assert!(status.unwrap().success());
        self.0.path().join("main").with_extension(std::env::consts::EXE_EXTENSION)
    }

    fn run(&self, arguments: &str) -> Run {
        self.feed(arguments, b"")
    }

    fn feed(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(&mut self.command(arguments), input.as_ref())
    }
}

impl Run {
    fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        // The program may rightly stop reading.
        let _ = child.stdin.take().unwrap().write_all(input);
        let done = child.wait_with_output().unwrap();
        let [output, errors] =
            [&done.stdout, &done.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert!(
            !errors.contains("panicked") && !errors.contains(&hex::encode(&KEY[..4])),
            "{errors}"
        );
        Self { status: done.status.code().unwrap(), bytes: done.stdout, output, errors }
    }

    #[track_caller]
    fn succeeds(self) -> String {
        assert_eq!(self.status, 0, "{}", self.errors);
        self.output
    }

    #[track_caller]
    fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.succeeds()).unwrap()
    }

    #[track_caller]
    fn fails(self, status: i32, cause: &str) -> String {
        assert!(
            self.status == status && self.errors.contains(cause),
            "{}: {}",
            self.status,
            self.errors
        );
        self.output
    }
}
