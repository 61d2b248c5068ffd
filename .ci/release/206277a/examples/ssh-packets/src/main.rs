//! SSH-style packets: `cargo run -p example-ssh-packets`.
//!
//! As with `umac-64@openssh.com`, the nonce is the packet's sequence number, which is never sent.
//! A packet that is replayed, dropped or reordered thus meets the wrong nonce. Each direction of
//! a connection needs its own key. This authenticates; it does not encrypt.

use bucket_runtime::{Error, Nonce, Signer, Umac64};

struct Sender(Signer<Umac64>);

impl Sender {
    /// The length, the payload, and the tag of both.
    fn seal(&mut self, payload: &[u8]) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let mut packet = [&u32::try_from(payload.len())?.to_be_bytes(), payload].concat();
        let (_, tag) = self.0.sign(&packet)?;
        packet.extend_from_slice(tag.as_ref());
        Ok(packet)
    }
}

struct Receiver {
    mac: Umac64,
    sequence: u64,
}

impl Receiver {
    /// A real connection ends at its first error, which leaves a forger one attempt.
    fn open<'a>(&mut self, packet: &'a [u8]) -> Result<&'a [u8], Error> {
        let (body, tag) =
            packet.split_last_chunk::<{ Umac64::TAG_BYTES }>().ok_or(Error::TagMismatch)?;
        self.mac.verify(&Nonce::from(self.sequence), body, tag)?;
        self.sequence = self.sequence.checked_add(1).ok_or(Error::NoncesExhausted)?;
        body.get(4..).ok_or(Error::TagMismatch)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // SSH derives this from its key exchange.
    let key = b"public, not safe";
    let mut sender = Sender(Signer::new(Umac64::new(key)));
    let mut receiver = Receiver { mac: Umac64::new(key), sequence: 0 };

    let [first, second, third] =
        [sender.seal(b"cd /srv")?, sender.seal(b"ls")?, sender.seal(b"exit")?];
    let mut altered = second.clone();
    altered[4] ^= 1;
    for (what, packet, is_genuine) in [
        ("the first", &first, true),
        ("the first again", &first, false),
        ("the third, too early", &third, false),
        ("the second, altered", &altered, false),
        ("the second", &second, true),
        ("the third", &third, true),
    ] {
        let outcome = receiver.open(packet).map(String::from_utf8_lossy);
        println!("{what}: {outcome:?}");
        assert_eq!(outcome.is_ok(), is_genuine);
    }
    Ok(())
}

#[test]
fn the_example_succeeds() {
    assert!(main().is_ok());
}
