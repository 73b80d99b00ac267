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
        ("start: A\n\nA: /(?<!x)y(/", 3, "in the pattern"),
        ("start: A\nA: /x*/", 2, "empty string"),
        ("start: A\nA: \"a\" A", 2, "recursive"),
        ("start: \"a\"\n  | (\"b\"\n", 2, "expected `)`"),
        ("start: list{\"a\"}", 1, "no template `list`"),
        ("start: t{\"a\"}\nt{x}: x | t{t{x}}", 2, "without end"),
        ("start: \"a\"\n%override other: \"b\"", 2, "not defined"),
        ("start: \"a\"\n%import .names.NAME", 2, "names.lark"),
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
    assert!(!grammar.accepts("let x = [1.5];"));
}

#[test]
fn lark_sketches_keep_the_users_spelling() {
    let completions =
        Grammar::from_lark(CALCULATOR).unwrap().complete("let x=[_]+<atom> _", &Options::default()).unwrap();
    assert_eq!(completions.results.iter().map(|answer| &answer.text).collect_vec(), ["let x = [ INT ] + <atom> ;"]);
}

#[test]
fn lark_has_templates_imports_extensions_and_look_around() {
    let main = r#"
start: listed{item, ","} ";" listed{FENCE, "|"}
listed{x, separator}: x (separator x)*
FENCE: /(=+)\p{L}*(?<!x)\1(?!=)/
%import .parts.values.item
%import .parts.values (WORD)
%extend item: "[" listed{item, ","} "]"
%override WORD: /[A-Z]+/
%ignore " "
"#;
    let read = |path: &std::path::Path| match path.to_str() {
        Some("g/parts/values.lark") => {
            Ok("item: WORD | _number\n_number: INT\nWORD: /[a-z]+/\n%import .digits.INT".to_owned())
        }
        Some("g/parts/digits.lark") => Ok("INT: DIGIT+\n%import common.DIGIT\n%ignore \"#\"".to_owned()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    };
    let grammar = Grammar::from_file("g/main.lark", main, read).unwrap();
    assert_eq!(
        trees(&grammar, "A, [1]; ==é=="),
        ["(start (listed (item A) , (item [ (listed (item 1)) ])) ; (listed ==é==))"]
    );
    for refused in ["a; =a=", "A; ==a=", "A; =ax=", "A#; =a="] {
        assert!(!grammar.accepts(refused), "{refused}");
    }
}

#[test]
fn nltk_grammars_have_quoted_terminals_and_may_have_probabilities() {
    let text = "# A comment\nNP -> 'she' [0.6] | \"New York\" [0.4] # more\n% start S\nS -> NP \\\n VP [1.0]\nVP -> 'runs' [0.5] | [0.5]";
    for name in ["toy.pcfg", "toy.txt"] {
        let grammar = Grammar::from_file(name, text, |_| Err(std::io::ErrorKind::NotFound.into())).unwrap();
        assert_eq!(trees(&grammar, "New York runs"), ["(S (NP New York) (VP runs))"]);
        assert!(grammar.accepts("she") && !grammar.accepts("runs"));
    }
}

#[test]
fn a_flat_grammar_has_the_same_language() {
    use crate::engine::recognise::Recogniser;
    use crate::engine::testing::{TERMINALS, all_strings, random_grammar};

    let mut random = fastrand::Rng::with_seed(5);
    let mut flattened = 0;
    for _ in 0..400 {
        let rules = random_grammar(&mut random);
        let grammar = rules.grammar();
        if std::ptr::eq(grammar.flat(), &grammar) {
            continue;
        }
        flattened += 1;
        let language = rules.language(5);
        let mut recogniser = Recogniser::new(grammar.flat());
        for string in all_strings(&TERMINALS, 5) {
            let symbols = string.iter().map(|name| Vec::from_iter(grammar.terminal(name))).collect_vec();
            assert_eq!(
                recogniser.accepts_any(symbols.iter().map(Vec::as_slice)),
                language.contains(&string),
                "{}",
                rules.text()
            );
        }
    }
    assert!(flattened > 30);
}

#[test]
fn a_row_of_operands_does_not_widen_the_recognisers_states() {
    use crate::engine::recognise::{Recogniser, State};

    for rules in [
        r#"e: e "+" e | "-" e | "x""#,
        "e: sum | \"x\"\nsum: e \"+\" e",
        r#"e: e ("+" e)+ | "x""#,
        r#"e: "x" ("+" e)*"#,
        "e: e tail | \"x\"\ntail: \"+\" e",
    ] {
        let grammar = Grammar::from_lark(rules).unwrap();
        let mut recogniser = Recogniser::new(grammar.flat());
        let [x, plus] = ["x", "+"].map(|name| grammar.terminal(name).unwrap());
        let last =
            [x, plus].into_iter().cycle().take(201).fold(State::START, |state, token| recogniser.step(state, token));
        assert!(recogniser.is_accepting(last) && recogniser.breadth(last) < 5, "{rules}");
    }
}
