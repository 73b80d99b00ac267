//! A formula as a string of tokens, which a chart can parse.
//!
//! A schema becomes its arguments between tokens of its own: `<mfrac> a <mfrac|> b </mfrac>`. Rows leave no token,
//! because programs differ in where they put them. They are kept as *groups*, which a parse should respect.

use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::spelling;
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::Span;

/// The word of an argument that is left empty.
pub(super) const NOTHING: &str = "<none/>";

/// What a token looks like. Its element says little: programs write `<mi>∀</mi>` and `<mo>sin</mo>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub(super) enum Class {
    Letter,
    Word,
    Text,
    Integer,
    Decimal,
    Symbol,
    /// A bracket or a bar.
    Fence,
    Opening,
    Between,
    Closing,
}

impl Class {
    pub(super) fn is_operand(self) -> bool {
        self <= Self::Decimal
    }

    /// Whether a token can stand for a leaf of Content MathML by itself.
    pub(super) fn has_meaning(self) -> bool {
        self <= Self::Symbol
    }

    pub(super) fn is_schema(self) -> bool {
        self >= Self::Opening
    }
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) element: String,
    pub(super) text: String,
    /// The text with its `mathvariant` spelt out in Unicode.
    pub(super) styled: String,
    /// The canonical spelling of that.
    pub(super) word: String,
    pub(super) class: Class,
    /// Its `mathvariant` is `normal`.
    pub(super) is_upright: bool,
    pub(super) id: Option<String>,
}

impl Token {
    pub(super) fn new(element: &str, text: &str, variant: Option<&str>, id: Option<&str>) -> Self {
        let style = variant.filter(|variant| *variant != "italic" && element != "mtext");
        let styled = style.map_or_else(|| text.to_owned(), |variant| spelling::styled(text, variant));
        let word = spelling::canonical(&styled).to_owned();
        let unsigned = word.strip_prefix(['-', '−']).filter(|rest| !rest.is_empty()).unwrap_or(&word);
        let class = match word.as_str() {
            "|" | "‖" => Class::Fence,
            _ if Self::opens(&word) || Self::closes(&word) => Class::Fence,
            _ if !word.contains(char::is_alphanumeric) => Class::Symbol,
            _ if unsigned.chars().all(|digit| digit.is_ascii_digit()) => Class::Integer,
            _ if !word.contains(char::is_alphabetic) && (element == "mn" || unsigned.parse::<f64>().is_ok()) => {
                Class::Decimal
            }
            _ if matches!(element, "mtext" | "ms" | "") => Class::Text,
            _ if word.chars().count() == 1 => Class::Letter,
            _ => Class::Word,
        };
        let (element, text, id) = (element.to_owned(), text.to_owned(), id.map(String::from));
        Self { element, text, styled, word, class, is_upright: variant == Some("normal"), id }
    }

    fn structural(word: String, class: Class) -> Self {
        let (element, text, styled) = (String::new(), word.clone(), word.clone());
        Self { element, text, styled, word, class, is_upright: false, id: None }
    }

    pub(super) fn opens(word: &str) -> bool {
        matches!(word, "(" | "[" | "{" | "⟨" | "⌊" | "⌈" | "⟦")
    }

    pub(super) fn closes(word: &str) -> bool {
        matches!(word, ")" | "]" | "}" | "⟩" | "⌋" | "⌉" | "⟧")
    }

    /// Function application, invisible times and the like, and an empty identifier.
    pub(super) fn is_invisible(&self) -> bool {
        self.word.chars().all(|next| ('\u{2061}'..='\u{2064}').contains(&next))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Formula {
    pub(super) tokens: Vec<Token>,
    /// For each token, the least span that must hold it: its schema, its pair of fences, or itself.
    pub(super) extents: Vec<Span>,
    /// The spans of rows, schemata, arguments and pairs of fences.
    pub(super) groups: FxHashSet<Span>,
}

impl Formula {
    /// Flattens a layout, less the tokens that `keep` refuses.
    pub(super) fn new(layout: &Layout, keep: &impl Fn(&Token) -> bool) -> Self {
        let mut formula = Self::default();
        formula.add(layout, keep);
        formula
    }

    pub(super) fn whole(&self) -> Span {
        Span { start: 0, end: self.tokens.len() }
    }

    fn push(&mut self, token: Token) -> usize {
        self.extents.push(Span { start: self.tokens.len(), end: self.tokens.len() + 1 });
        self.tokens.push(token);
        self.tokens.len() - 1
    }

    fn add(&mut self, layout: &Layout, keep: &impl Fn(&Token) -> bool) {
        let start = self.tokens.len();
        match layout {
            Layout::Token(token) if keep(token) => drop(self.push(token.clone())),
            Layout::Token(_) => {}
            Layout::Row(items) => {
                let mut fences = Vec::new();
                for item in items {
                    fences.extend(
                        matches!(item, Layout::Token(token) if token.class == Class::Fence)
                            .then_some(self.tokens.len()),
                    );
                    deeper(|| self.add(item, keep));
                }
                self.pair(&fences, start);
            }
            Layout::Schema(name, arguments) => {
                let mut own = vec![self.push(Token::structural(format!("<{name}>"), Class::Opening))];
                for at in 0..arguments.len().max(1) {
                    own.extend((at > 0).then(|| self.push(Token::structural(format!("<{name}|>"), Class::Between))));
                    arguments.get(at).inspect(|argument| deeper(|| self.add(argument, keep)));
                    if own.last() == Some(&(self.tokens.len() - 1)) {
                        self.push(Token::structural(NOTHING.to_owned(), Class::Fence));
                    }
                }
                own.push(self.push(Token::structural(format!("</{name}>"), Class::Closing)));
                own.into_iter().for_each(|at| self.extents[at] = Span { start, end: self.tokens.len() });
            }
        }
        self.groups.insert(Span { start, end: self.tokens.len() });
    }

    /// Pairs the fences of the row that began at `start`. Bars pair only as the row's two ends.
    fn pair(&mut self, fences: &[usize], start: usize) {
        let (mut pairs, mut open) = (Vec::new(), Vec::new());
        for &at in fences {
            match self.tokens[at].word.as_str() {
                word if Token::opens(word) => open.push(at),
                word if Token::closes(word) => pairs.extend(open.pop().map(|first| (first, at))),
                _ => {}
            }
        }
        if let [first, last] = *fences
            && (first, last + 1) == (start, self.tokens.len())
        {
            pairs.push((first, last));
        }
        for (first, last) in pairs {
            let span = Span { start: first, end: last + 1 };
            (self.extents[first], self.extents[last]) = (span, span);
            self.groups.extend([span, Span { start: first + 1, end: last }]);
        }
    }

    /// The least span around `span` that cuts no schema and no pair of fences.
    pub(super) fn closure(&self, mut span: Span) -> Span {
        loop {
            let wider = self.extents[span.start..span.end].iter().fold(span, |wider, extent| wider.join(*extent));
            if wider == span {
                return span;
            }
            span = wider;
        }
    }

    /// The span with the pair of fences that directly encloses it.
    pub(super) fn fenced(&self, span: Span) -> Option<Span> {
        let outer = Span { start: span.start.checked_sub(1)?, end: span.end + 1 };
        (self.tokens[outer.start].class == Class::Fence && self.extents[outer.start] == outer).then_some(outer)
    }
}
