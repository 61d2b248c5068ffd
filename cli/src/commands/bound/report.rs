//! The answer of `bucket bound`: the same facts as text and as JSON.

use crate::failure::Outcome;
use crate::output::{print, print_json, row, table};
use bucket_codegen::analysis::{KeyLength, LowerBound, Standing};
use bucket_runtime::{Bound, Evidence, ForgeryBound, MacInfo, Probability, Universality};
use serde_json::{Map, Value, json};
use std::fmt::Display;

/// The name of the Coq theorem that proves a MAC's bound, if there is one.
pub(super) fn mac_theorem(mac: &MacInfo) -> Option<&'static str> {
    match mac.name {
        "clnh128" => Some("clnh128_unique_nonces"),
        "encrypted-clnh" => Some("encrypted_clnh_forgery"),
        _ => None,
    }
}

/// The theorem for the hash inside, which those MACs share.
const HASH_THEOREM: &str = "clnh_message_hash";

#[derive(Default)]
pub(super) struct Report {
    lines: Vec<Vec<String>>,
    json: Map<String, Value>,
    /// The text that follows the facts.
    appendix: String,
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

    pub(super) fn longest_message(&mut self, label: &str, bytes: u64) {
        self.fact(label, format!("up to {bytes} bytes"), "message_bytes", bytes);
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
        theorem: Option<&str>,
    ) {
        let (probability, hash) = (bound.probability, bound.hash);
        // Each attempt can be a guess at the key, so the bound implies a least key length.
        let (text, least) = match probability.log2() {
            log2 @ ..0.0 => (
                format!("{probability} that any attempt succeeds"),
                (attempts as f64).log2() - log2,
            ),
            _ => ("1: nothing is guaranteed for this much use".into(), 0.0),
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
            "machine_checked": theorem.and(Some(HASH_THEOREM)),
        });
        self.fact("Hash inside", hash, "hash", inner);
        let text = format!("{} bits, or guessing it would beat the bound", bits(least));
        self.fact("Least key", text, "min_key_bits", least);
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
        self.lower_bounds(&[question.bounds(), Vec::from_iter(l_wise)].concat());
    }

    fn lower_bounds(&mut self, bounds: &[LowerBound]) {
        let (mut rows, mut objects) = (Vec::new(), Vec::new());
        for &LowerBound { name, kind, key_bits, standing, .. } in bounds {
            let standing = standing_name(standing);
            rows.push(row![name, kind, bits(key_bits), standing]);
            let kind = kind_name(kind);
            objects.push(
                json!({"name": name, "kind": kind, "key_bits": key_bits, "standing": standing}),
            );
        }
        self.appendix =
            format!("\n{}", table(&["Lower bound", "For", ">Key bits", "Standing"], rows));
        self.json.insert("lower_bounds".into(), objects.into());
    }

    pub(super) fn print(self, as_json: bool) -> Outcome {
        match as_json {
            true => print_json(&self.json.into()),
            false => print(table(&[], self.lines) + &self.appendix),
        }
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
