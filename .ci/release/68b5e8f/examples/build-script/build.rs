//! Generates two kernels. `example.key` is public; make your own with `bucket keygen`.

use bucket_codegen::{Error, Kernel};

fn main() -> Result<(), Error> {
    bucket_codegen::generate("Firmware", "cage(word_bits = 512)", "example.key")?;
    // The builder has more options. `cage_mac` names the kernel inside `CageMac`.
    Kernel::new("cage_mac")
        .name("MacKernel")
        .visibility("pub(crate)")
        .key_file("example.key")
        .build()?;
    Ok(())
}
