//! Runs the self-test of kernels that stand among hostile names, and of those with attributes.
#![deny(warnings)]

/// Takes the names that generated code might use, each as the most harmful kind of item.
macro_rules! surroundings {
    () => {
        surroundings!(constants: backend block blocks bytes error f formatter index input key material
            needs output result results scratch seed streaming sums table x y FAMILY KEY ANSWERS
            run_blocks run_padded passes_on has Ok Err Some None);
        surroundings!(types: bool f64 str u8 u32 u64 usize Clone Copy Debug Default Fn Iterator Option
            Result Vector Key core std);
        surroundings!(macros: asm assert cfg debug_assert matches panic stringify unreachable write);
    };
    (constants: $($name:ident)*) => {$(
        #[allow(dead_code, non_upper_case_globals)]
        const $name: () = ();
    )*};
    (types: $($name:ident)*) => {$(
        #[allow(dead_code, non_camel_case_types)]
        enum $name {}
    )*};
    (macros: $($name:ident)*) => {$(
        #[allow(unused_macros)]
        macro_rules! $name { (never) => {}; }
    )*};
}

#[no_implicit_prelude]
mod hostile {
    surroundings! {}
    ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/linked.rs"));
    ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/standalone.rs"));
    ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/portable.rs"));
    ::bucket_macros::kernel! { struct Cage = cage(word_bits = 256, degree = 4), key_file = "test.key" }
    ::bucket_macros::family! { struct Nh = nh(words = 32) }
    ::bucket_macros::family! { struct Table = bucket }

    pub(crate) fn pass() -> ::core::primitive::bool {
        let built = ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/tests.rs"));
        !built.contains(&false)
            && Cage::self_test().and(Nh::self_test()).and(Table::self_test()).is_ok()
    }
}

mod attributes {
    use bucket_macros::{family, kernel};

    kernel! { #[cfg(false)] pub struct Chosen = cage, key_file = "missing.key" }
    kernel! { #[cfg_attr(true, cfg(false))] pub struct Chosen = cage, key_env = "BUCKET_UNSET" }
    kernel! { #[cfg_attr(true, cfg_attr(true, must_use, cfg(false)))] pub struct Chosen = nh, key_file = "test.key" }
    kernel! { #[cfg_attr(false, cfg(false))] #[cfg(true)] pub struct Chosen = nh(words = 4), key_file = "test.key" }
    family! { #[deprecated] struct Unused = nh(words = 2) }
    kernel! { #[cfg_attr(true, deprecated = "old")] struct AlsoUnused = nh(words = 2), key_file = "test.key" }

    macro_rules! forward {
        ($(#[$attribute:meta])*) => {
            kernel! { $(#[$attribute])* pub struct Chosen = cage, key_file = "missing.key" }
        };
    }
    forward!(#[cfg(false)]);
}

fn main() {
    assert!(hostile::pass());
    assert_eq!(attributes::Chosen::INPUT_BYTES, 16);
    println!("{}", attributes::Chosen::KEY_ID);
}
