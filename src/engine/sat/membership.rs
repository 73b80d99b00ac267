//! The CYK chart of a string that is not yet known, as a circuit over its token variables.
//!
//! A gate says that a symbol derives a stretch of the string. The symbols of a class share a gate, and the steps
//! from a class to itself across one stretch are left out, so the circuit has no cycle: no gate supports itself,
//! and a false one means that there is no derivation. The Boolean tensor says beforehand which gates can be true.

use rustc_hash::FxHashMap;

use super::{Cnf, Literal, StringEncoding};
use crate::Grammar;
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::grammar::{Body, NormalForm, Symbol};
use crate::engine::lattice::Lattice;
use crate::engine::tensor::Tensor;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Phrase {
    symbol: Symbol,
    start: usize,
    len: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Derivations {
    AtLeastOne,
    AtLeastTwo,
}

/// `readings` lists, for each label, the grammar's symbols that it can be.
impl StringEncoding {
    /// Whether the string has so many derivations in the grammar.
    pub(crate) fn is_derived(
        &mut self,
        times: Derivations,
        grammar: &Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'_>,
    ) -> Result<Literal, Stop> {
        let whole = |len: u32| Phrase { symbol: grammar.start(), start: 0, len: len as usize };
        let wholes = self.lengths.iter().map(|(&len, &chosen)| (chosen, whole(len))).collect();
        let question = match times {
            Derivations::AtLeastOne => MembershipCircuit::derives,
            Derivations::AtLeastTwo => MembershipCircuit::derives_twice,
        };
        self.circuit(grammar, readings, allowance)?.any(wholes, question)
    }

    /// Whether some symbol derives a prefix in two ways that part at the top, such that the symbol's shortest
    /// context would make the prefix as long as the string. If no shorter string is ambiguous, this can be true just
    /// when one of this length is. It is far easier to refute, because it asks about each symbol at one place only.
    pub(crate) fn has_forked_prefix(
        &mut self,
        grammar: &Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'_>,
    ) -> Result<Literal, Stop> {
        let mut prefixes = Vec::new();
        for (symbol, context) in (0..).map(Symbol).zip(shortest_contexts(grammar, allowance)?) {
            if let Some(len) = self.tokens.len().checked_sub(context) {
                prefixes.push((Literal::TRUE, Phrase { symbol, start: 0, len }));
            }
        }
        self.circuit(grammar, readings, allowance)?.any(prefixes, MembershipCircuit::forks)
    }

    fn circuit<'a>(
        &'a mut self,
        grammar: &'a Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'a>,
    ) -> Result<MembershipCircuit<'a>, Stop> {
        let form = grammar.normal_form();
        Tensor::check_size(form, self.tokens.len(), 0).map_err(|_| Stop::TooLarge)?;
        let mut lattice = Lattice::new(self.tokens.len(), grammar.symbol_count());
        let mut leaves: FxHashMap<Phrase, Vec<Literal>> = FxHashMap::default();
        for (start, choice) in self.tokens.iter().enumerate() {
            for (&label, &token) in choice {
                for &symbol in &readings[label as usize] {
                    lattice.allow_read(start, symbol, 0);
                    leaves.entry(Phrase { symbol, start, len: 1 }).or_default().push(token);
                }
            }
        }
        let tensor = Tensor::fill(form, &lattice, 0, allowance.deadline)?;
        Ok(MembershipCircuit {
            cnf: &mut self.cnf,
            form,
            tensor,
            allowance,
            leaves,
            once: FxHashMap::default(),
            twice: FxHashMap::default(),
        })
    }
}

/// For each symbol, the fewest tokens around one of its phrases in a string of the language; `usize::MAX` if none.
fn shortest_contexts(grammar: &Grammar, allowance: Allowance<'_>) -> Result<Vec<usize>, Stop> {
    let form = grammar.normal_form();
    let mut inside = vec![usize::MAX; form.symbol_count()];
    let mut around = vec![usize::MAX; form.symbol_count()];
    inside[..grammar.terminal_count()].fill(1);
    around[grammar.start().index()] = 0;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        allowance.deadline.check()?;
        let mut lower = |best: &mut usize, found: usize| {
            if found < *best {
                *best = found;
                has_changed = true;
            }
        };
        for production in form.productions() {
            let lengths = production.body.symbols().map(|symbol| inside[symbol.index()]);
            let head = production.head.index();
            let length = lengths.fold(0, usize::saturating_add);
            for child in production.body.symbols().map(Symbol::index).filter(|_| length != usize::MAX) {
                let context = around[head].saturating_add(length - inside[child]);
                lower(&mut around[child], context);
            }
            lower(&mut inside[head], length);
        }
    }
    Ok(around)
}

struct MembershipCircuit<'a> {
    cnf: &'a mut Cnf,
    form: &'a NormalForm,
    tensor: Tensor,
    allowance: Allowance<'a>,
    leaves: FxHashMap<Phrase, Vec<Literal>>,
    once: FxHashMap<Phrase, Literal>,
    twice: FxHashMap<Phrase, Literal>,
}

/// The questions are asked only of possible phrases.
impl MembershipCircuit<'_> {
    /// Whether `question` holds of any of the phrases whose literal is true.
    fn any(
        mut self,
        phrases: Vec<(Literal, Phrase)>,
        question: fn(&mut Self, Phrase) -> Result<Literal, Stop>,
    ) -> Result<Literal, Stop> {
        let mut ways = Vec::new();
        for (is_asked, phrase) in phrases {
            if self.is_possible(phrase) {
                ways.push([is_asked, question(&mut self, phrase)?]);
            }
        }
        Ok(self.cnf.any_pair(ways))
    }

    fn is_possible(&self, Phrase { symbol, start, len }: Phrase) -> bool {
        if len == 0 { self.form.is_nullable(symbol) } else { self.tensor.cost(symbol, start, len) == 0 }
    }

    /// The children of a phrase, for each possible production and split.
    fn expansions(&self, phrase: Phrase) -> Vec<Vec<Phrase>> {
        let mut expansions = Vec::new();
        for (_, body) in self.form.bodies(phrase.symbol) {
            match body {
                Body::Empty if phrase.len == 0 => expansions.push(Vec::new()),
                Body::Empty => {}
                Body::Unit(symbol) => expansions.push(vec![Phrase { symbol, ..phrase }]),
                Body::Pair(left, right) => expansions.extend(self.tensor.splits(left, right, phrase.len).map(|len| {
                    let rest = Phrase { symbol: right, start: phrase.start + len, len: phrase.len - len };
                    vec![Phrase { symbol: left, len, ..phrase }, rest]
                })),
            }
        }
        expansions.retain(|children| children.iter().all(|&child| self.is_possible(child)));
        expansions
    }

    fn leads_back(&self, phrase: Phrase, children: &[Phrase]) -> bool {
        let class = self.form.representative(phrase.symbol);
        children.iter().any(|child| child.len == phrase.len && self.form.representative(child.symbol) == class)
    }

    fn derives_all(&mut self, phrases: &[Phrase]) -> Result<Literal, Stop> {
        let each = phrases.iter().map(|&phrase| deeper(|| self.derives(phrase))).collect::<Result<Vec<_>, _>>()?;
        Ok(self.cnf.and(each))
    }

    fn derives(&mut self, phrase: Phrase) -> Result<Literal, Stop> {
        let phrase = Phrase { symbol: self.form.representative(phrase.symbol), ..phrase };
        if phrase.len == 0 {
            return Ok(Literal::TRUE);
        }
        if let Some(&known) = self.once.get(&phrase) {
            return Ok(known);
        }
        self.allowance.check(self.cnf.clause_count())?;
        let mut ways = Vec::new();
        for &symbol in self.form.class(phrase.symbol) {
            let member = Phrase { symbol, ..phrase };
            ways.extend(self.leaves.get(&member).into_iter().flatten());
            for children in self.expansions(member) {
                if !self.leads_back(member, &children) {
                    ways.push(self.derives_all(&children)?);
                }
            }
        }
        let derived = self.cnf.or(ways);
        self.once.insert(phrase, derived);
        Ok(derived)
    }

    /// Whether two derivations start differently. On a cycle, one derivation makes infinitely many.
    fn forks(&mut self, phrase: Phrase) -> Result<Literal, Stop> {
        let mut ways = Vec::new();
        for children in self.expansions(phrase) {
            if self.leads_back(phrase, &children) {
                return self.derives(phrase);
            }
            ways.push(self.derives_all(&children)?);
        }
        Ok(self.cnf.at_least(&ways, 2))
    }

    /// Two derivations part ways at the top or in a child.
    fn derives_twice(&mut self, phrase: Phrase) -> Result<Literal, Stop> {
        if let Some(&known) = self.twice.get(&phrase) {
            return Ok(known);
        }
        self.allowance.check(self.cnf.clause_count())?;
        let mut reasons = vec![[self.forks(phrase)?, Literal::TRUE]];
        for children in self.expansions(phrase) {
            if !self.leads_back(phrase, &children) {
                let way = self.derives_all(&children)?;
                for child in children {
                    reasons.push([way, deeper(|| self.derives_twice(child))?]);
                }
            }
        }
        let ambiguous = self.cnf.any_pair(reasons);
        self.twice.insert(phrase, ambiguous);
        Ok(ambiguous)
    }
}
