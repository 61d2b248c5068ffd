//! Keys are wiped on drop, and shown nowhere.
#![allow(unsafe_code)]

use crate::{family, model};
use bucket_reference::{macs::subkeys, stream::test_data, umac};
use bucket_runtime::parts::{CbcMac, Crc64, HmacSha1, Poly128};
use bucket_runtime::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::MaybeUninit;

fn key() -> [u8; 32] {
    test_data(77, 32).try_into().unwrap()
}

/// # Safety
/// `length` bytes from `start` must be allocated.
unsafe fn holds(start: *const u8, length: usize, secret: &[u8]) -> bool {
    // SAFETY: the caller vouches for the range. Volatile reads see padding as it lies in memory.
    let byte = |at: usize| unsafe { start.add(at).read_volatile() };
    (0..(length + 1).saturating_sub(secret.len()))
        .any(|at| secret.iter().zip(at..).all(|(&wanted, at)| byte(at) == wanted))
}

/// Each secret is in `value`, and no longer in its place once it is dropped.
fn assert_wiped<T>(value: T, secrets: impl IntoIterator<Item: AsRef<[u8]>>) {
    let secrets: Vec<_> = secrets.into_iter().collect();
    let mut place = Box::new(MaybeUninit::new(value));
    let start = place.as_mut_ptr();
    // SAFETY: the box owns the bytes throughout, and the value is dropped once.
    unsafe {
        let is_there = |secret| holds(start.cast(), size_of::<T>(), AsRef::as_ref(secret));
        let found = || secrets.iter().map(is_there).collect::<Vec<_>>();
        assert_eq!(found(), vec![true; secrets.len()], "{} before", std::any::type_name::<T>());
        start.drop_in_place();
        assert_eq!(found(), vec![false; secrets.len()], "{} after", std::any::type_name::<T>());
    }
}

#[test]
fn keys_tables_and_aes_schedules_are_wiped() {
    bucket_macros::family! { struct Nh = nh(words = 64, stride = 16) }
    bucket_macros::family! { struct Cage = cage }
    let material = |notation, seed: &[u8]| model(&family(notation)).expand(seed);
    assert_wiped(Nh::new(&key()), material("nh(words = 64, stride = 16)", &key()).chunks(16));
    assert_wiped(Cage::new(&key()), material("cage", &key()).chunks(16).take(100));
    assert_wiped(Crc64::from_polynomial(0b11011).unwrap(), [(0b11011u64 << 30).to_ne_bytes()]);

    // A schedule starts with its key wherever AES runs on the CPU's own instructions.
    let schedules =
        |keys: &'_ [u8]| if cfg!(target_arch = "x86_64") { keys.to_vec() } else { Vec::new() };
    for backend in Backend::available() {
        let mut stream = subkeys("wide60", &key());
        let nh = material(
            "nh(word_bits = 16, words = 4096, passes = 4, stride = 32, signed = true)",
            &stream.bytes(32),
        );
        let secrets = [&nh[..64], &nh[nh.len() - 64..], &schedules(&stream.bytes(48))].concat();
        assert_wiped(Wide60::new_with_backend(&key(), backend).unwrap(), secrets.chunks(16));

        let subkeys = bucket_reference::clnh::Subkeys::new(&key());
        let ciphers = [subkeys.short_nonces, subkeys.long_nonces, subkeys.tags].concat();
        let mut secrets = [schedules(&ciphers), subkeys.block_key[8256..].to_vec()].concat();
        // Each outer key is stored as its two words, apart.
        secrets.extend(subkeys.points.iter().flat_map(|point| point.to_le_bytes()));
        assert_wiped(Clnh128::new_with_backend(&key(), backend).unwrap(), secrets.chunks(8));

        let key = &key()[..16];
        let nh: Vec<u8> = umac::subkeys(key, 1, 16)
            .chunks(4)
            .flat_map(|word| word.iter().rev().copied())
            .collect();
        let point = u64::from_be_bytes(umac::subkeys(key, 2, 8).try_into().unwrap())
            & 0x01ff_ffff_01ff_ffff;
        let mask = u32::from_be_bytes(umac::subkeys(key, 4, 4).try_into().unwrap());
        let secrets = [
            nh,
            point.to_ne_bytes().to_vec(),
            mask.to_ne_bytes().to_vec(),
            schedules(&umac::subkeys(key, 0, 16)),
        ];
        let secrets = secrets.iter().filter(|secret| !secret.is_empty());
        assert_wiped(Umac64::new_with_backend(key.try_into().unwrap(), backend).unwrap(), secrets);
    }
    let point = test_data(1, 16);
    assert_wiped(Poly128::universal(point[..].try_into().unwrap()), [&point]);
}

#[test]
fn nothing_at_all_is_left_of_a_named_mac() {
    macro_rules! check {
        ($($mac:ident),*) => {$(
            let mut place = Box::new(MaybeUninit::new($mac::new(key().first_chunk().unwrap())));
            // SAFETY: the box owns the bytes throughout, and the value is dropped once.
            unsafe {
                place.assume_init_drop();
                assert!(holds(place.as_ptr().cast(), size_of::<$mac>(), &[0; size_of::<$mac>()]), stringify!($mac));
            }
        )*};
    }
    check!(
        Clnh128,
        EncryptedClnh,
        Umac128,
        Wide120,
        BucketMac,
        ToyMac,
        Figure1,
        Std60,
        Mmx60,
        Square96,
        IndexedPoly,
        Mdr
    );
}

#[test]
fn a_stream_wipes_what_it_has_buffered() {
    let (mac, data) = (Wide60::new(&key()), test_data(2, 100));
    let mut stream = mac.stream(&Nonce::from(1));
    stream.update(&data);
    assert_wiped(stream, [data]);

    // It also keeps the last stripe that it has hashed.
    let (mac, data) = (Clnh128::new(&key()), test_data(2, 1100));
    let mut stream = mac.stream(&Nonce::from(1));
    stream.update(&data);
    assert_wiped(stream, [&data[896..1024], &data[1024..]]);
}

/// Counts this thread's allocations, and its freed blocks that still hold a secret.
struct Watcher;

thread_local! {
    static SECRET: Cell<Option<[u8; 16]>> = const { Cell::new(None) };
    /// If set, every freed block that is not all zeros counts as a leak.
    static ZEROS_ONLY: Cell<bool> = const { Cell::new(false) };
    static LEAKS: Cell<usize> = const { Cell::new(0) };
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: both methods pass their arguments on to the system's allocator.
unsafe impl GlobalAlloc for Watcher {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block is allocated until the last line.
        unsafe {
            let is_zero = || (0..layout.size()).all(|at| block.add(at).read_volatile() == 0);
            if SECRET.get().is_some_and(|secret| holds(block, layout.size(), &secret))
                || ZEROS_ONLY.get() && !is_zero()
            {
                LEAKS.set(LEAKS.get() + 1);
            }
            System.dealloc(block, layout);
        }
    }
}

#[global_allocator]
static WATCHER: Watcher = Watcher;

#[test]
fn tables_on_the_heap_are_wiped() {
    for name in Family::names() {
        let hash = TableHash::new(&family(name), &key());
        let unwiped = std::hint::black_box(hash.key_material().to_vec());
        SECRET.set(unwiped.first_chunk().copied());
        drop((hash.clone(), hash));
        assert_eq!(LEAKS.get(), 0, "{name}");
        drop(unwiped);
        assert_eq!((LEAKS.take(), SECRET.take().is_some()), (1, true));
    }
}

#[test]
fn boxed_family_types_are_wiped() {
    macro_rules! check {
        ($($notation:tt)*) => {{
            bucket_macros::family! { struct Keyed = $($notation)* }
            let hash = Keyed::boxed(&key());
            let material = model(hash.family()).expand(&key());
            // SAFETY: the box owns these bytes.
            assert!(unsafe { holds((&raw const *hash).cast(), size_of::<Keyed>(), &material[..16]) });
            SECRET.set(material.first_chunk().copied());
            drop((hash, Keyed::boxed(&key())));
            assert_eq!((SECRET.take().is_some(), LEAKS.take()), (true, 0));
        }};
    }
    check!(cage(degree = 4));
    check!(nh(words = 64, stride = 16));
}

/// How many blocks `work` frees on this thread without zeroing them.
fn unwiped_blocks(work: impl FnOnce()) -> usize {
    // Uninitialised bytes that are copied from the stack into a box must not be zero by luck.
    #[inline(never)]
    fn dirty_the_stack() {
        std::hint::black_box(&mut [0xa5_u8; 256 << 10]);
    }
    dirty_the_stack();
    ZEROS_ONLY.set(true);
    work();
    ZEROS_ONLY.set(false);
    LEAKS.take()
}

#[test]
fn every_box_is_zero_when_it_is_freed() {
    let (key, message) = (key(), test_data(3, 5000));
    assert_eq!(unwiped_blocks(|| drop(std::hint::black_box(Box::new(key)))), 1);
    for info in MacInfo::ALL {
        let nonce = &message[..*info.takes.lengths().end()];
        let unwiped = unwiped_blocks(|| {
            let mac = AnyMac::new(info.name, &key[..info.key_bytes]).unwrap();
            // The last length is too long for `ToyMac`.
            for length in [0, 100, 5000] {
                let mut streams =
                    [mac.stream(nonce), mac.clone().into_stream(nonce)].map(Result::unwrap);
                streams.iter_mut().for_each(|stream| _ = stream.update(&message[..length]));
                let [finished, _abandoned] = streams;
                _ = finished.finish();
            }
        });
        assert_eq!(unwiped, 0, "{}", info.name);
    }
    let cage = family("cage");
    let unwiped = unwiped_blocks(|| {
        let table = TableHash::new(&cage, &key);
        Incremental::new(&table).unwrap().append(&message);
    });
    assert_eq!(unwiped, 0);
}

/// The threads also free queues and handles, so this looks for the first piece's hash.
#[test]
fn threads_wipe_the_hashes_of_their_pieces() {
    let (key, message, nonce) = (key(), test_data(3, 8 << 20), Nonce::from(1));
    let keys = bucket_reference::clnh::Subkeys::new(&key);
    // H of a piece does not have the term length·s yet.
    let [r, _, t] = keys.points;
    let h = bucket_reference::clnh::message_hash(&keys.block_key, [r, 0, t], &message[..128 << 10]);
    let nh = family("nh(word_bits = 16, words = 4096, passes = 4, stride = 32, signed = true)");
    let sums = model(&nh).keyed(&subkeys("wide60", &key).bytes(32))(&message[..8192]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        SECRET.set(h.first_chunk().copied());
        _ = Clnh128::new(&key).par_tag(&nonce, &message);
        SECRET.set(sums.first_chunk().copied());
        _ = Wide60::new(&key).par_tag(&nonce, &message);
        assert_eq!((SECRET.take().is_some(), LEAKS.take()), (true, 0));
    });
}

#[test]
fn a_message_hasher_leaves_nothing_on_the_heap() {
    let (key, message) = (key(), test_data(3, 5000));
    // The second family's results are too long for the stack.
    for family in ["cage", "bucket(word_bits = 512, words = 8, buckets = 600)"].map(family) {
        let unwiped = unwiped_blocks(|| {
            let hasher = Box::new(MessageHasher::new(TableHash::new(&family, &key), &key));
            let mut stream = hasher.stream();
            message.chunks(700).for_each(|piece| stream.update(piece));
            assert!(stream.finish() == hasher.hash(&message));
        });
        assert_eq!(unwiped, 0, "{family}");
    }
}

#[test]
fn keying_and_tagging_do_not_allocate() {
    let (key, message) = (key(), test_data(3, 100_000));
    let before = ALLOCATIONS.get();
    macro_rules! tag {
        ($($mac:ident),*) => {$(
            let mac = $mac::new(key.first_chunk().unwrap());
            let mut stream = mac.stream(&Nonce::from(1));
            stream.update(&message);
            assert!(stream.finish() == mac.tag(&Nonce::from(1), &message));
            _ = [100, 9000].map(|end| mac.tag_parts(&Nonce::from(1), &[&key, &message[..end]]));
        )*};
    }
    tag!(Clnh128, Umac32, Umac128, Wide60, CageMac, Std60, Square96);
    bucket_macros::family! { struct Cage = cage }
    _ = MessageHasher::new(Cage::new(&key), &key).hash(&message);
    _ = MessageMac::new(Cage::new(&key), &key).tag(&Nonce::from(1), &message);
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn debug_output_does_not_depend_on_the_key() {
    bucket_macros::family! { struct Nh = nh(words = 4) }
    bucket_macros::family! { struct Cage = cage }
    let shown = |key: [u8; 32]| {
        let (short, nonce) = (key.first_chunk::<16>().unwrap(), Nonce::from(1));
        let (umac, toy, table) =
            (Umac64::new(short), ToyMac::new(&key), TableHash::new(&family("cage"), &key));
        let mut incremental = Incremental::new(&table).unwrap();
        incremental.append(b"message");
        let bad_material = [&table.key_material()[..1816], &[0xff; 2]].concat();
        let parts = (
            Poly128::universal(short),
            Crc64::new(&key),
            HmacSha1::new(&[key[0]; 64]),
            CbcMac::new(&[*short, [1; 16], [2; 16]]),
        );
        let macs = (
            Clnh128::new(&key),
            Wide60::new(&key),
            BucketMac::new(&key),
            Std30::new(&key),
            Mmh96::new(&key),
            Mdr::new(&key),
            Signer::new(umac.clone()),
        );
        let errors = (
            Cage::from_key_material(&bad_material),
            Nh::from_key_material(&key),
            umac.verify(&nonce, b"", [0; 8]),
        );
        format!(
            "{:?}",
            (
                &table,
                incremental,
                Nh::new(&key),
                Cage::new(&key),
                umac.stream(&nonce),
                toy.stream(&nonce),
                &toy,
                parts,
                macs,
                errors
            )
        )
    };
    assert_eq!(shown(key()), shown([0xa5; 32]));
}
