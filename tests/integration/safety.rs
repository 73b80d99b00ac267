//! What `fix` writes, and what it holds back.

use std::fs;

use gramend::{Fixer, Language, Options};
use itertools::Itertools;

use crate::common::{Run, folder, run_in};

/// Runs `fix --write` on one file, and gives the file's text afterwards.
pub fn written(name: &str, text: &str, flags: &[&str]) -> (String, Run) {
    let folder = folder(&[(name, text.as_bytes())]);
    let run = run_in(folder.path(), &[&["fix", "--write", name], flags].concat(), b"");
    (fs::read_to_string(folder.path().join(name)).unwrap(), run)
}

pub fn assert_left_alone(name: &str, text: &str, flags: &[&str], reason: &str) {
    let (after, run) = written(name, text, flags);
    let said = run.stdout + &run.stderr;
    assert_eq!((&*after, run.status), (text, 1), "{said}");
    assert!(said.contains(reason), "{name}: {said}");
}

const COMMENTED: &str = "{\n  // keep me\n  \"a\": 1\n}\n";

#[test]
fn a_repair_that_loses_text_is_written_only_by_force() {
    assert_left_alone("a.json", COMMENTED, &[], "would lose `// keep me`");
    assert_eq!(written("a.json", COMMENTED, &["--force"]).0, "{\n  \"a\": 1\n}\n");
    let folder = folder(&[("a.json", COMMENTED.as_bytes())]);
    assert_eq!(run_in(folder.path(), &["fix", "--diff"], b"").stdout, "");
    let printed = run_in(folder.path(), &["fix", "--print", "a.json"], b"");
    assert!(!printed.stdout.contains("keep") && printed.stderr.contains("would lose"), "{}", printed.stderr);
    let best = &run_in(folder.path(), &["fix", "--format", "json"], b"").reports()[0]["results"][0];
    assert!(best["loses_text"] == true && best["safe"] == false);
}

#[test]
fn wrapping_and_a_misspelling_are_no_loss() {
    assert_eq!(written("a.json", "Here it is:\n```json\n[1]\n```\n", &[]).0.trim(), "[1]");
    assert_eq!(written("a.py", "def f():\n    retrun 1\n", &[]).0, "def f():\n    return 1\n");
}

#[test]
fn a_placeholder_is_written_with_a_warning_unless_only_safe_repairs_are_wanted() {
    let cut = "{\"a\": 1, \"b\":";
    let (after, run) = written("a.json", cut, &[]);
    assert!(after.contains("null") && run.status == 0 && run.stderr.contains("placeholder"), "{}", run.stderr);
    assert_left_alone("a.json", cut, &["--safe"], "placeholder");
    let folder = folder(&[("a.json", cut.as_bytes()), ("gramend.toml", b"safe = true\n")]);
    assert_eq!(run_in(folder.path(), &["fix", "--write"], b"").status, 1);
    assert_eq!(fs::read_to_string(folder.path().join("a.json")).unwrap(), cut);
}

#[test]
fn what_is_something_else_is_named_and_left() {
    let impostors = [
        ("a.py", "<<<<<<< HEAD\nx = 1\n=======\nx = 2\n>>>>>>> topic\n", "merge conflict"),
        ("a.py", "{% if debug %}\nDEBUG = True\n{% endif %}\n", "template"),
        ("a.json", "{\"port\": {{ port }}}\n", "template"),
        ("a.json", "", "empty"),
        ("a.json", "<!DOCTYPE html>\n<html><body>Not found</body></html>\n", "HTML"),
        ("a.json", "name: app\nservices:\n  - web\n", "YAML"),
        ("a.json", "version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "LFS"),
        ("a.json", "Internal Server Error\n", "plain text"),
    ];
    for (name, text, kind) in impostors {
        assert_left_alone(name, text, &["--force"], kind);
    }
}

#[test]
fn in_a_subset_only_what_is_wrong_in_every_dialect_is_written() {
    for valid in ["SELECT TOP 5 a FROM t;\n", "SELECT a FROM t QUALIFY b = 1;\n", "DECLARE @a INT;\n"] {
        assert_eq!(written("a.sql", valid, &[]).0, valid);
    }
    assert_eq!(written("a.sql", "SELECT a FROM t WHERE b IN (1, 2;\n", &[]).0, "SELECT a FROM t WHERE b IN (1, 2);\n");
    assert_eq!(written("a.sql", "SELCT a FROM t;\n", &[]).0, "SELECT a FROM t;\n");
    let with_macro = "void f(void) {\n    each(item, items)\n        g(item);\n}\n";
    assert_eq!(written("a.c", with_macro, &[]).0, with_macro);
    assert_eq!(
        written("a.c", "int f(void) {\n    g(1)\n    return 0;\n}\n", &[]).0,
        "int f(void) {\n    g(1);\n    return 0;\n}\n"
    );
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// A word that occurs less often after the repair, and that no new word spells nearly or holds.
fn lost_word<'t>(broken: &'t str, repaired: &str) -> Option<&'t str> {
    let before = words(broken).counts();
    let after = words(repaired).counts();
    let new = after.keys().filter(|&word| after[word] > before.get(word).copied().unwrap_or(0)).collect_vec();
    let lives_on = |word: &str| {
        let is_near = |other: &str| strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase()) <= 2;
        let is_respelt = word.len() > 1 && new.iter().any(|other| is_near(other));
        let is_cut = new.iter().cartesian_product(&new).any(|(left, right)| is_near(&format!("{left}{right}")));
        is_respelt || is_cut || new.iter().any(|other| other.contains(word))
    };
    let was_doubled = |word: &str| words(broken).tuple_windows().any(|(left, right)| left == word && right == word);
    words(broken)
        .find(|word| after.get(word).is_none_or(|&count| count < before[word]) && !lives_on(word) && !was_doubled(word))
}

const PYTHON: &str = "import shutil\n\ndef archive(folder, limit=250):  # oldest first\n    names = sorted(folder.glob('*.log'))\n    \
    for name in names[:limit]:\n        if name.size > 4096 and not name.locked:\n            shutil.move(name, \"attic\")\n    return len(names)\n";
const JSON: &str = "{\"city\": \"Lisbon\", \"stops\": [17, 28.5, {\"night\": false}],\n \"depot\": null}\n";

#[test]
fn no_safe_repair_loses_a_word_in_any_language() {
    let notebook = serde_json::json!({"nbformat": 4, "cells": [{"cell_type": "code", "source": "SOURCE"}]}).to_string();
    let samples = [
        ("python", PYTHON),
        ("ipython", PYTHON),
        ("notebook", PYTHON),
        ("json", JSON),
        ("jsonc", "{\"city\": \"Lisbon\", // capital\n \"stops\": [17, 28.5] /* trams */}\n"),
        ("json5", "{city: 'Lisbon', // capital\n stops: [17, 0x1C, .5],}\n"),
        ("jsonl", "{\"city\": \"Lisbon\", \"stops\": [17, 28]}\n{\"city\": \"Porto\", \"stops\": []}\n"),
        (
            "java",
            "class Stops { // all\n  int[] lines = {17, 28};\n  String city() { return name(\"Lisbon\", lines); }\n}\n",
        ),
        (
            "javascript",
            "const lines = [17, 28] // all\nfunction city(stop) { return name('Lisbon', `${stop} tram`) }\n",
        ),
        ("c", "int lines[] = {17, 28}; /* all */\nint city(int stop) { return name(\"Lisbon\", stop); }\n"),
        ("sql", "SELECT city, count(*) -- all\nFROM stops WHERE line IN (17, 28) AND kind = 'tram' GROUP BY city;\n"),
    ];
    let languages = fs::read_dir("encodings")
        .unwrap()
        .filter(|entry| entry.as_ref().unwrap().path().join("language.toml").exists());
    assert_eq!(languages.count(), samples.len(), "each built-in language needs a sample");
    let junk =
        ["", "", "", " walrus ", " 9731 ", " \"heron\" ", "(", "]", "}", ",", ":", "\"", "'", "\n", " ", "= ", "?"];
    let mut random = fastrand::Rng::with_seed(13);
    let mut losses = 0;
    for (language, valid) in samples {
        let mut fixer = Fixer::new(Language::builtin(language).unwrap());
        let mut safe = 0;
        for _ in 0..250 {
            let mut broken = valid.to_owned();
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..broken.len());
                let new = junk[random.usize(..junk.len())];
                broken.replace_range(at..at + usize::from(new.is_empty() || random.bool()), new);
            }
            if language == "notebook" {
                broken = notebook.replace("\"SOURCE\"", &serde_json::to_string(&broken).unwrap());
            }
            let Some(best) = fixer.fix(&broken, &Options::default()).unwrap().results.into_iter().next() else {
                continue;
            };
            let lost = lost_word(&broken.replace("\\n", " "), &best.text.replace("\\n", " ")).map(str::to_owned);
            assert!(!best.safe || lost.is_none(), "{lost:?} is lost from\n{broken}\nin\n{}", best.text);
            safe += usize::from(best.safe);
            losses += usize::from(lost.is_some());
        }
        assert!(safe >= 3, "{language}: {safe}");
    }
    assert!(losses > 20, "the damage must tempt repairs to lose words");
}
