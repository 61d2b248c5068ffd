//! Compiling a standalone kernel with the user's `rustc`, and loading it into this process.
#![allow(unsafe_code)]

use crate::Workspace;
use bucket_codegen::Generated;
use libloading::Library;
use object::{Object, ObjectSection, SectionKind};
use std::fmt::Display;
use std::time::{Duration, Instant};
use std::{fs, io, panic, thread};

type Entry = unsafe extern "C" fn(usize, *const u8, usize, *mut u8, usize) -> bool;

/// Appended to the kernel. It defines a function of the type `Entry`.
const ENTRY: &str = r#"
macro_rules! entry {
    ($name:ident, $hash:expr) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(backend: usize, input: *const u8, input_bytes: usize, output: *mut u8, output_bytes: usize) -> bool {
            use core::slice::{from_raw_parts, from_raw_parts_mut};
            // A kernel without vector code knows only the portable back end.
            let Some(&backend) = Backend::ALL.get(if Backend::ALL.len() == 1 { 0 } else { backend }) else { return false };
            unsafe { $hash(backend, from_raw_parts(input, input_bytes), from_raw_parts_mut(output, output_bytes)) }
        }
    };
}
entry!(entry, |backend, input, output| hash_blocks_on(backend, input, output).is_ok());
"#;
/// Also appended for whole messages. It defines a second `Entry`.
const ENTRY_FROM_MEMORY: &str = "entry!(entry_from_memory, \
    |backend, input, output| { bucket_kernel::hash_from_memory(backend, input, output); true });";

/// Compiles kernels into libraries, in a [`Workspace`] of its own.
pub struct Compiler(Workspace);

/// The code size and the compile time of a kernel.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Build {
    /// The length of its machine code.
    pub code_bytes: u64,
    /// The compiler's time.
    pub seconds: f64,
}

/// A kernel that is loaded.
pub struct Compiled {
    /// Its code size and compile time.
    pub build: Build,
    entry: Entry,
    from_memory: Entry,
    /// Keeps both functions mapped.
    _library: Library,
}

/// Maps `items` in parallel. Each gets a core to itself, so that compile times are not inflated.
pub fn side_by_side<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let together = |batch: &[T]| -> Vec<R> {
        thread::scope(|scope| {
            let threads: Vec<_> = batch.iter().map(|item| scope.spawn(|| work(item))).collect();
            let results = threads.into_iter().map(|thread| thread.join());
            results.map(|result| result.unwrap_or_else(|it| panic::resume_unwind(it))).collect()
        })
    };
    items.chunks(cores).flat_map(together).collect()
}

impl From<Workspace> for Compiler {
    fn from(workspace: Workspace) -> Self {
        Self(workspace)
    }
}

impl Compiler {
    /// Finds the compiler, and creates a temporary folder for it.
    ///
    /// # Errors
    /// If the compiler or the folder cannot be used.
    pub fn new() -> io::Result<Self> {
        Workspace::new("bucket-compare").map(Self)
    }

    /// Compiles and loads a standalone kernel.
    ///
    /// # Errors
    /// If the compiler fails, or the folder cannot be used.
    pub fn compile(&self, kernel: &Generated) -> io::Result<Compiled> {
        Ok(self.load(kernel, false, Duration::MAX)?.expect("there is no time limit"))
    }

    /// Compiles and loads a kernel from `Kernel::generate_for_timing`, for [`whole`](crate::whole).
    ///
    /// # Errors
    /// If the compiler fails, or the folder cannot be used.
    pub fn compile_for_messages(&self, kernel: &Generated) -> io::Result<Compiled> {
        Ok(self.load(kernel, true, Duration::MAX)?.expect("there is no time limit"))
    }

    /// Returns `None` if compiling takes longer than `limit`.
    pub(crate) fn load(
        &self,
        kernel: &Generated,
        for_messages: bool,
        limit: Duration,
    ) -> io::Result<Option<Compiled>> {
        let (rustc, start) = (self.0.rustc(), Instant::now());
        let folder_error = |cause: &dyn Display| io::Error::other(rustc.folder_error(cause));
        let source = [kernel.source(), ENTRY, if for_messages { ENTRY_FROM_MEMORY } else { "" }];
        let options = ["--crate-type=cdylib", "--emit=obj,link"];
        let name = rustc.compile_source(&source.concat(), &options, limit);
        let Some(name) = name.map_err(io::Error::other)? else { return Ok(None) };
        let seconds = start.elapsed().as_secs_f64();

        let object = fs::read(name.with_extension("o")).map_err(|it| folder_error(&it))?;
        let object = object::File::parse(&*object).map_err(|it| folder_error(&it))?;
        let code = object.sections().filter(|section| section.kind() == SectionKind::Text);
        let build = Build { code_bytes: code.map(|section| section.size()).sum(), seconds };

        let file = libloading::library_filename(name.file_name().expect("it names a file"));
        // SAFETY: the library is our own output, in a folder that only this user can write. It
        // runs nothing when loaded, and `ENTRY` gives both functions this type.
        unsafe {
            let library =
                Library::new(name.with_file_name(file)).map_err(|it| folder_error(&it))?;
            let entry = |name| library.get::<Entry>(name).map(|entry| *entry);
            let from_memory = entry(if for_messages { "entry_from_memory" } else { "entry" });
            let from_memory = from_memory.map_err(|it| folder_error(&it))?;
            let entry = entry("entry").map_err(|it| folder_error(&it))?;
            Ok(Some(Compiled { build, entry, from_memory, _library: library }))
        }
    }
}

impl Compiled {
    /// Hashes on the back end with this index in the kernel's `Backend::ALL`. Returns false if the
    /// back end is unavailable or the lengths are wrong.
    pub fn hash_blocks(&self, backend: usize, input: &[u8], output: &mut [u8]) -> bool {
        self.call(self.entry, backend, input, output)
    }

    pub(crate) fn hash_blocks_from_memory(
        &self,
        backend: usize,
        input: &[u8],
        output: &mut [u8],
    ) -> bool {
        self.call(self.from_memory, backend, input, output)
    }

    fn call(&self, entry: Entry, backend: usize, input: &[u8], output: &mut [u8]) -> bool {
        // SAFETY: `entry` is in this kernel's library, which is still loaded, and it only turns
        // these arguments back into the slices.
        unsafe { entry(backend, input.as_ptr(), input.len(), output.as_mut_ptr(), output.len()) }
    }
}
