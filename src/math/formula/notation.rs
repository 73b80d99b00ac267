//! The grammar of formulas, read from `notation.grammar`, in the forms that the engine needs.

use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::template::Template;
use crate::Grammar;
use crate::base::hash::{hash_text, mix};
use crate::engine::grammar::{self, GrammarBuilder};
use crate::engine::pcfg::rules::{Label, Rule, RuleBook, Symbol, Terminal};
use crate::engine::pcfg::table::Table;

const TEXT: &str = include_str!("../../../encodings/formula/notation.grammar");
const PARAMETER: &str = "X";
/// A rule that training never met counts as this many uses.
const UNSEEN: f32 = 0.5;

/// The head of the first rule.
pub(super) const START: Label = 0;

pub(super) static NOTATION: LazyLock<Notation> = LazyLock::new(Notation::read);

/// A rule as it is written.
struct Written {
    body: Vec<&'static str>,
    meaning: Option<&'static str>,
    choice: Option<&'static str>,
}

/// A rule with its parameter put in, and with or without each optional symbol.
pub(super) struct Production {
    pub(super) rule: Rule,
    pub(super) meaning: Template,
    /// The name under which the model weighs it against its rivals.
    pub(super) choice: Option<&'static str>,
}

pub(super) struct Notation {
    /// By the number of the rule.
    pub(super) productions: Vec<Production>,
    labels: Table<String>,
    terminals: Table<String>,
}

/// `Power<Atom>` is `Power` with the argument `Atom`.
fn split_argument(name: &str) -> (&str, &str) {
    name.strip_suffix('>').and_then(|name| name.split_once('<')).unwrap_or((name, ""))
}

/// The rules of each head, and the first head. The file is part of the program, so a fault in it is a bug.
fn written_rules() -> (FxHashMap<&'static str, Vec<Written>>, &'static str) {
    let mut rules: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let mut heads = Vec::new();
    for line in TEXT.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let bodies = line.trim_start().strip_prefix("| ").unwrap_or_else(|| {
            let (head, bodies) = line.split_once(" -> ").expect("a rule has an arrow");
            heads.push(split_argument(head).0);
            bodies
        });
        for text in bodies.split(" | ") {
            let (text, choice) = text.split_once(" @").map_or((text, None), |(text, choice)| (text, Some(choice)));
            let (body, meaning) = text.split_once(" => ").map_or((text, None), |(body, rest)| (body, Some(rest)));
            let written = Written { body: body.split(' ').collect(), meaning, choice };
            rules.entry(heads[heads.len() - 1]).or_default().push(written);
        }
    }
    (rules, heads[0])
}

impl Notation {
    fn read() -> Self {
        let (rules, start) = written_rules();
        let mut notation = Self { productions: Vec::new(), labels: Table::default(), terminals: Table::default() };
        notation.labels.add(start);
        // A head with a parameter gets rules for each argument that it is used with, so the list grows.
        let mut label = START;
        while let Some(name) = notation.labels.values().get(label as usize).cloned() {
            let (stem, argument) = split_argument(&name);
            for written in &rules[stem] {
                let symbol = |word: &&str| {
                    let word = word.strip_suffix('?').unwrap_or(word);
                    let word = if word == PARAMETER { argument } else { word };
                    let word = word.replace(&format!("<{PARAMETER}>"), &format!("<{argument}>"));
                    if rules.contains_key(split_argument(&word).0) {
                        Symbol::Label(notation.labels.add(&word))
                    } else {
                        Symbol::Terminal(notation.terminals.add(&word))
                    }
                };
                let body: Vec<_> = written.body.iter().map(symbol).collect();
                notation.add(label, &body, written);
            }
            label += 1;
        }
        notation
    }

    fn add(&mut self, label: Label, body: &[Symbol], written: &Written) {
        let optional = (0..body.len()).filter(|&at| written.body[at].ends_with('?'));
        for absent in optional.powerset() {
            let kept: Vec<_> = (0..body.len()).filter(|at| !absent.contains(at)).collect();
            let place = |written: usize| kept.iter().position(|&at| at == written);
            let meaning = match written.meaning {
                Some(text) => Template::read(text, &place),
                None if body.len() == 1 => Template::Part(0),
                None => {
                    let labels = (0..body.len()).filter(|&at| matches!(body[at], Symbol::Label(_)));
                    Template::Sequence(labels.filter_map(place).map(Template::Part).collect())
                }
            };
            let body = kept.iter().map(|&at| body[at]).collect();
            let rule = Rule { label, body, meaning: self.productions.len() as u32 };
            self.productions.push(Production { rule, meaning, choice: written.choice });
        }
    }

    pub(super) fn label_count(&self) -> usize {
        self.labels.values().len()
    }

    pub(super) fn terminal(&self, name: &str) -> Option<Terminal> {
        self.terminals.id(name)
    }

    /// Whether a symbol of a rule can stand for more than one text.
    pub(super) fn is_open(&self, symbol: Symbol) -> bool {
        let is_class =
            |name: &str| name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_');
        match symbol {
            Symbol::Label(_) => true,
            Symbol::Terminal(terminal) => is_class(&self.terminals[terminal]),
        }
    }

    /// Every rule, under its own number.
    pub(super) fn book(&self) -> RuleBook {
        let mut book = RuleBook::default();
        self.productions.iter().for_each(|production| book.allow(&production.rule, UNSEEN));
        book
    }

    /// Changes with the rules, so that a model that was trained for others is noticed.
    pub(super) fn fingerprint() -> u32 {
        let bodies = TEXT.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split(" => ").next());
        bodies.filter(|body| !body.is_empty()).fold(0, |hash, body| mix(hash, hash_text(body)))
    }

    /// The same rules for the recogniser and the forest. A terminal has the same number in both.
    pub(super) fn grammar() -> &'static Grammar {
        static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| NOTATION.build_grammar());
        &GRAMMAR
    }

    fn build_grammar(&self) -> Grammar {
        let mut builder = GrammarBuilder::default();
        let terminals: Vec<_> = self.terminals.values().iter().map(|name| builder.terminal(name)).collect();
        let labels: Vec<_> = self.labels.values().iter().map(|name| builder.nonterminal(name)).collect();
        for Production { rule, choice, .. } in &self.productions {
            let draft = |symbol: &Symbol| match *symbol {
                Symbol::Label(label) => labels[label as usize],
                Symbol::Terminal(terminal) => terminals[terminal as usize],
            };
            let mut body = rule.body.iter().map(draft).collect();
            // Rivals may have the same body, and must still count as two.
            if choice.is_some() {
                let own = builder.nonterminal(&format!("rule {}", rule.meaning));
                builder.rule(own, std::mem::replace(&mut body, vec![own]), 0);
            }
            builder.rule(labels[rule.label as usize], body, 0);
        }
        builder.build(labels[START as usize], None)
    }
}

/// The terminals of one token, for [`Notation::grammar`].
pub(super) fn symbols(terminals: &[Terminal]) -> Vec<grammar::Symbol> {
    terminals.iter().copied().map(grammar::Symbol).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_of_a_rule_is_misspelt_or_unused() {
        let looks_like_head =
            |name: &&String| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        assert_eq!(NOTATION.terminals.values().iter().find(looks_like_head), None);
        let used: Vec<_> = NOTATION.labels.values().iter().map(|name| split_argument(name).0).collect();
        assert_eq!(written_rules().0.keys().find(|head| !used.contains(head)), None);
    }
}
