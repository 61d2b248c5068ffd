//! Whole messages: `hash --whole`, `compare --whole` and `plan --fastest --whole`.

use crate::{Folder, KEY};
use bucket_reference::stream::test_data;
use bucket_runtime::{Family, MessageHasher, TableHash, Usage};
use serde_json::Value;

fn hasher(family: &str) -> MessageHasher<TableHash> {
    MessageHasher::new(TableHash::new(&family.parse().unwrap(), &KEY), &KEY)
}

fn log2_bound(family: &Value, bytes: u64) -> f64 {
    hasher(family.as_str().unwrap()).bound(&Usage::new(bytes, 0, 1)).hash.epsilon.log2()
}

#[test]
fn hash_prints_the_librarys_digest_for_files_of_any_size() {
    let folder = Folder::new();
    let (long, short) = (test_data(1, 300_001), test_data(2, 70));
    folder.write("long", &long);
    folder.write("empty", "");
    for family in Family::names() {
        let hasher = hasher(family);
        let [long, empty, piped] = [&long[..], b"", &short].map(|message| hasher.hash(message));
        for option in ["", " --backend portable"] {
            let run = folder.feed(
                &format!("hash {family} --key-file key --whole{option} long empty -"),
                &short,
            );
            assert_eq!(run.succeeds(), format!("{long}  long\n{empty}  empty\n{piped}  -\n"));
        }
    }
    let hash = |arguments: &str| folder.run(&format!("hash nh {arguments}"));
    let rest = hash("--key-file key --whole missing . empty").fails(2, "2 files got no digest");
    assert_eq!(rest, format!("{}  empty\n", hasher("nh").hash(b"")));
    hash("--key-file key --whole - -").fails(2, "cannot be both");
    hash("--expanded-key-file key --whole long").fails(2, "cannot be used with");
    hash("--key-file key long").fails(2, "add --whole");
    hash("--key-file key empty empty").fails(2, "add --whole");
}

#[test]
fn timed_forms_agree_and_keep_the_shape_of_the_json() {
    // The length is long enough for the kernel to be told that its input comes from memory.
    let (folder, bytes) =
        (Folder::new(), bucket_runtime::__generator::STREAMING_BYTES as u64 + 5000);
    let compare = |options: &str| folder.run(&format!("compare nh(words=64) {options}"));
    let [blocks, whole] = ["--bytes 1".into(), format!("--whole --bytes {bytes}")]
        .map(|options| compare(&format!("{options} --json")).json()["families"][0].clone());
    let fields = |value: &Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(fields(&whole), fields(&blocks));
    assert_eq!(whole["timed_bytes"], bytes);
    assert!(
        (whole["log2_epsilon"].as_f64().unwrap() - log2_bound(&whole["family"], bytes)).abs()
            < 1e-9
    );
    let contenders = whole["contenders"].as_array().unwrap();
    assert_eq!(
        contenders.iter().map(|it| &it["form"]).collect::<Vec<_>>(),
        ["table", "generated", "reference"]
    );
    for contender in contenders {
        assert_eq!(fields(contender), fields(&blocks["contenders"][0]));
        assert!(contender["gb_per_second"].as_f64().unwrap() > 0.0);
    }
    let text = compare("--whole --bytes 100").succeeds();
    assert!(text.contains("clnh128") && text.contains("the kernel does not run"), "{text}");
}

#[test]
fn timed_plans_reach_the_bound_as_digests_and_end_with_a_program() {
    let folder = Folder::new();
    let plan = |options: &str| {
        folder.run(&format!("plan --fastest --whole --message-bytes 20000 {options}"))
    };
    let answer = plan("--epsilon 2^-64 --seconds 4 --json").json();
    let plans = answer["plans"].as_array().unwrap();
    assert!(plans.iter().map(|plan| plan["gb_per_second"].as_f64()).is_sorted_by(|a, b| a >= b));
    for plan in plans {
        let log2 = log2_bound(&plan["family"], 20000);
        assert!(
            log2 <= -64.0 && (plan["log2_epsilon"].as_f64().unwrap() - log2).abs() < 1e-9,
            "{plan}"
        );
        assert_eq!(plan["output_bytes"], 16);
    }
    let text = plan("--epsilon 2^-64 --seconds 1").succeeds();
    assert!(text.contains("// build.rs\nfn main() {\n    bucket_codegen::"), "{text}");
    assert!(text.ends_with(answer["main_rs"].as_str().unwrap()), "{text}");
    plan("--epsilon 2^-200 --seconds 1").fails(2, "no 16-byte digest");
    folder.run("plan --epsilon 2^-30 --message-bytes 64 --whole").fails(2, "--fastest");
}

#[test]
#[cfg(unix)]
fn timed_kernels_that_give_a_wrong_digest_are_refused() {
    // A compiler that makes the kernel write nothing.
    let folder = Folder::new();
    folder.fake_rustc("[ -f \"$file\" ] && sed -i.old 's/| hash_blocks_on(.*).is_ok()/| true/' \"$file\"\nexec rustc \"$@\"");
    for command in
        ["compare 'nh(words=8)' --bytes 999", "plan --fastest --epsilon 2^-100 --message-bytes 999"]
    {
        let run = folder.shell(&format!("RUSTC=./rustc bucket {command} --whole"));
        assert_eq!(run.fails(1, "gives another result"), "");
    }
}
