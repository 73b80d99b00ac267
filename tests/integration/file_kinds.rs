//! The kinds of file that `fix` meets in a repository, and the formats in which it answers.

use std::fs;

use serde_json::json;

use crate::common::{folder, run_in};
use crate::safety::{assert_left_alone, written};

#[test]
fn new_python_is_valid_unless_an_older_version_is_asked_for() {
    let novelties = [
        ("greeting = t'hello {name}'\n", "3.13"),
        ("try:\n    f()\nexcept KeyError, ValueError:\n    pass\n", "3.13"),
        ("lazy import json\n", "3.14"),
        ("flat = [*row for row in rows]\n", "3.14"),
        ("match x:\n    case 1:\n        pass\n", "3.9"),
    ];
    for (text, older) in novelties {
        let (after, run) = written("a.py", text, &[]);
        assert_eq!((&*after, run.status), (text, 0));
        assert_left_alone("a.py", text, &["--python-version", older], older);
    }
}

#[test]
fn an_except_clause_that_binds_a_name_is_python_2() {
    let after = written("a.py", "try:\n    f()\nexcept KeyError, e:\n    print(e)\n", &[]).0;
    assert!(after.contains("except KeyError as e:"), "{after}");
}

#[test]
fn a_try_without_except_is_one_error() {
    let run = run_in(folder(&[("a.py", b"try:\n    f()\nprint(1)\n")]).path(), &["fix", "--format", "concise"], b"");
    assert!(run.stdout.lines().count() == 1 && run.stdout.contains("`except`"), "{}", run.stdout);
}

#[test]
fn files_are_known_by_name_extension_and_first_line() {
    let files: [(&str, &[u8]); 6] = [
        ("tsconfig.base.json", b"{/* strict */ \"a\": 1,}"),
        ("a.jsonc", b"// note\n[1]"),
        ("a.json5", b"{a: 'b', c: .5}"),
        ("a.jsonl", b"{}\n[1]\n"),
        ("tool", b"#!/usr/bin/env python3\nprint(1)\n"),
        ("vendor/x.py", b"("),
    ];
    let folder = folder(&files);
    let run = run_in(folder.path(), &["check", "--format", "json", "--exclude", "vendor"], b"");
    let languages: Vec<_> = run.reports().iter().map(|report| report["language"].clone()).collect();
    assert_eq!((run.status, json!(languages)), (0, json!(["json5", "jsonc", "jsonl", "python", "jsonc"])));
    assert_eq!(run_in(folder.path(), &["check", "--lang", "json", "a.jsonc"], b"").status, 1);
}

#[test]
fn checking_nothing_is_no_success() {
    let run = run_in(folder(&[("notes.txt", b"(")]).path(), &["check"], b"");
    assert!(run.status == 2 && run.stderr.contains("no file was checked"), "{}", run.stderr);
}

#[test]
fn a_bad_line_of_json_lines_never_touches_its_neighbours() {
    let after = written("a.jsonl", "{\"a\": [1, 2}\n{\"b\": 3\n{\"c\": 4}\n", &[]).0;
    assert_eq!(after, "{\"a\": [1, 2]}\n{\"b\": 3}\n{\"c\": 4}\n");
}

#[test]
fn a_notebook_changes_only_in_the_source_of_its_broken_cell() {
    let notebook = |line: &str| {
        let cells = json!([
            {"cell_type": "markdown", "source": ["not (code"]},
            {"cell_type": "code", "source": ["%%bash\n", "ls (\n"], "outputs": []},
            {"cell_type": "code", "source": ["%matplotlib inline\n", "files = !ls\n", line], "outputs": [{"text": "("}]},
        ]);
        format!("{:#}\n", json!({"cells": cells, "metadata": {}, "nbformat": 4}))
    };
    assert_eq!(written("a.ipynb", &notebook("print(\"é\", files\n"), &[]).0, notebook("print(\"é\", files)\n"));
}

#[test]
fn writing_keeps_the_bytes_of_any_declared_encoding() {
    let heads: [&[u8]; 5] = [
        b"# coding: cp437\ns = '\x82\xE1'\n",
        b"# coding: latin9\ns = '\xA4'\n",
        b"# coding: latin-1\ns = '\xC3\xA9\x81'\n",
        b"# coding: iso2022_jp\ns = '\x1B$B$\"\x1B(B'\n",
        b"s = '\xC3\xA9' # \xFF\n",
    ];
    for head in heads {
        let folder = folder(&[("a.py", &[head, b"print(s\n"].concat())]);
        let run = run_in(folder.path(), &["fix", "--write", "a.py"], b"");
        assert_eq!(fs::read(folder.path().join("a.py")).unwrap(), [head, b"print(s)\n"].concat(), "{}", run.stderr);
    }
}

#[test]
fn check_refuses_what_cpython_cannot_decode() {
    let files: [&[u8]; 3] = [b"s = '\xE9'\n", b"# coding: ascii\ns = '\xC3\xA9'\n", b"# coding: no-such\n"];
    for bytes in files {
        assert_ne!(run_in(folder(&[("a.py", bytes)]).path(), &["check"], b"").status, 0, "{bytes:?}");
    }
}

#[test]
fn utf_16_can_be_printed_as_utf_8() {
    let bytes: Vec<u8> = "\u{FEFF}[\"é\"".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let run = run_in(folder(&[]).path(), &["fix", "--lang", "json", "--print", "--utf8", "-"], &bytes);
    assert_eq!(run.stdout, "[\"é\"]");
}

#[test]
fn a_patch_names_each_file_once_from_a_folder_that_holds_it() {
    let folder = folder(&[("src/a.py", b"print(1\n"), ("work/keep", b"")]);
    let run = run_in(&folder.path().join("work"), &["fix", "--diff", "../src/a.py", "../src/../src/a.py"], b"");
    assert_eq!(run.stdout, "--- a/src/a.py\n+++ b/src/a.py\n@@ -1 +1 @@\n-print(1\n+print(1)\n");
}

#[test]
fn a_sarif_log_doubles_braces_describes_its_rules_and_owns_up_to_an_unread_file() {
    let run = run_in(folder(&[("a.py", b"x = {1\n")]).path(), &["fix", "--format", "sarif", "a.py", "gone.py"], b"");
    let log = &run.reports()[0]["runs"][0];
    let message = log["results"][0]["message"]["text"].as_str().unwrap();
    assert!(message.contains("`{{`") || message.contains("`}}`"), "{message}");
    let rule = &log["tool"]["driver"]["rules"][0];
    assert!(rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string());
    assert_eq!(log["invocations"][0]["executionSuccessful"], false);
}
