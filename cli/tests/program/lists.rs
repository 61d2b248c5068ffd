//! What users of `sha256sum` and `b3sum` expect of `mac` and `verify`.

use crate::{ABC, Folder};

const MAC: &str = "mac umac64 --key-file short.key";
const VERIFY: &str = "verify umac64 --key-file short.key";

/// With the file `a`, and the lists `good`, `bad` and `gone`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a", "abc");
    for (list, file) in [("good", "a"), ("bad", "key"), ("gone", "missing")] {
        folder.write(list, format!("{ABC}  {file}\n"));
    }
    folder
}

fn names(list: &str) -> Vec<&str> {
    list.lines().map(|line| line.split_once("  ").unwrap().1).collect()
}

#[test]
fn several_lists_are_all_checked() {
    let folder = folder();
    folder.write("empty", "");
    let verify = |lists: &str| folder.feed(&format!("{VERIFY} {lists}"), folder.read("good"));
    assert_eq!(verify("good - good").succeeds(), "a: OK\n".repeat(3));
    assert_eq!(verify("bad good").fails(1, "1 tag did NOT match"), "key: FAILED\na: OK\n");
    assert_eq!(verify("nowhere good").fails(2, "nowhere: "), "a: OK\n");
    assert_eq!(verify("empty good").fails(2, "empty has no valid line"), "a: OK\n");
}

#[test]
fn missing_files_can_be_ignored_unless_all_are_missing() {
    let folder = folder();
    folder.write("folder", format!("{ABC}  .\n"));
    let verify = |lists: &str| folder.run(&format!("{VERIFY} --ignore-missing {lists}"));
    let some = verify("gone good");
    assert_eq!((some.status, &*some.output, &*some.errors), (0, "a: OK\n", ""));
    assert_eq!(verify("gone").fails(1, "no file was verified"), "");
    verify("gone good bad").fails(1, "did NOT match");
    verify("good folder").fails(1, "could not be read");
    verify("good nowhere").fails(2, "nowhere: ");
}

#[test]
fn quiet_prints_only_failures_and_status_prints_nothing() {
    let folder = folder();
    assert_eq!(folder.run(&format!("{VERIFY} -q good bad")).fails(1, "NOT"), "key: FAILED\n");
    for (lists, status) in [("good", 0), ("good bad", 1), ("gone", 1), ("--ignore-missing gone", 1)]
    {
        let run = folder.run(&format!("{VERIFY} --status {lists}"));
        assert_eq!((run.status, &*run.output, &*run.errors), (status, "", ""));
    }
    folder.run(&format!("{VERIFY} --status nowhere")).fails(2, "nowhere: ");
}

#[test]
#[cfg(unix)]
fn lines_that_end_in_nul_hold_any_name_as_it_is() {
    let (folder, name) = (folder(), "new\nline\\\r");
    folder.write(name, "abc");
    let list = folder.run(&format!("{MAC} -z --nonce 6263646566676869 {name}")).succeeds();
    assert_eq!(list, format!("{ABC}  {name}\0"));
    let verify = |option: &str, list: &str| folder.feed(&format!("{VERIFY} {option}"), list);
    assert_eq!(
        verify("-z", &(list.repeat(2) + "\n")).succeeds(),
        format!("{name}: OK\0").repeat(2)
    );
    for lines in [1, 3000] {
        verify("-", &format!("{ABC}  a\0").repeat(lines)).fails(2, "-z");
        verify("-z", &folder.read("good").repeat(lines)).fails(2, "-z");
    }
}

#[test]
fn folders_are_walked_in_the_order_of_their_names() {
    let folder = folder();
    let sorted = ["d/.hidden", "d/C", "d/a/x/y", "d/a/z", "d/a.txt", "d/b", "d/é"];
    for index in [3, 6, 0, 5, 2, 4, 1] {
        folder.write(sorted[index], sorted[index]);
    }
    let list = folder.run(&format!("{MAC} -r d a")).succeeds();
    assert_eq!(names(&list), [&sorted[..], &["a"]].concat());
    folder.feed(VERIFY, list).succeeds();
    folder.run(&format!("{MAC} d")).fails(2, "add -r");
    folder.run(&format!("{MAC} -r --nonce 01 d")).fails(2, "one nonce for several files");
    std::fs::create_dir(folder.0.path().join("empty")).unwrap();
    assert_eq!(folder.run(&format!("{MAC} -r empty")).succeeds(), "");
}

#[test]
fn many_files_get_a_nonce_each() {
    let folder = folder();
    (0..600).for_each(|number| folder.write(format!("d/{number:03}"), ""));
    let list = folder.run(&format!("{MAC} -r d")).succeeds();
    assert!(names(&list).is_sorted());
    let nonces: std::collections::HashSet<_> = list.lines().map(|line| &line[..32]).collect();
    assert_eq!((nonces.len(), folder.feed(VERIFY, &list).succeeds().lines().count()), (600, 600));
}

#[test]
#[cfg(unix)]
fn a_walk_follows_no_link_to_a_folder_and_opens_no_pipe() {
    let folder = folder();
    let links = "mkdir d && ln -s .. d/up && ln -s ../a d/file && mkfifo d/pipe && ln -s d named";
    folder.shell(links).succeeds();
    let run = folder.run(&format!("{MAC} -r d named"));
    assert!(
        run.errors.contains("d/up is a link to a folder") && run.errors.contains("d/pipe is a")
    );
    assert_eq!(names(&run.succeeds()), ["d/file", "named/file"]);
    let dangling = folder.shell(&format!("ln -s nowhere d/dangling; bucket {MAC} -r d"));
    assert_eq!(names(&dangling.fails(2, "d/dangling: ")), ["d/file"]);
}

#[test]
#[cfg(unix)]
fn the_list_being_written_is_left_out() {
    let folder = folder();
    folder.shell("touch tags && ln -s tags link && ln tags twin").succeeds();
    for arguments in ["* >tags", "* >>tags", "-r . >tags", "a - <tags >tags"] {
        let run = folder.shell(&format!("bucket {MAC} {arguments}"));
        assert!(run.status == 0 && run.errors.contains("is the list being written"));
        assert!(folder.run(&format!("{VERIFY} tags")).succeeds().contains("a: OK\n"));
    }
    folder.shell(&format!("bucket {MAC} tags >tags")).fails(2, "no file to tag");
}

#[test]
#[cfg(unix)]
fn a_name_that_does_not_exist_falls_back_on_its_plain_form() {
    let folder = folder();
    folder.write("d/e", "abc");
    let verify = |line: String| folder.feed(&format!("{VERIFY} --ignore-missing"), line);
    for (mark, listed, plain) in [
        ("", "a  ", "a"),
        ("", "a\t \r\n\x1a", "a"),
        ("", "a\u{a0}", "a"),
        ("", "a\\", "a"),
        ("", "d\\e", "d/e"),
        ("", ".\\d\\e ", "./d/e"),
        ("\\", "d\\\\e", "d/e"),
    ] {
        let run = verify(format!("{mark}{ABC}  {listed}"));
        assert!(run.errors.contains(&format!("does not exist; using '{plain}'")), "{listed}");
        assert_eq!(run.succeeds(), format!("{plain}: OK\n"));
    }
    for exists in ["a ", "d\\e"] {
        folder.write(exists, "changed");
        verify(format!("{ABC}  {exists}")).fails(1, "did NOT match");
    }
    // Found by fuzzing.
    verify("\\\tfile".into()).fails(2, "the tag is missing");
}

#[test]
fn utf_16_keeps_surrogate_pairs_and_survives_a_cut() {
    let folder = folder();
    folder.write("🪣\u{a0d}", "abc");
    let text = format!("\u{feff}{ABC}  🪣\u{a0d}");
    let list: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(folder.feed(VERIFY, &list).succeeds(), "🪣\u{a0d}: OK\n");
    for cut in 1..6 {
        folder.feed(VERIFY, &list[..list.len() - cut]).fails(1, "could not be read");
    }
}

#[test]
fn lines_appended_in_another_encoding_are_named_as_such() {
    let (folder, line) = (folder(), format!("{ABC}  a\r\n"));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{feff}"] {
            let utf16: Vec<u8> = format!("{mark}{line}").encode_utf16().flat_map(order).collect();
            let run = folder.feed(VERIFY, [line.as_bytes(), &utf16, &utf16].concat());
            assert!(run.errors.contains("2 malformed lines"), "{}", run.errors);
            assert_eq!(run.errors.matches("it is UTF-16, but").count(), 2, "{}", run.errors);
            assert_eq!(run.fails(2, "line 2: it is UTF-16"), "a: OK\n");
            folder.feed(VERIFY, [&utf16, line.as_bytes()].concat()).fails(2, "line 2: it is UTF-8");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_in_another_unicode_normalisation_is_not_missing() {
    let (composed, decomposed) = ("\u{e9}\u{d55c}", "e\u{301}\u{1112}\u{1161}\u{11ab}");
    let mixed = "\u{e9}\u{1112}\u{1161}\u{11ab}";
    for (listed, on_disk) in [
        (decomposed.into(), composed.into()),
        (composed.into(), decomposed.into()),
        (composed.into(), mixed.into()),
        (format!("./{composed}/{decomposed}"), format!("./{decomposed}/{composed}")),
        (format!("{decomposed}\\x "), format!("{composed}/x")),
    ] {
        let (folder, list) = (folder(), format!("{ABC}  a\n{ABC}  {listed}\n"));
        let verify = || folder.feed(&format!("{VERIFY} --ignore-missing"), &list);
        assert_eq!(verify().succeeds(), "a: OK\n");
        folder.write(&on_disk, "abc");
        let run = verify();
        assert!(
            run.errors.contains(&format!("using '{on_disk}', its other Unicode")),
            "{}",
            run.errors
        );
        assert_eq!(run.succeeds(), format!("a: OK\n{on_disk}: OK\n"));
        folder.write(&on_disk, "changed");
        verify().fails(1, "did NOT match");
    }
}

/// A datagram socket shows where each write begins and ends.
#[test]
#[cfg(target_os = "linux")]
fn every_write_is_whole_lines_that_a_shared_pipe_keeps_together() {
    use std::os::{fd::OwnedFd, unix::net::UnixDatagram};
    let folder = folder();
    (0..300)
        .for_each(|number| folder.write(format!("d/{number}\n{}", "x".repeat(number % 90)), ""));
    for (options, end, lines) in [("-r", b'\n', 300), ("-rz", 0, 300), ("-r --seal", b'\n', 302)] {
        let (ours, theirs) = UnixDatagram::pair().unwrap();
        ours.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
        let mut command = folder.command(&format!("{MAC} {options} d"));
        let mut program = command.stdout(OwnedFd::from(theirs)).spawn().unwrap();
        let (mut buffer, mut seen) = (vec![0; 1 << 16], 0);
        while seen < lines {
            let length = ours.recv(&mut buffer).unwrap();
            assert!(length <= libc::PIPE_BUF && buffer[length - 1] == end, "{options}: {length}");
            seen += buffer[..length].iter().filter(|&&byte| byte == end).count();
        }
        assert!(program.wait().unwrap().success() && seen == lines);
    }
}
