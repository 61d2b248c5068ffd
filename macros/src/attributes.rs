//! Deriving the attributes of a kernel's implementation from those of its struct.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

/// The `cfg` attributes. When they remove the struct, they must remove its code and its errors too.
pub(crate) fn conditions(attributes: &[Attribute]) -> TokenStream {
    map_all(attributes, &|meta| meta.path().is_ident("cfg").then(|| meta.to_token_stream()))
}

/// An `allow(deprecated)` for each `deprecated`, since the struct's own code must still name it.
pub(crate) fn allowances(attributes: &[Attribute]) -> TokenStream {
    map_all(attributes, &|meta| {
        meta.path().is_ident("deprecated").then(|| quote!(allow(deprecated)))
    })
}

/// Gives the attribute that is derived from another, if there is one.
type Mapping<'a> = &'a dyn Fn(&Meta) -> Option<TokenStream>;

fn map_all(attributes: &[Attribute], mapping: Mapping<'_>) -> TokenStream {
    let mapped = attributes.iter().filter_map(|attribute| map(&attribute.meta, mapping));
    quote!(#(#[#mapped])*)
}

/// Applies `mapping` to an attribute, or to the attributes inside a `cfg_attr`.
fn map(meta: &Meta, mapping: Mapping<'_>) -> Option<TokenStream> {
    if !meta.path().is_ident("cfg_attr") {
        return mapping(meta);
    }
    let arguments = |input: ParseStream<'_>| {
        // The predicate may be `true` or `false`, which is not a `Meta`.
        let mut predicate = Vec::new();
        while input.parse::<Option<Token![,]>>()?.is_none() {
            predicate.push(input.parse::<TokenTree>()?);
        }
        Ok((predicate, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
    };
    // The compiler reports a malformed attribute on the struct itself.
    let (predicate, inner) = meta.require_list().ok()?.parse_args_with(arguments).ok()?;
    let mapped: Vec<TokenStream> = inner.iter().filter_map(|meta| map(meta, mapping)).collect();
    (!mapped.is_empty()).then(|| quote!(cfg_attr(#(#predicate)*, #(#mapped),*)))
}
