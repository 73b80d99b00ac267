//! The queries that only SAT answers, on the command line.

use crate::common::{project, run_in};

use gramend::{Formula, Grammar, Options};
use serde_json::{Value, json};

const SOLVERS: [&str; 2] = ["varisat", "splr"];

/// The exit status, standard output and standard error. `words` are split at spaces; `rest` are not.
fn run(words: &str, rest: &[&str]) -> (i32, String, String) {
    let arguments: Vec<&str> = words.split_whitespace().chain(rest.iter().copied()).collect();
    let run = run_in(&project().join("encodings/synthesis"), &arguments, b"");
    (run.status, run.stdout, run.stderr)
}

fn report(words: &str, rest: &[&str]) -> (i32, Value) {
    let (command, flags) = words.split_once(' ').unwrap();
    let (status, out, err) = run(&format!("{command} --format json {flags}"), rest);
    (status, serde_json::from_str(&out).unwrap_or_else(|_| panic!("{words}: {err}")))
}

fn texts(report: &Value) -> Vec<&str> {
    report["results"].as_array().unwrap().iter().map(|result| result["text"].as_str().unwrap()).collect()
}

fn saved(folder: &tempfile::TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

#[test]
fn two_grammars_give_a_language_that_is_not_context_free() {
    let expected: Vec<_> =
        (0..=10).map(|n| ["a ", "b ", "c "].map(|t| t.repeat(n)).concat().trim().to_owned()).collect();
    for solver in SOLVERS {
        let query = format!("complete -g ab-c.tidy -g a-bc.tidy --all --count --solver {solver} --");
        let (status, found) = report(&query, &["_"; 30]);
        assert_eq!(texts(&found), expected);
        assert_eq!((status, &found["exhaustive"], &found["count"]), (0, &json!(true), &json!("11")));
        assert!(found["sat"]["clauses"].as_u64() > Some(0) && found["sat"]["solves"].as_u64() > Some(11));
    }
}

#[test]
fn each_flag_constrains_the_answers() {
    let cases: [(&str, &[&str], &[&str]); 6] = [
        (
            "complete -g sums.tidy --differ a,b,c --forbid * --forbid ( --hole",
            &["a=y", "--", "?a + ?b _ ?c"],
            &["y + x + z", "y + z + x"],
        ),
        ("complete -g sums.tidy --require ( --occurs x=1.. --", &["_ _ _"], &["( x )"]),
        ("complete -g sums.tidy --occurs x=..0 --regex", &["[^z] ('+' y)?", "--", "_ _ _"], &["y", "y + y"]),
        ("repair -g sums.tidy --radius 1 --keep ..4 --", &["( x + y"], &["( x + y )"]),
        ("complete -g ab-c.tidy --not-grammar a-bc.tidy --exact --", &["_ _ _"], &["c c c"]),
        ("parse -g ab-c.tidy -g a-bc.tidy --", &["a b"], &[]),
    ];
    for (words, rest, expected) in cases {
        assert_eq!(texts(&report(words, rest).1), expected, "{words}");
    }
}

#[test]
fn synth_recovers_the_languages_of_its_examples() {
    let (anbn, brackets) = ("START -> a START b | ε", "START -> ( START ) START | ε");
    let expression = "START -> START + START | START * START | ( START ) | x";
    // splr's debug assertions would make the last sketch take a minute.
    let cases = [
        ("anbn", anbn, "varisat"),
        ("anbn", anbn, "splr"),
        ("brackets", brackets, "varisat"),
        ("brackets", brackets, "splr"),
        ("expression", expression, "varisat"),
    ];
    for (name, target, solver) in cases {
        let files = format!("-g {name}.tidy --accept {name}.accept --reject {name}.reject");
        let (status, found) = report(&format!("synth {files} --top 1 --timeout 600000 --solver {solver}"), &[]);
        assert_eq!((status, &found["status"]), (0, &json!("completed")));
        let [found, target] = [texts(&found)[0], target].map(|text| Grammar::from_tidy(text).unwrap());
        assert_eq!(found.compare(&target, 10, &Options::default()).unwrap().results, [], "{name} {solver}");
    }
}

#[test]
fn synth_repairs_a_grammar_and_prints_one_that_can_be_read() {
    let examples = "--accept sums.accept --reject expression.reject";
    let (_, found) = report(&format!("synth --repair -g sums-faulty.tidy {examples} --top 20"), &[]);
    let is_meant =
        |result: &&Value| result["added"] == json!(["F -> ( E )"]) && result["removed"] == json!(["F -> ( T )"]);
    let meant = found["results"].as_array().unwrap().iter().find(is_meant).unwrap();
    assert_eq!([&found["status"], &meant["distance"], &meant["size"]], [&json!("repaired"), &json!(1), &json!(1)]);
    let (_, printed, _) = run(&format!("synth --repair -g sums-faulty.tidy {examples} --top 1"), &[]);
    assert!(Grammar::from_tidy(&printed).unwrap().accepts("( x + y ) * z"));
    assert_eq!(report(&format!("synth --repair -g sums.tidy {examples}"), &[]).1["status"], "valid");
}

#[test]
fn counterexamples_are_shortest() {
    let (status, found) = report("compare -g sums-faulty.tidy -g sums.tidy", &[]);
    assert_eq!((status, texts(&found)[0].len(), &found["results"][0]["accepted_by"]), (0, 9, &json!("sums.tidy")));
    let (status, found) = report("ambiguity dangling-else.tidy", &[]);
    assert_eq!((status, texts(&found)), (0, vec!["if c then if c then go else go"]));
    assert_ne!(found["results"][0]["trees"][0], found["results"][0]["trees"][1]);
    let (status, found) = report("ambiguity dangling-else.tidy --max-length 8", &[]);
    assert_eq!((status, &found["exhaustive"], &found["searched"]), (1, &json!(true), &json!(8)));
}

#[test]
fn no_answer_comes_with_its_conflict_and_a_proof() {
    let folder = tempfile::tempdir().unwrap();
    let proof = saved(&folder, "proof", "");
    let (status, found) =
        report("complete -g sums.tidy --require ( --forbid z --require + --proof", &[&proof, "--", "_ _ _"]);
    assert_eq!((status, &found["status"]), (1, &json!("invalid")));
    assert_eq!(found["conflict"], json!({"members": ["`(` is required", "`+` is required"], "minimal": true}));
    assert_eq!(std::fs::read_to_string(&proof).unwrap().lines().next_back(), Some("0"));
    let (_, found) = report("synth -g anbn.tidy --accept anbn.accept --reject anbn.accept", &[]);
    assert_eq!(found["conflict"]["members"], json!(["accept: ε", "reject: ε"]));
}

#[test]
fn out_of_time_is_not_no_answer() {
    let queries = [
        "ambiguity sums.tidy --max-length 200 --timeout 50",
        "compare sums.tidy sums-ambiguous.tidy --max-length 200 --timeout 50",
        "synth -g anbn.tidy --accept anbn.accept --timeout 0",
        "complete -g sums.tidy --require z --timeout 0 _",
        "repair -g sums.tidy --timeout 0 x",
    ];
    for query in queries.into_iter().flat_map(|query| SOLVERS.map(|solver| format!("{query} --solver {solver}"))) {
        let (status, found) = report(&query, &[]);
        assert_eq!((status, &found["status"], &found["timed_out"]), (2, &json!("error"), &json!(true)), "{query}");
        assert!(found["exhaustive"] == false && found.get("conflict").is_none(), "{query}");
        let (status, text, _) = run(&query, &[]);
        assert!(status == 2 && text.contains("out of time") && !text.contains("no answer"), "{text}");
    }
}

#[test]
fn stored_formulas_decode_the_models_of_other_solvers() {
    let (folder, stored) = (tempfile::tempdir().unwrap(), "../../tests/data/synthesis/completion.cnf");
    let decode = |model| run("decode", &[stored, &saved(&folder, "model", model)]);
    assert_eq!(decode("c hello\ns SATISFIABLE\nv -1 -2 -3 4 5\nv 6 7 8 0\n"), (0, "a b\n".into(), String::new()));
    assert_eq!(decode("SAT\r\n1 2 3 -4 -5 -6 7 8 0\r\n").1, "c c\n");
    assert_eq!(decode("s UNSATISFIABLE\n").0, 1);
    for (model, fault) in
        [("v 8 0", "clause 6 is false"), ("v 9 0", "model:1: `9`"), ("s UNKNOWN", "gave up"), ("", "no model")]
    {
        let (status, _, error) = decode(model);
        assert!(status == 2 && error.contains(fault), "{error}");
    }
    let parse = Formula::from_dimacs(include_str!("../data/synthesis/parse.cnf")).unwrap();
    let tree = parse.decode("1 2 3 4 5 6 7 0").unwrap().unwrap().tree.unwrap();
    assert_eq!(tree.to_string(), "(START (AB a (AB) b) (C))");
}

#[test]
fn the_worked_example_is_what_encode_writes() {
    let (_, dimacs, _) = run("encode complete -g ab-c.tidy --exact -- _ _", &[]);
    let page = include_str!("../../docs/encoding.md");
    assert!(dimacs.contains("p cnf") && dimacs.lines().all(|line| page.lines().any(|shown| shown.starts_with(line))));
}

#[test]
fn calls_that_cannot_be_used_say_why() {
    let calls = [
        ("complete -g sums.tidy --require w -- _", "`w` is no terminal"),
        ("complete -g sums.tidy --differ a,b -- ?a", "no hole ?b"),
        ("repair -g sums.tidy --keep 2..3 -- x", "only 1 tokens"),
        ("repair -g sums.tidy --occurs x=3..2 -- x", "the range is empty"),
        ("complete -g sums.tidy --engine forest -- ?a + ?a", "need the sat engine"),
        ("compare sums.tidy", "two grammars"),
        ("ambiguity sums.tidy --max-length 99999", "over the limit"),
        ("synth --repair -g anbn.tidy --accept anbn.accept", "cannot have holes"),
        ("decode sums.tidy sums.tidy", "sums.tidy:1: not DIMACS"),
    ];
    for (call, cause) in calls {
        let (status, _, error) = run(call, &[]);
        assert!(status == 2 && error.contains(cause), "{call}: {error}");
    }
}

#[test]
fn a_lark_grammar_is_repaired_by_a_patch_that_adds_before_it_replaces() {
    let folder = tempfile::tempdir().unwrap();
    let rules =
        "start: test (\";\" test)*\n?test: NAME | test \"or\" NAME | \"(\" test \")\"\nNAME: /[a-z]+/\n%ignore \" \"\n";
    let grammar = saved(&folder, "tests.lark", rules);
    let accept = saved(&folder, "accept", "a; (b := c)\n");
    let reject = saved(&folder, "reject", "a :=\n:= a\n");
    let (status, report) = report("synth --repair", &["-g", &grammar, "--accept", &accept, "--reject", &reject]);
    let patch = texts(&report)[0];
    assert!(status == 0 && patch.starts_with("%extend") && patch.contains("\":=\""), "{report}");
    let patched = Grammar::from_lark(&format!("{rules}{patch}")).unwrap();
    assert!(patched.accepts("a or b; (b := c)") && !patched.accepts("a :="));
}
