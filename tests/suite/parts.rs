//! The generic parts against the reference model, in pairings that no named MAC has.

use crate::{KEY, assert_refused, family, model};
use bucket_reference::stream::test_data;
use bucket_reference::{aes, macs, xor, zero_extend};
use bucket_runtime::parts::*;
use bucket_runtime::*;
use num_bigint::BigUint;

const CBC_KEYS: [[u8; 16]; 3] = [[1; 16], [2; 16], [3; 16]];

fn table(notation: &str, seed: u8) -> TableHash {
    TableHash::new(&family(notation), &[seed; 32])
}

fn plain(notation: &str, seed: u8) -> impl Fn(&[u8]) -> Vec<u8> + use<> {
    model(&family(notation)).keyed(&[seed; 32])
}

fn messages() -> impl Iterator<Item = Vec<u8>> {
    [0, 1, 7, 8, 15, 16, 17, 63, 64, 65, 203, 204, 205, 408, 1000, 5000]
        .into_iter()
        .map(|length| test_data(length as u64, length))
}

fn assert_hashes(hash: &impl MessageHash, expected: impl Fn(&[u8]) -> Vec<u8>) {
    for message in messages() {
        let mut actual = Vec::new();
        hash.hash(&message, |piece| actual.extend_from_slice(piece));
        assert_eq!(actual, expected(&message), "{} bytes", message.len());
        assert!(actual.len() as u64 <= hash.output_bytes(message.len() as u64));
    }
}

fn assert_tags<M: Authenticator>(mac: &M, nonce: &M::Nonce, expected: impl Fn(&[u8]) -> Vec<u8>) {
    for message in messages() {
        assert_eq!(
            mac.tag(nonce, &message).as_ref(),
            expected(&message),
            "{} bytes",
            message.len()
        );
        let mut stream = mac.stream(nonce);
        message.chunks(37).for_each(|piece| stream.update(piece));
        stream.check(expected(&message)).unwrap();
    }
}

fn cbc(input: &[u8]) -> Vec<u8> {
    macs::cbc_mac(CBC_KEYS.as_flattened(), input)
}

#[test]
fn generated_macro_made_and_table_driven_hashes_fit_alike() {
    bucket_macros::kernel! { struct Baked = cage(degree = 4), key_file = "keys/test.key" }
    bucket_macros::family! { struct Keyed = cage(degree = 4) }
    fn check(hash: impl BlockHash) {
        let first = model(hash.family()).keyed(&KEY);
        let chain = Chain::new(
            Blockwise::<_, 204, { 16 * 104 }>::new(hash).unwrap(),
            Poly128::xor_universal(&[9; 16]),
        );
        let mac = WegmanCarter::<_, _, 16>::xor(chain, CbcMac::new(&CBC_KEYS).unwrap()).unwrap();
        assert_tags(&mac, &Nonce::new(b"nonce").unwrap(), |message| {
            xor(
                &macs::poly(&[9; 16], &macs::blockwise(&first, 204, message), true),
                &macs::pad(&cbc, b"nonce", 16),
            )
        });
    }
    check(Baked::new());
    check(Keyed::new(&KEY));
    check(TableHash::new(&family("cage(degree = 4)"), &KEY));
}

#[test]
fn concatenation_multiplies_bounds_and_chaining_adds_them() {
    let (first, second) = ("nh(words = 16)", "mmh(words = 16, variant = star)");
    let both = Annotated::<_, 64, 13>::new(Concat::new(table(first, 1), table(second, 2)).unwrap())
        .unwrap();
    let (first, second) = (plain(first, 1), plain(second, 2));
    assert_hashes(&both, |message| {
        macs::annotated(&|block| [first(block), second(block)].concat(), 64, message)
    });
    assert_eq!(
        (both.bound(1000).epsilon.log2(), both.bound(1000).kind),
        (-64.0, Universality::Collision)
    );

    let level = |seed| Annotated::<_, 4096, 8>::new(table("nh", seed)).unwrap();
    assert_eq!(Chain::new(level(1), level(2)).bound(1 << 30).epsilon.log2(), -31.0);
}

#[test]
fn second_level_hashes_match_the_model() {
    let key = &[9; 16];
    assert_hashes(&Poly128::universal(key), |message| macs::poly(key, message, false));
    assert_hashes(&Poly128::strong(key, &[5; 16]), |message| {
        xor(&macs::poly(key, message, true), &[5; 16])
    });
    assert_eq!(Poly128::strong(key, key).bound(16).kind, Universality::Strong);
    assert_hashes(&Crc64::new(&KEY), |message| {
        let padded = zero_extend(message, message.len().next_multiple_of(8));
        macs::crc(&KEY, &[padded, (message.len() as u64).to_be_bytes().to_vec()].concat())
    });
    // x^64 + x^4 + x^3 + x + 1 is irreducible, and x^64 + 1 is not.
    assert_eq!(
        Crc64::from_polynomial(0b11011).unwrap().hash_words(&[1u64.to_be_bytes()]),
        0b11011u64.to_be_bytes()
    );
    assert!(Crc64::from_polynomial(1).is_err());
}

type Levels = Tree<TableHash<AdditiveUniversal>, 48, 64>;

fn tree(notation: &str) -> (Levels, impl Fn(&[u8]) -> Vec<u8> + use<>) {
    let levels: Vec<_> = (0..48).map(|level| plain(notation, level)).collect();
    let tree = Tree::new(std::array::from_fn(|level| {
        table(notation, level as u8).into_additive().unwrap()
    }));
    (tree.unwrap(), move |message: &[u8]| macs::tree(&levels, 64, message))
}

#[test]
fn pads_are_added_in_each_familys_own_group() {
    let power = |bits: usize| BigUint::from(1u8) << bits;
    fn check<const TAG: usize, const PAD: usize>(notation: &str, lanes: usize, modulus: &BigUint) {
        let (tree, hash) = tree(notation);
        assert_eq!(tree.pad_bytes(), PAD, "{notation}");
        let with_prf =
            WegmanCarter::<_, _, TAG>::additive(tree.clone(), CbcMac::new(&CBC_KEYS).unwrap())
                .unwrap();
        assert_tags(&with_prf, &Nonce::from(3), |message| {
            macs::add_lanes(
                &hash(message),
                &macs::pad(&cbc, &3u64.to_be_bytes(), PAD),
                lanes,
                modulus,
            )
        });
        let with_caller =
            WegmanCarter::<_, _, TAG>::additive(tree.clone(), CallerPad::<PAD>).unwrap();
        for pad in [[0xff; PAD], test_data(1, PAD).try_into().unwrap()] {
            let padded = |message: &[u8]| macs::add_lanes(&hash(message), &pad, lanes, modulus);
            assert_tags(&with_caller, &pad, padded);
            assert_hashes(&Strong::new(tree.clone(), &pad).unwrap(), padded);
            if TAG <= 16 {
                let salted =
                    SaltedMac::<_, PAD>::new(HashThenEncrypt::new(tree.clone(), &[4; 16]).unwrap())
                        .unwrap();
                assert_tags(&salted, &pad.into(), |message| {
                    aes(&[4; 16], &zero_extend(&padded(message), 16))
                });
            }
        }
    }
    check::<16, 16>("nh(words = 16, passes = 2)", 2, &power(64));
    check::<15, 108>("mmh(words = 16, passes = 3, variant = star)", 3, &(power(32) + 15u8));
    check::<9, 40>("square(element_bits = 64, elements = 8)", 1, &(power(64) + 13u8));
    check::<17, 48>(
        "square(variant = star, element_bits = 128, elements = 4)",
        1,
        &(power(128) + 51u8),
    );
}

#[test]
fn a_trees_bound_grows_with_its_height() {
    let (tree, _) = tree("nh(words = 16)");
    assert_eq!(
        [56, 57, 448, 56 << 9].map(|bytes| tree.bound(bytes).epsilon.log2()),
        [-32.0, -31.0, -31.0, -30.0]
    );
}

#[test]
fn parts_that_do_not_fit_say_how_to_mend_them() {
    let (prf, poly) = (|| CbcMac::new(&CBC_KEYS).unwrap(), || Poly128::xor_universal(&[0; 16]));
    let mmh = |seed| table("mmh(words = 32)", seed);
    let wide_cage = |seed| table("cage(word_bits = 512)", seed);
    assert!(Concat::new(wide_cage(1), wide_cage(2)).is_ok());
    for (error, remedy) in [
        (Annotated::<_, 4095, 8>::new(table("nh", 0)).err(), "`INPUT` is too small"),
        (Blockwise::<_, 4096, 559>::new(table("bucket", 0)).err(), "`OUTPUT` is too small"),
        (Concat::new(table("nh", 0), table("cage", 1)).err(), "same block length"),
        (TwoLevel::<_, _, 4096>::new(table("nh", 0), table("mmh", 1)).err(), "must be NH"),
        (Tree::<_, 2, 4096>::new([table("nh", 0), table("nh", 1)]).err(), "add levels"),
        (Tree::<_, 14, 128>::new([0; 14].map(mmh)).err(), "same key"),
        (
            Tree::<_, 14, 128>::new(std::array::from_fn(|level| mmh(level as u8 % 13))).err(),
            "same key",
        ),
        (Concat::new(mmh(1), mmh(1)).err(), "same key"),
        (Concat::new(wide_cage(1), wide_cage(1)).err(), "same key"),
        (table("cage", 0).into_additive().err(), "chain a second level"),
        (PrfMac::<_, _, 17>::new(poly(), prf()).err(), "`TAG` must be"),
        (WegmanCarter::<_, _, 8>::xor(poly(), prf()).err(), "`TAG` must be"),
        (WegmanCarter::<_, _, 16>::xor(poly(), CallerPad::<8>).err(), "`pad_bytes`"),
        (
            SaltedMac::<_, 8>::new(HashThenEncrypt::new(poly(), &[1; 16]).unwrap()).err(),
            "`SALT` must be",
        ),
        (Strong::new(poly(), &[0; 15]).err(), "`pad_bytes`"),
    ] {
        assert_refused(error.map_or(Ok(()), Err), remedy);
    }
}

#[test]
fn a_key_used_twice_is_refused_at_any_depth() {
    fn refused<T>(outcome: Result<T, bucket_runtime::Error>) -> bool {
        outcome.is_err_and(|error| error.to_string().contains("same key"))
    }
    let nh = |seed| table("nh(words = 64)", seed);
    let pair = |a, b| Concat::new(nh(a), nh(b)).unwrap();
    assert!(refused(Concat::new(pair(1, 2), nh(1))) && refused(Concat::new(nh(2), pair(1, 2))));
    let deep = |last| Concat::new(Concat::new(nh(0), pair(1, 2)).unwrap(), pair(3, last));
    assert!(refused(deep(2)) && deep(4).is_ok());

    let levels = |a, b| TwoLevel::<_, _, 256>::new(nh(a), nh(b));
    let towers = |last| Concat::new(levels(1, 2).unwrap(), levels(3, last).unwrap());
    assert!(refused(levels(1, 1)) && refused(towers(1)) && towers(4).is_ok());

    let chain = |last| {
        let first = Blockwise::<_, 256, 16>::new(pair(1, 2)).unwrap();
        let second = Annotated::<_, 256, 8>::new(nh(last)).unwrap();
        Chain::new(first, Chain::new(second, Poly128::xor_universal(&[1; 16])))
    };
    let prf = || CbcMac::new(&[[1; 16], [2; 16], [3; 16]]).unwrap();
    assert!(refused(PrfMac::<_, _, 8>::new(chain(2), prf())));
    assert!(refused(WegmanCarter::<_, _, 16>::xor(chain(2), prf())));
    assert!(refused(HashThenEncrypt::new(chain(2), &[1; 16])));
    assert!(PrfMac::<_, _, 8>::new(chain(3), prf()).is_ok());

    // Results too long for the stack.
    let long = |seed| table("bucket(word_bits = 512, words = 64, buckets = 1000)", seed);
    assert!(refused(Concat::new(long(1), long(1))) && Concat::new(long(1), long(2)).is_ok());
}

#[test]
fn a_chain_with_one_key_in_both_levels_claims_no_bound() {
    let level = |seed| Blockwise::<_, 128, 4>::new(table("mmh(words = 32)", seed)).unwrap();
    let poly = || Poly128::xor_universal(&[1; 16]);
    let digests = |chain: Chain<_, _>| {
        [4, 128].map(|at| {
            let (mut message, mut digest) = ([0; 4096], Vec::new());
            message[at] = 1;
            chain.hash(&message, |piece| digest.extend_from_slice(piece));
            digest
        })
    };
    for seed in 0..4 {
        let [first, second] = digests(Chain::new(level(seed), level(seed)));
        assert_eq!(first, second);
        let [first, second] = digests(Chain::try_new(level(seed), level(seed + 1)).unwrap());
        assert_ne!(first, second);
    }
    let bounds = |seed| {
        let chain = || Chain::new(level(1), level(seed));
        let apart = Chain::new(level(1), Chain::new(poly(), level(seed)));
        let strong = Strong::new(Chain::new(chain(), poly()), &[2; 16]).unwrap();
        [chain().bound(4096), apart.bound(4096), strong.bound(4096)]
            .map(|bound| bound.epsilon.log2())
    };
    assert_eq!(bounds(1), [0.0; 3]);
    assert!(bounds(2).iter().all(|&log2| log2 < -28.0));
    assert_refused(Chain::try_new(level(1), level(1)), "same key");
    assert!(Chain::try_new(Chain::new(level(1), level(1)), poly()).is_err());
}

#[test]
fn key_material_that_two_sizes_of_a_family_share_is_refused() {
    let from = |notation, seed| {
        let family = family(notation);
        TableHash::from_key_material(&family, &test_data(seed, 8192)[..family.key_bytes()]).unwrap()
    };
    let level = |notation, seed| Blockwise::<_, 4096, 32>::new(from(notation, seed)).unwrap();
    for seed in [1, 2] {
        let refused = [
            Chain::try_new(level("mmh(words = 32)", 1), level("mmh(words = 64)", seed)).is_err(),
            Concat::new(from("nh(passes = 2)", 1), from("nh", seed)).is_err(),
            Concat::new(from("nh", 1), from("nh(passes = 3)", seed)).is_err(),
            TwoLevel::<_, _, 128>::new(from("nh(words = 64)", 1), from("nh(words = 32)", seed))
                .is_err(),
        ];
        assert_eq!(refused, [seed == 1; 4]);
    }
    // One seed expands to independent keys for different parameters.
    let notations = [
        "mmh",
        "mmh(variant = star)",
        "mmh(words = 2, passes = 3)",
        "square",
        "square(variant = asm)",
        "nh(words = 2)",
        "nh(word_bits = 16, stride = 32)",
        "clnh(words = 16, distance = 1)",
        "clnh(words = 32)",
        "bucket(words = 8)",
        "bucket(buckets = 400)",
        "cage(degree = 4)",
        "cage",
    ];
    let level = |notation| Blockwise::<_, 4096, 2048>::new(table(notation, 1)).unwrap();
    for (first, second) in notations.iter().flat_map(|a| notations.map(|b| (*a, b))) {
        let refused = Chain::try_new(level(first), level(second)).is_err();
        assert_eq!(refused, first == second, "{first}, {second}");
    }
}

#[test]
fn a_key_that_is_shared_only_in_part_is_refused() {
    for notation in ["nh", "mmh(words = 1024, variant = star)", "bucket(buckets = 400)"] {
        let (first, second) = (table(notation, 1), table(notation, 2));
        let quarter = first.key_material().len() / 4;
        for shared in (0..4).map(|index| index * quarter..(index + 1) * quarter) {
            let mut material = second.key_material().to_vec();
            material[shared.clone()].copy_from_slice(&first.key_material()[shared.clone()]);
            let mixed = TableHash::from_key_material(first.family(), &material).unwrap();
            assert!(Concat::new(&first, mixed).is_err(), "{notation}, {shared:?}");
        }
        assert!(Concat::new(first, second).is_ok());
    }
}

#[test]
fn a_kernel_that_differs_only_at_the_end_of_its_block_is_refused() {
    let seed = macs::subkeys("cage-mac", &KEY).bytes(32).try_into().unwrap();
    let right = TableHash::new(&family("cage(word_bits = 512)"), &seed);
    let mut material = right.key_material().to_vec();
    // The last two words trade edges.
    material.last_chunk_mut::<4>().unwrap().rotate_left(2);
    let wrong = TableHash::from_key_material(right.family(), &material).unwrap();
    assert!(
        CageMac::with_kernel(&KEY, wrong).is_err() && CageMac::with_kernel(&KEY, right).is_ok()
    );
}
