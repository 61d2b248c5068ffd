//! The `bucket` program. docs/program.md is its manual.

mod commands;
mod failure;
mod identity;
mod input;
mod macs;
mod output;
mod quantities;
mod stdio;
mod walk;
mod wildcards;

use clap::Parser;
use commands::{bound, compare, generate, hash, key_id, keygen, list, mac, plan, verify};
use commands::{describe, self_test};
use failure::Outcome;
use std::process::ExitCode;

/// Generates and compares universal-hash kernels, authenticates files, and computes bounds.
#[derive(Parser)]
#[command(name = "bucket", version, after_help = AFTER_HELP)]
enum Command {
    Keygen(keygen::Keygen),
    KeyId(key_id::KeyId),
    Gen(generate::Generate),
    Hash(hash::Hash),
    Compare(compare::Compare),
    Mac(mac::Mac),
    Verify(verify::Verify),
    List(list::List),
    Bound(bound::Bound),
    Plan(plan::Plan),
    SelfTest(self_test::SelfTest),
    Completions(describe::Completions),
    Man(describe::Manual),
}

const AFTER_HELP: &str = "\
A family is written like 'cage(word_bits = 512)'; `bucket list` shows them all, and the MACs.
The exit status is 0 for success, 1 for a failed check, and 2 for bad usage, input or output.";

fn main() -> ExitCode {
    failure::exit_status(match Command::try_parse() {
        Ok(command) => run(command),
        Err(misuse) if misuse.use_stderr() => misuse.exit(),
        Err(help) => output::print_with(|| help.print()),
    })
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Keygen(command) => command.run(),
        Command::KeyId(command) => command.run(),
        Command::Gen(command) => command.run(),
        Command::Hash(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Mac(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::List(command) => command.run(),
        Command::Bound(command) => command.run(),
        Command::Plan(command) => command.run(),
        Command::SelfTest(command) => command.run(),
        Command::Completions(command) => command.run(),
        Command::Man(command) => command.run(),
    }
}
