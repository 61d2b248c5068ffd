//! Hashes a file with kernels from macros: `cargo run --release -p example-macros -- FILE`.

use bucket_runtime::{BlockHash, MessageHasher, TableHash, Tag, family, kernel, key_file};
use std::io::{self, BufReader};
use std::{env, error::Error, fs::File, path::Path};

kernel! {
    /// The key is baked in. `secrets/example.key` is public; make your own with `bucket keygen`.
    struct Baked = nh(word_bits = 32, words = 256, passes = 2), key_file = "secrets/example.key"
}

family! {
    /// The same family, with its key given at run time.
    struct Keyed = nh(word_bits = 32, words = 256, passes = 2)
}

const KEY_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/secrets/example.key");

/// Hashes a file of any size in constant memory, with a kernel of any kind.
fn hash_file(kernel: impl BlockHash, key: &[u8; 32], path: &Path) -> io::Result<Tag<16>> {
    let hasher = MessageHasher::new(kernel, key);
    let mut stream = hasher.stream();
    io::copy(&mut BufReader::with_capacity(256 << 10, File::open(path)?), &mut stream)?;
    Ok(stream.finish())
}

fn run(path: &Path) -> Result<(), Box<dyn Error>> {
    let key = key_file::read(KEY_FILE)?;
    let digest = hash_file(Baked::new(), &key, path)
        .map_err(|error| format!("{}: {error}", path.display()))?;
    println!("{digest}  {}", path.display());

    let table = TableHash::new(Baked::new().family(), &key);
    assert_eq!(hash_file(Keyed::new(&key), &key, path)?, digest);
    assert_eq!(hash_file(table, &key, path)?, digest);
    println!("the run-time kernel and the table-driven hash agree");
    Ok(())
}

/// Without an argument, the program hashes its own executable.
fn main() -> Result<(), Box<dyn Error>> {
    run(&env::args_os().nth(1).map_or_else(env::current_exe, |path| Ok(path.into()))?)
}

#[test]
fn the_example_succeeds() {
    run(&env::current_exe().unwrap()).unwrap();
}
