//! Links each Content symbol to the token that it comes from.
//!
//! The IBM models say which words go with which symbols, but not which `x` of five is meant. So the links are chosen
//! together, by a beam search up the Content tree that wants each subtree to cover a tight span.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::content;
use super::ibm::{Bitext, Lexicon};
use super::tokens::{Class, Formula, Token};
use super::words::Recipe;
use super::xml::Element;
use crate::engine::pcfg::chart::Span;
use crate::engine::pcfg::table::Table;

/// The most tokens in a formula that is learned from.
pub(super) const MAX_TOKENS: usize = 384;

const BEAM: usize = 48;
/// Pairs of less affinity are never linked.
const LEAST_AFFINITY: f32 = 0.04;
/// Nor are those with less than this share of the token's best affinity.
const LEAST_SHARE: f32 = 0.25;
/// The scores of leaving an operator or an operand without a token.
const UNLINKED_OPERATOR: f32 = -2.0;
const UNLINKED_OPERAND: f32 = -5.0;
/// The score of each operand that is written before the one that it follows in the Content.
const INVERSION: f32 = -0.4;
/// The score of an operator that is not among its operands. It keeps `(a + b) + c` from swapping its signs.
const OUTSIDE: f32 = -0.4;

/// A node of a Content tree. The nodes of a tree are listed in preorder.
pub(super) struct Node<'a> {
    pub(super) element: &'a Element,
    pub(super) children: Vec<usize>,
    /// It is the first child of an application or a binding.
    pub(super) is_operator: bool,
    pub(super) link: Option<usize>,
}

impl Node<'_> {
    /// An application has no token of its own, for its operator has. A `set` or a `matrix` has.
    fn is_symbol(&self) -> bool {
        !matches!(self.element.name.as_str(), "apply" | "bind" | "math" | "share") && !is_qualifier(self.element)
    }
}

/// Whether an element only says what part its child plays.
pub(super) fn is_qualifier(element: &Element) -> bool {
    let names =
        ["bvar", "lowlimit", "uplimit", "degree", "condition", "logbase", "domainofapplication", "annotation-xml"];
    names.contains(&element.name.as_str())
}

/// A training pair.
pub(super) struct Linked<'a> {
    pub(super) formula: &'a Formula,
    pub(super) nodes: Vec<Node<'a>>,
}

impl<'a> Linked<'a> {
    pub(super) fn new(formula: &'a Formula, content: &'a Element) -> Self {
        let (mut nodes, mut pending) = (Vec::<Node>::new(), vec![(content, None::<usize>)]);
        while let Some((element, parent)) = pending.pop() {
            let id = nodes.len();
            let is_operator = parent.is_some_and(|parent| {
                nodes[parent].children.push(id);
                id == parent + 1 && matches!(nodes[parent].element.name.as_str(), "apply" | "bind")
            });
            nodes.push(Node { element, children: Vec::new(), is_operator, link: None });
            pending.extend(element.children.iter().rev().map(|child| (child, Some(id))));
        }
        Self { formula, nodes }
    }

    /// The links of a node and of all below it.
    pub(super) fn links_below(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes[node..][..self.nodes[node].element.descendants().count()].iter().filter_map(|node| node.link)
    }
}

/// Links every pair. `written` has each Content side as it was given, with any `xref` that points at a token's `id`.
pub(super) fn link_all<'a>(pairs: &mut [Linked], written: impl Iterator<Item = &'a Element>) {
    let (mut words, mut symbols) = (Table::<String>::default(), Table::default());
    let mut corpus = Vec::new();
    for (pair, written) in pairs.iter().zip(written) {
        let tokens = &pair.formula.tokens;
        let nodes =
            pair.nodes.iter().zip(content::expression(written).descendants()).filter(|(node, _)| node.is_symbol());
        let (symbols, anchors) =
            nodes.map(|(node, written)| (symbols.add(&node.element.shell()), anchors(written, tokens))).unzip();
        corpus.push(Bitext {
            tokens: tokens.iter().map(|token| words.add(token.word.as_str())).collect(),
            symbols,
            anchors,
        });
    }
    let lexicon = Lexicon::train(&corpus);
    let best = lexicon.best_affinities();
    let affinity = |token, symbol| {
        let least = best.get(&token).map_or(0.0, |best| best * LEAST_SHARE).max(LEAST_AFFINITY);
        Some(lexicon.affinity(token, symbol)).filter(|affinity| *affinity >= least)
    };
    for (pair, text) in pairs.iter_mut().zip(&corpus) {
        for (node, token) in Search::new(pair.formula).best(&pair.nodes, &options(pair, text, affinity)) {
            pair.nodes[usize::from(node)].link = Some(token.into());
        }
    }
}

/// The tokens that a leaf points at, or failing that, that it is spelt like.
fn anchors(leaf: &Element, tokens: &[Token]) -> Vec<usize> {
    let pointed = tokens
        .iter()
        .positions(|token| token.id.is_some() && token.id.as_deref() == leaf.attribute("xref"))
        .collect_vec();
    let is_alike = |token: &Token| {
        token.class.has_meaning()
            && (token.text == leaf.name && leaf.text.is_empty() || Recipe::copying(token, leaf).is_some())
    };
    match (leaf.children.is_empty(), pointed.is_empty()) {
        (false, _) => Vec::new(),
        (true, true) => tokens.iter().positions(is_alike).collect(),
        (true, false) => pointed,
    }
}

/// For each node, the tokens that it could be linked to, with the scores of those links.
fn options(pair: &Linked, text: &Bitext, affinity: impl Fn(u32, u32) -> Option<f32>) -> Vec<Vec<(usize, f32)>> {
    // A word whose every occurrence has a symbol spelt like it is not free for another.
    let claims = text.anchors.iter().filter_map(|places| places.first()).counts_by(|&place| text.tokens[place]);
    let occurrences = text.tokens.iter().counts();
    let pointed_at =
        |place: &usize| pair.formula.tokens[*place].id.is_some() && text.anchors.iter().flatten().contains(place);
    let is_free = |place: &usize| {
        let (token, word) = (&pair.formula.tokens[*place], text.tokens[*place]);
        let is_mute = matches!(token.class, Class::Between | Class::Closing)
            || Token::closes(&token.word)
            || ["(", ","].contains(&token.word.as_str());
        !is_mute && !pointed_at(place) && claims.get(&word).is_none_or(|claimed| *claimed < occurrences[&word])
    };
    let free = (0..text.tokens.len()).filter(is_free).collect_vec();
    let mut symbols = text.symbols.iter().zip(&text.anchors);
    let each = |node: &Node| match node.is_symbol().then(|| symbols.next()).flatten() {
        None => Vec::new(),
        Some((_, anchors)) if !anchors.is_empty() => anchors.iter().map(|&place| (place, 0.0)).collect(),
        Some((&symbol, _)) => {
            free.iter().filter_map(|&place| Some((place, affinity(text.tokens[place], symbol)?.ln()))).collect()
        }
    };
    pair.nodes.iter().map(each).collect()
}

/// Links for the nodes of one subtree.
#[derive(Clone, Default)]
struct Hypothesis {
    /// Pairs of a node and a token.
    links: Vec<(u16, u16)>,
    used: [u64; MAX_TOKENS / 64],
    hull: Option<Span>,
    /// The weight of the hulls of the parts joined so far, and where the last operand among them starts.
    covered: f32,
    last_start: usize,
    score: f32,
}

struct Search<'a> {
    formula: &'a Formula,
    /// Running totals of what it costs to leave a token unexplained inside a hull.
    weights: Vec<f32>,
    closures: FxHashMap<Span, Span>,
}

impl<'a> Search<'a> {
    fn new(formula: &'a Formula) -> Self {
        let mut weights = vec![0.0];
        for token in &formula.tokens {
            let weight = match token.class {
                Class::Symbol if token.is_invisible() || token.word == "," => 0.3,
                class if class.has_meaning() => 1.0,
                _ => 0.1,
            };
            weights.push(weights[weights.len() - 1] + weight);
        }
        Self { formula, weights, closures: FxHashMap::default() }
    }

    fn weight(&self, hull: Option<Span>) -> f32 {
        hull.map_or(0.0, |hull| self.weights[hull.end] - self.weights[hull.start])
    }

    fn best(&mut self, nodes: &[Node], options: &[Vec<(usize, f32)>]) -> Vec<(u16, u16)> {
        let mut beams = vec![Vec::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate().rev() {
            let mut beam = vec![Hypothesis::default()];
            // Operands narrow the choice most, so they go first.
            for &child in node.children.iter().sorted_by_key(|&&child| nodes[child].is_operator) {
                beam = self.join(&beam, &std::mem::take(&mut beams[child]), !nodes[child].is_operator);
            }
            let is_operand = node.children.is_empty() && !node.is_operator;
            let unlinked = Hypothesis {
                score: if is_operand { UNLINKED_OPERAND } else { UNLINKED_OPERATOR },
                ..Hypothesis::default()
            };
            let linked = options[id].iter().map(|&(token, score)| {
                let hull = Some(Span { start: token, end: token + 1 });
                let mut own =
                    Hypothesis { links: vec![(id as u16, token as u16)], hull, score, ..Hypothesis::default() };
                own.used[token / 64] = 1 << (token % 64);
                own
            });
            let own = linked.chain([unlinked]).collect_vec();
            beams[id] = if node.children.is_empty() { own } else { self.join(&beam, &own, false) };
        }
        // What the root's hull leaves out is unexplained too.
        let total = |root: &Hypothesis| root.score + self.weight(root.hull);
        let best = beams.swap_remove(0).into_iter().min_by(|a, b| total(b).total_cmp(&total(a)));
        best.map(|best| best.links).unwrap_or_default()
    }

    /// The best ways to add one more part to a node. The last of each list has no links, so there always is a way.
    fn join(&mut self, beam: &[Hypothesis], parts: &[Hypothesis], is_ordered: bool) -> Vec<Hypothesis> {
        let mut joined = Vec::new();
        for (so_far, part) in itertools::iproduct!(beam, parts) {
            if so_far.used.iter().zip(part.used).any(|(left, right)| left & right != 0) {
                continue;
            }
            let hull = so_far.hull.into_iter().chain(part.hull).reduce(Span::join);
            let hull = hull.map(|hull| *self.closures.entry(hull).or_insert_with(|| self.formula.closure(hull)));
            let covered = so_far.covered + self.weight(part.hull);
            let gap_grown = (self.weight(hull) - covered).abs() - (self.weight(so_far.hull) - so_far.covered).abs();
            let start = part.hull.filter(|_| is_ordered).map_or(so_far.last_start, |hull| hull.start);
            let score = so_far.score + part.score - gap_grown + if start < so_far.last_start { INVERSION } else { 0.0 };
            let is_outside = !is_ordered && so_far.hull.is_some() && hull != so_far.hull;
            let score = if is_outside { score + OUTSIDE } else { score };
            joined.push((
                Hypothesis { hull, covered, last_start: start, score, ..Hypothesis::default() },
                so_far,
                part,
            ));
        }
        let unlinked = joined.pop();
        if joined.len() > BEAM {
            joined.select_nth_unstable_by(BEAM, |a, b| b.0.score.total_cmp(&a.0.score));
        }
        let complete = |(hypothesis, so_far, part): (Hypothesis, &Hypothesis, &Hypothesis)| Hypothesis {
            links: [&so_far.links[..], &part.links].concat(),
            used: std::array::from_fn(|at| so_far.used[at] | part.used[at]),
            ..hypothesis
        };
        joined.into_iter().take(BEAM).chain(unlinked).map(complete).collect()
    }
}
