//! The signers, with every MAC, many threads, and a store that fails.

use bucket_runtime::dynamic::{AnyMac, MacInfo, Takes};
use bucket_runtime::macs::Umac64;
use bucket_runtime::packets::{NonceMac, ReplayWindow, SharedSigner, SignError};
use bucket_runtime::papers::ToyMac;
use bucket_runtime::{Clnh128, Error, Nonce, Signer};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::{io, thread};

const KEY: [u8; 32] = [7; 32];

fn umac() -> Umac64 {
    Umac64::new(&[7; 16])
}

fn counter<M: NonceMac>(signer: &SharedSigner<M>) -> Result<u64, SignError> {
    signer.sign(b"packet").map(|(nonce, _)| nonce.try_into().unwrap())
}

/// Both signers give the tags of the MAC called `name`, and a window accepts each of them once.
fn check_mac<M: NonceMac>(name: &str, new: impl Fn() -> M) {
    let plain = AnyMac::new(name, &KEY[..MacInfo::find(name).unwrap().key_bytes]).unwrap();
    let mut signer = Signer::starting_at(new(), 5);
    let shared = SharedSigner::new(new(), 7, 1, |_| Ok(())).unwrap();
    let signed = [
        signer.sign(b"head and body").unwrap(),
        signer.sign_parts(&[b"head", b" and body"]).unwrap(),
        shared.sign(b"head and body").unwrap(),
        shared.sign_parts(&[b"head", b"", b" and body"]).unwrap(),
    ];
    let (mac, mut window) = (new(), ReplayWindow::new());
    for (index, (nonce, tag)) in signed.iter().enumerate().rev() {
        assert_eq!(*nonce, Nonce::from(5 + index as u64));
        assert_eq!(plain.verify(nonce.as_ref(), b"head and body", tag), Ok(()), "{name}");
        assert_eq!(window.verify(&mac, nonce, b"head and bodY", tag), Err(Error::TagMismatch));
        assert_eq!(window.verify_parts(&mac, nonce, &[b"a", b"b"], tag), Err(Error::TagMismatch));
        let parts: &[&[u8]] =
            if index % 2 == 0 { &[b"head and body"] } else { &[b"head and", b" body"] };
        assert_eq!(window.verify_parts(&mac, nonce, parts, tag), Ok(()), "{name}");
        assert_eq!(window.verify(&mac, nonce, b"head and body", tag), Err(Error::Replayed));
    }
}

#[test]
fn every_mac_that_takes_a_nonce_works_and_the_others_are_refused() {
    check_mac("clnh128", || Clnh128::new(&KEY));
    check_mac("umac64", umac);
    check_mac("toy-mac", || ToyMac::new(&KEY));
    for info in MacInfo::ALL {
        let new = || AnyMac::new(info.name, &KEY[..info.key_bytes]).unwrap();
        if matches!(info.takes, Takes::Nonce | Takes::NonceOfOneLength) {
            check_mac(info.name, new);
            continue;
        }
        let shared = SharedSigner::new(new(), 0, 1, |_| unreachable!());
        assert!(matches!(shared, Err(SignError::Mac(Error::Incompatible(_)))), "{info:?}");
        assert!(matches!(Signer::new(new()).sign(b""), Err(Error::Incompatible(_))), "{info:?}");
        let verdict = ReplayWindow::new().verify(&new(), &Nonce::from(0), b"", [0; 16]);
        assert!(matches!(verdict, Err(Error::Incompatible(_))), "{info:?}");
    }
}

#[test]
fn threads_get_each_counter_once_and_only_after_its_range_is_stored() {
    let (stored, (sender, ends)) = (Arc::new(AtomicU64::new(0)), mpsc::channel());
    let disk = stored.clone();
    let store = move |end| {
        // Let the other threads run while the range is not stored yet.
        thread::yield_now();
        disk.store(end, SeqCst);
        sender.send(end).map_err(io::Error::other)
    };
    let signer = SharedSigner::new(umac(), 100, 20, store).unwrap();
    let take = |_| {
        let counter = u64::try_from(signer.next_nonce().unwrap()).unwrap();
        assert!(counter < stored.load(SeqCst));
        counter
    };
    let mut counters: Vec<u64> = thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(|| (0..1000).map(take).collect::<Vec<_>>()));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    counters.sort_unstable();
    assert!(counters.into_iter().eq(100..4100));
    assert!(ends.try_iter().eq((120..=4100).step_by(20)));
}

#[test]
fn nothing_is_signed_while_storing_fails() {
    let full = || io::Error::other("the disk is full");
    let error = SharedSigner::new(umac(), 0, 2, move |_| Err(full())).unwrap_err();
    assert!(error.to_string().ends_with("is stored: the disk is full"));

    let is_full = Arc::new(AtomicBool::new(false));
    let disk = is_full.clone();
    let store = move |_| if disk.load(SeqCst) { Err(full()) } else { Ok(()) };
    let signer = SharedSigner::new(umac(), 0, 2, store).unwrap();
    is_full.store(true, SeqCst);
    assert_eq!([counter(&signer).unwrap(), counter(&signer).unwrap()], [0, 1]);
    assert!(matches!(signer.sign(b""), Err(SignError::Store(_))));
    assert!(matches!(signer.sign_parts(&[]), Err(SignError::Store(_))));
    assert!(matches!(signer.next_nonce(), Err(SignError::Store(_))));
    is_full.store(false, SeqCst);
    assert_eq!(counter(&signer).unwrap(), 2);
}

#[test]
fn a_store_that_panics_has_reserved_nothing() {
    let (sender, ends) = mpsc::channel();
    let mut calls = 0;
    let store = move |end| {
        calls += 1;
        assert_ne!(calls, 2, "this panic is expected");
        sender.send(end).map_err(io::Error::other)
    };
    let signer = SharedSigner::new(umac(), 0, 1, store).unwrap();
    assert_eq!(counter(&signer).unwrap(), 0);
    assert!(thread::scope(|scope| scope.spawn(|| counter(&signer)).join().is_err()));
    assert_eq!(counter(&signer).unwrap(), 1);
    assert!(ends.try_iter().eq([1, 2]));
}

#[test]
fn counters_never_wrap() {
    let is_exhausted = |error| matches!(error, SignError::Mac(Error::NoncesExhausted));
    let signer = SharedSigner::new(umac(), u64::MAX - 2, 1000, |_| Ok(())).unwrap();
    assert_eq!(counter(&signer).unwrap(), u64::MAX - 2);
    assert_eq!(counter(&signer).unwrap(), u64::MAX - 1);
    assert!((0..3).all(|_| is_exhausted(counter(&signer).unwrap_err())));
    assert!(is_exhausted(SharedSigner::new(umac(), u64::MAX, 1, |_| Ok(())).unwrap_err()));
}

#[test]
fn an_empty_range_and_a_message_that_is_too_long_are_errors() {
    let error = SharedSigner::new(umac(), 0, 0, |_| Ok(())).unwrap_err();
    assert_eq!(error.to_string(), "the range is empty; reserve at least 1 counter");
    let signer = SharedSigner::new(ToyMac::new(&KEY), 0, 9, |_| Ok(())).unwrap();
    assert!(matches!(signer.sign(&[0; 4097]), Err(SignError::Mac(Error::MessageTooLong { .. }))));
    assert_eq!(format!("{signer:?}"), "SharedSigner { next: 1, end: 9, .. }");
}
