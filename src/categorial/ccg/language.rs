//! A lexicon's language as a context-free grammar, so that the main engine can fill masked words, generate sentences
//! and repair them.
//!
//! Derived categories are bounded in size, so there are finitely many: each is a nonterminal, and each way to combine
//! two is a rule. A large lexicon derives too many, and then only the smallest are kept. Every answer of the engine is
//! parsed again, which gives it its meaning.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Combiner, SignId, Stage, is_punctuation};
use super::{Parser, Reading, Rules, size_limit};
use crate::categorial::category::Category;
use crate::categorial::derivation::{Binary, Rule};
use crate::categorial::lexicon::{Lexicon, Word};
use crate::categorial::{Found, to_units};
use crate::engine::grammar::GrammarBuilder;
use crate::engine::query::Goal;
use crate::{Engine, Grammar, Options, Result};

const HOLE: &str = "_";
/// The most categories that only composition, substitution, T, D or Q can make.
const DERIVED_LIMIT: usize = 600;
/// How many of the engine's answers are ranked by their words, unless more are asked for.
const POOL: usize = 2_000;
/// With more words than this the pool is likely to fill, which takes the forest far less time than SAT.
const SAT_WORD_LIMIT: usize = 100;
/// How many of the pool are parsed for each one that is asked for, to rank them by their categories too.
const SHORTLIST: usize = 4;
/// What a repair pays for each character that it changes, as a negative logarithm.
const CHARACTER_COST: f64 = 2.0;

pub(crate) struct Sentence {
    pub(crate) words: Vec<Word>,
    /// The number of words inserted, deleted or replaced.
    pub(crate) distance: usize,
    pub(crate) reading: Reading,
}

pub(crate) struct Language<'a> {
    lexicon: &'a Lexicon,
    parser: Parser<'a>,
    grammar: Grammar,
    /// No derived category was left out.
    is_whole: bool,
    /// The negative logarithm of each word's share of the lexicon's weight.
    word_costs: FxHashMap<&'a str, i64>,
}

/// For each sign, the ways to derive it from others.
type Productions = FxHashMap<SignId, Vec<Vec<SignId>>>;

/// Whether a rule makes no category that the lexicon does not foresee.
fn is_basic(rule: &Rule) -> bool {
    matches!(rule, Rule::Change(_) | Rule::Binary(Binary::Apply(_) | Binary::Conjoin { .. }))
}

/// The signs that the lexicon derives, their productions, and whether those are all.
fn closure(lexicon: &Lexicon, combiner: &mut Combiner) -> (Vec<SignId>, Productions, bool) {
    let lexical = lexicon.categories().unique().collect_vec();
    let known = || lexical.iter().copied().chain(&lexicon.goals);
    let (limit, parts) = (size_limit(known()), known().flat_map(Category::parts).collect::<FxHashSet<_>>());
    combiner.set_partners(known());
    let lexical = lexical.iter().map(|&category| combiner.intern(category.clone(), Stage::Plain));
    let (mut agenda, mut seen) =
        (lexical.map(|sign| Reverse((false, 0, sign))).collect::<BinaryHeap<_>>(), FxHashSet::default());
    let (mut signs, mut productions, mut derived) = (Vec::new(), Productions::default(), 0);
    while let Some(Reverse((is_extra, _, sign))) = agenda.pop() {
        if !seen.insert(sign) {
            continue;
        }
        derived += usize::from(is_extra);
        if derived > DERIVED_LIMIT {
            return (signs, productions, false);
        }
        signs.push(sign);
        let mut made = vec![(vec![sign], combiner.unary(sign))];
        for [left, right] in signs.iter().flat_map(|&other| [[sign, other], [other, sign]]).dedup() {
            made.extend(combiner.binary(left, right).map(|outcomes| (vec![left, right], outcomes)));
        }
        for (body, outcomes) in made {
            for (rule, head) in outcomes.iter().filter(|(_, head)| combiner.sign(*head).size <= limit) {
                productions.entry(*head).or_default().push(body.clone());
                let (new, is_basic) = (combiner.sign(*head), !is_extra && is_basic(rule));
                let is_needed = is_basic || (new.stage == Stage::Plain && parts.contains(&new.category));
                // A raised atom, which extraction needs, comes before the many small categories that composition makes.
                let rank = if new.stage == Stage::Raised { new.size - 2 } else { new.size };
                agenda.push(Reverse((!is_needed, rank, *head)));
            }
        }
    }
    (signs, productions, true)
}

impl<'a> Language<'a> {
    pub(crate) fn new(lexicon: &'a Lexicon, rules: Rules) -> Self {
        let mut combiner = Combiner::new(lexicon, rules);
        let (signs, mut productions, is_whole) = closure(lexicon, &mut combiner);
        let mut builder = GrammarBuilder::default();
        let symbol = |builder: &mut GrammarBuilder, category: &Category, stage| {
            let shown = lexicon.notation.show(category);
            builder.nonterminal(&if stage == Stage::Plain { shown } else { format!("{shown} {stage:?}") })
        };
        // The engine meets the commonest words first.
        let totals =
            lexicon.entries.iter().map(|(word, entries)| (word, entries, entries.iter().map(|e| e.weight).sum()));
        let totals: Vec<(_, _, f64)> = totals.sorted_by(|a: &(_, _, f64), b| b.2.total_cmp(&a.2)).collect();
        for (word, entries, _) in totals.iter().filter(|(word, ..)| !word.contains(char::is_whitespace)) {
            for entry in *entries {
                let (head, body) = (symbol(&mut builder, &entry.category, Stage::Plain), builder.terminal(word));
                builder.rule(head, vec![body], 0);
            }
        }
        let of_sign = |builder: &mut _, id| symbol(builder, &combiner.sign(id).category, combiner.sign(id).stage);
        let start = builder.nonterminal("a sentence");
        let mut reached = signs.into_iter().filter(|&sign| combiner.is_goal(sign, &lexicon.goals)).collect_vec();
        for &goal in &reached {
            let body = vec![of_sign(&mut builder, goal)];
            builder.rule(start, body, 0);
        }
        while let Some(head) = reached.pop() {
            for body in productions.remove(&head).unwrap_or_default() {
                let (head, symbols) =
                    (of_sign(&mut builder, head), body.iter().map(|&s| of_sign(&mut builder, s)).collect());
                builder.rule(head, symbols, 0);
                reached.extend(body);
            }
        }
        let whole: f64 = totals.iter().map(|(.., total)| total).sum();
        // Punctuation fits nearly anywhere and says nothing, so it counts as the rarest of words.
        let rarest = totals.last().map_or(1.0, |(.., total)| *total);
        let word_costs = totals.iter().map(|&(word, entries, total)| {
            let weight = if entries.iter().any(|entry| is_punctuation(&entry.category)) { rarest } else { total };
            (word.as_str(), to_units(whole.ln() - weight.ln()))
        });
        let word_costs = word_costs.collect();
        Self { lexicon, parser: Parser::new(lexicon, rules), grammar: builder.build(start, None), is_whole, word_costs }
    }

    /// A word of the lexicon, or a stub such as `<np>`.
    fn word(&self, token: &str) -> Word {
        let stub =
            token.strip_prefix('<').and_then(|rest| self.lexicon.notation.category(rest.strip_suffix('>')?).ok());
        let stub = stub.filter(|_| self.lexicon.spelling(token).is_none());
        stub.map_or_else(|| self.lexicon.word(token), |category| Word::tagged(token, category))
    }

    pub(crate) fn has_holes(&self, sketch: &str) -> bool {
        self.lexicon.spelling(HOLE).is_none() && self.lexicon.tokens(sketch).contains(&HOLE)
    }

    /// The words of a sketch that are neither holes, stubs nor in the lexicon.
    pub(crate) fn unknown_words(&self, sketch: &str) -> Vec<String> {
        let is_unknown = |token: &&str| *token != HOLE && self.word(token).senses.is_empty();
        self.lexicon.tokens(sketch).into_iter().filter(is_unknown).unique().map(str::to_owned).collect()
    }

    /// The completions or repairs of a sketch, nearest and then likeliest first, and the engine that found them.
    pub(crate) fn answer(&mut self, sketch: &str, goal: Goal, options: &Options) -> Result<(Found<Sentence>, Engine)> {
        let tokens = self.lexicon.tokens(sketch).into_iter();
        let sketch = tokens.map(|token| self.lexicon.spelling(token).unwrap_or(token)).join(" ");
        // A sample keeps its order.
        let is_ranked = options.engine != Engine::Lfsr;
        let is_large = options.engine == Engine::Auto && self.lexicon.word_count() > SAT_WORD_LIMIT;
        let engine = if is_large { Engine::Forest } else { options.engine };
        // The engine leaves some time for parsing what it finds.
        let (deadline, timeout) = (options.deadline(), options.timeout.map(|whole| whole.mul_f64(0.8)));
        let wide =
            Options { top: options.top.max(if is_ranked { POOL } else { 0 }), timeout, engine, ..options.clone() };
        let mut answers = if goal == Goal::Repair {
            self.grammar.repair(&sketch, &wide)
        } else {
            self.grammar.complete(&sketch, &wide)
        }?;
        let prior = |text: &str| {
            let changed = if goal == Goal::Repair { strsim::damerau_levenshtein(&sketch, text) } else { 0 };
            let words: i64 = text.split(' ').filter_map(|word| self.word_costs.get(word)).sum();
            // A repair is not better for having fewer words.
            let words = if goal == Goal::Repair { words / text.split(' ').count() as i64 } else { words };
            words + to_units(CHARACTER_COST * changed as f64)
        };
        let mut pool =
            answers.results.drain(..).map(|answer| (answer.distance, prior(&answer.text), answer.text)).collect_vec();
        pool.sort_by_key(|&(distance, prior, _)| is_ranked.then_some((distance, prior)));
        let shortlist = options.top.saturating_mul(SHORTLIST);
        let complete = answers.exhaustive && self.is_whole && pool.len() <= shortlist;
        let mut sentences = Vec::new();
        for (distance, prior, text) in pool.into_iter().take(shortlist) {
            let words = text.split(' ').map(|token| self.word(token)).collect_vec();
            let mut found = self.parser.parse(&words, 1, &deadline)?.found;
            answers.timed_out |= found.timed_out;
            if found.timed_out && found.answers.is_empty() {
                break;
            }
            sentences.extend(found.answers.pop().map(|reading| (prior, Sentence { words, distance, reading })));
        }
        sentences.sort_by_key(|(prior, s)| is_ranked.then_some((s.distance, prior + s.reading.lexical_cost())));
        let sentences = sentences.into_iter().map(|(_, sentence)| sentence).collect();
        Ok((Found::first(options.top, sentences, complete, answers.timed_out), answers.engine))
    }
}
