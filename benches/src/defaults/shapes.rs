//! The families that are measured: the defaults, and shapes on every side of them.

pub(crate) fn notations() -> Vec<String> {
    let mut notations = Vec::new();
    for bits in [32, 64, 128, 256, 512] {
        for (words, buckets) in [(256, 40), (1024, 140), (2048, 200), (4096, 300)] {
            notations
                .push(format!("bucket(word_bits = {bits}, words = {words}, buckets = {buckets})"));
        }
        notations.extend(
            [5, 8, 10, 14].map(|degree| format!("cage(word_bits = {bits}, degree = {degree})")),
        );
        notations.extend([31, 59].map(|side| format!("grid(word_bits = {bits}, side = {side})")));
    }
    notations.extend(MULTIPLYING.iter().map(|&notation| notation.into()));
    notations
}

const MULTIPLYING: &[&str] = &[
    "nh",
    "nh(words = 32)",
    "nh(words = 8192)",
    "nh(stride = 4)",
    "nh(stride = 16)",
    "nh(passes = 2)",
    "nh(words = 256, passes = 2, stride = 4, shift = 4)",
    "nh(words = 256, passes = 4, stride = 2)",
    "nh(passes = 4, stride = 16)",
    "nh(words = 64, passes = 2, signed = true, endian = big)",
    "nh(words = 252, passes = 2, stride = 3)",
    "nh(word_bits = 16)",
    "nh(word_bits = 16, words = 512, passes = 2)",
    "nh(word_bits = 16, words = 2048, stride = 32, signed = true)",
    "nh(word_bits = 16, words = 2048, passes = 4, stride = 4, signed = true)",
    "nh(word_bits = 16, words = 2048, passes = 4, stride = 32, signed = true)",
    "nh(word_bits = 16, words = 4096, passes = 8, stride = 32, signed = true)",
    "nh(word_bits = 64, words = 128)",
    "nh(word_bits = 64, passes = 2)",
    "clnh(words = 32, distance = 1)",
    "clnh(words = 128, distance = 2)",
    "clnh(distance = 1)",
    "clnh(distance = 2)",
    "mmh",
    "mmh(words = 1024, passes = 2)",
    "mmh(words = 66, passes = 3, variant = star)",
    "square",
    "square(variant = star, element_bits = 32, elements = 256)",
    "square(variant = asm, word_bits = 64)",
    "square(variant = e, element_bits = 160, elements = 64)",
];
