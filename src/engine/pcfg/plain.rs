//! The grammar of any treebank, whose labels are only names. This is how the paper treats types too.

use itertools::Itertools;

use serde::{Deserialize, Serialize};

use super::chart::{self, Found, Ranking, Search, Semantics};

use super::rules::{Derivation, Label, Rule, RuleBook, Symbol, Terminal};
use super::scorer::{Node, Scorer};
use super::subtrees::{Combine, Pcfg};
use super::table::Table;
use crate::Tree;
use crate::base::stack::deeper;

/// The label that derives the root of each tree and is not shown, and its name.
pub(crate) const ROOT_LABEL: Label = 0;
const START: &str = "any root";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PlainGrammar {
    pub(crate) labels: Table<String>,
    pub(crate) terminals: Table<String>,
    /// The terminals from this one on are classes of unseen tokens.
    pub(crate) first_class: Terminal,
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

/// The logarithm of the probability of a rule that training never met, and what each of its symbols adds to that.
const UNSEEN_RULE_SCORE: f64 = -8.0;
const UNSEEN_SYMBOL_SCORE: f64 = -1.5;
/// A label that has had this many different words gives a new one half the weight of a word seen once.
const HALF_OPEN_VARIETY: f32 = 10.0;

/// The children of a node, less those that empty rules left without tokens.
fn written(tree: &Tree) -> impl Iterator<Item = &Tree> {
    tree.children().iter().filter(|child| child.is_token() || deeper(|| written(child).next().is_some()))
}

impl PlainGrammar {
    pub(crate) fn train(trees: &[&Tree], depth: u8, combine: Combine) -> (Self, Pcfg) {
        let mut grammar =
            Self { labels: [START.to_owned()].into_iter().collect(), terminals: Table::default(), first_class: 0 };
        let mut book = RuleBook::default();
        let mut derive = |tree: &&Tree| {
            let top = grammar.derive(tree, &mut book);
            let body = vec![Symbol::Label(book.rules()[top.rule as usize].label)];
            book.derive(&Rule { label: ROOT_LABEL, body, meaning: 0 }, vec![top])
        };
        let derivations = trees.iter().map(&mut derive).collect_vec();
        grammar.allow_unseen(&mut book);
        (grammar, Pcfg::train(book, Vec::new(), &derivations, depth, combine))
    }

    fn derive(&mut self, tree: &Tree, book: &mut RuleBook) -> Derivation {
        let mut body = Vec::new();
        let mut children = Vec::new();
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
            book.allow(&Rule { label, body, meaning: 0 }, variety as f32 / (variety as f32 + HALF_OPEN_VARIETY));
        }
    }

    /// The terminal of a token: its own, or failing that the class of unseen tokens that it falls in.
    pub(crate) fn terminal(&self, token: &str) -> Option<Terminal> {
        self.terminals.id(token).or_else(|| {
            token.contains(char::is_alphanumeric).then_some(())?;
            self.terminals.id(&shape(token)).or_else(|| self.terminals.id(ANY_WORD))
        })
    }

    /// The terminals of a sentence. An unknown token gets a number that no terminal has.
    pub(crate) fn spell(&self, tokens: &[&str]) -> Vec<Terminal> {
        let unknown = self.terminals.values().len() as Terminal;
        tokens.iter().map(|token| self.terminal(token).unwrap_or(unknown)).collect()
    }

    /// The best trees whose leaves are `tokens` and that `accept` lets through, with their scores.
    pub(crate) fn parse(
        &self,
        pcfg: &Pcfg,
        tokens: &[&str],
        semantics: &mut impl Semantics,
        search: Search,
        mut accept: impl FnMut(&Tree) -> bool,
    ) -> Ranking<(Tree, f64)> {
        let terminals = tokens.iter().map(|token| self.terminal(token).into_iter().collect()).collect_vec();
        chart::parse(pcfg, ROOT_LABEL, &terminals, semantics, search, |_, found| {
            let tree = |found: Found| (self.tree(pcfg, &found.derivation, &mut tokens.iter()), found.score);
            let trees = found.into_iter().map(tree).filter(|(tree, _)| accept(tree));
            trees.take(search.limit.saturating_add(1)).collect()
        })
    }

    /// The logarithm of a tree's probability. Below an unseen rule, each child is scored as a tree of its own.
    pub(crate) fn score(&self, pcfg: &Pcfg, tree: &Tree) -> f64 {
        let mut scorer = Scorer::new(pcfg);
        let mut apart = 0.0;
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
        let label = self.labels.id(label);
        let body = children.iter().map(symbol).collect::<Option<Vec<_>>>();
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
        *apart += match rule {
            Some(rule) => pcfg.probability(rule).ln().into(),
            None => UNSEEN_RULE_SCORE + UNSEEN_SYMBOL_SCORE * children.len() as f64,
        };
        None
    }

    fn tree(&self, pcfg: &Pcfg, derivation: &Derivation, tokens: &mut std::slice::Iter<&str>) -> Tree {
        let rule = pcfg.rule(derivation.rule);
        let mut below = derivation.children.iter();
        let child = |symbol: &Symbol| match symbol {
            Symbol::Terminal(_) => tokens.next().map(|token| Tree::token(*token)),
            Symbol::Label(_) => below.next().map(|child| deeper(|| self.tree(pcfg, child, tokens))),
        };
        let mut children = rule.body.iter().filter_map(child).collect_vec();
        if rule.label == ROOT_LABEL { children.remove(0) } else { Tree::node(&self.labels[rule.label], children) }
    }
}
