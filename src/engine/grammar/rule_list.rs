//! Rules from which a grammar is made for one search, without those that the search cannot afford.
//!
//! Each terminal has a least cost in a lattice: nothing if the input has it, else that of its cheapest edit anywhere. The
//! cheapest string that uses a rule then bounds what any path through that rule costs. Most of a language's keywords and
//! operators are dear in any one window, so a low budget leaves a small part of its grammar, with the same strings.

use super::{Grammar, Rule, Symbol};

/// Above any budget, and low enough that sums of it do not overflow.
const DEAR: u32 = 1 << 16;

/// Rules stored end to end. Their nonterminals may have any numbers above the terminals'.
pub(crate) struct RuleList {
    start: Symbol,
    /// Each head, with the end of its body in `bodies`.
    heads: Vec<(Symbol, usize)>,
    bodies: Vec<Symbol>,
}

impl RuleList {
    pub(crate) fn new(start: Symbol) -> Self {
        Self { start, heads: Vec::new(), bodies: Vec::new() }
    }

    /// Adds the rule whose body is `first`, and then `last` if there is one.
    pub(crate) fn push(&mut self, head: Symbol, first: &[Symbol], last: Option<Symbol>) {
        self.bodies.extend_from_slice(first);
        self.bodies.extend(last);
        self.heads.push((head, self.bodies.len()));
    }

    fn rules(&self) -> Vec<(Symbol, &[Symbol])> {
        let mut start = 0;
        self.heads.iter().map(|&(head, end)| (head, &self.bodies[std::mem::replace(&mut start, end)..end])).collect()
    }

    /// The grammar of all the rules, over the terminals of `base`.
    pub(crate) fn whole(&self, base: &Grammar) -> Grammar {
        self.grammar_of(base, self.rules())
    }

    /// The grammar of the rules that some string uses whose terminals' `costs` add up to at most `budget`.
    pub(crate) fn affordable(&self, base: &Grammar, costs: &[u32], budget: u32) -> Grammar {
        let symbols = self.heads.iter().map(|(head, _)| head).chain(&self.bodies).chain([&self.start]);
        let count = symbols.max().map_or(0, |last| last.index() + 1).max(costs.len());
        let mut rules = self.rules();

        let mut inside = costs.to_vec();
        inside.resize(count, DEAR);
        let of_body = |inside: &[u32], body: &[Symbol]| {
            body.iter().fold(0, |sum: u32, symbol| sum.saturating_add(inside[symbol.index()]))
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            // Most grammars are written from the top down.
            for &(head, body) in rules.iter().rev() {
                let cost = of_body(&inside, body);
                if cost <= budget && cost < inside[head.index()] {
                    inside[head.index()] = cost;
                    has_changed = true;
                }
            }
        }
        rules.retain(|(_, body)| of_body(&inside, body) <= budget);

        let mut outside = vec![DEAR; count];
        outside[self.start.index()] = 0;
        let through = |outside: &[u32], head: Symbol, body| outside[head.index()] + of_body(&inside, body);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(head, body) in &rules {
                let cost = through(&outside, head, body);
                for symbol in body.iter().filter(|symbol| cost <= budget && !base.is_terminal(**symbol)) {
                    let around = cost - inside[symbol.index()];
                    has_changed |= around < outside[symbol.index()];
                    outside[symbol.index()] = around.min(outside[symbol.index()]);
                }
            }
        }
        rules.retain(|&(head, body)| through(&outside, head, body) <= budget);
        self.grammar_of(base, rules)
    }

    fn grammar_of(&self, base: &Grammar, rules: Vec<(Symbol, &[Symbol])>) -> Grammar {
        base.derive(rules.into_iter().map(|(head, body)| Rule::plain(head, body.to_vec())).collect(), self.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::random_grammar;

    #[test]
    fn every_string_within_the_budget_is_kept() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut dropped = 0;
        for _ in 0..300 {
            let rules = random_grammar(&mut random);
            let grammar = rules.grammar();
            let mut list = RuleList::new(grammar.start());
            for rule in grammar.rules() {
                list.push(rule.head, &rule.body, None);
            }
            let costs: Vec<u32> = grammar.terminals().map(|_| random.u32(0..4)).collect();
            let budget = random.u32(0..6);
            let pruned = list.affordable(&grammar, &costs, budget);
            dropped += list.whole(&grammar).rules().len() - pruned.rules().len();
            for string in rules.language(5) {
                let cost: u32 = string.iter().map(|token| costs[grammar.terminal(token).unwrap().index()]).sum();
                assert!(cost > budget || pruned.accepts(&string.join(" ")), "{}{string:?}", rules.text());
            }
        }
        assert!(dropped > 100);
    }
}
