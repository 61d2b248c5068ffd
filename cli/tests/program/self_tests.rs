//! A generated kernel's `self_test`: what it notices, and what it costs.

use crate::Folder;
use bucket_runtime::Backend;
use std::process::Command;

const EDITION: &[&str] = &["--edition=2021"];

/// `source`, in which the first instruction that `picks` has the address of the next such one.
fn with_one_address_changed(source: &str, picks: impl Fn(&str) -> bool) -> String {
    let address = |line: &str| line[line.find('[').unwrap()..=line.find(']').unwrap()].to_owned();
    let is_access =
        |line: &&str| !line.starts_with([' ', '#', '/', 'p', 'l', '}']) || line.starts_with("ldr");
    let mut lines =
        source.lines().filter(is_access).filter(|line| line.contains('[') && picks(line));
    let first = lines.next().unwrap();
    let other = lines.map(address).find(|other| *other != address(first)).unwrap();
    source.replacen(first, &first.replace(&address(first), &other), 1)
}

#[test]
fn one_changed_address_fails_the_self_test() {
    let (folder, mut modules, mut checks) = (Folder::new(), String::new(), String::new());
    let is_store = |line: &str| line.starts_with("str") || line.find('[') < line.find(',');
    let backends = Backend::available()
        .filter(|backend| ![Backend::Portable, Backend::Avx512Vnni].contains(backend));
    for (backend, bits) in backends.flat_map(|backend| [(backend, 32), (backend, 512)]) {
        let options = format!("--standalone --backend {backend} --key-file key -o -");
        let source =
            folder.run(&format!("gen cage(word_bits={bits},degree=4) {options}")).succeeds();
        for (kind, text, passes) in [
            ("whole", source.clone(), true),
            ("load", with_one_address_changed(&source, |line| !is_store(line)), false),
            ("store", with_one_address_changed(&source, is_store), false),
        ] {
            let name = format!("{kind}_{backend}_{bits}");
            modules += &format!("mod {name} {{ {text} }}\n");
            checks += &format!("assert_eq!({name}::self_test().is_ok(), {passes}, \"{name}\");");
            checks += &format!("{name}::self_test_on({name}::Backend::Portable).unwrap();");
        }
    }
    let program = folder.compile(&format!("{modules} fn main() {{ {checks} }}"), EDITION);
    assert!(Command::new(program).status().unwrap().success());
}

#[test]
fn a_program_that_never_calls_it_holds_none_of_it() {
    let folder = Folder::new();
    folder.run("gen cage(degree=4) --standalone --portable --key-file key -o kernel.rs").succeeds();
    let source = folder.read("kernel.rs");
    let answer = &source.split_once("const ANSWERS").unwrap().1.split_once("0x").unwrap().1[..19];
    let answer = u64::from_str_radix(&answer.replace('_', ""), 16).unwrap().to_ne_bytes();
    let holds = |call: &str| {
        let main = format!("mod kernel; fn main() {{ kernel::{call}.unwrap() }}");
        let binary = std::fs::read(folder.compile(&main, EDITION)).unwrap();
        [&answer[..], b"fingerprint"]
            .map(|sought| binary.windows(sought.len()).any(|bytes| bytes == sought))
    };
    assert_eq!(holds("self_test()"), [true; 2]);
    assert_eq!(holds("hash_blocks(&[], &mut [])"), [false; 2]);
}
