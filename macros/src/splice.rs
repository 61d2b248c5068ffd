//! Turning the generator's text into tokens, with the user's own tokens in their places.
//!
//! The generator prints text, and tokens that are parsed from text have no spans. Error messages,
//! macro hygiene and editors all need the spans of the struct's name, visibility and attributes. So
//! the generator is given a placeholder identifier for each of those, and after parsing, each
//! placeholder is replaced by the original tokens.

use crate::attributes;
use crate::parse::Head;
use bucket_codegen::{Declaration, Error, Kernel};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::Path;

/// Generates `kernel`, with the declaration that `head` gives.
pub(crate) fn declare(kernel: &Kernel, head: &Head, runtime: &Path) -> Result<TokenStream, Error> {
    let given = &head.attributes;
    // The generator adds a paragraph of its own to the user's documentation.
    let is_documented = given.iter().any(|attribute| attribute.path().is_ident("doc"));
    let paragraph_break = is_documented.then(|| quote!(#[doc = ""]));
    let mut originals = HashMap::new();
    let mut placeholder = |tokens: TokenStream| {
        let name = format!("__bucket_placeholder_{}", originals.len());
        originals.insert(name.clone(), tokens);
        name
    };
    let generated = kernel.generate_declared(Declaration {
        attributes: placeholder(quote!(#(#given)* #paragraph_break)),
        conditions: placeholder(attributes::conditions(given)),
        allowances: placeholder(attributes::allowances(given)),
        visibility: placeholder(head.visibility.to_token_stream()),
        name: placeholder(head.name.to_token_stream()),
        runtime: placeholder(runtime.to_token_stream()),
    })?;
    Ok(restore(generated.source().parse().expect("the generator prints Rust"), &originals))
}

fn restore(tokens: TokenStream, originals: &HashMap<String, TokenStream>) -> TokenStream {
    let mut in_module = false;
    let restore_token = |token: TokenTree| match &token {
        // The kernel's module is nearly all of the text and has no placeholders, so it is skipped.
        TokenTree::Group(group) if !in_module => {
            Group::new(group.delimiter(), restore(group.stream(), originals)).into_token_stream()
        }
        TokenTree::Ident(name) => {
            in_module |= name == "mod";
            originals.get(&name.to_string()).cloned().unwrap_or_else(|| token.into())
        }
        _ => token.into(),
    };
    tokens.into_iter().map(restore_token).collect()
}
