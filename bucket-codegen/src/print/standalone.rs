//! Prints a standalone kernel: free functions that depend on no crate.
//!
//! A linked kernel avoids the user's lints by wrapping itself in a macro from the core, which is not
//! available here. So this code is written to trigger none of rustc's lints except `unsafe_code` and
//! `unreachable_pub`, and it allows by name each Clippy lint that it triggers.

use super::text::{Text, filled, list, written};
use super::{Printer, UNFORMATTED};
use crate::schedule::Key;
use bucket_core::__generator::{Features, needs, source};
use bucket_core::Backend;

const EXPORTS: [&str; 6] =
    ["INPUT_BYTES", "OUTPUT_BYTES", "LOG2_EPSILON", "hash", "hash_blocks", "hash_blocks_on"];
/// The variants of the kernel's own `Backend` enum. A user's crate may match on it exhaustively, so no
/// variant can be added. A newer back end therefore cannot be selected or disabled: its module runs
/// whenever the target supports it.
const BACKENDS: [Backend; 6] = {
    use Backend::*;
    [Portable, Sse2, Avx2, Avx512, Avx512Vnni, Neon]
};

const ALLOW_UNSAFE: &str =
    r#"#[allow(unsafe_code, reason = "vector code needs it; a `portable` kernel has none")]"#;
const ALLOW_UNREACHABLE: &str =
    r#"#[allow(unreachable_pub, reason = "in a private module, ask for `pub(crate)`")]"#;

/// The features that the kernel's own `Backend` can allow.
pub(super) fn known_features() -> Features {
    BACKENDS.into_iter().map(needs).fold(Features::EXTENSIONS, Features::with)
}

impl Printer<'_> {
    pub(super) fn standalone(&self, text: &mut Text, visibility: &str) {
        let short = self.kernel.takes_short_inputs().then_some("hash_short");
        let uses = list(EXPORTS.into_iter().chain(short).map(String::from));
        let lints = include_str!("templates/standalone_lints.txt").lines();
        let lints = ["unknown_lints,".into(), "renamed_and_removed_lints,".into()]
            .into_iter()
            .chain(lints.map(|lint| format!("clippy::{lint},")));
        let values = [
            ("unformatted", UNFORMATTED),
            ("conditions", self.rustdoc.condition()),
            ("visibility", visibility),
            ("exports", &format!("Backend, KernelError, {uses}")),
            ("uses", &uses),
            ("allow_unsafe", if self.kernel.is_safe_portable { "" } else { ALLOW_UNSAFE }),
            ("allow_unreachable", if visibility == "pub" { ALLOW_UNREACHABLE } else { "" }),
            ("allow_exports", include_str!("templates/standalone_allow_exports.txt")),
            ("lints", &written(|text| text.wrapped(lints))),
        ];
        text.fill(include_str!("templates/standalone_module.txt"), &values);
        let interface = written(|text| {
            self.interface(text, visibility);
            self.timing_entry_points(text);
        });
        text.block("mod bucket_kernel", |text| {
            self.kernel_items(text, &[source::DETECT], &interface);
        });
        text.fill(include_str!("templates/standalone_exports.txt"), &values);
    }

    fn interface(&self, text: &mut Text, visibility: &str) {
        let (kernel, family) = (self.kernel, &self.kernel.family);
        let backends = if kernel.is_safe_portable { &BACKENDS[..1] } else { &BACKENDS };
        let variant = |backend| format!("/// The `{backend}` back end.\n{backend:?},\n");
        let match_arm = |&backend| format!("Self::{backend:?} => {:#x},\n", needs(backend).bits());
        let asks_arm = kernel.modules.iter().any(|module| module.needs().contains(Features::PMULL));
        let found = match (kernel.is_safe_portable, asks_arm) {
            (true, _) => "u32::MAX",
            (false, false) => "cpu_features()",
            (false, true) => "(cpu_features() | arm_extensions())",
        };
        let values =
            [("pub", visibility), ("shortest", &family.shortest_input_bytes().to_string())];
        let short = filled(include_str!("templates/standalone_short.txt"), &values);
        let values = [
            ("pub", visibility),
            ("input_bytes", &family.input_bytes().to_string()),
            ("output_bytes", &family.output_bytes().to_string()),
            ("log2_epsilon", &format!("{:?}", family.bound().epsilon.log2())),
            ("key_id", self.key_id.unwrap_or_default()),
            ("scratch_bytes", &self.answers.scratch_bytes().to_string()),
            ("first", &self.leading_arguments("&KEY.0")),
            ("test_key", if matches!(kernel.key, Key::Table(_)) { "&super::KEY.0, " } else { "" }),
            ("short", if kernel.takes_short_inputs() { &short } else { "" }),
            ("variants", &backends.iter().map(variant).collect::<String>()),
            ("all", &list(backends.iter().map(|backend| format!("Self::{backend:?}")))),
            ("needs", &backends.iter().map(match_arm).collect::<String>()),
            ("extensions", &format!("{:#x}", Features::EXTENSIONS.bits())),
            ("found", found),
            ("dispatchers", &written(|text| self.dispatchers(text))),
        ];
        text.fill(include_str!("templates/standalone_interface.txt"), &values);
    }
}
