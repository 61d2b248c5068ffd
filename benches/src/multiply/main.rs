//! Prints the tables in docs/multiply-speed.md: generated NH, MMH and carry-less NH kernels against
//! hand-written loops. An argument selects the families whose notation contains it.

#[cfg(target_arch = "x86_64")]
mod tables;

fn main() -> Result<(), &'static str> {
    #[cfg(target_arch = "x86_64")]
    if bucket_benches::handwritten::is_supported() {
        println!("Machine: {}.", bucket_benches::machine());
        tables::print(&std::env::args().nth(1).unwrap_or_default());
        return Ok(());
    }
    Err("the hand-written loops need an x86-64 CPU with AVX2, BMI2 and VPCLMULQDQ")
}
