//! Sealed lists: `mac --seal`, `verify --sealed` and `verify --complete`.

use crate::{Folder, KEY};
use bucket_runtime::MacInfo;
use bucket_runtime::tag_list::{Entry, LineEnd, Reader, Sealer};

const MAC: &str = "mac clnh128 --key-file key";
const VERIFY: &str = "verify clnh128 --key-file key";
const ALL_OK: &str = "d/a: OK\nd/b: OK\nd/e/é: OK\n";

/// A folder with three files under `d`, and their sealed list, which is also in the file `tags`.
fn sealed() -> (Folder, String) {
    let folder = Folder::new();
    ["d/a", "d/b", "d/e/é"].iter().for_each(|name| folder.write(name, name));
    let list = folder.run(&format!("{MAC} --seal -r d")).succeeds();
    folder.write("tags", &list);
    (folder, list)
}

#[test]
fn the_golden_seals_are_written_and_accepted() {
    let rows = include_str!("../../../tests/vectors/seals.tsv").lines();
    let rows: Vec<Vec<_>> =
        rows.filter(|row| !row.starts_with('#')).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let [name, key_id, seal, ref entries @ ..] = row[..] else { panic!("{row:?}") };
        let info = MacInfo::find(name).unwrap();
        let key: Vec<u8> = (0..info.key_bytes as u8).collect();
        let fields =
            |entry: &&str| entry.split(':').map(|it| hex::decode(it).unwrap()).collect::<Vec<_>>();
        let entries: Vec<[Vec<u8>; 3]> =
            entries.iter().map(|it| fields(it).try_into().unwrap()).collect();
        assert_eq!(hex::encode(bucket_reference::seal::seal(name, &key, &entries)), seal);
        assert_eq!(bucket_codegen::key_id(&key), key_id);

        // Windows writes a backslash as `/`, but must still accept a list that has one.
        let has_backslash = entries.iter().any(|[.., name]| name.contains(&b'\\'));
        let mut expected = format!("# bucket-list-v1 mac={name} key-id={key_id}\0");
        let mut sealer = Sealer::new(info, &key).unwrap();
        let mut written = sealer.header(LineEnd::Nul);
        for [nonce, tag, name] in &entries {
            let (name, colon) =
                (str::from_utf8(name).unwrap(), if nonce.is_empty() { "" } else { ":" });
            expected += &format!("{}{colon}{}  {name}\0", hex::encode(nonce), hex::encode(tag));
            let entry = Entry::new(nonce, tag, name);
            sealer.add(&entry);
            written.extend(entry.to_line(LineEnd::Nul));
        }
        expected += &format!("# bucket-seal-v1 {seal}\0");
        written.extend(sealer.finish(LineEnd::Nul));
        assert!(written == expected.as_bytes() || cfg!(windows) && has_backslash, "{row:?}");

        let reader = || Reader::new(expected.as_bytes(), LineEnd::Nul).unwrap();
        let checked = reader().check_seal(&Sealer::new(info, &key).unwrap()).unwrap();
        assert_eq!(checked.require_seal().unwrap().count(), entries.len());
        // A reader that knows nothing of seals sees only the entries.
        assert_eq!(reader().flatten().flat_map(|line| line.entry).count(), entries.len());
    }
}

#[test]
fn every_change_to_the_entries_breaks_the_seal() {
    let (folder, list) = sealed();
    for option in ["", " --sealed", " --complete d"] {
        let run = folder.feed(&format!("{VERIFY}{option}"), &list);
        assert_eq!((run.status, &*run.errors, &*run.output), (0, "", ALL_OK));
    }
    let extra = folder.run(&format!("{MAC} d/a")).succeeds();
    let [header, a, b, e, seal] = list.split_inclusive('\n').collect::<Vec<_>>()[..] else {
        panic!("{list}")
    };
    let (a_as_b, b_as_a) = (a.replace("d/a", "d/b"), b.replace("d/b", "d/a"));
    let short_seal = seal[..seal.len() - 3].to_owned();
    for (lines, cause) in [
        (&[header, &a_as_b, &b_as_a, e, seal][..], "the seal does NOT match"),
        (&[header, b, a, e, seal], "the seal does NOT match"),
        (&[header, a, b, seal], "the seal does NOT match"),
        (&[header, seal], "the seal does NOT match"),
        (&[header, &extra, b, e, seal], "the seal does NOT match"),
        (&[header, a, b, e, &extra, seal], "the seal does NOT match"),
        (&[header, a, "#", b, e, seal], "the seal does NOT match"),
        (&[header, a, b, e, &short_seal], "the seal does NOT match"),
        (&[header, a, b, e, "# bucket-seal-v1"], "the seal does NOT match"),
        (&[header, seal, a, b, e], "the seal does NOT match"),
        (&[header, a, "junk\n", b, e, seal], "line 3: the tag is not"),
        (&[&list, &extra], "line 6 is outside the seal"),
        (&[&extra, &list], "line 1 is outside the seal"),
        (&[header, &extra, &list], "line 2 is outside the seal"),
        (&[&list, &list], "line 7 is outside the seal"),
        (&[a, b, e, seal], "no `# bucket-list-v1` line"),
    ] {
        folder.feed(VERIFY, lines.concat()).fails(1, cause);
        assert_eq!(folder.feed(&format!("{VERIFY} --sealed"), lines.concat()).fails(1, cause), "");
        let quiet = folder.feed(&format!("{VERIFY} --status"), lines.concat());
        assert_eq!((quiet.status, &*quiet.errors, &*quiet.output), (1, "", ""));
    }
    // A blank added to a name must not send the check to another file.
    folder.write("d/b ", "d/b");
    folder.write("d/b", "changed");
    folder.feed(VERIFY, list.replace("d/b", "d/b ")).fails(1, "1 tag did NOT match");
    folder.feed(VERIFY, &list).fails(1, "1 tag did NOT match");
}

#[test]
fn a_missing_seal_fails_only_where_one_is_required() {
    let (folder, _) = sealed();
    let unfinished = folder.run(&format!("{MAC} --seal d/a missing")).fails(2, "has no seal");
    assert!(!unfinished.contains("seal"), "{unfinished}");
    let run = folder.feed(VERIFY, &unfinished);
    assert!(run.errors.contains("may be incomplete") && run.succeeds() == "d/a: OK\n");
    for list in [unfinished, folder.run(&format!("{MAC} -r d")).succeeds(), String::new()] {
        for option in ["--sealed", "--complete d", "--sealed tags -"] {
            folder.feed(&format!("{VERIFY} {option}"), &list).fails(1, "the list has no seal");
        }
    }
}

#[test]
fn a_wrong_key_or_mac_is_named_and_no_file_is_blamed() {
    let (folder, _) = sealed();
    folder.write("other.key", hex::encode([1; 32]));
    let ids = [&KEY, &[1; 32]].map(|key| bucket_codegen::key_id(key));
    let run = folder.run("verify clnh128 --key-file other.key tags");
    assert!(ids.iter().all(|id| run.errors.contains(id)), "{}", run.errors);
    assert_eq!(run.fails(1, "wrong key"), "");
    let run = folder.run("verify wide120 --key-file key tags");
    assert_eq!(run.fails(1, "wrong MAC: the list was made with clnh128"), "");
    let relabelled = folder.read("tags").replace("clnh128", "wide120");
    folder.feed("verify wide120 --key-file key", relabelled).fails(1, "the seal does NOT match");
}

#[test]
fn a_seal_survives_other_line_ends_encodings_and_comments() {
    let (folder, list) = sealed();
    let commented = format!("# Backup\n\n{}", list.replace('\n', "\n# note\n"));
    for text in
        [&list, &commented, &format!("\u{feff}{list}\x1a"), &format!("{}\x1a", list.trim_end())]
    {
        for text in ["\n", "\r\n", "\r", " \t\n"].map(|end| text.replace('\n', end)) {
            for list in crate::encodings(&text) {
                assert_eq!(folder.feed(&format!("{VERIFY} --sealed"), list).succeeds(), ALL_OK);
            }
        }
    }
    let zero = folder.run(&format!("{MAC} --seal -rz d")).succeeds();
    folder.feed(&format!("{VERIFY} -z --complete d"), &zero).succeeds();
    folder.feed(VERIFY, &zero).fails(2, "-z");
}

#[test]
fn complete_finds_added_files_however_the_folder_is_spelt() {
    let (folder, list) = sealed();
    let verify = |path: &str| {
        crate::Run::of(folder.command(VERIFY).args(["-q", "d/tags", "--complete", path]), b"")
    };
    folder.write("d/tags", &list);
    let absolute = folder.0.path().join("d");
    for path in ["d", "./d/", "d/e/..", "d/e", absolute.to_str().unwrap()] {
        assert_eq!(verify(path).succeeds(), "");
    }
    folder.write("d/e/.added", "");
    assert_eq!(verify("d").fails(1, "1 file NOT listed"), "d/e/.added: FAILED not in the list\n");
    folder.write("more", folder.run(&format!("{MAC} --seal d/e/.added d/tags")).succeeds());
    folder.run(&format!("{VERIFY} --complete d tags more")).succeeds();
    verify("d/a").fails(2, "is not a folder");

    std::fs::create_dir(folder.0.path().join("empty")).unwrap();
    let empty = folder.run(&format!("{MAC} --seal -r empty")).succeeds();
    folder.feed(&format!("{VERIFY} --complete empty"), &empty).succeeds();
    folder.feed(&format!("{VERIFY} --complete d/e"), &empty).fails(1, "2 files NOT listed");
}

#[test]
#[cfg(target_os = "linux")]
fn complete_counts_links_as_files_of_their_own() {
    let (folder, _) = sealed();
    let setup = format!("ln -s a d/link && ln -s e d/up && bucket {MAC} --seal -r d >d/tags");
    folder.shell(&setup).succeeds();
    let after = |change: &str| {
        folder.shell(&format!(
            "{change}; bucket {VERIFY} --complete d <d/tags; s=$?; rm -f d/new; exit $s"
        ))
    };
    assert!(after(":").errors.contains("d/up is a link to a folder"));
    after(":").succeeds();
    for change in ["ln -s a d/new", "ln d/a d/new", "ln -s tags d/new", "ln d/tags d/new"] {
        assert!(after(change).fails(1, "NOT listed").contains("d/new: FAILED"), "{change}");
    }
    after("ln -s nowhere d/new").fails(1, "could not be examined");
    after("mv d/e/é $'d/e/e\\xcc\\x81'").succeeds();
}

#[test]
#[cfg(target_os = "linux")]
fn links_and_other_spellings_cannot_hide_a_change() {
    let cases = [
        ("mv d/e out && ln -s ../out d/e && touch out/new", "d/e: FAILED a link in place"),
        ("mv d/e d/new && ln -s new d/e", "d/e: FAILED a link in place"),
        ("mv d/tags d/new && ln -s new d/tags", "d/new: FAILED not in the list"),
        ("mv 'd/c ' d/c", "d/c : FAILED open or read"),
        (r"mv 'd/e\f' d/e/f", "d/e/f: FAILED not in the list"),
    ];
    for (change, verdict) in cases {
        let (folder, _) = sealed();
        let verify = format!("bucket {VERIFY} --complete d d/tags");
        let setup = format!(r"touch 'd/c ' 'd/e\f' && bucket {MAC} --seal -r d >d/tags");
        folder.shell(&format!("{setup} && {verify} && {change}")).succeeds();
        let run = folder.shell(&verify);
        assert!(run.status == 1 && run.output.contains(verdict), "{change}: {}", run.output);
    }
}
