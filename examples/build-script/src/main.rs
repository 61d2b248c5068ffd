//! Hashes a file with a per-key kernel from `build.rs`:
//! `cargo run --release -p example-build-script -- FILE`.

use bucket_runtime::papers::CageMac;
use bucket_runtime::{BlockHash, MessageHasher, Nonce, TableHash, Usage, key_file};
use std::{env, error::Error, fs, path::Path};

include!(concat!(env!("OUT_DIR"), "/firmware.rs"));
include!(concat!(env!("OUT_DIR"), "/mac_kernel.rs"));

const KEY_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/secrets/example.key");

fn run(path: &Path) -> Result<(), Box<dyn Error>> {
    let key = key_file::read(KEY_FILE)?;
    let contents = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;

    Firmware::self_test()?;
    let hasher = MessageHasher::new(Firmware::new(), &key);
    let digest = hasher.hash(&contents);
    println!("{digest}  {}", path.display());
    let bound = hasher.bound(&Usage::new(contents.len() as u64, 0, 1));
    println!("collision bound for two files of up to this length: {}", bound.hash.epsilon);

    // A program that has no generated kernel gets the same digest from the table-driven hash.
    let table = TableHash::new(hasher.kernel().family(), &key);
    assert_eq!(MessageHasher::new(table, &key).hash(&contents), digest);
    println!("the table-driven hash agrees");

    // The same holds for `CageMac`, whose first level can be a generated kernel.
    let (sender, receiver) = (CageMac::with_kernel(&key, MacKernel::new())?, CageMac::new(&key));
    let nonce = Nonce::random()?;
    Ok(receiver.verify(&nonce, &contents, sender.tag(&nonce, &contents))?)
}

/// Without an argument, the program hashes its own executable.
fn main() -> Result<(), Box<dyn Error>> {
    run(&env::args_os().nth(1).map_or_else(env::current_exe, |path| Ok(path.into()))?)
}

#[test]
fn the_example_succeeds() {
    run(&env::current_exe().unwrap()).unwrap();
}
