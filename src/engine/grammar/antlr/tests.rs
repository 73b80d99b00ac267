use itertools::Itertools;

use crate::engine::grammar::Lexeme;
use crate::{Grammar, Options, Result};

fn read(files: &[(&str, &str)]) -> Result<Grammar> {
    Grammar::from_file(files[0].0, files[0].1, |path| {
        let text = files.iter().find(|(name, _)| path.to_str() == Some(name)).map(|(_, text)| text.to_string());
        text.ok_or(std::io::ErrorKind::NotFound.into())
    })
}

fn combined(rules: &str) -> Grammar {
    read(&[("G.g4", &format!("grammar G;\n{rules}"))]).unwrap()
}

fn tokens(grammar: &Grammar, text: &str) -> String {
    let shown = |(lexeme, range): (Lexeme, std::ops::Range<usize>)| match lexeme {
        Lexeme::Token { terminal, .. } => Some(format!("{}:{}", grammar.name(terminal), &text[range])),
        Lexeme::Unknown => Some("?".to_owned()),
        Lexeme::Ignored => None,
    };
    grammar.lexemes(text).filter_map(shown).join(" ")
}

#[test]
fn the_longest_match_wins_but_a_reluctant_loop_stops_at_its_first_chance() {
    let grammar = combined(
        r"all: .*; IF: 'if'; ID: [a-z]+; OP: '<' | '<<'; NOTE: '/*' (NOTE | .)*? '*/'; TEXT: '[' .*? ']' '!'?;
        GREEK: [\p{Greek}\u{1F600}]+; SPACE: ' ' -> channel(HIDDEN);",
    );
    assert_eq!(tokens(&grammar, "if iffy << [a] [b]! αβ😀 $"), "if:if ID:iffy OP:<< TEXT:[a] TEXT:[b]! GREEK:αβ😀 ?");
    assert_eq!(tokens(&grammar, "/* /* */ */ a /**/"), "NOTE:/* /* */ */ ID:a NOTE:/**/");
}

#[test]
fn split_grammars_have_imports_modes_more_and_type() {
    let parser = "parser grammar P; options { tokenVocab = L; } import Q; file: item* EOF;";
    let lexer = r#"lexer grammar L; options { caseInsensitive = true; } tokens { STRING } import Words;
        OPEN: '"' -> more, pushMode(QUOTED); SPACE: ' ' -> skip; CAPITAL options { caseInsensitive = false; }: 'X!';
        mode QUOTED; CLOSE: '"' -> type(STRING), popMode; ANY: . -> more;"#;
    let files = [
        ("g/P.g4", parser),
        ("g/L.g4", lexer),
        ("g/Q.g4", "parser grammar Q; file: 'never'; item: 'let' ~('let' | CAPITAL);"),
        (
            "g/Words.g4",
            "lexer grammar Words; options { caseInsensitive = true; } LET: 'let'; ID: LETTER+; fragment LETTER: [a-z];",
        ),
    ];
    let grammar = read(&files).unwrap();
    assert_eq!(tokens(&grammar, r#"LeT "a b" Ab X! x! "open"#), r#"let:LeT STRING:"a b" ID:Ab X!:X! ID:x ? ? ID:open"#);
    assert!(grammar.accepts(r#"let a LET "b c""#) && !grammar.accepts("let let") && !grammar.accepts("let X!"));
}

#[test]
fn nothing_follows_the_end_of_the_file() {
    let grammar = combined("helper: 'a'; lines: line* 'z'? EOF; line: helper (';' | EOF);");
    for (text, is_valid) in [("a;a", true), ("a;a;", true), ("a;z", true), ("", true), ("aa", false), ("az", false)] {
        assert_eq!(grammar.accepts(text), is_valid, "{text}");
    }
    let trees = grammar.parse("a;a", &Options::default()).unwrap().results;
    assert_eq!(trees.iter().map(ToString::to_string).collect_vec(), ["(lines (line (helper a) ;) (line (helper a)))"]);
}

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Left,
    Right,
    Prefix,
    Suffix,
}

/// Precedence climbing, as ANTLR's generated code does it. Operator `k` is the `k`th letter.
fn climb(levels: &[Fixity], input: &mut &[u8], bound: usize) -> Option<String> {
    let level = |byte: u8| usize::from(byte - b'a');
    let first = *input.split_off_first()?;
    let mut tree = match levels.get(level(first)) {
        None => "(e x)".to_owned(),
        Some(Fixity::Prefix) => format!("(e {} {})", char::from(first), climb(levels, input, level(first) + 1)?),
        Some(_) => return None,
    };
    while let Some(&next) = input.first().filter(|&&next| level(next) < bound && levels[level(next)] != Fixity::Prefix)
    {
        *input = &input[1..];
        let right = match levels[level(next)] {
            Fixity::Suffix => String::new(),
            fixity => format!(" {}", climb(levels, input, level(next) + usize::from(fixity == Fixity::Right))?),
        };
        tree = format!("(e {tree} {}{right})", char::from(next));
    }
    Some(tree)
}

#[test]
fn operators_have_the_one_tree_that_precedence_climbing_gives() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut parsed = 0;
    for _ in 0..60 {
        let fixities = [Fixity::Left, Fixity::Right, Fixity::Prefix, Fixity::Suffix];
        let levels = (0..4).map(|_| fixities[random.usize(..4)]).collect_vec();
        let alternative = |(fixity, letter): (&Fixity, char)| match fixity {
            Fixity::Left => format!("e '{letter}' e"),
            Fixity::Right => format!("<assoc=right> e '{letter}' e"),
            Fixity::Prefix => format!("'{letter}' e"),
            Fixity::Suffix => format!("e '{letter}'"),
        };
        let rule = format!("e: {} | 'x';", levels.iter().zip('a'..).map(alternative).join(" | "));
        let grammar = combined(&rule);
        for _ in 0..400 {
            let input: Vec<u8> = (0..random.usize(3..8)).map(|_| b"abcdxxx"[random.usize(..7)]).collect();
            let text = String::from_utf8_lossy(&input);
            let mut rest = &input[..];
            let wanted = climb(&levels, &mut rest, levels.len()).filter(|_| rest.is_empty());
            assert_eq!(grammar.accepts(&text), wanted.is_some(), "{rule} {text}");
            if let Some(wanted) = wanted {
                let trees = grammar.parse(&text, &Options { count: true, ..Options::default() }).unwrap();
                assert_eq!((trees.results[0].to_string(), trees.count.unwrap()), (wanted, "1".to_owned()), "{rule}");
                parsed += 1;
            }
        }
    }
    assert!(parsed > 500);
}

#[test]
fn code_is_skipped_with_one_warning() {
    let grammar = combined(
        "@header { import x; /* } */ }\nsum[int depth] returns [int[] v] throws A, b.C locals [int i] @init { \"}\" }\n\
         : {ok()}?<fail={\"no\"}> left=N (ops+='+' sum[1] { $v = '}'; })? # Sum; catch [E e] {} finally {}\nN: [0-9] {go();};",
    );
    assert!(grammar.accepts("1+2"));
    assert!(matches!(&grammar.warnings()[..], [only] if only.line == 4 && only.message.contains("may differ")));
}

#[test]
fn faults_give_file_line_and_cause() {
    for (rules, wanted) in [
        ("a: b;", "line 2: the rule `b` is used but not defined"),
        ("a: A;\nA: B? A 'x'; fragment B: 'b';", "line 3: the lexer rule `A` comes to itself"),
        ("a: A; A: 'x' -> pushMode(M);", "no mode `M`"),
        ("a: 'x' b: 'y';", "line 2, column 9: expected `;`, found `:`"),
        ("a: 'x;", "never closed"),
        ("a: A; A: [\\p{Nonsense}];", "Nonsense"),
        ("import Absent; a: 'x';", "line 2: cannot read Absent.g4"),
        ("import Bad; a: 'x';", "Bad.g4:3: the rule `c` is used but not defined"),
        ("import G; a: 'x';", "G.g4 imports itself"),
        (&format!("a: {};", "(".repeat(500)), "nesting"),
    ] {
        let error =
            read(&[("G.g4", &format!("grammar G;\n{rules}")), ("Bad.g4", "grammar Bad;\n\nb: c;")]).unwrap_err();
        assert!(error.to_string().contains(wanted), "{error}");
    }
}
