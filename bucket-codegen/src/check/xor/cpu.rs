//! Which instructions a module may use, according to its `target_feature` attribute.

use crate::check::Checked;

pub(super) const UNKNOWN: &str = "an instruction is not one that the checker knows";
pub(super) const UNSUPPORTED: &str = "an instruction needs a feature that the module lacks";

/// The instruction sets that a module enables.
#[derive(Default)]
pub(super) struct Cpu {
    pub(super) is_arm: bool,
    pub(super) has_avx2: bool,
    pub(super) has_avx512: bool,
    pub(super) has_avx512vl: bool,
}

impl Cpu {
    /// `features` is the attribute's comma-separated list.
    pub(super) fn new(features: &[u8]) -> Checked<Self> {
        let mut cpu = Self::default();
        for feature in features.split(|&byte| byte == b',') {
            match feature {
                b"neon" => cpu.is_arm = true,
                b"sse2" => {}
                b"avx2" => cpu.has_avx2 = true,
                b"avx512f" | b"avx512bw" | b"avx512vl" => {
                    (cpu.has_avx2, cpu.has_avx512) = (true, true);
                    cpu.has_avx512vl |= feature == b"avx512vl";
                }
                _ => return Err("a CPU feature is not one that the checker knows"),
            }
        }
        Ok(cpu)
    }

    pub(super) fn vector_bytes(&self) -> usize {
        16 << (usize::from(self.has_avx2) + usize::from(self.has_avx512))
    }
}
