//! `bucket list`.

use crate::failure::Outcome;
use crate::macs;
use crate::output::{print, print_json, row, table};
use bucket_codegen::{Schedule, parse_family};
use bucket_runtime::{Backend, Family, ForgeryBound, MacInfo, Takes, Usage};
use serde_json::{Value, json};

/// List the families, the MACs and this machine's back ends
#[derive(clap::Args)]
pub(crate) struct List {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub(crate) fn run(&self) -> Outcome {
        let families = Family::names().map(parse_family).collect::<Result<Vec<_>, _>>()?;
        let backends: Vec<&str> = Backend::available().map(Backend::name).collect();
        if self.json {
            let macs: Value = MacInfo::ALL.iter().map(mac_json).collect();
            let families: Value = families.iter().map(family_json).collect();
            return print_json(&json!({"macs": macs, "families": families, "backends": backends}));
        }
        let family_row = |family: &Family| {
            row![family, family.input_bytes(), family.output_bytes(), family.bound().epsilon]
        };
        let mac_row = |mac: &MacInfo| {
            row![
                mac.name,
                mac.key_bytes,
                mac.tag_bytes,
                takes(mac),
                one_attempt(mac).probability,
                mac.about
            ]
        };
        print(format!(
            "{}\n{}\nLengths are in bytes. A MAC's bound is for one tag and one forgery attempt, on up to \
             1 MiB;\n`bucket bound NAME` has the conditions. Back ends here: {}.\n",
            table(
                &["Family, with its defaults", ">Block", ">Result", "Bound"],
                families.iter().map(family_row)
            ),
            table(&["MAC", ">Key", ">Tag", "Takes", "Bound", ""], MacInfo::ALL.iter().map(mac_row)),
            backends.join(", "),
        ))
    }
}

fn one_attempt(mac: &MacInfo) -> ForgeryBound {
    mac.bound(&Usage::new(macs::usual_message_bytes(mac), 1, 1))
}

fn takes(mac: &MacInfo) -> String {
    match mac.takes {
        Takes::Salt(bytes) => format!("{bytes}-byte salt"),
        Takes::Nothing => "nothing".into(),
        _ => "nonce".into(),
    }
}

fn mac_json(mac: &MacInfo) -> Value {
    json!({
        "name": mac.name,
        "about": mac.about,
        "key_bytes": mac.key_bytes,
        "tag_bytes": mac.tag_bytes,
        "takes": takes(mac),
        "max_message_bytes": mac.max_message_bytes,
        "log2_epsilon": one_attempt(mac).probability.log2(),
    })
}

fn family_json(family: &Family) -> Value {
    let schedules: Value =
        Schedule::for_family(family).iter().map(|schedule| schedule.name()).collect();
    json!({
        "name": family.name(),
        "family": family.to_string(),
        "input_bytes": family.input_bytes(),
        "output_bytes": family.output_bytes(),
        "log2_epsilon": family.bound().epsilon.log2(),
        "schedules": schedules,
    })
}
