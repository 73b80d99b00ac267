//! Which terminal can come directly after which, anywhere in the language.

use bitvec::vec::BitVec;

use crate::Grammar;
use crate::engine::grammar::{Body, Symbol};

/// By terminal.
pub(super) struct Follows(Vec<BitVec>);

/// Adds `more` to `set`, and says whether that changed it.
fn extend(set: &mut BitVec, more: &BitVec) -> bool {
    let mut added = 0;
    for (own, other) in set.as_raw_mut_slice().iter_mut().zip(more.as_raw_slice()) {
        added |= other & !*own;
        *own |= other;
    }
    added != 0
}

/// For each symbol, the terminals at one end of its phrases. `near_first` puts a pair's symbol at that end first.
fn ends(grammar: &Grammar, near_first: fn(Symbol, Symbol) -> (Symbol, Symbol)) -> Vec<BitVec> {
    let form = grammar.normal_form();
    let mut sets = vec![BitVec::repeat(false, grammar.terminal_count()); form.symbol_count()];
    for terminal in grammar.terminals() {
        sets[terminal.index()].set(terminal.index(), true);
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &head in form.parts_first() {
            let mut own = std::mem::take(&mut sets[head.index()]);
            for (_, body) in form.bodies(head) {
                let parts = match body {
                    Body::Empty => [None, None],
                    Body::Unit(only) => [Some(only), None],
                    Body::Pair(left, right) => {
                        let (near, far) = near_first(left, right);
                        [Some(near), form.is_nullable(near).then_some(far)]
                    }
                };
                for part in parts.into_iter().flatten() {
                    has_grown |= extend(&mut own, &sets[part.index()]);
                }
            }
            sets[head.index()] = own;
        }
    }
    sets
}

impl Follows {
    pub(super) fn of(grammar: &Grammar) -> Self {
        let firsts = ends(grammar, |left, right| (left, right));
        let lasts = ends(grammar, |left, right| (right, left));
        let mut follows = vec![BitVec::repeat(false, grammar.terminal_count()); grammar.terminal_count()];
        for production in grammar.normal_form().productions() {
            if let Body::Pair(left, right) = production.body {
                for last in lasts[left.index()].iter_ones() {
                    extend(&mut follows[last], &firsts[right.index()]);
                }
            }
        }
        Self(follows)
    }

    /// Anything can follow a foreign token.
    pub(super) fn allows(&self, first: Symbol, second: Symbol) -> bool {
        self.0.get(first.index()).is_none_or(|next| next[second.index()])
    }
}
