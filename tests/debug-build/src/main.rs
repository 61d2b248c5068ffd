//! With `stack`, keys each MAC on the stack that its documentation names. Otherwise runs each MAC,
//! and marks the cases for Callgrind to count.

use bucket_runtime::*;
use std::hint::black_box;
use std::thread;

/// Calls `$each!` with each MAC, its name, the KiB that keying may take, and its nonce if any.
macro_rules! for_each_mac {
    ($each:ident) => {
        let nonce = Nonce::from(1);
        $each!(Clnh128 "clnh128" 48 nonce);
        $each!(EncryptedClnh "encrypted-clnh" 48);
        $each!(Umac32 "umac32" 24 nonce);
        $each!(Umac64 "umac64" 24 nonce);
        $each!(Umac96 "umac96" 24 nonce);
        $each!(Umac128 "umac128" 24 nonce);
        $each!(Wide60 "wide60" 48 nonce);
        $each!(Wide120 "wide120" 48 nonce);
        $each!(BucketMac "bucket-mac" 128 nonce);
        $each!(CageMac "cage-mac" 128 nonce);
        $each!(ToyMac "toy-mac" 128 nonce);
        $each!(Mmh96 "mmh96" 128 nonce);
        $each!(Square96 "square96" 128 nonce);
        $each!(Figure1 "figure1" 128 nonce);
        $each!(Mmx15 "mmx15" 128 nonce);
        $each!(Mmx30 "mmx30" 128 nonce);
        $each!(Mmx60 "mmx60" 128 nonce);
        $each!(Std30 "std30" 128 nonce);
        $each!(Std60 "std60" 128 nonce);
        $each!(EncryptedPoly "encrypted-poly" 128);
        $each!(SaltedPoly "salted-poly" 128 Salt::from([1; 16]));
        $each!(IndexedPoly "indexed-poly" 128 Salt::from([1; 4]));
        $each!(Mdr "mdr" 128 Salt::from([1; 8]));
    };
}

/// A stack that is too small ends the process.
fn key_on_small_stacks() {
    let mut stacks: Vec<(usize, &str, fn())> = Vec::new();
    macro_rules! add {
        ($mac:ident $name:literal $kib:literal $($nonce:expr)?) => {
            $(let _ = $nonce;)?
            let key = || drop(black_box(Box::new($mac::new(black_box(&[7; $mac::KEY_BYTES])))));
            stacks.push((if cfg!(debug_assertions) { 2 * $kib } else { $kib }, $name, key));
        };
    }
    for_each_mac!(add);
    for mac in MacInfo::ALL {
        assert!(stacks.iter().any(|&(_, name, _)| name == mac.name), "add {} here", mac.name);
    }
    // The C library may give a thread the larger stack of an earlier one.
    stacks.sort_by_key(|&(kib, ..)| kib);
    for (kib, name, key) in stacks {
        let thread = thread::Builder::new().name(name.into()).stack_size(kib << 10);
        thread.spawn(key).unwrap().join().unwrap();
    }
}

/// Callgrind writes its count each time that this is called.
#[unsafe(no_mangle)]
#[inline(never)]
fn mark() {
    black_box(());
}

fn count(case: &str, work: &dyn Fn()) {
    println!("{case}");
    work();
    mark();
    work();
    work();
    mark();
}

fn run_every_mac() {
    let data: Vec<u8> =
        (0..1u32 << 18).map(|index| (index.wrapping_mul(0x9e37_79b9) >> 24) as u8).collect();
    macro_rules! run {
        ($mac:ident $name:literal $kib:literal $($nonce:expr)?) => {{
            let mac = $mac::new(&[7; $mac::KEY_BYTES]);
            count(concat!($name, ":new"), &|| _ = black_box($mac::new(&[7; $mac::KEY_BYTES])));
            let most = MacInfo::find($name).unwrap().max_message_bytes;
            let longest = &data[..most.map_or(data.len(), |most| most as usize)];
            for message in [&data[..64], &data[..1500], longest] {
                let case = |what| format!("{}:{what}:{}", $name, message.len());
                count(&case("tag"), &|| _ = black_box(mac.tag($(&$nonce,)? message)));
                count(&case("verify"), &|| {
                    _ = black_box(mac.verify($(&$nonce,)? message, &[0; $mac::TAG_BYTES]));
                });
            }
            count(concat!($name, ":stream"), &|| {
                let mut stream = mac.stream($(&$nonce)?);
                longest.chunks(4096).for_each(|piece| _ = stream.update(piece));
                _ = black_box(stream.finish());
            });
        }};
    }
    for_each_mac!(run);
}

fn main() {
    match std::env::args().nth(1).as_deref() {
        Some("stack") => key_on_small_stacks(),
        _ => run_every_mac(),
    }
}
