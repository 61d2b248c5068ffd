//! Prints a standalone kernel: free functions that depend on no crate.
//!
//! A linked kernel avoids the user's lints by wrapping itself in a macro from the core, which is not
//! available here. So this code is written to trigger none of rustc's lints except `unsafe_code` and
//! `unreachable_pub`, and it allows by name each Clippy lint that it triggers.

use super::dispatch::Names;
use super::text::{Text, list, written};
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

impl Printer<'_> {
    pub(super) fn standalone(&self, text: &mut Text, visibility: &str) {
        let short = self.kernel.takes_short_inputs().then_some("hash_short");
        let uses = list(EXPORTS.into_iter().chain(short).map(String::from));
        let lints = include_str!("templates/standalone_lints.txt").lines();
        let lints = ["unknown_lints,".into(), "renamed_and_removed_lints,".into()]
            .into_iter()
            .chain(lints.map(|lint| format!("clippy::{lint},")));
        let allow_unsafe = match !self.kernel.is_safe_portable {
            true => {
                r#"#[allow(unsafe_code, reason = "vector code needs it; a `portable` kernel has none")]"#
            }
            false => "",
        };
        let allow_unreachable = match visibility {
            "pub" => {
                r#"#[allow(unreachable_pub, reason = "in a private module, ask for `pub(crate)`")]"#
            }
            _ => "",
        };
        let values = [
            ("unformatted", UNFORMATTED),
            ("conditions", self.rustdoc.condition()),
            ("visibility", visibility),
            ("exports", &format!("Backend, KernelError, {uses}")),
            ("uses", &uses),
            ("allow_unsafe", allow_unsafe),
            ("allow_unreachable", allow_unreachable),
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
        let backends = &BACKENDS[..if !kernel.is_safe_portable { BACKENDS.len() } else { 1 }];
        let each =
            |line: fn(Backend) -> String| backends.iter().copied().map(line).collect::<String>();
        let asks_arm = kernel.modules.iter().any(|module| module.needs().contains(Features::PMULL));
        let found = match (!kernel.is_safe_portable, asks_arm) {
            (false, _) => "u32::MAX",
            (true, false) => "cpu_features()",
            (true, true) => "(cpu_features() | arm_extensions())",
        };
        let known = BACKENDS.into_iter().map(needs).fold(Features::EXTENSIONS, Features::with);
        let short = written(|text| {
            let values =
                [("pub", visibility), ("shortest", &family.shortest_input_bytes().to_string())];
            if kernel.takes_short_inputs() {
                text.fill(include_str!("templates/standalone_short.txt"), &values);
            }
        });
        text.fill(
            include_str!("templates/standalone_interface.txt"),
            &[
                ("pub", visibility),
                ("input_bytes", &family.input_bytes().to_string()),
                ("output_bytes", &family.output_bytes().to_string()),
                ("log2_epsilon", &format!("{:?}", family.bound().epsilon.log2())),
                ("key_id", self.key_id.unwrap_or_default()),
                ("scratch_bytes", &self.answers.scratch_bytes().to_string()),
                ("first", &self.leading_arguments("&KEY.0")),
                (
                    "test_key",
                    if matches!(kernel.key, Key::Table(_)) { "&super::KEY.0, " } else { "" },
                ),
                ("short", &short),
                (
                    "variants",
                    &each(|backend| format!("/// The `{backend}` back end.\n{backend:?},\n")),
                ),
                ("all", &list(backends.iter().map(|backend| format!("Self::{backend:?}")))),
                (
                    "needs",
                    &each(|backend| {
                        format!("Self::{backend:?} => {:#x},\n", needs(backend).bits())
                    }),
                ),
                ("extensions", &format!("{:#x}", Features::EXTENSIONS.bits())),
                ("found", found),
                (
                    "dispatchers",
                    &self.dispatchers(&Names {
                        backend: "Backend",
                        has: "has",
                        known: known.bits(),
                        modules: "",
                    }),
                ),
            ],
        );
    }
}
