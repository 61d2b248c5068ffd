//! `bucket completions` and `bucket man`, made from the program's own options.

use crate::failure::Outcome;
use crate::output::print;
use bucket_runtime::MacInfo;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use std::io;

/// Print a script that completes this program's arguments in a shell
#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(&self) -> Outcome {
        // The real parser accepts any spelling of a MAC's name, so the list of names is added only here.
        let offer_macs = |argument: Arg| match argument.get_id().as_str() {
            "mac" | "macs" => argument
                .value_parser(PossibleValuesParser::new(MacInfo::ALL.iter().map(|mac| mac.name))),
            _ => argument,
        };
        let mut program =
            crate::Command::command().mut_subcommands(|command| command.mut_args(offer_macs));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "bucket", &mut script);
        print(script)
    }
}

/// Print the manual page, for `man -l -` or a file named bucket.1
#[derive(clap::Args)]
pub(crate) struct Manual {}

impl Manual {
    pub(crate) fn run(&self) -> Outcome {
        let mut program = crate::Command::command().disable_help_subcommand(true);
        program.build();
        print(page(&program).expect("a vector takes every write"))
    }
}

/// One page, with a section for each command.
fn page(program: &Command) -> io::Result<Vec<u8>> {
    let (whole, mut page) = (Man::new(program.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    for command in program.get_subcommands() {
        let (part, mut sections) = (Man::new(command.clone()), Vec::new());
        part.render_synopsis_section(&mut sections)?;
        part.render_description_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        page.extend(format!(".SH \"BUCKET {}\"\n", command.get_name().to_uppercase()).bytes());
        for line in String::from_utf8_lossy(&sections).lines() {
            let line = if line.starts_with(".SH ") { ".PP" } else { line };
            page.extend(line.bytes().chain([b'\n']));
        }
    }
    page.extend(b".SH NOTES\n");
    page.extend(crate::AFTER_HELP.bytes().chain([b'\n']));
    Ok(page)
}
