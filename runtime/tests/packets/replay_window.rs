//! `ReplayWindow`, against a model that remembers every counter.

use bucket_runtime::macs::Umac64;
use bucket_runtime::packets::ReplayWindow;
use bucket_runtime::{Error, Nonce};
use std::collections::BTreeSet;

const SIZE: u64 = ReplayWindow::SIZE;

struct Model {
    first: u64,
    accepted: BTreeSet<u64>,
}

impl Model {
    fn offer(&mut self, counter: u64, verdict: Result<(), Error>) -> Result<(), Error> {
        let highest = self.accepted.last().copied().unwrap_or(0);
        if counter < self.first || u128::from(counter) + u128::from(SIZE) <= highest.into() {
            Err(Error::CounterTooOld)
        } else if self.accepted.contains(&counter) {
            Err(Error::Replayed)
        } else {
            verdict.map(|()| _ = self.accepted.insert(counter))
        }
    }

    fn next_counter(&self) -> Option<u64> {
        self.accepted.last().map_or(Some(self.first), |highest| highest.checked_add(1))
    }
}

fn offer(window: &mut ReplayWindow, counter: u64) -> Result<(), Error> {
    window.accept_if(&Nonce::from(counter), || Ok(()))
}

#[test]
fn it_has_the_sizes_that_the_manual_gives() {
    assert_eq!((SIZE, size_of::<ReplayWindow>()), (4096, 536));
}

#[test]
fn it_agrees_with_the_model_on_random_traffic() {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut random = move |below: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % below
    };
    for first in [0, 1, 63, 64, SIZE, u32::MAX.into(), u64::MAX - 20 * SIZE, u64::MAX] {
        let mut window = ReplayWindow::starting_at(first);
        let mut model = Model { first, accepted: BTreeSet::new() };
        for _ in 0..30_000 {
            let highest = model.accepted.last().copied().unwrap_or(first);
            let counter = match random(2000) {
                0 => highest.saturating_add(SIZE - 130 + random(260)),
                1 => highest.saturating_add(random(3 * SIZE)),
                2..400 => highest.saturating_add(random(20)),
                400..800 => highest.saturating_sub(random(100)),
                800..1400 => highest.saturating_sub(SIZE - 70 + random(140)),
                _ => highest.saturating_sub(random(2 * SIZE)),
            };
            let verdict = if random(5) == 0 { Err(Error::TagMismatch) } else { Ok(()) };
            let outcome = window.accept_if(&Nonce::from(counter), || verdict);
            assert_eq!(outcome, model.offer(counter, verdict), "{counter} after {highest}");
            assert_eq!(window.next_counter(), model.next_counter());
        }
    }
}

#[test]
fn a_full_window_keeps_and_forgets_the_right_counters_after_any_jump() {
    for jump in [1, 63, 64, 65, SIZE - 1, SIZE, SIZE + 63, SIZE + 64, SIZE + 65, 1 << 63] {
        for highest in [2 * SIZE - 1, 2 * SIZE, 2 * SIZE + 31] {
            let (mut window, top) = (ReplayWindow::new(), highest + jump);
            (0..=highest).chain([top]).for_each(|counter| offer(&mut window, counter).unwrap());
            assert_eq!(offer(&mut window, top - SIZE), Err(Error::CounterTooOld));
            for counter in top - SIZE + 1..top {
                let expected = if counter <= highest { Err(Error::Replayed) } else { Ok(()) };
                assert_eq!(offer(&mut window, counter), expected, "{counter} after {top}");
            }
        }
    }
}

#[test]
fn a_forged_packet_neither_moves_the_window_nor_uses_its_counter() {
    let (mac, mut window) = (Umac64::new(&[7; 16]), ReplayWindow::new());
    for counter in [u64::MAX, 10 * SIZE, 0] {
        let forged = window.verify(&mac, &Nonce::from(counter), b"forged", [0; 8]);
        assert_eq!((forged, window.next_counter()), (Err(Error::TagMismatch), Some(0)));
    }
    let nonce = Nonce::from(0);
    assert_eq!(window.verify(&mac, &nonce, b"real", mac.tag(&nonce, b"real")), Ok(()));
}

#[test]
fn a_umac_tag_cannot_be_replayed_under_a_nonce_of_another_length() {
    let (mac, mut window) = (Umac64::new(&[7; 16]), ReplayWindow::new());
    let bytes = [0, 0, 0, 0, 0, 0, 2, 0, 0];
    let tag = mac.tag(&Nonce::from(512), b"once");
    window.verify(&mac, &Nonce::from(512), b"once", tag).unwrap();
    for nonce in [&bytes[..7], &bytes].map(|bytes| Nonce::new(bytes).unwrap()) {
        assert_eq!(mac.verify(&nonce, b"once", tag), Ok(()), "RFC 4418 gives these one pad");
        let outcome = window.verify(&mac, &nonce, b"once", tag);
        assert!(matches!(outcome, Err(Error::CounterLength { .. })));
    }
}

#[test]
fn a_resumed_window_refuses_everything_before_it_without_verifying() {
    let mut window = ReplayWindow::default();
    [3, 9, 5].into_iter().for_each(|counter| offer(&mut window, counter).unwrap());
    let mut resumed = ReplayWindow::starting_at(window.next_counter().unwrap());
    for counter in 0..=9 {
        let outcome = resumed.accept_if(&Nonce::from(counter), || unreachable!());
        assert_eq!(outcome, Err(Error::CounterTooOld));
    }
    assert_eq!((offer(&mut resumed, 11), offer(&mut resumed, 10)), (Ok(()), Ok(())));
}
