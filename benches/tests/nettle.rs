//! A seeded differential test of UMAC against GNU Nettle.

use bucket_reference::stream::{Stream, test_data};
use bucket_runtime::{Backend, Nonce};

#[test]
fn umac_agrees_with_nettle() {
    let mut random = Stream::new(&[4; 32], &[]);
    let data = test_data(4, (1 << 24) + 9000);
    for round in 0..3000 {
        let (key, nonce_bytes) = (random.bytes(16), 1 + random.below(16));
        let nonce = random.bytes(nonce_bytes);
        let length = if round % 500 == 0 {
            (1 << 24) + random.below(8192)
        } else {
            random.below([200, 2200, 70_000][round % 3])
        };
        let (message, piece) = (&data[random.below(64)..][..length], 1 + random.below(5000));
        let key: [u8; 16] = key.try_into().unwrap();
        let our_nonce = Nonce::new(&nonce).unwrap();
        macro_rules! compare {
            ($($name:ident),*) => {$(
                let mut nettle = bucket_benches::nettle::$name::new(&key);
                nettle.set_nonce(&nonce);
                let expected = nettle.tag(message);
                for backend in Backend::available() {
                    let mac = bucket_runtime::$name::new_with_backend(&key, backend).unwrap();
                    let mut stream = mac.stream(&our_nonce);
                    message.chunks(piece).for_each(|piece| stream.update(piece));
                    for tag in [mac.tag(&our_nonce, message), stream.finish()] {
                        assert_eq!(tag.as_ref(), expected, "round {round}, {backend}");
                    }
                }
            )*};
        }
        compare!(Umac32, Umac64, Umac96, Umac128);
    }
}
