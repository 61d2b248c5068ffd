//! The notation: what it takes, and what it says about mistakes.

use crate::family;
use bucket_reference::stream::Stream;
use bucket_runtime::Family;

#[test]
fn every_parameter_has_its_default() {
    for full in [
        "bucket(word_bits = 32, words = 1024, buckets = 140)",
        "cage(word_bits = 32, degree = 10)",
        "grid(word_bits = 32, side = 31)",
        "nh(word_bits = 32, words = 1024, passes = 1, stride = 1, shift = 2, signed = false, endian = little)",
        "mmh(words = 32, passes = 1, variant = mmh32)",
        "square(variant = asm2, word_bits = 32, element_bits = 96, elements = 22, strong = false)",
    ] {
        assert_eq!(family(full.split('(').next().unwrap()).to_string(), full);
    }
    assert_eq!(family("nh(stride = 4)"), family("nh(stride = 4, shift = 8)"));
    assert_eq!(
        family("square(word_bits = 64)"),
        family("square(word_bits = 64, element_bits = 128)")
    );
}

#[test]
fn spacing_case_order_and_a_trailing_comma_do_not_matter() {
    for text in [
        "nh(words=2048,endian=big)",
        " NH ( Endian = BIG ,\r\n\tWORDS = 2_048 , ) \n",
        "\u{feff}nh\u{a0}(words = 02048, endian = big,)",
    ] {
        assert_eq!(family(text), family("nh(words = 2048, endian = big)"));
    }
    assert_eq!(family("cage()"), family("cage"));
}

#[test]
fn a_mistake_names_its_place_and_its_remedy() {
    for (text, place, remedy) in [
        ("", "", "write `bucket`, `cage`, `nh`, `mmh`, `square`, `clnh` or `grid`"),
        ("bukcet", "bukcet", "did you mean `bucket`?"),
        ("cage(degre = 4)", "degre", "did you mean `degree`?"),
        ("cage(word-bits = 64)", "word-bits", "did you mean `word_bits`?"),
        ("cage(colour = 4)", "colour", "`word_bits` or `degree`"),
        ("nh(words = 4, WORDS = 4)", "WORDS", "given twice"),
        ("nh(words)", "words", "write `name = value`"),
        ("nh(words = -4)", "-4", "whole decimal number"),
        ("nh(words = 4 passes = 2)", "passes", "expected `,`"),
        ("nh(words = 4,", "", "add `)`"),
        ("nh[words = 4]", "[", "round brackets"),
        ("nh() x", "x", "remove it"),
        ("nh(endian = litle)", "litle", "did you mean `little`?"),
        ("nh(words = 6, stride = 2)", "6", "try `words = 8`"),
        ("nh(passes = 33)", "33", "from 1 to 32"),
        ("nh(words = 4000000000)", "4000000000", "from 1 to 32768"),
        ("nh(words = 99999999999999999999999)", "99999999999999999999999", "from 1 to 32768"),
        ("bucket(word_bits = 512, words = 16385)", "16385", "from 1 to 16384"),
        ("bucket(buckets = 32)", "32", "`words = 413` or `buckets = 43`"),
        ("bucket(buckets = 31, words = 4)", "31", "from 32 to 16384"),
        ("bucket(word_bits = 48)", "48", "32, 64, 128, 256 or 512"),
        ("cage(degree = 7)", "7", "4, 5, 6, 8, 9, 10, 12 or 14"),
        ("grid(side = 32)", "32", "four words can cancel"),
        ("grid(side = 26)", "26", "use 25 or 27"),
        ("grid(side = 23)", "23", "from 25 to 181"),
        ("grid(side = 182)", "182", "from 25 to 181"),
        ("grid(word_bits = 512, side = 129)", "129", "from 25 to 127"),
        ("square(word_bits = 64, element_bits = 96)", "96", "`element_bits` of 64 or 128"),
        (&"(".repeat(50_000), "", "longer than 1024 bytes"),
    ] {
        let error = text.parse::<Family>().unwrap_err();
        assert!(
            text[error.span()] == *place && error.to_string().contains(remedy),
            "{text:.40}: {error:?}"
        );
    }
    assert!("bucket(buckets = 32, words = 413)".parse::<Family>().is_ok());
    assert!(
        "bucket(buckets = 43)".parse::<Family>().is_ok()
            && "bucket(buckets = 42)".parse::<Family>().is_err()
    );
}

#[test]
fn whatever_parses_prints_as_itself() {
    let names = "word_bits words buckets degree passes stride shift signed endian variant elements element_bits strong distance";
    let values = "0 1 2 3 4 10 16 32 64 96 128 512 16384 32768 4294967295 true big star c2 é";
    let [names, values] = [names, values].map(|list| list.split(' ').collect::<Vec<_>>());
    let (mut random, mut accepted) = (Stream::new(&[5; 32], &[]), 0);
    for _ in 0..20_000 {
        let name = Family::names().nth(random.below(Family::names().count())).unwrap();
        let count = 1 + random.below(2);
        let parameters = (0..count).map(|_| {
            format!(
                "{} = {},",
                names[random.below(names.len())],
                values[random.below(values.len())]
            )
        });
        let text = format!("{name}({})", parameters.collect::<String>());
        match text.parse::<Family>() {
            Ok(parsed) => {
                assert_eq!(family(&parsed.to_string()), parsed);
                assert!(
                    parsed.bound().epsilon.log2() < 0.0 && parsed.input_bytes() <= 1 << 20,
                    "{text}"
                );
                accepted += 1;
            }
            Err(error) => assert!(text.get(error.span()).is_some(), "{text}"),
        }
    }
    assert!(accepted > 500);
}
