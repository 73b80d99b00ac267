//! Which terminals can stand directly before and after each kind of phrase.
//!
//! The chart works from the bottom up, so it would make a statement of every stretch of a long sum. With these sets it
//! makes only phrases that fit between their neighbours, which saves most of its time and memory and loses no parse.

use std::sync::LazyLock;

use super::notation::{NOTATION, START};
use crate::engine::pcfg::rules::{Label, Symbol, Terminal};

const WORDS: usize = 4;
/// Stands beyond each end of a formula. The grammar has fewer terminals than this.
const EDGE: Terminal = WORDS as u32 * u64::BITS - 1;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct TerminalSet([u64; WORDS]);

impl TerminalSet {
    pub(super) fn of(terminals: &[Terminal]) -> Self {
        let mut set = Self::default();
        terminals.iter().for_each(|terminal| set.0[(terminal / u64::BITS) as usize] |= 1 << (terminal % u64::BITS));
        set
    }

    pub(super) fn edge() -> Self {
        Self::of(&[EDGE])
    }

    /// Says whether it grew.
    fn add(&mut self, other: Self) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(word, more)| *word |= more);
        *self != before
    }

    fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(word, other)| word & other != 0)
    }
}

/// For each label, the terminals that can follow it; with `backwards`, those that can precede it.
fn followers(backwards: bool) -> Vec<TerminalSet> {
    let mut firsts = vec![TerminalSet::default(); NOTATION.label_count()];
    let mut followers = firsts.clone();
    followers[START as usize] = TerminalSet::edge();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in NOTATION.productions.iter().map(|production| &production.rule) {
            // No rule is empty, so what follows a symbol is what the next one begins with.
            let mut next = followers[rule.label as usize];
            for at in 0..rule.body.len() {
                next = match rule.body[if backwards { at } else { rule.body.len() - 1 - at }] {
                    Symbol::Terminal(terminal) => TerminalSet::of(&[terminal]),
                    Symbol::Label(label) => {
                        has_grown |= followers[label as usize].add(next);
                        firsts[label as usize]
                    }
                };
            }
            has_grown |= firsts[rule.label as usize].add(next);
        }
    }
    followers
}

/// Whether a phrase of `label` can stand between tokens that can be these terminals.
pub(super) fn fits(label: Label, before: TerminalSet, after: TerminalSet) -> bool {
    static SETS: LazyLock<[Vec<TerminalSet>; 2]> = LazyLock::new(|| [true, false].map(followers));
    let [preceders, followers] = &*SETS;
    preceders[label as usize].meets(before) && followers[label as usize].meets(after)
}
