//! The answer of `bucket bound`: the same facts as text and as JSON.

use crate::failure::Outcome;
use crate::output::{print, print_json, row, table};
use bucket_codegen::analysis::{KeyLength, LowerBound, Standing};
use bucket_runtime::{Bound, Evidence, ForgeryBound, MacInfo, Probability, Universality};
use serde_json::{Map, Value, json};
use std::fmt::Display;

/// The names of the Coq theorems that prove a MAC's bound, and the bound of the hash inside it.
#[derive(Clone, Copy)]
pub(super) struct MacTheorems {
    forgery: &'static str,
    hash: &'static str,
}

impl MacTheorems {
    pub(super) fn of(mac: &MacInfo) -> Option<Self> {
        let forgery = match mac.name {
            "clnh128" => "clnh128_unique_nonces",
            "encrypted-clnh" => "encrypted_clnh_forgery",
            _ => return None,
        };
        Some(Self { forgery, hash: "clnh_message_hash" })
    }
}

#[derive(Default)]
pub(super) struct Report {
    lines: Vec<Vec<String>>,
    json: Map<String, Value>,
    lower_bounds: Vec<LowerBound>,
}

impl Report {
    pub(super) fn fact(
        &mut self,
        label: &str,
        text: impl Display,
        field: &str,
        value: impl Into<Value>,
    ) {
        self.lines.push(row![format!("{label}:"), text]);
        self.json.insert(field.into(), value.into());
    }

    /// Names the Coq theorem that proves the bound. The text has no line where there is none.
    fn machine_checked(&mut self, theorem: Option<&str>) {
        let line = |name| row!["Machine-checked:", format!("{name}, in proofs/Theorems.v")];
        self.lines.extend(theorem.map(line));
        self.json.insert("machine_checked".into(), theorem.into());
    }

    pub(super) fn hash_bound(&mut self, bound: &Bound, theorem: Option<&str>) {
        self.fact("Bound", bound.epsilon, "log2_epsilon", bound.epsilon.log2());
        self.fact("Kind", bound.kind, "kind", kind_name(bound.kind));
        self.grounds(bound.evidence, bound.source, bound.conditions);
        self.machine_checked(theorem);
    }

    pub(super) fn forgery_bound(
        &mut self,
        bound: &ForgeryBound,
        attempts: u64,
        theorems: Option<MacTheorems>,
    ) {
        let theorem = theorems.map(|theorems| theorems.forgery);
        let (probability, hash) = (bound.probability, bound.hash);
        let text = match probability.log2() < 0.0 {
            true => format!("{probability} that any attempt succeeds"),
            false => "1: nothing is guaranteed for this much use".into(),
        };
        self.fact("Bound", text, "log2_epsilon", probability.log2());
        self.fact("Kind", "forgery", "kind", "forgery");
        self.grounds(bound.evidence, bound.source, bound.conditions);
        self.machine_checked(theorem);
        let inner = json!({
            "log2_epsilon": hash.epsilon.log2(),
            "kind": kind_name(hash.kind),
            "evidence": evidence_name(hash.evidence),
            "source": hash.source,
            "conditions": hash.conditions,
            "machine_checked": theorems.map(|theorems| theorems.hash),
        });
        self.fact("Hash inside", hash, "hash", inner);
        // Each attempt can be a guess at the key.
        let least = if probability.log2() < 0.0 {
            (attempts as f64).log2() - probability.log2()
        } else {
            0.0
        };
        self.fact(
            "Least key",
            format!("{} bits, or guessing it would beat the bound", bits(least)),
            "min_key_bits",
            least,
        );
    }

    fn grounds(&mut self, evidence: Evidence, source: &str, conditions: &str) {
        self.fact("Evidence", evidence, "evidence", evidence_name(evidence));
        self.fact("Source", source, "source", source);
        self.fact("Conditions", conditions, "conditions", conditions);
    }

    pub(super) fn key_length(
        &mut self,
        key_bits: usize,
        question: Option<KeyLength>,
        kind: Universality,
    ) {
        self.fact("Key material", format!("{key_bits} bits"), "key_bits", key_bits);
        let Some(question) = question else {
            return self.fact(
                "Least key",
                "the lower bounds are only for hashes that compress",
                "min_key_bits",
                0.0,
            );
        };
        let best = question.best(kind);
        let equality = if best.key_bits == key_bits as f64 { "; met with equality" } else { "" };
        let text =
            format!("{} bits for any such hash, by {}{equality}", bits(best.key_bits), best.name);
        self.fact("Least key", text, "min_key_bits", best.key_bits);
        self.json.insert("min_key_source".into(), best.name.into());
    }

    pub(super) fn bare_question(
        &mut self,
        epsilon: Probability,
        question: &KeyLength,
        l_wise: Option<LowerBound>,
    ) {
        self.fact("Bound", epsilon, "log2_epsilon", epsilon.log2());
        self.machine_checked(None);
        for (label, field, kind) in [
            ("Least AU key", "min_key_bits", Universality::Collision),
            ("Least AXU key", "min_axu_key_bits", Universality::Xor),
            ("Least ASU key", "min_asu_key_bits", Universality::Strong),
        ] {
            let best = question.best(kind);
            self.fact(
                label,
                format!("{} bits, by {}", bits(best.key_bits), best.name),
                field,
                best.key_bits,
            );
        }
        let threshold = question.threshold();
        let text = format!("about {threshold}; above it, keys need grow only with log M");
        self.fact("Threshold", text, "log2_threshold", threshold.log2());
        self.lower_bounds = question.bounds().into_iter().chain(l_wise).collect();
    }

    pub(super) fn print(mut self, as_json: bool) -> Outcome {
        let bounds = self.lower_bounds.iter();
        if as_json {
            let describe = |bound: &LowerBound| {
                let (kind, standing) = (kind_name(bound.kind), standing_name(bound.standing));
                json!({"name": bound.name, "kind": kind, "key_bits": bound.key_bits, "standing": standing})
            };
            self.json.extend(
                (bounds.len() > 0).then(|| ("lower_bounds".into(), bounds.map(describe).collect())),
            );
            return print_json(&self.json.into());
        }
        let mut text = table(&[], self.lines);
        if bounds.len() > 0 {
            let row = |bound: &LowerBound| {
                row![bound.name, bound.kind, bits(bound.key_bits), standing_name(bound.standing)]
            };
            text = format!(
                "{text}\n{}",
                table(&["Lower bound", "For", ">Key bits", "Standing"], bounds.map(row))
            );
        }
        print(text)
    }
}

/// A lower bound is rounded down.
fn bits(bits: f64) -> f64 {
    (bits * 100.0).floor() / 100.0
}

fn kind_name(kind: Universality) -> &'static str {
    match kind {
        Universality::Xor => "xor",
        Universality::Additive => "additive",
        Universality::Strong => "strong",
        _ => "collision",
    }
}

pub(crate) fn evidence_name(evidence: Evidence) -> &'static str {
    match evidence {
        Evidence::Published => "published",
        Evidence::Certified => "certified",
        Evidence::Argued => "argued",
        _ => "stated",
    }
}

fn standing_name(standing: Standing) -> &'static str {
    match standing {
        Standing::Holds => "holds",
        Standing::ProvisoUnmet => "proviso unmet",
        _ => "approximate",
    }
}
