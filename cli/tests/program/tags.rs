//! `keygen`, `mac` and `verify`.

use crate::{ABC, Folder, KEY, Run};
use bucket_reference::{macs, stream::test_data};
use bucket_runtime::{Backend, MacInfo};

#[test]
fn keygen_writes_a_fresh_private_key_and_never_overwrites() {
    let folder = Folder::new();
    for arguments in ["keygen a", "keygen b", "keygen c --for UMAC-64"] {
        assert_eq!(folder.run(arguments).succeeds(), "");
    }
    let keys = ["a", "b", "c"].map(|name| hex::decode(folder.read(name).trim_end()).unwrap());
    assert!(keys[0] != keys[1] && keys.each_ref().map(Vec::len) == [32, 32, 16]);
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&folder.0.path().join("a").metadata().unwrap())
            & 0o777,
        0o600
    );
    folder.run("keygen key").fails(2, "never overwritten");
    folder.run("keygen nowhere/key").fails(2, "folder exists");
    folder.run("keygen d --for wide61").fails(2, "no such MAC `wide61`; did you mean `wide60`?");
    folder.run("keygen -").fails(2, "never printed");
    assert_eq!(
        (folder.read("key"), folder.0.path().read_dir().unwrap().count()),
        (hex::encode(KEY), 5)
    );
}

#[test]
fn every_listed_mac_gives_the_models_tag_and_verifies() {
    let folder = Folder::new();
    let list = folder.run("list --json").json();
    assert_eq!(list["macs"].as_array().unwrap().len(), MacInfo::ALL.len());
    for mac in list["macs"].as_array().unwrap() {
        let (name, key) =
            (mac["name"].as_str().unwrap(), &KEY[..mac["key_bytes"].as_u64().unwrap() as usize]);
        let arguments =
            format!("{name} --key-file {}", if key.len() == 16 { "short.key" } else { "key" });
        let mut message =
            test_data(1, mac["max_message_bytes"].as_u64().unwrap_or(140_000) as usize);
        folder.write("file", &message);
        let lines = folder.run(&format!("mac {arguments} file file")).succeeds();
        let fields: Vec<&str> =
            lines.lines().map(|line| line.strip_suffix("  file").unwrap()).collect();
        let (nonce, tag) = fields[0].split_once(':').unwrap_or(("", fields[0]));
        assert_eq!(
            tag,
            hex::encode(macs::tag(name, key, &hex::decode(nonce).unwrap(), &message)),
            "{name}"
        );
        assert_eq!(fields[0] == fields[1], mac["takes"] == "nothing", "{name}");

        assert_eq!(
            folder.feed(&format!("verify {arguments}"), &lines).succeeds(),
            "file: OK\nfile: OK\n"
        );
        message[1000] ^= 1;
        folder.write("file", &message);
        let output =
            folder.feed(&format!("verify {arguments} -"), &lines).fails(1, "2 tags did NOT match");
        assert_eq!(output, "file: FAILED\nfile: FAILED\n");
    }
}

#[test]
fn a_given_nonce_serves_one_message() {
    let folder = Folder::new();
    let mac = |arguments: &str| {
        folder.feed(&format!("mac umac64 --key-file short.key --nonce {arguments}"), "abc")
    };
    assert_eq!(mac("6263646566676869").succeeds(), format!("{ABC}  -\n"));
    assert_eq!(mac("01 key key").fails(2, "one nonce for several files"), "");
    mac("123").fails(2, "whole bytes of hex");
    mac(&"00".repeat(17)).fails(2, "give 1 to 16");
    folder.run("mac salted-poly --key-file key --nonce 01").fails(2, "give 16");
    folder.run("mac encrypted-poly --key-file key --nonce 01").fails(2, "takes no nonce");
    folder.run("mac umac64 --key-file key").fails(2, "must be 16 bytes");
    folder.feed("mac toy-mac --key-file key", [0; 4097]).fails(2, "limit of 4096 bytes");
}

#[test]
fn an_unreadable_file_is_reported_and_the_rest_go_on() {
    let folder = Folder::new();
    folder.write("a", "1");
    folder.write("b", "");
    let lines = folder.run("mac wide60 --key-file key a missing . b").fails(2, "missing: ");
    std::fs::remove_file(folder.0.path().join("a")).unwrap();
    let output = folder
        .feed("verify wide60 --key-file key", lines)
        .fails(1, "1 listed file could not be read");
    assert_eq!(output, "a: FAILED open or read\nb: OK\n");
}

#[test]
#[cfg(target_os = "linux")]
fn odd_names_are_escaped_and_come_back() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::new();
    let names =
        [&b"new\nline"[..], b"back\\slash\r", b" *spaces ", b"#\xff\xfe", "ünï:cödé".as_bytes()]
            .map(std::ffi::OsStr::from_bytes);
    names.iter().for_each(|name| folder.write(name, name.as_bytes()));
    let tagged = Run::of(folder.command("mac wide60 --key-file key").args(names), b"");
    assert!(tagged.output.starts_with('\\') && tagged.output.contains("  new\\nline\n\\"));
    let output = folder.feed("verify wide60 --key-file key", tagged.bytes).succeeds();
    assert!(
        output.starts_with("\\new\\nline: OK\n\\back\\\\slash\\r: OK\n *spaces : OK\n")
            && output.lines().count() == 5
    );
}

#[test]
fn lists_are_read_as_people_save_them() {
    let folder = Folder::new();
    folder.write("é", "abc");
    let upper = ABC.to_uppercase();
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}# tags\n{ABC}  é\n\n{mark}  {upper} *é\n{ABC}\té")
                .replace('\n', line_end);
            for list in crate::encodings(&text) {
                assert_eq!(
                    folder.feed("verify umac64 --key-file short.key", list).succeeds(),
                    "é: OK\n".repeat(3)
                );
            }
        }
    }
}

#[test]
fn a_list_with_a_malformed_line_or_no_valid_one_never_passes() {
    let folder = Folder::new();
    folder.write("a", "abc");
    let verify = |list: String| folder.feed("verify umac64 --key-file short.key", list);
    for list in ["", "\n# nothing\n", "nonsense\n"] {
        verify(list.into()).fails(2, "no valid line");
    }
    for (line, cause) in [
        (ABC.to_owned(), "no file name"),
        (format!("{}  a", &ABC[..25]), "the tag is 4 bytes, but umac64 makes 8"),
        (format!("{}  a", &ABC[17..]), "the nonce is 0 bytes"),
        (format!("{}  a", &ABC[16..]), "nothing stands before the colon"),
        (format!("{ABC}g  a"), "the tag is not whole bytes"),
        (format!("\\{ABC}  a\\t"), "the file name has an escape"),
        ("SHA256 (a) = ba7816bf".into(), "it is a BSD-style checksum line"),
        ("SHA2-256(a)= ba7816bf".into(), "it is a BSD-style checksum line"),
        (format!("{ABC}  -"), "standard input cannot be both"),
    ] {
        assert_eq!(
            verify(format!("{ABC}  a\r\n{line}\r\n")).fails(2, &format!("line 2: {cause}")),
            "a: OK\n"
        );
    }
    verify(format!("{ABC}  a\n{}", "a".repeat(70_000)))
        .fails(2, "line 2 is longer than 65536 bytes");
    #[cfg(unix)]
    folder.run("verify wide60 --key-file key /dev/zero").fails(2, "longer than");
}

#[test]
fn a_closed_pipe_is_quiet_but_hides_no_failure() {
    let folder = Folder::new();
    folder.write("a", "abc");
    folder.write("list", format!("{ABC}  a\n{ABC}  key\n"));
    let closed = |arguments: &str| {
        Run::of(folder.command(arguments).stdout(std::io::pipe().unwrap().1), b"")
    };
    for arguments in ["mac wide60 --key-file key a a", "list", "bound cage"] {
        let run = closed(arguments);
        assert_eq!((run.status, &*run.errors), (0, ""));
    }
    closed("verify umac64 --key-file short.key list").fails(1, "did NOT match");
    #[cfg(target_os = "linux")]
    Run::of(
        folder
            .command("mac wide60 --key-file key a")
            .stdout(std::fs::File::create("/dev/full").unwrap()),
        b"",
    )
    .fails(2, "cannot write");
}

#[test]
fn umac_warns_of_a_second_nonce_length_and_old_lists_still_verify() {
    let folder = Folder::new();
    folder.write("a", "abc");
    let mac = |arguments: &str| folder.run(&format!("mac {arguments} a"));
    let mut list = String::new();
    for nonce in ["02", "0200"] {
        let run = mac(&format!("umac64 --key-file short.key --nonce {nonce}"));
        assert!(run.errors.contains("warning: UMAC needs one nonce length"));
        list += &run.succeeds();
    }
    let random_length = format!("umac64 --key-file short.key --nonce {}", "02".repeat(16));
    for quiet in ["umac64 --key-file short.key", &random_length, "wide60 --key-file key --nonce 02"]
    {
        assert_eq!(mac(quiet).errors, "");
    }
    let verify = |list: &str| folder.feed("verify umac64 --key-file short.key", list);
    let mixed = verify(&list.repeat(2));
    assert_eq!(mixed.errors.matches("line 2: the nonce's length differs").count(), 1);
    assert_eq!((mixed.errors.lines().count(), mixed.succeeds()), (1, "a: OK\n".repeat(4)));
    assert_eq!(verify(&format!("{ABC}  a\n{ABC}  a\n")).errors, "");
}

#[test]
fn the_self_test_names_every_mac_and_back_end() {
    let folder = Folder::new();
    let report = folder.run("self-test").succeeds();
    assert!(MacInfo::ALL.iter().all(|mac| report.contains(&format!("{}: OK\n", mac.name))));
    let (run, skipped) = report.split_once("run:").unwrap().1.split_once("Skipped").unwrap();
    for backend in Backend::ALL {
        let named = |text: &str| text.split([' ', ',', '.']).any(|word| word == backend.name());
        assert_eq!((named(run), named(skipped)), (backend.is_available(), !backend.is_available()));
    }
    assert!(folder.run("self-test Wide-60").succeeds().starts_with("wide60: OK\nBack ends run"));
    folder.run("self-test wide61").fails(2, "did you mean `wide60`?");
}

/// This test's own binary uses every MAC, but never calls the self-test as the program does.
#[test]
#[cfg(target_os = "linux")]
fn only_a_binary_that_calls_the_self_test_holds_it() {
    let name = std::hint::black_box("wide60");
    bucket_runtime::AnyMac::new(name, &KEY).unwrap().tag(&[1], b"").unwrap();
    let holds_it = |binary: std::path::PathBuf| {
        // The symbols of the runtime's `mac::self_test`; the pattern does not match itself.
        let mut grep = std::process::Command::new("grep");
        grep.args(["-q", "3mac9self[_]test"]).arg(binary).status().unwrap().code()
    };
    assert_eq!(holds_it(env!("CARGO_BIN_EXE_bucket").into()), Some(0));
    assert_eq!(holds_it(std::env::current_exe().unwrap()), Some(1));
}
