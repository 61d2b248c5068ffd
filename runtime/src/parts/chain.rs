//! Composition (Rogaway 1997, Propositions 4 and 5).

use super::group::Group;
use super::{FixedHash, MessageHash, opaque};
use crate::{Bound, Error, Probability};

/// One hash applied to the output of another. Their bounds add, and the second one's guarantee
/// holds for the whole.
#[derive(Clone)]
pub struct Chain<A, B> {
    first: A,
    second: B,
}

opaque!(Chain[A, B][A, B]);

impl<A: MessageHash, B: MessageHash> Chain<A, B> {
    /// `second` hashes the output of `first`. Prefer [`try_new`](Self::try_new): if the levels share
    /// a key, this chain has the useless bound ε = 1, and the MACs' constructors reject it.
    pub fn new(first: A, second: B) -> Self {
        Self { first, second }
    }

    /// `second` hashes the output of `first`.
    ///
    /// # Errors
    /// If [a key](super) is used in two levels. Some messages could then collide under every key.
    pub fn try_new(first: A, second: B) -> Result<Self, Error> {
        let chain = Self { first, second };
        super::check_keys(&chain).map(|()| chain)
    }
}

impl<A: MessageHash, B: MessageHash> MessageHash for Chain<A, B> {
    type Guarantee = B::Guarantee;
    type State = (A::State, B::State);

    fn bound(&self, message_bytes: u64) -> Bound {
        let first = self.first.bound(message_bytes);
        let mut bound = self.second.bound(self.first.output_bytes(message_bytes));
        if self.repeats_a_key() {
            bound.epsilon = Probability::from_log2(0.0);
            bound.evidence = crate::Evidence::Argued;
            bound.source = "none: two levels have the same key, so their bounds do not combine";
        } else {
            bound.epsilon = first.epsilon.or(bound.epsilon);
            bound.evidence = first.evidence.max(bound.evidence);
            bound.source = "Rogaway 1997, Propositions 4 and 5, on the bounds of both levels";
        }
        bound
    }

    fn any_key(&self, predicate: super::KeyPredicate<'_>) -> bool {
        self.first.any_key(predicate) || self.second.any_key(predicate)
    }

    fn repeats_a_key(&self) -> bool {
        self.first.repeats_a_key()
            || self.second.repeats_a_key()
            || self
                .first
                .any_key(&|one| self.second.any_key(&|other| super::share_a_key(one, other)))
    }

    fn output_bytes(&self, message_bytes: u64) -> u64 {
        self.second.output_bytes(self.first.output_bytes(message_bytes))
    }

    #[inline]
    fn start(&self) -> Self::State {
        (self.first.start(), self.second.start())
    }

    #[inline]
    fn update(
        &self,
        (first, second): &mut Self::State,
        data: &[u8],
        output: &mut impl FnMut(&[u8]),
    ) {
        self.first.update(first, data, &mut |middle| self.second.update(second, middle, output));
    }

    #[cfg(feature = "rayon")]
    fn par_update(
        &self,
        (first, second): &mut Self::State,
        data: &[u8],
        output: &mut impl FnMut(&[u8]),
    ) {
        self.first
            .par_update(first, data, &mut |middle| self.second.par_update(second, middle, output));
    }

    #[inline]
    fn finish(
        &self,
        (first, second): &mut Self::State,
        last: &[u8],
        output: &mut impl FnMut(&[u8]),
    ) {
        self.first.finish(first, last, &mut |middle| self.second.update(second, middle, output));
        self.second.finish(second, &[], output);
    }
}

impl<A: MessageHash, B: FixedHash> FixedHash for Chain<A, B> {
    fn group(&self) -> Group {
        self.second.group()
    }
}
