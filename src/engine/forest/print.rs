//! The intersection grammar as text.

use std::fmt::Write;

use itertools::Itertools;

use super::{Alternative, Intersection, NodeId, Span};
use crate::engine::grammar::{Symbol, tidy};

impl Intersection<'_> {
    /// The grammar of `root` in `.tidy` form. `E[2:5]≤1` derives the phrases of `E` within one edit of positions
    /// 2 to 5, and `#17` is a helper of the normal form.
    pub(crate) fn to_tidy(&self, root: NodeId) -> String {
        let grammar = self.chart.grammar;
        let mut names = vec![String::new(); self.nodes.len()];
        for (&(Span { symbol, start, len }, budget), node) in &self.nodes {
            let name =
                if symbol.index() < grammar.symbol_count() { grammar.name(symbol) } else { &format!("#{}", symbol.0) };
            names[node.index()] = format!("{name}[{start}:{}]≤{budget}", start + len);
        }
        names[root.index()] = tidy::START.to_owned();
        let body = |alternative: &Alternative| match (alternative.label, alternative.children[0]) {
            (Some(label), _) => {
                let token = grammar.spelling(Symbol(label));
                tidy::quote(&token, token == tidy::START || token.contains('≤')).into_owned()
            }
            (None, None) => "ε".to_owned(),
            (None, Some(_)) => alternative.children().map(|child| &names[child.index()]).join(" "),
        };
        let mut text = String::new();
        for node in self.forest().reachable(root).into_iter().rev() {
            let _ = writeln!(
                text,
                "{} -> {}",
                names[node.index()],
                self.forest().alternatives(node).iter().map(body).join(" | ")
            );
        }
        text
    }
}
