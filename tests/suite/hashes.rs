//! Generated and table-driven hashes against the reference model, on every back end.

use crate::guarded::{against_each_guard, at_offset};
use crate::{KEY, assert_refused, family, model};
use bucket_reference::stream::test_data;
use bucket_runtime::__generator::{STREAMING_BYTES, shape};
use bucket_runtime::{Backend, BlockHash, Error, Family, Inline, Method, TableHash, Universal};
use bucket_tests::{AnyHash, BAKED, KEYED, Keyed, standalone};
use num_bigint::BigUint;

/// One more than two batches of the widest interleaving.
const BLOCKS: usize = 33;

pub(crate) type Named = (String, Box<dyn AnyHash>);

/// The table-driven hash by every method on every back end.
pub(crate) fn tables(family: &Family, key: &[u8]) -> Vec<Named> {
    let mut hashes: Vec<Named> = Vec::new();
    for backend in Backend::available() {
        let hash =
            TableHash::from_key_material(family, key).unwrap().with_backend(backend).unwrap();
        for &method in Method::for_family(family) {
            hashes.push((
                format!("{method} table on {backend}"),
                Box::new(hash.clone().with_method(method).unwrap()),
            ));
        }
        hashes.push((format!("default table on {backend}"), Box::new(hash)));
    }
    hashes
}

pub(crate) fn on_every_back_end(make: impl Fn(Backend) -> Box<dyn AnyHash>) -> Vec<Named> {
    Backend::available().map(|backend| (format!("kernel on {backend}"), make(backend))).collect()
}

/// A kernel on every back end, and the tables of the same key.
pub(crate) fn with_tables(make: impl Fn(Backend) -> Box<dyn AnyHash>, key: &[u8]) -> Vec<Named> {
    let mut hashes = on_every_back_end(make);
    hashes.extend(tables(&hashes[0].1.any_family(), key));
    hashes
}

/// Each kernel that takes its key at run time, with its family.
pub(crate) fn keyed_kernels() -> impl Iterator<Item = (&'static Keyed, Family)> {
    KEYED.iter().map(|kernel| (kernel, (kernel.from_seed)(&KEY, Backend::Portable).any_family()))
}

/// The one checker: whole blocks at every offset and count, short inputs, and guard pages.
pub(crate) fn check(hashes: &[Named], key: &[u8], data: &[u8]) {
    let family = hashes[0].1.any_family();
    let (model, block, result) = (model(&family), family.input_bytes(), family.output_bytes());
    let expected: Vec<u8> = data.chunks(block).flat_map(|block| model.hash(key, block)).collect();
    let short_lengths: Vec<usize> =
        (0..=block.min(300)).chain(block.saturating_sub(130)..=block).collect();
    let sampled = short_lengths.iter().step_by(if block > 1200 { 37 } else { 1 });
    let padded: Vec<_> =
        sampled.map(|&length| (&data[..length], model.hash(key, &data[..length]))).collect();

    for (name, hash) in hashes {
        let blocks = |input: &[u8], output: &mut [u8]| {
            let count = input.len() / block;
            hash.any_blocks(input, output).unwrap();
            assert!(*output == expected[..output.len()], "{family}, {name}, {count} blocks");
            output.fill(0xee);
            hash.any_blocks_from_memory(input, output).unwrap();
            assert!(*output == expected[..output.len()], "{family}, {name}, {count} from memory");
        };
        for offset in 0..64 {
            let count = if block > 8192 { 1 } else { offset % (data.len() / block + 1) };
            at_offset(&data[..count * block], offset, |input| {
                at_offset(&vec![0xee; count * result], (5 * offset) % 64, |output| {
                    blocks(input, output)
                });
            });
        }
        for count in [1, 16, data.len() / block].map(|count| count.min(data.len() / block)) {
            against_each_guard(&data[..count * block], |input| {
                against_each_guard(&vec![0xee; count * result], |output| blocks(input, output));
            });
        }
        for (input, expected) in &padded {
            against_each_guard(input, |input| {
                at_offset(&vec![0xee; result], input.len() % 64, |output| {
                    hash.any_padded(input, output).unwrap();
                    assert_eq!(output, expected, "{family}, {name}, {} bytes", input.len());
                });
            });
        }
    }
}

#[test]
fn baked_kernels_and_their_tables_match_the_model() {
    for (index, kernel) in BAKED.iter().enumerate() {
        let family = (kernel.make)(Backend::Portable).any_family();
        let key = model(&family).expand(&kernel.seed);
        let hashes = with_tables(kernel.make, &key);
        let blocks = if family.input_bytes() > 8192 { 3 } else { BLOCKS };
        check(&hashes, &key, &test_data(index as u64, blocks * family.input_bytes()));
    }
}

/// Long inputs take the form for input from memory, which prefetches past their end.
#[test]
fn streaming_code_matches_the_model() {
    for kernel in BAKED {
        let family = (kernel.make)(Backend::Portable).any_family();
        if shape(&family).is_none_or(|shape| shape.words < 50) {
            continue;
        }
        let (model, block) = (model(&family), family.input_bytes());
        let key = model.expand(&kernel.seed);
        let data = test_data(7, STREAMING_BYTES.next_multiple_of(block) + block);
        let expected: Vec<u8> =
            data.chunks(block).flat_map(|block| model.hash(&key, block)).collect();
        against_each_guard(&data, |input| {
            for (name, hash) in with_tables(kernel.make, &key) {
                let mut output = vec![0; expected.len()];
                hash.any_blocks(input, &mut output).unwrap();
                assert!(output == expected, "{family}, {name}");
            }
        });
    }
}

#[test]
fn keyed_kernels_and_their_tables_match_the_model() {
    for (index, (kernel, family)) in keyed_kernels().enumerate() {
        let seed = [index as u8; 32];
        let key = model(&family).expand(&seed);
        let hashes = with_tables(|backend| (kernel.from_seed)(&seed, backend), &key);
        // One more than the largest batch.
        check(&hashes, &key, &test_data(index as u64, 5 * family.input_bytes()));
    }
}

fn assert_one_block(hashes: &[Named], key: &[u8], block: &[u8]) -> Vec<u8> {
    let family = hashes[0].1.any_family();
    let expected = model(&family).hash(key, block);
    for (name, hash) in hashes {
        let mut output = vec![0; expected.len()];
        hash.any_blocks(block, &mut output).unwrap();
        assert_eq!(output, expected, "{family}, {name}");
    }
    expected
}

/// The largest valid key: all ones, or p − 1 wherever the key holds residues.
fn largest_key(family: &Family) -> Vec<u8> {
    let mut key = vec![0xff; family.key_bytes()];
    let notation = family.to_string();
    let sizes = [(64, 13), (96, 61), (128, 51), (160, 7)];
    let (bits, excess) = sizes
        .into_iter()
        .find(|(bits, _)| notation.contains(&format!("element_bits = {bits}")))
        .unwrap_or((32, 15));
    while let Err(Error::KeyMaterial { offset, .. }) = TableHash::from_key_material(family, &key) {
        key[offset..][..=bits / 8]
            .copy_from_slice(&((BigUint::from(1u8) << bits) + (excess - 1u8)).to_bytes_le());
    }
    key
}

/// These reach every carry, the most negative factors, and the largest delayed sums.
#[test]
fn extreme_keys_and_messages_match_the_model() {
    for (kernel, family) in keyed_kernels() {
        for key in [largest_key(&family), vec![0; family.key_bytes()]] {
            let hashes = with_tables(|backend| (kernel.from_material)(&key, backend), &key);
            for pattern in [&[0xff][..], &[0], &[0, 0x80], &[0, 0, 0, 0x80], &[1, 0, 0, 0]] {
                let block: Vec<u8> =
                    pattern.iter().copied().cycle().take(family.input_bytes()).collect();
                assert_one_block(&hashes, &key, &block);
            }
        }
    }
}

#[test]
fn the_longest_blocks_do_not_overflow_their_columns() {
    let squares = ["star", "asm2", "c", "c2"].into_iter().flat_map(|variant| {
        [(32, 32), (32, 96), (32, 160), (64, 128)].map(|(word, element)| {
            format!("square(variant = {variant}, word_bits = {word}, element_bits = {element}, elements = 32768)")
        })
    });
    for notation in squares.chain(["mmh(words = 32768, variant = star)".into()]) {
        let family = family(&notation);
        let key = if notation.contains("asm2") || notation.contains("c2") {
            vec![0; family.key_bytes()]
        } else {
            let one = self::family(&notation.replace("32768", "1"));
            largest_key(&one).repeat(32768)
        };
        let hash: Named =
            ("table".into(), Box::new(TableHash::from_key_material(&family, &key).unwrap()));
        assert_one_block(&[hash], &key, &vec![0xff; family.input_bytes()]);
    }
}

/// Random inputs never give a residue of 2^L or more, so the offset steers the result there.
#[test]
fn results_on_either_side_of_the_prime_are_reduced() {
    let mut checked = 0;
    for (kernel, family) in keyed_kernels() {
        let length = family.output_bytes();
        if !family.to_string().contains("strong = true") || length.is_multiple_of(4) {
            continue;
        }
        let prime =
            BigUint::from_bytes_le(&largest_key(&family)[family.key_bytes() - length..]) + 1u8;
        let block = test_data(3, family.input_bytes());
        let mut key = model(&family).expand(&KEY);
        let start = key.len() - length;
        key[start..].fill(0);
        let plain = BigUint::from_bytes_le(&model(&family).hash(&key, &block));
        for step in 0..70u8 {
            let wanted = (&prime + step - 66u8) % &prime;
            key[start..].copy_from_slice(&bucket_reference::little_endian(
                &((&wanted + &prime - &plain) % &prime),
                length,
            ));
            let hashes = with_tables(|backend| (kernel.from_material)(&key, backend), &key);
            assert_eq!(BigUint::from_bytes_le(&assert_one_block(&hashes, &key, &block)), wanted);
        }
        checked += 1;
    }
    // The emulated CPUs get fewer kernels.
    assert!(checked >= if cfg!(target_arch = "x86_64") { 5 } else { 2 });
}

/// With a key of ones MMH* just adds its words, so the sum can be put on either side of p.
#[test]
fn sums_on_either_side_of_the_prime_are_reduced() {
    let family = family("mmh(words = 32, passes = 2, variant = star)");
    let (kernel, _) = keyed_kernels().find(|&(_, own)| own == family).unwrap();
    let key = [1, 0, 0, 0, 0].repeat(33);
    let hashes = with_tables(|backend| (kernel.from_material)(&key, backend), &key);
    for (full_words, small) in
        (1..=3).flat_map(|full_words| (0..60).map(move |small| (full_words, small)))
    {
        let block =
            bucket_reference::zero_extend(&[vec![0xff; 4 * full_words], vec![small]].concat(), 128);
        assert_one_block(&hashes, &key, &block);
    }
}

#[test]
fn many_seeds_expand_and_hash_as_the_model_does() {
    let cages = [4, 5, 6, 8, 9, 10, 12, 14]
        .map(|degree| format!("cage(word_bits = 64, degree = {degree})"));
    let others = [
        "bucket(words = 413, buckets = 32)",
        "nh(words = 30, passes = 32)",
        "mmh(variant = star)",
        "square(variant = c, strong = true)",
    ];
    for notation in cages.into_iter().chain(others.map(String::from)) {
        let family = family(&notation);
        for number in 0..20 {
            let seed: [u8; 32] = test_data(number, 32).try_into().unwrap();
            let key = model(&family).expand(&seed);
            assert_eq!(TableHash::new(&family, &seed).key_material(), key, "{family}");
            assert_one_block(
                &tables(&family, &key),
                &key,
                &test_data(number, family.input_bytes()),
            );
        }
    }
}

/// The sides cover every mix of strip heights, the limit on interleaving, and the largest blocks.
#[test]
fn grids_of_every_word_size_expand_and_hash_as_the_model_does() {
    let small = [32, 64, 128, 256, 512].into_iter().flat_map(|bits| [(bits, 25), (bits, 31)]);
    let strips = (27..=43).step_by(2).map(|side| (128, side));
    for (bits, side) in small.chain(strips).chain([(32, 127), (32, 129), (256, 181), (512, 127)]) {
        let family = family(&format!("grid(word_bits = {bits}, side = {side})"));
        let seed: [u8; 32] = test_data(side, 32).try_into().unwrap();
        let key = model(&family).expand(&seed);
        assert_eq!(TableHash::new(&family, &seed).key_material(), key, "{family}");
        let (hashes, block) = (tables(&family, &key), family.input_bytes());
        match side {
            25 => {
                check(&hashes, &key, &test_data(side, if bits < 128 { BLOCKS } else { 3 } * block))
            }
            _ => drop(assert_one_block(&hashes, &key, &test_data(side, block))),
        }
    }
}

/// Quick enough for the slowest emulator.
#[test]
fn every_kernel_passes_its_self_test() {
    let baked = BAKED.iter().map(|kernel| kernel.self_test);
    for (index, test) in baked.chain(KEYED.iter().map(|kernel| kernel.self_test)).enumerate() {
        assert_eq!(test(), Ok(()), "kernel {index}");
    }
    assert_eq!(standalone::self_test(), Ok(()));
    let mut scratch = vec![0xff; standalone::SELF_TEST_BYTES];
    assert_eq!(standalone::self_test_in(&mut scratch), Ok(()));
    assert_eq!(standalone::self_test_in(&mut scratch[1..]), Err(standalone::KernelError::Length));
    for (&own, backend) in standalone::Backend::ALL.iter().zip(Backend::ALL) {
        assert_eq!(standalone::self_test_on(own).is_ok(), backend.is_available(), "{backend}");
    }
}

#[test]
fn the_standalone_kernel_matches_the_model() {
    let hash = model(&family("nh(words = 24, stride = 2)")).keyed(&KEY);
    let data = test_data(1, 2 * standalone::INPUT_BYTES);
    let expected: Vec<u8> = data.chunks(standalone::INPUT_BYTES).flat_map(&hash).collect();
    assert_eq!(format!("{:?}", standalone::Backend::detect()), format!("{:?}", Backend::detect()));
    for &backend in standalone::Backend::ALL {
        let mut output = [0; 2 * standalone::OUTPUT_BYTES];
        match standalone::hash_blocks_on(backend, &data, &mut output) {
            Ok(()) => assert_eq!(output[..], expected),
            Err(error) => {
                assert!(error == standalone::KernelError::Backend && !backend.is_available())
            }
        }
    }
    let mut output = [0; standalone::OUTPUT_BYTES];
    standalone::hash(data.first_chunk().unwrap(), &mut output);
    assert_eq!(output[..], expected[..8]);
    standalone::hash_short(&data[..32], &mut output).unwrap();
    assert_eq!(output[..], hash(&data[..32]));
    assert_eq!(
        standalone::hash_short(&data[..24], &mut output),
        Err(standalone::KernelError::Length)
    );
    assert_eq!(standalone::hash_blocks(&data, &mut output), Err(standalone::KernelError::Length));
}

#[test]
#[ignore = "needs the Adiantum vectors; .ci/run sets NH_ADIANTUM_JSON"]
fn adiantum_vectors() {
    bucket_macros::family! { struct Adiantum = nh(word_bits = 32, words = 256, passes = 4, stride = 2, shift = 4) }
    let text = std::fs::read_to_string(std::env::var("NH_ADIANTUM_JSON").unwrap()).unwrap();
    let vectors: Vec<serde_json::Value> = serde_json::from_str(&text).unwrap();
    assert!(!vectors.is_empty());
    for vector in vectors {
        let bytes = |value: &serde_json::Value| hex::decode(value.as_str().unwrap()).unwrap();
        let (key, message) =
            (bytes(&vector["input"]["key_hex"]), bytes(&vector["input"]["message_hex"]));
        let kernel = Adiantum::from_key_material(&key).unwrap();
        let hashes =
            with_tables(|backend| Box::new(kernel.clone().with_backend(backend).unwrap()), &key);
        for (name, hash) in hashes {
            let mut output = [0; 32];
            hash.any_padded(&message, &mut output).unwrap();
            assert_eq!(output[..], bytes(&vector["hash_hex"]), "{name}");
        }
    }
}

#[test]
fn wrong_lengths_and_keys_are_refused_with_the_remedy() {
    let nh = TableHash::new(&family("nh(words = 8, stride = 2)"), &KEY);
    let output = &mut [0; 8];
    for (outcome, start) in [
        (nh.hash(&[0; 8], output), "8 bytes; give a multiple of 16, from 16 to 32"),
        (nh.hash_blocks(&[0; 33], output), "33 bytes; give whole blocks of 32 bytes"),
        (nh.hash_padded(&[0; 33], output), "33 bytes; give at most 32"),
    ] {
        let end = "or use `MessageHasher` to hash a message of any length";
        assert_eq!(outcome.unwrap_err().to_string(), format!("the input is {start}, {end}"));
    }
    assert!(nh.hash(&[], output).is_err() && nh.hash(&[0; 48], output).is_err());
    let error = nh.hash_blocks(&[0; 64], output).unwrap_err();
    assert_eq!(error.to_string(), "the output buffer is 8 bytes; give exactly 16");
    assert!(nh.clone().with_method(Method::Method1).is_err());
    assert!(
        Backend::ALL
            .iter()
            .all(|&backend| nh.clone().with_backend(backend).is_ok() == backend.is_available())
    );

    let (bucket, cage) = ("bucket(words = 2, buckets = 32)", "cage(degree = 4)");
    for (notation, key, remedy) in [
        (bucket, &[0; 11][..], "this family takes 12"),
        (bucket, &[0, 0, 1, 0, 2, 0, 2, 0, 0, 0, 1, 0], "byte 6: no two words"),
        (
            bucket,
            &[0, 0, 1, 0, 1, 0, 2, 0, 0, 0, 1, 0],
            "byte 0: a word's three buckets must differ",
        ),
        (bucket, &[0, 0, 1, 0, 32, 0, 2, 0, 0, 0, 1, 0], "must be below `buckets`"),
        (cage, &[0; 102], "byte 2: no two words may have the same edge"),
        (cage, &[52; 102], "below the number of edges"),
        ("grid(side = 25)", &[0; 1250], "the same cell"),
        ("grid(side = 25)", &625u16.to_le_bytes().repeat(625), "below side"),
        ("mmh(words = 1, variant = star)", &[15, 0, 0, 0, 1], "below the family's prime"),
    ] {
        assert_refused(TableHash::from_key_material(&family(notation), key), remedy);
    }
    assert!(TableHash::<Universal, Inline<64>>::new_in(&family("cage"), &KEY).is_err());
    assert!(TableHash::new(&family("cage"), &KEY).into_additive().is_err());
}
