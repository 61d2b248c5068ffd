//! Every hash and MAC that docs/security.md calls constant-time, with its key marked as secret.
#![no_std]
#![no_main]

mod request;

use bucket_macros::family;
use bucket_runtime::parts::{Crc64, MessageHash};
use bucket_runtime::*;
use core::hint::black_box;
use request::{MESSAGE, PORT, Request};

fn ask(request: Request, bytes: &[u8]) {
    let words = [bytes.as_ptr().expose_provenance(), bytes.len(), request as usize];
    black_box(bytes);
    for (index, word) in words.into_iter().enumerate() {
        // SAFETY: the machine has these three registers.
        unsafe { (PORT as *mut usize).add(index).write_volatile(word) };
    }
    black_box(bytes);
}

fn report(request: Request, arguments: &[&[u8]]) {
    arguments.iter().for_each(|argument| ask(Request::Argument, argument));
    ask(request, &[]);
}

fn message(length: usize) -> &'static [u8] {
    // SAFETY: the machine fills this memory before we start, and nothing writes to it.
    black_box(unsafe { core::slice::from_raw_parts(MESSAGE as *const u8, length) })
}

fn secret<const N: usize>() -> [u8; N] {
    let mut key = [0; N];
    key.copy_from_slice(&message(2 * N)[N..]);
    ask(Request::Secret, black_box(&mut key));
    key
}

/// Keying by rejection branches, but shows only the rejected draws.
fn by_rejection<T>(keying: impl FnOnce() -> T) -> T {
    report(Request::Clean, &[b"before keying"]);
    let keyed = black_box(keying());
    report(Request::Excused, &[]);
    keyed
}

#[inline(never)]
fn check_mac<M: Authenticator>(name: &str, mac: &M, key: &[u8], nonce: &M::Nonce, bytes: &[u8]) {
    // Only UMAC changes its ways on a longer message, at 16 MiB.
    let longest = if name == "umac32" { (16 << 20) + 3000 } else { 20_000 };
    for message in [0, 44, 1500, longest].map(message) {
        let tag = mac.tag(nonce, message);
        report(Request::Tag, &[name.as_bytes(), key, bytes, message, tag.as_ref()]);
    }
    let (mut stream, message) = (mac.stream(nonce), message(9000));
    message.chunks(700).for_each(|piece| stream.update(piece));
    let tag = stream.finish();
    report(Request::Tag, &[name.as_bytes(), key, bytes, message, tag.as_ref()]);
    let _ = black_box(mac.verify(nonce, message, tag.as_ref()));
    report(Request::Verdict, &[name.as_bytes()]);
}

fn check_macs() {
    macro_rules! check {
        ($nonce:expr, $bytes:expr => $($name:literal: $mac:ident),*) => {$({
            let key = secret();
            let mac = if $name == "square96" { by_rejection(|| $mac::new(&key)) } else { $mac::new(&key) };
            check_mac($name, &mac, &key, &$nonce, $bytes);
        })*};
    }
    let nonce = Nonce::from(5);
    check!(nonce, nonce.as_ref() =>
        "umac32": Umac32, "umac64": Umac64, "umac96": Umac96, "umac128": Umac128,
        "clnh128": Clnh128, "wide60": Wide60, "wide120": Wide120, "mmh96": Mmh96, "square96": Square96,
        "figure1": Figure1, "mmx15": Mmx15, "mmx30": Mmx30, "mmx60": Mmx60, "std30": Std30, "std60": Std60);
    check!((), &[] => "encrypted-clnh": EncryptedClnh, "encrypted-poly": EncryptedPoly);
    check!([7; 16].into(), &[7; 16] => "salted-poly": SaltedPoly);
    check!([7; 4].into(), &[7; 4] => "indexed-poly": IndexedPoly);
    check!([7; 8].into(), &[7; 8] => "mdr": Mdr);
}

fn table(family: &Family, seed: &[u8; 32]) -> TableHash<Universal, Inline<8192>> {
    by_rejection(|| TableHash::new_in(family, seed).unwrap())
}

#[inline(never)]
fn check_hash(hash: &impl BlockHash, kind: &str, seed: &[u8; 32]) {
    struct Notation([u8; 200], usize);
    impl core::fmt::Write for Notation {
        fn write_str(&mut self, text: &str) -> core::fmt::Result {
            self.0[self.1..][..text.len()].copy_from_slice(text.as_bytes());
            self.1 += text.len();
            Ok(())
        }
    }
    let mut notation = Notation([0; 200], 0);
    core::fmt::write(&mut notation, format_args!("{}", hash.family())).unwrap();
    let result = &mut [0; 64][..hash.output_bytes()];
    for input in [hash.input_bytes(), hash.input_bytes() - 3].map(message) {
        hash.hash_padded(input, result).unwrap();
        report(Request::Hash, &[kind.as_bytes(), &notation.0[..notation.1], seed, input, result]);
    }
}

fn check_hashes() {
    let seed = secret();
    macro_rules! check {
        ($($family:ident($($parameters:tt)*)),* $(,)?) => {$({
            family! { struct Generated = $family($($parameters)*) }
            let generated = by_rejection(|| Generated::new(&seed));
            check_hash(&generated, "generated", &seed);
            check_hash(&table(generated.family(), &seed), "table-driven", &seed);
        })*};
    }
    check!(
        nh(word_bits = 16, words = 32, passes = 2),
        nh(word_bits = 16, words = 32, signed = true),
        nh(words = 16, stride = 4, endian = big),
        nh(words = 16, signed = true),
        nh(word_bits = 64, words = 8),
        nh(word_bits = 64, words = 8, signed = true),
        clnh(words = 32, distance = 1),
        clnh(words = 32),
        mmh(words = 8, passes = 2),
        mmh(words = 8, variant = star),
        square(elements = 3),
        square(elements = 3, variant = star, strong = true),
        square(elements = 3, variant = c2, element_bits = 32),
        square(elements = 3, variant = e, element_bits = 160, strong = true),
        square(elements = 3, variant = c, word_bits = 64),
        square(elements = 3, variant = e, word_bits = 64, element_bits = 64),
        square(elements = 3, variant = asm, word_bits = 64),
    );
    by_rejection(|| Crc64::new(&seed)).hash(message(100), |result| _ = black_box(result));
    report(Request::Clean, &[b"crc64"]);
}

/// The machine must notice each of these.
fn check_controls() {
    let seed = secret::<32>();
    // So rare that no comparison of runs would show it, like UMAC's marker.
    if u64::from_le_bytes(*seed.first_chunk().unwrap()) >= 0xffff_ffff_0000_0000 {
        black_box(());
    }
    report(Request::Leaky, &[b"a branch that is never taken"]);
    let bucket = table(&"bucket(words = 8)".parse().unwrap(), &seed);
    bucket.hash(message(32), black_box(&mut [0; 560])).unwrap();
    report(Request::Leaky, &[b"bucket hashing"]);
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    check_controls();
    check_hashes();
    check_macs();
    loop {
        report(Request::Exit, &[]);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    loop {
        report(Request::Panic, &[info.location().map_or("", |at| at.file()).as_bytes()]);
    }
}
