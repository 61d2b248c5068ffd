//! Whole messages through `MessageHasher`, against the bare kernel and `Clnh128`.

use crate::{Contest, input, with_output};
use bucket_runtime::hashes::Backend;
use bucket_runtime::{BlockHash, Clnh128, MessageHasher, Nonce, TableHash};

const KEY: [u8; 32] = [7; 32];

/// A family with a kernel from `build.rs`.
pub struct Subject {
    /// The family, as it is written there.
    pub notation: &'static str,
    enter: fn(&mut Contest, Backend),
}

macro_rules! generated {
    ($name:ident, $notation:literal) => {
        Subject {
            notation: $notation,
            enter: |contest, backend| {
                let kernel = $name::new().with_backend(backend).expect("it is available");
                enter(contest, $notation, kernel, backend);
            },
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/message_kernels.rs"));

/// The families that are benchmarked.
pub fn subjects() -> &'static [Subject] {
    MESSAGES
}

/// Races `Clnh128` and every subject on a message of `bytes`, with all levels on `backend`.
///
/// Each subject enters under its notation, and with `, table-driven` after that. If the message
/// fills a block, its kernel also enters alone, without the tail, with `, bare`.
pub fn contest(bytes: usize, backend: Backend) -> Contest {
    let mut contest = Contest::new(bytes);
    let mac = Clnh128::new_with_backend(&KEY, backend).expect("it is available");
    contest.enter("Clnh128", input(bytes, 0), move |counter, message| {
        mac.tag(&Nonce::from(counter), message)
    });
    subjects().iter().for_each(|subject| (subject.enter)(&mut contest, backend));
    contest
}

fn enter<H: BlockHash + Clone + 'static>(
    contest: &mut Contest,
    notation: &str,
    kernel: H,
    backend: Backend,
) {
    let message = input(contest.bytes, 0);
    let table = TableHash::new(kernel.family(), &SEED).with_backend(backend);
    let table = MessageHasher::new_with_backend(table.expect("it is available"), &KEY, backend);
    let generated = MessageHasher::new_with_backend(kernel.clone(), &KEY, backend);
    let (table, generated) = table.ok().zip(generated.ok()).expect("it is available");
    assert_eq!(generated.hash(message), table.hash(message), "{notation}");
    contest.enter(notation, message, move |_, message| generated.hash(message));
    contest
        .enter(format!("{notation}, table-driven"), message, move |_, message| table.hash(message));

    let blocks = message.len() / kernel.input_bytes();
    if blocks > 0 {
        let whole_blocks = &message[..blocks * kernel.input_bytes()];
        contest.enter(format!("{notation}, bare"), whole_blocks, move |_, input| {
            with_output(blocks * kernel.output_bytes(), 0, |results| {
                kernel.hash_blocks(input, results)
            })
        });
    }
}
