//! Prints a linked kernel's type, which implements `BlockHash` by calling the kernel's modules.
//!
//! All of the code is wrapped in the core's `unlinted!` macro, which keeps the user's lints off it.
//! When the compiler reports an error inside a macro call, it may quote the whole call. So the code
//! that depends on the key is in a call of its own, and the user's code can name nothing in it.

use super::text::{Text, filled, list};
use super::{Declaration, Printer, UNFORMATTED};
use crate::answers::TEST_SEED_BYTE;
use crate::schedule::{Key, table_bytes};
use bucket_core::__generator::parameters;
use bucket_core::Family;

/// The function bodies that differ between the two kinds of type that take their key at run time.
/// They avoid `?`, because Clippy can forbid it even inside a macro.
struct KeyedBodies {
    new: &'static str,
    boxed: &'static str,
    from_material: &'static str,
    with_backend: &'static str,
    self_test: &'static str,
}

/// For unrolled code, which loads from a table that `prepare` fills.
const UNROLLED: KeyedBodies = KeyedBodies {
    new: "\
let material: &mut [u8] = &mut @runtime@::Inline::<@key_bytes@>::zeroed();
@support@::expand_key(&FAMILY, seed, material);
let mut hash = Self { backend: @support@::Supported::detect(), key: @runtime@::Inline::zeroed(), fill: [0; 63] };
bucket_kernel::prepare(material, &mut hash.key);
hash",
    boxed: "\
let mut hash = @support@::boxed_blank!(&FAMILY, Self { backend, key, fill });
bucket_kernel::prepare(&@support@::expand_key_on_heap(&FAMILY, seed), &mut hash.key);
hash",
    from_material: "\
@support@::check_key(&FAMILY, material).map(|()| {
    let mut hash = Self { backend: @support@::Supported::detect(), key: @runtime@::Inline::zeroed(), fill: [0; 63] };
    bucket_kernel::prepare(material, &mut hash.key);
    hash
})",
    with_backend: "@support@::Supported::new(backend).map(|backend| Self { backend, ..self })",
    self_test: "passes_on(backend, @test_hash@.key.as_array(), scratch)",
};

/// For a wrapped `TableHash`. It is changed in place, because each move takes stack in a debug build.
const TABLE_DRIVEN: KeyedBodies = KeyedBodies {
    new: "\
let mut hash = Self { table: @support@::InlineTable::blank(&FAMILY) };
hash.table.set_seed(seed);
hash",
    boxed: "\
let mut hash = @support@::boxed_blank!(&FAMILY, Self { table });
hash.table.set_seed(seed);
hash",
    from_material: "\
let mut hash = Self { table: @support@::InlineTable::blank(&FAMILY) };
match hash.table.set_material(material) {
    ::core::result::Result::Ok(()) => ::core::result::Result::Ok(hash),
    ::core::result::Result::Err(error) => ::core::result::Result::Err(error),
}",
    with_backend: "\
let mut hash = self;
match @support@::Supported::new(backend).map(|backend| hash.table.set_backend(backend)) {
    ::core::result::Result::Ok(()) => ::core::result::Result::Ok(hash),
    ::core::result::Result::Err(error) => ::core::result::Result::Err(error),
}",
    self_test: "\
let mut hash = @test_hash@;
hash.table.set_backend(backend);
// After an error the output is still noise, which fails the test.
bucket_kernel::passes(scratch, &|input, output| {
    @runtime@::BlockHash::hash_blocks(hash.table.get(), input, output).unwrap_or_default();
})",
};

impl Printer<'_> {
    pub(super) fn linked(&self, text: &mut Text, declaration: &Declaration) {
        let Declaration { attributes, conditions, allowances, visibility, name, runtime } =
            declaration;
        let family = &self.kernel.family;
        let (constant, bound) = (family_constant(family, runtime), family.bound());
        let backend = format!("backend: {runtime}::__support::Supported,");
        let fields = match &self.kernel.key {
            Key::InCode | Key::Table(_) => backend,
            // `fill` takes the place of padding, which could carry key bytes from the stack.
            Key::AtRunTime(copies) => format!(
                "{backend}\nkey: {runtime}::Inline<{}>,\nfill: [::core::primitive::u8; 63],",
                table_bytes(copies)
            ),
            Key::InTableHash => {
                format!("table: {runtime}::__support::InlineTable<{{ {constant}.table_bytes() }}>,")
            }
        };
        let allow_unsafe = match self.kernel.is_safe_portable {
            true => "",
            false => include_str!("templates/allow_unsafe.txt"),
        };
        let declared = format!("{visibility} struct {name}");
        let support = format!("{runtime}::__support");
        let seed = format!("&[{TEST_SEED_BYTE}; 32]");
        let test_hash =
            format!("{support}::if_alloc!({{ Self::boxed({seed}) }} else {{ Self::new({seed}) }})");
        let values = [
            ("unformatted", UNFORMATTED),
            ("attributes", attributes),
            ("conditions", &[conditions, self.rustdoc.condition()].concat()),
            ("allowances", allowances),
            ("allow_unsafe", allow_unsafe),
            ("declared", declared.trim_start()),
            ("name", name),
            ("runtime", runtime),
            ("support", &support),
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
            ("test_hash", &test_hash),
        ];
        text.fill(include_str!("templates/linked_type.txt"), &values);
        text.nest("const _: () = {", "};", |text| {
            let unlinted = format!("{support}::unlinted!");
            text.block(&unlinted, |text| self.implementation(text, &values));
            text.line("");
            text.block(&unlinted, |text| {
                text.block("mod bucket_kernel", |text| self.kernel_items(text, &[], ""));
            });
        });
    }

    fn implementation(&self, text: &mut Text, values: &[(&str, &str)]) {
        let filled =
            |template: &str, more: &[(&str, &str)]| filled(template, &[more, values].concat());
        let keyed = |bodies: KeyedBodies| {
            let parts = [
                ("new", &*filled(bodies.new, &[])),
                ("boxed", &filled(bodies.boxed, &[])),
                ("from_material", &filled(bodies.from_material, &[])),
            ];
            let template = include_str!("templates/linked_keyed_constructors.txt");
            (filled(template, &parts), bodies.with_backend, bodies.self_test)
        };
        let baked = |self_test| {
            let template = include_str!("templates/linked_baked_constructors.txt");
            let with_backend = "@support@::Supported::new(backend).map(|backend| Self { backend })";
            (filled(template, &[]), with_backend, self_test)
        };
        let ((constructors, with_backend, self_test), methods) = match self.kernel.key {
            Key::InCode => (baked("passes_on(backend, scratch)"), self.methods("", filled)),
            Key::Table(_) => (
                baked("passes_on(backend, &bucket_kernel::KEY.0, scratch)"),
                self.methods("&bucket_kernel::KEY.0", filled),
            ),
            Key::AtRunTime(_) => (keyed(UNROLLED), self.methods("self.key.as_array()", filled)),
            Key::InTableHash => (
                keyed(TABLE_DRIVEN),
                filled(include_str!("templates/linked_table_methods.txt"), &[]),
            ),
        };
        let parts = [
            ("constructors", &*constructors),
            ("methods", &methods),
            ("set_backend", &filled(with_backend, &[])),
            ("test", &filled(self_test, &[])),
        ];
        text.lines(&filled(include_str!("templates/linked_implementation.txt"), &parts));
        if self.kernel.key.is_baked() {
            text.lines(&filled(include_str!("templates/linked_baked_traits.txt"), &[]));
        }
        if !self.kernel.modules.is_empty() {
            text.line("");
            self.dispatchers(text);
        }
    }

    /// The methods of `BlockHash` that call the modules.
    fn methods(&self, table: &str, filled: impl Fn(&str, &[(&str, &str)]) -> String) -> String {
        let first = self.leading_arguments(table);
        let (inline, padded) = match self.kernel.takes_short_inputs() {
            true => ("#[inline]", format!("run_padded(self.backend, {table}, input, output);")),
            // Inlined, the copy of a block would enlarge the caller's stack frame.
            false => (
                "#[inline(never)]",
                filled(include_str!("templates/linked_copy_block.txt"), &[("first", &first)]),
            ),
        };
        let backend = match self.kernel.is_safe_portable {
            true => filled("@runtime@::Backend::Portable", &[]),
            false => "self.backend.get()".into(),
        };
        let parts = [
            ("first", &*first),
            ("first_from_memory", &self.leading_arguments_from_memory(table)),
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
