//! The salted cascade MDR (Dodis and Pietrzak 2007, section 6).

use super::{Prf, opaque};
use crate::bound::BoundFields;
use crate::cipher::Aes;
use crate::primitives::common::window;
use crate::salts::encrypted_hash_bound;
use crate::{
    Authenticator, Backend, Evidence, ForgeryBound, Probability, Salt, Tag, Universality, Usage,
};
use zeroize::Zeroizing;

const BLOCK: usize = 1024;

/// A Merkle–Damgård chain of a secret random function, over the message and then a random salt.
///
/// Each link is the first 16 bytes of PRF(previous link ‖ 1024-byte block), from zero. The message
/// and the salt are each padded with zeros to whole blocks. The paper's bound is for one fixed
/// length, so each length encrypts the last link under its own key: AES(`key`, length).
#[derive(Clone)]
pub struct CascadeMac<F> {
    link: F,
    keys: Aes,
    backend: Backend,
}

opaque!(CascadeMac[F][F]);

pub struct CascadeState<S> {
    link: S,
    length: u64,
    salt: Salt<8>,
}

impl<F: Prf> CascadeMac<F> {
    /// The MAC whose links are `link`, and whose last step is keyed from the independent `key`.
    pub fn new(link: F, key: &[u8; 16]) -> Self {
        Self::on_backend(link, key, Backend::detect())
    }

    pub(crate) fn on_backend(link: F, key: &[u8; 16], backend: Backend) -> Self {
        Self { link, keys: Aes::new(key, backend), backend }
    }

    fn link_after(&self, previous: &[u8]) -> F::State {
        let mut state = self.link.start();
        self.link.update(&mut state, &previous[..16]);
        state
    }
}

impl<F: Prf> Authenticator for CascadeMac<F> {
    type Nonce = Salt<8>;
    type Tag = Tag<16>;
    type State = CascadeState<F::State>;

    fn bound(&self, usage: &Usage) -> ForgeryBound {
        let blocks = u128::from(usage.message_bytes.div_ceil(BLOCK as u64)) + 1;
        let hash = BoundFields {
            epsilon: Probability::out_of_bits(blocks, 128),
            kind: Universality::Collision,
            evidence: Evidence::Stated,
            source: "Dodis and Pietrzak 2007, Lemma 5, without its O(L³/2^256) term, whose constant is not given",
            conditions: "equal lengths",
        }.build();
        let mut bound = encrypted_hash_bound(hash, Probability::out_of_bits(2, 128), usage);
        let links = F::mode_advantage(usage.queries().saturating_mul(blocks), 16 + BLOCK as u64);
        // The keys of distinct lengths come from a permutation, not a random function.
        let lengths = usage.queries().min(u128::from(usage.message_bytes) + 1);
        let distinct_keys = Probability::out_of_bits(lengths, 129).times(lengths);
        bound.probability = bound.probability.or(links).or(distinct_keys);
        bound.source = "Dodis and Pietrzak 2007, Theorem 1 and Lemma 5";
        bound.conditions = "each salt is uniformly random; AES and the PRF inside are secure";
        bound
    }

    fn start(&self, salt: &Salt<8>) -> Self::State {
        CascadeState { link: self.link_after(&[0; 16]), length: 0, salt: *salt }
    }

    fn update(&self, state: &mut Self::State, mut data: &[u8]) {
        while !data.is_empty() {
            let room = BLOCK - (state.length % BLOCK as u64) as usize;
            let piece;
            (piece, data) = data.split_at(data.len().min(room));
            self.link.update(&mut state.link, piece);
            state.length += piece.len() as u64;
            if piece.len() == room {
                state.link = self.link_after(self.link.finish(&mut state.link).as_ref());
            }
        }
    }

    fn finish(&self, state: &mut Self::State, last: &[u8]) -> Tag<16> {
        self.update(state, last);
        let length = state.length;
        self.update(state, &[0; BLOCK][..(length.wrapping_neg() % BLOCK as u64) as usize]);
        self.link.update(&mut state.link, &window::<BLOCK>(state.salt.as_ref(), 0));
        let digest = Zeroizing::new(window(self.link.finish(&mut state.link).as_ref(), 0));
        let key = Zeroizing::new(self.keys.encrypt_bytes(u128::from(length).to_le_bytes()));
        Tag::truncating(&Aes::new(&key, self.backend).encrypt_bytes(*digest))
    }
}
