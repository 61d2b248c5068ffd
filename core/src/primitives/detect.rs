//! How a standalone kernel finds the CPU's features, without `std` or any crate. The bits are
//! those of `Features`.

/// The features that the target promises or the CPU reports.
#[inline]
pub fn cpu_features() -> u32 {
    let x86 = core::cfg!(all(
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2"
    ));
    let arm = core::cfg!(all(
        target_arch = "aarch64",
        target_pointer_width = "64",
        target_feature = "neon",
        target_endian = "little"
    ));
    let promised = feature_bits([
        x86,
        x86 && core::cfg!(target_feature = "avx2"),
        x86 && core::cfg!(all(target_feature = "avx512bw", target_feature = "avx512vl")),
        x86 && core::cfg!(target_feature = "avx512vnni"),
        arm,
        x86 && core::cfg!(target_feature = "pclmulqdq"),
        x86 && core::cfg!(target_feature = "vpclmulqdq"),
        arm && core::cfg!(target_feature = "aes"),
    ]);
    // Without an operating system, nothing may be saving the wider registers.
    #[cfg(all(
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2",
        not(any(target_os = "none", target_os = "uefi", target_env = "sgx"))
    ))]
    let promised = promised | {
        use core::sync::atomic::{AtomicU32, Ordering};
        static REPORTED: AtomicU32 = AtomicU32::new(0);
        match REPORTED.load(Ordering::Relaxed) {
            0 => {
                let reported = ask_cpuid();
                REPORTED.store(reported, Ordering::Relaxed);
                reported
            }
            reported => reported,
        }
    };
    promised
}

#[inline]
fn feature_bits(present: [bool; 8]) -> u32 {
    present.iter().rfold(0, |bits, &is_present| (bits << 1) | u32::from(is_present))
}

#[cfg(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2",
    not(any(target_os = "none", target_os = "uefi", target_env = "sgx"))
))]
#[cold]
fn ask_cpuid() -> u32 {
    use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
    let all = |register: u32, bits: u32| register & bits == bits;
    // SAFETY: every x86-64 CPU has CPUID, and bit 27 says that XGETBV may run.
    let (basic, extended, saved) = unsafe {
        let basic = __cpuid(1).ecx;
        let extended = (__cpuid(0).eax >= 7).then(|| __cpuid_count(7, 0));
        (basic, extended, if all(basic, 1 << 27) { _xgetbv(0) as u32 } else { 0 })
    };
    let (ebx, ecx) = extended.map_or((0, 0), |leaf| (leaf.ebx, leaf.ecx));
    let avx = all(basic, 1 << 28) && all(saved, 0x06);
    let avx2 = avx && all(ebx, 1 << 5);
    // Enabling AVX-512 also lets rustc use AVX2, FMA (bit 12) and F16C (bit 29).
    let avx512 = avx2 && all(basic, (1 << 12) | (1 << 29)) && all(saved, 0xe6);
    feature_bits([
        true,
        avx2,
        avx512 && all(ebx, (1 << 16) | (1 << 30) | (1 << 31)),
        avx512 && all(ecx, 1 << 11),
        false,
        all(basic, 1 << 1),
        avx && all(ecx, 1 << 10),
        false,
    ])
}

/// Arm's optional instructions, which only the operating system can report.
#[inline]
pub fn arm_extensions() -> u32 {
    #[cfg(all(target_arch = "aarch64", any(target_os = "linux", target_os = "android")))]
    {
        // SAFETY: the C library declares it so, and it takes any number.
        unsafe extern "C" {
            safe fn getauxval(kind: core::ffi::c_ulong) -> core::ffi::c_ulong;
        }
        // Entry 16 is AT_HWCAP, whose bits 3 and 4 are AES and PMULL.
        u32::from(getauxval(16) & 0x18 == 0x18) << 7
    }
    #[cfg(not(all(target_arch = "aarch64", any(target_os = "linux", target_os = "android"))))]
    0
}
