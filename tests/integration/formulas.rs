//! `parse --lang math`, run as a user runs it.

use crate::common::run;

use serde_json::Value;

fn report(flags: &[&str], formula: &str) -> Value {
    let output = run(&[&["parse", "--lang", "math", "--format", "json"], flags, &["--", formula]].concat());
    serde_json::from_str(&output.stdout).unwrap_or_else(|_| panic!("{}", output.stderr))
}

fn field<'a>(report: &'a Value, name: &str) -> Vec<&'a str> {
    report["results"].as_array().unwrap().iter().map(|result| result[name].as_str().unwrap()).collect()
}

#[test]
fn the_fair_readings_are_listed_best_first_and_no_others() {
    let table = std::fs::read_to_string("tests/data/mathml/readings.tsv").unwrap();
    for (formula, readings) in table.lines().map(|line| line.split_once('\t').unwrap()) {
        let report = report(&["--count"], formula);
        assert_eq!(field(&report, "text").join("\t"), readings, "{formula}");
        assert_eq!(report["count"], readings.split('\t').count().to_string());
        assert!(report["status"] == "valid" && report["exhaustive"] == true, "{report}");
    }
}

#[test]
fn the_three_forms_give_what_mathml_gives() {
    let xml = "<math><mfrac><msqrt><mi>x</mi><mo>+</mo><mn>1</mn></msqrt><mn>2</mn></mfrac></math>";
    let content = run(&["mathml", "--xml", xml]).stdout;
    for formula in ["√(x+1)/2", r"\frac{\sqrt{x+1}}2", xml] {
        let report = report(&[], formula);
        assert_eq!(field(&report, "content"), [content.trim_end()]);
        assert_eq!(field(&report, "tree"), ["(divide (root (plus x 1)) 2)"]);
    }
}

#[test]
fn readings_are_counted_without_being_listed() {
    let report = report(&["--count", "--top", "1"], &["1/2x"; 70].join(" + "));
    assert_eq!(report["count"], (1_u128 << 70).to_string());
}

#[test]
fn declarations_settle_letters() {
    let declared = report(&["--functions", "a,phi", "--variables", "f,e"], "a(x+1) + f(x) + e^x + φ t");
    assert_eq!(field(&declared, "text"), ["a(x + 1) + (f*x) + (e**x) + phi(t)"]);
    let output = run(&["parse", "--lang", "math", "--functions", "sin", "--", "x"]);
    assert!(output.status == 2 && output.stderr.contains("`sin` cannot be declared"));
}

#[test]
fn a_formula_that_does_not_parse_gets_repairs() {
    for (broken, repaired) in [
        (r"\frac{1}{x+2", r"\frac{1}{x+2}"),
        (r"\alhpa + 1", r"\alpha + 1"),
        ("((a+b)*(c-d", "((a+b)*(c-d))"),
        ("x =< 2", "x <= 2"),
        ("2x +", "2x +□"),
        ("<math><mo>(</mo><mi>x</mi><mo>+</mo><mn>1</mn></math>", "( x + 1)"),
    ] {
        let report = report(&[], broken);
        assert_eq!((report["status"].as_str(), field(&report, "repaired")[0]), (Some("repaired"), repaired));
    }
    assert_eq!(report(&[], r"x + \alhpa")["message"], r"column 5: `\alhpa` is not known");
}

#[test]
fn what_is_too_large_or_empty_is_refused() {
    let message = |formula: &str| report(&[], formula)["message"].as_str().unwrap().to_owned();
    assert!(message(&"(".repeat(1001)).contains("over the limit of 1000"));
    assert!(message(&"x+".repeat(5001)).contains("over the limit of 10000"));
    assert_eq!(run(&["parse", "--lang", "math", "--", ""]).status, 1);
}

#[test]
fn a_users_text_stays_text() {
    let xml = "<math><mi>a&lt;b'c</mi><mo>+</mo><mn>1</mn></math>";
    assert_eq!(field(&report(&[], xml), "text"), [r#"Symbol("a<b'c") + 1"#]);
    let picture = run(&["parse", "--lang", "math", "--format", "svg", "--", xml]).stdout;
    let document = roxmltree::Document::parse(&picture).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("a<b'c")));
}
