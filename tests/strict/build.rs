//! Writes every kind of kernel into `linked.rs`, `standalone.rs` and `portable.rs`.

use bucket_codegen::Kernel;
use std::error::Error;
use std::{env, fs, path::PathBuf};

/// Between them they reach every printer and every primitive.
const FAMILIES: [&str; 13] = [
    "cage(word_bits = 512, degree = 4)",
    "bucket(words = 20, buckets = 32)",
    "nh(words = 1024, stride = 2, endian = big)",
    "nh(word_bits = 16, words = 256, passes = 2, stride = 32, signed = true)",
    "nh(word_bits = 64, words = 4)",
    "clnh(words = 128)",
    "clnh(words = 16, distance = 1)",
    "nh(words = 64, stride = 4)",
    "mmh(words = 3)",
    "square(variant = star, elements = 3, strong = true)",
    "square(variant = e, word_bits = 64, elements = 2, strong = true)",
    "mmh(variant = star, words = 3)",
    "nh(word_bits = 16, words = 96, signed = true)",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let [mut linked, mut standalone, mut portable] = [const { String::new() }; 3];
    let mut tests = String::new();
    for (index, notation) in FAMILIES.into_iter().enumerate() {
        let kernel = Kernel::new(notation).runtime_path("::bucket_core").key_file("test.key");
        linked += &kernel.clone().name(format!("Baked{index}")).source()?;
        linked += &kernel.clone().name(format!("Keyed{index}")).run_time_key().source()?;
        portable += &kernel.clone().name(format!("Safe{index}")).portable().source()?;
        let alone = kernel.standalone().visibility("pub(crate)");
        let module = |name: &str, source: String| {
            format!("/// A kernel.\nmod {name}{index} {{\nsurroundings! {{}}\n{source}}}\n")
        };
        standalone += &module("kernel", alone.source()?);
        portable += &module("safe", alone.portable().source()?);
        tests += &format!("Baked{index}::self_test().is_ok(), Keyed{index}::self_test().is_ok(), ");
        tests += &format!("Safe{index}::self_test().is_ok(), kernel{index}::self_test().is_ok(), ");
        tests += &format!("safe{index}::self_test().is_ok(), ");
    }
    // Portable code loops over a table for large blocks, and has nothing else for the largest.
    for words in [200, 2001] {
        let kernel = Kernel::new(format!("bucket(word_bits = 512, words = {words}, buckets = 56)"));
        let kernel = kernel.runtime_path("::bucket_core").key_file("test.key").portable();
        linked += &kernel.clone().name(format!("Looped{words}")).source()?;
        portable += &kernel.name(format!("SafeLooped{words}")).source()?;
        tests += &format!("Looped{words}::self_test().is_ok(), ");
    }
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(folder.join("linked.rs"), linked)?;
    fs::write(folder.join("standalone.rs"), standalone)?;
    fs::write(folder.join("portable.rs"), portable)?;
    Ok(fs::write(folder.join("tests.rs"), format!("[{tests}]"))?)
}
