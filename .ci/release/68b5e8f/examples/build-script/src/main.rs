//! A per-key kernel from `build.rs`: `cargo run --release -p example-build-script`.

use bucket_runtime::{BlockHash, CageMac, Error, Nonce};

include!(concat!(env!("OUT_DIR"), "/firmware.rs"));
include!(concat!(env!("OUT_DIR"), "/mac_kernel.rs"));

/// What `example.key` holds.
const KEY: &[u8; 32] = b"example key: public, never use. ";

fn main() -> Result<(), Error> {
    let image: Vec<u8> = (0..4 * Firmware::INPUT_BYTES).map(|index| (index % 251) as u8).collect();

    let hash = Firmware::new();
    let mut results = vec![0; 4 * Firmware::OUTPUT_BYTES];
    hash.hash_blocks(&image, &mut results)?;
    println!("{} on {}: {} bytes to {}", hash.family(), hash.backend(), image.len(), results.len());
    println!("bound: {}", hash.bound());

    // The receiver needs no kernel: the table-driven MAC gives the same tags.
    let (sender, receiver) = (CageMac::with_kernel(KEY, MacKernel::new())?, CageMac::new(KEY));
    let nonce = Nonce::random()?;
    let tag = sender.tag(&nonce, &image);
    receiver.verify(&nonce, &image, tag)?;
    println!("tag {tag} verified");
    Ok(())
}

#[test]
fn the_example_succeeds() {
    assert_eq!(main(), Ok(()));
}
