//! The treebank commands, run as a user runs them.

use crate::common::run;

use serde_json::Value;
use tempfile::TempDir;

const PAPER: &str = "encodings/treebank/paper.trees";
const ALGEBRA: &str = "encodings/treebank/algebra.trees";
const SIGNATURE: &str = "encodings/treebank/algebra.tsv";

fn printed(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert!(output.status == 0, "{}", output.stderr);
    output.stdout
}

fn refusal(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert_eq!(output.status, 2);
    output.stderr
}

fn report(command: &str, model: &str, flags: &[&str], input: &str) -> Value {
    let output = run(&[&[command, "--model", model, "--format", "json"], flags, &["--", input]].concat());
    serde_json::from_str(&output.stdout).unwrap_or_else(|_| panic!("{}", output.stderr))
}

fn column(report: &Value, field: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    report["results"].as_array().unwrap().iter().map(|result| text(&result[field])).collect()
}

struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn train(&self, arguments: &[&str]) -> String {
        printed(&[&["train", "treebank", "-o", &self.path("model")], arguments].concat());
        self.path("model")
    }
}

#[test]
fn the_papers_five_parses_tie_at_depth_two_and_the_training_tree_wins_at_three() {
    let scratch = Scratch::new();
    for combine in ["max", "backoff"] {
        let parse = |depth| {
            report("parse", &scratch.train(&[PAPER, "--depth", depth, "--combine", combine]), &[], "1 * x + 2 * x")
        };
        let (shallow, deep) = (parse("2"), parse("3"));
        // One of seven nodes is a sum, a 1 or a 2; two are products, and two are x.
        assert_eq!(column(&shallow, "probability"), vec![Value::from(1.94283e-5).to_string(); 5]);
        assert_eq!(shallow["exhaustive"], true);
        assert_eq!(column(&deep, "tree")[0], std::fs::read_to_string(PAPER).unwrap().trim());
        assert!(deep["results"][0]["score"].as_f64() > deep["results"][1]["score"].as_f64());
    }
}

#[test]
fn stored_models_open_and_damaged_ones_are_refused() {
    let plain = "tests/data/treebank/plain-v1.model";
    assert_eq!(report("parse", plain, &["--count", "--top", "2"], "1 * y + 27 * x")["count"], "5");
    let typed = report("parse", "tests/data/treebank/typed-v1.model", &["--hol"], "! x -- x = x");
    assert_eq!(column(&typed, "term")[0], "!(x:real). ((real_neg x) = x)");
    let (scratch, bytes) = (Scratch::new(), std::fs::read(plain).unwrap());
    assert!(
        refusal(&["parse", "--model", &scratch.file("cut", &bytes[..bytes.len() - 3]), "x"])
            .contains("cut: this treebank-model file is damaged")
    );
    assert!(refusal(&["parse", "--model", PAPER, "x"]).contains("not a gramend treebank-model file"));
}

#[test]
fn a_variable_keeps_one_type() {
    let scratch = Scratch::new();
    let trees = "(S (Real (Var a)) = (Real (Var b))) (S (Set (Var a)) has (Real (Var b))) (S (S t) and (S t))";
    let model = scratch.train(&[&scratch.file("trees", trees)]);
    assert_eq!(report("parse", &model, &[], "a has b and b = b")["status"], "valid");
    assert_eq!(report("parse", &model, &[], "a has b and a = b")["status"], "invalid");
}

#[test]
fn a_signature_drops_the_ill_typed_parses_of_opaque_types() {
    let scratch = Scratch::new();
    let model = scratch.train(&[ALGEBRA, "--opaque-types", "--combine", "max"]);
    let parse =
        |flags: &[&str]| column(&report("parse", &model, &[flags, &["--all"]].concat(), "! A0 A0 = A0"), "tree");
    let (all, typed) = (parse(&[]), parse(&["--signature", SIGNATURE]));
    assert!(!typed.is_empty() && typed.len() < all.len() && typed.iter().all(|tree| all.contains(tree)));
}

#[test]
fn types_are_inferred_for_new_variables_numerals_and_instances() {
    let scratch = Scratch::new();
    let model = scratch.train(&[ALGEBRA, "--signature", SIGNATURE]);
    let best = |input| column(&report("parse", &model, &["--hol"], input), "term").remove(0);
    assert_eq!(best("! eps sin eps <= 4711"), "!(eps:real). (real_le (sin eps) (real_of_num 4711))");
    assert_eq!(best("! k EVEN k /\\ ! k 0 <= abs k").matches("k:").count(), 2);
    // The treebank has no set of numbers.
    assert_eq!(best("! s SUC 0 IN s"), "!(s:num->bool). ((SUC 0) IN s)");
    assert_eq!(report("parse", &model, &[], "! s sin s IN s")["status"], "invalid");
    assert_eq!(report("parse", &model, &[], "( 1 = 1 )")["status"], "valid");
}

#[test]
fn a_model_ranks_repairs_and_completions_on_every_engine() {
    let scratch = Scratch::new();
    let grammar = scratch.file("sums.tidy", "E -> E + T | T\nT -> a | b | z | ( E ) | ( )");
    let model =
        scratch.train(&[&scratch.file("text", "a + z\nb + z\n\nnot valid\n( a ) + z\n"), "--grammar", &grammar]);
    for engine in ["sat", "forest", "lfsr"] {
        for flags in [&["--engine", engine][..], &["--engine", engine, "--grammar", &grammar]] {
            assert_eq!(column(&report("complete", &model, flags, "b + _"), "text")[0], "b + z");
            assert_eq!(column(&report("repair", &model, flags, "( b ) z"), "text")[0], "( b ) + z");
        }
    }
    assert_eq!(
        column(&report("parse", &model, &["--grammar", &grammar, "--start", "E"], "( )"), "tree"),
        ["(E (T \"(\" \")\"))"]
    );
}

#[test]
fn a_formula_with_a_missing_token_is_repaired() {
    let scratch = Scratch::new();
    let repairs = report("repair", &scratch.train(&[ALGEBRA]), &[], "! s ! t s INTER t s");
    assert!(column(&repairs, "text")[..3].contains(&"! s ! t s INTER t SUBSET s".to_owned()), "{repairs}");
}

#[test]
fn the_informalizer_gives_the_papers_sentence_and_tree() {
    let arguments = ["informalize", "tests/data/treebank/raw.terms", "--signature", SIGNATURE];
    assert_eq!(printed(&arguments), "! A0 -- -- A0 = A0\n! A0 2 * A0 = A0 + A0\n");
    let tree = r#"("(Type bool)" ! ("(Type (fun real bool))" (Abs ("(Type real)" (Var A0)) ("(Type bool)" ("(Type real)" ($#real_neg --) ("(Type real)" ($#real_neg --) ("(Type real)" (Var A0)))) ($#= =) ("(Type real)" (Var A0))))))"#;
    assert_eq!(printed(&[&arguments[..], &["--format", "sexp"]].concat()).lines().next(), Some(tree));
}

#[test]
fn cross_validation_tests_every_tree_once_at_each_depth() {
    let rows = printed(&[
        "eval-treebank",
        ALGEBRA,
        "--signature",
        SIGNATURE,
        "--folds",
        "5",
        "--depth",
        "2,4",
        "--format",
        "json",
    ]);
    let rows: Vec<Value> = rows.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let trees = std::fs::read_to_string(ALGEBRA).unwrap().lines().count();
    assert!(rows.len() == 2 && rows.iter().all(|row| row["sentences"] == trees));
    assert!(rows[1]["first"].as_u64() > rows[0]["first"].as_u64(), "{rows:?}");
}

#[test]
fn faults_in_treebanks_and_signatures_are_placed() {
    let scratch = Scratch::new();
    let train = |trees: &str, signature: &str| {
        refusal(&["train", "treebank", trees, "--signature", signature, "-o", &scratch.path("m")])
    };
    let ill_typed = scratch.file("bad.trees", "\n(\"(Type bool)\" EVEN (\"(Type real)\" (Var x)))");
    assert!(
        train(&ill_typed, SIGNATURE)
            .contains("bad.trees:2: the type of EVEN is (fun real bool), but must be (fun num bool)")
    );
    assert!(
        train(ALGEBRA, &scratch.file("bad.tsv", "name\ttype\nsin\t(fun real\n"))
            .contains("bad.tsv:2: `(fun real` is not a type")
    );
    assert!(train(&scratch.file("empty", " "), SIGNATURE).contains("empty: this file holds no trees"));
}

#[test]
fn problems_are_written_without_a_prover_and_a_missing_one_is_named() {
    let scratch = Scratch::new();
    let (model, folder) = (scratch.train(&[ALGEBRA]), scratch.path("problems"));
    report("parse", &model, &["--library", ALGEBRA, "--premises", "2", "--tptp", &folder], "! x cos -- -- x = cos x");
    let problem = std::fs::read_to_string(format!("{folder}/1-1-proof.p")).unwrap();
    assert!(problem.contains("premise_1") && !problem.contains("premise_2"), "{problem}");
    assert!(problem.lines().any(|line| line.starts_with("fof(premise_") && line.contains("c_cos")), "{problem}");
    let missing = refusal(&["parse", "--model", &model, "--prove", "--prover", &scratch.path("none"), "1 = 1"]);
    assert!(missing.contains("was not found: install E"), "{missing}");
}

#[cfg(unix)]
#[test]
fn proved_parses_rise_and_refuted_ones_drop() {
    let scratch = Scratch::new();
    let model = scratch.train(&[ALGEBRA]);
    // It proves what speaks of no reals, and refutes what adds them.
    let script = "#!/bin/sh\ncase $(grep conjecture) in\n*'~'*c_real_add*) s=Theorem ;;\n*t_real*) s=GaveUp ;;\n*) s=Theorem ;;\nesac\necho \"# SZS status $s\"\n";
    let prover = scratch.file("prover", "");
    // Another process writes it: a file that this one has open while a test thread forks could not be run.
    assert!(
        std::process::Command::new("sh")
            .args(["-c", "printf %s \"$1\" > \"$0\" && chmod +x \"$0\"", &prover, script])
            .status()
            .unwrap()
            .success()
    );
    let judged =
        report("parse", &model, &["--prove", "--prover", &prover, "--prover-timeout", "20000"], "! x x + 1 = 1 + x");
    let mut verdicts = column(&judged, "verdict");
    verdicts.dedup();
    assert_eq!(verdicts, ["proved", "unknown", "refuted"]);
}
