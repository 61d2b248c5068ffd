//! What the generated kernels share.
//!
//! Each has a module for every instruction set, with `whole_block` and perhaps `short_block`, and
//! a macro `dispatch!` that calls into the fastest one allowed. Those functions are made of calls
//! of `step`, whose `F` and `SITE` give each call its own copy, which the optimiser always inlines.
//! Unlike `inline(always)`, that leaves unoptimised stack frames small.

/// A module's entry points, compiled with its `target_feature`.
macro_rules! entries {
    ($(#[$features:meta])? whole_blocks) => {
        // Inline, so that it is compiled only where a MAC calls it.
        #[inline]
        $(#[$features])?
        pub(super) fn hash_blocks(key: &Key, input: &[u8], output: &mut [u8]) {
            let blocks = input.as_chunks().0;
            let results = output.as_chunks_mut().0.iter_mut();
            for (index, result) in results.enumerate().take(blocks.len()) {
                *result = whole_block::<()>(key, blocks, index);
            }
        }
    };
    ($(#[$features:meta])? any_length, $timing:ident) => {
        entries!($(#[$features])? whole_blocks);

        #[inline]
        $(#[$features])?
        pub(super) fn fold_blocks<S, F: Fn(S, Output) -> S>(
            key: &Key,
            input: &[u8],
            mut state: S,
            each: F,
        ) -> S {
            let blocks = input.as_chunks().0;
            fold!($timing, state, each, blocks.len(), index => whole_block::<F>(key, blocks, index))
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
            // Unlike `whole_block`, this prefetches nothing.
            let state = first(short_block::<S>(key, block));
            then(state, short_block::<F>(key, rest))
        }
    };
}

/// Passes each block's result to `each`: at once, or one block late, so that the next level need
/// not wait for the totals.
macro_rules! fold {
    (prompt, $state:ident, $each:ident, $count:expr, $index:ident => $result:expr) => {{
        for $index in 0..$count {
            $state = $each($state, $result);
        }
        $state
    }};
    (delayed, $state:ident, $each:ident, $count:expr, $index:ident => $result:expr) => {{
        let mut waiting = None;
        for $index in 0..$count {
            if let Some(result) = waiting.replace($result) {
                $state = $each($state, result);
            }
        }
        match waiting {
            Some(result) => $each($state, result),
            None => $state,
        }
    }};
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
                Self::from_key_material(material, backend)
            }

            /// `material` must be a key of the family.
            #[inline(always)]
            pub(crate) fn from_key_material(material: &[u8], backend: Supported) -> Self {
                let mut hash = Self { backend, key: Inline::zeroed(), _fill: [0; 63] };
                prepare(material, &mut hash.key);
                hash
            }

            #[inline]
            fn run_blocks(&self, input: &[u8], output: &mut [u8]) {
                dispatch!(self.backend, hash_blocks(self.key.as_array(), input, output))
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
                check_blocks(&FAMILY, input, output).map(|()| self.run_blocks(input, output))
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
                self.run_blocks(block, output);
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
                input: &[u8],
                state: S,
                each: impl Fn(S, Self::Result) -> S,
            ) -> S {
                dispatch!(key.backend, fold_blocks(key.start(), input, state, each))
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
