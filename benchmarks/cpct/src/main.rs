//! Reads one row of JSON tokens a line. Prints the microseconds that CPCT+ took and the tokens after its repairs.

use std::time::Instant;

use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use lrlex::{DefaultLexerTypes, LRNonStreamingLexerDef, LexerDef};
use lrpar::{Lexeme, Node, RTParserBuilder, RecoveryKind};
use lrtable::{Minimiser, from_yacc};

const GRAMMAR: &str = r#"%start value
%%
value: "{" "}" | "{" members "}" | "[" "]" | "[" values "]" | "STRING" | "NUMBER" | "true" | "false" | "null";
members: member | members "," member;
member: "STRING" ":" value;
values: value | values "," value;
"#;
const TERMINALS: [&str; 11] = ["{", "}", "[", "]", ",", ":", "STRING", "NUMBER", "true", "false", "null"];

fn leaves<L: Lexeme<u32>>(node: &Node<L, u32>, tokens: &mut Vec<u32>) {
    match node {
        Node::Term { lexeme } => tokens.push(lexeme.tok_id()),
        Node::Nonterm { nodes, .. } => nodes.iter().for_each(|child| leaves(child, tokens)),
    }
}

fn main() {
    let grammar = YaccGrammar::new(YaccKind::Original(YaccOriginalActionKind::GenericParseTree), GRAMMAR).unwrap();
    let (_, table) = from_yacc(&grammar, Minimiser::Pager).unwrap();
    let rule = |name: &str| format!("{}{name} \"{name}\"\n", if "{}[]".contains(name) { "\\" } else { "" });
    let rules = format!("%%\n{}[ ] ;\n", TERMINALS.map(rule).concat());
    let mut lexer = LRNonStreamingLexerDef::<DefaultLexerTypes<u32>>::from_str(&rules).unwrap();
    lexer.set_rule_ids(&grammar.tokens_map().into_iter().map(|(name, index)| (name, index.0)).collect());
    let parser = RTParserBuilder::new(&grammar, &table).recoverer(RecoveryKind::CPCTPlus);
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let began = Instant::now();
        let (tree, _) = parser.parse_generictree(&lexer.lexer(&line));
        let (time, mut tokens) = (began.elapsed(), Vec::new());
        tree.iter().for_each(|tree| leaves(tree, &mut tokens));
        let names: Vec<&str> = tokens.iter().filter_map(|&id| grammar.token_name(cfgrammar::TIdx(id))).collect();
        println!("{} {}", time.as_micros(), names.join(" "));
    }
}
