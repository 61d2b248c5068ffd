//! Indented text, and templates.

/// Lists wrap at this column.
const COLUMNS: usize = 120;
const INDENT: &str = "    ";

#[derive(Default)]
pub(super) struct Text {
    written: String,
    depth: usize,
}

impl Text {
    /// Adds `line`, which may be empty, at the current depth.
    pub(super) fn line(&mut self, line: &str) {
        if !line.is_empty() {
            (0..self.depth).for_each(|_| self.written.push_str(INDENT));
            self.written.push_str(line);
        }
        self.written.push('\n');
    }

    pub(super) fn lines(&mut self, lines: &str) {
        lines.lines().for_each(|line| self.line(line));
    }

    /// Adds `line` at the left margin.
    pub(super) fn unindented(&mut self, line: &str) {
        self.written.push_str(line);
        self.written.push('\n');
    }

    /// Adds `opening`, then what `body` adds one level deeper, then `closing`.
    pub(super) fn nest(&mut self, opening: &str, closing: &str, body: impl FnOnce(&mut Self)) {
        self.lines(opening);
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(closing);
    }

    /// Adds `head { … }`.
    pub(super) fn block(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        self.nest(&format!("{head} {{"), "}", body);
    }

    /// Adds short pieces, as many to a line as fit.
    pub(super) fn wrapped(&mut self, pieces: impl IntoIterator<Item = String>) {
        let mut line = String::new();
        for piece in pieces {
            if !line.is_empty() && INDENT.len() * self.depth + line.len() + piece.len() >= COLUMNS {
                self.line(&std::mem::take(&mut line));
            }
            line.extend((!line.is_empty()).then_some(' '));
            line.push_str(&piece);
        }
        self.lines(&line);
    }

    /// Adds `template` with each `@name@` replaced. A name alone on its line stands for any
    /// number of lines, none included.
    pub(super) fn fill(&mut self, template: &str, values: &[(&str, &str)]) {
        let value = |name: &str| {
            let found = values.iter().find(|(known, _)| *known == name);
            found.unwrap_or_else(|| panic!("the template's `{name}` is given no value")).1
        };
        for line in template.lines() {
            match line.split('@').collect::<Vec<_>>()[..] {
                [indent, name, ""] if indent.trim().is_empty() => {
                    for line in value(name).lines() {
                        self.line(format!("{indent}{line}").trim_end());
                    }
                }
                ref pieces => {
                    let filled = (pieces.iter().enumerate())
                        .map(|(index, piece)| if index % 2 == 1 { value(piece) } else { piece });
                    self.line(&filled.collect::<String>());
                }
            }
        }
    }
}

/// What `body` adds to an empty text.
pub(super) fn written(body: impl FnOnce(&mut Text)) -> String {
    let mut text = Text::default();
    body(&mut text);
    text.written
}

/// `template`, filled in as by [`Text::fill`].
pub(super) fn filled(template: &str, values: &[(&str, &str)]) -> String {
    written(|text| text.fill(template, values))
}

/// `items`, separated by commas.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
