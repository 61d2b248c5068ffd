//! `bucket bound`.

mod report;

pub(super) use report::evidence_name;

use crate::failure::{Failure, Outcome};
use crate::macs::{self, plain_name};
use crate::output::{counted, json_number};
use crate::quantities;
use bucket_codegen::analysis::{
    CageCertificate, GridCertificate, KeyLength, ShortSalt, four_word_collision, machine_checked,
};
use bucket_codegen::parse_family;
use bucket_runtime::parts::{Crc64, MessageHash, Poly128};
use bucket_runtime::{Family, ForgeryBound, MacInfo, Probability, Usage};
use report::{Report, mac_theorem};
use serde_json::{Value, json};

const USUAL_MESSAGE_BYTES: u64 = 1 << 20;
/// The options that ask about key lengths alone.
const BARE_QUESTION: &str = "Key-length bounds, without a subject";

/// Print what a family or a MAC guarantees, or how long any key must be
#[derive(clap::Args)]
pub(crate) struct Bound {
    /// A family, a MAC, or one of poly-au, poly-axu, poly-asu, crc64 and short-salt-poly
    #[arg(required_unless_present = "epsilon", conflicts_with_all = ["epsilon", "message_bits", "hash_bits"])]
    subject: Option<String>,
    /// The longest message, genuine or forged [default: 1MiB]
    #[arg(long, value_name = "LENGTH", value_parser = quantities::bytes, conflicts_with = "epsilon")]
    message_bytes: Option<u64>,
    /// The tags that an attacker sees under one key, such as 2^40 [default: 1]
    #[arg(long, value_name = "COUNT", value_parser = quantities::count, conflicts_with = "epsilon")]
    tags: Option<u64>,
    /// The forgeries that an attacker may try [default: 1]
    #[arg(long, value_name = "COUNT", value_parser = quantities::count, conflicts_with = "epsilon")]
    attempts: Option<u64>,
    /// For a cage or a grid: check the proof of its bound, in exact arithmetic
    #[arg(long, conflicts_with = "epsilon")]
    certify: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,

    /// The bound ε, such as 2^-32
    #[arg(long, value_parser = quantities::probability, requires_all = ["message_bits", "hash_bits"], help_heading = BARE_QUESTION)]
    epsilon: Option<Probability>,
    /// The bits of a message
    #[arg(long, value_name = "M", value_parser = quantities::count, help_heading = BARE_QUESTION)]
    message_bits: Option<u64>,
    /// The bits of a hash
    #[arg(long, value_name = "B", value_parser = quantities::count, help_heading = BARE_QUESTION)]
    hash_bits: Option<u64>,
    /// Also bound hashes where ε limits a collision of this many messages at once
    #[arg(long, value_name = "L", value_parser = quantities::count, conflicts_with = "subject", help_heading = BARE_QUESTION)]
    l_wise: Option<u64>,
}

impl Bound {
    pub(crate) fn run(&self) -> Outcome {
        let mut report = Report::default();
        match (&self.subject, self.epsilon, self.message_bits, self.hash_bits) {
            (Some(subject), ..) => self.about(subject, &mut report)?,
            (_, Some(epsilon), Some(message_bits), Some(hash_bits)) => {
                let question = KeyLength::new(epsilon, message_bits.into(), hash_bits)?;
                report.bare_question(
                    epsilon,
                    &question,
                    self.l_wise.map(|l| question.l_wise(l)).transpose()?,
                );
            }
            _ => unreachable!("clap requires a subject or all three numbers"),
        }
        report.print(self.json)
    }

    fn about(&self, subject: &str, report: &mut Report) -> Outcome {
        if let Ok(family) = subject.parse() {
            return self.family(&family, report);
        }
        let message_bytes = self.message_bytes.unwrap_or(USUAL_MESSAGE_BYTES);
        let key = &[0; 16];
        match (plain_name(subject).as_str(), macs::find(subject)) {
            (_, Ok(mac)) => self.mac(mac, report),
            ("polyau", _) => self.message_hash("poly-au", &Poly128::universal(key), 128, report),
            ("polyaxu", _) => {
                self.message_hash("poly-axu", &Poly128::xor_universal(key), 128, report)
            }
            ("polyasu", _) => {
                self.message_hash("poly-asu", &Poly128::strong(key, key), 256, report)
            }
            ("crc64", _) => self.message_hash("crc64", &Crc64::new(&[0; 32]), 64, report),
            ("shortsaltpoly", _) => {
                let about =
                    "short-salt-poly, which has no code: its set of salts is too large to store";
                report.fact("MAC", about, "mac", "short-salt-poly");
                self.forgery(message_bytes, |usage| ShortSalt::new(usage).bound, None, report)?;
                let bits = ShortSalt::new(&Usage::new(message_bytes, 1, 1)).salt_bits;
                report.fact("Salt", format!("{bits} bits"), "salt_bits", bits);
                Ok(())
            }
            (_, Err(misspelt)) if macs::nearest(subject).is_some() => Err(misspelt),
            _ => self.family(&parse_family(subject)?, report),
        }
    }

    fn family(&self, family: &Family, report: &mut Report) -> Outcome {
        if self.message_bytes.or(self.tags).or(self.attempts).is_some() {
            return Err(Failure::input(
                "a family's bound is for two messages of any one length; \
                 leave out --message-bytes, --tags and --attempts, or name a MAC",
            ));
        }
        let (input, output) = (family.input_bytes(), family.output_bytes());
        report.fact("Family", family, "family", family.to_string());
        report.fact("Block", format!("{input} bytes"), "input_bytes", input);
        report.fact("Result", format!("{output} bytes"), "output_bytes", output);
        report.hash_bound(&family.bound(), machine_checked(family));
        if let Some(delta) = four_word_collision(family) {
            let text = format!("{delta}: exactly how often a difference in four words collides");
            report.fact("δ₄", text, "log2_delta4", delta.log2());
        }
        if self.certify {
            let (text, json) = certificate(family)?;
            report.fact("Certificate", text, "certificate", json);
        }
        report.key_length(
            8 * family.key_bytes(),
            KeyLength::for_family(family),
            family.bound().kind,
        );
        Ok(())
    }

    fn message_hash(
        &self,
        name: &str,
        hash: &impl MessageHash,
        key_bits: usize,
        report: &mut Report,
    ) -> Outcome {
        self.refuse_certify()?;
        if self.tags.or(self.attempts).is_some() {
            return Err(Failure::input(
                "a hash has no tags; leave out --tags and --attempts, or name a MAC",
            ));
        }
        let message_bytes = self.message_bytes.unwrap_or(USUAL_MESSAGE_BYTES);
        let (bound, word) = (hash.bound(message_bytes), hash.output_bytes(message_bytes));
        // What is hashed is the padded message, and one more word with its length.
        let message_bits = 8 * u128::from(word) * (u128::from(message_bytes.div_ceil(word)) + 1);
        report.fact("Hash", name, "hash", name);
        report.longest_message("Message", message_bytes);
        report.fact(
            "Hashed",
            format!("{message_bits} bits, with padding and length"),
            "message_bits",
            json_number(message_bits),
        );
        report.hash_bound(&bound, None);
        report.key_length(
            key_bits,
            KeyLength::new(bound.epsilon, message_bits, 8 * word).ok(),
            bound.kind,
        );
        Ok(())
    }

    fn mac(&self, mac: &MacInfo, report: &mut Report) -> Outcome {
        let message_bytes = self.message_bytes.unwrap_or(macs::usual_message_bytes(mac));
        if let Some(most) = mac.max_message_bytes.filter(|&most| message_bytes > most) {
            return Err(Failure::input(format!(
                "{} takes at most {most} bytes; ask about a shorter message",
                mac.name
            )));
        }
        report.fact("MAC", format!("{} ({})", mac.name, mac.about), "mac", mac.name);
        report.fact("Tag", format!("{} bytes", mac.tag_bytes), "tag_bytes", mac.tag_bytes);
        report.fact("Key", format!("{} bits", 8 * mac.key_bytes), "key_bits", 8 * mac.key_bytes);
        self.forgery(message_bytes, |usage| mac.bound(usage), mac_theorem(mac), report)
    }

    fn forgery(
        &self,
        message_bytes: u64,
        bound: impl Fn(&Usage) -> ForgeryBound,
        theorem: Option<&str>,
        report: &mut Report,
    ) -> Outcome {
        self.refuse_certify()?;
        let (tags, attempts) = (self.tags.unwrap_or(1), self.attempts.unwrap_or(1));
        report.longest_message("Messages", message_bytes);
        report.fact("Attacker sees", counted(tags, "tag"), "tags", tags);
        report.fact("Attacker makes", counted(attempts, "attempt"), "attempts", attempts);
        report.forgery_bound(&bound(&Usage::new(message_bytes, tags, attempts)), attempts, theorem);
        Ok(())
    }

    fn refuse_certify(&self) -> Outcome {
        match self.certify {
            true => Err(Failure::input(NO_CERTIFICATE)),
            false => Ok(()),
        }
    }
}

const NO_CERTIFICATE: &str = "only the cage and the grid have a certificate; leave out --certify";

/// Checks the proof of a family's bound, and describes it as text and as JSON.
fn certificate(family: &Family) -> Outcome<(String, Value)> {
    match family.name() {
        "cage" => {
            let certificate = CageCertificate::new(family)?;
            let (hexagons, counted_up_to) = (certificate.hexagons(), certificate.counted_up_to());
            let text = format!(
                "checked: {hexagons} hexagons; cycles counted up to {counted_up_to} edges, MacWilliams' identity beyond"
            );
            Ok((text, json!({"hexagons": hexagons, "counted_up_to": counted_up_to})))
        }
        "grid" => {
            let certificate = GridCertificate::new(family)?;
            let (sets, counted_up_to) =
                (certificate.even_sets_of_six(), certificate.counted_up_to());
            let text = format!(
                "checked: {sets} even sets of six cells; pairings counted up to {counted_up_to} cells, row and column parities beyond"
            );
            Ok((text, json!({"even_sets_of_six": sets, "counted_up_to": counted_up_to})))
        }
        _ => Err(Failure::input(NO_CERTIFICATE)),
    }
}
