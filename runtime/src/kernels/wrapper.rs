//! The code that the generated kernels share.
//!
//! Each kernel has a module for every instruction set, and a macro `dispatch!` that calls into the
//! fastest one allowed. A module has `whole_block`, and for NH also `short_block`. Those functions
//! are made of calls of `step`, whose parameters `F` and `SITE` give each call its own copy. The
//! optimiser always inlines such a copy. Unlike `inline(always)`, that keeps stack frames small in
//! unoptimised builds.

/// A module's entry points, compiled with its `target_feature`.
///
/// With `delayed`, each block's result is passed on one block late, so that the MAC's next layer need
/// not wait for the totals. `$message_per_key` is the number of message bytes for each byte of a key
/// stream. Inputs longer than `prefetch_above` are prefetched.
macro_rules! entries {
    ($(#[$features:meta])? whole_blocks $(, prefetch_above = $long:literal)?) => {
        // Inline, so that it is compiled only where a MAC calls it.
        #[inline]
        $(#[$features])?
        pub(super) fn hash_blocks(key: &Key, from_memory: bool, input: &[u8], output: &mut [u8]) {
            let prefetches = from_memory $(|| input.len() > $long)?;
            for (block, result) in input.as_chunks().0.iter().zip(output.as_chunks_mut().0) {
                *result = whole_block::<()>(key, block, prefetches);
            }
        }
    };
    (
        $(#[$features:meta])? any_length(delayed = $delayed:literal, $message_per_key:literal)
        $(, prefetch_above = $long:literal)?
    ) => {
        entries!($(#[$features])? whole_blocks $(, prefetch_above = $long)?);

        #[inline]
        $(#[$features])?
        pub(super) fn fold_blocks<S, F: Fn(S, Output) -> S>(
            key: &Key,
            from_memory: bool,
            input: &[u8],
            mut state: S,
            each: F,
        ) -> S {
            let prefetches = from_memory $(|| input.len() > $long)?;
            let mut waiting = None;
            for block in input.as_chunks().0 {
                let result = whole_block::<F>(key, block, prefetches);
                if let Some(result) = if $delayed { waiting.replace(result) } else { Some(result) } {
                    state = each(state, result);
                }
            }
            if let Some(result) = waiting {
                state = each(state, result);
            }
            state
        }

        #[inline]
        $(#[$features])?
        pub(super) fn hash_part(key: &Key, offset: usize, input: &[u8]) -> Output {
            short_block::<usize>(&key[offset / $message_per_key..], input)
        }

        // x86-64 seldom runs the modules that could be inlined, and they would swell their caller.
        #[cfg_attr(target_arch = "x86_64", inline(never))]
        #[cfg_attr(not(target_arch = "x86_64"), inline)]
        $(#[$features])?
        pub(super) fn map_padded<R, F: FnOnce(Output) -> R>(key: &Key, input: &[u8], then: F) -> R {
            then(short_block::<F>(key, input))
        }

        #[inline(never)]
        $(#[$features])?
        pub(super) fn map_two<S, R, F: FnOnce(Output) -> S>(
            key: &Key,
            (block, rest): (&Block, &[u8]),
            first: F,
            then: impl FnOnce(S, Output) -> R,
        ) -> R {
            // `whole_block` is longer code, and with several passes that makes packets slower.
            let state = first(short_block::<S>(key, block));
            then(state, short_block::<F>(key, rest))
        }
    };
}

/// A kernel's type, which takes its key at run time.
macro_rules! wrapper {
    ($name:ident: $guarantee:ident = $family:expr, table $table:literal, $lengths:ident) => {
        use crate::__support::{Supported, check_blocks, check_padded, expand_key};
        use crate::{Backend, BlockHash, Error, Family, Inline};

        const FAMILY: Family = $family;

        #[derive(Clone)]
        pub struct $name {
            backend: Supported,
            key: Inline<$table>,
            /// With no padding, nothing that keying left on the stack comes along unwiped.
            _fill: [u8; 63],
        }

        #[allow(dead_code, reason = "a MAC keys its kernel in only one of these ways")]
        impl $name {
            pub(crate) const OUTPUT_BYTES: usize = FAMILY.output_bytes();

            /// Out of line, so that the material leaves the stack before the caller goes on.
            #[inline(never)]
            pub(crate) fn new(seed: &[u8; 32], backend: Supported) -> Self {
                let material: &mut [u8] = &mut Inline::<{ FAMILY.key_bytes() }>::zeroed();
                expand_key(&FAMILY, seed, material);
                Self::from_expanded(material, backend)
            }

            /// Out of line, so that its copy of the key is not on the stack while the seed expands.
            #[inline(never)]
            fn from_expanded(material: &[u8], backend: Supported) -> Self {
                let mut hash = Self::unkeyed(backend);
                hash.set_key_material(material);
                hash
            }

            /// A kernel whose table is zero, to be keyed where it will stay.
            #[inline(always)]
            pub(crate) fn unkeyed(backend: Supported) -> Self {
                Self { backend, key: Inline::zeroed(), _fill: [0; 63] }
            }

            /// `material` must be a key of the family.
            #[inline(always)]
            pub(crate) fn set_key_material(&mut self, material: &[u8]) {
                prepare(material, &mut self.key);
            }

            #[inline]
            fn run_blocks(&self, from_memory: bool, input: &[u8], output: &mut [u8]) {
                dispatch!(
                    self.backend,
                    hash_blocks(self.key.as_array(), from_memory, input, output)
                )
            }
        }

        impl BlockHash for $name {
            type Guarantee = crate::$guarantee;

            #[inline]
            fn family(&self) -> &Family {
                &FAMILY
            }

            fn backend(&self) -> Backend {
                self.backend.get()
            }

            #[inline]
            fn hash_blocks(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
                check_blocks(&FAMILY, input, output).map(|()| self.run_blocks(false, input, output))
            }

            #[inline]
            fn hash_blocks_from_memory(
                &self,
                input: &[u8],
                output: &mut [u8],
            ) -> Result<(), Error> {
                check_blocks(&FAMILY, input, output).map(|()| self.run_blocks(true, input, output))
            }

            #[inline]
            fn hash_padded(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
                if input.len() == FAMILY.input_bytes() {
                    return self.hash_blocks(input, output);
                }
                check_padded(&FAMILY, input, output).map(|()| self.run_padded(input, output))
            }
        }

        padding!($name, $lengths);
    };
}

/// How a kernel takes less than a block.
macro_rules! padding {
    ($name:ident, whole_blocks) => {
        impl $name {
            /// The copy is wiped, since in a tree it holds a lower level's results. It must not
            /// swell the caller's stack frame.
            #[inline(never)]
            fn run_padded(&self, input: &[u8], output: &mut [u8]) {
                let block: &mut [u8] = &mut Inline::<{ FAMILY.input_bytes() }>::zeroed();
                block[..input.len()].copy_from_slice(input);
                self.run_blocks(false, block, output);
            }
        }
    };
    ($name:ident, any_length) => {
        impl $name {
            #[inline]
            fn run_padded(&self, input: &[u8], output: &mut [u8]) {
                use super::Fused;
                Self::map_padded(self.table(), input, |result| output.copy_from_slice(&result));
            }
        }

        impl super::Fused for $name {
            type Result = [u8; FAMILY.output_bytes()];

            #[inline(always)]
            fn table(&self) -> super::KeyTable<'_> {
                super::KeyTable { backend: self.backend, bytes: self.key.as_array() }
            }

            #[inline]
            fn fold_blocks<S>(
                key: super::KeyTable<'_>,
                from_memory: bool,
                input: &[u8],
                state: S,
                each: impl Fn(S, Self::Result) -> S,
            ) -> S {
                dispatch!(key.backend, fold_blocks(key.start(), from_memory, input, state, each))
            }

            #[inline]
            fn hash_part(key: super::KeyTable<'_>, offset: usize, input: &[u8]) -> Self::Result {
                debug_assert!(offset.is_multiple_of(128));
                debug_assert!(offset + input.len().max(1) <= FAMILY.input_bytes());
                dispatch!(key.backend, hash_part(key.start(), offset, input))
            }

            #[inline(always)]
            fn map_padded<R>(
                key: super::KeyTable<'_>,
                input: &[u8],
                then: impl FnOnce(Self::Result) -> R,
            ) -> R {
                dispatch!(key.backend, map_padded(key.start(), input, then))
            }

            #[inline(always)]
            fn map_two<S, R>(
                key: super::KeyTable<'_>,
                input: &[u8],
                first: impl FnOnce(Self::Result) -> S,
                then: impl FnOnce(S, Self::Result) -> R,
            ) -> R {
                let blocks = input.split_first_chunk().expect("there is a whole block");
                dispatch!(key.backend, map_two(key.start(), blocks, first, then))
            }
        }
    };
}
