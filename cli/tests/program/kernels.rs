//! `gen`, `hash` and `compare`.

use crate::{Folder, KEY, Run};
use bucket_reference::{family::Model, stream::test_data};
use std::process::Command;

const NH: &str = "nh(word_bits = 32, words = 8, passes = 1, stride = 1, shift = 2, signed = false, endian = little)";

#[test]
fn hash_takes_one_block_or_a_shorter_length_of_nh() {
    let (folder, block) = (Folder::new(), test_data(1, 33));
    let hash = |key: &str, length: usize| {
        folder.feed(&format!("hash nh(words=8) --{key}-file key"), &block[..length])
    };
    for length in [8, 32] {
        assert_eq!(
            hash("key", length).succeeds().trim_end(),
            hex::encode(Model::new(NH).keyed(&KEY)(&block[..length]))
        );
        assert_eq!(
            hash("expanded-key", length).succeeds().trim_end(),
            hex::encode(Model::new(NH).hash(&KEY, &block[..length]))
        );
    }
    hash("key", 0).fails(2, "a multiple of 8, from 8 to 32");
    hash("key", 9).fails(2, "a multiple of 8");
    hash("key", 33).fails(2, "use `bucket mac`");
    folder.feed("hash cage --key-file key", &block).fails(2, "exactly one block of 3636 bytes");
    folder.run("hash cage").fails(2, "--key-file");
}

#[test]
fn a_standalone_kernel_compiles_alone_and_agrees_with_hash() {
    let folder = Folder::new();
    let main = r#"mod kernel;
        fn main() {
            let mut result = [0; kernel::OUTPUT_BYTES];
            kernel::hash(&std::fs::read("block").unwrap().try_into().unwrap(), &mut result);
            println!("{}", result.map(|byte| format!("{byte:02x}")).concat());
        }"#;
    for (family, bytes) in
        [("cage(word_bits=512,degree=4)", 51 * 64), ("square", 264), ("clnh(words=48)", 384)]
    {
        folder.write("block", test_data(2, bytes));
        folder.run(&format!("gen {family} --key-file key --standalone -o kernel.rs")).succeeds();
        let program = folder.compile(main, &["--edition=2024", "-Dwarnings"]);
        let output = Command::new(program).current_dir(&folder.0).output().unwrap();
        assert_eq!(output.stdout, folder.run(&format!("hash {family} --key-file key block")).bytes);
    }
}

#[test]
fn explain_tells_each_stage_and_no_address() {
    let folder = Folder::new();
    let explain = |options: &str| folder.run(&format!("gen {options} --key-file key --explain"));
    let cage = explain("cage(word_bits=128,degree=4)").succeeds();
    let id = folder.run("key-id key").succeeds();
    for fact in [id.trim(), "Program  102 operations", "\navx512\n", "\nneon\n", "lowest estimated"]
    {
        assert!(cage.contains(fact), "{fact}: {cage}");
    }
    for heading in ["Schedule", "Work", "Registers", "Code size", "Checked"] {
        let is_filled =
            |line: &&str| line.trim().strip_prefix(heading).is_some_and(|rest| !rest.is_empty());
        assert_eq!(cage.lines().filter(is_filled).count(), 5, "{heading}: {cage}");
    }
    assert!(!cage.contains("[rdi"));
    assert!(explain("nh -o kernel.rs").succeeds().contains("steps in a straight line"));
    let piped = explain("nh -o -");
    assert!(piped.errors.starts_with("Family") && piped.succeeds() == folder.read("kernel.rs"));
    folder.run("gen nh --key-file key").fails(2, "--output");

    let keyless = folder.run("gen cage(word_bits=128,degree=4) --explain");
    assert!(keyless.errors.contains("public example key"));
    assert!(keyless.succeeds().contains("Program  102 operations"));
    for arguments in ["-o new.rs", "-o new.rs --explain", "-o - --explain"] {
        assert_eq!(folder.run(&format!("gen nh {arguments}")).fails(2, "--key-file"), "");
    }
}

#[test]
fn past_a_limit_gen_refuses_and_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.run("gen mmh --key-file key --name Mine --portable -o out.rs").succeeds();
    let before = folder.read("out.rs");
    assert!(
        before.contains("pub struct Mine")
            && before
                == folder.run("gen mmh --key-file key --name Mine --portable -o -").succeeds()
    );
    folder.run("gen nh(words=4000000000) --key-file key -o out.rs").fails(2, "from 1 to 32768");
    folder
        .run(&format!("gen nh{} --key-file key -o out.rs", "(".repeat(30_000)))
        .fails(2, "longer than 1024 bytes");
    folder.run("gen nh --key-file short.key -o out.rs").fails(2, "32 hex digits");
    folder.run("gen nh --key-file key --schedule sweep -o out.rs").fails(2, "use `unrolled`");
    folder.run("gen nh --key-file key -o key").fails(2, "is the key file");
    #[cfg(target_os = "linux")]
    {
        folder.run("gen nh --key-file /dev/zero -o out.rs").fails(2, "longer than");
        folder.run("gen nh --key-file key -o /dev/full").fails(2, "has room");
        // A limit on file size stands in for a full disk, and then for an interrupt.
        for (signal, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
            let script = format!(
                "{signal} ulimit -c 0; ulimit -f 8; exec \"$0\" gen nh --key-file key -o out.rs"
            );
            let run = Command::new("sh")
                .current_dir(&folder.0)
                .args(["-c", &script, env!("CARGO_BIN_EXE_bucket")])
                .output();
            assert_eq!(run.unwrap().status.code(), status);
        }
    }
    assert!(folder.read("out.rs") == before);
}

#[test]
fn compare_times_every_form_on_its_vector_path() {
    let folder = Folder::new();
    let report =
        folder.run("compare cage(word_bits=512,degree=4) --bytes 16KiB --offset 16 --json").json();
    let contenders = report["families"][0]["contenders"].as_array().unwrap();
    let schedules: Vec<&str> =
        contenders.iter().map(|contender| contender["schedule"].as_str().unwrap()).collect();
    assert_eq!(
        schedules,
        ["method1", "method2", "method2", "grouped", "tiled", "sweep", "method1"]
    );
    let best = bucket_runtime::Backend::detect().name();
    for contender in &contenders[2..] {
        assert!(best.starts_with(contender["backend"].as_str().unwrap()), "{contender}");
        assert!(
            ["gb_per_second", "ratio", "code_bytes", "compile_seconds"]
                .iter()
                .all(|field| contender[field].as_f64().unwrap() > 0.0)
        );
    }
    let marks = contenders.iter().map(|contender| contender["default"].as_bool().unwrap());
    let marked: Vec<_> = contenders.iter().zip(marks).filter(|(_, mark)| *mark).collect();
    assert!(matches!(marked[..], [(only, _)] if only["form"] == "generated"), "{marked:?}");

    // On plain integers every schedule gives the same code, and still only one is marked.
    let run = folder.run("compare cage(degree=4) --backend portable --bytes 1 --json");
    assert_eq!(run.errors.contains("debug build"), cfg!(debug_assertions), "{}", run.errors);
    let report = run.json();
    assert_eq!(report["families"][0]["timed_bytes"], 51 * 4);
    let contenders = report["families"][0]["contenders"].as_array().unwrap();
    let kernel = bucket_codegen::Kernel::new("cage(degree=4)").seed(&KEY).portable();
    let expected = kernel.generate().unwrap().report().modules[0].schedule.name();
    for contender in contenders {
        let is_default = contender["form"] == "generated" && contender["schedule"] == expected;
        assert!(contender["default"] == is_default && contender["backend"] == "portable");
    }

    let run = folder.run("compare mmh --backend portable");
    assert_eq!(run.output.matches(" s  default\n").count(), 1, "{}", run.output);
    assert!(
        run.errors.contains("compiling unrolled")
            && run.succeeds().contains("bound 2^-29.41, compression 32.0×")
    );
}

#[test]
fn compare_gives_one_kernel_one_code_size_and_says_what_it_timed() {
    // The schedule `method2` has no vector code for 32-bit words, so it is portable in both runs.
    let sizes = ["", " --backend portable"].map(|option| {
        let report =
            Folder::new().run(&format!("compare cage(degree=4) --bytes 1 --json{option}")).json();
        let mut contenders = report["families"][0]["contenders"].as_array().unwrap().iter();
        let kernel = contenders.find(|it| it["form"] == "generated" && it["backend"] == "portable");
        kernel.unwrap()["code_bytes"].as_u64().unwrap()
    });
    assert_eq!(sizes[0], sizes[1]);
    let text = Folder::new().run("compare nh(words=8) --bytes 1 --offset 1").succeeds();
    assert!(text.contains("on 32 bytes that start 1 byte past"), "{text}");
}

#[test]
fn compare_without_a_compiler_says_so() {
    Run::of(Folder::new().command("compare").env("RUSTC", "no-such-rustc"), b"")
        .fails(2, "install Rust");
}

#[test]
#[cfg(unix)]
fn compare_times_nothing_that_disagrees() {
    // A compiler that first puts a fault into the kernel.
    let folder = Folder::new();
    folder.fake_rustc("[ -f \"$file\" ] && sed -i.old 's/wrapping_add/wrapping_sub/' \"$file\"\nexec rustc \"$@\"");
    let run = folder.shell("RUSTC=./rustc bucket compare 'nh(words=8)' --backend portable");
    assert_eq!(run.fails(1, "gives another result"), "");
}

#[test]
fn a_key_has_one_id_however_it_is_spelt() {
    let folder = Folder::new();
    folder.write("raw", b"example key: public, never use. ");
    folder.write("hex", hex::encode_upper(b"example key: public, never use. "));
    let id = folder.run("key-id raw").succeeds();
    assert_eq!(id.trim_end(), bucket_codegen::key_id(b"example key: public, never use. "));
    assert_eq!(folder.run("key-id hex").succeeds(), id);
    assert_ne!(folder.run("key-id key").succeeds(), id);
    folder.run("key-id short.key").fails(2, "short.key");
    let material = folder.run("key-id short.key --expanded mmh(words=4)").succeeds();
    assert_eq!(material.trim_end(), bucket_codegen::key_id(&crate::KEY[..16]));
}

#[test]
#[cfg(unix)]
fn compare_works_in_a_private_folder_whatever_the_umask() {
    // A compiler that notes where its temporary files go, and what it is to compile.
    let folder = Folder::new();
    folder.fake_rustc(
        "[ -f \"$file\" ] && echo $(ls -ld \"$TMPDIR\") \"${file%/*}\" >>notes\nexec rustc \"$@\"",
    );
    folder.shell("mkdir temporary").succeeds();
    for mask in ["000", "777"] {
        folder.write("notes", "");
        let compare = "bucket compare 'nh(words=8)' --backend portable --bytes 64";
        folder.shell(&format!("umask {mask}; TMPDIR=temporary RUSTC=./rustc {compare}")).succeeds();
        let notes = folder.read("notes");
        let [mode, .., temporary, source] = notes.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("the compiler never ran");
        };
        assert!(mode.starts_with("drwx------") && temporary == source, "{notes}");
        assert!(temporary.contains("/temporary/bucket-compare"), "{notes}");
        assert_eq!(folder.shell("ls -A temporary").succeeds(), "");
    }
}

/// The commands that run a compiler.
#[cfg(unix)]
const COMPILING: [&str; 2] =
    ["compare nh(words=8)", "plan --fastest --epsilon 2^-30 --message-bytes 64"];

#[test]
#[cfg(unix)]
fn an_interrupt_leaves_no_folder_and_no_compiler() {
    use std::io::Read;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    // The compiler's child stands for a linker. It holds the pipe `alive` open until it ends.
    let folder = Folder::new();
    folder.fake_rustc("[ \"$1\" = --version ] && exit\n(echo; exec sleep 60) >alive &\nwait");
    folder.shell("mkdir temporary && mkfifo alive").succeeds();
    for (arguments, signal) in
        COMPILING.into_iter().flat_map(|it| [(it, libc::SIGINT), (it, libc::SIGTERM)])
    {
        let mut command = folder.command(arguments);
        // A shell starts background jobs with SIGINT ignored, and the program would inherit that.
        // SAFETY: `signal` may be called between `fork` and `exec`.
        #[allow(unsafe_code)]
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut program =
            command.env("TMPDIR", "temporary").env("RUSTC", "./rustc").spawn().unwrap();
        let mut alive = std::fs::File::open(folder.0.path().join("alive")).unwrap();
        alive.read_exact(&mut [0]).unwrap();
        let start = std::time::Instant::now();
        folder.shell(&format!("kill -{signal} {}", program.id())).succeeds();
        assert_eq!(program.wait().unwrap().signal(), Some(signal), "{arguments}");
        alive.read_to_end(&mut Vec::new()).unwrap();
        assert!(start.elapsed().as_secs() < 50, "the linker was left to finish");
        assert_eq!(folder.shell("ls -A temporary").succeeds(), "");
    }
}

#[test]
#[cfg(unix)]
fn a_full_temporary_folder_is_not_blamed_on_the_compiler() {
    // A limit on file size stands in for a disk that has room for the source only.
    let folder = Folder::new();
    folder.fake_rustc("[ \"$1\" = --version ]");
    for arguments in COMPILING {
        let command = format!("RUSTC=./rustc bucket {}", arguments.replace("(words=8)", ""));
        let full = folder.shell(&format!("trap '' XFSZ; ulimit -f 2048; {command}"));
        assert!(!full.errors.contains("install Rust"), "{}", full.errors);
        full.fails(2, "has room");
        folder.shell(&command).fails(2, "install Rust");
    }
}
