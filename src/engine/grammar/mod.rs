//! Context-free grammars: reading, checking and normalising them. Knows nothing of inputs.
//!
//! The vocabulary of the whole crate:
//! - A *symbol* is a *terminal* or a *nonterminal*. A *token* is one occurrence of a terminal in an input.
//! - A *rule* is what the user wrote: a *head* and a *body* of any length.
//! - A *production* is a rule of the normal form, whose body has at most two symbols.
//! - A *phrase* of a nonterminal is a string that it derives. A *stub*, `<X>`, stands for any phrase of `X`.
//!
//! Symbols are numbered terminals first, then nonterminals, then the helpers of the normal form.

mod antlr;
mod builder;
mod compiled;
mod ebnf;
mod flatten;
mod formats;
mod lark;
mod lexemes;
pub(crate) mod lexicon;
mod lint;
mod nltk;
mod normal;
mod precedence;
mod rule_list;
mod rule_set;
#[cfg(test)]
mod tests;
pub(crate) mod tidy;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};
pub(crate) use builder::GrammarBuilder;
pub(crate) use lexemes::Lexeme;
use lexicon::Lexicon;
pub use lint::Warning;
pub(crate) use normal::{Body, NormalForm, ProductionId};
pub(crate) use rule_list::RuleList;
use rule_set::RuleSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Symbol(pub(crate) u32);

impl Symbol {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RuleId(u32);

/// Where an alternative stands among its rule's, in a format in which that decides between parses.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Precedence {
    /// 0 binds tightest.
    level: usize,
    is_right: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rule {
    pub(crate) head: Symbol,
    pub(crate) body: Vec<Symbol>,
    /// The label of its tree nodes, where that is not the head's name.
    pub(crate) alias: Option<String>,
    pub(crate) line: usize,
    precedence: Option<Precedence>,
    /// As a PCFG's file gives it.
    pub(crate) probability: Option<f64>,
}

impl Rule {
    /// A rule that no user wrote.
    pub(crate) fn plain(head: Symbol, body: Vec<Symbol>) -> Self {
        Self { head, body, alias: None, line: 0, precedence: None, probability: None }
    }
}

/// Whether a nonterminal's nodes appear in trees, or only their children do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Visibility {
    Shown,
    /// Lark's `?rule`.
    ShownWhenBranching,
    /// Lark's `_rule`.
    Inlined,
    /// Made by a reader, as for an EBNF operator.
    Generated,
}

/// A context-free grammar, ready for queries. It may be ambiguous or left-recursive, and may have empty rules and
/// cycles. One grammar can serve several threads.
///
/// ```
/// let grammar = gramend::Grammar::from_tidy("S -> ( S ) | S S | ε")?;
/// assert!(grammar.accepts("( ( ) )"));
/// assert!(!grammar.accepts("( ( )"));
/// # Ok::<(), gramend::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    names: Vec<String>,
    visibility: Vec<Visibility>,
    terminals: Arc<FxHashMap<String, Symbol>>,
    rules: Vec<Rule>,
    start: Symbol,
    normal: NormalForm,
    lexicon: Option<Arc<Lexicon>>,
    /// The operator rules as they were written, if `rules` has a copy of them for each level.
    without_precedence: Option<Arc<RuleSet>>,
    /// See [`Self::flat`]; `None` if that is this grammar.
    flat: OnceLock<Option<Arc<Self>>>,
    /// What its reader had to leave out.
    remarks: Vec<Warning>,
}

impl Grammar {
    /// Reads a grammar in Tidyparse's format. The inputs after a line `---` are left alone.
    pub fn from_tidy(text: &str) -> Result<Self> {
        tidy::read(text)
    }

    /// Reads a grammar in Lark's syntax. One that imports other files needs [`Self::from_file`].
    ///
    /// ```
    /// let sums = "start: NUMBER (\"+\" NUMBER)*\n%import common.NUMBER\n%ignore \" \"";
    /// assert!(gramend::Grammar::from_lark(sums)?.accepts("1+2.5 + 3"));
    /// # Ok::<(), gramend::Error>(())
    /// ```
    pub fn from_lark(text: &str) -> Result<Self> {
        formats::Files::none(|files| lark::read(formats::without_mark(text), files))
    }

    /// The same rules with another start symbol.
    pub fn with_start(mut self, nonterminal: &str) -> Result<Self> {
        self.start = self
            .nonterminal(nonterminal)
            .ok_or_else(|| Error::new(format!("the grammar has no rule for the start symbol `{nonterminal}`")))?;
        self.flat = OnceLock::new();
        Ok(self)
    }

    /// A grammar with the same terminals and language whose operator rules are not ambiguous. It suits whatever needs no
    /// trees. The nonterminals that the user wrote keep their numbers.
    pub(crate) fn flat(&self) -> &Self {
        let flattened = || {
            let mut set = self.without_precedence.as_deref().cloned().unwrap_or_else(|| RuleSet {
                names: self.names.clone(),
                visibility: self.visibility.clone(),
                terminal_count: self.terminal_count(),
                rules: self.rules.clone(),
            });
            flatten::flatten(&mut set).then(|| {
                let flat = set.finish(self.start, self.lexicon.clone());
                Arc::new(Self { flat: OnceLock::from(None), ..flat })
            })
        };
        self.flat.get_or_init(flattened).as_deref().unwrap_or(self)
    }

    /// The rules that no string of the language can use, and what the reader left out, in the order of their lines.
    pub fn warnings(&self) -> Vec<Warning> {
        lint::warnings(self)
    }

    /// A grammar over the same terminals, to search with: it has no lexer, and of `rules`, whose nonterminals may
    /// have any numbers, only those that `start` reaches.
    pub(crate) fn derive(&self, mut rules: Vec<Rule>, start: Symbol) -> Self {
        rules.sort_by_key(|rule| rule.head);
        let mut reached = vec![start];
        let mut numbers = FxHashMap::from_iter([(start, self.terminal_count())]);
        let mut kept = Vec::new();
        for done in 0.. {
            let Some(&old) = reached.get(done) else { break };
            let first = rules.partition_point(|rule| rule.head < old);
            for rule in rules[first..].iter_mut().take_while(|rule| rule.head == old) {
                let mut body = std::mem::take(&mut rule.body);
                for symbol in body.iter_mut().filter(|symbol| !self.is_terminal(**symbol)) {
                    let number = numbers.entry(*symbol).or_insert_with(|| {
                        reached.push(*symbol);
                        self.terminal_count() + reached.len() - 1
                    });
                    *symbol = Symbol(*number as u32);
                }
                kept.push(Rule::plain(Symbol((self.terminal_count() + done) as u32), body));
            }
        }
        let mut names = self.names[..self.terminal_count()].to_vec();
        names.resize(names.len() + reached.len(), String::new());
        Self {
            normal: NormalForm::new(names.len(), &kept),
            visibility: vec![Visibility::Generated; names.len()],
            terminals: self.terminals.clone(),
            start: Symbol(self.terminal_count() as u32),
            lexicon: None,
            without_precedence: None,
            flat: OnceLock::from(None),
            remarks: Vec::new(),
            rules: kept,
            names,
        }
    }

    pub(crate) fn start(&self) -> Symbol {
        self.start
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub(crate) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    pub(crate) fn normal_form(&self) -> &NormalForm {
        &self.normal
    }

    /// How text is cut into tokens, if not simply at white space.
    pub(crate) fn lexicon(&self) -> Option<&Lexicon> {
        self.lexicon.as_deref()
    }

    /// The terminals that its lexer makes of line ends and indentation.
    pub(crate) fn layout(&self) -> Option<lexicon::patterns::Layout> {
        self.lexicon()?.patterns()?.layout
    }

    pub(crate) fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    /// Terminals and nonterminals, without the helpers of the normal form.
    pub(crate) fn symbol_count(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn terminals(&self) -> impl Iterator<Item = Symbol> + Clone + use<> {
        (0..self.terminal_count() as u32).map(Symbol)
    }

    pub(crate) fn nonterminals(&self) -> impl Iterator<Item = Symbol> + Clone + use<> {
        (self.terminal_count() as u32..self.symbol_count() as u32).map(Symbol)
    }

    pub(crate) fn is_terminal(&self, symbol: Symbol) -> bool {
        symbol.index() < self.terminal_count()
    }

    pub(crate) fn terminal(&self, name: &str) -> Option<Symbol> {
        self.terminals.get(name).copied()
    }

    pub(crate) fn nonterminal(&self, name: &str) -> Option<Symbol> {
        self.nonterminals().find(|&symbol| self.name(symbol) == name)
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    /// A symbol as a token of an answer: a terminal's name, or a nonterminal's stub.
    pub(crate) fn spelling(&self, symbol: Symbol) -> String {
        if self.is_terminal(symbol) { self.name(symbol).to_owned() } else { format!("<{}>", self.name(symbol)) }
    }

    pub(crate) fn visibility(&self, symbol: Symbol) -> Visibility {
        self.visibility[symbol.index()]
    }
}
