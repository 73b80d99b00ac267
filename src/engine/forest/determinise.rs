//! The minimal deterministic automaton of a forest's finite language, as a forest again. There each word has one
//! derivation, so counting and sampling derivations is counting and sampling words.
//!
//! Equal states are one node, so the automaton is minimal by construction, and operations on it can be memoised.

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

use super::{Alternative, Forest, NodeId};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};

const STEPS_BETWEEN_CHECKS: usize = 256;

/// The alternative of an accepting state. It sorts before every transition.
const ACCEPT: Alternative = Alternative { label: None, children: [None, None] };

pub(crate) fn determinise(forest: &Forest, root: NodeId, allowance: Allowance<'_>) -> Result<(Forest, NodeId), Stop> {
    let mut automaton = Automaton {
        states: Forest::default(),
        known: FxHashMap::default(),
        unions: FxHashMap::default(),
        concatenations: FxHashMap::default(),
        allowance,
        work: 0,
    };
    let empty_word = automaton.state(vec![ACCEPT])?;
    let mut state_of = vec![empty_word; root.index() + 1];
    for node in forest.reachable(root) {
        let mut language = None;
        for alternative in forest.alternatives(node) {
            let mut words = empty_word;
            for child in alternative.children().rev() {
                words = automaton.concatenate(state_of[child.index()], words)?;
            }
            if alternative.label.is_some() {
                words =
                    automaton.state(vec![Alternative { label: alternative.label, children: [Some(words), None] }])?;
            }
            if let Some(earlier) = language {
                words = automaton.unite(earlier, words)?;
            }
            language = Some(words);
        }
        state_of[node.index()] = language.unwrap_or(empty_word);
    }
    Ok(automaton.trimmed(state_of[root.index()]))
}

struct Automaton<'a> {
    states: Forest,
    known: FxHashMap<Vec<Alternative>, NodeId>,
    unions: FxHashMap<(NodeId, NodeId), NodeId>,
    concatenations: FxHashMap<(NodeId, NodeId), NodeId>,
    allowance: Allowance<'a>,
    work: usize,
}

impl Automaton<'_> {
    const EMPTY_WORD: NodeId = NodeId(0);

    fn state(&mut self, transitions: Vec<Alternative>) -> Result<NodeId, Stop> {
        self.work += 1;
        if self.work.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.allowance.check(self.states.size() + self.work)?;
        }
        Ok(*self
            .known
            .entry(transitions)
            .or_insert_with_key(|transitions| self.states.push(transitions.iter().copied())))
    }

    fn unite(&mut self, first: NodeId, second: NodeId) -> Result<NodeId, Stop> {
        if first == second {
            return Ok(first);
        }
        let key = (first.min(second), first.max(second));
        if let Some(&union) = self.unions.get(&key) {
            return Ok(union);
        }
        let [first, second] = [first, second].map(|state| self.states.alternatives(state).to_vec());
        let mut transitions = Vec::new();
        for pair in first.into_iter().merge_join_by(second, |a, b| a.label.cmp(&b.label)) {
            transitions.push(match pair {
                EitherOrBoth::Both(
                    Alternative { label, children: [Some(a), _] },
                    Alternative { children: [Some(b), _], .. },
                ) => Alternative { label, children: [Some(deeper(|| self.unite(a, b))?), None] },
                one => one.into_left(),
            });
        }
        let union = self.state(transitions)?;
        self.unions.insert(key, union);
        Ok(union)
    }

    fn concatenate(&mut self, first: NodeId, second: NodeId) -> Result<NodeId, Stop> {
        if first == Self::EMPTY_WORD || second == Self::EMPTY_WORD {
            return Ok(first.max(second));
        }
        if let Some(&joined) = self.concatenations.get(&(first, second)) {
            return Ok(joined);
        }
        let mut transitions = self.states.alternatives(first).to_vec();
        let accepts = transitions[0] == ACCEPT;
        if accepts {
            transitions.remove(0);
        }
        for next in transitions.iter_mut().filter_map(|transition| transition.children[0].as_mut()) {
            *next = deeper(|| self.concatenate(*next, second))?;
        }
        let mut joined = self.state(transitions)?;
        if accepts {
            joined = self.unite(joined, second)?;
        }
        self.concatenations.insert((first, second), joined);
        Ok(joined)
    }

    /// Only the states that `root` reaches: most were steps on the way.
    fn trimmed(&self, root: NodeId) -> (Forest, NodeId) {
        let mut forest = Forest::default();
        let mut renamed = vec![Self::EMPTY_WORD; root.index() + 1];
        for state in self.states.reachable(root) {
            let rename = |old: &Alternative| Alternative {
                children: old.children.map(|child| child.map(|child| renamed[child.index()])),
                ..*old
            };
            renamed[state.index()] = forest.push(self.states.alternatives(state).iter().map(rename));
        }
        (forest, renamed[root.index()])
    }
}
