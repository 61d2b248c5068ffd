//! `bucket hash`.

use super::HashKey;
use crate::failure::{Failure, Outcome, warn};
use crate::identity::Streams;
use crate::input::{self, Reader};
use crate::output::{counted, print};
use crate::{quantities, wildcards};
use bucket_codegen::{parse_family, read_key_file};
use bucket_runtime::tag_list::LineEnd;
use bucket_runtime::{Backend, BlockHash, Family, MessageHasher, TableHash};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Print the table-driven hash of one block, which reveals much of the key; or, with --whole, the
/// digests of whole files
#[derive(clap::Args)]
pub(crate) struct Hash {
    /// The family, such as 'nh(words = 256, passes = 2)'
    #[arg(requires = "HashKey")]
    family: String,
    #[command(flatten)]
    key: HashKey,
    /// Print `DIGEST  FILE` for files of any size, as MessageHasher computes it; a digest is only as
    /// strong as the family's bound, so show few of them to others
    #[arg(long, conflicts_with = "expanded_key_file")]
    whole: bool,
    /// One block (NH also takes any shorter multiple of twice its stride); with --whole, any files
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// Force a back end; the result is the same
    #[arg(long, value_parser = quantities::backend(), ignore_case = true)]
    backend: Option<Backend>,
}

impl Hash {
    pub(crate) fn run(&self) -> Outcome {
        let family = parse_family(&self.family)?;
        let key_file = self.key.key_file.as_ref().or(self.key.expanded_key_file.as_ref());
        let key_file = key_file.expect("clap requires one");
        let backend = self.backend.unwrap_or_else(Backend::detect);
        match &self.files[..] {
            _ if self.whole => self.hash_files(&family, key_file, backend),
            [file] => self.hash_block(&family, key_file, backend, file),
            _ => Err(Failure::input("a block is one file; add --whole to hash several files")),
        }
    }

    fn hash_block(
        &self,
        family: &Family,
        key_file: &Path,
        backend: Backend,
        file: &Path,
    ) -> Outcome {
        Streams::with_key(key_file).claim(file, "the block")?;
        let hash = match self.key.key_file {
            Some(_) => TableHash::new(family, &*read_seed(key_file)?),
            None => {
                TableHash::from_key_material(family, &read_key_file(key_file, family.key_bytes())?)?
            }
        };
        let (mut block, most) = (Vec::new(), family.input_bytes());
        let read = input::open(file)?.take(most as u64 + 1).read_to_end(&mut block);
        if read.map_err(|error| input::unreadable(file, &error))? > most {
            return Err(Failure::input(format!(
                "the input is longer than one block of {most} bytes; for whole files, add --whole or use `bucket mac`"
            )));
        }
        let mut result = vec![0; family.output_bytes()];
        hash.with_backend(backend)?.hash(&block, &mut result)?;
        print(hex::encode(result) + "\n")
    }

    /// A file that cannot be read is reported, and does not stop the others.
    fn hash_files(&self, family: &Family, key_file: &Path, backend: Backend) -> Outcome {
        let (files, mut streams) = (wildcards::expand(&self.files), Streams::with_key(key_file));
        files.iter().try_for_each(|file| streams.claim(file, "a message"))?;
        let seed = read_seed(key_file)?;
        let kernel = TableHash::new(family, &seed).with_backend(backend)?;
        let hasher = MessageHasher::new_with_backend(kernel, &seed, backend)?;

        let (mut reader, mut unread) = (Reader::new(), 0u64);
        let printed = files.iter().try_for_each(|file| {
            let mut message = hasher.stream();
            let update = |piece: &[u8]| {
                message.update(piece);
                Ok(())
            };
            match reader.read(file, update) {
                Ok(warning) => warning.into_iter().for_each(warn),
                Err(cause) => {
                    warn(cause);
                    unread += 1;
                    return Ok(());
                }
            }
            print(LineEnd::Newline.line_around(&format!("{}  ", message.finish()), file, ""))
        });
        match printed {
            Ok(()) | Err(Failure::ClosedPipe) if unread > 0 => {
                Err(Failure::input(format!("{} got no digest", counted(unread, "file"))))
            }
            printed => printed,
        }
    }
}

fn read_seed(path: &Path) -> Outcome<bucket_runtime::key_file::Key<32>> {
    bucket_runtime::key_file::read(path).map_err(Failure::input)
}
