//! One piece of work, its contenders, and their buffers.

use std::cell::RefCell;
use std::hint::black_box;
use std::sync::LazyLock;

/// The longest input; far larger than any cache.
pub const MEMORY_BYTES: usize = 256 << 20;
/// What allocators give: 16 bytes past a cache line.
pub const MISALIGNED: usize = 16;

/// One piece of work, and who competes at it.
pub struct Contest {
    /// The input bytes of one run.
    pub bytes: usize,
    /// The contenders' names.
    pub names: Vec<String>,
    /// Their work, in the same order. Each does it the given number of times.
    pub works: Vec<Box<dyn FnMut(u64)>>,
}

impl Contest {
    /// A contest with no contenders yet.
    pub fn new(bytes: usize) -> Self {
        Self { bytes, names: Vec::new(), works: Vec::new() }
    }

    /// Enters `run`, which gets a fresh counter each time and cannot be optimised away.
    pub(crate) fn enter<R>(
        &mut self,
        name: impl Into<String>,
        input: &'static [u8],
        mut run: impl FnMut(u64, &[u8]) -> R + 'static,
    ) {
        let mut counter = 0;
        self.names.push(name.into());
        self.works.push(Box::new(move |runs| {
            for counter in counter..counter + runs {
                black_box(run(counter, black_box(input)));
            }
            counter += runs;
        }));
    }

    /// Takes on another contest's contenders, each followed by `suffix`.
    pub fn join(&mut self, other: Self, suffix: &str) {
        self.names.extend(other.names.iter().map(|name| format!("{name}{suffix}")));
        self.works.extend(other.works);
    }

    /// The place of the contender with this name.
    pub fn index(&self, name: &str) -> usize {
        self.names.iter().position(|entered| entered == name).expect("no such contender")
    }
}

/// `length` bytes that do not repeat, `offset` bytes past a page boundary.
pub(crate) fn input(length: usize, offset: usize) -> &'static [u8] {
    static DATA: LazyLock<Vec<u8>> = LazyLock::new(|| crate::noise(MEMORY_BYTES + 8192));
    &DATA[DATA.as_ptr().align_offset(4096) + offset..][..length]
}

/// Calls `run` on the one output buffer that all contenders share, placed like their input.
pub(crate) fn with_output<R>(length: usize, offset: usize, run: impl FnOnce(&mut [u8]) -> R) -> R {
    thread_local!(static OUTPUT: RefCell<Vec<u8>> = RefCell::new(vec![1; MEMORY_BYTES / 4]));
    OUTPUT.with_borrow_mut(|buffer| {
        let start = buffer.as_ptr().align_offset(4096) + offset;
        run(black_box(&mut buffer[start..][..length]))
    })
}

/// `512 KiB`, `1500 B` and so on.
pub fn size_name(bytes: usize) -> String {
    match bytes.trailing_zeros() {
        20.. => format!("{} MiB", bytes >> 20),
        10.. => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} B"),
    }
}
