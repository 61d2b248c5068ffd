//! `bucket plan --fastest`.

use super::{plan_json, unreachable_json, unreachable_text};
use crate::commands::bound::evidence_name;
use crate::failure::{Failure, Outcome, warn};
use crate::input::progress_bar;
use crate::output::{counted, print, print_json, row, table};
use bucket_codegen::ErrorKind;
use bucket_codegen::analysis::{Found, Plan, Progress, Search, TimedPlan};
use bucket_runtime::{Backend, Evidence, MacInfo, Probability, Takes, Usage};
use serde_json::{Value, json};
use std::time::Duration;

/// What was asked, and what the search found.
pub(super) struct Answer<'a> {
    epsilon: Probability,
    message_bytes: u64,
    whole: bool,
    found: Found,
    unreachable: &'a [Plan],
}

impl<'a> Answer<'a> {
    pub(super) fn search(question: &super::Plan, unreachable: &'a [Plan]) -> Outcome<Self> {
        let super::Plan { epsilon, message_bytes, seconds, whole, .. } = *question;
        let limit = seconds.map_or(Search::TIME_LIMIT, Duration::from_secs);
        let workspace = bucket_race::Workspace::new("bucket-plan").map_err(Failure::input)?;

        let bar = progress_bar(limit.as_secs(), "{bar:20} {pos}/{len} s {wide_msg}");
        let show = |progress: &Progress| {
            let what = match progress.compiling {
                Some(family) => format!("compiling {family}"),
                None => {
                    format!("timing the best of {}", counted(progress.compiled as u64, "kernel"))
                }
            };
            let seconds = progress.elapsed.as_secs();
            if bar.is_hidden() && progress.compiling.is_none() {
                warn(format!("{seconds}/{} s: {what}", limit.as_secs()));
            }
            bar.set_position(seconds);
            bar.set_message(what);
        };
        let search = Search::new(epsilon, message_bytes).time_limit(limit);
        let found = match whole {
            true => bucket_race::whole::search(search, &workspace.into(), show),
            false => search.run(workspace.rustc(), show),
        };
        let found = found.map_err(|error| match error.kind() {
            ErrorKind::Check => Failure::Check(error.to_string()),
            _ => error.into(),
        })?;
        Ok(Self { epsilon, message_bytes, whole, found, unreachable })
    }

    pub(super) fn print(&self, json: bool) -> Outcome {
        let best = self.found.recommended().ok_or_else(|| {
            Failure::input(format!(
                "some kernels reach {}, but no 16-byte digest of this many bytes does; \
                 ask for a weaker bound, or leave out --whole",
                self.epsilon
            ))
        })?;
        if json { print_json(&self.json(best)) } else { print(self.text(best)) }
    }

    /// The first named MAC whose proved bound, for one tag and one forgery attempt, is good enough.
    /// `MacInfo::ALL` is in order of preference.
    fn mac(&self) -> Option<(&'static MacInfo, Probability)> {
        let usage = Usage::new(self.message_bytes, 1, 1);
        let fits = |mac: &&MacInfo| {
            mac.takes == Takes::Nonce
                && mac.max_message_bytes.is_none_or(|most| self.message_bytes <= most)
        };
        MacInfo::ALL.iter().filter(fits).find_map(|mac| {
            let bound = mac.bound(&usage);
            let serves = bound.probability <= self.epsilon && bound.evidence <= Evidence::Argued;
            serves.then_some((mac, bound.probability))
        })
    }

    fn json(&self, best: &TimedPlan) -> Value {
        let plan = |timed: &TimedPlan| {
            let mut plan = plan_json(&timed.plan, Some(timed.gb_per_second));
            plan["log2_epsilon"] = timed.bound.epsilon.log2().into();
            plan["evidence"] = evidence_name(timed.bound.evidence).into();
            plan["schedule"] = timed.schedule.map(|schedule| schedule.name()).into();
            plan["form"] = if timed.table_driven { "table" } else { "generated" }.into();
            plan["shortens"] = timed.shortens.into();
            plan["addresses_memory_by_key"] = timed.addresses_memory_by_key().into();
            plan["build_rs"] = timed.build_line().into();
            plan
        };
        json!({
            "plans": self.found.plans.iter().map(plan).collect::<Value>(),
            "unreachable": unreachable_json(self.unreachable),
            "backend": Backend::detect().name(),
            "timed_bytes": self.found.timed_bytes,
            "kernels_timed": self.found.timed,
            "complete": self.found.complete,
            "mac": self.mac().map(|(mac, _)| mac.name),
            "build_rs": best.build_line(),
            "main_rs": self.whole.then_some(TimedPlan::MAIN_RS),
        })
    }

    fn text(&self, best: &TimedPlan) -> String {
        let headings =
            ["Family", "Schedule", "Bound", "Evidence", ">Key bytes", ">Output bytes", ">GB/s"];
        let row = |timed: &TimedPlan| {
            let (family, bound) = (timed.plan.family, timed.bound);
            let unforced = if timed.table_driven { "(table)" } else { "default" };
            row![
                family,
                timed.schedule.map_or(unforced, |schedule| schedule.name()),
                bound.epsilon,
                evidence_name(bound.evidence),
                family.key_bytes(),
                timed.plan.output_bytes,
                format!("{:.1}", timed.gb_per_second)
            ]
        };
        let build_line = best.build_line();
        let code = match self.whole {
            true => format!(
                "Add the dependency bucket-runtime and the build dependency bucket-codegen, run\n\
                 `mkdir secrets && bucket keygen secrets/hash.key`, and paste these two files:\n\n\
                 // build.rs\nfn main() {{\n    {build_line}\n}}\n\n// src/main.rs\n{}",
                TimedPlan::MAIN_RS
            ),
            false => format!(
                "Paste into build.rs, and make the key with `bucket keygen`:\n\n{build_line}\n"
            ),
        };
        format!(
            "{}{}\n{}\n\n{code}",
            table(&headings, self.found.plans.iter().map(row)),
            unreachable_text(self.epsilon, self.unreachable),
            self.notes().join("\n"),
        )
    }

    fn notes(&self) -> Vec<String> {
        let Found { plans, timed_bytes, weighed, timed, complete, .. } = &self.found;
        let families = |applies: fn(&TimedPlan) -> bool| {
            let mut names: Vec<_> =
                plans.iter().filter(|it| applies(it)).map(|it| it.plan.family.name()).collect();
            names.sort_unstable();
            names.dedup();
            (!names.is_empty()).then(|| format!("`{}`", names.join("`, `")))
        };
        let mac = self.mac().map(|(mac, bound)| {
            let name = mac.name;
            format!(
                "To authenticate messages you need no kernel: the ready-made MAC `{name}` serves, with {bound}\n\
                 for one tag and one forgery attempt. `bucket bound {name}` counts heavier use."
            )
        });
        let notes = [
            Some(format!(
                "Weighed {} and timed {}, on {timed_bytes} bytes with {}.",
                counted(*weighed as u64, "candidate"),
                counted(*timed as u64, "kernel"),
                Backend::detect(),
            )),
            (!complete).then(|| "Some were left untried; more --seconds may find a faster one.".into()),
            families(|it| it.table_driven).map(|names| {
                format!("{names}: no kernel compiled in time, so the speed is the table-driven hash's.")
            }),
            self.whole.then(|| "Each speed and bound is for the whole message, down to its 16-byte digest.".into()),
            families(|it| !it.shortens).map(|names| match self.whole {
                true => format!("{names}: the message is shorter than any block, so the kernel does not run."),
                false => format!("{names}: where the output is no shorter than the message, hashing gains nothing."),
            }),
            (!self.whole && self.found.recommended().is_some_and(|it| it.plan.blocks > 1)).then(|| {
                "Hashing the output further is not timed. Add --whole to rank by the time to a 16-byte digest.".into()
            }),
            families(TimedPlan::addresses_memory_by_key).map(|names| {
                format!("{names}: memory is addressed by the key, so code that shares a cache may learn it.")
            }),
            mac,
        ];
        notes.into_iter().flatten().collect()
    }
}
