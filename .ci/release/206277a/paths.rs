//! Every public path of this release must still resolve.
#![allow(unused_imports)]

mod runtime {
    use bucket_runtime::parts::{
        Annotated, Blockwise, CallerPad, CascadeMac, CbcMac, Chain, Compression, Concat, Crc64,
        Differential, FixedHash, HashThenEncrypt, HmacSha1, HmacSha256, IndexedSaltMac,
        MessageHash, PadSource, Poly128, Prf, PrfMac, SaltedMac, Strong, Tree, TwoLevel,
        WegmanCarter,
    };
    use bucket_runtime::tag_list::{Entry, Line, LineEnd, Malformed, Reader};
    use bucket_runtime::{
        AdditiveUniversal, AnyMac, AnyStream, AnyTag, Authenticator, Backend, BlockHash, Bound,
        BucketMac, CageMac, Clnh128, EncryptedPoly, Error, Evidence, Family, FamilyError, Figure1,
        ForgeryBound, Guarantee, Heap, Incremental, IndexedPoly, Inline, MacInfo, Mdr, Method,
        Mmh96, Mmx15, Mmx30, Mmx60, Nonce, Probability, Salt, SaltedPoly, Signer, Square96, Std30,
        Std60, Storage, Stream, TableHash, Tag, Takes, ToyMac, ToyStream, Umac32, Umac64, Umac96,
        Umac128, Universal, Universality, Usage, Wide60, Wide120, XorUniversal, digest, self_test,
    };
}

mod core {
    use bucket_core::{
        AdditiveUniversal, Backend, BlockHash, Bound, Error, Evidence, Family, FamilyError,
        ForgeryBound, Guarantee, Heap, Incremental, Inline, Method, Probability, Storage,
        TableHash, Universal, Universality, Usage, XorUniversal,
    };
}

mod codegen {
    use bucket_codegen::analysis::{
        Bench, CageCertificate, ForgeryBound, Found, KeyLength, LowerBound, Plan, Probability,
        Progress, Rustc, Search, ShortSalt, Standing, TimedPlan, Trial, Universality, Usage,
        four_word_collision, plan,
    };
    use bucket_codegen::{
        Backend, Error, ErrorKind, Family, FamilyError, Generated, Kernel, KeyBytes, ModuleReport,
        Report, Schedule, create_key_file, decode_key, generate, key_id, parse_family,
        read_key_file, watch_key_file,
    };
}

mod race {
    use bucket_race::{Build, Compiled, Compiler, Times, Work, private_folder, race, side_by_side};
}

fn main() {}
