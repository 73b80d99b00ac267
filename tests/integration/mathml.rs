//! The MathML commands, run as a user runs them.

use crate::common::run;

use serde_json::Value;
use tempfile::TempDir;

const PAIRS: &str = "tests/data/mathml/pairs.jsonl";
const STORED: &str = "tests/data/mathml/pairs-v1.model";
const NAMESPACE: &str = "http://www.w3.org/1998/Math/MathML";

fn lines(arguments: &[&str]) -> Vec<String> {
    let output = run(arguments);
    assert!(output.status == 0, "{}", output.stderr);
    output.stdout.lines().map(String::from).collect()
}

/// Presentation MathML from a shorthand: `msup[ x 2 ]`, where `[ ... ]` is a row.
fn math(shorthand: &str) -> String {
    let (mut xml, mut open) = (String::new(), Vec::new());
    for word in shorthand.split_whitespace() {
        xml += &match (word, word.strip_suffix('[')) {
            ("]", _) => format!("</{}>", open.pop().unwrap()),
            (_, Some(name)) => {
                open.push(if name.is_empty() { "mrow" } else { name });
                format!("<{}>", open[open.len() - 1])
            }
            _ if word.starts_with(|first: char| first.is_ascii_digit()) => format!("<mn>{word}</mn>"),
            _ if word.starts_with(char::is_alphabetic) => format!("<mi>{word}</mi>"),
            _ => format!("<mo>{word}</mo>"),
        };
    }
    format!("<math>{xml}</math>")
}

/// A document of Content MathML as an s-expression. It must be well formed and in the namespace.
fn sketch(document: &str) -> String {
    fn node(element: roxmltree::Node) -> String {
        assert_eq!(element.tag_name().namespace(), Some(NAMESPACE));
        let children: Vec<_> = element.children().filter(roxmltree::Node::is_element).map(node).collect();
        match (element.tag_name().name(), children.join(" ")) {
            (name, _) if children.is_empty() => element.text().unwrap_or(name).to_owned(),
            ("math", inside) => inside,
            ("apply", inside) => format!("({inside})"),
            (name, inside) => format!("{name}({inside})"),
        }
    }
    node(roxmltree::Document::parse(document).unwrap().root_element())
}

fn readings(flags: &[&str], xml: &str) -> Vec<String> {
    lines(&[&["mathml", "--xml", xml], flags].concat()).iter().map(|line| sketch(line)).collect()
}

#[test]
fn the_built_in_model_gives_real_meanings() {
    let table = std::fs::read_to_string("tests/data/mathml/meanings.tsv").unwrap();
    let cases: Vec<_> = table.lines().map(|line| line.split_once('\t').unwrap()).collect();
    let found = readings(&[], &cases.iter().map(|case| math(case.0)).collect::<String>());
    let wrong: Vec<_> = cases.iter().zip(&found).filter(|(case, found)| case.1 != *found).collect();
    assert!(found.len() == cases.len() && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_ambiguous_formula_has_its_readings_listed() {
    assert_eq!(readings(&["--top", "2"], &math("f ( x )")), ["(f x)", "(times f x)"]);
    let inverse = readings(&["--top", "5"], &math("msup[ sin [ - 1 ] ] x"));
    assert_eq!(inverse[0], "(arcsin x)");
    assert!(inverse.contains(&"(power (sin x) (minus 1))".to_owned()), "{inverse:?}");
}

#[test]
fn a_long_flat_row_is_parsed() {
    let terms: Vec<_> = (0..25).map(|power| format!("{} msup[ x {power} ]", power + 11)).collect();
    let meant: Vec<_> = (0..25).map(|power| format!("(times {} (power x {power}))", power + 11)).collect();
    assert_eq!(readings(&[], &math(&terms.join(" + "))), [format!("(plus {})", meant.join(" "))]);
}

#[test]
fn what_cannot_be_translated_is_kept_and_reported() {
    for decoder in ["chart", "greedy"] {
        let xml = "<math><mi>y</mi><mo>=</mo>\n<menclose><mi>q</mi></menclose><mtext>a &lt;b&gt; c</mtext></math>";
        let output = run(&["mathml", "--decoder", decoder, "--xml", xml]);
        let meant = sketch(&output.stdout);
        assert!(["cerror(", "y", "<menclose> q", "a <b> c"].iter().all(|part| meant.contains(part)), "{meant}");
        assert!(output.stderr.starts_with("warning: line 1: cannot translate"));
    }
}

#[test]
fn notation_that_is_not_known_has_no_confidence() {
    let report = &lines(&["mathml", "--format", "json", "--xml", &math("a + b ☃ c = 1")])[0];
    let result = &serde_json::from_str::<Value>(report).unwrap()["results"][0];
    assert!(result["confidence"] == 0.0 && result["text"].as_str().unwrap().contains("<cerror>"), "{report}");
}

#[test]
fn a_formula_that_runs_out_of_time_is_translated_greedily() {
    let output = run(&["mathml", "--timeout", "0", "--xml", &math("x + 1")]);
    assert!(sketch(&output.stdout) == "(plus x 1)" && output.stderr.contains("out of time"), "{}", output.stderr);
}

#[test]
fn a_chain_shares_its_middle_term() {
    let chain = lines(&["mathml", "--xml", &math("0 &lt; x &le; 1")]).remove(0);
    assert!(chain.contains(r##"<ci id="shared1">x</ci></apply><apply><leq/><share src="#shared1"/>"##), "{chain}");
}

#[test]
fn files_are_read_as_they_are_saved_and_a_bad_one_stops_no_other() {
    let folder = TempDir::new().unwrap();
    let book = std::fs::read_to_string("tests/data/mathml/book.xml").unwrap();
    let files = [
        ("bad.xml", b"<math>\n<mi>x</math>".to_vec()),
        ("utf16.xml", format!("\u{FEFF}{book}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("greek.xml", b"<?xml version='1.0' encoding='ISO-8859-7'?><math><mi>\xF0</mi></math>".to_vec()),
    ];
    let paths = files.map(|(name, bytes)| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    });
    let output = run(&["mathml", "--format", "json", &paths[0], &paths[1], &paths[2]]);
    let reports: Vec<Value> = output.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let meant = |report: &Value| {
        report["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| sketch(result["text"].as_str().unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(output.status, 2);
    assert!(reports[0]["message"].as_str().unwrap().ends_with("bad.xml:2: bad XML: expected 'mi' tag, not 'math'"));
    assert_eq!(meant(&reports[1]), ["(leq (f x y) (times 2 pi))", "(power (minus a 12) 2)"]);
    assert_eq!(meant(&reports[2]), ["pi"]);
}

#[test]
fn a_model_learns_a_notation_and_generalises_it() {
    let folder = TempDir::new().unwrap();
    let trained = folder.path().join("model").to_str().unwrap().to_owned();
    lines(&["train", "mathml", PAIRS, "-o", &trained]);
    for model in [&trained, STORED] {
        for decoder in ["chart", "greedy"] {
            let flags = ["--model", model, "--decoder", decoder];
            assert_eq!(readings(&flags, &math("msup[ q 77 ] ⊕ w")), ["(join (raise q 77) w)"]);
        }
        // Only the chart reads a row of a length that training never showed.
        assert_eq!(readings(&["--model", model], &math("a ⊕ b ⊗ c ⊕ 1 ⊕ d ⊕ e")), ["(join a (meet b c) 1 d e)"]);
    }
    let cut = folder.path().join("cut");
    std::fs::write(&cut, &std::fs::read(STORED).unwrap()[..100]).unwrap();
    let output = run(&["mathml", "--model", cut.to_str().unwrap(), "--xml", "<math/>"]);
    assert!(output.stderr.contains("cut: this mathml-model file is damaged"));
}

#[test]
fn evaluation_gives_both_measures_for_a_split_and_for_folds() {
    let rows = |arguments: &[&str]| -> Vec<Value> {
        let printed = lines(&[&["eval-mathml", "--format", "json"], arguments].concat());
        printed.iter().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let count = std::fs::read_to_string(PAIRS).unwrap().lines().count();
    assert!(rows(&[PAIRS, "--folds", "3"]).iter().all(|row| row["formulas"] == count));
    // The stored model calls the operator `raise`, so one node of four is wrong.
    let scored = rows(&["--model", STORED, "--test", "tests/data/mathml/parallel.xml"]);
    assert!(scored.len() == 2 && scored.iter().all(|row| row["ptr"] == 50.0 && row["tedr"] == 12.5), "{scored:?}");
}
