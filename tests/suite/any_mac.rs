//! The MACs by name: `AnyMac`, its list, and the self-test.

use bucket_reference::{macs, stream::test_data};
use bucket_runtime::{AnyMac, Backend, Error, MacInfo, Takes, Umac64, Usage};
use std::sync::Arc;

#[test]
fn every_listed_mac_takes_its_listed_lengths_and_gives_the_models_tag() {
    let message = test_data(1, 1500);
    for info in MacInfo::ALL {
        let key = test_data(2, info.key_bytes);
        let mac = AnyMac::new(info.name, &key).unwrap();
        for nonce in (0..=17).map(|length| test_data(3, length)) {
            if !info.takes.lengths().contains(&nonce.len()) {
                assert!(mac.tag(&nonce, b"").is_err() && mac.stream(&nonce).is_err());
                continue;
            }
            let expected = macs::tag(info.name, &key, &nonce, &message);
            let stream = || {
                let mut stream = mac.stream(&nonce).unwrap();
                message.chunks(700).for_each(|piece| stream.update(piece).unwrap());
                stream
            };
            assert_eq!(expected.len(), info.tag_bytes);
            assert_eq!(*mac.tag(&nonce, &message).unwrap(), *expected, "{info:?}");
            assert_eq!(*stream().finish().unwrap(), *expected, "{info:?}");
            assert_eq!(mac.verify(&nonce, &message, &expected), Ok(()));
            assert_eq!(stream().check(&expected), Ok(()));
            let mut flipped = expected.clone();
            flipped[info.tag_bytes - 1] ^= 1;
            for wrong in [&flipped, &expected[..3], &[], &[&expected[..], &[0]].concat()] {
                assert_eq!(mac.verify(&nonce, &message, wrong), Err(Error::TagMismatch));
                assert_eq!(stream().check(wrong), Err(Error::TagMismatch));
            }
        }
    }
}

#[test]
fn clones_parts_and_owning_streams_give_the_same_tag() {
    let message = test_data(1, 3000);
    for info in MacInfo::ALL {
        let mac = AnyMac::new(info.name, &test_data(2, info.key_bytes)).unwrap();
        let nonce = test_data(3, *info.takes.lengths().end());
        let tag = mac.tag(&nonce, &message).unwrap();
        let (header, payload) = message.split_at(12);
        assert_eq!(mac.verify_parts(&nonce, &[header, payload], tag), Ok(()), "{info:?}");
        assert_eq!(mac.verify_parts(&nonce, &[payload, header], tag), Err(Error::TagMismatch));
        for stream in [mac.clone().into_stream(&nonce), Arc::new(mac).shared_stream(&nonce)] {
            let mut stream = stream.unwrap();
            stream.update(&message).unwrap();
            assert_eq!(stream.finish(), Ok(tag), "{info:?}");
        }
    }
}

#[test]
fn the_bound_without_a_key_is_the_keyed_macs() {
    let usage = Usage::new(4000, 1 << 20, 1 << 10);
    for info in MacInfo::ALL {
        let mac = AnyMac::new(info.name, &test_data(2, info.key_bytes)).unwrap();
        assert_eq!(info.bound(&usage), mac.bound(&usage), "{info:?}");
    }
    assert_eq!(Umac64::bound_for(&usage), Umac64::new(&[7; 16]).bound(&usage));
}

#[test]
fn only_the_macs_marked_so_need_one_nonce_length() {
    for info in MacInfo::ALL.iter().filter(|info| info.takes.lengths() == (1..=16)) {
        let mac = AnyMac::new(info.name, &test_data(2, info.key_bytes)).unwrap();
        let shared = mac.tag(&[4], b"abc") == mac.tag(&[4, 0], b"abc");
        assert_eq!(shared, info.takes == Takes::NonceOfOneLength, "{info:?}");
    }
}

#[test]
fn bad_names_keys_and_lengths_are_errors() {
    let mac = AnyMac::new(" UMAC-64", &[7; 16]).unwrap();
    assert_eq!(format!("{mac:?}"), r#"AnyMac { name: "umac64", .. }"#);
    assert_eq!(AnyMac::new("umac", &[7; 16]).unwrap_err(), Error::UnknownMac);
    let error = AnyMac::new("wide60", &[7; 16]).unwrap_err();
    assert_eq!(error.to_string(), "the key is 16 bytes; this MAC takes 32");

    let toy = AnyMac::new("toy_mac", &[7; 32]).unwrap();
    assert_eq!(toy.info().max_message_bytes, Some(4096));
    let mut stream = toy.stream(&[1]).unwrap();
    assert!(toy.tag(&[1], &[0; 4097]).is_err() && stream.update(&[0; 4097]).is_err());
    assert!(stream.finish().is_err() && toy.tag_parts(&[1], &[&[0; 4096], &[0]]).is_err());
}

#[test]
fn the_self_tests_answers_are_the_models() {
    let mut wrong = String::new();
    for mac in MacInfo::ALL {
        let model =
            |key: &[u8], nonce: &[u8], message: &[u8]| macs::tag(mac.name, key, nonce, message);
        if let Err((_, answers)) = mac.__self_test_of(&model) {
            let answers: Vec<_> = answers.iter().map(|sum| format!("{sum:#018x}")).collect();
            wrong += &format!("{} [{}]\n", mac.name, answers.join(", "));
        }
    }
    assert!(wrong.is_empty(), "the model's answers are:\n{wrong}");
}

#[test]
fn this_machine_passes_the_self_test() {
    assert_eq!((bucket_runtime::self_test(), Umac64::self_test()), (Ok(()), Ok(())));
}

#[test]
fn one_wrong_bit_at_one_length_fails_the_self_test() {
    let check = |faulty_length: usize| {
        let faulty = |key: &[u8], nonce: &[u8], message: &[u8]| {
            let mut tag = AnyMac::new("umac64", key).unwrap().tag(nonce, message).unwrap().to_vec();
            tag[7] ^= u8::from(message.len() == faulty_length);
            tag
        };
        MacInfo::find("umac64").unwrap().__self_test_of(&faulty).map_err(|(error, _)| error)
    };
    assert_eq!(check(usize::MAX), Ok(()));
    for length in [0, 3, 95, 1024, 1025, 4096, (16 << 20) + 4096 + 16] {
        assert_eq!(check(length), Err(Error::SelfTest(Backend::detect())), "{length}");
    }
}

#[test]
fn a_mac_by_name_needs_no_larger_macs_stack() {
    for (name, key_bytes, stack_kib) in [("umac64", 16, 48), ("wide60", 32, 96)] {
        let work = move || {
            let mac = AnyMac::new(name, &[7; 32][..key_bytes]).unwrap();
            mac.stream(&[1]).unwrap().check(mac.tag(&[1], b"").unwrap())
        };
        let thread = std::thread::Builder::new().stack_size(stack_kib << 10).spawn(work);
        assert_eq!(thread.unwrap().join().unwrap(), Ok(()));
    }
}
