//! `bucket compare`.

mod contenders;
mod measure;

pub(super) use measure::{Comparison, Setting};

use crate::failure::{Outcome, warn};
use crate::output::{counted, print, print_json, row, table};
use bucket_codegen::parse_family;
use contenders::Form;
use measure::Timed;
use serde_json::{Value, json};

const USUAL_FAMILIES: [&str; 5] =
    ["bucket", "bucket(word_bits = 512)", "cage", "cage(word_bits = 512)", "nh"];

/// Generate, compile, check and time kernels beside the table-driven hashes
#[derive(clap::Args)]
pub(crate) struct Compare {
    /// The families
    #[arg(value_name = "FAMILY", default_values = USUAL_FAMILIES, hide_default_value = true)]
    families: Vec<String>,
    #[command(flatten)]
    setting: Setting,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Compare {
    pub(crate) fn run(&self) -> Outcome {
        let families =
            self.families.iter().map(|text| parse_family(text)).collect::<Result<Vec<_>, _>>()?;
        if cfg!(debug_assertions) {
            warn(
                "this is a debug build, in which table-driven hashes are unfairly slow; \
                 build the CLI with `--release` for true ratios",
            );
        }
        let comparisons = Comparison::of(&families, &self.setting)?;
        if self.json {
            return print_json(
                &json!({"families": comparisons.iter().map(to_json).collect::<Value>()}),
            );
        }
        let headings =
            ["Family", "Form", "Schedule", "Back end", ">GB/s", ">Ratio", ">Code", ">Compile", ""];
        let sizes = comparisons.iter().map(|comparison| comparison.timed_bytes);
        let input = match (sizes.clone().min(), sizes.max()) {
            (Some(least), Some(most)) if least < most => format!("{least} to {most} bytes"),
            (bytes, _) => format!("{} bytes", bytes.unwrap_or_default()),
        };
        let mut notes = String::new();
        if self.setting.whole {
            notes += "Each form hashes the whole message to 16 bytes, and the bound is for that digest.\n";
            if comparisons.iter().any(|it| it.timed_bytes < it.family.input_bytes()) {
                notes += "Where the message is shorter than a block, the kernel does not run.\n";
            }
        }
        print(format!(
            "{}{notes}The ratio is to the fastest table-driven method. All results agreed.\n\
             Medians of interleaved rounds, on {input} that start {} past a cache line.\n",
            table(&headings, comparisons.iter().flat_map(rows)),
            counted(self.setting.offset, "byte"),
        ))
    }
}

fn compression(comparison: &Comparison) -> f64 {
    comparison.family.input_bytes() as f64 / comparison.family.output_bytes() as f64
}

fn form_name(form: Form) -> &'static str {
    match form {
        Form::Table => "table",
        Form::Generated { .. } => "generated",
        Form::Reference => "reference",
    }
}

/// The first column describes the family, over as many rows as that takes.
fn rows(comparison: &Comparison) -> Vec<Vec<String>> {
    const COLUMN_WIDTH: usize = 42;
    let mut description = vec![String::new()];
    for piece in comparison.family.to_string().split_inclusive(',') {
        match description.last_mut() {
            Some(line) if line.len() + piece.len() <= COLUMN_WIDTH => *line += piece,
            _ => description.push(format!(" {piece}")),
        }
    }
    let bound = comparison.epsilon;
    description.push(format!("  bound {bound}, compression {:.1}×", compression(comparison)));

    let figures = |Timed { contender, gb_per_second, ratio }: &Timed| {
        let (speed, ratio) = (format!("{gb_per_second:.1}"), format!("{ratio:.2}×"));
        let mut row =
            row![form_name(contender.form), contender.name, contender.backend, speed, ratio];
        if let Form::Generated { build, is_default } = contender.form {
            row.push(format!("{:.0} KiB", build.code_bytes as f64 / 1024.0));
            row.push(format!("{:.1} s", build.seconds));
            row.extend(is_default.then(|| "default".into()));
        }
        row
    };
    let row = |index: usize| {
        let figures = comparison.results.get(index).map_or_else(Vec::new, figures);
        [vec![description.get(index).cloned().unwrap_or_default()], figures].concat()
    };
    // One more row stays blank.
    (0..=description.len().max(comparison.results.len())).map(row).collect()
}

fn to_json(comparison: &Comparison) -> Value {
    let contender = |Timed { contender, gb_per_second, ratio }: &Timed| {
        let (build, is_default) = match contender.form {
            Form::Generated { build, is_default } => (Some(build), is_default),
            _ => (None, false),
        };
        json!({
            "form": form_name(contender.form),
            "schedule": contender.name,
            "default": is_default,
            "backend": contender.backend.name(),
            "gb_per_second": gb_per_second,
            "ratio": ratio,
            "code_bytes": build.map(|build| build.code_bytes),
            "compile_seconds": build.map(|build| build.seconds),
        })
    };
    json!({
        "family": comparison.family.to_string(),
        "log2_epsilon": comparison.epsilon.log2(),
        "compression": compression(comparison),
        "timed_bytes": comparison.timed_bytes,
        "contenders": comparison.results.iter().map(contender).collect::<Value>(),
    })
}
