//! `gramend lambek` and `gramend ccg`, on the papers' examples and on each file format.

use crate::common::{Run, project, run_in};

use serde_json::{Value, json};

const LISTING_3_15: &str =
    "(S (NNP Alice) (S (VP (VBZ talks) (PP (IN with) (NP (NP (NNP Bob) (CC and)) (NNP Cathy)))) (. .)))";

/// Runs `flags`, split at spaces, in which `E/` and `T/` stand for the folders of examples and of test data.
fn run_with(flags: &str, last: &[&str], stdin: &str) -> Run {
    let expand = |flag: &str| match flag.split_at_checked(2) {
        Some(("E/", name)) => format!("encodings/categorial/{name}"),
        Some(("T/", name)) => format!("tests/data/categorial/{name}"),
        _ => flag.to_owned(),
    };
    let flags: Vec<String> = flags.split(' ').map(expand).collect();
    let arguments: Vec<&str> = flags.iter().map(String::as_str).chain(last.iter().copied()).collect();
    run_in(project(), &arguments, stdin.as_bytes())
}

fn run(flags: &str, input: &str) -> Run {
    run_with(flags, &["--", input], "")
}

fn report(flags: &str, input: &str) -> Value {
    let output = run(&format!("{flags} --format json"), input);
    output.reports().pop().unwrap_or_else(|| panic!("{}", output.stderr))
}

/// One field of each entry of a list.
fn column(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[field].clone()).collect()
}

fn results(flags: &str, input: &str, field: &str) -> Value {
    column(&report(flags, input)["results"], field)
}

#[test]
fn a_sequent_is_valid_or_says_why_not() {
    let proved = report("lambek prove --count --top 1", r"s/(np\s), (np\s)/np, (s/np)\s => s");
    assert_eq!(
        (&proved["status"], &proved["count"], &proved["exhaustive"]),
        (&json!("valid"), &json!("2"), &json!(false))
    );
    for (sequent, reason) in [
        (r"np, s\np => s", "derivable if read with --notation result-first"),
        ("np, np => s", "the count check fails for `np`"),
        (r"a/b, a\c => c/b", "its links would have to cross"),
        ("=> a/a", "the antecedent is empty"),
    ] {
        let refuted = run("lambek check", sequent);
        assert!(refuted.status == 1 && refuted.stdout.contains(reason), "{}", refuted.stdout);
    }
    assert_eq!(run("lambek prove --notation result-first", r"np, s\np => s").status, 0);
}

#[test]
fn a_bad_line_of_a_batch_does_not_stop_the_rest() {
    let output = run_with("lambek prove --batch", &[], "{\"input\": \"a =>\"}\n{\"input\": \"a => a\"}\n");
    assert_eq!((column(&output.reports().into(), "status"), output.status), (json!(["error", "valid"]), 2));
}

#[test]
fn moons_which_galileo_discovered_has_the_papers_one_meaning() {
    for engine in ["best-first", "sat", "assignment"] {
        let found =
            report(&format!("lambek parse --lexicon E/moons.lex --engine {engine}"), "moons which Galileo discovered");
        assert_eq!(column(&found["results"], "text"), json!(["λx.(moon(x) ∧ discover(Galileo, x))"]));
        assert_eq!(found["exhaustive"], true);
    }
}

#[test]
fn the_verb_clusters_total_15_and_14() {
    let (flags, dutch) =
        ("lambek parse --lexicon E/clusters.lex", "Jantje heeft de~lerares de~knikkers helpen opruimen");
    let german = &report(flags, "Wolfgang hat die~Lehrerin die~Murmeln aufräumen helfen")["results"][0];
    assert_eq!((&german["score"], &german["profile"]), (&json!(15.0), &json!([1, 2, 3, 4, 4, 1])));
    assert_eq!(run(flags, dutch).status, 1);
    let crossed = &report(&format!("{flags} --non-planar"), dutch)["results"][0];
    assert_eq!((&crossed["score"], &crossed["profile"]), (&json!(14.0), &json!([1, 2, 3, 4, 3, 1])));
    assert_eq!(crossed["text"], "heeft(helpen(opruimen(de~knikkers), de~lerares), Jantje)");
}

#[test]
fn the_concert_is_free_and_not_the_piano() {
    let found = report("lambek parse --lexicon E/concert.lex --vectors E/concert.vec", "concert de piano gratuit");
    assert_eq!(column(&found["results"], "score"), json!([0.7059, 0.5833]));
    assert_eq!(found["results"][0]["text"], "gratuit(de(piano, concert))");
}

#[test]
fn a_gap_takes_the_head_of_its_filler() {
    let glove = "moons 1 0 0\ndiscovered 0.6 0.8 0\ngalileo 0 0.6 0.8\nwhich 1 1 1\n";
    let flags = "lambek parse --lexicon E/moons.lex --vectors - --format json";
    let found = &run_with(flags, &["moons which Galileo discovered"], glove).reports()[0];
    assert_eq!(found["results"][0]["score"], 1.08);
    let ragged = run_with(flags, &["moons"], "a 1 2\nb 1 2 3\n");
    assert!(ragged.stderr.contains(":2: expected a word and 2 numbers"), "{}", ragged.stderr);
}

#[test]
fn a_link_model_prefers_what_its_proofs_did() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("links.model");
    assert_eq!(run_with("lambek learn T/proofs.pl -o", &[model.to_str().unwrap()], "").status, 0);
    assert_eq!(std::fs::read(model).unwrap(), include_bytes!("../data/categorial/links-1.model"));
    let found = report("lambek parse --lexicon E/concert.lex --model T/links-1.model", "concert de piano gratuit");
    assert_eq!(found["results"][0]["text"], "gratuit(de(piano, concert))");
    let scores = [0, 1].map(|at| found["results"][at]["score"].as_f64().unwrap());
    assert!(0.0 < scores[0] && scores[0] + 1.0 < scores[1], "{scores:?}");
}

#[test]
fn cps_transforms_are_judged() {
    let plotkin = report("lambek cps --transform plotkin --answer d", "c/(b/a)");
    assert_eq!(
        (&plotkin["status"], column(&plotkin["results"], "derivable")),
        (&json!("invalid"), json!(vec![false; 8]))
    );
    assert_eq!(results("lambek cps --transform barker", "np", "text"), json!([r"s/(np\s)", r"(s/np)\s"]));
    assert_eq!(results("lambek cps --transform restricted", r"np\s", "derivable"), json!(vec![true; 4]));
    assert_eq!(results("lambek cps --transform barker --term", "a", "text"), json!(["λx.x(a)"]));
}

#[test]
fn ccg_merges_equivalent_derivations_and_keeps_distinct_ones() {
    let flags = "ccg parse --lexicon E/english.ccg --with d,q,crossed";
    assert_eq!(results(flags, "Alice loves the old cat", "text"), json!(["love(alice, the(old(cat)))"]));
    let ambiguous = results("ccg parse --lexicon E/english.ccg", "Alice really sleeps today", "text");
    assert_eq!(ambiguous, json!(["really(today(sleep(alice)))", "today(really(sleep(alice)))"]));
    assert_eq!(run("ccg parse --lexicon E/english.ccg --without raising", "the cat that Bob loves sleeps").status, 1);
    assert_eq!(run("ccg parse --lexicon E/english.ccg", "The cat that Bob loves sleeps").status, 0);
}

#[test]
fn a_failure_names_unknown_words_and_the_spans_that_parse() {
    let found = report("ccg parse --lexicon E/english.ccg", "the dog reads the book");
    assert_eq!((&found["status"], &found["unknown_words"]), (&json!("invalid"), &json!(["dog"])));
    assert_eq!(column(&found["fragments"], "categories"), json!([["NP/N"], [], [r"S\NP"]]));
}

#[test]
fn each_prefix_has_its_categories_and_terms() {
    let prefixes = |sentence| report("ccg parse --lexicon E/english.ccg --incremental", sentence)["prefixes"].clone();
    let (whole, start) = (prefixes("Alice loves Bob"), prefixes("Alice"));
    assert_eq!(whole[0], start[0]);
    assert_eq!(whole[1]["readings"][0], json!({"category": "S/NP", "meaning": "λx.love(alice, x)"}));
}

#[test]
fn left_branching_names_long_references() {
    let found = &report("ccg parse --lexicon E/english.ccg --left-branching", "Alice sleeps today")["results"][0];
    assert_eq!(found["text"], "today(sleep(alice))");
    assert_eq!(found["derivation"]["children"][1]["word"], "today");
    let reference = &found["long_references"][0];
    assert_eq!((&reference["pattern"], &reference["functor"]["text"]), (&json!(8), &json!("today")));
}

#[test]
fn extraction_counts_the_thesiss_265_lexicons() {
    let found = report("ccg extract --top 3", LISTING_3_15);
    assert_eq!((&found["count"], &found["exhaustive"]), (&json!("265"), &json!(false)));
    assert_eq!(run("ccg parse --tagged", found["results"][2]["text"].as_str().unwrap()).status, 0);
    let trees = run_with("ccg extract --trees T/trees.ptb --share none --format json", &[], "").reports();
    assert_eq!(trees[0]["results"][0]["text"], r"I|prp2 really|rb love|((s\prp2)\rb)/prp you|prp");
    assert_eq!(trees[1]["input"], "Go that naïve way");
}

#[test]
fn the_main_engine_fills_generates_and_repairs() {
    for engine in ["sat", "forest", "lfsr"] {
        let filled =
            report(&format!("ccg complete --lexicon E/english.ccg --engine {engine}"), "Alice talks _ Bob and Cathy");
        assert_eq!(column(&filled["results"], "text"), json!(["Alice talks with Bob and Cathy"]));
        assert_eq!((&filled["status"], &filled["exhaustive"]), (&json!("completed"), &json!(true)));
    }
    let generated = run_with("ccg generate --lexicon E/english.ccg --length 2 --format json", &[], "").reports();
    assert_eq!(column(&generated[0]["results"], "meaning"), json!(["sleep(alice)", "sleep(bob)", "sleep(cathy)"]));
    let repaired = report("ccg repair --lexicon E/english.ccg", "the cat raeds Bob");
    assert_eq!(
        (&repaired["status"], &repaired["results"][0]["text"]),
        (&json!("repaired"), &json!("the cat reads Bob"))
    );
    assert_eq!(results("ccg complete --lexicon E/english.ccg --exact", "<NP> _", "text"), json!(["<NP> sleeps"]));
}

#[test]
fn a_learned_lexicon_has_counts_and_type_changes() {
    let folder = tempfile::tempdir().unwrap();
    let lexicon = folder.path().join("learned.lex");
    assert_eq!(run_with("ccg learn T/derivations.ccg T/tags.conll -o", &[lexicon.to_str().unwrap()], "").status, 0);
    assert_eq!(std::fs::read_to_string(lexicon).unwrap(), include_str!("../data/categorial/learned-1.lex"));
    let found = &report("ccg parse --lexicon T/learned-1.lex", "O'Hara bark.")["results"][0];
    assert_eq!((&found["text"], &found["lexical_cost"]), (&json!("bark(O'Hara)"), &json!(1.098612)));
}

#[test]
fn corpora_parse_from_their_own_categories() {
    for (command, meanings) in [
        ("ccg parse --gold T/tags.conll", json!(["bark(Dogs)", "peels(The(bark))", "bark(Cafés)"])),
        ("ccg parse --gold T/derivations.ccg", json!(["is(naïve, O'Hara)"])),
        ("lambek parse --gold T/supertags.txt", json!(["dort(Zoé)", "fume(le(que(λx.boit(x, Zoé), thé)))"])),
    ] {
        let found = run_with(command, &["--format", "json"], "").reports();
        assert_eq!(found.iter().map(|report| report["results"][0]["text"].clone()).collect::<Value>(), meanings);
    }
    assert_eq!(
        results("lambek parse --lexicon T/linearone.pl", "each café closed", "text"),
        json!(["∀x.(cafe(x) → close(x))"])
    );
}

#[test]
fn a_lexicon_must_show_its_notation_and_faults_are_placed() {
    for (lexicon, fault) in [
        ("sleeps => np\\s\n", "-:1: the notation is not declared"),
        ("lex(a, np, a).\nlex(b, np/, b).\n", "-:2:11: expected a category"),
        ("lex(a, np, a)\nlex(b, np, b).\n", "is a full stop missing?"),
        ("ccg(1, t(np, 'a)).\n", "-:1:1: this clause never ends"),
        ("hello\n", "not a lexicon or corpus"),
        (":- S\na => S {(\\x.x(x))(\\x.x(x))}\n", "no normal form"),
    ] {
        let output = run_with("ccg parse --lexicon - a", &[], lexicon);
        assert!(output.status == 2 && output.stderr.contains(fault), "{}", output.stderr);
    }
}

#[test]
fn no_file_that_is_cut_short_causes_a_panic() {
    for name in ["derivations.ccg", "linearone.pl", "proofs.pl", "supertags.txt", "tags.conll", "learned-1.lex"] {
        let text =
            std::fs::read_to_string(format!("{}/tests/data/categorial/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for (end, _) in text.char_indices().step_by(23) {
            let output = run_with("ccg parse --lexicon - a", &[], &text[..end]);
            assert!([1, 2].contains(&output.status), "{name} at {end}: {}", output.stderr);
        }
    }
}

#[test]
fn derivations_and_nets_are_drawn() {
    let drawn = |show| run(&format!("lambek prove --show {show}"), r"np, np\s => s").stdout;
    assert_eq!(drawn("derivation"), "1. w2(w1)\n   w1   w2\n   np  np\\s\n   ──────\\E\n      s\n");
    assert!(
        drawn("net").contains("    ┌─────┐    ┌────┐\n    │     │    │    │\n   np-   np+   s-   s+\n"),
        "{}",
        drawn("net")
    );
}

#[test]
fn words_stay_text_in_every_format() {
    let sentence = "<b>&\\%|np \u{1b}[0m|np\\s";
    for show in ["derivation", "net"] {
        let drawn = |format| run(&format!("lambek parse --tagged --show {show} --format {format}"), sentence).stdout;
        let svg = drawn("svg");
        assert!(roxmltree::Document::parse(&svg).unwrap().descendants().any(|node| node.text() == Some("<b>&\\%")));
        assert!(drawn("latex").contains(r"<b>\symbol{38}\symbol{92}\symbol{37}"));
        assert!(!drawn("text").contains('\u{1b}'));
    }
}

#[test]
fn tags_in_capitals_parse_and_a_failure_names_the_goal() {
    assert_eq!(report("ccg parse --tagged", r"John|NP sleeps|S\NP")["results"][0]["text"], "sleeps(John)");
    assert_eq!(report("ccg parse --tagged", r"cats|N sleep|S[dcl]\NP")["status"], "valid");
    assert_eq!(report("lambek parse --tagged", r"John|NP sleeps|NP\S")["status"], "valid");
    let failed = run("ccg parse --tagged --goal PP", r"John|NP sleeps|S\NP");
    assert!(failed.status == 1 && failed.stdout.contains("the goal is PP (--goal)"), "{}", failed.stdout);
}
