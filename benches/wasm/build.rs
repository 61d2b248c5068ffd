//! Generates the kernels that are benchmarked.

use bucket_codegen::{Error, Kernel};

fn main() -> Result<(), Error> {
    let kernels = [
        ("Nh16", "nh(word_bits = 16, words = 4096, passes = 4, stride = 32, signed = true)"),
        ("Nh32", "nh"),
        ("Mmh32", "mmh(words = 256)"),
        ("MmhStar", "mmh(words = 256, variant = star)"),
    ];
    for (name, notation) in [("Cage", "cage(word_bits = 128)"), ("Grid", "grid(word_bits = 128)")] {
        Kernel::new(notation).name(name).seed(&[7; 32]).build()?;
    }
    kernels.into_iter().try_for_each(|(name, notation)| {
        Kernel::new(notation).name(name).run_time_key().build().map(drop)
    })
}
