//! `bucket plan`.

mod fastest;

use super::compare::{Comparison, Setting};
use crate::failure::{Failure, Outcome};
use crate::output::{json_number, print, print_json, row, table};
use crate::quantities;
use bucket_codegen::analysis;
use bucket_runtime::{Family, Probability};
use serde_json::{Value, json};

/// List the smallest parameters of each family that reach a bound, or find the fastest
#[derive(clap::Args)]
pub(crate) struct Plan {
    /// The wanted bound, such as 2^-60
    #[arg(long, visible_alias = "bound", value_parser = quantities::probability)]
    epsilon: Probability,
    /// The length of a message, such as 1500 or 16KiB
    #[arg(long, value_name = "LENGTH", value_parser = quantities::bytes)]
    message_bytes: u64,
    /// Rank the parameters by generating and timing them, as `compare` does
    #[arg(long)]
    measure: bool,
    /// Search for the fastest parameters and schedule, by compiling and timing the likeliest
    #[arg(long, conflicts_with = "measure")]
    fastest: bool,
    /// With --fastest: rank by the time to hash the whole message to 16 bytes, and print a program
    #[arg(long, requires = "fastest", conflicts_with = "measure")]
    whole: bool,
    /// The time limit of --fastest; the default is 80
    #[arg(long, requires = "fastest", conflicts_with = "measure", value_parser = clap::value_parser!(u64).range(1..=86_400))]
    seconds: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A plan, and perhaps its speed on the message in GB/s.
type Ranked = (analysis::Plan, Option<f64>);

impl Plan {
    pub(crate) fn run(&self) -> Outcome {
        let (fitting, unreachable): (Vec<_>, Vec<_>) =
            analysis::plan(self.epsilon, self.message_bytes)?
                .into_iter()
                .partition(|plan| plan.reaches);
        if fitting.is_empty() {
            let log2 = |plan: &&analysis::Plan| plan.family.bound().epsilon.log2();
            let nearest = unreachable
                .iter()
                .min_by(|a, b| log2(a).total_cmp(&log2(b)))
                .expect("there are families");
            return Err(Failure::input(format!(
                "no family reaches {} within the limits on its parameters; the nearest is {}, with {}",
                self.epsilon,
                nearest.family.bound().epsilon,
                nearest.family,
            )));
        }
        if self.fastest {
            return fastest::Answer::search(self, &unreachable)?.print(self.json);
        }
        let ranked = self.rank(fitting)?;
        if self.json {
            let plans: Value = ranked.iter().map(|(plan, speed)| plan_json(plan, *speed)).collect();
            return print_json(
                &json!({"plans": plans, "unreachable": unreachable_json(&unreachable)}),
            );
        }
        print(self.text(&ranked, &unreachable))
    }

    fn rank(&self, plans: Vec<analysis::Plan>) -> Outcome<Vec<Ranked>> {
        if !self.measure {
            return Ok(plans.into_iter().map(|plan| (plan, None)).collect());
        }
        let families: Vec<Family> = plans.iter().map(|plan| plan.family).collect();
        let comparisons = Comparison::of(&families, &Setting::default())?;
        let measured = |(plan, comparison): (analysis::Plan, &Comparison)| {
            // The speed counts only the message's bytes, not the padding of its last block.
            let filled =
                self.message_bytes as f64 / (plan.blocks as f64 * plan.family.input_bytes() as f64);
            (plan, Some(comparison.fastest() * filled))
        };
        let mut ranked: Vec<Ranked> = plans.into_iter().zip(&comparisons).map(measured).collect();
        ranked.sort_by(|a, b| b.1.unwrap_or(0.0).total_cmp(&a.1.unwrap_or(0.0)));
        Ok(ranked)
    }

    fn text(&self, ranked: &[Ranked], unreachable: &[analysis::Plan]) -> String {
        let headings =
            ["Family", "Bound", ">Key bytes", ">Blocks", ">Output bytes", "Operations", ">GB/s"];
        let row = |(plan, speed): &Ranked| {
            let (family, operations) =
                (plan.family, format!("{} {}", plan.operations, plan.operation));
            let mut row = row![
                family,
                family.bound().epsilon,
                family.key_bytes(),
                plan.blocks,
                plan.output_bytes,
                operations
            ];
            row.extend(speed.map(|speed| format!("{speed:.1}")));
            row
        };
        table(&headings[..headings.len() - usize::from(!self.measure)], ranked.iter().map(row))
            + &unreachable_text(self.epsilon, unreachable)
    }
}

fn unreachable_text(epsilon: Probability, unreachable: &[analysis::Plan]) -> String {
    if unreachable.is_empty() {
        return String::new();
    }
    let rows = unreachable.iter().map(|plan| row![plan.family, plan.family.bound().epsilon]);
    format!(
        "\nThese families cannot reach {epsilon}; their parameters end at:\n{}",
        table(&[], rows)
    )
}

fn unreachable_json(unreachable: &[analysis::Plan]) -> Value {
    unreachable.iter().map(|plan| plan_json(plan, None)).collect()
}

fn plan_json(plan: &analysis::Plan, speed: Option<f64>) -> Value {
    json!({
        "family": plan.family.to_string(),
        "log2_epsilon": plan.family.bound().epsilon.log2(),
        "key_bytes": plan.family.key_bytes(),
        "blocks": plan.blocks,
        "output_bytes": json_number(plan.output_bytes),
        "operations": json_number(plan.operations),
        "operation": plan.operation,
        "gb_per_second": speed,
    })
}
