//! Generates the kernels that the `multiply` program compares with hand-written loops.

use bucket_codegen::{Backend, Kernel};
use std::fmt::Write;
use std::{env, error::Error, fs, path::Path};

const SEED: [u8; 32] = [7; 32];

/// The block lengths must be those in `src/handwritten/mod.rs`.
fn notations() -> Vec<String> {
    let mut all = Vec::new();
    for bits in [32, 16, 64] {
        for stride in [1, 4, 32] {
            for (passes, bytes) in [(1, 4096), (2, 1024), (4, 2048)] {
                let (words, signed) =
                    if bits == 16 { (2048, ", signed = true") } else { (8 * bytes / bits, "") };
                let layout = format!("words = {words}, passes = {passes}, stride = {stride}");
                all.push(format!("nh(word_bits = {bits}, {layout}{signed})"));
            }
        }
    }
    let umac = |passes| format!("nh(words = 256, passes = {passes}, stride = 4, shift = 4)");
    all.extend([1, 2, 4].map(umac));
    let others = [
        "nh(word_bits = 16, words = 2048, stride = 32)",
        "mmh",
        "mmh(words = 1024)",
        "mmh(words = 256, passes = 3)",
        "clnh(words = 1024, distance = 1)",
        "clnh(words = 1024, distance = 2)",
    ];
    all.extend(others.map(String::from));
    all
}

pub(crate) fn generate() -> Result<(), Box<dyn Error>> {
    let (mut source, mut entries) = (format!("const SEED: [u8; 32] = {SEED:?};\n"), String::new());
    for (index, notation) in notations().iter().enumerate() {
        // The hand-written loops are AVX2, so wider vectors would not be a fair comparison.
        let kernel = |name| {
            Kernel::new(notation)
                .backends(&[Backend::Avx2])
                .runtime_path("::bucket_core")
                .name(name)
        };
        source += &kernel(format!("Baked{index}")).seed(&SEED).source()?;
        source += &kernel(format!("Keyed{index}")).run_time_key().source()?;
        write!(entries, "kernels!({notation:?}, Baked{index}, Keyed{index}),")?;
    }
    writeln!(source, "const KERNELS: &[Kernels] = &[{entries}];")?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("multiply.rs"), source)?)
}
