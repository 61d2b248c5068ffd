//! The instruction sets that kernels are generated for.
//!
//! Each is described by an [`Isa`] record. The other stages read its fields to learn what it can
//! do, and never test its name. Portable code has no record: the stages use `None` for it.

use Primitive::{DotLowSigned, DotLowUnsigned, Lanes, LoadAfresh, Spread};
use bucket_core::__generator::{Features, needs, source};
use bucket_core::Backend;

pub(crate) const CACHE_LINE: usize = 64;
/// The smallest L1 data cache and L2 cache among the CPUs that kernels are tuned for.
pub(crate) const L1_BYTES: usize = 32 << 10;
pub(crate) const L2_BYTES: usize = 512 << 10;
/// How far ahead multiplying kernels prefetch, which covers the latency of memory and of a TLB miss.
pub(crate) const PREFETCH_DISTANCE: usize = 4096;

pub(crate) struct Isa {
    /// The name of its module in a kernel.
    pub(crate) name: &'static str,
    /// The back end whose vectors it uses.
    pub(crate) backend: Backend,
    /// The CPU features that it needs in addition to those of the back end.
    pub(crate) extensions: Features,
    /// The `cfg` predicates of the targets that have it.
    pub(crate) cfg: &'static str,
    /// The argument of `#[target_feature]` on its functions.
    pub(crate) target_features: &'static str,
    /// Whether calling those functions needs `unsafe`.
    pub(crate) calls_are_unsafe: bool,
    /// The files in `core/src/primitives/` that its modules call.
    pub(crate) primitives: &'static [source::File],
    /// Which of the optional primitives those files define.
    pub(crate) optional: &'static [Primitive],
    pub(crate) vector_bytes: usize,
    /// The number of vector registers.
    pub(crate) registers: usize,
    /// Set if this record only adds one instruction to an earlier record. A kernel then gets a module
    /// for it only if the family uses that instruction.
    pub(crate) specialty: Option<Specialty>,
    /// A block with more products than this becomes a loop instead of straight-line code. The limit
    /// is low on x86-64, whose CPUs decode a short loop only once and prefetch its strided loads.
    pub(crate) most_unrolled_products: usize,
    /// Whether loops get faster when they are unrolled. In WebAssembly they do not, because V8 moves
    /// all the loads of an iteration to its start and then spills them.
    pub(crate) unrolls_loops: bool,
    /// Whether multiplying kernels prefetch long inputs. If not, they rely on the CPU's prefetcher.
    pub(crate) prefetches: bool,
    /// `None` if there is no inline assembly. Bucket and cage kernels then use their portable code.
    pub(crate) assembly: Option<Assembly>,
}

/// The primitives that only some instruction sets define, because only there are they fast.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// `load_afresh`, a load that the compiler cannot keep in a register. It avoids spills where
    /// there are only 16 registers.
    LoadAfresh,
    /// `spread`, which gathers words for Square Hash. It is slower than plain integers in vectors of
    /// only two 64-bit lanes.
    Spread,
    /// `dot_low_u32`, where the widening multiplication reads every other word. (On NEON and in
    /// WebAssembly it reads half a vector of consecutive words.)
    DotLowUnsigned,
    /// `dot_low_i32`, likewise.
    DotLowSigned,
    /// The `_lanes` and `_crossed` forms of `unzip` and `keep`, and `blend_halves` and
    /// `middle_halves`, where a vector is two 16-byte lanes and shuffles between the lanes are slow.
    Lanes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Specialty {
    /// One instruction for a signed 16-bit dot product and its addition to a sum.
    FusedDot,
    /// Carry-less multiplication of 64-bit words.
    Carryless,
}

/// The assembly language in which bucket and cage kernels are printed.
pub(crate) struct Assembly {
    pub(crate) syntax: Syntax,
    /// Whether an XOR can take an operand from unaligned memory.
    pub(crate) xors_from_memory: bool,
    /// Whether one instruction can XOR three operands.
    pub(crate) has_xor3: bool,
    /// The `interleaved` schedule is faster than plain integers only if a vector holds words of at
    /// least this many blocks.
    pub(crate) fewest_lanes: usize,
    /// The typical length of an instruction, without and with an address.
    pub(crate) instruction_bytes: [usize; 2],
}

pub(crate) enum Syntax {
    Intel {
        copy: &'static str,
        xor: &'static str,
        /// Whether an instruction names its destination again as its first source.
        three_operands: bool,
        /// Whether displacements of up to 128 vectors either way have a short encoding.
        short_displacements: bool,
        /// An instruction that must run before control returns to the compiler's code.
        epilogue: Option<&'static str>,
    },
    Arm,
}

// Bare-metal x86-64 targets turn SSE2 off, and must not touch vector registers. The assembly uses
// 64-bit registers as addresses, which rules out the ABIs with 32-bit pointers.
const X86_64: &str =
    r#"target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2""#;
const AARCH64: &str = r#"target_arch = "aarch64", target_pointer_width = "64", target_feature = "neon", target_endian = "little""#;
// WebAssembly has no run-time detection: a module that contains an unknown instruction fails to load.
const WASM32: &str = r#"target_arch = "wasm32", target_feature = "simd128""#;

const SSE2: Isa = Isa {
    name: "sse2",
    backend: Backend::Sse2,
    extensions: Features::NONE,
    cfg: X86_64,
    target_features: "sse2",
    calls_are_unsafe: true,
    primitives: &[source::SSE2],
    optional: &[LoadAfresh, DotLowUnsigned],
    vector_bytes: 16,
    registers: 16,
    specialty: None,
    most_unrolled_products: 32,
    unrolls_loops: true,
    prefetches: true,
    assembly: Some(Assembly {
        syntax: Syntax::Intel {
            copy: "movups",
            xor: "xorps",
            three_operands: false,
            short_displacements: false,
            epilogue: None,
        },
        xors_from_memory: false,
        has_xor3: false,
        fewest_lanes: 4,
        instruction_bytes: [4, 8],
    }),
};

const AVX2: Isa = Isa {
    name: "avx2",
    backend: Backend::Avx2,
    target_features: "avx2",
    primitives: &[source::AVX2],
    optional: &[LoadAfresh, Spread, DotLowUnsigned, DotLowSigned, Lanes],
    vector_bytes: 32,
    assembly: Some(Assembly {
        syntax: Syntax::Intel {
            copy: "vmovdqu",
            xor: "vpxor",
            three_operands: true,
            short_displacements: false,
            epilogue: Some("vzeroupper"),
        },
        xors_from_memory: true,
        has_xor3: false,
        fewest_lanes: 4,
        instruction_bytes: [4, 8],
    }),
    ..SSE2
};

const AVX512: Isa = Isa {
    name: "avx512",
    backend: Backend::Avx512,
    target_features: "avx512bw,avx512vl",
    primitives: &[source::AVX512],
    optional: &[Spread, DotLowUnsigned, DotLowSigned],
    vector_bytes: 64,
    registers: 32,
    assembly: Some(Assembly {
        syntax: Syntax::Intel {
            copy: "vmovdqu64",
            xor: "vpxorq",
            three_operands: true,
            short_displacements: true,
            epilogue: Some("vzeroupper"),
        },
        xors_from_memory: true,
        has_xor3: true,
        fewest_lanes: 4,
        instruction_bytes: [6, 7],
    }),
    ..AVX2
};

const AVX512_VNNI: Isa = Isa {
    name: "avx512vnni",
    backend: Backend::Avx512Vnni,
    specialty: Some(Specialty::FusedDot),
    ..AVX512
};

const NEON: Isa = Isa {
    name: "neon",
    backend: Backend::Neon,
    extensions: Features::NONE,
    cfg: AARCH64,
    target_features: "neon",
    calls_are_unsafe: true,
    primitives: &[source::NEON],
    optional: &[],
    vector_bytes: 16,
    registers: 32,
    specialty: None,
    most_unrolled_products: 512,
    unrolls_loops: true,
    prefetches: false,
    assembly: Some(Assembly {
        syntax: Syntax::Arm,
        xors_from_memory: false,
        has_xor3: false,
        fewest_lanes: 2,
        instruction_bytes: [4, 4],
    }),
};

const SIMD128: Isa = Isa {
    name: "simd128",
    backend: Backend::Simd128,
    extensions: Features::NONE,
    cfg: WASM32,
    target_features: "simd128",
    calls_are_unsafe: false,
    primitives: &[source::SIMD128],
    optional: &[],
    vector_bytes: 16,
    // The engine maps vectors to the CPU's registers, of which x86-64 has the fewest.
    registers: 16,
    specialty: None,
    most_unrolled_products: 8,
    unrolls_loops: false,
    prefetches: false,
    assembly: None,
};

const SSE2_PCLMUL: Isa = Isa {
    name: "sse2_pclmul",
    extensions: Features::PCLMUL,
    target_features: "sse2,pclmulqdq",
    primitives: &[source::CLMUL128],
    optional: &[],
    specialty: Some(Specialty::Carryless),
    ..SSE2
};

/// 128-bit carry-less multiplication in AVX's three-operand encoding.
const AVX2_PCLMUL: Isa = Isa {
    name: "avx2_pclmul",
    backend: Backend::Avx2,
    target_features: "avx2,pclmulqdq",
    assembly: AVX2.assembly,
    ..SSE2_PCLMUL
};

/// 128-bit carry-less multiplication with AVX-512's 32 registers and three-way XOR.
const AVX512_PCLMUL: Isa = Isa {
    name: "avx512_pclmul",
    backend: Backend::Avx512,
    target_features: "avx512bw,avx512vl,pclmulqdq",
    registers: AVX512.registers,
    assembly: AVX512.assembly,
    ..SSE2_PCLMUL
};

const AVX2_VPCLMUL: Isa = Isa {
    name: "avx2_vpclmul",
    extensions: Features::PCLMUL.with(Features::VPCLMUL),
    target_features: "avx2,vpclmulqdq",
    primitives: &[source::CLMUL256],
    optional: &[],
    specialty: Some(Specialty::Carryless),
    ..AVX2
};

const AVX512_VPCLMUL: Isa = Isa {
    name: "avx512_vpclmul",
    extensions: Features::PCLMUL.with(Features::VPCLMUL),
    target_features: "avx512bw,avx512vl,vpclmulqdq",
    primitives: &[source::CLMUL512],
    optional: &[],
    specialty: Some(Specialty::Carryless),
    ..AVX512
};

const NEON_PMULL: Isa = Isa {
    name: "neon_pmull",
    extensions: Features::PMULL,
    target_features: "neon,aes",
    primitives: &[source::PMULL],
    specialty: Some(Specialty::Carryless),
    ..NEON
};

/// All instruction sets, slowest first. A kernel runs the last one that it has a module for and that
/// the CPU supports.
pub(crate) const ISAS: &[Isa] = &[
    SSE2,
    AVX2,
    AVX512,
    AVX512_VNNI,
    NEON,
    SIMD128,
    SSE2_PCLMUL,
    AVX2_PCLMUL,
    AVX512_PCLMUL,
    AVX2_VPCLMUL,
    AVX512_VPCLMUL,
    NEON_PMULL,
];

impl Isa {
    /// The typical length of an instruction that has an address.
    pub(crate) fn instruction_bytes(&self) -> usize {
        self.assembly.as_ref().map_or(8, |assembly| assembly.instruction_bytes[1])
    }

    pub(crate) fn has(&self, primitive: Primitive) -> bool {
        self.optional.contains(&primitive)
    }

    /// All the CPU features that it needs.
    pub(crate) const fn needs(&self) -> Features {
        needs(self.backend).with(self.extensions)
    }
}
