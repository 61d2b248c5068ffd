//! Kernels from macros: `cargo run --release -p example-macros`.

use bucket_macros::{family, kernel};
use bucket_runtime::{BlockHash, Error};

kernel! {
    /// The key is baked in. `secrets/example.key` is public; make your own with `bucket keygen`.
    struct Baked = nh(word_bits = 32, words = 256, passes = 2), key_file = "secrets/example.key"
}

family! {
    /// The same family, with its key from run time.
    struct Keyed = nh(word_bits = 32, words = 256, passes = 2)
}

/// Generated, macro-made and table-driven hashes all fit here.
fn digest(hash: &impl BlockHash, block: &[u8]) -> Result<Vec<u8>, Error> {
    let mut result = vec![0; hash.output_bytes()];
    hash.hash(block, &mut result)?;
    Ok(result)
}

fn main() -> Result<(), Error> {
    let block: [u8; Baked::INPUT_BYTES] = std::array::from_fn(|index| index as u8);
    let keyed = Keyed::new(b"example key: public, never use. ");
    assert_eq!(digest(&Baked::new(), &block)?, digest(&keyed, &block)?);
    println!("both agree on {}, with the bound 2^{}", keyed.backend(), Keyed::LOG2_EPSILON);
    Ok(())
}

#[test]
fn the_example_succeeds() {
    assert_eq!(main(), Ok(()));
}
