//! MACs whose first level is bucket or cage hashing.
//!
//! Those hashes compress a block only five to seven times, so their results go through NH, and then
//! through the CBC-MAC with the nonce.

use super::named::{Table, constructors, methods, table_from_subkeys};

use crate::arch::Wiped;
use crate::backend::Supported;
use crate::error::require;
use crate::expand::KeyStream;
use crate::kernels::Wide60Nh;
use crate::parts::sealed::Compression;
use crate::parts::{Annotated, Blockwise, CbcMac, Chain, KeyPredicate, PrfMac, same_key};
use crate::{BlockHash, Bound, Error, Nonce};
use bucket_core::__internal::family::MacKernel;

/// The three levels. A second level slower than NH would limit the speed of the whole MAC.
type Parts<H, const INPUT: usize, const OUTPUT: usize> = PrfMac<
    Chain<Blockwise<H, INPUT, OUTPUT>, Annotated<HalfResult<OUTPUT>, OUTPUT, 32>>,
    CbcMac,
    8,
>;

/// `Wide60`'s NH, with half of a first-level result as its block. A result is then exactly two
/// blocks, and is hashed without being copied into a buffer.
#[derive(Clone)]
pub struct HalfResult<const OUTPUT: usize>(Wide60Nh);

impl<const OUTPUT: usize> Compression for HalfResult<OUTPUT> {
    fn block_bytes(&self) -> usize {
        OUTPUT / 2
    }

    fn result_bytes(&self) -> usize {
        Wide60Nh::OUTPUT_BYTES
    }

    fn collision_bound(&self) -> Bound {
        self.0.collision_bound()
    }

    fn any_key(&self, predicate: KeyPredicate<'_>) -> bool {
        predicate(&self.0)
    }

    #[inline]
    fn compress_padded(&self, input: &[u8], output: &mut [u8]) {
        self.0.compress_padded(input, output);
    }
}

/// Not inlined, so that its copies of the parts are not on the stack while the levels are keyed.
#[inline(never)]
fn join<H: BlockHash, const INPUT: usize, const OUTPUT: usize>(
    first: H,
    second: Wide60Nh,
    prf: CbcMac,
) -> Wiped<Parts<H, INPUT, OUTPUT>> {
    let second = Annotated::new_unchecked(HalfResult(second));
    Wiped::new(PrfMac::new_unchecked(Chain::new(Blockwise::new_unchecked(first), second), prf))
}

macro_rules! linear_mac {
    ($(#[$documentation:meta])* $name:ident, $kernel:expr, $notation:literal) => {
        $(#[$documentation])*
        ///
        /// Whole blocks go through the first level, and its results and the rest of the message
        /// through [`Wide60`](crate::Wide60)'s NH and PRF(HASH, Nonce). The tag has 8 bytes. Memory
        /// addresses depend on the key, and a stream holds a block of about 64 KiB.
        ///
        /// [`new`](Self::new) is table-driven. [`with_kernel`](Self::with_kernel) gives the same
        #[doc = concat!("tags from a kernel generated as `", $notation, "` with the same key.")]
        #[derive(Clone)]
        pub struct $name<H = Table<{ $kernel.family.table_bytes() }>>(
            Wiped<Parts<H, { $kernel.family.input_bytes() }, { $kernel.family.output_bytes() }>>,
        );

        crate::parts::opaque!($name[H][H]);
        constructors!($name, 32, 8, |key, backend| {
            let mut stream = KeyStream::for_mac(key, $kernel.mac);
            Self(join(
                table_from_subkeys(&mut stream, &$kernel.family, backend),
                Wide60Nh::new(&stream.array(), backend),
                CbcMac::from_subkeys(&mut stream, backend.get()),
            ))
        });
        methods!(
            [H: BlockHash] $name<H>,
            Parts<H, { $kernel.family.input_bytes() }, { $kernel.family.output_bytes() }>,
            8, nonce: Nonce
        );

        impl<H: BlockHash> $name<H> {
            /// Keys the MAC, with `kernel` as its first level.
            ///
            /// # Errors
            /// If `kernel` was generated for another MAC or from another key.
            pub fn with_kernel(key: &[u8; 32], kernel: H) -> Result<Self, Error> {
                const FAMILY: crate::Family = $kernel.family;
                let mut stream = KeyStream::for_mac(key, $kernel.mac);
                let backend = Supported::detect();
                let table = table_from_subkeys::<{ FAMILY.table_bytes() }>(&mut stream, &FAMILY, backend);
                let matches = *kernel.family() == FAMILY && same_key(&table, &kernel);
                let remedy = concat!("the kernel does not match; generate it as `", $notation, "` from this key");
                require(matches, remedy)?;
                let second = Wide60Nh::new(&stream.array(), backend);
                Ok(Self(join(kernel, second, CbcMac::from_subkeys(&mut stream, backend.get()))))
            }
        }
    };
}

linear_mac! {
    /// A MAC on bucket hashing B\[512, 1024, 140\], with a forgery bound of 2^-31 for each attempt.
    BucketMac, MacKernel::BUCKET, "bucket_mac"
}

linear_mac! {
    /// A MAC on the cage C\[10, 6\] with 512-bit words, with a forgery bound of 2^-32.7 for each attempt.
    CageMac, MacKernel::CAGE, "cage_mac"
}
