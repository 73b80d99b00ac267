use itertools::Itertools;

use crate::{Grammar, Options};

fn trees(grammar: &Grammar, input: &str) -> Vec<String> {
    grammar.parse(input, &Options::default()).unwrap().results.iter().map(ToString::to_string).collect()
}

#[test]
fn tidy_files_have_comments_quoted_terminals_and_an_implicit_start() {
    let grammar =
        Grammar::from_tidy("A comment\r\nF -> fun `->` V | `|`\r\nV -> x\r\nV -> ε\r\n---\r\nG -> y").unwrap();
    assert_eq!(trees(&grammar, "fun ->"), ["(F fun -> (V))"]);
    assert!(grammar.accepts("x") && grammar.accepts("|") && !grammar.accepts("y"));
}

#[test]
fn tidy_templates_expand_only_when_they_have_instances() {
    let typed =
        Grammar::from_tidy("START -> E<X>\nE<X> -> E<X> + E<X>\nX -> Int | Bool\nE<Int> -> 1\nE<Bool> -> T").unwrap();
    assert!(typed.accepts("1 + 1") && typed.accepts("T + T") && !typed.accepts("1 + T"));
    assert_eq!(typed.warnings(), []);
    assert!(Grammar::from_tidy("START -> L<X> X\nL<X> -> l\nX -> a | b").unwrap().accepts("l b"));
}

#[test]
fn useless_rules_get_warnings() {
    let warnings = Grammar::from_tidy("START -> a | L\nL -> L a\nU -> a").unwrap().warnings();
    assert_eq!(warnings.iter().map(|warning| warning.line).collect_vec(), [2, 3]);
    assert!(warnings[0].message.contains("unproductive") && warnings[1].message.contains("unreachable"));
}

#[test]
fn faulty_grammars_give_line_and_cause() {
    let tidy =
        [("S -> a\nS -> a | | b", 2, "blank"), ("S->a", 1, "white space"), ("S -> a\n\nA B -> c", 3, "one symbol")];
    let lark = [
        ("start: a\n", 1, "`a` is used but not defined"),
        ("start: A\n\nA: /(?<!x)y/", 3, "look-around"),
        ("start: A\nA: /x*/", 2, "empty string"),
        ("start: A\nA: \"a\" A", 2, "recursive"),
        ("start: \"a\"\n  | (\"b\"\n", 2, "expected `)`"),
        ("start: list{\"a\"}", 1, "templates"),
        ("start: \"a\"\n%override start: \"b\"", 2, "%override"),
        ("start: \"a\"\n%import python.NAME", 2, "%import common"),
        ("start: \"a\"\n%import common.NOPE", 2, "NOPE"),
        ("start: \"a\"\nstart: \"b\"", 2, "twice"),
        ("start: \"a", 1, "closing quote"),
    ];
    let tidy = tidy.map(|(text, line, cause)| (Grammar::from_tidy(text), line, cause));
    for (grammar, line, cause) in
        tidy.into_iter().chain(lark.map(|(text, line, cause)| (Grammar::from_lark(text), line, cause)))
    {
        let error = grammar.unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{error}, not {cause:?} on line {line}");
    }
}

#[test]
fn ebnf_operators_match_what_a_regular_expression_matches() {
    let cases = [
        (r#""a"? "b"* ("c" | "a" "b")+"#, "a?b*(c|ab)+"),
        (r#"["a" "b"] "c"~2 "a"~1..3"#, "(ab)?c{2}a{1,3}"),
        (r#"("a"? "b"?)+ "c"? "a"? "b"? "c"? "a"?"#, "(a?b?)+c?a?b?c?a?"),
        (r#"("a" | "b")~0..5"#, "[ab]{0,5}"),
    ];
    for (body, pattern) in cases {
        let grammar = Grammar::from_lark(&format!("start: {body}")).unwrap();
        let regex = regex_automata::meta::Regex::new(&format!("^(?:{pattern})$")).unwrap();
        for input in (0..=6).flat_map(|len| std::iter::repeat_n("abc".chars(), len).multi_cartesian_product()) {
            let input: String = input.into_iter().collect();
            assert_eq!(grammar.accepts(&input), regex.is_match(&input), "{body} on {input:?}");
        }
    }
}

const CALCULATOR: &str = r#"
// Statements and sums.
start: _statement+
_statement: "let"i NAME "=" sum ";" | UNUSED
?sum: atom
    | sum "+" atom -> add
?atom: NUMBER | NAME | "[" INT "]" | HEX
HEX.2: "0x" ("0".."9" | "a".."f")+
%declare UNUSED
%import common.CNAME -> NAME
%import common (INT, NUMBER, WS)
%ignore WS
%ignore /#[^\n]*/
"#;

#[test]
fn lark_trees_follow_aliases_and_inlining() {
    let grammar = Grammar::from_lark(CALCULATOR).unwrap();
    assert_eq!(trees(&grammar, "LET x=1+y; # note"), ["(start LET x = (add 1 + y) ;)"]);
}

#[test]
fn lark_terminals_go_by_priority_length_and_context() {
    let grammar = Grammar::from_lark(CALCULATOR).unwrap();
    assert!(grammar.accepts("let letter = [1] + 1 + 0x1f;"));
    assert!(!grammar.accepts("let let = 1;") && !grammar.accepts("let x = [1.5];"));
}

#[test]
fn lark_sketches_keep_the_users_spelling() {
    let completions =
        Grammar::from_lark(CALCULATOR).unwrap().complete("let x=[_]+<atom> _", &Options::default()).unwrap();
    assert_eq!(completions.results.iter().map(|answer| &answer.text).collect_vec(), ["let x = [ INT ] + <atom> ;"]);
}
