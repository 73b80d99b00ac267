//! A grammar with holes in its rules, over the symbols of its own text and of the examples.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::lines;
use crate::engine::grammar::{Symbol, Visibility, tidy};
use crate::engine::query::hole_name;
use crate::{Grammar, Result};

const HOLE: &str = "_";
/// The `.tidy` reader would take all holes for one terminal, so each gets a name that starts with this. No word of
/// a real grammar does.
const MARK: &str = "\0hole";

/// An index into [`GrammarSketch::names`].
pub(super) type SymbolId = usize;

/// A rule without holes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlainRule {
    pub(super) head: SymbolId,
    pub(super) body: Vec<SymbolId>,
}

impl PlainRule {
    /// `X -> X`, which derives nothing but keeps `X` a nonterminal.
    pub(super) fn idle(head: SymbolId) -> Self {
        Self { head, body: vec![head] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Word {
    Symbol(SymbolId),
    /// A `_`, with a number of its own.
    Blank(usize),
    Named(String),
}

pub(super) struct GrammarSketch {
    /// The nonterminals, then the terminals.
    pub(super) names: Vec<String>,
    pub(super) nonterminals: usize,
    /// The nonterminals that stand for a part of another's rule. A repair leaves their rules alone, and uses them no more.
    pub(super) parts: FxHashSet<SymbolId>,
    terminals: FxHashMap<String, SymbolId>,
    /// `None` if every nonterminal is a start symbol.
    pub(super) start: Option<SymbolId>,
    /// The words of each rule, head first.
    pub(super) rules: Vec<Vec<Word>>,
}

fn is_hole(word: &str) -> bool {
    word == HOLE || hole_name(word).is_some()
}

/// The text with its holes marked, line for line.
fn marked(text: &str) -> String {
    let mut blanks = 0..;
    let mut mark = |word: &'_ str| match word {
        HOLE => format!("{MARK}{}", blanks.next().unwrap_or(0)),
        _ if is_hole(word) => format!("{MARK}{word}"),
        _ => word.to_owned(),
    };
    let lines = lines::numbered(text.trim_start_matches('\u{FEFF}'));
    lines.map(|(_, line)| line.split_whitespace().map(&mut mark).join(" ")).join("\n")
}

impl GrammarSketch {
    pub(super) fn read(text: &str, start: Option<&str>) -> Result<Self> {
        let grammar = Grammar::from_tidy(&marked(text))?;
        let grammar = match start {
            Some(start) => grammar.with_start(start)?,
            None => grammar,
        };
        let is_written = |symbol: Symbol| grammar.visibility(symbol) != Visibility::Generated;
        let is_own = |symbol: &Symbol| is_written(*symbol) && !grammar.name(*symbol).starts_with(MARK);
        let own = grammar.nonterminals().chain(grammar.terminals()).filter(is_own).collect_vec();
        let ids: FxHashMap<Symbol, SymbolId> = own.iter().copied().zip(0..).collect();
        let word = |symbol: &Symbol| match grammar.name(*symbol).strip_prefix(MARK) {
            Some(hole) => hole.parse().map_or_else(|_| Word::Named(hole.to_owned()), Word::Blank),
            None => Word::Symbol(ids[symbol]),
        };
        let rules = grammar.rules().iter().filter(|rule| is_written(rule.head));
        let rules = rules.map(|rule| [rule.head].iter().chain(&rule.body).map(word).collect()).collect();
        let names = own.iter().map(|&symbol| grammar.name(symbol).to_owned()).collect_vec();
        let nonterminals = own.iter().filter(|&&symbol| !grammar.is_terminal(symbol)).count();
        if nonterminals == 0 {
            return Err(crate::Error::new("every head is a hole; at least one must be a name"));
        }
        let terminals = names.iter().cloned().zip(0..).skip(nonterminals).collect();
        Ok(Self {
            names,
            nonterminals,
            parts: FxHashSet::default(),
            terminals,
            start: ids.get(&grammar.start()).copied(),
            rules,
        })
    }

    /// The plain rules of a grammar in EBNF.
    #[cfg(feature = "cli")]
    pub(super) fn of_grammar(grammar: &Grammar) -> Self {
        let nonterminals = grammar.nonterminals().count();
        let id = |symbol: Symbol| {
            if grammar.is_terminal(symbol) {
                nonterminals + symbol.index()
            } else {
                symbol.index() - grammar.terminal_count()
            }
        };
        let is_part = |&symbol: &Symbol| {
            grammar.visibility(symbol) == Visibility::Generated || grammar.name(symbol).contains('{')
        };
        let words = |rule: &crate::engine::grammar::Rule| {
            [rule.head].iter().chain(&rule.body).map(|&symbol| Word::Symbol(id(symbol))).collect()
        };
        let names = grammar
            .nonterminals()
            .chain(grammar.terminals())
            .map(|symbol| grammar.name(symbol).to_owned())
            .collect_vec();
        Self {
            terminals: names.iter().cloned().zip(0..).skip(nonterminals).collect(),
            names,
            nonterminals,
            parts: grammar.nonterminals().filter(is_part).map(id).collect(),
            start: Some(id(grammar.start())),
            rules: grammar.rules().iter().map(words).collect(),
        }
    }

    /// The terminal of this name, which is added if it is new.
    pub(super) fn terminal(&mut self, name: &str) -> SymbolId {
        *self.terminals.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    /// The rules, unless one has a hole.
    pub(super) fn plain_rules(&self) -> Option<Vec<PlainRule>> {
        let symbol = |word: &Word| if let Word::Symbol(symbol) = word { Some(*symbol) } else { None };
        let plain = |words: &Vec<Word>| {
            Some(PlainRule { head: symbol(&words[0])?, body: words[1..].iter().map(symbol).collect::<Option<_>>()? })
        };
        self.rules.iter().map(plain).collect()
    }

    /// A symbol as a word of a rule.
    pub(super) fn word(&self, symbol: SymbolId) -> Cow<'_, str> {
        let name = &self.names[symbol];
        if symbol < self.nonterminals {
            return name.into();
        }
        let is_taken = is_hole(name) || name == tidy::START || self.names[..self.nonterminals].contains(name);
        tidy::quote(name, is_taken)
    }

    fn body(&self, body: &[SymbolId]) -> String {
        if body.is_empty() { "ε".to_owned() } else { body.iter().map(|&symbol| self.word(symbol)).join(" ") }
    }

    pub(super) fn rule_text(&self, PlainRule { head, body }: &PlainRule) -> String {
        format!("{} -> {}", self.word(*head), self.body(body))
    }

    /// The rule that makes the start symbol that of a printed grammar too, if it needs one and can have one.
    pub(super) fn start_rule(&self) -> Option<String> {
        let has_start = self.names[..self.nonterminals].iter().any(|name| name == tidy::START);
        self.start.filter(|_| !has_start).map(|start| format!("{} -> {}", tidy::START, self.names[start]))
    }

    /// Rules in `.tidy` form, a line for each head. A nonterminal without rules gets `X -> X`, or it would be read
    /// as a terminal.
    pub(super) fn text(&self, rules: &[PlainRule]) -> String {
        let heads: FxHashSet<SymbolId> = rules.iter().map(|rule| rule.head).collect();
        let idle = (0..self.nonterminals).filter(|head| !heads.contains(head)).map(PlainRule::idle);
        let rules = rules.iter().cloned().chain(idle).collect_vec();
        let line = |head: SymbolId| {
            let mut bodies = rules.iter().filter(|rule| rule.head == head).map(|rule| self.body(&rule.body));
            format!("{} -> {}", self.word(head), bodies.join(" | "))
        };
        let lines = self.start_rule().into_iter().chain(rules.iter().map(|rule| rule.head).unique().map(line));
        lines.map(|line| line + "\n").collect()
    }
}
