//! What differs on Windows: wildcards, separators, text modes, and files that are open.

use crate::{ABC, Folder, KEY, Run};
use bucket_reference::macs;
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};

const MAC: &str = "mac umac64 --key-file short.key";
const VERIFY: &str = "verify umac64 --key-file short.key";

fn names(list: &str) -> Vec<&str> {
    list.lines().map(|line| line.split_once("  ").unwrap().1).collect()
}

fn folder_with(files: &[&str]) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|name| folder.write(name, "abc"));
    folder
}

/// Runs the program from `cmd`, which makes the redirections.
fn from_cmd(folder: &Folder, arguments: &str) -> Run {
    let mut command = Command::new("cmd");
    // Cross-compiled, the path has no drive.
    let program = env!("CARGO_BIN_EXE_bucket").replace('/', "\\");
    let program = std::env::current_dir().unwrap().join(program);
    let program = program.display();
    command.current_dir(&folder.0).raw_arg(format!("/s /c \"\"{program}\" {arguments}\""));
    Run::of(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
}

#[test]
fn wildcards_mean_what_they_do_to_dir() {
    let folder =
        folder_with(&["a1.bin", "a[1].bin", "b.BIN", "é.bin", "my files/c.bin", "my files/plain"]);
    for (pattern, expected) in [
        ("*.bin", &["a1.bin", "a[1].bin", "b.BIN", "é.bin"][..]),
        ("É*", &["é.bin"]),
        ("?.bin", &["b.BIN", "é.bin"]),
        ("a[1].bin", &["a[1].bin"]),
        ("a[1].*", &["a[1].bin"]),
        (r"my files\*.bin", &["my files/c.bin"]),
        ("my*/*.*", &["my files/c.bin", "my files/plain"]),
    ] {
        let list = Run::of(folder.command(MAC).arg(pattern), b"").succeeds();
        assert_eq!(names(&list), expected, "{pattern}");
    }
    folder.run(&format!("{MAC} *.none")).fails(2, "*.none: ");
    folder.run(&format!("{MAC} --nonce 01 *.bin")).fails(2, "one nonce for several files");
    assert_eq!(names(&folder.run(&format!("{MAC} -r my*")).succeeds()).len(), 2);
    for list in ["1.tags", "2.tags"] {
        folder.write(list, format!("{ABC}  a1.bin\n"));
    }
    assert_eq!(folder.run(&format!("{VERIFY} *.tags")).succeeds(), "a1.bin: OK\n".repeat(2));
}

#[test]
fn lists_are_written_with_slashes_and_read_with_either_separator() {
    let folder = folder_with(&["d/ü/🪣"]);
    for arguments in [r"d\ü\🪣", r"-r d\", "-r d", r"-r d\ü"] {
        assert_eq!(names(&folder.run(&format!("{MAC} {arguments}")).succeeds()), ["d/ü/🪣"]);
    }
    let list = format!("{ABC}  d/ü/🪣\n{ABC}  d\\ü\\🪣\r\n\\{ABC}  d\\\\ü\\\\🪣\n");
    let run = folder.feed(VERIFY, list);
    assert_eq!((run.status, &*run.errors, &*run.output), (0, "", &*"d/ü/🪣: OK\n".repeat(3)));
}

#[test]
fn absolute_and_verbatim_names_come_back() {
    let folder = folder_with(&["d/e"]);
    let absolute = folder.0.path().join("d");
    for name in [absolute.canonicalize().unwrap(), absolute] {
        for name in [name.join("*"), name] {
            let list = Run::of(folder.command(MAC).arg("-r").arg(name), b"").succeeds();
            assert!(folder.feed(VERIFY, list).succeeds().ends_with("e: OK\n"));
        }
    }
}

#[test]
fn a_name_that_windows_forbids_is_missing() {
    let (folder, list) = (folder_with(&["a"]), format!("{ABC}  a\n{ABC}  why?\n{ABC}  *a*\n"));
    folder.feed(VERIFY, &list).fails(1, "2 listed files could not be read");
    assert_eq!(folder.feed(&format!("{VERIFY} --ignore-missing"), list).succeeds(), "a: OK\n");
}

#[test]
fn standard_input_is_binary() {
    let folder = Folder::new();
    let message: Vec<u8> = b"\r\n\x1a".iter().copied().chain(0..=255).collect();
    let line = format!("01:{}  -\n", hex::encode(macs::tag("wide60", &KEY, &[1], &message)));
    let mac = "mac wide60 --key-file key --nonce 01";
    assert_eq!(folder.feed(mac, &message).succeeds(), line);
    folder.write("message", message);
    assert_eq!(from_cmd(&folder, &format!("{mac} <message")).succeeds(), line);
}

#[test]
fn the_list_being_written_is_left_out() {
    let folder = folder_with(&["a"]);
    for arguments in ["* >tags", "* >>tags", "-r . >tags"] {
        let run = from_cmd(&folder, &format!("{MAC} {arguments}"));
        assert!(run.errors.contains("tags is the list being written"), "{}", run.errors);
        run.succeeds();
        assert!(folder.run(&format!("{VERIFY} tags")).succeeds().contains("a: OK\n"));
    }
}

#[test]
fn gen_replaces_a_file_but_not_its_key_however_that_is_spelt() {
    let folder = folder_with(&["ü.rs"]);
    let generate = |output: &str| folder.run(&format!("gen mmh --key-file key -o {output}"));
    generate("ü.rs").succeeds();
    assert!(folder.read("ü.rs") == generate("-").succeeds());
    for spelling in ["KEY", r".\key", "key."] {
        generate(spelling).fails(2, "is the key file");
    }
    folder.run("keygen KEY").fails(2, "never overwritten");
    assert_eq!(folder.read("key"), hex::encode(KEY));
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
}
