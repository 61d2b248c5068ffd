//! Finding the crate that generated code should call: `bucket-runtime`, or else `bucket-core`.
//!
//! The calling crate's manifest cannot say which of them is linked. A dependency may be optional,
//! for another target, or only for tests or build scripts. The compiler's command line can: Cargo
//! passes one `--extern NAME=PATH` for each linked dependency, and a macro runs in the compiler's
//! process. The manifest is the fallback for tools that have no such command line, such as
//! rust-analyzer.

use proc_macro_crate::{FoundCrate, crate_name};
use std::{env, fs};
use syn::{Ident, Path, parse_quote};

/// In order of preference.
const PACKAGES: [&str; 2] = ["bucket-runtime", "bucket-core"];

/// The path to that crate, under the name that the calling crate gives it.
pub(crate) fn find() -> Path {
    let arguments = compiler_arguments();
    let in_manifest = |package| match crate_name(package) {
        Ok(FoundCrate::Name(name)) => Some(name),
        _ => None,
    };
    let linked = PACKAGES.into_iter().find_map(|package| linked_name(&arguments, package));
    let name = linked.or_else(|| PACKAGES.into_iter().find_map(in_manifest));
    let name = name.and_then(|name| syn::parse_str::<Ident>(&name).ok());
    name.map_or_else(|| parse_quote!(::bucket_runtime), |name| parse_quote!(::#name))
}

/// This process's arguments. An argument `@FILE` stands for the lines of that file.
fn compiler_arguments() -> Vec<String> {
    let mut arguments = Vec::new();
    for argument in env::args_os().map(|argument| argument.to_string_lossy().into_owned()) {
        match argument.strip_prefix('@').and_then(|file| fs::read_to_string(file).ok()) {
            Some(contents) => arguments.extend(contents.lines().map(String::from)),
            None => arguments.push(argument),
        }
    }
    arguments
}

/// The name under which `package` is linked. A renamed dependency's file keeps its own name.
fn linked_name(arguments: &[String], package: &str) -> Option<String> {
    let library = format!("lib{}", package.replace('-', "_"));
    arguments.windows(2).find_map(|pair| {
        let is_separate = pair[0] == "--extern";
        let value = if is_separate { &pair[1] } else { pair[1].strip_prefix("--extern=")? };
        let (name, path) = value.split_once('=')?;
        let file = path.rsplit(['/', '\\']).next()?;
        // The name may follow modifiers, as in `priv:name`.
        let name = name.rsplit(':').next()?;
        (file.split(['-', '.']).next()? == library).then(|| name.to_owned())
    })
}

#[test]
fn each_form_of_extern_is_understood() {
    for (line, expected) in [
        ("rustc --extern bucket_core=/a-b/libbucket_core-1f.rmeta", Some("bucket_core")),
        ("rustc --extern x=libx.so --extern=lean=deps/libbucket_core.rlib", Some("lean")),
        (r"rustc --extern priv:lean=C:\a=b\libbucket_core-1f.rlib", Some("lean")),
        ("rustc --extern proc_macro --extern bucket_core=libbucket_core_fork-1f.rlib", None),
        ("rustc -L dependency=libbucket_core.rlib", None),
    ] {
        let arguments: Vec<String> = line.split(' ').map(String::from).collect();
        assert_eq!(linked_name(&arguments, "bucket-core").as_deref(), expected, "{line}");
    }
}
