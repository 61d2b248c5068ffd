//! MACs for senders that can keep no counter (Dodis and Pietrzak 2007).

use super::named::{SIZES_ARE_VALID, named_mac};
use crate::arch::Wiped;
use crate::backend::Supported;
use crate::cipher::Aes;
use crate::expand::KeyStream;
use crate::parts::{CascadeMac, HashThenEncrypt, HmacSha256, IndexedSaltMac, Poly128, SaltedMac};
use crate::{Guarantee, Salt, Universal};

fn plain_from_subkeys<G: Guarantee>(
    stream: &mut KeyStream,
    form: fn(&[u8; 16]) -> Poly128<G>,
    backend: Supported,
) -> HashThenEncrypt<Poly128<G>> {
    HashThenEncrypt::with_cipher(form(&stream.array()), Aes::new(&stream.array(), backend.get()))
        .expect(SIZES_ARE_VALID)
}

named_mac! {
    /// Hash-then-encrypt: AES of a polynomial hash, with no nonce and no salt.
    ///
    /// For q tags on messages of L 16-byte blocks, its bound is about q²·L/2^128.
    EncryptedPoly(HashThenEncrypt<Poly128<Universal>>), key: 32, tag: 16,
    |key, backend| {
        let mut stream = KeyStream::for_mac(key, "encrypted-poly");
        Wiped::new(plain_from_subkeys(&mut stream, Poly128::universal, backend))
    }
}

named_mac! {
    /// [`EncryptedPoly`] with a random 16-byte salt as the constant term, which improves the bound
    /// to about q²/2^128.
    SaltedPoly(SaltedMac<Poly128, 16>), key: 32, tag: 16, salt: Salt<16>,
    |key, backend| {
        let mut stream = KeyStream::for_mac(key, "salted-poly");
        let plain = plain_from_subkeys(&mut stream, Poly128::xor_universal, backend);
        Wiped::new(SaltedMac::new(plain).expect(SIZES_ARE_VALID))
    }
}

named_mac! {
    /// Our own variant of [`SaltedPoly`], with a 4-byte salt. Up to 64 GiB a message, its bound is
    /// about 2q²/2^128.
    IndexedPoly(IndexedSaltMac<Poly128>), key: 32, tag: 16, salt: Salt<4>,
    |key, backend| {
        let mut stream = KeyStream::for_mac(key, "indexed-poly");
        let plain = plain_from_subkeys(&mut stream, Poly128::xor_universal, backend);
        let salts = Aes::new(&stream.array(), backend.get());
        Wiped::new(IndexedSaltMac::with_cipher(plain, salts).expect(SIZES_ARE_VALID))
    }
}

named_mac! {
    /// The salted cascade MDR on HMAC-SHA256, with an 8-byte salt and a bound of about 2q²/2^128.
    Mdr(CascadeMac<HmacSha256>), key: 32, tag: 16, salt: Salt<8>,
    |key, backend| {
        let mut stream = KeyStream::for_mac(key, "mdr");
        let link = HmacSha256::from_subkeys(&mut stream, backend.get());
        Wiped::new(CascadeMac::on_backend(link, &stream.array(), backend.get()))
    }
}
