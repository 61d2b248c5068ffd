//! Looking up and keying the MAC that the command line names.

use crate::failure::{Failure, Outcome};
use bucket_runtime::tag_list::Sealer;
use bucket_runtime::{AnyMac, MacInfo};
use std::path::Path;

/// A name without its letter case and punctuation, so that `UMAC-64` is `umac64`.
pub(crate) fn plain_name(name: &str) -> String {
    name.trim().replace(['-', '_'], "").to_ascii_lowercase()
}

pub(crate) fn find(name: &str) -> Outcome<&'static MacInfo> {
    MacInfo::find(name).ok_or_else(|| {
        let hint = nearest(name).map(|mac| format!("did you mean `{}`? ", mac.name));
        Failure::input(format!(
            "no such MAC `{}`; {}`bucket list` shows them all",
            name.escape_debug(),
            hint.unwrap_or_default()
        ))
    })
}

/// The MAC that a misspelt name probably means.
pub(crate) fn nearest(name: &str) -> Option<&'static MacInfo> {
    let name = plain_name(name);
    let distance = |mac: &&MacInfo| strsim::osa_distance(&plain_name(mac.name), &name);
    MacInfo::ALL.iter().filter(|mac| distance(mac) <= mac.name.len() / 3).min_by_key(distance)
}

/// The MAC and the sealer of its lists. The key file is read once, since it may be a pipe.
pub(crate) fn keyed(mac: &MacInfo, key_file: &Path) -> Outcome<(AnyMac, Sealer)> {
    let key = bucket_codegen::read_key_file(key_file, mac.key_bytes)?;
    Ok((AnyMac::new(mac.name, &key)?, Sealer::new(mac, &key)?))
}

/// The message length that bounds are quoted for, unless the user gives one.
pub(crate) fn usual_message_bytes(mac: &MacInfo) -> u64 {
    mac.max_message_bytes.unwrap_or(1 << 20)
}
