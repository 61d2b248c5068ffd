//! With the key marked undefined, Valgrind reports each branch and address that depends on it.
//!
//! `.ci/run` runs this under Valgrind in a release build; a debug build's overflow checks branch.
#![cfg(target_arch = "x86_64")]
#![allow(unsafe_code)]

use bucket_consumer::{
    Clnh1, Clnh2, Mmh32, MmhStar, Nh16, Nh32, Nh64, SquareAsm2, SquareC, SquareE, SquareStar,
};
use bucket_reference::stream::test_data;
use renamed::{Backend, BlockHash, Method, Nonce, TableHash};
use std::hint::black_box;

const RUNNING_ON_VALGRIND: usize = 0x1001;
const COUNT_ERRORS: usize = 0x1201;
const MAKE_MEMORY_UNDEFINED: usize = 0x4d43_0001;
const CHECK_MEMORY_IS_DEFINED: usize = 0x4d43_0005;

/// One of Valgrind's client requests, about `bytes`; 0 without Valgrind.
fn request(code: usize, bytes: &[u8]) -> usize {
    let arguments = [code, bytes.as_ptr().expose_provenance(), bytes.len(), 0, 0, 0];
    let mut answer = 0;
    // SAFETY: the rotations add up to two whole turns, so on a real CPU this changes only flags.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") answer, options(nostack),
        );
    }
    answer
}

fn secret<const N: usize>() -> [u8; N] {
    let key: [u8; N] = black_box(test_data(1, N).try_into().unwrap());
    request(MAKE_MEMORY_UNDEFINED, &key);
    key
}

fn reports<T>(work: impl FnOnce() -> T) -> (usize, T) {
    let before = request(COUNT_ERRORS, &[]);
    let outcome = black_box(work());
    (request(COUNT_ERRORS, &[]) - before, outcome)
}

/// `work` makes no report, although the key reaches its result.
fn assert_constant_time<T: AsRef<[u8]>>(what: &str, work: impl FnOnce() -> T) {
    let (count, result) = reports(work);
    assert_eq!(count, 0, "{what}");
    assert_ne!(request(CHECK_MEMORY_IS_DEFINED, result.as_ref()), 0, "{what} lost the key's mark");
}

fn hash_everything(hash: &impl BlockHash) -> Vec<u8> {
    let input = test_data(2, 2 * hash.input_bytes());
    let mut output = vec![0; 3 * hash.output_bytes()];
    let (whole, padded) = output.split_at_mut(2 * hash.output_bytes());
    hash.hash_blocks(&input, whole).unwrap();
    hash.hash_padded(&input[..hash.input_bytes() - 3], padded).unwrap();
    output
}

/// One test, since Valgrind counts the reports of all threads together.
#[test]
#[ignore = "needs Valgrind and a release build"]
fn nothing_depends_on_the_key() {
    assert_ne!(request(RUNNING_ON_VALGRIND, &[]), 0, "run this under Valgrind");
    for backend in Backend::ALL.iter().copied() {
        if !backend.is_available() {
            println!("SKIPPED under Valgrind: {backend}");
            continue;
        }
        check_hashes(backend);
        check_macs(backend);
        // The control: this hash does address memory by key.
        let bucket = TableHash::new(&"bucket(words = 8)".parse().unwrap(), &secret());
        let bucket = bucket.with_method(Method::Method1).unwrap().with_backend(backend).unwrap();
        assert!(reports(|| hash_everything(&bucket)).0 > 0);
        println!("constant time: {backend}");
    }

    let (mac, nonce) = (renamed::Wide120::new(&secret()), Nonce::from(1));
    let (tag, other) = (mac.tag(&nonce, b"a"), mac.tag(&nonce, b"b"));
    assert_constant_time("comparing tags", || {
        [u8::from(tag == other), u8::from(tag == black_box(tag))]
    });
    // Only the verdict may be branched on, however many bytes agree.
    assert!([tag, other].iter().all(|tag| reports(|| mac.verify(&nonce, b"a", tag)).0 <= 1));

    let (mac, message) = (renamed::Umac128::new(&secret()), test_data(4, 3000));
    for tag in [mac.tag(&nonce, &message), mac.tag(&nonce, b"b")] {
        assert!(reports(|| mac.verify_prefix::<4>(&nonce, &message, tag)).0 <= 1);
        assert!(reports(|| mac.verify_prefix::<12>(&nonce, &message, tag)).0 <= 1);
    }
}

/// Keying is left out here: residues are drawn by rejection, which shows only the rejected draws.
fn check_hashes(backend: Backend) {
    macro_rules! check {
        ($($hash:ident),*) => {$(
            let generated = $hash::new(&secret()).with_backend(backend).unwrap();
            let table = TableHash::new(generated.family(), &secret()).with_backend(backend).unwrap();
            assert_constant_time(stringify!(generated $hash), || hash_everything(&generated));
            assert_constant_time(stringify!(table-driven $hash), || hash_everything(&table));
        )*};
    }
    check!(
        Clnh1, Clnh2, Nh16, Nh32, Nh64, Mmh32, MmhStar, SquareStar, SquareAsm2, SquareC, SquareE
    );
}

fn check_macs(backend: Backend) {
    // The last length reaches UMAC's second polynomial.
    let message = test_data(3, (16 << 20) + 3000);
    macro_rules! check {
        ($lengths:expr => $($mac:ident),*) => {$(
            let (keying, mac) = reports(|| renamed::$mac::new_with_backend(&secret(), backend).unwrap());
            assert!(keying == 0 || stringify!($mac) == "Square96", stringify!(keying $mac));
            for length in $lengths {
                assert_constant_time(stringify!($mac), || mac.tag(&Nonce::from(1), &message[..length]));
            }
        )*};
    }
    check!([0, 44, 1500, 20_000] => Umac32, Umac96, Umac128, Wide60, Wide120, Std60, Mmx60, Mmh96, Square96);
    check!([0, 3, 44, 64, 150, 1024, 1500, 2047, 8192, 20_000] => Clnh128);
    check!([44, 1500, message.len()] => Umac64);

    let nh = Nh32::new(&secret()).with_backend(backend).unwrap();
    let mac = renamed::MessageMac::new_with_backend(&nh, &secret(), backend).unwrap();
    let hasher = renamed::MessageHasher::new_with_backend(&nh, &secret(), backend).unwrap();
    let encrypted = renamed::EncryptedClnh::new_with_backend(&secret(), backend).unwrap();
    for message in [0, 44, 64, 1500, 20_000].map(|length| &message[..length]) {
        assert_constant_time("MessageMac", || mac.tag(&Nonce::from(1), message));
        assert_constant_time("MessageHasher", || hasher.hash(message));
        assert_constant_time("EncryptedClnh", || encrypted.tag(message));
    }
}
