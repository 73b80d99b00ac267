//! The binary normal form.
//!
//! Long rules are split, sharing common prefixes. Unit and empty rules stay, because removing them multiplies the
//! rules. Each helper has one production, so derivations here and trees of the user's rules correspond one to one.
//!
//! A symbol *covers* another if it derives just that symbol, by a unit production or beside an empty phrase.
//! Symbols that cover each other form a *class*. They have one language, so string queries treat a class as one
//! symbol, which leaves no cycle that costs nothing.

use std::ops::Range;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Rule, RuleId, Symbol};
use crate::base::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ProductionId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Body {
    Empty,
    Unit(Symbol),
    Pair(Symbol, Symbol),
}

impl Body {
    pub(crate) fn symbols(self) -> impl Iterator<Item = Symbol> {
        match self {
            Self::Empty => [None, None],
            Self::Unit(only) => [Some(only), None],
            Self::Pair(left, right) => [Some(left), Some(right)],
        }
        .into_iter()
        .flatten()
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Production {
    pub(crate) head: Symbol,
    pub(crate) body: Body,
    /// The user's rule that this production finishes; `None` for a helper's.
    pub(crate) rule: Option<RuleId>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NormalForm {
    /// Sorted by head.
    productions: Vec<Production>,
    first_production: Vec<u32>,
    nullable: BitVec,
    /// Classes in turn, each after every class that it covers.
    order: Vec<Symbol>,
    /// Where each symbol's class lies in `order`.
    class: Vec<Range<u32>>,
    /// See [`Self::parts_first`].
    parts_first: Vec<Symbol>,
}

impl NormalForm {
    pub(super) fn new(user_symbols: usize, rules: &[Rule]) -> Self {
        let (mut productions, symbols) = binarise(user_symbols, rules);
        productions.sort_by_key(|production| production.head);
        let first_production =
            (0..=symbols).map(|head| productions.partition_point(|p| p.head.index() < head) as u32).collect();
        let nullable = derivable(&productions, BitVec::repeat(false, symbols));
        let mut form = Self {
            productions,
            first_production,
            nullable,
            order: Vec::new(),
            class: Vec::new(),
            parts_first: Vec::new(),
        };
        form.parts_first = form.postorder();
        (form.order, form.class) = Classes::of(&form);
        form
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.first_production.len() - 1
    }

    pub(crate) fn production(&self, id: ProductionId) -> &Production {
        &self.productions[id.0 as usize]
    }

    pub(crate) fn productions(&self) -> &[Production] {
        &self.productions
    }

    pub(crate) fn bodies(&self, head: Symbol) -> impl Iterator<Item = (ProductionId, Body)> {
        let ids = self.first_production[head.index()]..self.first_production[head.index() + 1];
        ids.map(|id| (ProductionId(id), self.productions[id as usize].body))
    }

    pub(crate) fn is_nullable(&self, symbol: Symbol) -> bool {
        self.nullable[symbol.index()]
    }

    /// The symbols that derive a string of the first `terminals` symbols.
    pub(crate) fn productive(&self, terminals: usize) -> BitVec {
        derivable(&self.productions, (0..self.symbol_count()).map(|symbol| symbol < terminals).collect())
    }

    /// The symbols that cover `symbol` and that it covers, itself among them.
    pub(crate) fn class(&self, symbol: Symbol) -> &[Symbol] {
        let Range { start, end } = self.class[symbol.index()];
        &self.order[start as usize..end as usize]
    }

    /// The symbol that stands for the class of `symbol`.
    pub(crate) fn representative(&self, symbol: Symbol) -> Symbol {
        self.order[self.class[symbol.index()].start as usize]
    }

    /// Every symbol, after those that it covers (classes aside).
    pub(crate) fn bottom_up(&self) -> &[Symbol] {
        &self.order
    }

    /// Every symbol, after those in its bodies, except where that would close a cycle.
    pub(crate) fn parts_first(&self) -> &[Symbol] {
        &self.parts_first
    }

    fn postorder(&self) -> Vec<Symbol> {
        let mut order = Vec::new();
        let mut seen: BitVec = BitVec::repeat(false, self.symbol_count());
        let mut pending: Vec<(Symbol, bool)> =
            (0..self.symbol_count() as u32).rev().map(|symbol| (Symbol(symbol), false)).collect();
        while let Some((symbol, is_finished)) = pending.pop() {
            if is_finished {
                order.push(symbol);
            } else if !seen.replace(symbol.index(), true) {
                pending.push((symbol, true));
                let first = pending.len();
                pending.extend(self.bodies(symbol).flat_map(|(_, body)| body.symbols()).map(|part| (part, false)));
                pending[first..].reverse();
            }
        }
        order
    }

    fn covered(&self, head: Symbol) -> impl Iterator<Item = Symbol> {
        self.bodies(head).flat_map(|(_, body)| {
            match body {
                Body::Empty => [None, None],
                Body::Unit(only) => [Some(only), None],
                Body::Pair(left, right) => {
                    [self.is_nullable(right).then_some(left), self.is_nullable(left).then_some(right)]
                }
            }
            .into_iter()
            .flatten()
        })
    }
}

fn binarise(user_symbols: usize, rules: &[Rule]) -> (Vec<Production>, usize) {
    let mut productions = Vec::new();
    let mut helpers: FxHashMap<(Symbol, Symbol), Symbol> = FxHashMap::default();
    for (id, rule) in (0..).zip(rules) {
        let body = match rule.body[..] {
            [] => Body::Empty,
            [only] => Body::Unit(only),
            [first, ref middle @ .., last] => {
                let prefix = middle.iter().fold(first, |prefix, &next| {
                    let head = Symbol((user_symbols + helpers.len()) as u32);
                    *helpers.entry((prefix, next)).or_insert_with(|| {
                        productions.push(Production { head, body: Body::Pair(prefix, next), rule: None });
                        head
                    })
                });
                Body::Pair(prefix, last)
            }
        };
        productions.push(Production { head: rule.head, body, rule: Some(RuleId(id)) });
    }
    (productions, user_symbols + helpers.len())
}

/// Closes `known` under "a head is known once a whole body is", in linear time.
fn derivable(productions: &[Production], mut known: BitVec) -> BitVec {
    let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); known.len()];
    let mut agenda: Vec<usize> = (0..productions.len()).collect();
    while let Some(index) = agenda.pop() {
        let Production { head, body, .. } = productions[index];
        match body.symbols().find(|symbol| !known[symbol.index()]) {
            Some(missing) => waiting[missing.index()].push(index),
            None => {
                known.set(head.index(), true);
                agenda.append(&mut waiting[head.index()]);
            }
        }
    }
    known
}

/// Tarjan's strongly connected components of the covering relation.
struct Classes<'a> {
    form: &'a NormalForm,
    /// A symbol's height on `open`, from 1; 0 before its visit and `usize::MAX` once its class is finished.
    height: Vec<usize>,
    open: Vec<Symbol>,
    order: Vec<Symbol>,
    class: Vec<Range<u32>>,
}

impl<'a> Classes<'a> {
    fn of(form: &'a NormalForm) -> (Vec<Symbol>, Vec<Range<u32>>) {
        let symbols = form.symbol_count();
        let mut search =
            Self { form, height: vec![0; symbols], open: Vec::new(), order: Vec::new(), class: vec![0..0; symbols] };
        for symbol in 0..symbols as u32 {
            search.visit(Symbol(symbol));
        }
        (search.order, search.class)
    }

    /// The lowest open symbol that `symbol` reaches.
    fn visit(&mut self, symbol: Symbol) -> usize {
        if self.height[symbol.index()] != 0 {
            return self.height[symbol.index()];
        }
        self.open.push(symbol);
        let own = self.open.len();
        self.height[symbol.index()] = own;
        let lowest = self.form.covered(symbol).map(|next| deeper(|| self.visit(next))).fold(own, usize::min);
        if lowest == own {
            let start = self.order.len();
            self.order.extend(self.open.drain(own - 1..));
            for member in &self.order[start..] {
                self.height[member.index()] = usize::MAX;
                self.class[member.index()] = start as u32..self.order.len() as u32;
            }
        }
        lowest
    }
}
