//! `syn` parses every kind of output, and confirms what the line-based splitter cuts out.

use super::{detached, items};
use crate::Kernel;
use quote::ToTokens;
use std::collections::BTreeSet;
use std::fs;
use syn::visit::{self, Visit};

fn primitive_files() -> Vec<String> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../core/src/primitives");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| !path.ends_with("mod.rs"))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}

fn tokens(syntax: &impl ToTokens) -> String {
    syntax.to_token_stream().to_string()
}

#[test]
fn the_splitter_finds_the_items_that_syn_finds() {
    for file in primitive_files() {
        let describe = |item: &syn::Item| {
            let name = match item {
                syn::Item::Use(item) if tokens(&item.tree).starts_with("super") => return None,
                syn::Item::Macro(item) if item.mac.path.is_ident("include") => return None,
                syn::Item::Use(_) => None,
                syn::Item::Fn(item) => Some(&item.sig.ident),
                syn::Item::Const(item) => Some(&item.ident),
                syn::Item::Type(item) => Some(&item.ident),
                syn::Item::Mod(item) => Some(&item.ident),
                _ => panic!("the splitter does not know this kind of item: {}", tokens(item)),
            };
            Some((name.map(syn::Ident::to_string), matches!(item, syn::Item::Fn(_)), tokens(item)))
        };
        let expected: Vec<_> =
            syn::parse_file(&file).unwrap().items.iter().filter_map(describe).collect();
        let actual = items(&file).into_iter().map(|item| {
            let parsed: syn::Item = syn::parse_str(item.text).unwrap();
            (item.name.map(String::from), item.is_function, tokens(&parsed))
        });
        assert_eq!(actual.collect::<Vec<_>>(), expected);
    }
}

/// What one module defines and uses. A submodule that has `use super::*` counts as part of it.
#[derive(Default)]
struct Names {
    defined: BTreeSet<String>,
    called: BTreeSet<String>,
    mentioned: BTreeSet<String>,
    submodules: Vec<Vec<syn::Item>>,
}

impl Visit<'_> for Names {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let (_, items) = module.content.as_ref().unwrap();
        if items.contains(&syn::parse_quote!(
            use super::*;
        )) {
            items.iter().for_each(|item| self.visit_item(item));
        } else {
            self.submodules.push(items.clone());
        }
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.defined.insert(function.sig.ident.to_string());
        visit::visit_item_fn(self, function);
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        self.defined.insert(binding.ident.to_string());
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(function) = &*call.func {
            self.called.insert(function.path.segments[0].ident.to_string());
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_path_segment(&mut self, segment: &syn::PathSegment) {
        self.mentioned.insert(segment.ident.to_string());
        visit::visit_path_segment(self, segment);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if call.path.segments.last().unwrap().ident == "unlinted" {
            self.visit_file(&call.parse_body().unwrap());
        } else {
            let text = call.tokens.to_string();
            self.mentioned
                .extend(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from));
        }
    }
}

/// Checks that a module has a copy of each primitive that it calls, and of no other. Returns the
/// number of copies in it and its submodules.
fn check_copies(module: &[syn::Item], primitives: &[syn::ItemFn]) -> usize {
    let mut names = Names::default();
    module.iter().for_each(|item| names.visit_item(item));
    let mut copies = 0;
    for primitive in primitives {
        let name = primitive.sig.ident.to_string();
        assert!(
            !names.called.contains(&name) || names.defined.contains(&name),
            "{name} is missing"
        );
        if module.iter().any(|item| matches!(item, syn::Item::Fn(copy) if copy == primitive)) {
            assert!(names.mentioned.contains(&name), "{name} is copied but not used");
            copies += 1;
        }
    }
    copies + names.submodules.iter().map(|module| check_copies(module, primitives)).sum::<usize>()
}

#[test]
fn every_kind_of_output_parses_and_has_exactly_the_primitives_that_it_calls() {
    let files = primitive_files();
    let functions = files.iter().flat_map(|file| items(file)).filter(|item| item.is_function);
    let copies =
        functions.map(|item| item.text.lines().map(detached).collect::<Vec<_>>().join("\n"));
    let primitives: Vec<syn::ItemFn> = copies.map(|text| syn::parse_str(&text).unwrap()).collect();

    for notation in [
        "bucket(words = 20, buckets = 32)",
        "cage(word_bits = 512, degree = 4)",
        "nh(words = 64, passes = 2, endian = big)",
        "nh(word_bits = 16, words = 128, stride = 32, signed = true)",
        "nh(word_bits = 16, words = 96, signed = true)",
        "nh(word_bits = 64, words = 4)",
        "clnh(words = 32)",
        "mmh(words = 3)",
        "mmh(variant = star, words = 3)",
        "square(variant = e, elements = 2, strong = true)",
    ] {
        let baked = Kernel::new(notation).seed(&[7; 32]);
        let mut with_stub = baked.clone();
        with_stub.writes_stub = true;
        let keyed = baked.clone().run_time_key();
        for kernel in [with_stub.clone().standalone(), with_stub, baked.clone().portable(), keyed] {
            let generated = kernel.generate().unwrap();
            let file = syn::parse_file(generated.source()).expect(notation);
            assert!(check_copies(&file.items, &primitives) > 0, "{notation}");
            if let Some(stub) = &generated.stub {
                syn::parse_file(&stub.text).expect(notation);
            }
        }
    }
    // The runtime's own kernels import their primitives.
    for notation in ["nh(words = 256)", "clnh(words = 1024)", "mmh", "square"] {
        let generated = Kernel::new(notation).generate_for_runtime().unwrap();
        syn::parse_file(generated.source()).expect(notation);
    }
}
