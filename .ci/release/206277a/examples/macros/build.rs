//! `kernel!` alone misses an older file put in the key's place. Watching the key's folder does not.

fn main() {
    println!("cargo::rerun-if-changed=secrets");
}
