//! stdin and stdout, with the errors that `std` hides.
//!
//! If a standard stream is closed at startup, Rust opens /dev/null in its place. If one is open in
//! the wrong mode, `std` treats it as empty, or discards what is written to it. Either would let
//! `bucket mac` tag an empty message or lose its output, and still report success.

use std::fs::{File, Metadata};
use std::io::{self, Write};

pub(crate) use system::check;

#[cfg(unix)]
pub(crate) fn metadata(stream: impl std::os::fd::AsFd) -> io::Result<Metadata> {
    File::from(stream.as_fd().try_clone_to_owned()?).metadata()
}

#[cfg(windows)]
pub(crate) fn metadata(stream: impl std::os::windows::io::AsHandle) -> io::Result<Metadata> {
    File::from(stream.as_handle().try_clone_to_owned()?).metadata()
}

/// Writes to stdout. On Unix this bypasses the line buffer of `std`, which would split the write at
/// a line feed, even one inside a file name that ends in NUL.
pub(crate) fn write(bytes: &[u8]) -> io::Result<()> {
    #[cfg(unix)]
    return system::unbuffered_output().write_all(bytes);
    #[cfg(windows)]
    io::stdout().write_all(bytes)
}

/// The values are the file descriptors.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Input = 0,
    Output = 1,
}

fn closed() -> io::Error {
    io::Error::other("it is closed")
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod system {
    use super::{File, Stream, closed, io};
    use std::mem::ManuallyDrop;
    use std::os::fd::FromRawFd;
    use std::sync::atomic::{AtomicBool, Ordering};

    static WAS_CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

    // SAFETY: the loader calls each function in this section before `main`, and this one needs
    // nothing of Rust's runtime.
    #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
    #[used]
    static BEFORE_MAIN: extern "C" fn() = note_closed_streams;

    extern "C" fn note_closed_streams() {
        for stream in [Stream::Input, Stream::Output] {
            if flags(stream).is_err() {
                WAS_CLOSED[stream as usize].store(true, Ordering::Relaxed);
                // An unconnected socket takes the lowest free descriptor, which is this one.
                // Unlike /dev/null, it also fails when it is opened as /dev/stdin or /dev/stdout.
                // SAFETY: the call takes no pointer.
                unsafe { libc::socket(libc::AF_UNIX, libc::SOCK_STREAM, 0) };
            }
        }
    }

    pub(super) fn unbuffered_output() -> ManuallyDrop<File> {
        // SAFETY: stdout is open for the whole process, and `ManuallyDrop` never closes it.
        ManuallyDrop::new(unsafe { File::from_raw_fd(libc::STDOUT_FILENO) })
    }

    fn flags(stream: Stream) -> io::Result<libc::c_int> {
        // SAFETY: the call takes no pointer, and changes nothing.
        match unsafe { libc::fcntl(stream as libc::c_int, libc::F_GETFL) } {
            -1 => Err(io::Error::last_os_error()),
            flags => Ok(flags),
        }
    }

    /// Fails if `stream` is closed, or cannot be used in its direction.
    pub(crate) fn check(stream: Stream) -> io::Result<()> {
        if WAS_CLOSED[stream as usize].load(Ordering::Relaxed) {
            return Err(closed());
        }
        // A descriptor with `O_PATH` can be neither read nor written.
        #[cfg(target_os = "linux")]
        let mode = flags(stream)? & (libc::O_ACCMODE | libc::O_PATH);
        #[cfg(not(target_os = "linux"))]
        let mode = flags(stream)? & libc::O_ACCMODE;
        match (stream, mode) {
            (_, libc::O_RDWR) => Ok(()),
            (Stream::Input, libc::O_RDONLY) | (Stream::Output, libc::O_WRONLY) => Ok(()),
            (Stream::Input, _) => Err(io::Error::other("it is not open for reading")),
            (Stream::Output, _) => Err(io::Error::other("it is not open for writing")),
        }
    }
}

#[cfg(windows)]
mod system {
    use super::{Stream, closed, io};
    use std::os::windows::io::AsRawHandle;

    /// Fails if `stream` is closed, or cannot be used in its direction.
    pub(crate) fn check(stream: Stream) -> io::Result<()> {
        let handle = match stream {
            Stream::Input => io::stdin().as_raw_handle(),
            Stream::Output => io::stdout().as_raw_handle(),
        };
        if handle.is_null() { Err(closed()) } else { Ok(()) }
    }
}
