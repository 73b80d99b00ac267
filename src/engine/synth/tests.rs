//! Synthesis against brute force, on both solvers.

use fastrand::Rng;

use super::*;
use crate::engine::testing::{Rules, Tokens, all_strings, assert_refutes, distance};
use crate::{Grammar, Proof, SolverKind};

const SOLVERS: [SolverKind; 2] = [SolverKind::Varisat, SolverKind::Splr];
const SYMBOLS: [&str; 4] = ["START", "X", "a", "b"];
const LONGEST: usize = 3;

type Labelled = (Tokens, bool);
type RuleSet = BTreeSet<String>;

/// Both nonterminals head a rule, and both terminals are in one.
fn random_rules(random: &mut Rng, words: &[&'static str], longest: usize) -> Rules {
    let heads = ["START", "X", SYMBOLS[random.usize(..2)]];
    let mut body = || (0..random.usize(0..=longest)).map(|_| words[random.usize(..words.len())]).collect();
    Rules(heads.map(|head| (head, body())).into_iter().chain([("X", vec!["a", "b"])]).collect())
}

/// Strings labelled by a grammar, so that they can often be fitted.
fn random_examples(random: &mut Rng, target: &Rules) -> Vec<Labelled> {
    let language = target.language(LONGEST);
    let strings = all_strings(&SYMBOLS[2..], LONGEST).map(|string| (language.contains(&string), string));
    strings.filter(|(inside, _)| *inside || random.bool()).map(|(inside, string)| (string, inside)).collect()
}

fn given(examples: &[Labelled]) -> Examples {
    let texts =
        |wanted| examples.iter().filter(move |(_, inside)| *inside == wanted).map(|(string, _)| string.join(" "));
    Examples::new(texts(true), texts(false))
}

fn fits(language: &BTreeSet<Tokens>, examples: &[Labelled]) -> bool {
    examples.iter().all(|(string, inside)| language.contains(string) == *inside)
}

/// The rules of a grammar's text, less those that stand for no rule.
fn rule_set(text: &str) -> RuleSet {
    let grammar = Grammar::from_tidy(text).unwrap();
    let useful = grammar.rules().iter().filter(|rule| rule.body != [rule.head]);
    useful.map(|rule| [rule.head].iter().chain(&rule.body).map(|&symbol| grammar.name(symbol)).join(" ")).collect()
}

/// Every filling, with its size.
fn fillings(sketch: &Rules) -> Vec<(Rules, usize)> {
    let words = sketch.0.iter().flat_map(|(head, body)| [head].into_iter().chain(body));
    let choices = std::iter::repeat_n(SYMBOLS.into_iter().chain([""]), words.filter(|&&word| word == "_").count());
    let filling = |(blanks, named): (Tokens, &'static str)| {
        let (mut blanks, mut size) = (blanks.into_iter(), 0);
        let mut fill = |word| {
            let filled = if word == "_" {
                blanks.next().unwrap()
            } else if word == "?n" {
                named
            } else {
                word
            };
            size += usize::from(filled != word && !filled.is_empty());
            filled
        };
        let mut rule = |(head, body): &(&'static str, Tokens)| {
            (fill(head), body.iter().map(|word| fill(word)).filter(|word| !word.is_empty()).collect())
        };
        let rules = sketch.0.iter().map(&mut rule).filter(|(head, _)| !head.is_empty()).collect_vec();
        rules.iter().all(|(head, _)| SYMBOLS[..2].contains(head)).then_some((Rules(rules), size))
    };
    choices.multi_cartesian_product().cartesian_product(SYMBOLS).filter_map(filling).collect()
}

/// Checks that the formula has a model that decodes to a grammar that fits, or else a proof that it has none.
fn check_formula(formula: &Formula, examples: &[Labelled], has_answer: bool) {
    let Some(model) = SolverKind::Varisat.load(&formula.cnf, &Deadline::default()).solve().unwrap() else {
        let Proof::Drat(proof) = formula.refute(&Options::default()) else { panic!("no proof") };
        assert!(!has_answer);
        return assert_refutes(&formula.to_string(), &proof);
    };
    let grammar = Grammar::from_tidy(&formula.legend.decode(&model).unwrap().text).unwrap();
    assert!(has_answer && examples.iter().all(|(string, inside)| grammar.accepts(&string.join(" ")) == *inside));
}

#[test]
fn fillings_and_conflicts_are_those_of_brute_force() {
    let (mut random, mut answered, mut conflicts) = (Rng::with_seed(1), 0, 0);
    for round in 0..150 {
        let mut sketch = random_rules(&mut random, &["START", "X", "X", "a", "b", "_", "_", "_", "_", "?n"], 3);
        sketch.0.extend((round % 5 == 0).then(|| ("_", vec![SYMBOLS[random.usize(..4)]])));
        if sketch.text().matches('_').count() > 4 {
            continue;
        }
        let all =
            fillings(&sketch).into_iter().map(|(rules, size)| (rules.language(LONGEST), rules, size)).collect_vec();
        let mut examples = random_examples(&mut random.fork(), &all[random.usize(..all.len())].1);
        examples
            .iter_mut()
            .filter(|_| round % 2 == 0 && random.usize(..6) == 0)
            .for_each(|(_, inside)| *inside ^= true);
        let fitting = all.iter().filter(|(language, ..)| fits(language, &examples));
        let expected = fitting.map(|(_, rules, size)| (rule_set(&rules.text()), *size)).into_grouping_map().min();
        let context = format!("{}{examples:?}", sketch.text());
        for solver in SOLVERS {
            let options = Options { top: usize::MAX, solver, ..Options::default() };
            let answers = given(&examples).fill(&sketch.text(), &options).unwrap();
            let found = answers.results.iter().map(|fitted| (rule_set(&fitted.text), fitted.size));
            assert_eq!(found.into_grouping_map().min(), expected, "{context}");
            assert!(answers.exhaustive && answers.conflict.is_some() == expected.is_empty(), "{context}");
            let best = given(&examples).fill(&sketch.text(), &Options { top: 1, ..options }).unwrap();
            assert_eq!(best.results.first().map(|best| &best.size), expected.values().min(), "{context}");
            answered += best.results.len();
            let Some(conflict) = answers.conflict else { continue };
            let is_blamed = |(string, inside): &Labelled| {
                let text = if string.is_empty() { "ε".to_owned() } else { string.join(" ") };
                conflict.members.contains(&format!("{}: {text}", if *inside { "accept" } else { "reject" }))
            };
            let blamed = examples.iter().filter(|example| is_blamed(example)).cloned().collect_vec();
            let is_met = |examples: &[Labelled]| all.iter().any(|(language, ..)| fits(language, examples));
            assert!(conflict.minimal && !is_met(&blamed), "{context}");
            assert!(blamed.iter().cloned().combinations(blamed.len() - 1).all(|fewer| is_met(&fewer)), "{context}");
            conflicts += 1;
        }
        let formula = Formula::fill_rules(&given(&examples), &sketch.text(), &Options::default()).unwrap();
        check_formula(&formula, &examples, !expected.is_empty());
    }
    assert!(answered > 100 && conflicts > 40, "{answered} {conflicts}");
}

/// Every grammar one change away, with the symbols edited.
fn neighbours(rules: &Rules) -> Vec<(Rules, usize)> {
    let news = SYMBOLS[..2].iter().copied().cartesian_product(all_strings(&SYMBOLS, 3).collect_vec()).map(Some);
    let olds = (0..rules.0.len()).map(Some).chain([None]);
    let changed = |(old, new): (Option<usize>, Option<(&'static str, Tokens)>)| {
        let mut rules = rules.0.clone();
        let old = old.map(|at| rules.remove(at));
        let [before, after] = [&old, &new].map(|rule| rule.as_ref().map_or(&[][..], |(_, body)| body));
        let size = distance(before, after);
        let keeps_head = old.iter().zip(&new).all(|(old, new)| old.0 == new.0);
        rules.extend(new.into_iter().chain([("START", vec!["START"]), ("X", vec!["X"])]));
        keeps_head.then_some((Rules(rules), size))
    };
    olds.cartesian_product(news.chain([None]).collect_vec()).filter_map(changed).collect()
}

#[test]
fn repairs_make_the_fewest_changes_and_edit_the_fewest_symbols() {
    let (mut random, mut by_distance) = (Rng::with_seed(2), [0; 3]);
    for round in 0..60 {
        let rules = Rules(random_rules(&mut random, &SYMBOLS, 2).0.into_iter().unique().collect());
        let near = neighbours(&rules);
        let mut target = near[random.usize(..near.len())].0.clone();
        target.0.extend((round % 2 == 0).then(|| ("START", vec!["b", SYMBOLS[random.usize(..4)]])));
        let examples = random_examples(&mut random, &target);
        let fitting = near.iter().filter(|(rules, _)| fits(&rules.language(LONGEST), &examples));
        let expected = fitting.map(|(rules, size)| (rule_set(&rules.text()), *size)).into_grouping_map().min();
        let least = if fits(&rules.language(LONGEST), &examples) { 0 } else { 1 + usize::from(expected.is_empty()) };
        by_distance[least] += 1;
        for solver in SOLVERS {
            let options = Options { top: if least == 1 { usize::MAX } else { 1 }, solver, ..Options::default() };
            let answers = given(&examples).repair(&rules.text(), &options).unwrap();
            assert!(!answers.results.is_empty() && answers.results.iter().all(|fitted| fitted.distance == least));
            let found = answers.results.iter().map(|fitted| (rule_set(&fitted.text), fitted.size));
            assert!(least != 1 || found.into_grouping_map().min() == expected, "{}{examples:?}", rules.text());
        }
        let one_change = Options { radius: Some(1), ..Options::default() };
        check_formula(
            &Formula::repair_rules(&given(&examples), &rules.text(), &one_change).unwrap(),
            &examples,
            least < 2,
        );
    }
    assert!(by_distance.iter().all(|&cases| cases >= 4), "{by_distance:?}");
}

#[test]
fn the_circuit_of_a_grammar_with_many_cycles_is_its_language() {
    let mut random = Rng::with_seed(3);
    let symbols = ["START", "U", "V", "W", "X", "Y", "Z", "a", "b"];
    for _ in 0..300 {
        let heads = symbols[..7].iter().chain(&symbols[..7]);
        let mut body =
            || (0..[0, 1, 1, 1, 1, 2, 2, 2, 2, 3][random.usize(..10)]).map(|_| symbols[random.usize(..9)]).collect();
        let rules = Rules(heads.map(|&head| (head, body())).collect());
        let language = rules.language(LONGEST);
        let examples = all_strings(&symbols[7..], LONGEST).map(|string| (string.clone(), language.contains(&string)));
        // Without holes every gate is a constant, and a wrong one leaves a contradiction.
        let formula = Formula::fill_rules(&given(&examples.collect_vec()), &rules.text(), &Options::default()).unwrap();
        assert_eq!(formula.cnf.clause_count(), 0, "{}", rules.text());
    }
}

#[test]
fn a_cycle_of_unit_rules_supports_nothing() {
    let answers = Examples::new(["b"], []).fill("START -> X | a\nX -> START | _ a", &Options::default()).unwrap();
    assert_eq!(answers.conflict.unwrap().members, ["accept: b"]);
}

#[test]
fn tokens_that_look_like_syntax_are_quoted() {
    let answers = Examples::new(["S | _ ->"], []).fill("S -> _ _ `_` _", &Options::default()).unwrap();
    assert_eq!(answers.results[0].text, "S -> `S` `|` `_` `->`\n");
}
