//! The type that makes a kernel a `BlockHash`.
//!
//! All of it goes through the runtime's `unlinted!`. A diagnostic quotes the whole macro call that
//! it points into, so what the key decides has a call of its own, which nothing outside names.

use super::dispatch::Names;
use super::text::{Text, list, written};
use super::{Declaration, Printer, UNFORMATTED};
use crate::answers::TEST_SEED_BYTE;
use crate::lower::table_bytes;
use crate::schedule::Key;
use bucket_core::__generator::parameters;
use bucket_core::Family;

// Clippy can forbid `?` even inside a macro, so results are mapped.
const FROM_SEED: &str = "\
let material: &mut [u8] = &mut @runtime@::Inline::<@key_bytes@>::zeroed();
@runtime@::__support::expand_key(&FAMILY, seed, material);
@prepare@";
const FROM_MATERIAL: &str = "\
@runtime@::__support::check_key(&FAMILY, material).map(|()| {
    @prepare@
})";
const PREPARE: &str = "\
let backend = @runtime@::__support::Supported::detect();
let mut hash = Self { backend, key: @runtime@::Inline::zeroed(), fill: [0; 63] };
bucket_kernel::prepare(material, &mut hash.key);
hash";
const TABLE_FROM_SEED: &str = r#"match @runtime@::TableHash::new_in(&FAMILY, seed) {
    ::core::result::Result::Ok(table) => Self { table },
    ::core::result::Result::Err(_) => ::core::unreachable!("the storage is sized for the family"),
}"#;
const TABLE_FROM_MATERIAL: &str =
    "@runtime@::TableHash::from_key_material_in(&FAMILY, material).map(|table| Self { table })";
const TABLE_TEST: &str = "\
Self::new(@test_seed@).with_backend(backend.get()).is_ok_and(|hash| {
    // After an error the output is still noise, which fails the test.
    bucket_kernel::passes(scratch, &|input, output| {
        @runtime@::BlockHash::hash_blocks(&hash, input, output).unwrap_or_default();
    })
})";

impl Printer<'_> {
    pub(super) fn linked(&self, text: &mut Text, declaration: &Declaration) {
        let Declaration { attributes, conditions, allowances, visibility, name, runtime } =
            declaration;
        let family = &self.kernel.family;
        let (constant, bound) = (family_constant(family, runtime), family.bound());
        let backend = format!("backend: {runtime}::__support::Supported,");
        let fields = match &self.kernel.key {
            Key::InCode | Key::Table(_) => backend,
            // With no padding, nothing that keying left on the stack comes along unwiped.
            Key::AtRunTime(copies) => format!(
                "{backend}\nkey: {runtime}::Inline<{}>,\nfill: [::core::primitive::u8; 63],",
                table_bytes(copies)
            ),
            Key::InTableHash => format!(
                "table: {runtime}::TableHash<{runtime}::Universal, {runtime}::Inline<{{ {constant}.table_bytes() }}>>,"
            ),
        };
        let allow_unsafe = match !self.kernel.is_plain {
            true => include_str!("templates/allow_unsafe.txt"),
            false => "",
        };
        let declared = format!("{visibility} struct {name}");
        let values = [
            ("unformatted", UNFORMATTED),
            ("attributes", attributes),
            ("conditions", conditions),
            ("allowances", allowances),
            ("allow_unsafe", allow_unsafe),
            ("declared", declared.trim_start()),
            ("name", name),
            ("runtime", runtime),
            ("fields", &fields),
            ("documentation", &format!("{:?}", format!(" `{family}`, with the bound {bound}."))),
            ("family", &constant),
            ("guarantee", parameters(family).differences().guarantee()),
            ("input_bytes", &family.input_bytes().to_string()),
            ("output_bytes", &family.output_bytes().to_string()),
            ("key_bytes", &family.key_bytes().to_string()),
            ("log2_epsilon", &format!("{:?}", bound.epsilon.log2())),
            ("key_id", self.key_id.unwrap_or_default()),
            ("scratch_bytes", &self.answers.scratch_bytes().to_string()),
            ("test_seed", &format!("&[{TEST_SEED_BYTE}; 32]")),
        ];
        text.fill(include_str!("templates/linked_type.txt"), &values);
        text.nest("const _: () = {", "};", |text| {
            let unlinted = format!("{runtime}::__support::unlinted!");
            text.block(&unlinted, |text| self.implementation(text, runtime, &values));
            text.line("");
            text.block(&unlinted, |text| {
                text.block("mod bucket_kernel", |text| self.kernel_items(text, &[], ""));
            });
        });
    }

    fn implementation(&self, text: &mut Text, runtime: &str, values: &[(&str, &str)]) {
        let filled = |template: &str, more: &[(&str, &str)]| {
            written(|text| text.fill(template, &[more, values].concat()))
        };
        let keyed = |from_seed: &str, from_material: &str| {
            let prepare = [("prepare", &*filled(PREPARE, &[]))];
            let bodies = [
                ("from_seed", &*filled(from_seed, &prepare)),
                ("from_material", &filled(from_material, &prepare)),
            ];
            filled(include_str!("templates/linked_keyed_constructors.txt"), &bodies)
        };
        let baked = || filled(include_str!("templates/linked_baked_constructors.txt"), &[]);
        let (constructors, methods, test) = match self.kernel.key {
            Key::InCode => (baked(), self.methods("", filled), "passes_on(backend, scratch)"),
            Key::Table(_) => (
                baked(),
                self.methods("&bucket_kernel::KEY.0", filled),
                "passes_on(backend, &bucket_kernel::KEY.0, scratch)",
            ),
            Key::AtRunTime(_) => (
                keyed(FROM_SEED, FROM_MATERIAL),
                self.methods("self.key.as_array()", filled),
                "passes_on(backend, Self::new(@test_seed@).key.as_array(), scratch)",
            ),
            Key::InTableHash => (
                keyed(TABLE_FROM_SEED, TABLE_FROM_MATERIAL),
                filled(include_str!("templates/linked_table_methods.txt"), &[]),
                TABLE_TEST,
            ),
        };
        let set_backend = match self.kernel.key {
            Key::InCode | Key::Table(_) => "@supported@.map(|backend| Self { backend })",
            Key::AtRunTime(_) => "@supported@.map(|backend| Self { backend, ..self })",
            Key::InTableHash => "self.table.with_backend(backend).map(|table| Self { table })",
        };
        let supported = format!("{runtime}::__support::Supported::new(backend)");
        let parts = [
            ("constructors", &*constructors),
            ("methods", &methods),
            ("set_backend", &filled(set_backend, &[("supported", &supported)])),
            ("test", &filled(test, &[])),
        ];
        text.lines(&filled(include_str!("templates/linked_implementation.txt"), &parts));
        if self.kernel.key.is_baked() {
            text.lines(&filled(include_str!("templates/linked_baked_traits.txt"), &[]));
        }
        if !self.kernel.modules.is_empty() {
            let (backend, has) = (
                &format!("{runtime}::__support::Supported"),
                &format!("{runtime}::__support::has"),
            );
            text.line("");
            text.lines(&self.dispatchers(&Names {
                backend,
                has,
                known: u32::MAX,
                modules: "bucket_kernel::",
            }));
        }
    }

    /// The methods of `BlockHash` that call the modules.
    fn methods(&self, table: &str, filled: impl Fn(&str, &[(&str, &str)]) -> String) -> String {
        let first = self.first_argument(table);
        let (inline, padded) = match self.kernel.takes_short_inputs() {
            true => ("#[inline]", format!("run_padded(self.backend, {first}, input, output);")),
            // The copy of a block must not swell the caller's stack frame.
            false => (
                "#[inline(never)]",
                filled(include_str!("templates/linked_copy_block.txt"), &[("first", &first)]),
            ),
        };
        let backend = match !self.kernel.is_plain {
            true => "self.backend.get()".into(),
            false => filled("@runtime@::Backend::Portable", &[]),
        };
        let parts = [
            ("first", &*first),
            ("first_from_memory", self.first_argument_from_memory(table)),
            ("inline", inline),
            ("padded", &padded),
            ("backend", &backend),
        ];
        filled(include_str!("templates/linked_methods.txt"), &parts)
    }
}

/// The expression that names `family` in a constant.
pub(super) fn family_constant(family: &Family, runtime: &str) -> String {
    let (number, values) = parameters(family).numbers();
    let used = values.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1);
    format!(
        "{runtime}::__support::family({number}, &[{}])",
        list(values[..used].iter().map(usize::to_string))
    )
}
