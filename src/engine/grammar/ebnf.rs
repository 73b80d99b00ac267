//! EBNF's operators as plain rules.
//!
//! Options and groups are multiplied out while that gives few bodies, and become generated nonterminals otherwise.
//! Repetition is left-recursive, so that it adds no ambiguity and the recogniser's stack stays short.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::builder::Draft;
use super::{GrammarBuilder, Visibility};

/// The most bodies that one sequence is multiplied out to.
const EXPANSION_LIMIT: usize = 8;
/// The longest body that a counted repetition copies.
const COPY_LIMIT: usize = 4;

/// The ways to write out an expression.
pub(super) type Bodies = Vec<Vec<Draft>>;

#[derive(Default)]
pub(super) struct Expander {
    pub(super) builder: GrammarBuilder,
    /// The line that new rules are said to be on.
    pub(super) line: usize,
    /// Keyed by bodies, and by whether they repeat.
    generated: FxHashMap<(Bodies, bool), Draft>,
}

impl Expander {
    pub(super) fn concatenate(&mut self, parts: Vec<Bodies>) -> Bodies {
        let mut bodies = vec![Vec::new()];
        for mut part in parts {
            if bodies.len() * part.len() > EXPANSION_LIMIT {
                part = vec![vec![self.generate(part, false)]];
            }
            bodies =
                bodies.iter().cartesian_product(&part).map(|(first, second)| [&first[..], second].concat()).collect();
        }
        bodies
    }

    pub(super) fn repeat(&mut self, mut item: Bodies, least: usize, most: Option<usize>) -> Bodies {
        let optional = |bodies: Bodies| std::iter::once(Vec::new()).chain(bodies).collect();
        let Some(most) = most else {
            let may_be_empty = least == 0 || item.iter().any(Vec::is_empty);
            item.retain(|body| !body.is_empty());
            let some = if item.is_empty() { item } else { vec![vec![self.generate(item, true)]] };
            return if may_be_empty { optional(some) } else { some };
        };
        if most > 1 && (item.len() > 1 || item[0].len() > COPY_LIMIT) {
            item = vec![vec![self.generate(item, false)]];
        }
        // Nesting the optional copies, as in `(x (x)?)?`, gives each count one derivation.
        let mut tail = vec![Vec::new()];
        for _ in least..most {
            tail = optional(if most == 1 { item.clone() } else { self.concatenate(vec![item.clone(), tail]) });
        }
        self.concatenate(std::iter::repeat_n(item, least).chain([tail]).collect())
    }

    /// A nonterminal for one of `bodies`, or for one or more of them.
    pub(super) fn generate(&mut self, bodies: Bodies, repeats: bool) -> Draft {
        let key = (bodies, repeats);
        if let Some(&head) = self.generated.get(&key) {
            return head;
        }
        let head = self.builder.nonterminal_with(&format!("group#{}", self.generated.len()), Visibility::Generated);
        for body in &key.0 {
            self.builder.rule(head, body.clone(), self.line);
            if repeats {
                self.builder.rule(head, [&[head], &body[..]].concat(), self.line);
            }
        }
        self.generated.insert(key, head);
        head
    }
}
