//! Rules that read `EOF`, as rules that need no such token.
//!
//! `EOF` is read without being used up, and nothing else can follow it. So each nonterminal that can reach it gets two
//! variants: for its phrases without it, and for those with it, which are cut off at the first. Under its own name it
//! has both, and is then used only as a start symbol.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::engine::grammar::rule_set::RuleSet;
use crate::engine::grammar::{Rule, Symbol};

struct Variants {
    unended: Symbol,
    ended: Symbol,
}

/// The least set that has `end`, and the head of every rule whose body `qualifies` by it.
fn closure(set: &RuleSet, end: Symbol, qualifies: fn(&[Symbol], &BitVec) -> bool) -> BitVec {
    let mut members: BitVec = (0..set.names.len()).map(|symbol| symbol == end.index()).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in set.rules.iter().rev() {
            if !members[rule.head.index()] && qualifies(&rule.body, &members) {
                members.set(rule.head.index(), true);
                has_grown = true;
            }
        }
    }
    members
}

pub(super) fn eliminate(set: &mut RuleSet, end: Symbol) {
    let reaches_end = closure(set, end, |body, members| body.iter().any(|symbol| members[symbol.index()]));
    let needs_no_token = closure(set, end, |body, members| body.iter().all(|symbol| members[symbol.index()]));
    let affected = reaches_end.iter_ones().map(|symbol| Symbol(symbol as u32)).filter(|&symbol| symbol != end);
    let variants: FxHashMap<Symbol, Variants> = affected
        .map(|symbol| (symbol, Variants { unended: set.add_variant(symbol), ended: set.add_variant(symbol) }))
        .collect();
    let unended = |body: &[Symbol]| -> Option<Vec<Symbol>> {
        let variant = |&symbol: &Symbol| variants.get(&symbol).map_or(symbol, |own| own.unended);
        (!body.contains(&end)).then(|| body.iter().map(variant).collect())
    };
    for rule in std::mem::take(&mut set.rules) {
        let Some(own) = variants.get(&rule.head) else {
            set.rules.push(rule);
            continue;
        };
        let ended_at = |at: usize| {
            let is_last = rule.body[at + 1..].iter().all(|symbol| needs_no_token[symbol.index()]);
            let mut body = unended(&rule.body[..at]).filter(|_| is_last && reaches_end[rule.body[at].index()])?;
            body.extend(variants.get(&rule.body[at]).map(|inner| inner.ended));
            Some((own.ended, body))
        };
        let whole = unended(&rule.body).map(|body| (own.unended, body));
        for (head, body) in whole.into_iter().chain((0..rule.body.len()).filter_map(ended_at)) {
            set.rules.push(set.restated(&rule, head, body.clone()));
            set.rules.push(Rule { body, ..rule.clone() });
        }
    }
}
