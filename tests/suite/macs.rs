//! Every named MAC against the reference model, on every back end, however the message is cut.

use crate::guarded::{against_each_guard, at_offset};
use crate::{KEY, assert_refused};
use bucket_reference::{macs, stream::test_data};
use bucket_runtime::digest::Mac as _;
use bucket_runtime::*;
use bucket_tests::{BucketMacKernel, CageMacKernel};

/// A keyed MAC: (nonce, message, piece lengths) to its tag. No piece lengths means one shot.
pub(crate) type Tagger = Box<dyn Fn(&[u8], &[u8], &[usize]) -> Vec<u8>>;

pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) key_bytes: usize,
    /// `None` where any length from 1 to 16 will do.
    pub(crate) nonce_bytes: Option<usize>,
    /// Lengths around which the MAC changes what it does.
    boundaries: &'static [usize],
    pub(crate) make: fn(&[u8], Backend) -> Tagger,
}

impl Entry {
    pub(crate) fn nonce(&self, number: usize) -> Vec<u8> {
        test_data(number as u64, self.nonce_bytes.unwrap_or(1 + number % 16))
    }
}

fn pieces<'a>(mut message: &'a [u8], lengths: &'a [usize]) -> impl Iterator<Item = &'a [u8]> {
    lengths.iter().cycle().map_while(move |&length| {
        (!message.is_empty()).then(|| message.split_off(..length.min(message.len())).unwrap())
    })
}

fn tagger<M: Authenticator + 'static>(mac: M, nonce: fn(&[u8]) -> M::Nonce) -> Tagger {
    Box::new(move |bytes, message, lengths| {
        if lengths.is_empty() {
            return mac.tag(&nonce(bytes), message).as_ref().to_vec();
        }
        let mut stream = mac.stream(&nonce(bytes));
        pieces(message, lengths).for_each(|piece| stream.update(piece));
        let tag = stream.finish().as_ref().to_vec();
        let parts: Vec<_> = pieces(message, lengths).collect();
        assert_eq!(mac.tag_parts(&nonce(bytes), &parts).as_ref(), tag, "{lengths:?}");
        tag
    })
}

fn toy_tagger(key: &[u8], backend: Backend) -> Tagger {
    let mac = ToyMac::new_with_backend(key.try_into().unwrap(), backend).unwrap();
    Box::new(move |nonce, message, lengths| {
        let nonce = Nonce::new(nonce).unwrap();
        let mut stream = mac.stream(&nonce);
        pieces(message, lengths).for_each(|piece| stream.update(piece).unwrap());
        if lengths.is_empty() { mac.tag(&nonce, message) } else { stream.finish() }
            .unwrap()
            .as_ref()
            .to_vec()
    })
}

macro_rules! entry {
    ($name:literal, $mac:ident, $nonce_bytes:expr, $boundaries:expr) => {
        entry!($name, $mac, $nonce_bytes, $boundaries, |bytes| bytes.try_into().unwrap())
    };
    ($name:literal, $mac:ident, $nonce_bytes:expr, $boundaries:expr, $nonce:expr) => {
        Entry {
            name: $name,
            key_bytes: $mac::KEY_BYTES,
            nonce_bytes: $nonce_bytes,
            boundaries: $boundaries,
            make: |key, backend| {
                tagger($mac::new_with_backend(key.try_into().unwrap(), backend).unwrap(), $nonce)
            },
        }
    };
}

const UMAC: &[usize] = &[992, 1024, 2048, 3072, 8192, 9216];
const WIDE: &[usize] = &[384, 512, 640, 1024, 7680, 8064, 8192, 8704, 16384, 32768];
const BLOCKS_OF_4096: &[usize] = &[256, 512, 3968, 4096, 8192, 12288];
/// Where the root fills, and where the tree grows to heights 3 and 4.
const TREE: &[usize] = &[256, 264, 528, 21 * 264, 22 * 264, 21 * 22 * 264];

pub(crate) const MACS: &[Entry] = &[
    entry!("umac32", Umac32, None, UMAC),
    entry!("umac64", Umac64, None, UMAC),
    entry!("umac96", Umac96, None, UMAC),
    entry!("umac128", Umac128, None, UMAC),
    entry!("clnh128", Clnh128, None, &[64, 128, 1024, 8192, 9216, 16384]),
    entry!("wide60", Wide60, None, WIDE),
    entry!("wide120", Wide120, None, WIDE),
    entry!("bucket-mac", BucketMac, None, &[4472, 65536, 3 * 65536]),
    entry!("cage-mac", CageMac, None, &[5816, 58176, 3 * 58176]),
    Entry {
        name: "toy-mac",
        key_bytes: 32,
        nonce_bytes: None,
        boundaries: &[4095],
        make: toy_tagger,
    },
    entry!("figure1", Figure1, None, BLOCKS_OF_4096),
    entry!("std30", Std30, None, BLOCKS_OF_4096),
    entry!("std60", Std60, None, BLOCKS_OF_4096),
    entry!("mmx15", Mmx15, None, BLOCKS_OF_4096),
    entry!("mmx30", Mmx30, None, BLOCKS_OF_4096),
    entry!("mmx60", Mmx60, None, BLOCKS_OF_4096),
    entry!("mmh96", Mmh96, None, TREE),
    entry!("square96", Square96, None, TREE),
    entry!("encrypted-clnh", EncryptedClnh, Some(0), &[64, 128, 1024, 8192, 9216, 16384], |_| ()),
    entry!("encrypted-poly", EncryptedPoly, Some(0), &[1024], |_| ()),
    entry!("salted-poly", SaltedPoly, Some(16), &[1024]),
    entry!("indexed-poly", IndexedPoly, Some(4), &[1024]),
    entry!("mdr", Mdr, Some(8), &[1024, 2048]),
];

fn assert_matches_model(
    entry: &Entry,
    key: &[u8],
    taggers: &[Tagger],
    lengths: impl Iterator<Item = usize>,
) {
    for length in lengths {
        let (message, nonce) = (test_data(length as u64, length), entry.nonce(length));
        let expected = macs::tag(entry.name, key, &nonce, &message);
        for (index, tagger) in taggers.iter().enumerate() {
            let check = |message: &[u8], lengths: &[usize]| {
                assert_eq!(
                    tagger(&nonce, message, lengths),
                    expected,
                    "{} #{index}, {length} bytes in {lengths:?}",
                    entry.name
                );
            };
            against_each_guard(&message, |message| check(message, &[]));
            at_offset(&message, length % 64, |message| check(message, &[]));
            for lengths in
                [&[usize::MAX][..], &[1, 0, 15, 17], &[1023, 4097], &[264], &[1024], &[60_000]]
            {
                check(&message, lengths);
            }
        }
    }
}

fn around(boundaries: &[usize]) -> impl Iterator<Item = usize> {
    boundaries.iter().flat_map(|&boundary| boundary - 1..=boundary + 1)
}

#[test]
fn every_mac_matches_the_model() {
    for entry in MACS {
        let key = test_data(1, entry.key_bytes);
        let taggers: Vec<_> =
            Backend::available().map(|backend| (entry.make)(&key, backend)).collect();
        let is_tuned = entry.name.starts_with("umac") || entry.name.starts_with("wide");
        let short = if is_tuned { 0..260 } else { 0..34 };
        assert_matches_model(entry, &key, &taggers, short.chain(around(entry.boundaries)));
    }
}

#[test]
fn generated_kernels_give_the_same_tags() {
    macro_rules! check {
        ($name:literal, $mac:ident, $kernel:ident) => {
            let make = |backend| {
                let mac = $mac::with_kernel(&KEY, $kernel::new().with_backend(backend).unwrap());
                tagger(mac.unwrap(), |bytes| Nonce::new(bytes).unwrap())
            };
            let entry = MACS.iter().find(|entry| entry.name == $name).unwrap();
            let taggers: Vec<_> = Backend::available().map(make).collect();
            assert_matches_model(entry, &KEY, &taggers, around(entry.boundaries));
        };
    }
    check!("bucket-mac", BucketMac, BucketMacKernel);
    check!("cage-mac", CageMac, CageMacKernel);
}

#[test]
fn a_kernel_from_another_key_or_mac_is_refused() {
    let error = BucketMac::with_kernel(&[1; 32], BucketMacKernel::new()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the kernel does not match; generate it as `bucket_mac` from this key"
    );
    assert!(BucketMac::with_kernel(&KEY, CageMacKernel::new()).is_err());
    assert!(
        CageMac::with_kernel(&KEY, TableHash::new(CageMacKernel::new().family(), &KEY)).is_err()
    );
}

#[test]
fn several_threads_give_the_same_tag() {
    // Past UMAC's second polynomial stage and one wave of tasks, and not whole blocks.
    let message = test_data(5, (35 << 20) + 12_345);
    fn check<M: Authenticator>(mac: M, nonce: M::Nonce, message: &[u8]) {
        for message in [&message[..100], message] {
            let expected = mac.tag(&nonce, message);
            assert_eq!(mac.par_tag(&nonce, message).as_ref(), expected.as_ref());
            let mut stream = mac.stream(&nonce);
            stream.update(&message[..7]);
            stream.par_update(&message[7..]);
            stream.check(expected.as_ref()).unwrap();
        }
    }
    check(Umac64::new(&[1; 16]), Nonce::from(1), &message);
    check(EncryptedClnh::new(&KEY), (), &message);
    check(Wide60::new(&KEY), Nonce::from(1), &message);
    check(CageMac::new(&KEY), Nonce::from(1), &message);
    check(Mmh96::new(&KEY), Nonce::from(1), &message);
    check(EncryptedPoly::new(&KEY), (), &message[..1 << 20]);
}

#[test]
fn verification_rejects_every_changed_bit_and_length() {
    let (mac, nonce) = (Wide120::new(&KEY), Nonce::from(9));
    let tag: [u8; 16] = mac.tag(&nonce, b"message").into();
    mac.verify(&nonce, b"message", tag).unwrap();
    for bit in 0..128 {
        let wrong = (u128::from_le_bytes(tag) ^ 1 << bit).to_le_bytes();
        assert_eq!(mac.verify(&nonce, b"message", wrong), Err(Error::TagMismatch));
    }
    for wrong in [&[][..], &tag[..15], &[&tag[..], &[0]].concat()] {
        assert_eq!(mac.verify(&nonce, b"message", wrong), Err(Error::TagMismatch));
    }
    assert!(
        mac.verify(&Nonce::from(10), b"message", tag).is_err()
            && mac.verify(&nonce, b"massage", tag).is_err()
    );
}

#[test]
fn streams_fit_rustcrypto_and_io() {
    fn through_mac(mac: impl digest::Mac, message: &[u8]) -> Vec<u8> {
        mac.chain_update(message).finalize().into_bytes().to_vec()
    }
    let (mac, nonce, message) = (Umac96::new(&[3; 16]), Nonce::from(4), test_data(2, 20_000));
    let expected = mac.tag(&nonce, &message);
    assert_eq!(through_mac(mac.stream(&nonce), &message), expected.as_ref());
    mac.stream(&nonce).chain_update(&message).verify_slice(expected.as_ref()).unwrap();
    let mut stream = mac.stream(&nonce);
    std::io::copy(&mut &message[..], &mut stream).unwrap();
    assert_eq!(stream.finish(), expected);
}

#[test]
fn parts_are_concatenated_and_verified() {
    let (mac, nonce, message) = (Clnh128::new(&KEY), Nonce::from(4), test_data(2, 9000));
    assert_eq!(mac.tag_parts(&nonce, &[]), mac.tag(&nonce, &[]));
    // Both sides of the length from which the parts are streamed.
    for length in [12, 76, 2047, 2048, 2049, 4095, 4096, 4097, 9000] {
        let (header, payload) = message[..length].split_at(12);
        let tag = mac.tag(&nonce, &message[..length]);
        for parts in [&[header, payload][..], &[&[], header, &[], payload, &[]]] {
            assert_eq!(mac.verify_parts(&nonce, parts, tag), Ok(()));
            assert_eq!(
                mac.verify_parts(&nonce, parts, &tag.as_ref()[..15]),
                Err(Error::TagMismatch)
            );
        }
        assert_eq!(mac.verify_parts(&nonce, &[payload], tag), Err(Error::TagMismatch));
    }
}

#[test]
fn owning_streams_outlive_the_callers_mac() {
    let (nonce, message) = (Nonce::from(4), test_data(2, 20_000));
    let expected = macs::tag("wide60", &KEY, nonce.as_ref(), &message);
    let mut owned = Wide60::new(&KEY).into_stream(&nonce);
    let mut shared = std::sync::Arc::new(Wide60::new(&KEY)).shared_stream(&nonce);
    let on_another_thread = std::thread::spawn(move || {
        message.chunks(999).for_each(|piece| owned.update(piece));
        std::io::copy(&mut &message[..], &mut shared).unwrap();
        [owned.finish(), shared.finish()].map(|tag| tag.as_ref().to_vec())
    });
    assert_eq!(on_another_thread.join().unwrap(), [&expected[..]; 2]);
}

#[test]
fn the_rustcrypto_forms_replace_hmac() {
    fn check<M: digest::KeyInit + digest::Mac + digest::FixedOutputReset + Clone>(name: &str) {
        let message = test_data(2, 20_000);
        let expected = |length| macs::tag(name, &KEY, &[], &message[..length]);
        let mut mac = M::new_from_slice(&KEY).unwrap().chain_update(&message[..9999]);
        let fork = mac.clone().chain_update(&message[9999..]);
        assert!(fork.clone().verify_slice(&expected(9999)).is_err());
        fork.verify_slice(&expected(20_000)).unwrap();
        assert_eq!(mac.finalize_reset().into_bytes()[..], expected(9999));
        assert_eq!(mac.chain_update(&message[..5]).finalize().into_bytes()[..], expected(5));
        assert!(
            [0, 16, 31, 33].iter().all(|&length| M::new_from_slice(&message[..length]).is_err())
        );
    }
    check::<rustcrypto::EncryptedClnhMac>("encrypted-clnh");
    check::<rustcrypto::EncryptedPolyMac>("encrypted-poly");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_guide_gives_each_macs_size() {
    let mut table = String::new();
    macro_rules! rows {
        ($($mac:ident $stream:ty),*) => {$(
            let [mac, stream] = [size_of::<$mac>(), size_of::<$stream>()].map(|size| size.div_ceil(1024));
            table += &format!("| `{}` | {mac} | {stream} |\n", stringify!($mac));
        )*};
        ($($mac:ident),*) => { rows!($($mac Stream<$mac>),*); };
    }
    rows!(Clnh128, EncryptedClnh, Wide60, Wide120, Umac32, Umac64, Umac96, Umac128);
    rows!(EncryptedPoly, SaltedPoly, IndexedPoly, Mdr, BucketMac, CageMac, Mmh96, Square96);
    rows!(Figure1, Std30, Std60, Mmx15, Mmx30, Mmx60);
    rows!(ToyMac ToyStream);
    let guide = include_str!("../../docs/choosing-a-mac.md");
    assert!(table.lines().all(|row| guide.contains(row)), "the sizes are:\n{table}");
}

#[test]
fn wide_streams_resume_anywhere_in_a_block() {
    let (message, nonce) = (test_data(6, 17_000), Nonce::from(2));
    for entry in MACS.iter().filter(|entry| entry.name.starts_with("wide")) {
        let taggers: Vec<_> =
            Backend::available().map(|backend| (entry.make)(&KEY, backend)).collect();
        for length in [0, 76, 511, 512, 513, 8191, 8192, 8704, 17_000] {
            let expected = macs::tag(entry.name, &KEY, nonce.as_ref(), &message[..length]);
            for tagger in &taggers {
                for pieces in [&[512][..], &[4096], &[12, 9000], &[7680, 1], &[600, 16_000]] {
                    let tag = tagger(nonce.as_ref(), &message[..length], pieces);
                    assert_eq!(tag, expected, "{}, {length} bytes in {pieces:?}", entry.name);
                }
            }
        }
    }
}

#[test]
fn one_keyed_value_serves_many_threads() {
    let mac = Umac64::new(&[3; 16]);
    std::thread::scope(|scope| {
        for counter in 0..4 {
            let (mac, message) = (&mac, test_data(counter, 3000));
            let expected = macs::tag("umac64", &[3; 16], &counter.to_be_bytes(), &message);
            scope.spawn(move || {
                assert_eq!(mac.tag(&Nonce::from(counter), &message).as_ref(), expected)
            });
        }
    });
}

#[test]
fn the_signer_counts_and_refuses_to_wrap() {
    let mut signer = Signer::starting_at(Umac32::new(&[3; 16]), u64::MAX - 1);
    let (nonce, tag) = signer.sign(b"a").unwrap();
    assert_eq!((nonce, tag), (Nonce::from(u64::MAX - 1), signer.mac().tag(&nonce, b"a")));
    assert_eq!(signer.stream().unwrap().0, Nonce::from(u64::MAX));
    assert_eq!(signer.next_counter(), None);
    assert_eq!(signer.sign(b"a").unwrap_err(), Error::NoncesExhausted);
    assert!(signer.stream().is_err());
}

#[test]
fn nonces_and_salts_check_their_length() {
    assert_eq!(Nonce::new(&[]).unwrap_err().to_string(), "the nonce is 0 bytes; give 1 to 16");
    assert!(Nonce::new(&[0; 17]).is_err());
    assert_eq!(
        Salt::<4>::try_from(&[0; 5][..]).unwrap_err().to_string(),
        "the salt is 5 bytes; give 4"
    );
    assert_ne!(Nonce::random().unwrap(), Nonce::random().unwrap());
}

#[test]
fn the_toy_mac_refuses_long_messages() {
    let (mac, nonce) = (ToyMac::new(&KEY), Nonce::from(0));
    assert_refused(mac.tag(&nonce, &[0; 4097]), "limit of 4096 bytes");
    let mut stream = mac.stream(&nonce);
    stream.update(&[0; 4096]).unwrap();
    assert!(
        stream.update(&[0]).is_err() && stream.update(&[]).is_err() && stream.finish().is_err()
    );
}
