//! What the builder writes, and what it refuses.

use bucket_codegen::{Backend, ErrorKind, Kernel, Schedule};
use std::fs;

fn small_cage() -> Kernel {
    Kernel::new("cage(word_bits = 128, degree = 4)")
}

#[test]
fn output_depends_only_on_the_description_and_the_key() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("key");
    fs::write(&path, "07".repeat(32)).unwrap();
    for notation in ["bucket(word_bits = 512, words = 600)", "cage(degree = 5)", "nh(words = 16)"] {
        let source = Kernel::new(notation).seed(&[7; 32]).source().unwrap();
        assert!(source == Kernel::new(notation.to_uppercase()).key_file(&path).source().unwrap());
        assert!(source != Kernel::new(notation).seed(&[8; 32]).source().unwrap());
    }
}

/// Their prefetches of results reach furthest, and AArch64's offsets are short.
#[test]
fn families_whose_result_is_longer_than_their_block_generate() {
    for notation in [
        "bucket(word_bits = 128, words = 1, buckets = 2048)",
        "bucket(word_bits = 512, words = 2, buckets = 2048)",
    ] {
        let source = Kernel::new(notation).seed(&[7; 32]).source().unwrap();
        assert!(source.contains("prfm"), "{notation}");
    }
}

/// Rust guarantees only a few assembler directives, and stored kernels must keep compiling. The
/// checker refuses any directive; this also covers the primitives that are copied into kernels.
#[test]
fn no_kernel_has_an_assembler_directive() {
    let wide = ["bucket(word_bits = 512, words = 40)", "cage(word_bits = 128, degree = 4)"];
    for notation in wide.into_iter().chain(["cage(degree = 4)", "nh", "clnh", "mmh", "square"]) {
        let source = Kernel::new(notation).seed(&[7; 32]).standalone().source().unwrap();
        let starts_with_directive = |text: &str| {
            let name = text.trim_start().strip_prefix('.').unwrap_or_default();
            let rest = name.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric());
            // A line of Rust can start with a method call or a field too.
            rest.len() < name.len() && (rest.is_empty() || rest.starts_with([' ', '"']))
        };
        let pieces = source.split(['\n', '"', ';']);
        let found: Vec<&str> = pieces.filter(|piece| starts_with_directive(piece)).collect();
        assert!(found.is_empty(), "{notation}: {found:?}");
        assert!(starts_with_directive(".if {streaming}") && starts_with_directive(".endif"));
    }
}

#[test]
fn input_from_memory_takes_method_1_unless_a_schedule_is_chosen() {
    let kernel = Kernel::new("cage(word_bits = 256, degree = 5)").seed(&[7; 32]);
    for module in &kernel.generate().unwrap().report().modules[1..] {
        assert!(module.reason.ends_with("input from memory takes method1"), "{module}");
    }
    let forced = kernel.clone().schedule(Schedule::Sweep).generate().unwrap();
    assert!(forced.report().modules.iter().all(|module| !module.reason.contains("method1")));
    let method1 = kernel.schedule(Schedule::Method1).generate().unwrap();
    let modules = &method1.report().modules;
    assert!(modules.len() == 5 && modules.iter().all(|it| it.schedule == Schedule::Method1));
}

/// A strip of r rows loads each word once, and about two buckets for every r words.
#[test]
fn the_grid_sweep_keeps_rows_and_diagonals_in_registers() {
    let generated = Kernel::new("grid(word_bits = 256)").seed(&[7; 32]).generate().unwrap();
    let avx2 = generated.report().modules.iter().find(|module| module.name == "avx2").unwrap();
    let loads: usize = avx2.operations.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(avx2.schedule == Schedule::Sweep && loads <= 961 + 961 * 2 / 6, "{avx2}");
}

#[test]
fn the_header_says_what_the_kernel_is() {
    let source = small_cage().seed(&[7; 32]).schedule(Schedule::Method2).source().unwrap();
    let header: String = source.lines().take_while(|line| line.starts_with("//")).collect();
    for fact in [
        "@generated",
        "SECRET",
        "html_no_source",
        "cage(word_bits = 128, degree = 4)",
        "2^-16.40",
        "certified",
        "sse2       method2; 102 loads, 76 XORs and 26 stores",
    ] {
        assert!(header.contains(fact), "{fact}: {header}");
    }
    assert!(!Kernel::new("mmh").run_time_key().source().unwrap().contains("SECRET"));
}

#[test]
fn only_the_wanted_back_ends_are_written() {
    for kernel in [small_cage(), Kernel::new("nh(words = 16)"), Kernel::new("square").standalone()]
    {
        let kernel = kernel.seed(&[7; 32]);
        assert!(!kernel.clone().portable().source().unwrap().contains("unsafe"));
        let source = kernel.backends(&[Backend::Avx2]).source().unwrap();
        assert!(
            source.contains("mod avx2")
                && !source.contains("mod avx512")
                && !source.contains("mod neon")
        );
    }
}

#[test]
fn simd128_goes_only_to_the_families_that_gain() {
    let source = |notation| {
        Kernel::new(notation).seed(&[7; 32]).backends(&[Backend::Simd128]).standalone().source()
    };
    for notation in ["nh(words = 16)", "mmh"] {
        let source = source(notation).unwrap();
        // Its own `Backend` cannot name the module, so nothing may switch it off.
        assert!(source.contains("mod simd128") && source.contains("if has(backend, 0x0) {"));
        assert!(!source.contains("Simd128"));
    }
    for notation in ["cage(degree = 4)", "square", "clnh(words = 16)"] {
        assert!(!source(notation).unwrap().contains("simd128"), "{notation}");
    }
}

#[test]
fn every_unsafe_block_has_its_reason() {
    let wide = Kernel::new("cage(word_bits = 256, degree = 4)");
    let fused = Kernel::new("nh(word_bits = 16, words = 64, signed = true)").standalone();
    for kernel in [wide, Kernel::new("cage(degree = 4)"), fused] {
        let source = kernel.seed(&[7; 32]).source().unwrap();
        let lines: Vec<&str> = source.lines().collect();
        let blocks = (0..lines.len()).filter(|&at| lines[at].contains("unsafe {"));
        let reasons = blocks.map(|at| lines[at - 2..at].concat().contains("// SAFETY: "));
        assert_eq!(reasons.min(), Some(true));
    }
}

#[test]
fn the_report_names_the_module_that_a_back_end_runs() {
    let generated = Kernel::new("square").seed(&[7; 32]).generate().unwrap();
    let report = generated.report();
    assert_eq!(report.source_bytes, generated.source().len());
    assert!(!format!("{generated:?}").contains("mod"));
    for &backend in Backend::ALL {
        let expected = match backend {
            Backend::Avx2 => "avx2",
            Backend::Avx512 | Backend::Avx512Vnni => "avx512",
            _ => "portable",
        };
        let name = report.module_on(backend).map(|module| module.name);
        assert_eq!(name, backend.is_available().then_some(expected));
    }
}

#[test]
fn linear_kernels_have_no_key_table() {
    let source = Kernel::new("cage(word_bits = 512)").seed(&[7; 32]).source().unwrap();
    assert!(!source.contains("static ") && source.contains("vpternlogq"));
}

/// Windows keeps vector registers that System V does not. `.ci/run systems` reads the result.
#[test]
fn assembly_names_its_calling_convention() {
    let source = small_cage().seed(&[7; 32]).backends(&[Backend::Avx2]).source().unwrap();
    assert!(source.contains(r#"clobber_abi("sysv64")"#) && !source.contains(r#"clobber_abi("C")"#));
}

#[test]
fn files_are_private_whole_and_left_alone_when_right() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kernel.rs");
    fs::write(&path, "an older, public file").unwrap();
    let kernel = small_cage().seed(&[7; 32]);
    kernel.write_to(&path).unwrap();
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);

    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    fs::File::options().write(true).open(&path).unwrap().set_modified(long_ago).unwrap();
    kernel.write_to(&path).unwrap();
    assert!(small_cage().key_file("missing.key").write_to(&path).is_err());
    assert_eq!(path.metadata().unwrap().modified().unwrap(), long_ago);
    assert!(fs::read_to_string(&path).unwrap() == kernel.source().unwrap());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_key_file_is_never_overwritten() {
    let key = tempfile::NamedTempFile::new().unwrap();
    fs::write(&key, "07".repeat(32)).unwrap();
    assert_eq!(
        small_cage().key_file(key.path()).write_to(&key).unwrap_err().kind(),
        ErrorKind::Output
    );
    assert_eq!(fs::read_to_string(&key).unwrap(), "07".repeat(32));
}

#[test]
fn mistakes_name_their_remedy() {
    let keyed = || small_cage().seed(&[7; 32]);
    for (kernel, remedy) in [
        (small_cage(), "call `key_file`"),
        (small_cage().key_env("BUCKET_NO_SUCH_VARIABLE"), "it is not set"),
        (small_cage().key_material(&[0; 102]), "no two words may have the same edge"),
        (small_cage().key_material(&[0; 3]), "this family takes 102"),
        (small_cage().run_time_key().standalone(), "drop `standalone`"),
        (keyed().schedule(Schedule::Interleaved), "use `method2` or `grouped`"),
        (keyed().name("two words"), "write one like `Firmware`"),
        (keyed().name("fn"), "write one like `Firmware`"),
        (keyed().name("r#Self"), "write one like `Firmware`"),
        (keyed().runtime_path("::::a"), "write one like `::bucket_runtime`"),
        (keyed().visibility("pub(everyone)"), "write one like `pub(crate)`"),
        (keyed().runtime_path("a; b"), "write one like `::bucket_runtime`"),
        (Kernel::new("cage_mac").run_time_key(), "the MAC's 32-byte key"),
        (Kernel::new("cage(degree = 7)"), "cage(degree = 7)\n                  ^"),
    ] {
        let error = kernel.source().unwrap_err().to_string();
        assert!(error.contains(remedy), "{error}");
    }
    assert_eq!(format!("{:?}", keyed()), format!("{:?}", small_cage().seed(&[9; 32])));
}
