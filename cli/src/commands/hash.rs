//! `bucket hash`.

use super::{HashKey, SEED_BYTES};
use crate::failure::{Failure, Outcome};
use crate::identity::Streams;
use crate::{input, output, quantities};
use bucket_codegen::{parse_family, read_key_file};
use bucket_runtime::{Backend, BlockHash, TableHash};
use std::io::Read;
use std::path::PathBuf;

/// Print the table-driven hash of one block; the result reveals much of the key
#[derive(clap::Args)]
pub(crate) struct Hash {
    /// The family, such as 'nh(words = 256, passes = 2)'
    #[arg(requires = "HashKey")]
    family: String,
    #[command(flatten)]
    key: HashKey,
    /// One block; NH also takes any shorter multiple of twice its stride
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Force a back end; the result is the same
    #[arg(long, value_parser = quantities::backend(), ignore_case = true)]
    backend: Option<Backend>,
}

impl Hash {
    pub(crate) fn run(&self) -> Outcome {
        let family = parse_family(&self.family)?;
        let key_file = self.key.key_file.as_ref().or(self.key.expanded_key_file.as_ref());
        let key_file = key_file.expect("clap requires one");
        Streams::with_key(key_file).claim(&self.file, "the block")?;
        let hash = if self.key.key_file.is_some() {
            let seed = read_key_file(key_file, SEED_BYTES)?;
            TableHash::new(&family, (*seed).try_into().expect("it was read at this length"))
        } else {
            TableHash::from_key_material(&family, &read_key_file(key_file, family.key_bytes())?)?
        };
        let hash = hash.with_backend(self.backend.unwrap_or_else(Backend::detect))?;

        let (mut block, most) = (Vec::new(), family.input_bytes());
        let mut file = input::open(&self.file)?.take(most as u64 + 1);
        file.read_to_end(&mut block).map_err(|error| input::unreadable(&self.file, &error))?;
        if block.len() > most {
            return Err(Failure::input(format!(
                "the input is longer than one block of {most} bytes; for whole files, use `bucket mac`"
            )));
        }
        let mut result = vec![0; family.output_bytes()];
        hash.hash(&block, &mut result)?;
        output::print(hex::encode(result) + "\n")
    }
}
