//! The chart against the enumeration of every derivation, and each rule against the Lambek calculus.

use fastrand::Rng;

use super::constituency::Tree;
use super::extract::{Sharing, extract};
use super::rules::{SignId, Stage};
use super::*;
use crate::categorial::derivation::{Binary, Derivation, Rule};
use crate::categorial::lambek::{Prover, Search, Weights};
use crate::categorial::lexicon::tagged_sentence;
use crate::categorial::notation::Notation::ResultFirst;
use crate::categorial::notation::Sequent;
use crate::categorial::term::Term;
use Family::*;

const HARMONIC: [Family; 5] = [Application, Composition, Raising, D, Q];

fn parse_words(words: &[Word], goal: &Category, families: &[Family]) -> Vec<Reading> {
    let lexicon = Lexicon { goals: vec![goal.clone()], ..Lexicon::english_rules() };
    let mut parser = Parser::new(&lexicon, Rules::new(families, &[], 2));
    let found = parser.parse(words, usize::MAX, &Deadline::default()).unwrap().found;
    assert!(found.exhaustive);
    found.answers
}

fn meanings(sentence: &str, goal: &str, families: &[Family]) -> Vec<String> {
    let words = tagged_sentence(sentence, ResultFirst).unwrap();
    let readings = parse_words(&words, &ResultFirst.category(goal).unwrap(), families);
    readings.iter().map(|reading| reading.derivation.meaning(&words).unwrap().to_string()).collect()
}

fn random_sentence(random: &mut Rng, length: usize) -> Vec<Word> {
    let goal = Category::atom("a");
    Sequent { antecedent: goal.random_split(random, length, &["a", "b"]), goal }.words()
}

fn canonical<'a>(derivations: impl Iterator<Item = &'a Derivation>, words: &[Word]) -> Vec<String> {
    derivations.map(|derivation| derivation.meaning(words).unwrap().eta_reduced().to_string()).sorted().collect()
}

fn lambek_readings(sequent: &Sequent) -> Vec<String> {
    let prover = Prover { weights: Weights::Distance, search: Search::BestFirst, planar: true };
    let found = prover.prove(sequent, usize::MAX, &Deadline::default()).unwrap();
    canonical(found.answers.iter().map(|reading| &reading.proof), &sequent.words())
}

/// Asserts that each step is a theorem of the Lambek calculus, and has the meaning of one of its proofs.
fn assert_sound(step: &Derivation) {
    if !step.children.is_empty() {
        let antecedent = step.children.iter().map(|child| child.category.clone()).collect();
        let sequent = Sequent { antecedent, goal: step.category.clone() };
        let parts = sequent.words().iter().map(|word| word.senses[0].meaning.clone()).collect_vec();
        let meaning = step.meaning_from(&parts, &[]).unwrap().eta_reduced().to_string();
        assert!(lambek_readings(&sequent).contains(&meaning), "{} in {sequent:?}", step.rule.label());
        step.children.iter().for_each(assert_sound);
    }
}

fn every_derivation(words: &[Word], span: Range<usize>, combiner: &mut Combiner) -> Vec<(SignId, Derivation)> {
    let mut all = Vec::new();
    if span.len() == 1 {
        let category = &words[span.start].senses[0].category;
        let leaf = Derivation::new(category.clone(), Rule::Word { position: span.start, sense: 0 }, []);
        all.push((combiner.intern(category.clone(), Stage::Plain), leaf));
    }
    for middle in span.start + 1..span.end {
        let sides = [span.start..middle, middle..span.end].map(|side| every_derivation(words, side, combiner));
        for ((left, first), (right, second)) in itertools::iproduct!(&sides[0], &sides[1]) {
            for (rule, sign) in combiner.binary(*left, *right).iter().flat_map(|outcomes| outcomes.iter()) {
                let category = combiner.sign(*sign).category.clone();
                all.push((*sign, Derivation::new(category, rule.clone(), [first.clone(), second.clone()])));
            }
        }
    }
    for (own, child) in all.clone() {
        for (rule, sign) in combiner.unary(own).iter() {
            all.push((*sign, Derivation::new(combiner.sign(*sign).category.clone(), rule.clone(), [child.clone()])));
        }
    }
    all
}

#[test]
fn the_chart_has_each_meaning_of_any_derivation_once() {
    let (mut random, goal, mut merged) = (Rng::with_seed(1), Category::atom("a"), 0);
    for round in 0..300 {
        let words = random_sentence(&mut random, 2 + round % 4);
        let families =
            [&[Application, Composition][..], &[[Crossed, Raising, Substitution, D, Q, Cps, Cps][round % 7]]].concat();
        let mut combiner = Combiner::new(&Lexicon::new(ResultFirst), Rules::new(&families, &[], 2));
        combiner.set_partners(words.iter().map(|word| &word.senses[0].category));
        let all = every_derivation(&words, 0..words.len(), &mut combiner);
        let mut expected = canonical(all.iter().map(|(_, step)| step).filter(|step| step.category == goal), &words);
        merged += expected.len();
        expected.dedup();
        merged -= expected.len();
        let readings = parse_words(&words, &goal, &families);
        assert_eq!(canonical(readings.iter().map(|reading| &reading.derivation), &words), expected);
        assert!(!readings.is_empty() && readings.is_sorted_by_key(|reading| reading.cost));
    }
    assert!(merged > 500, "{merged}");
}

#[test]
fn harmonic_rules_are_sound_and_left_branching_keeps_the_meaning() {
    let (mut random, mut transformed) = (Rng::with_seed(2), 0);
    for round in 0..300 {
        let words = random_sentence(&mut random, 2 + round % 6);
        for Reading { derivation, .. } in parse_words(&words, &Category::atom("a"), &HARMONIC) {
            assert_sound(&derivation);
            let left = left_branching::transform(&derivation);
            assert_sound(&left);
            assert_eq!(canonical([&left].into_iter(), &words), canonical([&derivation].into_iter(), &words));
            let spine = std::iter::successors(Some(&left), |step| step.children.first());
            assert!(spine.filter_map(|step| step.children.get(1)).all(|right| right.span().len() == 1));
            transformed += usize::from(left != derivation);
        }
    }
    assert!(transformed > 150, "{transformed}");
}

#[test]
fn only_the_last_two_of_the_eight_patterns_are_long_references() {
    let patterns = [
        (r"x|(a/c)/b y|b z|c", None),
        (r"x|b y|(a/c)\b z|c", None),
        (r"x|c/b y|b z|a\c", None),
        (r"x|b y|c\b z|a\c", None),
        (r"x|a/b y|b/c z|c", None),
        (r"x|b y|(a\b)/c z|c", None),
        (r"x|a/c y|b z|c\b", Some(7)),
        (r"x|b y|c z|(a\b)\c", Some(8)),
    ];
    for (sentence, pattern) in patterns {
        let words = tagged_sentence(sentence, ResultFirst).unwrap();
        let reading = &parse_words(&words, &Category::atom("a"), &[Application])[0];
        let expected =
            pattern.map(|pattern| vec![left_branching::LongReference { pattern, functor: 2..3, argument: 1..2 }]);
        assert_eq!(left_branching::long_references(&reading.derivation), expected.unwrap_or_default());
    }
}

#[test]
fn a_right_branching_sentence_is_raised_once_and_then_composed() {
    let words = tagged_sentence(r"I|np really|(s\np)/(s\np) love|(s\np)/np the|np/n sea|n", ResultFirst).unwrap();
    let left = left_branching::transform(&parse_words(&words, &Category::atom("s"), &[Application])[0].derivation);
    let spine = std::iter::successors(Some(&left), |step| step.children.first());
    assert_eq!(spine.map(|step| step.rule.label()).join(" "), "> >B >B >B >T word");
}

#[test]
fn each_rule_can_be_switched() {
    for (family, sentence, goal, meaning) in [
        (Composition, "f|a/b g|b/c", "a/c", "λx.f(g(x))"),
        (ForwardCrossed, r"f|a/b g|b\c", r"a\c", "λx.f(g(x))"),
        (BackwardCrossed, r"g|b/c f|a\b", "a/c", "λx.f(g(x))"),
        (Substitution, r"g|b/c f|(a\b)/c", "a/c", "λx.f(x, g(x))"),
        (Raising, r"a|np f|s\(s/(s\np))", "s", "f(λx.x(a))"),
        (D, "f|a/b g|b/c", "a/c", "λx.f(g(x))"),
        (Q, r"g|b\c f|a\b", r"a\c", "λx.f(g(x))"),
        (Dx, r"f|a/b g|b\c", r"a\c", "λx.f(g(x))"),
        (Qx, r"f|a/b g|b\c", r"a\c", "λx.f(g(x))"),
        (Coordination, r"a|np f|s\np and|conj g|s\np", "s", "and(f(a), g(a))"),
        (Punctuation, "a|s .|.", "s", "a"),
        (Changes, r"a|n f|s\np", "s", "f(a)"),
    ] {
        assert_eq!(meanings(sentence, goal, &[Application]), [""; 0]);
        assert_eq!(meanings(sentence, goal, &[Application, family]), [meaning], "{family:?}");
    }
    assert!(meanings("f|a/b g|b", "a", &[Composition]).is_empty());
}

#[test]
fn features_pass_through_modifiers_and_slashes_restrict() {
    let sentence = r"a|np f|s:dcl\np well|(s\np)\(s\np)";
    assert_eq!(meanings(sentence, "s:dcl", &HARMONIC), ["well(f, a)"]);
    assert!(meanings(sentence, "s:b", &HARMONIC).is_empty());
    assert_eq!(meanings(r"a|np and|var\.,var/.,var b|np f|s\np", "s", &HARMONIC), ["f(and(b, a))"]);
    assert!(meanings("f|a/,b g|b/c", "a/c", &HARMONIC).is_empty());
    assert!(meanings(r"f|a/.b g|b\c", r"a\c", &[Crossed]).is_empty());
}

#[test]
fn argument_clusters_coordinate_and_objects_keep_their_places() {
    let rules = [Application, Composition, BackwardCrossed, Raising, Coordination];
    assert_eq!(meanings(r"i|np give|((s\np)/np)/np a|np b|np", "s", &rules), ["give(a, b, i)"]);
    let clusters = r"i|np give|((s\np)/np)/np a|np b|np and|conj c|np d|np";
    assert_eq!(meanings(clusters, "s", &rules), ["and(give(a, b, i), give(c, d, i))"]);
}

#[test]
fn equivalent_derivations_are_never_spelt_out() {
    let sentence = format!("{}x|s", "f|s/s ".repeat(25));
    assert_eq!(meanings(&sentence, "s", &HARMONIC).len(), 1);
}

const LISTING: &str =
    "(S (NNP Alice) (S (VP (VBZ talks) (PP (IN with) (NP (NP (NNP Bob) (CC and)) (NNP Cathy)))) (. .)))";

#[test]
fn the_tree_of_listing_3_15_has_265_lexicons_and_each_parses_it() {
    let tree = &Tree::read_all(LISTING).unwrap()[0];
    let [plain, headed] =
        [false, true].map(|heads| extract(tree, Sharing::Tags, heads, 1000, &Deadline::default()).unwrap());
    assert_eq!((plain.count, plain.found.answers.len(), plain.found.exhaustive), (265u32.into(), 265, true));
    let categories = |words: &[Word]| words.iter().map(|word| word.senses[0].category.clone()).collect_vec();
    assert!(plain.found.answers.iter().map(|lexicon| categories(&lexicon.words)).all_unique());
    for (plain, headed) in plain.found.answers.iter().zip(&headed.found.answers) {
        let meaning = canonical([&plain.derivation].into_iter(), &plain.words);
        let readings = parse_words(&plain.words, &Category::atom("s"), &[Application, Composition]);
        assert!(canonical(readings.iter().map(|reading| &reading.derivation), &plain.words).contains(&meaning[0]));
        assert_eq!(canonical([&headed.derivation].into_iter(), &headed.words), meaning);
        // Going down through the functors leads to the verb.
        let functors = std::iter::successors(Some(&headed.derivation), |step| match step.rule {
            Rule::Binary(Binary::Apply(direction)) => step.children.get(direction.pick(0, 1)),
            Rule::Curry { .. } => step.children.first(),
            _ => None,
        });
        assert_eq!(functors.last().unwrap().meaning(&headed.words), Ok(Term::constant("talks")));
    }
}

fn random_tree(random: &mut Rng, words: usize) -> String {
    if words == 1 {
        return format!("(T{} w)", random.usize(..9));
    }
    let split = random.usize(1..words);
    format!("(X {} {})", random_tree(random, split), random_tree(random, words - split))
}

#[test]
fn lexicons_are_counted_as_they_are_listed() {
    let mut random = Rng::with_seed(3);
    for (words, sharing) in itertools::iproduct!((1..7).cycle().take(60), [Sharing::Tags, Sharing::None]) {
        let tree = &Tree::read_all(&random_tree(&mut random, words)).unwrap()[0];
        let [all, one] =
            [usize::MAX, 1].map(|limit| extract(tree, sharing, false, limit, &Deadline::default()).unwrap());
        assert_eq!(one.count, all.found.answers.len().into());
        all.found.answers.iter().step_by(50).for_each(|lexicon| assert_sound(&lexicon.derivation));
    }
}

#[test]
fn the_engine_generates_exactly_what_the_chart_parses() {
    let (lexicon, _) = Lexicon::read(include_str!("../../../encodings/categorial/english.ccg")).unwrap();
    let kept = ["Alice", "and", "cat", "loves", "really", "that", "the"];
    let entries = lexicon.entries.iter().filter(|(word, _)| kept.contains(&word.as_str()));
    let lexicon =
        Lexicon { entries: entries.map(|(word, all)| (word.clone(), all.clone())).collect(), ..lexicon.clone() };
    let rules = Rules::new(&[Application, Composition, BackwardCrossed, Raising], &[], 1);
    let mut parser = Parser::new(&lexicon, rules);
    let sketch = ["Alice loves", "_", "_", "_", "_", "_"];
    let fillings = sketch.iter().map(|&part| if part == "_" { kept.to_vec() } else { vec![part] });
    let parses = |text: &String| {
        !parser.parse(&lexicon.sentence(text), 1, &Deadline::default()).unwrap().found.answers.is_empty()
    };
    let expected =
        fillings.multi_cartesian_product().map(|words| words.join(" ")).filter(parses).sorted().collect_vec();
    let options = crate::Options { top: usize::MAX, exact: true, ..Default::default() };
    let (found, _) = language::Language::new(&lexicon, rules)
        .answer(&sketch.join(" "), crate::engine::query::Goal::Complete, &options)
        .unwrap();
    let texts = found.answers.iter().map(|sentence| sentence.words.iter().map(|word| &word.text).join(" "));
    assert_eq!(texts.sorted().collect_vec(), expected);
    assert!(expected.contains(&"Alice loves the cat that Alice loves".to_owned()));
}

/// The thesis's sentence 4.1, which application and harmonic composition cannot parse.
#[test]
fn continuation_passing_parses_crossing_dependencies_without_crossed_composition() {
    let dutch = r"ik|np Cecilia|np Henk|np nijlpaarden|np zag|((s\np)\np)/vp helpen|(vp\np)/vp voeren|vp\np";
    assert_eq!(meanings(dutch, "s", &HARMONIC), [""; 0]);
    let crossed = meanings(dutch, "s", &[Application, Crossed]);
    assert_eq!(crossed, ["zag(helpen(voeren(nijlpaarden), Henk), Cecilia, ik)"]);
    assert_eq!(meanings(dutch, "s", &[Application, Cps]), crossed);
}

#[test]
fn continuation_passing_raises_a_subject_and_keeps_forward_arguments() {
    let extraction = r"I|np love|(s\np)/np";
    assert_eq!(meanings(extraction, "s/np", &[Application, Composition]), [""; 0]);
    assert_eq!(
        meanings(extraction, "s/np", &[Composition, Cps]),
        meanings(extraction, "s/np", &[Composition, Raising])
    );
    assert_eq!(meanings(r"f|(u/b)/c k|x\u c|c b|b", "x", &[Application, Cps]), ["k(f(c, b))"]);
}
