//! The grammar of any treebank, whose labels are only names. This is how the paper treats types too.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::brackets::Example;
use super::chart::{self, Found, Ranking, Search, Semantics, Span, State};
use super::hol::VARIABLE_LABEL;
use super::pcfg::{Combine, Pcfg};
use super::rules::{Derivation, Label, Rule, RuleBook, RuleId, Symbol, Terminal};
use super::scorer::{Node, Scorer};
use super::table::Table;
use crate::Tree;
use crate::stack::deeper;

/// Label zero, which derives the root of each tree and is not shown.
const START: &str = "any root";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct PlainGrammar {
    pub(super) labels: Table<String>,
    pub(super) terminals: Table<String>,
    /// The terminals from this one on are classes of unseen tokens.
    pub(super) first_class: Terminal,
}

/// The terminal that stands for unseen tokens that look like this one. `x`, `A17` and `3.5` look like `a`, `A0`, `0.0`.
fn shape(token: &str) -> String {
    let class = |next: char| match next {
        _ if next.is_numeric() => '0',
        _ if next.is_uppercase() => 'A',
        _ if next.is_alphabetic() || next == '_' => 'a',
        _ => '.',
    };
    format!("unseen {}", token.chars().map(class).dedup().take(3).collect::<String>())
}

/// The terminal that stands for any unseen word or number, when no token of its shape was seen.
const ANY_WORD: &str = "unseen word";

/// The logarithm of the probability of a rule that training never met, and what each of its symbols takes off.
const UNSEEN_RULE: (f64, f64) = (-8.0, -1.5);

/// The children of a node, less those that empty rules left without tokens.
fn written(tree: &Tree) -> impl Iterator<Item = &Tree> {
    tree.children().iter().filter(|child| child.is_token() || deeper(|| written(child).next().is_some()))
}

impl PlainGrammar {
    pub(super) fn train(examples: &[Example], depth: u8, combine: Combine) -> (Self, Pcfg) {
        let mut grammar =
            Self { labels: [START.to_owned()].into_iter().collect(), terminals: Table::default(), first_class: 0 };
        let mut book = RuleBook::default();
        let mut derive = |example: &Example| {
            let top = grammar.derive(&example.tree, &mut book);
            let body = vec![Symbol::Label(book.rules()[top.rule as usize].label)];
            book.derive(&Rule { label: 0, body, meaning: 0 }, vec![top])
        };
        let derivations = examples.iter().map(&mut derive).collect_vec();
        grammar.allow_unseen(&mut book);
        (grammar, Pcfg::train(book, Vec::new(), &derivations, depth, combine))
    }

    fn derive(&mut self, tree: &Tree, book: &mut RuleBook) -> Derivation {
        let (mut body, mut children) = (Vec::new(), Vec::new());
        for child in written(tree) {
            if child.is_token() {
                body.push(Symbol::Terminal(self.terminals.add(child.label())));
            } else {
                body.push(Symbol::Label(self.labels.add(child.label())));
                children.push(deeper(|| self.derive(child, book)));
            }
        }
        book.derive(&Rule { label: self.labels.add(tree.label()), body, meaning: 0 }, children)
    }

    /// A label that derives single words is open to new ones: the more so, the more different words it has had.
    fn allow_unseen(&mut self, book: &mut RuleBook) {
        self.first_class = self.terminals.values().len() as Terminal;
        let mut varieties = Vec::new();
        for rule in book.rules() {
            if let [Symbol::Terminal(terminal)] = rule.body[..]
                && self.terminals[terminal].contains(char::is_alphanumeric)
            {
                varieties.extend([(rule.label, shape(&self.terminals[terminal])), (rule.label, ANY_WORD.to_owned())]);
            }
        }
        for (variety, (label, class)) in varieties.into_iter().sorted().dedup_with_count() {
            let body = vec![Symbol::Terminal(self.terminals.add(&class))];
            book.allow(&Rule { label, body, meaning: 0 }, variety as f32 / (variety as f32 + 10.0));
        }
    }

    /// The terminal of a token: its own, or failing that the class of unseen tokens that it falls in.
    pub(super) fn terminal(&self, token: &str) -> Option<Terminal> {
        self.terminals.id(token).or_else(|| {
            token.contains(char::is_alphanumeric).then_some(())?;
            self.terminals.id(&shape(token)).or_else(|| self.terminals.id(ANY_WORD))
        })
    }

    /// The best trees whose leaves are `tokens` and that `accept` lets through, with their scores.
    pub(super) fn parse(
        &self,
        pcfg: &Pcfg,
        start: Label,
        tokens: &[&str],
        search: Search,
        mut accept: impl FnMut(&Tree) -> bool,
    ) -> Ranking<(Tree, f64)> {
        let terminals = tokens.iter().map(|token| self.terminal(token).into_iter().collect()).collect_vec();
        let mut variables = Variables::new(pcfg, self.labels.id(VARIABLE_LABEL), tokens);
        chart::parse(pcfg, start, &terminals, &mut variables, search, |_, found| {
            let tree = |found: Found| (self.tree(pcfg, &found.derivation, &mut tokens.iter()), found.score);
            let trees = found.into_iter().map(tree).filter(|(tree, _)| accept(tree));
            trees.take(search.limit.saturating_add(1)).collect()
        })
    }

    /// The logarithm of a tree's probability. Below an unseen rule, each child is scored as a tree of its own.
    pub(super) fn score(&self, pcfg: &Pcfg, tree: &Tree) -> f64 {
        let (mut scorer, mut apart) = (Scorer::new(pcfg), 0.0);
        let top = self.score_node(pcfg, START, &[tree], &mut scorer, &mut apart);
        apart + top.map_or(0.0, |top| scorer.score(top))
    }

    /// The derivation of a node, unless a rule in it is unseen. What that cuts off is added to `apart`.
    fn score_node(
        &self,
        pcfg: &Pcfg,
        label: &str,
        children: &[&Tree],
        scorer: &mut Scorer,
        apart: &mut f64,
    ) -> Option<Node> {
        let symbol = |child: &&Tree| match child.is_token() {
            true => self.terminal(child.label()).map(Symbol::Terminal),
            false => self.labels.id(child.label()).map(Symbol::Label),
        };
        let (label, body) = (self.labels.id(label), children.iter().map(symbol).collect::<Option<Vec<_>>>());
        let rule = label.zip(body).and_then(|(label, body)| pcfg.find(label, &body));
        let below = children.iter().filter(|child| !child.is_token());
        let below = below
            .map(|child| deeper(|| self.score_node(pcfg, child.label(), &written(child).collect_vec(), scorer, apart)));
        let below = below.collect_vec();
        let known = below.iter().flatten().copied().collect_vec();
        if let Some(rule) = rule.filter(|_| known.len() == below.len()) {
            return Some(scorer.join(rule, &known));
        }
        *apart += known.iter().map(|&child| scorer.score(child)).sum::<f64>();
        *apart += rule
            .map_or(UNSEEN_RULE.0 + UNSEEN_RULE.1 * children.len() as f64, |rule| pcfg.probability(rule).ln().into());
        None
    }

    fn tree(&self, pcfg: &Pcfg, derivation: &Derivation, tokens: &mut std::slice::Iter<&str>) -> Tree {
        let (rule, mut below) = (pcfg.rule(derivation.rule), derivation.children.iter());
        let child = |symbol: &Symbol| match symbol {
            Symbol::Terminal(_) => tokens.next().map(|token| Tree::token(*token)),
            Symbol::Label(_) => below.next().map(|child| deeper(|| self.tree(pcfg, child, tokens))),
        };
        let mut children = rule.body.iter().filter_map(child).collect_vec();
        if rule.label == 0 { children.remove(0) } else { Tree::node(&self.labels[rule.label], children) }
    }
}

/// The paper's semantic pruning: the label above `(Var x)` is the type of `x`, and is the same throughout a parse.
struct Variables<'a> {
    pcfg: &'a Pcfg,
    label: Option<Label>,
    /// For each token, the places of the first and the last that is spelt the same.
    extents: Vec<(usize, usize)>,
    /// Each is a sorted list of variables, by first place, with their types. Those with no more uses are left out.
    states: Table<Vec<(usize, Label)>>,
    merged: Vec<(usize, Label)>,
}

impl<'a> Variables<'a> {
    fn new(pcfg: &'a Pcfg, label: Option<Label>, tokens: &[&str]) -> Self {
        let mut extents: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
        for (at, token) in tokens.iter().enumerate() {
            extents.entry(token).or_insert((at, at)).1 = at;
        }
        let extents = tokens.iter().map(|token| extents[token]).collect();
        Self { pcfg, label, extents, states: [Vec::new()].into_iter().collect(), merged: Vec::new() }
    }
}

impl Semantics for Variables<'_> {
    fn join(&mut self, rule: RuleId, span: Span, children: &[State]) -> Option<(State, f32)> {
        let rule = self.pcfg.rule(rule);
        self.merged.clear();
        self.merged.extend(children.iter().flat_map(|&child| &self.states[child]));
        if span.end == span.start + 1 && self.label.is_some_and(|label| rule.body == [Symbol::Label(label)]) {
            self.merged.push((self.extents[span.start].0, rule.label));
        }
        self.merged.sort_unstable();
        self.merged.dedup();
        if self.merged.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return None;
        }
        self.merged.retain(|&(first, _)| first < span.start || self.extents[first].1 >= span.end);
        Some((self.states.add(self.merged.as_slice()), 0.0))
    }
}
