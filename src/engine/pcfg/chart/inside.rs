//! The first pass: Viterbi scores by the plain PCFG.
//!
//! Rules are not binarised. Their bodies share a trie, and a prefix of a body is an item like any other, so long
//! rules cost what their binary forms would. Only items that exist are stored or visited.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Semantics, Span};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::pcfg::Pcfg;
use crate::engine::pcfg::rules::{Label, RuleId, Symbol, Terminal};

/// The beginning of some rules' bodies. Zero is the empty one.
pub(super) type Prefix = u32;

#[derive(Debug, Default)]
struct PrefixNode {
    /// The prefix without its last symbol.
    shorter: Prefix,
    by_label: Vec<(Label, Prefix)>,
    has_terminals: bool,
    /// The rules with exactly this body, and the logarithms of their probabilities.
    rules: Vec<(RuleId, f32)>,
}

/// The trie of the bodies of a grammar's rules.
#[derive(Debug)]
pub(crate) struct Prefixes {
    nodes: Vec<PrefixNode>,
    longer: FxHashMap<(Prefix, Symbol), Prefix>,
    bodies: Vec<Prefix>,
}

impl Prefixes {
    pub(crate) fn new(pcfg: &Pcfg) -> Self {
        let mut trie = Self { nodes: vec![PrefixNode::default()], longer: FxHashMap::default(), bodies: Vec::new() };
        for (id, rule) in (0..).zip(pcfg.rules()) {
            let body = rule.body.iter().fold(0, |prefix, &symbol| trie.extend(prefix, symbol));
            trie.nodes[body as usize].rules.push((id, pcfg.probability(id).ln()));
            trie.bodies.push(body);
        }
        trie
    }

    fn extend(&mut self, shorter: Prefix, symbol: Symbol) -> Prefix {
        *self.longer.entry((shorter, symbol)).or_insert_with(|| {
            let longer = self.nodes.len() as Prefix;
            match symbol {
                Symbol::Label(label) => self.nodes[shorter as usize].by_label.push((label, longer)),
                Symbol::Terminal(_) => self.nodes[shorter as usize].has_terminals = true,
            }
            self.nodes.push(PrefixNode { shorter, ..PrefixNode::default() });
            longer
        })
    }

    /// The rules with this body.
    pub(crate) fn rules_with(&self, body: &[Symbol]) -> impl Iterator<Item = RuleId> {
        let prefix = body.iter().try_fold(0, |prefix, &symbol| self.longer.get(&(prefix, symbol)).copied());
        prefix.into_iter().flat_map(|prefix| &self.nodes[prefix as usize].rules).map(|rule| rule.0)
    }

    pub(super) fn body(&self, rule: RuleId) -> Prefix {
        self.bodies[rule as usize]
    }

    pub(super) fn shorter(&self, prefix: Prefix) -> Prefix {
        self.nodes[prefix as usize].shorter
    }
}

/// Where something ends, in rising order, and its best score up to there.
type Ends = Vec<(u32, f32)>;

/// A rule that derives a span.
#[derive(Clone, Copy)]
pub(super) struct Completion {
    end: u32,
    label: Label,
    pub(super) rule: RuleId,
    /// The best score of the span by this rule.
    pub(super) score: f32,
    /// The part of it that the semantics gave.
    pub(super) placement: f32,
}

/// Everything that starts at one token.
#[derive(Default)]
struct Row {
    labels: FxHashMap<Label, Ends>,
    prefixes: FxHashMap<Prefix, Ends>,
    /// Sorted by end, then label.
    completions: Vec<Completion>,
}

pub(super) struct Inside<'a> {
    pub(super) pcfg: &'a Pcfg,
    rows: Vec<Row>,
}

/// The best scores so far of the prefixes that start at the current token.
struct Agenda {
    width: usize,
    /// For each prefix in use, where its `width` scores begin.
    lanes: Vec<usize>,
    used: Vec<Prefix>,
    scores: Vec<f32>,
    ending_at: Vec<Vec<Prefix>>,
}

impl Agenda {
    fn offer(&mut self, prefix: Prefix, base: f32, ends: &[(u32, f32)]) {
        if self.lanes[prefix as usize] == usize::MAX {
            self.lanes[prefix as usize] = self.scores.len();
            self.scores.resize(self.scores.len() + self.width, f32::NEG_INFINITY);
            self.used.push(prefix);
        }
        let lane = &mut self.scores[self.lanes[prefix as usize]..][..self.width];
        for &(end, score) in ends {
            let best = &mut lane[end as usize];
            if *best == f32::NEG_INFINITY {
                self.ending_at[end as usize].push(prefix);
            }
            *best = best.max(base + score);
        }
    }

    fn take(&mut self, end: usize) -> Vec<(Prefix, f32)> {
        let score = |prefix: Prefix| (prefix, self.scores[self.lanes[prefix as usize] + end]);
        self.ending_at[end].drain(..).map(score).collect()
    }

    fn clear(&mut self) {
        for prefix in self.used.drain(..) {
            self.lanes[prefix as usize] = usize::MAX;
        }
        self.scores.clear();
    }
}

impl<'a> Inside<'a> {
    /// Rows are filled from the last to the first, so all that can follow a prefix is known when it is found.
    pub(super) fn fill(
        pcfg: &'a Pcfg,
        tokens: &[Vec<Terminal>],
        semantics: &impl Semantics,
        deadline: &Deadline,
    ) -> Result<Self, OutOfTime> {
        let trie = pcfg.prefixes();
        let width = tokens.len() + 1;
        let mut rows: Vec<Row> = std::iter::repeat_with(Row::default).take(width).collect();
        let lanes = vec![usize::MAX; trie.nodes.len()];
        let ending_at = vec![Vec::new(); width];
        let mut agenda = Agenda { width, lanes, used: Vec::new(), scores: Vec::new(), ending_at };
        let scan = |agenda: &mut Agenda, prefix: Prefix, score: f32, at: usize| {
            for &terminal in tokens.get(at).into_iter().flatten() {
                if let Some(&longer) = trie.longer.get(&(prefix, Symbol::Terminal(terminal))) {
                    agenda.offer(longer, score, &[(at as u32 + 1, 0.0)]);
                }
            }
        };
        let mut best = vec![f32::NEG_INFINITY; pcfg.label_count()];
        for start in (0..tokens.len()).rev() {
            let mut row = Row::default();
            scan(&mut agenda, 0, 0.0, start);
            for (end, following) in rows.iter().enumerate().skip(start + 1) {
                let mut prefixes = agenda.take(end);
                if prefixes.is_empty() {
                    continue;
                }
                deadline.check()?;
                row.complete(pcfg, Span { start, end }, &mut prefixes, &mut best, semantics);
                for (prefix, score) in prefixes {
                    let node = &trie.nodes[prefix as usize];
                    row.prefixes.entry(prefix).or_default().push((end as u32, score));
                    if node.has_terminals {
                        scan(&mut agenda, prefix, score, end);
                    }
                    for (label, longer) in &node.by_label {
                        if let Some(ends) = following.labels.get(label) {
                            agenda.offer(*longer, score, ends);
                        }
                    }
                }
            }
            agenda.clear();
            rows[start] = row;
        }
        Ok(Self { pcfg, rows })
    }

    pub(super) fn whole(&self) -> Span {
        Span { start: 0, end: self.rows.len() - 1 }
    }

    pub(super) fn label_score(&self, label: Label, span: Span) -> Option<f32> {
        let ends = self.rows[span.start].labels.get(&label)?;
        ends.binary_search_by_key(&(span.end as u32), |entry| entry.0).ok().map(|at| ends[at].1)
    }

    pub(super) fn prefix_ends(&self, prefix: Prefix, start: usize) -> &[(u32, f32)] {
        self.rows[start].prefixes.get(&prefix).map_or(&[], Vec::as_slice)
    }

    pub(super) fn completions(&self, label: Label, span: Span) -> impl Iterator<Item = &Completion> {
        let all = &self.rows[span.start].completions;
        let key = (span.end as u32, label);
        all[all.partition_point(|it| (it.end, it.label) < key)..].iter().take_while(move |it| (it.end, it.label) == key)
    }
}

impl Row {
    /// Applies the rules whose bodies cover the span. Each label found is a new prefix, and through it unary rules
    /// apply. Labels are settled best first, so their cycles end. `best` is scratch space, left as it was found.
    fn complete(
        &mut self,
        pcfg: &Pcfg,
        span: Span,
        prefixes: &mut Vec<(Prefix, f32)>,
        best: &mut [f32],
        semantics: &impl Semantics,
    ) {
        let trie = pcfg.prefixes();
        let end = span.end as u32;
        let first = self.completions.len();
        // Scores are negative, so their bits fall as they rise.
        let rank = |score: f32| std::cmp::Reverse(score.abs().to_bits());
        let mut unsettled = BinaryHeap::new();
        let mut applied = 0;
        loop {
            for &(prefix, body) in &prefixes[applied..] {
                for &(rule, own) in &trie.nodes[prefix as usize].rules {
                    let Some(placement) = semantics.place(rule, span) else { continue };
                    let label = pcfg.rule(rule).label;
                    let score = body + own + placement;
                    self.completions.push(Completion { end, label, rule, score, placement });
                    if score > best[label as usize] {
                        best[label as usize] = score;
                        unsettled.push((rank(score), label));
                    }
                }
            }
            applied = prefixes.len();
            let Some((ranked, label)) = unsettled.pop() else { break };
            let score = best[label as usize];
            if ranked == rank(score) {
                self.labels.entry(label).or_default().push((end, score));
                prefixes.extend(trie.longer.get(&(0, Symbol::Label(label))).map(|&prefix| (prefix, score)));
            }
        }
        self.completions[first..].sort_unstable_by_key(|completion| (completion.label, completion.rule));
        for completion in self.completions[first..].iter() {
            best[completion.label as usize] = f32::NEG_INFINITY;
        }
    }
}
