//! `gramend bench`. Its timings are not tested.

use crate::common::{folder, run, run_in};
use serde_json::json;

#[test]
fn precision_counts_the_cases_whose_fix_comes_first() {
    let pairs = [("[1, 2", "[1, 2]"), ("[1 2]", "[1, 2]"), ("[1, 2]]", "[1, 2]"), ("[1,,]", "[[[[[[[[1]]]]]]]]")];
    let lines: String =
        pairs.iter().map(|(broken, fixed)| format!("{}\n", json!({"broken": broken, "fixed": fixed}))).collect();
    let folder =
        folder(&[("pairs.jsonl", lines.as_bytes()), ("lists.lark", include_bytes!("../data/fix/lists/grammar.lark"))]);
    let arguments =
        "bench -g lists.lark pairs.jsonl --methods rules,sat,splr,lfsr,uniform,adaptive --jobs 1 --format json";
    let results = &run_in(folder.path(), &arguments.split(' ').collect::<Vec<_>>(), b"").reports()[0];
    let methods = results["methods"].as_array().unwrap();
    assert_eq!((methods.len(), &methods[0]["precision"]["p1"]["value"]), (6, &json!(0.75)));
    assert!(methods.iter().all(|method| method["precision"]["all"]["value"] == 0.75), "{results}");
}

#[test]
fn cases_can_be_made_from_a_grammar_alone() {
    let run =
        run(&["bench", "-g", "encodings/grammars/calculator.lark", "--cases", "20", "--jobs", "1", "--format", "json"]);
    let results = &run.reports()[0];
    assert!(
        results["cases"].as_u64() > Some(15) && results["methods"][0]["precision"]["p10"]["value"].as_f64() > Some(0.5)
    );
}

#[test]
fn stored_figures_of_version_1_open_whole_and_their_names_stay_text() {
    let stored = include_str!("../data/bench/version-1.json").replace("\"rules\"", "\"<script>\"");
    let folder = folder(&[("old.json", stored.as_bytes())]);
    let run = run_in(folder.path(), &["bench", "--from", "old.json", "--format", "json", "--html", "page.html"], b"");
    let [before, after] = [serde_json::from_str(&stored).unwrap(), run.reports().remove(0)];
    assert_eq!(before, after);
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert!(page.matches("<svg").count() == 6 && page.contains("&lt;script&gt;") && !page.contains("<script>"));
}
