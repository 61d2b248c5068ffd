//! Parameters and key from run time: `cargo run --release -p example-table-driven -- 'cage'`.

use bucket_runtime::{Backend, BlockHash, Family, TableHash};
use std::error::Error;
use std::process::ExitCode;

fn run(notation: &str) -> Result<(), Box<dyn Error>> {
    let family: Family = notation.parse()?;
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|error| error.to_string())?;
    let hash = TableHash::new(&family, &seed);
    println!("{family}\nbound: {}", hash.bound());

    let block: Vec<u8> = (0..family.input_bytes()).map(|index| (index % 251) as u8).collect();
    let mut results = [vec![0; family.output_bytes()], vec![0; family.output_bytes()]];
    hash.hash(&block, &mut results[0])?;
    for backend in Backend::available() {
        hash.clone().with_backend(backend)?.hash(&block, &mut results[1])?;
        assert_eq!(results[0], results[1]);
        println!("{backend} agrees");
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = run(std::env::args().nth(1).as_deref().unwrap_or("bucket"));
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn the_example_takes_any_family() {
    assert!(Family::names().all(|name| run(name).is_ok()) && run("cgae").is_err());
}
