//! Which primitives a module has. They are trusted, but only to be what their file says.

use super::Checked;
use super::reader::Reader;

/// What a module's `Vector` is.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    /// The bytes of a load.
    pub(super) bytes: usize,
    /// If not, a load is one word, in an integer twice as wide.
    pub(super) is_vector: bool,
}

/// The vectors of a file of primitives, given the name of the file or of its `Vector` type.
fn lanes_of(name: &[u8]) -> Option<Lanes> {
    let bytes = match name {
        b"words16" | b"u32" => 2,
        b"words32" | b"u64" => 4,
        b"words64" | b"u128" => 8,
        b"sse2" | b"clmul128" | b"__m128i" | b"clmul_portable" => 16,
        b"neon" | b"uint32x4_t" | b"pmull" | b"uint64x2_t" | b"simd128" | b"v128" => 16,
        b"avx2" | b"clmul256" | b"__m256i" => 32,
        b"avx512" | b"clmul512" | b"__m512i" => 64,
        _ => return None,
    };
    Some(Lanes { bytes, is_vector: bytes >= 16 })
}

/// Passes a module's copied or imported primitives, and then `first`, which starts its own code.
pub(super) fn pass<const N: usize>(
    text: &mut Reader,
    first: &'static str,
) -> Checked<(Option<Lanes>, [usize; N])> {
    let mut lanes = None;
    loop {
        text.skip_blanks();
        if let [b'c' | b't' | b'u', ..] = text.rest {
            if let Some(numbers) = text.try_read(first) {
                return Ok((lanes, numbers));
            }
            if text.eat("type Vector = [u64; 2];") {
                lanes = lanes_of(b"clmul_portable");
            } else if text.eat("type Vector = ") || text.eat("use crate::primitives::{") {
                lanes = lanes_of(text.word());
            }
        } else if text.rest.is_empty() {
            return text.read(first).map(|numbers| (lanes, numbers));
        }
        text.skip_line();
    }
}
