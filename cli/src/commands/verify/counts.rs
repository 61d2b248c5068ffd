//! What `verify` has found, and the exit status that follows from it.

use crate::failure::{Failure, Outcome};
use crate::output::counted;

#[derive(Default)]
pub(super) struct Counts {
    /// The valid entries, and those of them whose file was checked.
    pub(super) listed: u64,
    pub(super) checked: u64,
    pub(super) mismatched: u64,
    pub(super) unread: u64,
    pub(super) malformed: u64,
    /// The lists whose seal is wrong, or missing although it is required.
    pub(super) bad_seals: u64,
    /// The files that `--complete` found in no list, and the paths that it could not examine.
    pub(super) unlisted: u64,
    pub(super) unexamined: u64,
    /// The lists and streams that could not be read.
    pub(super) unusable: u64,
}

impl Counts {
    pub(super) fn verdict(&self) -> Outcome {
        let failures = [
            (self.bad_seals, "list", "FAILED the seal check"),
            (self.mismatched, "tag", "did NOT match"),
            (self.unread, "listed file", "could not be read"),
            (self.unlisted, "file", "NOT listed"),
            (self.unexamined, "path", "could not be examined"),
        ];
        let bad_inputs = [
            (self.malformed, "malformed line", "went unchecked"),
            (self.unusable, "input", "could not be used"),
        ];
        let mut summary: Vec<String> = (failures.iter().chain(&bad_inputs))
            .filter(|(count, ..)| *count > 0)
            .map(|&(count, noun, what)| format!("{} {what}", counted(count, noun)))
            .collect();
        // A sealed list of an empty folder has nothing to verify, and passes.
        let none_verified = self.checked == 0 && self.listed + self.bad_seals + self.unusable > 0;
        summary.extend(none_verified.then(|| "no file was verified".into()));
        let failed = none_verified || failures.iter().any(|(count, ..)| *count > 0);
        match (self.unusable, failed, self.malformed) {
            (0, false, 0) => Ok(()),
            (0, true, _) => Err(Failure::Check(summary.join("; "))),
            _ => Err(Failure::Input(summary.join("; "))),
        }
    }
}
