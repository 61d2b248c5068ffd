//! Parsing the macros' input. The family's notation is only collected as text here, because
//! `Family`'s parser in the core reads it for the macros, build scripts and the CLI alike.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use std::ops::Range;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, LitBool, LitStr, Path, Result, Token, Visibility};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Macro {
    Kernel,
    Family,
}

/// `pub struct Name`, and the tokens after it. It is parsed on its own, so that the type can still
/// be declared when the rest has an error.
pub(crate) struct Head {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) visibility: Visibility,
    pub(crate) name: Ident,
    pub(crate) rest: TokenStream,
}

impl Parse for Head {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let shape = |error: Error| Error::new(error.span(), "expected `struct Name = family(…)`");
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![struct]>().map_err(shape)?;
        Ok(Self {
            attributes,
            visibility,
            name: input.parse().map_err(shape)?,
            rest: input.parse()?,
        })
    }
}

/// The notation as text, and the span of each token in that text.
#[derive(Default)]
pub(crate) struct Notation {
    pub(crate) text: String,
    /// The offset in `text` at which each token starts, and the token's span.
    pieces: Vec<(usize, Span)>,
}

impl Notation {
    /// Appends a token. The notation has only one level of parentheses, so any other group becomes
    /// a `[`, which the parser rejects. Deeply nested input thus cannot overflow the stack.
    fn push(&mut self, token: TokenTree, nested: bool) {
        match token {
            // A `macro_rules!` fragment arrives in an invisible group.
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                group.stream().into_iter().for_each(|token| self.push(token, nested));
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis && !nested => {
                self.push_text("(", group.span_open());
                group.stream().into_iter().for_each(|token| self.push(token, true));
                self.push_text(")", group.span_close());
            }
            TokenTree::Group(group) => self.push_text("[", group.span()),
            token => self.push_text(&token.to_string(), token.span()),
        }
    }

    fn push_text(&mut self, text: &str, span: Span) {
        self.pieces.push((self.text.len(), span));
        self.text.push_str(text);
        self.text.push(' ');
    }

    /// The span of the token that contains the start of `bytes`, a range of the text.
    pub(crate) fn span(&self, bytes: Range<usize>) -> Span {
        let piece = self.pieces.iter().rfind(|(start, _)| *start <= bytes.start);
        piece.map_or_else(Span::call_site, |&(_, span)| span)
    }
}

pub(crate) enum KeyOption {
    File(LitStr),
    Variable(LitStr),
    ExpandedFile(LitStr),
}

/// `= family(…), option = value, …`.
#[derive(Default)]
pub(crate) struct Body {
    pub(crate) notation: Notation,
    pub(crate) key: Option<KeyOption>,
    pub(crate) schedule: Option<Ident>,
    pub(crate) portable: bool,
    pub(crate) runtime: Option<Path>,
}

impl Body {
    pub(crate) fn parse(which: Macro, input: ParseStream<'_>) -> Result<Self> {
        let mut body = Self::default();
        expect::<Token![=]>(input, "expected `= family(…)` after the name")?;
        while !input.is_empty() && !input.peek(Token![,]) && !input.peek(Token![;]) {
            body.notation.push(input.parse()?, false);
        }
        let mut seen = Vec::new();
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let name: Ident = expect(input, "expected an option, such as `portable = true`")?;
            if seen.contains(&name) {
                return Err(Error::new(
                    name.span(),
                    format!("`{name}` is given twice; remove one"),
                ));
            }
            body.option(which, &name, input)?;
            seen.push(name);
        }
        input.parse::<Option<Token![;]>>()?;
        if input.is_empty() {
            Ok(body)
        } else {
            Err(input.error("expected `,` before another option"))
        }
    }

    fn option(&mut self, which: Macro, name: &Ident, input: ParseStream<'_>) -> Result<()> {
        let refuse = |message: &str| Err(Error::new(name.span(), message));
        if input.parse::<Token![=]>().is_err() {
            return refuse("this option has no value; write `name = value`");
        }
        let mut key = |kind: fn(LitStr) -> KeyOption| {
            let value = expect(input, "expected a name in quotes, such as `\"secrets/hash.key\"`")?;
            match self.key.replace(kind(value)) {
                Some(_) => refuse("the key is already given; keep one of the key options"),
                None => Ok(()),
            }
        };
        match (name.to_string().as_str(), which) {
            ("portable", _) => expect(input, "expected `true` or `false`")
                .map(|it: LitBool| self.portable = it.value),
            ("runtime", _) => expect(input, "expected a path, such as `::bucket_runtime`")
                .map(|path| self.runtime = Some(path)),
            ("schedule", Macro::Kernel) => {
                expect(input, "expected a schedule's name, such as `method2`")
                    .map(|name| self.schedule = Some(name))
            }
            ("key_file", Macro::Kernel) => key(KeyOption::File),
            ("key_env", Macro::Kernel) => key(KeyOption::Variable),
            ("expanded_key_file", Macro::Kernel) => key(KeyOption::ExpandedFile),
            ("key_file" | "key_env" | "expanded_key_file", Macro::Family) => {
                refuse("`family!` takes its key at run time; remove this, or use `kernel!`")
            }
            (_, Macro::Family) => refuse("unknown option; use `portable` or `runtime`"),
            (_, Macro::Kernel) => refuse(
                "unknown option; use `key_file`, `key_env`, `expanded_key_file`, \
                 `schedule`, `portable` or `runtime`",
            ),
        }
    }
}

fn expect<T: Parse>(input: ParseStream<'_>, message: &str) -> Result<T> {
    input.parse().map_err(|error| Error::new(error.span(), message))
}
