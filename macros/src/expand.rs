//! Expanding a macro: parse its input, run the generator, and attach any error to the token that
//! caused it.

use crate::parse::{Body, Head, KeyOption, Macro};
use crate::{attributes, runtime_path, splice};
use bucket_codegen::{ErrorKind, Kernel};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::path::{Path as FilePath, PathBuf};
use syn::parse::{ParseStream, Parser};
use syn::{Error, LitStr, Path, Result};

pub(crate) fn expand(which: Macro, input: TokenStream) -> TokenStream {
    let head: Head = match syn::parse2(input) {
        Ok(head) => head,
        Err(error) => return error.into_compile_error(),
    };
    let parser = |input: ParseStream<'_>| Body::parse(which, input);
    let body = parser.parse2(head.rest.clone());
    let given = body.as_ref().ok().and_then(|body| body.runtime.clone());
    let runtime = given.unwrap_or_else(runtime_path::find);
    body.and_then(|body| generate(which, &body, &head, &runtime)).unwrap_or_else(|error| {
        // The error gets the struct's `cfg` attributes. If they remove the struct, a missing key
        // does not matter, and only the compiler can evaluate them.
        let conditions = attributes::conditions(&head.attributes);
        let (error, fallback) = (error.into_compile_error(), fallback_type(which, &head, &runtime));
        quote!(#conditions #error #fallback)
    })
}

fn generate(which: Macro, body: &Body, head: &Head, runtime: &Path) -> Result<TokenStream> {
    let mut kernel = Kernel::new(&body.notation.text);
    if body.portable {
        kernel = kernel.portable();
    }
    if let Some(schedule) = &body.schedule {
        kernel = kernel.schedule_named(&schedule.to_string());
    }
    // `watch` is an expression that reads the key's file or variable. It goes into an unused
    // constant, so that the compiler tells Cargo to rebuild the crate when the key changes.
    let watch_file = |path: &FilePath| {
        let path = path.to_string_lossy();
        quote!(::core::include_bytes!(#path))
    };
    let (kernel, watch, key_span) = match &body.key {
        Some(KeyOption::File(file)) => {
            (kernel.key_file(resolve(file)), watch_file(&resolve(file)), file.span())
        }
        Some(KeyOption::ExpandedFile(file)) => {
            (kernel.expanded_key_file(resolve(file)), watch_file(&resolve(file)), file.span())
        }
        Some(KeyOption::Variable(name)) => {
            (kernel.key_env(name.value()), quote!(::core::option_env!(#name)), name.span())
        }
        None if which == Macro::Family => {
            (kernel.run_time_key(), quote!(), body.notation.span(0..0))
        }
        None => (kernel, quote!(), head.name.span()),
    };
    let code = splice::declare(&kernel, head, runtime).map_err(|error| match error.kind() {
        ErrorKind::Notation(error) => Error::new(body.notation.span(error.span()), error),
        ErrorKind::Key if body.key.is_none() && which == Macro::Kernel => Error::new(
            key_span,
            "`kernel!` needs a key; add `key_file = \"…\"`, or use `family!` to take it at run time",
        ),
        ErrorKind::Key => Error::new(key_span, error),
        _ => Error::new(body.schedule.as_ref().map_or_else(Span::call_site, syn::Ident::span), error),
    })?;
    let conditions = attributes::conditions(&head.attributes);
    Ok(
        quote!(#code #conditions #runtime::__support::unlinted! { const _: () = { let _ = (#watch); }; }),
    )
}

/// A relative path starts at the calling crate's `Cargo.toml`.
fn resolve(file: &LitStr) -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(file.value())
}

/// A small type of the same name, which is declared after an error. Without it, each use of the
/// type would add a second error.
fn fallback_type(which: Macro, head: &Head, runtime: &Path) -> TokenStream {
    let kernel = Kernel::new("nh(words = 2)").portable();
    let kernel = if which == Macro::Kernel { kernel.seed(&[0; 32]) } else { kernel.run_time_key() };
    splice::declare(&kernel, head, runtime).unwrap_or_default()
}
