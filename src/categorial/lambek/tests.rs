//! The provers against a plain search in natural deduction, and against brute force over linkings.

use fastrand::Rng;
use itertools::Itertools;

use super::cps::Transform;
use super::frame::{UNLINKED, is_planar, link};
use super::*;
use crate::categorial::category::{Direction, Functor};
use crate::categorial::notation::Notation::ArgumentFirst;
use crate::categorial::term::Term;

type Hypothesis = (Term, Category);

/// The terms of all long normal proofs (Moot, section 2.2). `depth` numbers the hypotheses in scope.
fn deduce(context: &[Hypothesis], goal: &Category, depth: usize) -> Vec<Term> {
    let Some(Functor { result, slash, argument }) = goal.as_functor().filter(|_| !context.is_empty()) else {
        let heads = (0..context.len()).filter(|&at| context[at].1.target() == goal);
        return heads.flat_map(|at| eliminate(&context[..at], &context[at], &context[at + 1..], depth)).collect();
    };
    let extended = slash.direction.arrange(context, &[(Term::slot(depth), argument.clone())]).concat();
    deduce(&extended, result, depth + 1).iter().map(|body| body.binding(depth)).collect()
}

/// The ways for a head to take all of its neighbours as its arguments.
fn eliminate(left: &[Hypothesis], (term, category): &Hypothesis, right: &[Hypothesis], depth: usize) -> Vec<Term> {
    let Some(Functor { result, slash, argument }) = category.as_functor() else {
        return if left.is_empty() && right.is_empty() { vec![term.clone()] } else { Vec::new() };
    };
    let mut terms = Vec::new();
    for length in 1..=slash.direction.pick(right, left).len() {
        let (left, taken, right) = match slash.direction {
            Direction::Forward => (left, &right[..length], &right[length..]),
            Direction::Backward => (&left[..left.len() - length], &left[left.len() - length..], right),
        };
        for value in deduce(taken, argument, depth) {
            terms.extend(eliminate(left, &(term.clone().apply([value]), result.clone()), right, depth));
        }
    }
    terms
}

fn canonical(terms: impl Iterator<Item = Term>) -> Vec<String> {
    terms.map(|term| term.eta_reduced().to_string()).sorted().collect()
}

fn by_deduction(sequent: &Sequent) -> Vec<String> {
    let hypothesis = |word: &Word| (word.senses[0].meaning.clone(), word.senses[0].category.clone());
    canonical(deduce(&sequent.words().iter().map(hypothesis).collect_vec(), &sequent.goal, 0).into_iter())
}

fn readings(sequent: &Sequent, search: Search, planar: bool, limit: usize) -> Found<Reading> {
    Prover { weights: Weights::Distance, search, planar }.prove(sequent, limit, &Deadline::default()).unwrap()
}

fn by_nets(sequent: &Sequent, search: Search) -> Vec<String> {
    let found = readings(sequent, search, true, usize::MAX);
    assert!(found.exhaustive);
    canonical(found.answers.iter().map(|reading| reading.proof.meaning(&sequent.words()).unwrap()))
}

const SAT: Search = Search::Sat(SolverKind::Varisat);

fn is_derivable(text: &str) -> bool {
    !by_nets(&ArgumentFirst.sequent(text).unwrap(), SAT).is_empty()
}

/// A sequent that passes the count check. Few random ones are provable, so half are built from a proof instead,
/// and then perhaps have two formulas swapped.
fn balanced_sequent(random: &mut Rng, most_atoms: usize) -> Sequent {
    let (names, from_proof) = (&["a", "b"][..random.usize(1..=2)], random.bool());
    let category = |random: &mut Rng| {
        let size = random.usize(1..=5);
        Category::random(random, size, names)
    };
    loop {
        let (goal, length) = (category(random), random.usize(1..=7));
        let mut antecedent: Vec<Category> = if from_proof {
            goal.random_split(random, length, names)
        } else {
            (0..length).map(|_| category(random)).collect()
        };
        if random.usize(..4) == 0 {
            antecedent.swap(0, random.usize(..length));
        }
        let sequent = Sequent { antecedent, goal };
        let frame = Frame::unfold(&sequent).unwrap();
        if frame.atoms.len() <= most_atoms && frame.imbalance().is_none() {
            return sequent;
        }
    }
}

#[test]
fn nets_and_natural_deduction_agree_on_ten_thousand_sequents() {
    let mut random = Rng::with_seed(1);
    let mut by_readings = [0; 3];
    for round in 0..10_000 {
        let sequent = balanced_sequent(&mut random, 26);
        let expected = by_deduction(&sequent);
        by_readings[expected.len().min(2)] += 1;
        assert_eq!(by_nets(&sequent, SAT), expected, "{sequent:?}");
        assert_eq!(by_nets(&sequent, Search::BestFirst), expected, "{sequent:?}");
        if round % 10 == 0 {
            assert_eq!(by_nets(&sequent, Search::Sat(SolverKind::Splr)), expected, "{sequent:?}");
        }
    }
    assert!(by_readings.iter().all(|&count| count > 500), "unprovable, unambiguous, ambiguous: {by_readings:?}");
}

fn all_linkings(frame: &Frame) -> Vec<Linking> {
    let (positive, negative): (Vec<_>, Vec<_>) = (0..frame.atoms.len()).partition(|&at| frame.atoms[at].positive);
    let linking = |order: Vec<&usize>| {
        let mut linking = vec![UNLINKED; frame.atoms.len()];
        positive.iter().zip(order).for_each(|(&first, &second)| link(&mut linking, first, second));
        (0..linking.len()).all(|atom| frame.atom(atom) == frame.atom(linking[atom])).then_some(linking)
    };
    negative.iter().permutations(negative.len()).filter_map(linking).collect()
}

#[test]
fn every_engine_ranks_as_brute_force_does() {
    let mut random = Rng::with_seed(2);
    for (_, planar) in itertools::iproduct!(0..300, [true, false]) {
        let sequent = balanced_sequent(&mut random, 12);
        let frame = Frame::unfold(&sequent).unwrap();
        let linkings = all_linkings(&frame);
        for linking in &linkings {
            assert_eq!(frame.is_net(linking), frame.fault(linking).is_none(), "{sequent:?} {linking:?}");
        }
        let nets = linkings.iter().filter(|linking| frame.is_net(linking) && (!planar || is_planar(linking)));
        let totals = nets.map(|net| to_units(frame.profile(net).iter().sum::<usize>() as f64)).sorted().collect_vec();
        for (search, limit) in itertools::iproduct!([SAT, Search::BestFirst, Search::Assignment(720)], [2, 720]) {
            let found = readings(&sequent, search, planar, limit);
            let scores = found.answers.iter().map(|reading| reading.score).collect_vec();
            assert_eq!(scores, totals[..limit.min(totals.len())], "{sequent:?}");
            assert_eq!(found.exhaustive, totals.len() <= limit);
            for Reading { proof, linking, .. } in &found.answers {
                let slots = (0..).zip(sequent.words()).map(|(at, mut word)| {
                    word.senses[0].meaning = Term::slot(100 + at);
                    word
                });
                let term = proof.meaning(&slots.collect_vec()).unwrap();
                let term = term.rewrite(0, &|part, _| part.as_slot().map(|slot| Term::slot(slot - 100)));
                assert_eq!(frame.linking_of(&term).as_ref(), Some(linking));
            }
        }
    }
}

#[test]
fn the_approximation_admits_what_it_may_have_missed() {
    let sequent = ArgumentFirst.sequent(r"a/a, a/a, a, a\a, a\a => a").unwrap();
    let found = readings(&sequent, Search::Assignment(2), true, usize::MAX);
    assert!(!found.exhaustive && found.answers.len() <= 2);
    assert_eq!(by_nets(&sequent, SAT).len(), 6);
}

#[test]
fn choices_of_senses_come_in_order_and_none_is_lost() {
    let mut random = Rng::with_seed(3);
    for _ in 0..300 {
        let sequent = balanced_sequent(&mut random, 12);
        let mut words = sequent.words();
        for (word, size) in words.iter_mut().zip([2, 1, 3, 2, 2, 3]) {
            word.senses.extend(Word::tagged("other", Category::random(&mut random, size, &["a"])).senses);
            word.senses.iter_mut().for_each(|sense| sense.cost = random.i64(0..4));
        }
        let costs = words.iter().map(|word| &word.senses).multi_cartesian_product().flat_map(|senses| {
            let antecedent = senses.iter().map(|sense| sense.category.clone()).collect();
            let count = by_deduction(&Sequent { antecedent, goal: sequent.goal.clone() }).len();
            vec![senses.iter().map(|sense| sense.cost).sum::<i64>(); count]
        });
        let prover = Prover { weights: Weights::Distance, search: Search::BestFirst, planar: true };
        let found = prover.parse(&words, std::slice::from_ref(&sequent.goal), 3, &Deadline::default()).unwrap();
        let found = found.answers.iter().map(|reading| reading.lexical_cost).collect_vec();
        assert_eq!(found, costs.sorted().take(3).collect_vec());
    }
}

#[test]
fn no_antecedent_is_empty() {
    for sequent in ["=> a/a", "b/(a/a) => b", r"(a\a)\b, c => b/(c\c)", "b/(a/(b/b)), a/(b/b)/(c/c) => b"] {
        assert!(!is_derivable(sequent), "{sequent}");
    }
    assert!(is_derivable("b/(a/a), a/a => b"));
}

#[test]
fn raising_is_derivable_and_crossed_composition_is_not() {
    for rule in [r"a => b/(a\b)", r"a => (b/a)\b", "a/b, b/c => a/c", "a/b => (a/c)/(b/c)", r"b/c => (a/b)\(a/c)"] {
        assert!(is_derivable(rule), "{rule}");
    }
    for rule in [r"a/b, a\c => c/b", r"a/b, c\b => c\a", r"a => b\(b\a)", "a => (a/b)/b"] {
        assert!(!is_derivable(rule), "{rule}");
    }
}

/// Each transform of a category, and whether the category derives it.
fn transforms(transform: Transform, category: &Category, answer: &Category) -> Vec<(Category, bool)> {
    let judge = |goal: Category| {
        let sequent = Sequent { antecedent: vec![category.clone()], goal: goal.clone() };
        (goal, !readings(&sequent, Search::SatAny(SolverKind::Varisat), true, 1).answers.is_empty())
    };
    transform.categories(category, answer).unwrap().map(judge).collect()
}

#[test]
fn plotkins_transformation_of_the_thesis_is_not_derivable() {
    let (category, answer) = (ArgumentFirst.category("c/(b/a)").unwrap(), Category::atom("d"));
    let found = transforms(Transform::Plotkin, &category, &answer);
    assert_eq!(ArgumentFirst.show(&found[0].0), r"d/(((d/(c\d))/((d/(b\d))/a))\d)");
    assert_eq!(found.iter().map(|(goal, _)| goal).unique().count(), 8);
    assert!(found.iter().all(|(_, derivable)| !derivable));
    assert!(Transform::Restricted.categories(&category, &answer).is_err());
}

#[test]
fn restricted_and_barkers_transformations_are_derivable() {
    let (mut random, names) = (Rng::with_seed(4), ["a", "b", "c"]);
    for round in 0..150 {
        let answer = Category::random(&mut random, 1 + round % 2, &names);
        let first_order = (0..round % 5).fold(Category::random(&mut random, 1, &names), |result, _| {
            Category::functor(result, Direction::BOTH[random.usize(..2)], Category::random(&mut random, 1, &names))
        });
        let any = Category::random(&mut random, 1 + round % 6, &names);
        let found =
            [transforms(Transform::Restricted, &first_order, &answer), transforms(Transform::Barker, &any, &answer)];
        assert_eq!(found.each_ref().map(Vec::len), [2 << (round % 5), 2]);
        assert!(found.concat().iter().all(|(_, derivable)| *derivable), "{first_order:?} {any:?}");
    }
}

#[test]
fn terms_are_transformed_as_defined() {
    let transformed = |transform: Transform, text| transform.term(&Term::read(text).unwrap());
    assert_eq!(transformed(Transform::Plotkin, r"\x.x"), Term::read(r"\k.k(\x l.l(x))"));
    assert_eq!(transformed(Transform::Plotkin, "f(a)"), Term::read(r"\k.(\l.l(f))(\m.(\l.l(a))(\n.m(n, k)))"));
    assert_eq!(transformed(Transform::Barker, "f(g(a))").unwrap().normalised(), Term::read(r"\k.k(f(g(a)))"));
    assert!(transformed(Transform::Barker, r"\x.x").is_err());
}
