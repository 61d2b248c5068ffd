//! Authenticated UDP between two peers on loopback: `cargo run -p bucket-runtime --example udp`.
//!
//! A packet is an 8-byte counter, a 2-byte channel, the payload, and a 16-byte tag. The counter is
//! the nonce, and the tag covers the channel and the payload. Nothing is encrypted.
//!
//! `Peer` is the part to copy. `main` sends a few packets, alters, reorders and replays some, and
//! restarts both peers.

use bucket_runtime::macs::OwnedStream;
use bucket_runtime::packets::{CounterFile, ReplayWindow, SharedSigner};
use bucket_runtime::{Clnh128, Error, Nonce};
use std::net::{Ipv4Addr, UdpSocket};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Each direction has its own key. Real keys are secret and random; `key_file::read` loads one.
const CLIENT_TO_SERVER: [u8; 32] = [1; 32];
const SERVER_TO_CLIENT: [u8; 32] = [2; 32];

const COUNTERS_PER_RANGE: u64 = 1 << 24;

/// One end of the connection.
struct Peer {
    signer: SharedSigner<Clnh128>,
    verifier: Clnh128,
    window: ReplayWindow,
    received: CounterFile,
}

impl Peer {
    /// Creates a peer's two counters. This happens once, when the keys are new.
    fn install(folder: &Path) -> Result<()> {
        CounterFile::create(folder.join("sent"))?;
        CounterFile::create(folder.join("received"))?;
        Ok(())
    }

    /// Continues from the stored counters. This happens at every start.
    fn start(folder: &Path, sending_key: &[u8; 32], receiving_key: &[u8; 32]) -> Result<Self> {
        let mut sent = CounterFile::open(folder.join("sent"))?;
        let received = CounterFile::open(folder.join("received"))?;
        let mac = Clnh128::new(sending_key);
        Ok(Self {
            signer: SharedSigner::new(mac, sent.get(), COUNTERS_PER_RANGE, move |end| {
                sent.set(end)
            })?,
            verifier: Clnh128::new(receiving_key),
            window: ReplayWindow::starting_at(received.get()),
            received,
        })
    }

    /// Builds a packet. Any number of threads may call this at once.
    fn seal(&self, channel: u16, payload: &[u8]) -> Result<Vec<u8>> {
        let channel = channel.to_be_bytes();
        let (nonce, tag) = self.signer.sign_parts(&[&channel, payload])?;
        Ok([nonce.as_ref(), &channel, payload, tag.as_ref()].concat())
    }

    /// Starts a packet whose payload is not complete yet.
    fn start_batch(&self, channel: u16) -> Result<Batch> {
        let nonce = self.signer.next_nonce()?;
        let stream = self.signer.mac().shared_stream(&nonce);
        let mut batch = Batch { packet: nonce.as_ref().to_vec(), stream };
        batch.push(&channel.to_be_bytes());
        Ok(batch)
    }

    /// Returns the channel and the payload of a packet that is genuine and new.
    fn open<'a>(&mut self, packet: &'a [u8]) -> Result<(u16, &'a [u8])> {
        let too_short = "the packet is too short";
        let (counter, rest) = packet.split_first_chunk::<8>().ok_or(too_short)?;
        let (channel, rest) = rest.split_first_chunk().ok_or(too_short)?;
        let (payload, tag) = rest.split_last_chunk::<{ Clnh128::TAG_BYTES }>().ok_or(too_short)?;
        let nonce = Nonce::from(*counter);
        self.window.verify_parts(&self.verifier, &nonce, &[channel, payload], tag)?;
        // Store the counter before anyone acts on the packet, or a crash would allow a replay.
        // A busy receiver verifies many packets, stores once, and then acts on them all.
        self.received.set(self.window.next_counter().ok_or(Error::NoncesExhausted)?)?;
        Ok((u16::from_be_bytes(*channel), payload))
    }
}

/// A packet that is tagged as it grows. Its stream shares the key, so it borrows nothing.
struct Batch {
    packet: Vec<u8>,
    stream: OwnedStream<Clnh128, Arc<Clnh128>>,
}

impl Batch {
    fn push(&mut self, record: &[u8]) {
        self.packet.extend_from_slice(record);
        self.stream.update(record);
    }

    fn seal(mut self) -> Vec<u8> {
        self.packet.extend_from_slice(self.stream.finish().as_ref());
        self.packet
    }
}

/// Two loopback sockets that exchange packets only with each other, and never wait long.
fn connected_sockets() -> Result<[UdpSocket; 2]> {
    let bind = || UdpSocket::bind((Ipv4Addr::LOCALHOST, 0));
    let (first, second) = (bind()?, bind()?);
    for (socket, other) in [(&first, &second), (&second, &first)] {
        socket.connect(other.local_addr()?)?;
        socket.set_read_timeout(Some(Duration::from_secs(10)))?;
    }
    Ok([first, second])
}

/// Receives one packet and prints what the peer made of it. Returns the payload, or the reason
/// why the packet was refused.
fn receive(socket: &UdpSocket, peer: &mut Peer) -> Result<std::result::Result<String, Error>> {
    let mut buffer = [0; 1500];
    let length = socket.recv(&mut buffer)?;
    match peer.open(&buffer[..length]) {
        Ok((channel, payload)) => {
            let text = String::from_utf8_lossy(payload).into_owned();
            println!("  accepted on channel {channel}: {text}");
            Ok(Ok(text))
        }
        Err(error) => {
            println!("  refused: {error}");
            Ok(Err(*error.downcast()?))
        }
    }
}

fn main() -> Result<()> {
    let [client_socket, server_socket] = connected_sockets()?;
    let (client_folder, server_folder) = (tempfile::tempdir()?, tempfile::tempdir()?);
    Peer::install(client_folder.path())?;
    Peer::install(server_folder.path())?;
    let start_client = || Peer::start(client_folder.path(), &CLIENT_TO_SERVER, &SERVER_TO_CLIENT);
    let start_server = || Peer::start(server_folder.path(), &SERVER_TO_CLIENT, &CLIENT_TO_SERVER);
    let (mut client, mut server) = (start_client()?, start_server()?);
    let deliver = |packet: &[u8], server: &mut Peer| {
        client_socket.send(packet)?;
        receive(&server_socket, server)
    };

    println!("Three threads share the client's signer.");
    thread::scope(|scope| {
        let (client, socket) = (&client, &client_socket);
        let send = move |channel| Result::Ok(socket.send(&client.seal(channel, b"hello")?)?);
        let threads = [1, 2, 3].map(|channel| scope.spawn(move || send(channel)));
        threads.into_iter().try_for_each(|thread| thread.join().expect("no panic").map(drop))
    })?;
    for _ in 0..3 {
        assert_eq!(receive(&server_socket, &mut server)?, Ok("hello".into()));
    }

    println!("A packet overtakes a batch that was started before it.");
    let mut batch = client.start_batch(4)?;
    batch.push(b"one, ");
    let urgent = client.seal(1, b"urgent")?;
    assert_eq!(deliver(&urgent, &mut server)?, Ok("urgent".into()));
    batch.push(b"two");
    assert_eq!(deliver(&batch.seal(), &mut server)?, Ok("one, two".into()));

    println!("A packet is replayed.");
    assert_eq!(deliver(&urgent, &mut server)?, Err(Error::Replayed));

    println!("A packet arrives with a much higher counter, and then as it was sent.");
    let genuine = client.seal(1, b"still here")?;
    let mut altered = genuine.clone();
    altered[0] ^= 0x80;
    assert_eq!(deliver(&altered, &mut server)?, Err(Error::TagMismatch));
    assert_eq!(deliver(&genuine, &mut server)?, Ok("still here".into()));

    println!("The client gets its own packet back, and then a real reply.");
    server_socket.send(&genuine)?;
    assert_eq!(receive(&client_socket, &mut client)?, Err(Error::TagMismatch));
    server_socket.send(&server.seal(1, b"thank you")?)?;
    assert_eq!(receive(&client_socket, &mut client)?, Ok("thank you".into()));

    println!("Both peers restart. An old packet is replayed, and a new one is sent.");
    drop((client, server));
    let (client, mut server) = (start_client()?, start_server()?);
    assert_eq!(deliver(&genuine, &mut server)?, Err(Error::CounterTooOld));
    assert_eq!(deliver(&client.seal(1, b"back again")?, &mut server)?, Ok("back again".into()));
    Ok(())
}

#[test]
fn the_example_succeeds() -> Result<()> {
    main()
}
