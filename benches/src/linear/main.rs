//! Prints the tables in docs/bucket-speed.md. An argument selects one: `rogaway`, `memory` or `grid`.
//!
//! The program first compiles all kernels, and then times them, so that nothing else runs while it
//! measures. `rogaway` counts instructions with Valgrind, if that is installed.

mod contenders;
mod grid;
mod memory;
mod rogaway;
mod timing;

use bucket_race::Compiler;
use contenders::Failure;
use timing::Buffers;

/// Times the contenders that it holds, and prints a table.
type Section = Box<dyn FnOnce(&Buffers)>;
type Prepare = fn(&Compiler) -> Result<Section, Failure>;

const SECTIONS: [(&str, Prepare); 3] =
    [("rogaway", rogaway::prepare), ("memory", memory::prepare), ("grid", grid::prepare)];

fn main() -> Result<(), Failure> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let compiler = Compiler::new()?;
    if let [command, row] = &arguments[..]
        && command == rogaway::COUNT_COMMAND
    {
        return rogaway::run_for_counting(&compiler, row.parse()?);
    }
    let is_known = |argument: &String| SECTIONS.iter().any(|(name, _)| name == argument);
    if !arguments.iter().all(is_known) {
        return Err("unknown table; name `rogaway`, `memory` or `grid`, or none for all".into());
    }
    eprintln!("compiling");
    let sections = (SECTIONS.into_iter())
        .filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|it| it == name))
        .map(|(_, prepare)| prepare(&compiler))
        .collect::<Result<Vec<_>, _>>()?;
    eprintln!("timing");
    println!("Machine: {}.", bucket_benches::machine());
    let buffers = Buffers::new();
    sections.into_iter().for_each(|section| section(&buffers));
    Ok(())
}
