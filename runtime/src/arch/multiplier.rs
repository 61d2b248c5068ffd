//! Run-time dispatch to the CPU's carry-less multiplier.
//!
//! Code that is generic over [`Multiplier`] is written once, without `unsafe`. [`dispatch!`]
//! compiles it for each instruction set, and calls the copy that this CPU can run.

#[allow(unused_imports, reason = "some targets have only the portable multiplier")]
use crate::backend::{Features, Supported};

/// The `clnh` kernel's state inside a block: the last stripe, the number of stripes, and its sums.
pub(crate) type KernelState<'a, V> = (&'a [u8; 128], usize, [V; 3]);
type Key = [u8; 8320];

/// One instruction set's primitives (`core/src/primitives/clmul128.rs` documents them) and its
/// generated `clnh` kernel. Having a value proves that the CPU supports the instructions.
///
/// Generic functions that use it must be `#[inline(always)]`, or they are compiled without them.
pub(crate) trait Multiplier: Copy {
    /// A 16-byte register.
    type Lane: Copy;
    /// The widest register.
    type Vector: Copy;
    const VECTOR_BYTES: usize;

    fn load(self, bytes: &[u8], at: usize) -> Self::Lane;
    fn xor(self, a: Self::Lane, b: Self::Lane) -> Self::Lane;
    fn dot(self, a: Self::Lane, b: Self::Lane) -> Self::Lane;
    fn multiply_low(self, a: Self::Lane, b: Self::Lane) -> Self::Lane;
    fn fold_reduced(self, low: Self::Lane, high: Self::Lane) -> [u8; 16];
    fn load_vector(self, bytes: &[u8], at: usize) -> Self::Vector;
    fn store_vector(self, bytes: &mut [u8], at: usize, value: Self::Vector);
    fn pin(self, value: Self::Vector) -> Self::Vector;

    /// The kernel's state at the start of a block.
    fn start(self) -> KernelState<'static, Self::Vector>;

    /// Hashes as much of `input` as the kernel's main loop can. Give each call its own `SITE`: the
    /// optimiser reliably inlines a function that has only one caller.
    fn absorb<'a, const SITE: usize, const PREFETCH: bool>(
        self,
        state: KernelState<'a, Self::Vector>,
        key: &Key,
        input: &'a [u8],
    ) -> KernelState<'a, Self::Vector>;

    /// Hashes the bytes of `input` that `absorb` left, and returns the block's P and Q.
    fn close<'a, const SITE: usize>(
        self,
        state: KernelState<'a, Self::Vector>,
        key: &Key,
        input: &'a [u8],
    ) -> [[u8; 16]; 2];
}

/// Implements methods of [`Multiplier`] by calling functions that need its target features.
macro_rules! forward {
    ($($name:ident $([$($generics:tt)*])? ($($argument:ident: $type:ty),*) $(-> $result:ty)? = $function:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "the portable functions need no target features")]
        fn $name $(<$($generics)*>)? (self, $($argument: $type),*) $(-> $result)? {
            // SAFETY: `self` proves that the CPU has the target features.
            unsafe { $function($($argument),*) }
        }
    )*};
}

/// Declares the module for one instruction set.
macro_rules! multiplier {
    ($name:ident, $vectors:ident, $lanes:ident $(, $features:literal)?) => {
        mod $name {
            use super::{KernelState, Key, Multiplier};
            use crate::kernels::clnh128_kernel::$name as kernel;
            use crate::primitives::{$lanes as lanes, $vectors as vectors};

            #[derive(Clone, Copy)]
            pub(crate) struct Cpu(pub(super) ());

            impl Cpu {
                /// Calls `work` inside a function that has the target features.
                #[inline(always)]
                #[allow(unused_unsafe, reason = "the portable code needs no target features")]
                pub(crate) fn run<I, R>(self, input: I, work: impl FnOnce(Self, I) -> R) -> R {
                    #[inline(never)]
                    $(#[target_feature(enable = $features)])?
                    fn with_features<I, R>(input: I, work: impl FnOnce(Cpu, I) -> R) -> R {
                        work(Cpu(()), input)
                    }
                    // SAFETY: `self` proves that the CPU has the target features.
                    unsafe { with_features(input, work) }
                }
            }

            type State<'a> = KernelState<'a, vectors::Vector>;

            impl Multiplier for Cpu {
                type Lane = lanes::Vector;
                type Vector = vectors::Vector;
                const VECTOR_BYTES: usize = vectors::BYTES;

                forward! {
                    load(bytes: &[u8], at: usize) -> Self::Lane = lanes::load;
                    xor(a: Self::Lane, b: Self::Lane) -> Self::Lane = lanes::xor;
                    dot(a: Self::Lane, b: Self::Lane) -> Self::Lane = lanes::dot;
                    multiply_low(a: Self::Lane, b: Self::Lane) -> Self::Lane = lanes::multiply_low;
                    fold_reduced(low: Self::Lane, high: Self::Lane) -> [u8; 16] = lanes::fold_reduced;
                    load_vector(bytes: &[u8], at: usize) -> Self::Vector = vectors::load;
                    store_vector(bytes: &mut [u8], at: usize, value: Self::Vector) = vectors::store;
                    pin(value: Self::Vector) -> Self::Vector = vectors::pin;
                    start() -> State<'static> = kernel::start;
                    absorb['a, const SITE: usize, const PREFETCH: bool](state: State<'a>, key: &Key, input: &'a [u8])
                        -> State<'a> = kernel::absorb::<SITE, PREFETCH>;
                    close['a, const SITE: usize](state: State<'a>, key: &Key, input: &'a [u8])
                        -> [[u8; 16]; 2] = kernel::close::<SITE>;
                }
            }
        }
    };
}

/// Receives the core's list of this target's multipliers, fastest first.
macro_rules! multipliers {
    ($($name:ident: $vectors:ident, $lanes:ident, $features:literal, $($needs:ident)+;)*) => {
        $(multiplier!($name, $vectors, $lanes, $features);)*
        multiplier!(portable, clmul_portable, clmul_portable);

        /// The multiplier that was chosen at run time.
        #[derive(Clone, Copy)]
        #[allow(non_camel_case_types, reason = "each variant has the name of its module")]
        pub(crate) enum AnyMultiplier {
            $($name($name::Cpu),)*
            portable(portable::Cpu),
        }

        impl AnyMultiplier {
            #[allow(unused_variables, reason = "some targets have only the portable multiplier")]
            pub(crate) fn fastest(backend: Supported) -> Self {
                $(if backend.has(Features::NONE$(.with(Features::$needs))+) {
                    return Self::$name($name::Cpu(()));
                })*
                Self::portable(portable::Cpu(()))
            }
        }

        /// `dispatch!(any, input, |cpu, input| …)` runs the closure with the [`Multiplier`] that
        /// `any` holds. `input` is an argument, and not captured, so that it stays in registers.
        macro_rules! dispatch {
            ($any:expr, $input:expr, $work:expr) => {
                match $any {
                    $(crate::arch::AnyMultiplier::$name(cpu) => cpu.run($input, #[inline(always)] $work),)*
                    crate::arch::AnyMultiplier::portable(cpu) => cpu.run($input, #[inline(always)] $work),
                }
            };
        }

        pub(crate) use dispatch;
    };
}

bucket_core::__with_multipliers!(multipliers);
