//! Constraints, counterexamples and formulas against brute force, on both solvers.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::SolverKind;
use crate::base::deadline::Deadline;
use crate::base::edit::apply;
use crate::engine::testing::{Rules, TERMINALS, Tokens, all_strings, assert_refutes, random_grammar};

const SOLVERS: [SolverKind; 2] = [SolverKind::Varisat, SolverKind::Splr];
const NAMES: [&str; 2] = ["?x", "?y"];

/// A constraint as the oracle understands it.
#[derive(Clone, Debug)]
enum Rule {
    Same(&'static str),
    Differ,
    OneOf(&'static str, Tokens),
    Occurs(&'static str, RangeInclusive<usize>),
    Regex(String),
    Keep(Range<usize>),
    Language(Rules, bool),
}

/// Has every terminal, so that constraints may name any, and enough strings that they matter.
fn roomy_grammar(random: &mut Rng) -> Rules {
    let mut grammars = std::iter::repeat_with(|| random_grammar(random));
    let mut rules = grammars.find(|rules| rules.language(4).len() > 5).unwrap();
    rules.0.push(("UNUSED", TERMINALS.to_vec()));
    rules
}

/// It reads the same over tokens as, without its spaces, over letters.
fn random_regex(random: &mut Rng, depth: usize) -> String {
    let atom = |random: &mut Rng| match random.usize(..if depth == 0 { 7 } else { 10 }) {
        leaf @ ..7 => ["a", "b", "c", ".", ".", "[a b]", "[^b]"][leaf].to_owned(),
        _ => format!("({} | {})", random_regex(random, depth - 1), random_regex(random, depth - 1)),
    };
    (0..random.usize(1..=3)).map(|_| atom(random) + ["", "*", "*", "+", "?", "{1,2}"][random.usize(..6)]).join(" ")
}

fn random_rule(random: &mut Rng, kind: usize, sketch: &Tokens) -> Option<Rule> {
    let (token, name) = (TERMINALS[random.usize(..3)], NAMES[random.usize(..2)]);
    let (low, start) = (random.usize(..3), random.usize(..sketch.len()));
    Some(match kind {
        0 => NAMES.iter().all(|name| sketch.contains(name)).then_some(Rule::Differ)?,
        1 => sketch.contains(&name).then(|| Rule::OneOf(name, vec![token, TERMINALS[random.usize(..3)]]))?,
        2 => Rule::Occurs(token, 1..=usize::MAX),
        3 => Rule::Occurs(token, 0..=0),
        4 => Rule::Occurs(token, low..=low + random.usize(..2)),
        5 => Rule::Regex(random_regex(random, 1)),
        6 => Rule::Keep(start..random.usize(start + 1..=sketch.len())),
        _ => Rule::Language(roomy_grammar(random), kind == 7),
    })
}

impl Rule {
    /// `None` for what the sketch says by itself.
    fn constraint(&self, number: usize) -> Option<Constraint> {
        Some(match self {
            Self::Same(_) => return None,
            Self::Differ => Constraint::differ("x", "?y"),
            Self::OneOf(name, tokens) => Constraint::one_of(name, tokens.clone()),
            Self::Occurs(token, times) => Constraint::occurs(token, times.clone()),
            Self::Regex(regex) => Constraint::matching(regex).unwrap(),
            Self::Keep(span) => Constraint::keep(span.clone()),
            Self::Language(rules, true) => Constraint::inside(&number.to_string(), rules.grammar()),
            Self::Language(rules, false) => Constraint::outside(&number.to_string(), rules.grammar()),
        })
    }

    fn description(&self, number: usize) -> String {
        match self {
            Self::Same(name) => format!("every {name} is the same token"),
            _ => self.constraint(number).unwrap().to_string(),
        }
    }
}

#[derive(Debug)]
struct Case {
    grammar: Rules,
    sketch: Tokens,
    exact: bool,
    radius: usize,
}

impl Case {
    /// Each answer with its least distance: every filling, then every script of edits.
    fn answers(&self, rules: &[&Rule]) -> BTreeMap<String, usize> {
        let longest = self.sketch.len() + self.radius;
        let mut language = self.grammar.language(longest);
        for rule in rules {
            match rule {
                Rule::Occurs(token, times) => {
                    language.retain(|s| times.contains(&s.iter().filter(|&t| t == token).count()))
                }
                Rule::Regex(regex) => {
                    let letters =
                        regex_automata::meta::Regex::new(&format!("^(?:{})$", regex.replace(' ', ""))).unwrap();
                    language.retain(|string| letters.is_match(&string.concat()));
                }
                Rule::Language(other, inside) => {
                    let other = other.language(longest);
                    language.retain(|string| other.contains(string) == *inside);
                }
                _ => {}
            }
        }
        let choices =
            self.sketch.iter().map(|&word| if NAMES.contains(&word) { TERMINALS.to_vec() } else { vec![word] });
        let mut answers = BTreeMap::new();
        for filled in choices.multi_cartesian_product().filter(|filled| self.holes_obey(filled, rules)) {
            for string in &language {
                if let Some(distance) = (0..=self.radius).find(|&edits| self.reaches(&filled, 0, string, edits, rules))
                {
                    let least = answers.entry(string.join(" ")).or_insert(distance);
                    *least = distance.min(*least);
                }
            }
        }
        answers
    }

    fn holes_obey(&self, filled: &Tokens, rules: &[&Rule]) -> bool {
        let taken = |name| self.sketch.iter().positions(move |&word| word == name).map(|at| filled[at]);
        rules.iter().all(|rule| match rule {
            Rule::Same(name) => taken(*name).all_equal(),
            Rule::Differ => !taken("?x").any(|token| taken("?y").contains(&token)),
            Rule::OneOf(name, tokens) => taken(*name).all(|token| tokens.contains(&token)),
            _ => true,
        })
    }

    fn reaches(&self, filled: &Tokens, at: usize, rest: &[&str], edits: usize, rules: &[&Rule]) -> bool {
        let kept =
            |first, last| rules.iter().any(|rule| matches!(rule, Rule::Keep(s) if s.start <= first && last < s.end));
        let go = |slots, tokens, cost| {
            cost <= edits
                && tokens <= rest.len()
                && self.reaches(filled, at + slots, &rest[tokens..], edits - cost, rules)
        };
        if (at == 0 || !kept(at - 1, at)) && go(0, 1, 1) {
            return true;
        }
        let Some(&word) = filled.get(at) else { return rest.is_empty() };
        let is_editable = !kept(at, at) && !NAMES.contains(&self.sketch[at]);
        ((word == "_" || rest.first() == Some(&word)) && go(1, 1, 0))
            || (word == "_" && !self.exact && go(1, 0, 0))
            || (is_editable && (go(1, 1, 1) || go(1, 0, 1)))
    }
}

/// What a solver makes of the printed formula, decoded from the text alone.
fn round_trip(formula: &Formula, solver: SolverKind) -> Option<Decoded> {
    let dimacs = formula.to_string();
    let read = Formula::from_dimacs(&dimacs).unwrap();
    let Some(model) = solver.load(&read.cnf, &Deadline::default()).solve().unwrap() else {
        let Proof::Drat(proof) = formula.refute(&Options::default()) else { panic!("no proof for {dimacs}") };
        assert_refutes(&dimacs, &proof);
        return None;
    };
    let variables = read.cnf.variable_count();
    let is_true = |&number: &i32| model.holds(crate::engine::sat::Literal::from_dimacs(number, variables).unwrap());
    read.decode(&format!("v {} 0", (1..=variables as i32).filter(is_true).join(" "))).unwrap()
}

#[test]
fn constrained_answers_and_conflicts_are_those_of_brute_force() {
    let mut random = Rng::with_seed(1);
    // How often each kind of constraint changed the answers, and conflicts by size.
    let (mut mattered, mut conflicts) = ([0; 10], [0; 6]);
    for round in 0..900 {
        let words = ["a", "b", "c", "_", "_", "_", "?x", "?x", "?y", "?y"];
        let sketch = (0..random.usize(1..=4)).map(|_| words[random.usize(..words.len())]).collect_vec();
        let case =
            Case { grammar: roomy_grammar(&mut random), sketch, exact: random.bool(), radius: random.usize(..3) };
        let kinds = [round % 9, random.usize(..9), random.usize(..9)].into_iter().take(random.usize(1..=3)).unique();
        let given = kinds.filter_map(|kind| Some((kind, random_rule(&mut random, kind, &case.sketch)?)));
        let shared = NAMES.into_iter().filter(|name| case.sketch.iter().filter(|&word| word == name).count() > 1);
        let rules =
            shared.map(|name| (9, Rule::Same(name))).chain(given).unique_by(|(kind, rule)| rule.description(*kind));
        let rules = rules.collect_vec();
        let all = rules.iter().map(|(_, rule)| rule).collect_vec();
        let without = |rules: &[&Rule], at: usize| case.answers(&[&rules[..at], &rules[at + 1..]].concat());
        let expected = case.answers(&all);
        (0..all.len()).for_each(|at| mattered[rules[at].0] += usize::from(without(&all, at) != expected));

        let (grammar, input) = (case.grammar.grammar(), case.sketch.join(" "));
        let constraints = rules.iter().filter_map(|(kind, rule)| rule.constraint(*kind)).collect_vec();
        for solver in SOLVERS {
            let (exact, radius, constraints) = (case.exact, Some(case.radius), constraints.clone());
            let options = Options { top: usize::MAX, solver, exact, radius, constraints, ..Options::default() };
            let goal = if case.radius == 0 { Goal::Complete } else { Goal::Repair };
            let query = StringQuery::new(&grammar, &input, goal, &options).unwrap();
            let (answers, context) = (query.answer().unwrap(), format!("{solver:?} {case:?} {all:?}"));
            let found = answers.results.iter().map(|answer| (answer.text.clone(), answer.distance));
            assert_eq!(found.sorted().collect_vec(), expected.clone().into_iter().collect_vec(), "{context}");
            assert!(answers.exhaustive, "{context}");
            for answer in &answers.results {
                assert_eq!(apply(&input, &answer.edits).split_whitespace().join(" "), answer.text, "{context}");
            }
            match round_trip(&Formula::of_strings(&query).unwrap(), solver) {
                Some(decoded) => assert!(expected.contains_key(&decoded.text), "{context}"),
                None => assert!(expected.is_empty(), "{context}"),
            }
            assert_eq!(answers.conflict.is_some(), expected.is_empty() && !all.is_empty(), "{context}");
            let Some(conflict) = answers.conflict else { continue };
            let blamed = rules.iter().filter(|(kind, rule)| conflict.members.contains(&rule.description(*kind)));
            let blamed = blamed.map(|(_, rule)| rule).collect_vec();
            assert!(conflict.minimal && case.answers(&blamed).is_empty(), "{context}");
            assert!((0..blamed.len()).all(|at| !without(&blamed, at).is_empty()), "{context}");
            conflicts[blamed.len()] += 1;
        }
    }
    assert!(mattered.iter().chain(&conflicts[..3]).all(|&times| times >= 10), "{mattered:?} {conflicts:?}");
}

#[test]
fn the_default_radius_is_one_past_the_least_that_meets_the_constraints() {
    let grammar = Grammar::from_tidy("S -> a S | b S | ε").unwrap();
    let options = |constraints| Options { top: usize::MAX, constraints, ..Options::default() };
    let far = grammar.repair("a", &options(vec![Constraint::occurs("b", 4..)])).unwrap();
    assert_eq!(far.results.iter().map(|answer| answer.distance).minmax().into_option(), Some((4, 5)));
    let never = grammar.repair("a", &options(vec![Constraint::require("b"), Constraint::forbid("b")])).unwrap();
    assert_eq!((never.exhaustive, never.searched, never.conflict.unwrap().members.len()), (false, Some(8), 2));
}

#[test]
fn differences_are_those_of_the_languages() {
    let (mut random, mut equal) = (Rng::with_seed(2), 0);
    for _ in 0..200 {
        let first = random_grammar(&mut random);
        let mut second = first.clone();
        second.0.extend(random_grammar(&mut random).0.pop().filter(|(_, body)| body.len() > 1 && random.bool()));
        let second = if second.0.len() == first.0.len() { roomy_grammar(&mut random) } else { second };
        // A name that heads no rule would be a terminal, which the oracle does not know.
        if second
            .0
            .iter()
            .flat_map(|(_, body)| body)
            .any(|s| !TERMINALS.contains(s) && second.0.iter().all(|r| r.0 != *s))
        {
            continue;
        }
        let (ours, theirs) = (first.language(4), second.language(4));
        let differing = ours.symmetric_difference(&theirs).map(|string| (string.join(" "), ours.contains(string)));
        let expected: BTreeSet<_> = differing.collect();
        equal += usize::from(expected.is_empty());
        for solver in SOLVERS {
            let options = Options { top: usize::MAX, solver, ..Options::default() };
            let answers = first.grammar().compare(&second.grammar(), 4, &options).unwrap();
            assert!(answers.exhaustive && answers.results.is_sorted_by_key(|difference| difference.text.len()));
            let found = answers.results.into_iter().map(|difference| (difference.text, difference.in_first));
            assert_eq!(found.sorted().collect_vec(), expected.iter().cloned().collect_vec(), "{first:?} {second:?}");
            let decoded =
                round_trip(&Formula::compare(&first.grammar(), &second.grammar(), 4, &options).unwrap(), solver);
            assert!(
                decoded.map_or(expected.is_empty(), |decoded| expected.iter().any(|(text, _)| *text == decoded.text))
            );
        }
    }
    assert!(equal > 10, "{equal}");
}

#[test]
fn ambiguous_strings_are_those_that_the_parser_counts_twice() {
    let (mut random, mut ambiguous) = (Rng::with_seed(3), 0);
    for _ in 0..200 {
        let rules = random_grammar(&mut random);
        let grammar = rules.grammar();
        let counting = Options { count: true, top: 1, engine: Engine::Forest, ..Options::default() };
        let strings = all_strings(&TERMINALS, 4).map(|string| string.join(" ")).filter(|text| grammar.accepts(text));
        let expected =
            strings.filter(|text| grammar.parse(text, &counting).unwrap().count.unwrap() != "1").sorted().collect_vec();
        ambiguous += usize::from(!expected.is_empty());
        for solver in SOLVERS {
            let options = Options { top: usize::MAX, solver, ..Options::default() };
            let found = grammar.ambiguity(4, &options).unwrap().results;
            assert_eq!(found.iter().map(|one| one.text.clone()).sorted().collect_vec(), expected, "{rules:?}");
            for Ambiguity { text, trees } in found {
                assert!(trees[0] != trees[1] && trees.iter().all(|tree| tree.tokens().join(" ") == text), "{rules:?}");
            }
            let decoded = round_trip(&Formula::ambiguity(&grammar, 4, &options).unwrap(), solver);
            assert!(decoded.map_or(expected.is_empty(), |decoded| expected.contains(&decoded.text)), "{rules:?}");
        }
    }
    assert!((40..160).contains(&ambiguous), "{ambiguous}");
}

#[test]
fn an_ambiguity_in_inlined_rules_shows_them() {
    let grammar = Grammar::from_lark("start: _a | _b\n_a: \"x\"\n_b: \"x\"").unwrap();
    let found = grammar.ambiguity(2, &Options::default()).unwrap().results.remove(0);
    assert_eq!(found.trees.iter().map(Tree::to_string).sorted().collect_vec(), ["(start (_a x))", "(start (_b x))"]);
}

#[test]
fn a_model_of_a_parse_decodes_to_one_of_its_trees() {
    let grammar = Grammar::from_lark("?start: e\n?e: e \"+\" e -> sum | \"(\" _list \")\" | /x/\n_list: e*").unwrap();
    for (input, solver) in ["x", "x+x+(x x)", "()"].into_iter().cartesian_product(SOLVERS) {
        let decoded = round_trip(&Formula::parse(&grammar, input, &Options::default()).unwrap(), solver).unwrap();
        assert!(grammar.parse(input, &Options::default()).unwrap().results.contains(&decoded.tree.unwrap()), "{input}");
    }
    assert_eq!(round_trip(&Formula::parse(&grammar, "x+", &Options::default()).unwrap(), SOLVERS[0]), None);
}

#[test]
fn named_holes_may_touch_their_neighbours_unless_the_question_mark_is_a_token() {
    let calls = Grammar::from_lark("start: \"f\" \"(\" arg \",\" arg \")\"\narg: \"x\" | \"y\"").unwrap();
    let answers = calls.complete("f(?a,?a)", &Options::default()).unwrap();
    assert_eq!(answers.results.iter().map(|answer| &answer.text).collect_vec(), ["f ( x , x )", "f ( y , y )"]);
    let choice = Grammar::from_lark("start: \"x\" \"?\" \"a\"").unwrap();
    assert_eq!(choice.complete("x?a", &Options::default()).unwrap().results[0].text, "x ? a");
}

#[test]
fn faulty_regular_expressions_name_their_fault() {
    let faults = [("x + x", "must touch"), ("(x", "unclosed group"), ("'x", "never closed"), ("x ]", "closes nothing")];
    for (expression, fault) in faults.into_iter().chain([("(.{999}){999}", "over the limit"), ("[x", "unclosed")]) {
        let error = Constraint::matching(expression).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}
