//! Runs the kernels that a release generated, on today's runtime. `.ci/promises` builds it.

use bucket_runtime::{Backend, BlockHash, BucketMac, CageMac, Nonce};

const KEY: &[u8; 32] = include_bytes!("keys/32.raw");
const MESSAGE: &[u8] = include_bytes!("messages/long");

/// `stored` has the release's result for each block of the message, as a line of hex.
fn compare(name: &str, stored: &str, block: usize, hash_blocks: impl Fn(&[u8], &mut [u8])) {
    let expected: String = stored.lines().collect();
    let mut results = vec![0; expected.len() / 2];
    hash_blocks(&MESSAGE[..stored.lines().count() * block], &mut results);
    let results: String = results.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(!results.is_empty() && results == expected, "{name} no longer means the same");
}

fn compare_hash(name: &str, stored: &str, hash: impl BlockHash) {
    compare(name, stored, hash.input_bytes(), |input, output| {
        hash.hash_blocks(input, output).unwrap();
    });
}

macro_rules! kernel {
    ($module:ident, $($name:expr),*) => {
        mod $module {
            include!(concat!("kernels/", $($name),*, ".rs"));
        }
    };
}

macro_rules! check {
    ($($name:literal),*) => {$({
        kernel!(baked, $name);
        kernel!(keyed, $name, ".keyed");
        kernel!(standalone, $name, ".standalone");
        let stored = include_str!(concat!("results/", $name));
        for backend in Backend::available() {
            let name = format!("{} on {backend}", $name);
            compare_hash(&name, stored, baked::Kernel::new().with_backend(backend).unwrap());
            compare_hash(&name, stored, keyed::Kernel::new(KEY).with_backend(backend).unwrap());
        }
        compare($name, stored, standalone::INPUT_BYTES, |input, output| {
            standalone::hash_blocks(input, output).unwrap();
        });
        #[cfg(feature = "format-2")]
        {
            baked::Kernel::self_test().unwrap();
            keyed::Kernel::self_test().unwrap();
            standalone::self_test().unwrap();
            assert!(include_str!("key-id").starts_with(baked::Kernel::KEY_ID));
        }
        println!("{}: baked, keyed and standalone kernels agree", $name);
    })*};
}

/// The nonce and the tag of the long message, which ends each list.
fn last_tag(list: &str) -> (Nonce, Vec<u8>) {
    let bytes = |hex: &str| -> Vec<u8> {
        let byte = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        (0..hex.len()).step_by(2).map(byte).collect()
    };
    let line = list.lines().last().unwrap().strip_suffix("  messages/long").unwrap();
    let (nonce, tag) = line.split_once(':').unwrap();
    (Nonce::new(&bytes(nonce)).unwrap(), bytes(tag))
}

kernel!(bucket_mac, "bucket_mac");
kernel!(cage_mac, "cage_mac");

fn main() {
    check!("bucket32", "bucket512", "cage64", "cage256", "nh16", "nh32", "nh_long", "nh64");
    check!("mmh", "mmh_star", "square", "square_star", "square_e");
    #[cfg(feature = "format-2")]
    check!("clnh", "clnh_short");

    let (nonce, tag) = last_tag(include_str!("lists/bucket-mac"));
    let mac = BucketMac::with_kernel(KEY, bucket_mac::Kernel::new()).unwrap();
    mac.verify(&nonce, MESSAGE, tag).unwrap();
    let (nonce, tag) = last_tag(include_str!("lists/cage-mac"));
    let mac = CageMac::with_kernel(KEY, cage_mac::Kernel::new()).unwrap();
    mac.verify(&nonce, MESSAGE, tag).unwrap();
    println!("the MACs' kernels verify the stored tags");
}
