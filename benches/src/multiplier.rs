//! The carry-less multiplier's own limit: one product for each 16 bytes, and no other work.
#![allow(unsafe_code)]

/// What makes the products for a message of some length, at the widest width that this CPU has.
/// Lengths are rounded down to 256 bytes.
#[cfg(target_arch = "x86_64")]
pub(crate) fn widest() -> Option<fn(usize)> {
    macro_rules! products {
        ($register:literal, $($result:literal)*) => {
            |bytes| {
                if bytes >= 256 {
                    // SAFETY: the caller detected the instructions, and they touch only registers
                    // that are declared. No product waits for another.
                    unsafe {
                        std::arch::asm!(
                            "2:",
                            $(concat!("vpclmulqdq ", $register, $result, ", ", $register, "0, ", $register, "0, 1"),)*
                            "dec rcx",
                            "jnz 2b",
                            "vzeroupper",
                            inout("rcx") bytes / 256 => _,
                            clobber_abi("sysv64"),
                            options(nomem, nostack),
                        );
                    }
                }
            }
        };
    }
    let is_wide = is_x86_feature_detected!("vpclmulqdq");
    if !is_x86_feature_detected!("avx") || !is_x86_feature_detected!("pclmulqdq") {
        None
    } else if is_wide && is_x86_feature_detected!("avx512f") {
        Some(products!("zmm", 1 2 3 4))
    } else if is_wide {
        Some(products!("ymm", 1 2 3 4 5 6 7 8))
    } else {
        Some(products!("xmm", 1 2 3 4 5 6 7 8 1 2 3 4 5 6 7 8))
    }
}

/// Only x86-64's is measured.
#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn widest() -> Option<fn(usize)> {
    None
}
