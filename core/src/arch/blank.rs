//! Building a large value directly in its final place.
//!
//! A `family!` type holds its tables inline, and they can take megabytes. An ordinary constructor
//! builds the value on the stack, and an unoptimised one copies it at each level of nesting. So
//! such a type is first written field by field in a [`Blank`] state, and is then keyed through a
//! `&mut` reference.

use crate::backend::Supported;
use crate::{Family, Inline};

/// A field of a `family!` type, which has a valid state before the key is set.
///
/// # Safety
/// `write_blank` must leave a fully initialised, valid value at `place`.
pub unsafe trait Blank {
    /// Writes the value that the field has before the hash is keyed.
    ///
    /// # Safety
    /// `place` must be aligned, and valid for writes.
    unsafe fn write_blank(place: *mut Self, family: &Family);
}

// SAFETY: it writes a whole value.
unsafe impl Blank for Supported {
    unsafe fn write_blank(place: *mut Self, _: &Family) {
        // SAFETY: the caller vouches for `place`.
        unsafe { place.write(Self::detect()) }
    }
}

// SAFETY: zeros are valid bytes.
unsafe impl<const N: usize> Blank for [u8; N] {
    unsafe fn write_blank(place: *mut Self, _: &Family) {
        // SAFETY: the caller vouches for `place`.
        unsafe { place.write_bytes(0, 1) }
    }
}

// SAFETY: an `Inline` holds only bytes, and zeros are valid bytes.
unsafe impl<const N: usize> Blank for Inline<N> {
    unsafe fn write_blank(place: *mut Self, _: &Family) {
        // SAFETY: the caller vouches for `place`.
        unsafe { place.write_bytes(0, 1) }
    }
}

/// `boxed_blank!(&FAMILY, Name { field, … })` gives a `Box<Name>` whose fields are all [`Blank`].
/// It is a macro because only the crate that declares the struct can name its fields.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __boxed_blank {
    ($family:expr, $name:ident { $($field:ident),* }) => {{
        // This pattern compiles only if the list names every field of the struct. It is not in
        // a closure, because that makes Clippy report arithmetic in the rest of the kernel.
        if let ::core::option::Option::Some($name { $($field: _),* }) =
            ::core::option::Option::None::<&$name>
        {}
        // The prefix keeps a constant of the user's from capturing these bindings.
        let (__bucket_family, mut __bucket_box) =
            ($family, $crate::__support::Box::<$name>::new_uninit());
        // SAFETY: each field is written in the new allocation, which initialises the struct.
        unsafe {
            $($crate::__support::Blank::write_blank(
                &raw mut (*__bucket_box.as_mut_ptr()).$field,
                __bucket_family,
            );)*
            __bucket_box.assume_init()
        }
    }};
}
