//! Generates the kernels under test, and a list of them.

use bucket_codegen::{Kernel, Schedule, parse_family};
use std::fmt::Write;
use std::{env, error::Error, fs, path::Path};

/// Emulation is slow, so other CPUs get fewer kernels.
fn is_cross() -> bool {
    env::var("TARGET") != env::var("HOST")
}

/// Full-size families, with their default schedule.
fn full_size() -> Vec<String> {
    let linear = [32, 64, 512]
        .into_iter()
        .flat_map(|bits| ["bucket", "cage"].map(|name| format!("{name}(word_bits = {bits})")));
    let others = [
        // Offsets past 64 KiB, which need other addressing on every instruction set.
        "bucket(word_bits = 512, words = 1100, buckets = 45)",
        // Too many buckets to interleave, and most of them empty.
        "bucket(words = 40, buckets = 400)",
        "cage(word_bits = 128, degree = 14)",
        // Its strips of rows differ in height on every instruction set.
        "grid(word_bits = 512, side = 29)",
        // So large that its portable code is a table alone.
        "bucket(word_bits = 512, words = 2001, buckets = 56)",
    ];
    linear.step_by(if is_cross() { 5 } else { 1 }).chain(others.map(String::from)).collect()
}

/// Small families, with every schedule and a seed each.
fn small() -> Vec<String> {
    let mut families = Vec::new();
    for (bits, degree, words) in [(32, 4, 259), (64, 5, 7), (128, 6, 1), (256, 8, 90), (512, 5, 61)]
    {
        families.push(format!("cage(word_bits = {bits}, degree = {degree})"));
        families.push(format!("bucket(word_bits = {bits}, words = {words}, buckets = 33)"));
    }
    families.push("bucket(words = 3, buckets = 32)".into());
    families
}

/// Families whose kernels take their key at run time.
fn arithmetic() -> Vec<String> {
    let mut families = Vec::new();
    // Every way of lining up factors: each run length, whole vectors, and odd strides.
    let strides = [
        (16, 1),
        (16, 2),
        (16, 4),
        (16, 8),
        (16, 16),
        (16, 32),
        (16, 3),
        (16, 24),
        (32, 1),
        (32, 2),
    ];
    let more_strides = [
        (32, 4),
        (32, 8),
        (32, 16),
        (32, 48),
        (32, 5),
        (32, 1),
        (64, 1),
        (64, 3),
        (64, 2),
        (16, 64),
    ];
    for (index, (bits, stride)) in strides.into_iter().chain(more_strides).enumerate() {
        let (words, passes) = (2 * stride * (70 / stride + 2), 1 + index % 5);
        let shift = [2 * stride, stride, 1, 64, 3 * stride + 1, 700][index % 6];
        let (signed, endian) = (index % 2 == 1, ["little", "little", "big"][index % 3]);
        let layout = format!("passes = {passes}, stride = {stride}, shift = {shift}");
        families.push(format!("nh(word_bits = {bits}, words = {words}, {layout}, signed = {signed}, endian = {endian})"));
    }
    families.push("nh(words = 2)".into());
    // Whole groups, a group and a half, and no loop to speak of.
    for (words, distance) in [(1024, 1), (1024, 2), (48, 2), (16, 1)] {
        families.push(format!("clnh(words = {words}, distance = {distance})"));
    }
    // Loops whose steps are reordered to share keys, with steps left over.
    families
        .push("nh(word_bits = 16, words = 1440, passes = 4, stride = 48, signed = true)".into());
    families.push("nh(words = 736, passes = 3, stride = 16)".into());
    families.push("nh(word_bits = 16, words = 4090, passes = 17, signed = true)".into());
    // Each way of pairing words, in blocks of whole steps, which are also hashed in batches.
    families.extend(
        [
            "nh(words = 1024)",
            "nh(words = 48, passes = 2, signed = true, endian = big)",
            "nh(words = 208, stride = 4, signed = true, endian = big)",
            "nh(words = 48, stride = 2)",
            "nh(word_bits = 16, words = 160, passes = 4, signed = true, endian = big)",
            "nh(word_bits = 16, words = 96, stride = 4, passes = 2)",
            "nh(word_bits = 16, words = 1152, stride = 32, passes = 2, signed = true)",
            "mmh(words = 80)",
        ]
        .map(String::from),
    );
    for variant in ["mmh32", "star"] {
        families.extend([(1, 1), (32, 2), (67, 3)].map(|(words, passes)| {
            format!("mmh(words = {words}, passes = {passes}, variant = {variant})")
        }));
    }
    let sizes = [(32, 32), (32, 64), (32, 96), (32, 128), (32, 160), (64, 64), (64, 128)];
    for (row, variant) in ["star", "asm", "asm2", "c", "c2", "e"].into_iter().enumerate() {
        for (column, (word, element)) in sizes.into_iter().enumerate() {
            // Other CPUs run only the portable code of these, so each variant and size once will do.
            if is_cross() && column % 6 != row {
                continue;
            }
            let elements = [11, 1, 17][(row + column) % 3];
            let strong = (row + column) % 4 == usize::from(!is_cross());
            let sizes =
                format!("word_bits = {word}, element_bits = {element}, elements = {elements}");
            families.push(format!("square(variant = {variant}, {sizes}, strong = {strong})"));
        }
    }
    families
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let mut baked: Vec<Kernel> = full_size().into_iter().map(Kernel::new).collect();
    for notation in small() {
        let schedules = Schedule::for_family(&parse_family(&notation)?);
        baked.extend(schedules.iter().map(|&schedule| Kernel::new(&notation).schedule(schedule)));
    }
    baked.extend(
        [
            "nh(words = 256, passes = 4, stride = 2)",
            "mmh",
            "square(strong = true)",
            "clnh(words = 16)",
        ]
        .map(Kernel::new),
    );

    let (mut source, mut baked_list, mut keyed_list) =
        (String::new(), String::new(), String::new());
    for (index, kernel) in baked.into_iter().enumerate() {
        source += &kernel.name(format!("Baked{index}")).seed(&[index as u8; 32]).source()?;
        write!(baked_list, "baked!(Baked{index}, {index}),")?;
    }
    for (index, notation) in arithmetic().into_iter().enumerate() {
        source += &Kernel::new(notation).name(format!("Keyed{index}")).run_time_key().source()?;
        write!(keyed_list, "keyed!(Keyed{index}),")?;
    }
    writeln!(
        source,
        "/// Kernels with their keys baked in.\npub const BAKED: &[Baked] = &[{baked_list}];"
    )?;
    writeln!(
        source,
        "/// Kernels that take key material.\npub const KEYED: &[Keyed] = &[{keyed_list}];"
    )?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("kernels.rs"), source)?;

    Kernel::new("bucket_mac").name("BucketMacKernel").key_file("keys/test.key").build()?;
    Kernel::new("cage_mac").name("CageMacKernel").key_file("keys/test.key").build()?;
    Kernel::new("nh(words = 24, stride = 2)")
        .name("Standalone")
        .key_file("keys/test.key")
        .standalone()
        .build()?;

    // The manual's examples include what its build scripts generate.
    bucket_codegen::generate("Firmware", "cage(word_bits = 512)", "secrets/hash.key")?;
    bucket_codegen::generate("MacKernel", "cage_mac", "secrets/hash.key")?;
    Ok(())
}
