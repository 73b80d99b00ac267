use std::collections::BTreeSet;

use itertools::Itertools;
use num_bigint::BigUint;

use super::*;
use crate::SolverKind;
use crate::base::edit::apply;
use crate::engine::testing::{Tokens, assert_fits, distance, random_grammar, random_tokens};

fn every_engine() -> impl Iterator<Item = Options> {
    let engines = [Engine::Auto, Engine::Sat, Engine::Forest, Engine::Lfsr].map(|engine| (engine, SolverKind::Varisat));
    let engines = engines.into_iter().chain([(Engine::Sat, SolverKind::Splr)]);
    engines.map(|(engine, solver)| Options { engine, solver, top: usize::MAX, count: true, ..Options::default() })
}

/// Checks that the answers are exactly `expected`, nearest first, and that their edits lead to them.
fn assert_answers(answers: &Answers<Answer>, input: &str, expected: &BTreeSet<(usize, String)>, context: &str) {
    let found = answers.results.iter().map(|answer| (answer.distance, answer.text.clone()));
    assert_eq!(found.sorted().collect_vec(), expected.iter().cloned().collect_vec(), "{context}");
    assert!(answers.exhaustive && answers.results.is_sorted_by_key(|answer| answer.distance), "{context}");
    assert_eq!(answers.count, Some(expected.len().to_string()), "{context}");
    for answer in &answers.results {
        assert_eq!(apply(input, &answer.edits).split_whitespace().join(" "), answer.text, "{context}");
    }
}

#[test]
fn repairs_are_the_language_within_the_radius() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..250 {
        let (rules, tokens, radius) = (random_grammar(&mut random), random_tokens(&mut random, 3), random.usize(0..=2));
        let (grammar, input) = (rules.grammar(), tokens.join(" "));
        let near = rules
            .language(tokens.len() + radius)
            .into_iter()
            .map(|string| (distance(&tokens, &string), string.join(" ")));
        let expected: BTreeSet<_> = near.filter(|(distance, _)| *distance <= radius).collect();
        for options in every_engine() {
            let options = Options { radius: Some(radius), ..options };
            let context = format!("{}{input:?} {options:?}", rules.text());
            assert_answers(&grammar.repair(&input, &options).unwrap(), &input, &expected, &context);
            let nearest = grammar.repair(&input, &Options { top: 2, ..options }).unwrap();
            assert!(
                nearest.results.iter().map(|answer| answer.distance).eq(expected.iter().take(2).map(|(d, _)| *d)),
                "{context}"
            );
            assert_eq!(nearest.exhaustive, expected.len() <= 2, "{context}");
        }
    }
}

#[test]
fn formulas_with_so_many_strings_that_they_are_split_list_what_the_forest_does() {
    let sums = Grammar::from_tidy("E -> E + E | E * E | ( E ) | x | y").unwrap();
    let texts = |sketch: &str, options: &Options| {
        let answers = sums.repair(sketch, &Options { radius: Some(3), ..options.clone() }).unwrap();
        assert!(answers.exhaustive);
        answers.results.into_iter().map(|answer| (answer.distance, answer.text)).sorted().collect_vec()
    };
    let walked = texts("( x + _ * + y * x", &Options { engine: Engine::Forest, top: usize::MAX, ..Options::default() });
    let with_one_y = walked.iter().filter(|(_, text)| text.matches('y').count() == 1).cloned().collect_vec();
    assert!(with_one_y.len() > 64, "{}", with_one_y.len());
    for solver in [SolverKind::Varisat, SolverKind::Splr] {
        let options = Options { engine: Engine::Sat, solver, top: usize::MAX, ..Options::default() };
        assert_eq!(texts("( x + _ * + y * x", &options), walked);
        let constraints = vec![Constraint::occurs("y", 1..=1)];
        assert_eq!(texts("( x + _ * + y * x", &Options { constraints, ..options }), with_one_y);
    }
}

fn fits(sketch: &[&str], string: &[&str], exact: bool) -> bool {
    match (sketch, string) {
        ([], _) => string.is_empty(),
        (["_", rest @ ..], _) if !exact && fits(rest, string, exact) => true,
        ([slot, rest @ ..], [token, others @ ..]) => (*slot == "_" || slot == token) && fits(rest, others, exact),
        _ => false,
    }
}

#[test]
fn completions_are_the_language_that_fits_the_sketch() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..250 {
        let (rules, exact) = (random_grammar(&mut random), random.bool());
        let tokens = random_tokens(&mut random, 5);
        let sketch: Tokens = tokens.into_iter().map(|token| if random.u8(..3) > 0 { "_" } else { token }).collect();
        let fitting = rules.language(sketch.len()).into_iter().filter(|string| fits(&sketch, string, exact));
        let expected: BTreeSet<_> = fitting.map(|string| (0, string.join(" "))).collect();
        let (grammar, input) = (rules.grammar(), sketch.join(" "));
        for options in every_engine() {
            let answers = grammar.complete(&input, &Options { exact, ..options.clone() }).unwrap();
            assert_answers(&answers, &input, &expected, &format!("{}{input:?} {exact} {options:?}", rules.text()));
        }
    }
}

#[test]
fn parses_are_the_trees_of_the_users_rules() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut finite, mut infinite) = (0, 0);
    for _ in 0..400 {
        let rules = random_grammar(&mut random);
        let Some(tokens) = random.choice(rules.language(3)) else { continue };
        let (grammar, input) = (rules.grammar(), tokens.join(" "));
        for options in every_engine() {
            let parses = grammar.parse(&input, &Options { top: 100, ..options }).unwrap();
            let found: BTreeSet<String> = parses.results.iter().map(Tree::to_string).collect();
            assert!(parses.results.iter().all(|tree| tree.tokens() == tokens) && found.len() == parses.results.len());
            if parses.count.as_deref() == Some("infinite") {
                assert!(!parses.exhaustive && found.len() > 10, "{}{input:?}", rules.text());
                infinite += 1;
            } else if parses.exhaustive && rules.0.len() <= 5 && !rules.0.iter().any(|(_, body)| body.len() > 3) {
                assert_eq!(found, rules.trees("START", &tokens, 8).into_iter().collect(), "{}{input:?}", rules.text());
                assert_eq!(parses.count, Some(found.len().to_string()));
                finite += 1;
            }
        }
    }
    assert!(finite > 200 && infinite > 200, "{finite} finite, {infinite} infinite");
}

#[test]
fn the_recogniser_accepts_exactly_the_language() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let rules = random_grammar(&mut random);
        let (grammar, language) = (rules.grammar(), rules.language(4));
        for tokens in (0..20).map(|_| random_tokens(&mut random, 4)).chain(language.iter().cloned()) {
            assert_eq!(grammar.accepts(&tokens.join(" ")), language.contains(&tokens), "{}{tokens:?}", rules.text());
        }
    }
}

#[test]
fn the_printed_intersection_has_the_answers_as_its_language() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..60 {
        let (grammar, input) = (random_grammar(&mut random).grammar(), random_tokens(&mut random, 3).join(" "));
        let options = Options { top: usize::MAX, radius: Some(2), engine: Engine::Forest, ..Options::default() };
        let texts =
            |answers: Answers<Answer>| answers.results.into_iter().map(|answer| answer.text).sorted().collect_vec();
        let printed = StringQuery::new(&grammar, &input, Goal::Repair, &options).unwrap().to_tidy().unwrap();
        let language = printed.map_or(Vec::new(), |printed| {
            let intersection = Grammar::from_tidy(&printed).unwrap();
            assert_eq!(intersection.warnings(), []);
            texts(intersection.complete("_ _ _ _ _ _", &options).unwrap())
        });
        assert_eq!(language, texts(grammar.repair(&input, &options).unwrap()));
    }
}

#[test]
fn sixty_one_terms_have_the_sixtieth_catalan_number_of_trees() {
    let catalan = (0..60u32).fold(BigUint::from(1u32), |number, n| number * (4 * n + 2) / (n + 2));
    let (grammar, sum) = (Grammar::from_tidy("E -> E + E | x").unwrap(), ["x"; 61].join(" + "));
    let parses = grammar.parse(&sum, &Options { count: true, engine: Engine::Lfsr, ..Options::default() }).unwrap();
    assert_eq!(parses.count, Some(catalan.to_string()));
    assert_eq!(parses.results.len(), 10);
}

/// Ambiguous, so that a sampler of derivations would favour some strings.
const BRACKETS: &str = "S -> S S | ( S ) | ( )";

#[test]
fn the_sampler_is_uniform_over_strings() {
    let grammar = Grammar::from_tidy(BRACKETS).unwrap();
    let first = |seed| {
        let options = Options { engine: Engine::Lfsr, exact: true, top: 1, seed, ..Options::default() };
        grammar.complete("_ _ _ _ _ _ _ _", &options).unwrap().results.remove(0).text
    };
    assert_fits(&(0..1400).map(first).counts().into_values().collect_vec(), &[1.0; 14]);
}

#[test]
fn weighted_draws_follow_the_weights_of_tokens_and_edits() {
    let grammar = Grammar::from_tidy("S -> S S | a | b").unwrap();
    let sampling = Sampling { draws: 20_000, weights: vec![("b".to_owned(), 2.0)], edit_weight: 0.5 };
    let options = Options { radius: Some(2), sampling: Some(sampling), ..Options::default() };
    let sample = grammar.repair("a", &options).unwrap();
    let weight = |answer: &Answer| 2f64.powi(answer.text.matches('b').count() as i32 - answer.distance as i32);
    assert_eq!(sample.results.len(), 13);
    assert_fits(&sample.draws, &sample.results.iter().map(weight).collect_vec());
}

#[test]
fn the_default_radius_is_one_past_the_least() {
    let grammar = Grammar::from_tidy(BRACKETS).unwrap();
    let repairs = grammar.repair(&["("; 10].join(" "), &Options { top: usize::MAX, ..Options::default() }).unwrap();
    assert_eq!(repairs.results.iter().map(|answer| answer.distance).minmax().into_option(), Some((5, 6)));
}

#[test]
fn stubs_stay_in_answers_and_are_offered_only_when_asked_for() {
    let grammar = Grammar::from_tidy("E -> E + E | x").unwrap();
    let texts = |stubs| {
        let answers = grammar.complete("<E> + _", &Options { stubs, ..Options::default() }).unwrap();
        answers.results.into_iter().map(|answer| answer.text).collect_vec()
    };
    assert_eq!(texts(false), ["<E> + x"]);
    assert_eq!(texts(true), ["<E> + <E>", "<E> + x"]);
}

#[test]
fn running_out_of_time_is_not_having_no_answer() {
    let grammar = Grammar::from_tidy(BRACKETS).unwrap();
    let answers =
        grammar.repair("( (", &Options { timeout: Some(std::time::Duration::ZERO), ..Options::default() }).unwrap();
    assert!(answers.timed_out && !answers.exhaustive);
}
