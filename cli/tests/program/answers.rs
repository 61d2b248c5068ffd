//! `list`, `bound` and `plan`.

use crate::Folder;
use bucket_runtime::Family;

#[test]
fn everything_listed_has_a_bound() {
    let folder = Folder::new();
    let (list, text) = (folder.run("list --json").json(), folder.run("list").succeeds());
    for entry in ["families", "macs"].iter().flat_map(|kind| list[kind].as_array().unwrap()) {
        let name = entry["name"].as_str().unwrap();
        let bound = folder.run(&format!("bound {name} --json")).json();
        assert!(text.contains(name) && bound["log2_epsilon"] == entry["log2_epsilon"], "{name}");
        assert!(
            bound["min_key_bits"].as_f64().unwrap() <= bound["key_bits"].as_f64().unwrap(),
            "{name}"
        );
        assert!(
            ["kind", "evidence", "source", "conditions"]
                .iter()
                .all(|field| bound[field].is_string())
        );
    }
}

#[test]
fn bound_prints_the_papers_figures() {
    let folder = Folder::new();
    let heavy_use = "--message-bytes 128MiB --tags 2^40 --attempts 2^40";
    for (arguments, facts) in [
        ("bucket".into(), &["2^-31.09", "2^-31.13", "published theorem", "Theorem 7"][..]),
        ("grid --certify".into(), &["2^-32.84", "certified", "139345 even sets", "outside review"]),
        ("cage --certify".into(), &["2^-32.70", "certified", "110565 hexagons"]),
        ("nh(passes=2,stride=4,shift=4)".into(), &["2^-64", "our own argument"]),
        ("nh(words=4,stride=2,shift=1,passes=3)".into(), &["2^-32", "only one pass counts"]),
        ("nh(word_bits=64,passes=8)".into(), &["2^-512"]),
        ("nh(words=2)".into(), &["only for hashes that compress"]),
        (
            "poly-au --message-bytes 1500".into(),
            &["128 bits for any such hash", "met with equality"],
        ),
        ("poly-axu".into(), &["met with equality"]),
        (
            "poly-asu --message-bytes 1GiB".into(),
            &["256 bits for any such hash", "met with equality"],
        ),
        ("crc64 --message-bytes 560".into(), &["2^-50.83"]),
        (format!("encrypted-poly {heavy_use}"), &["2^-24.99"]),
        (format!("short-salt-poly {heavy_use}"), &["2^-46.99", "76 bits"]),
        ("umac32 --attempts 1e10".into(), &["nothing is guaranteed"]),
        (
            "--epsilon 2^-32 --message-bits 256 --hash-bits 32 --l-wise 3".into(),
            &["34.8", "288 bits", "approximate", "l-wise"],
        ),
    ] {
        let output = folder.run(&format!("bound {arguments}")).succeeds();
        assert!(facts.iter().all(|fact| output.contains(fact)), "{output}");
    }
    let answer = folder.run("bound --epsilon 1/2 --message-bits 3 --hash-bits 2 --json").json();
    assert_eq!(
        (answer["min_key_bits"].as_f64(), answer["lower_bounds"].as_array().unwrap().len()),
        (Some(1.0), 9)
    );
}

#[test]
fn bound_refuses_what_makes_no_sense() {
    let folder = Folder::new();
    for (arguments, remedy) in [
        ("wide61", "did you mean `wide60`?"),
        ("cgae", "did you mean `cage`?"),
        ("cage --tags 5", "name a MAC"),
        ("wide60 --certify", "only the cage"),
        ("nh --certify", "only the cage and the grid"),
        ("wide60 --tags 2^64", "below 2^64"),
        ("toy-mac --message-bytes 4097", "at most 4096"),
        ("--epsilon 2 --message-bits 3 --hash-bits 2", "between 0 and 1"),
        ("--epsilon nan --message-bits 3 --hash-bits 2", "between 0 and 1"),
        ("--epsilon 0.5", "--message-bits"),
    ] {
        folder.run(&format!("bound {arguments}")).fails(2, remedy);
    }
}

#[test]
fn the_bound_of_clnh128_lasts_and_names_its_assumptions() {
    let folder = Folder::new();
    for (length, bound) in [("1500", "2^-126.99"), ("1MiB", "2^-120.98")] {
        let text =
            folder.run(&format!("bound clnh128 --message-bytes {length} --tags 2^60")).succeeds();
        for word in [bound, "ChaCha20", "AES-128", "repeat", "argument"] {
            assert!(text.contains(word), "{word}: {text}");
        }
    }
}

#[test]
fn bound_names_the_theorem_that_proves_it() {
    let folder = Folder::new();
    let theorems = include_str!("../../../proofs/Theorems.v");
    for (subject, theorem) in [
        ("clnh(distance=1)", "clnh_distance_1"),
        ("clnh", "clnh_distance_2"),
        ("nh(passes=4,stride=4,shift=4,signed=true)", "nh_toeplitz"),
        ("nh(passes=4,stride=4,shift=3)", "nh_any_shift"),
        ("clnh128", "clnh128_unique_nonces"),
        ("encrypted-clnh", "encrypted_clnh_forgery"),
    ] {
        let answer = folder.run(&format!("bound {subject} --json")).json();
        assert_eq!(answer["machine_checked"], theorem);
        assert!(theorems.contains(&format!("\nTheorem {theorem} ")), "{theorem}");
        assert!(folder.run(&format!("bound {subject}")).succeeds().contains(theorem));
    }
    let answer = folder.run("bound clnh128 --json").json();
    assert_eq!(answer["hash"]["machine_checked"], "clnh_message_hash");

    let question = "--epsilon 1/2 --message-bits 3 --hash-bits 2";
    for subject in ["cage", "mmh", "umac64", "wide60", "poly-axu", "short-salt-poly", question] {
        let answer = folder.run(&format!("bound {subject} --json")).json();
        assert_eq!(answer.get("machine_checked"), Some(&serde_json::Value::Null), "{subject}");
        assert!(!folder.run(&format!("bound {subject}")).succeeds().contains("Machine-checked"));
    }
}

#[test]
fn plans_are_ready_to_paste() {
    let folder = Folder::new();
    let answer = folder.run("plan --epsilon 2^-60 --message-bytes 1500 --json").json();
    for plan in answer["plans"].as_array().unwrap() {
        let family: Family = plan["family"].as_str().unwrap().parse().unwrap();
        assert!(family.bound().epsilon.log2() <= -60.0 && plan["key_bytes"] == family.key_bytes());
    }
    assert_eq!(
        (answer["plans"].as_array().unwrap().len(), &answer["unreachable"][0]["family"]),
        (5, &"cage(word_bits = 32, degree = 14)".into())
    );
    assert!(
        folder
            .run("plan --epsilon 1e-9 --message-bytes 4KiB")
            .succeeds()
            .contains("buckets = 122)")
    );
    folder
        .run("plan --epsilon 2^-5000 --message-bytes 64")
        .fails(2, "the nearest is 2^-2048, with nh(");
}

#[test]
fn measured_plans_come_fastest_first() {
    let answer =
        Folder::new().run("plan --epsilon 2^-100 --message-bytes 256 --measure --json").json();
    let speeds: Vec<f64> = answer["plans"]
        .as_array()
        .unwrap()
        .iter()
        .map(|plan| plan["gb_per_second"].as_f64().unwrap())
        .collect();
    assert!(speeds.len() == 3 && speeds.is_sorted_by(|a, b| a >= b) && speeds[2] > 0.0);
}

#[test]
fn the_fastest_plans_come_with_what_a_user_needs_next() {
    // However little compiles in so short a time, every family gets a plan.
    let folder = Folder::new();
    let search = |question: &str| folder.run(&format!("plan --fastest --seconds {question}"));
    let answer = search("3 --epsilon 2^-30 --message-bytes 1500 --json").json();
    let plans = answer["plans"].as_array().unwrap();
    let (mut missing, mut faster) = (Family::names().collect::<Vec<_>>(), f64::INFINITY);
    for plan in plans {
        let family: Family = plan["family"].as_str().unwrap().parse().unwrap();
        let speed = plan["gb_per_second"].as_f64().unwrap();
        assert!(family.bound().epsilon.log2() <= -30.0 && 0.0 < speed && speed <= faster, "{plan}");
        assert_eq!(
            plan["addresses_memory_by_key"],
            matches!(family.name(), "bucket" | "cage" | "grid")
        );
        missing.retain(|name| *name != family.name());
        faster = speed;
    }
    assert!(missing.is_empty() && answer["mac"] == "clnh128", "{answer}");
    assert_eq!(
        answer["build_rs"],
        plans.iter().find(|it| it["shortens"] == true).unwrap()["build_rs"]
    );

    let text = search("1 --epsilon 2^-30 --message-bytes 1500").succeeds();
    assert!(
        text.contains("`bucket`, `cage`, `grid`: memory is addressed")
            && text.contains("MAC `clnh128`")
    );
    let text = search("1 --epsilon 2^-200 --message-bytes 1500").succeeds();
    assert!(
        !text.contains("is addressed") && !text.contains("MAC") && text.contains("cannot reach")
    );
    let last = text.lines().last().unwrap();
    assert!(last.starts_with(r#"bucket_codegen::generate("MessageHash", "nh("#), "{text}");

    search("1 --epsilon 2^-5000 --message-bytes 64").fails(2, "no family reaches");
    search("0 --epsilon 2^-30 --message-bytes 64").fails(2, "--seconds");
    search("1 --epsilon 2^-30 --message-bytes 64 --measure").fails(2, "cannot be used with");
    folder.run("plan --epsilon 2^-30 --message-bytes 64 --seconds 1").fails(2, "--fastest");
    let mut command = folder.command("plan --epsilon 2^-30 --message-bytes 64 --fastest");
    crate::Run::of(command.env("RUSTC", "no-such-rustc"), b"").fails(2, "install Rust");
}

#[test]
fn completions_and_the_manual_page_have_every_command_and_option() {
    let folder = Folder::new();
    let help = folder.run("--help").succeeds();
    let commands = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<_> =
        commands.filter(|name| !matches!(*name, "" | "help") && !name.starts_with('-')).collect();
    assert!(commands.contains(&"verify") && commands.contains(&"self-test"));
    let page = folder.run("man").succeeds().replace("\\-", "-");
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| folder.run(&format!("completions {shell}")).succeeds());
    for command in commands {
        assert!(page.contains(&format!(".SH \"BUCKET {}\"", command.to_uppercase())));
        let help = folder.run(&format!("{command} --help")).succeeds();
        let words = help.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        for name in words.filter_map(|word| word.strip_prefix("--")).chain([command]) {
            assert!(scripts.iter().chain([&page]).all(|text| text.contains(name)), "{name}");
        }
    }
    assert!(scripts[0].contains("wide120") && scripts[1].contains("wide120"));
}
