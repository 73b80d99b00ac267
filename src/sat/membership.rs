//! The CYK chart of a string that is not yet known, as a circuit over its token variables.
//!
//! A gate says that a symbol derives a stretch of the string. The symbols of a class share a gate, and the steps
//! from a class to itself across one stretch are left out, so the circuit has no cycle: no gate supports itself,
//! and a false one means that there is no derivation. The Boolean tensor says beforehand which gates can be true.

use rustc_hash::FxHashMap;

use super::{Cnf, Literal, StringEncoding};
use crate::Grammar;
use crate::forest::{Allowance, Stop};
use crate::grammar::{Body, NormalForm, Symbol};
use crate::lattice::Lattice;
use crate::stack::deeper;
use crate::tensor::Tensor;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Phrase {
    symbol: Symbol,
    start: usize,
    len: usize,
}

type Question<'a> = fn(&mut Chart<'a>, Phrase) -> Result<Literal, Stop>;

/// `readings` lists, for each label, the grammar's symbols that it can be.
impl StringEncoding {
    /// Whether the string is in the grammar's language.
    pub(crate) fn is_in(
        &mut self,
        grammar: &Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'_>,
    ) -> Result<Literal, Stop> {
        self.ask(grammar, readings, allowance, Chart::derives)
    }

    /// Whether the string has two derivations.
    pub(crate) fn is_ambiguous_in(
        &mut self,
        grammar: &Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'_>,
    ) -> Result<Literal, Stop> {
        self.ask(grammar, readings, allowance, Chart::derives_twice)
    }

    fn ask<'a>(
        &'a mut self,
        grammar: &'a Grammar,
        readings: &[Vec<Symbol>],
        allowance: Allowance<'a>,
        question: Question<'a>,
    ) -> Result<Literal, Stop> {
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
        let (once, twice) = Default::default();
        let mut chart = Chart { cnf: &mut self.cnf, form, tensor, allowance, leaves, once, twice };
        let mut by_length = Vec::new();
        for (&len, &chosen) in &self.lengths {
            let whole = Phrase { symbol: grammar.start(), start: 0, len: len as usize };
            if chart.is_possible(whole) {
                by_length.push([chosen, question(&mut chart, whole)?]);
            }
        }
        Ok(chart.cnf.any_pair(by_length))
    }
}

struct Chart<'a> {
    cnf: &'a mut Cnf,
    form: &'a NormalForm,
    tensor: Tensor,
    allowance: Allowance<'a>,
    leaves: FxHashMap<Phrase, Vec<Literal>>,
    once: FxHashMap<Phrase, Literal>,
    twice: FxHashMap<Phrase, Literal>,
}

/// The questions are asked only of possible phrases.
impl Chart<'_> {
    fn is_possible(&self, Phrase { symbol, start, len }: Phrase) -> bool {
        if len == 0 { self.form.is_nullable(symbol) } else { self.tensor.cost(symbol, start, len) == 0 }
    }

    /// The children of a phrase, for each possible production and split.
    fn expansions(&self, phrase: Phrase) -> Vec<Vec<Phrase>> {
        let mut expansions = Vec::new();
        for (_, body) in self.form.bodies(phrase.symbol) {
            match body {
                Body::Empty => expansions.extend((phrase.len == 0).then(Vec::new)),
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
        if let Some(&known) = if phrase.len == 0 { Some(&Literal::TRUE) } else { self.once.get(&phrase) } {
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

    /// Two derivations part ways at the top or in a child. On a cycle, one derivation makes infinitely many.
    fn derives_twice(&mut self, phrase: Phrase) -> Result<Literal, Stop> {
        if let Some(&known) = self.twice.get(&phrase) {
            return Ok(known);
        }
        self.allowance.check(self.cnf.clause_count())?;
        let expansions = self.expansions(phrase);
        if expansions.iter().any(|children| self.leads_back(phrase, children)) {
            return self.derives(phrase);
        }
        let (mut ways, mut reasons) = (Vec::new(), Vec::new());
        for children in expansions {
            let way = self.derives_all(&children)?;
            ways.push(way);
            for child in children {
                reasons.push([way, deeper(|| self.derives_twice(child))?]);
            }
        }
        reasons.push([self.cnf.at_least(&ways, 2), Literal::TRUE]);
        let ambiguous = self.cnf.any_pair(reasons);
        self.twice.insert(phrase, ambiguous);
        Ok(ambiguous)
    }
}
