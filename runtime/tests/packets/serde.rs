//! The serialised forms. Users store these, so they must not change.

use bucket_runtime::dynamic::AnyTag;
use bucket_runtime::macs::Salt;
use bucket_runtime::{Nonce, Tag};
use serde_test::{Compact, Configure, Readable, Token, assert_de_tokens_error, assert_tokens};

#[test]
fn text_formats_get_hex_and_binary_formats_get_bytes() {
    macro_rules! check {
        ($($name:ty),*) => {$(
            let value = <$name>::try_from(&[0x00, 0xab, 0x1f][..]).unwrap();
            assert_tokens(&value.readable(), &[Token::Str("00ab1f")]);
            assert_tokens(&value.readable(), &[Token::String("00ab1f")]);
            assert_tokens(&value.compact(), &[Token::Bytes(&[0x00, 0xab, 0x1f])]);
            assert_tokens(&value.compact(), &[Token::ByteBuf(&[0x00, 0xab, 0x1f])]);
        )*};
    }
    check!(Nonce, Salt<3>, Tag<3>, AnyTag);
}

#[test]
fn wrong_lengths_digits_and_types_are_explained() {
    assert_de_tokens_error::<Compact<Nonce>>(
        &[Token::Bytes(&[0; 17])],
        "the nonce is 17 bytes; give 1 to 16",
    );
    assert_de_tokens_error::<Compact<AnyTag>>(
        &[Token::Bytes(&[0; 33])],
        "the tag is empty or too long; give 1 to 32 bytes",
    );
    assert_de_tokens_error::<Readable<Tag<4>>>(&[Token::Str("0102")], "the tag is 2 bytes; give 4");
    assert_de_tokens_error::<Readable<Salt<1>>>(
        &[Token::Str("zz")],
        "the nonce or salt is not hex; give two digits for each byte",
    );
    assert_de_tokens_error::<Readable<Nonce>>(
        &[Token::U64(7)],
        "invalid type: integer `7`, expected a nonce, as a hex string or as bytes",
    );
}
