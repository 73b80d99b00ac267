//! A set of grammars as variables: the fillings of a sketch, or the grammars within some rule changes of one.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sketch::{GrammarSketch, PlainRule, SymbolId, Word};
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::query::Legend;
use crate::engine::sat::{Cnf, Literal, Model};

/// A new rule may always have this many symbols, and one more than the longest rule has.
const SHORTEST_BODY_LIMIT: usize = 3;

/// A place in a rule: one of some symbols, or nothing. Exactly one literal is true.
#[derive(Clone)]
pub(super) struct Slot {
    /// In rising order of symbols.
    pub(super) symbols: Vec<(SymbolId, Literal)>,
    pub(super) nothing: Literal,
}

impl Slot {
    /// `symbol` if `present`.
    fn fixed(symbol: SymbolId, present: Literal) -> Self {
        Self { symbols: vec![(symbol, present)], nothing: !present }
    }

    /// Any symbol below `symbols`.
    fn open(cnf: &mut Cnf, symbols: usize, optional: bool) -> Self {
        let literals = cnf.one_of(symbols + usize::from(optional));
        let nothing = literals.get(symbols).copied().unwrap_or(Literal::FALSE);
        Self { symbols: (0..symbols).zip(literals).collect(), nothing }
    }

    pub(super) fn is(&self, symbol: SymbolId) -> Literal {
        self.symbols.binary_search_by_key(&symbol, |(own, _)| *own).map_or(Literal::FALSE, |at| self.symbols[at].1)
    }

    /// Its choices among the first `symbols` symbols.
    pub(super) fn below(&self, symbols: usize) -> &[(SymbolId, Literal)] {
        &self.symbols[..self.symbols.partition_point(|(symbol, _)| *symbol < symbols)]
    }

    fn literals(&self) -> impl Iterator<Item = Literal> {
        self.symbols.iter().map(|(_, literal)| *literal).chain([self.nothing])
    }

    fn read(&self, model: &Model) -> Option<SymbolId> {
        self.symbols.iter().find(|(_, literal)| model.holds(*literal)).map(|(symbol, _)| *symbol)
    }
}

/// A rule is absent if its head is nothing.
pub(super) struct OpenRule {
    pub(super) head: Slot,
    pub(super) body: Vec<Slot>,
}

impl OpenRule {
    fn literals(&self) -> impl Iterator<Item = Literal> {
        [&self.head].into_iter().chain(&self.body).flat_map(Slot::literals)
    }
}

/// Which repairs are in a space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repairs {
    /// Those that keep every rule, and so every string that the language had.
    Adding,
    /// The others.
    Removing,
    All,
}

pub(super) struct Space {
    pub(super) rules: Vec<OpenRule>,
    /// A grammar's size is the number of these that are true.
    pub(super) costs: Vec<Literal>,
}

impl Space {
    /// Size is the number of holes that hold a symbol. Of fillings that differ only in the order of like rules, or
    /// in which of neighbouring holes are empty, just one is in the space.
    pub(super) fn fillings(sketch: &GrammarSketch, cnf: &mut Cnf, allowance: Allowance<'_>) -> Result<Self, Stop> {
        let mut space = Self { rules: Vec::new(), costs: Vec::new() };
        let mut holes: FxHashMap<&Word, Slot> = FxHashMap::default();
        let mut last_alike: FxHashMap<Vec<Option<&Word>>, usize> = FxHashMap::default();
        // A template repeats its blanks, which are then as good as named.
        let uses = sketch.rules.iter().flatten().counts();
        let is_free = |word: &Word| matches!(word, Word::Blank(_)) && uses[word] == 1;
        for words in &sketch.rules {
            allowance.check(cnf.clause_count() + words.len() * sketch.names.len())?;
            let mut slots = Vec::new();
            for word in words {
                slots.push(match word {
                    Word::Symbol(symbol) => Slot::fixed(*symbol, Literal::TRUE),
                    _ => {
                        let open = || Slot::open(cnf, sketch.names.len(), matches!(word, Word::Blank(_)));
                        let slot = holes.entry(word).or_insert_with(open).clone();
                        space.costs.push(!slot.nothing);
                        slot
                    }
                });
            }
            for at in (2..words.len()).filter(|&at| is_free(&words[at - 1]) && is_free(&words[at])) {
                cnf.add([!slots[at - 1].nothing, slots[at].nothing]);
            }
            let mut head = slots.remove(0);
            let nonterminals = head.below(sketch.nonterminals).len();
            for (_, terminal) in head.symbols.drain(nonterminals..) {
                cnf.add([!terminal]);
            }
            // An absent rule has one filling.
            let blanks = slots.iter().zip(&words[1..]).filter(|(_, word)| is_free(word));
            for (slot, _) in blanks {
                cnf.add([!head.nothing, slot.nothing]);
            }
            let rule = OpenRule { head, body: slots };
            let shape = words.iter().map(|word| (!is_free(word)).then_some(word)).collect();
            if let Some(earlier) = last_alike.insert(shape, space.rules.len()) {
                cnf.order(&space.rules[earlier].literals().collect_vec(), &rule.literals().collect_vec());
            }
            space.rules.push(rule);
        }
        Ok(space)
    }

    /// Each of at most `changes` changes removes a rule, adds one, or gives one another body. Size is the number of
    /// symbols inserted, deleted or replaced in bodies.
    pub(super) fn around(
        sketch: &GrammarSketch,
        rules: &[PlainRule],
        (changes, repairs): (usize, Repairs),
        cnf: &mut Cnf,
        allowance: Allowance<'_>,
    ) -> Result<Self, Stop> {
        let width = rules.iter().map(|rule| rule.body.len() + 1).fold(SHORTEST_BODY_LIMIT, usize::max);
        let mut removals = Vec::new();
        let mut additions = Vec::new();
        let mut costs = Vec::new();
        let mut earlier = Vec::new();
        for _ in 0..changes {
            allowance.check(cnf.clause_count() + width.saturating_pow(2).saturating_mul(width + sketch.names.len()))?;
            // This slot's "symbols" are the rules.
            let removed = Slot::open(cnf, rules.len(), true);
            let head = Slot::open(cnf, sketch.nonterminals, true);
            let body = (0..width).map(|_| Slot::open(cnf, sketch.names.len(), true)).collect_vec();
            for (before, after) in [&head].into_iter().chain(&body).tuple_windows() {
                cnf.add([!before.nothing, after.nothing]);
            }
            for (&part, slot) in sketch.parts.iter().sorted().cartesian_product(body.iter().chain([&head])) {
                cnf.add([!slot.is(part)]);
            }
            for &(rule, is_removed) in &removed.symbols {
                if repairs == Repairs::Adding || sketch.parts.contains(&rules[rule].head) {
                    cnf.add([!is_removed]);
                }
                cnf.add([!is_removed, head.nothing, head.is(rules[rule].head)]);
            }
            let old_body = (0..width).map(|place| old_slot(cnf, rules, &removed, place)).collect_vec();
            costs.extend(edit_distance(cnf, &old_body, &body));
            let added = OpenRule { head, body };
            let own = removed.literals().chain(added.literals()).collect_vec();
            cnf.order(&earlier, &own);
            earlier = own;
            removals.push(removed);
            additions.push(added);
        }
        if repairs == Repairs::Removing {
            cnf.add(removals.iter().map(|removed| !removed.nothing));
        }
        let old = rules.iter().enumerate().map(|(rule, PlainRule { head, body })| {
            let removers = removals.iter().map(|removed| removed.is(rule)).collect_vec();
            cnf.at_most_one(&removers);
            let body = body.iter().map(|&symbol| Slot::fixed(symbol, Literal::TRUE)).collect();
            OpenRule { head: Slot::fixed(*head, !cnf.or(removers)), body }
        });
        Ok(Self { rules: old.chain(additions).collect(), costs })
    }

    /// The rules of a model, and a clause that rules out its choices.
    pub(super) fn read(&self, model: &Model) -> (Vec<PlainRule>, Vec<Literal>) {
        let read = |rule: &OpenRule| {
            let body = rule.body.iter().filter_map(|slot| slot.read(model)).collect();
            Some(PlainRule { head: rule.head.read(model)?, body })
        };
        let chosen = self.rules.iter().flat_map(OpenRule::literals).filter(|&literal| model.holds(literal));
        (self.rules.iter().filter_map(read).collect(), chosen.map(|literal| !literal).collect())
    }

    /// The words of the grammar's text, a line for each rule.
    pub(super) fn legend(&self, sketch: &GrammarSketch, cnf: &mut Cnf) -> Legend {
        let mut legend = Legend::default();
        let mut place = 0;
        let mut next = |choices: Vec<(Literal, String)>| {
            for (literal, text) in choices {
                legend.token(literal, place, text);
            }
            place += 1;
        };
        let mut lines = Vec::from_iter(sketch.start_rule().map(|rule| (Literal::TRUE, rule)));
        for head in 0..sketch.nonterminals {
            let is_idle = !cnf.or(self.rules.iter().map(|rule| rule.head.is(head)));
            lines.push((is_idle, sketch.rule_text(&PlainRule::idle(head))));
        }
        for (present, line) in lines {
            for text in [line, "\n".into()] {
                next(vec![(present, text)]);
            }
        }
        for OpenRule { head, body } in &self.rules {
            let present = !head.nothing;
            next(head.symbols.iter().map(|&(symbol, is)| (is, format!("{} ->", sketch.word(symbol)))).collect());
            for slot in body {
                next(
                    slot.symbols
                        .iter()
                        .map(|&(symbol, is)| (cnf.and([present, is]), sketch.word(symbol).into()))
                        .collect(),
                );
            }
            next(vec![(cnf.and(body.iter().map(|slot| slot.nothing).chain([present])), "ε".into())]);
            next(vec![(present, "\n".into())]);
        }
        legend
    }
}

/// What the removed rule has at `place`.
fn old_slot(cnf: &mut Cnf, rules: &[PlainRule], removed: &Slot, place: usize) -> Slot {
    let holders = removed.symbols.iter().filter_map(|&(rule, literal)| Some((*rules[rule].body.get(place)?, literal)));
    let nothing = !cnf.or(holders.clone().map(|(_, literal)| literal));
    let by_symbol = holders.into_group_map().into_iter().sorted();
    Slot { symbols: by_symbol.map(|(symbol, literals)| (symbol, cnf.or(literals))).collect(), nothing }
}

/// Levenshtein's distance between two rows of equal length, in unary: literal `e` says that it is over `e`.
fn edit_distance(cnf: &mut Cnf, old: &[Slot], new: &[Slot]) -> Vec<Literal> {
    // `within[(i, j)][e]`: the first `i` old slots are within `e` edits of the first `j` new ones.
    let mut within: FxHashMap<(usize, usize), Vec<Literal>> =
        [((0, 0), vec![Literal::TRUE; new.len()])].into_iter().collect();
    for (i, j) in (0..=old.len()).cartesian_product(0..=new.len()).skip(1) {
        // Each step comes from a cell, and costs an edit unless its literal is true.
        let mut steps = Vec::new();
        if i > 0 {
            steps.push(((i - 1, j), old[i - 1].nothing));
        }
        if j > 0 {
            steps.push(((i, j - 1), new[j - 1].nothing));
        }
        if i > 0 && j > 0 {
            let equal = cnf.any_pair(old[i - 1].symbols.iter().map(|&(symbol, was)| [was, new[j - 1].is(symbol)]));
            steps.push(((i - 1, j - 1), equal));
        }
        let level = |edits: usize| {
            let free = steps.iter().map(|(from, is_free)| [within[from][edits], *is_free]);
            let paid = steps.iter().filter(|_| edits > 0).map(|(from, _)| [within[from][edits - 1], Literal::TRUE]);
            cnf.any_pair(free.chain(paid))
        };
        let cell = (0..new.len()).map(level).collect();
        within.insert((i, j), cell);
    }
    within[&(old.len(), new.len())].iter().map(|&near| !near).collect()
}
