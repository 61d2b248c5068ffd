//! `bucket keygen`.

use super::SEED_BYTES;
use crate::failure::{Failure, Outcome};
use crate::input::{is_stdin, shown};
use crate::macs;
use bucket_codegen::create_key_file;
use std::io;
use std::path::PathBuf;
use zeroize::Zeroizing;

#[cfg_attr(not(windows), doc = "Write a random key as hex, readable only by you")]
#[cfg_attr(windows, doc = "Write a random key as hex; choose a folder that only you can read")]
#[derive(clap::Args)]
pub(crate) struct Keygen {
    /// The new file; an existing one is never overwritten
    file: PathBuf,
    /// Make the key as long as this MAC wants; otherwise it is 32 bytes
    #[arg(long = "for", value_name = "MAC")]
    mac: Option<String>,
}

impl Keygen {
    pub(crate) fn run(&self) -> Outcome {
        let mac = self.mac.as_deref().map(macs::find).transpose()?;
        if is_stdin(&self.file) {
            return Err(Failure::input("a key is never printed; name a new file for it"));
        }
        let mut key = Zeroizing::new(vec![0; mac.map_or(SEED_BYTES, |mac| mac.key_bytes)]);
        getrandom::fill(&mut key).map_err(|_| bucket_runtime::Error::NoRandomness)?;
        let mut text = Zeroizing::new(vec![b'\n'; 2 * key.len() + 1]);
        hex::encode_to_slice(&*key, &mut text[..2 * key.len()]).expect("each byte has two digits");

        let name = shown(&self.file);
        create_key_file(&self.file, &text).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => {
                Failure::input(format!("{name} exists, and is never overwritten; choose another name"))
            }
            kind => Failure::input(format!(
                "cannot write {name}: {kind}; check that its folder exists, is writable and has room"
            )),
        })
    }
}
