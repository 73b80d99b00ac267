//! How HOL Light would group a row of operands and infix symbols.

use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engine::pcfg::chart::Span;

#[derive(Clone, Copy)]
struct Precedence {
    level: u8,
    groups_left: bool,
}

/// That of `=`, and of most relations.
const USUAL: Precedence = Precedence { level: 12, groups_left: false };

static PRECEDENCES: LazyLock<FxHashMap<&str, Precedence>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let (symbol, level, side) = line.split('\t').collect_tuple()?;
        Some((symbol, Precedence { level: level.parse().ok()?, groups_left: side == "left" }))
    };
    let lines = include_str!("../../../../encodings/treebank/precedence.tsv").lines().skip(1);
    lines.map(|line| row(line).expect("a test reads this table")).collect()
});

/// The span of each operand and of each operation. `infixes` are the places of the symbols within `whole`, and their
/// texts. There are none if some symbol lacks an operand.
pub(super) fn terms(whole: Span, infixes: &[(usize, &str)]) -> Vec<Span> {
    let mut terms = Vec::new();
    let mut pending = vec![(whole, infixes)];
    while let Some((span, infixes)) = pending.pop() {
        if span.start == span.end {
            return Vec::new();
        }
        terms.push(span);
        let precedence = |at: &usize| PRECEDENCES.get(infixes[*at].1).copied().unwrap_or(USUAL);
        let loosest = (0..infixes.len()).min_set_by_key(|at| precedence(at).level);
        let top = if loosest.first().is_some_and(|first| precedence(first).groups_left) {
            loosest.last()
        } else {
            loosest.first()
        };
        if let Some(&top) = top {
            let place = infixes[top].0;
            pending.push((Span { end: place, ..span }, &infixes[..top]));
            pending.push((Span { start: place + 1, ..span }, &infixes[top + 1..]));
        }
    }
    terms
}
