//! Repairing a Lark grammar. Its plain rules are searched as a `.tidy` grammar's are, and the changes are written as
//! `%extend` and `%override` lines, which go at the end of the file and leave the rest of it as it is.

use itertools::Itertools;

use super::sketch::{GrammarSketch, PlainRule};
use super::{Examples, Fitted, Problem};
use crate::engine::grammar::lexicon::Spelling;
use crate::engine::grammar::{Symbol, Visibility};
use crate::engine::lex::{Cutter, FOREIGN, Policy};
use crate::{Answers, Grammar, Options, Result};

/// The line of an example file that stands for the empty text.
const EMPTY: &str = "ε";

impl Examples {
    /// As [`Self::repair`], for examples that are real text. Each result's `text` is the patch. `load` reads the
    /// grammar with a patch at its end, so that the examples can be tried on just what the user will have.
    pub(crate) fn repair_lark(
        &self,
        load: impl Fn(&str) -> Result<Grammar>,
        options: &Options,
    ) -> Result<Answers<Fitted>> {
        let patched = |patch: &str| match &self.start {
            Some(start) => load(patch)?.with_start(start),
            None => load(patch),
        };
        let grammar = patched("")?;
        let mut cutter = Cutter::default();
        let mut as_tokens =
            |texts: &[String]| texts.iter().map(|text| token_names(&grammar, &mut cutter, text)).collect();
        let examples = Self { accept: as_tokens(&self.accept), reject: as_tokens(&self.reject), start: None };
        let problem = Problem::of_sketch(&examples, GrammarSketch::of_grammar(&grammar), true, options)?;
        let mut answers =
            problem.answer_with(&|rules| Patch { grammar: &grammar, problem: &problem }.describe(rules))?;

        // A new terminal can change how the examples are cut.
        let holds = |fitted: &Fitted| {
            patched(&fitted.text).is_ok_and(|grammar| {
                let mut cutter = Cutter::default();
                let mut accepts = |text: &String| cutter.cut(&grammar, meant(text), Policy::whole()).is_recognised;
                self.accept.iter().all(&mut accepts) && !self.reject.iter().any(accepts)
            })
        };
        let found = answers.results.len();
        answers.results.retain(holds);
        answers.exhaustive &= answers.results.len() == found;
        Ok(answers)
    }
}

fn meant(example: &str) -> &str {
    if example.trim() == EMPTY { "" } else { example }
}

/// The names of a text's tokens. What no terminal matches is a new one, together with the marks that it touches, so that
/// `:=` is one token even where `=` is known.
fn token_names(grammar: &Grammar, cutter: &mut Cutter, text: &str) -> String {
    let text = meant(text);
    let tokens = cutter.cut(grammar, text, Policy::whole()).tokens;
    let is_operator = |range: std::ops::Range<usize>| {
        !range.is_empty() && text[range].chars().all(|c| c.is_ascii_punctuation() && !"()[]{},;\"'".contains(c))
    };
    let runs =
        tokens.chunk_by(|first, second| first.end() == second.start() && is_operator(first.start()..second.end()));
    let names = runs.flat_map(|run| {
        if run.iter().any(|token| token.kind == FOREIGN) {
            vec![&text[run[0].start()..run[run.len() - 1].end()]]
        } else {
            run.iter().map(|token| grammar.name(token.kind)).collect()
        }
    });
    names.collect_vec().join(" ")
}

struct Patch<'p> {
    grammar: &'p Grammar,
    problem: &'p Problem<'p>,
}

impl Patch<'_> {
    fn describe(&self, rules: &[PlainRule]) -> Fitted {
        let (removed, added) = self.problem.changes(rules);
        let line = |head: usize| {
            let name = &self.problem.sketch.names[head];
            let (directive, rules) = if removed.iter().any(|rule| rule.head == head) {
                ("override", rules.iter().collect())
            } else {
                ("extend", added.clone())
            };
            let mark = match self.grammar.nonterminal(name).map(|symbol| self.grammar.visibility(symbol)) {
                Some(Visibility::ShownWhenBranching) => "?",
                _ => "",
            };
            let bodies =
                rules.into_iter().filter(|rule| rule.head == head).map(|rule| self.body(rule) + &self.alias(rule));
            format!("%{directive} {mark}{name}: {}\n", bodies.collect_vec().join("\n    | "))
        };
        let as_text = |rules: &[&PlainRule]| {
            rules.iter().map(|rule| format!("{}: {}", self.problem.sketch.names[rule.head], self.body(rule))).collect()
        };
        let text = removed.iter().chain(&added).map(|rule| rule.head).unique().map(line).collect();
        Fitted { text, size: 0, distance: 0, removed: as_text(&removed), added: as_text(&added) }
    }

    fn symbol(&self, id: usize) -> Option<Symbol> {
        let sketch = &self.problem.sketch;
        let name = &sketch.names[id];
        if id < sketch.nonterminals { self.grammar.nonterminal(name) } else { self.grammar.terminal(name) }
    }

    /// The alias that a rule had, as it is written after its body.
    fn alias(&self, rule: &PlainRule) -> String {
        let head = self.symbol(rule.head);
        let is_same = |old: &&crate::engine::grammar::Rule| {
            Some(old.head) == head
                && old.body.iter().map(|&symbol| Some(symbol)).eq(rule.body.iter().map(|&id| self.symbol(id)))
        };
        let alias = self.grammar.rules().iter().find(is_same).and_then(|old| old.alias.as_ref());
        alias.map_or(String::new(), |alias| format!(" -> {alias}"))
    }

    fn body(&self, rule: &PlainRule) -> String {
        let word = |&id: &usize| {
            self.symbol(id).map_or_else(|| format!("{:?}", self.problem.sketch.names[id]), |symbol| self.word(symbol))
        };
        rule.body.iter().map(word).join(" ")
    }

    fn word(&self, symbol: Symbol) -> String {
        let grammar = self.grammar;
        if grammar.visibility(symbol) == Visibility::Generated {
            let own = || grammar.rules().iter().filter(move |rule| rule.head == symbol);
            let is_again = |body: &[Symbol]| body.first() == Some(&symbol);
            let mut once = own()
                .filter(|rule| !is_again(&rule.body))
                .map(|rule| rule.body.iter().map(|&part| self.word(part)).join(" "));
            return format!("({}){}", once.join(" | "), if own().any(|rule| is_again(&rule.body)) { "+" } else { "" });
        }
        let lexicon = grammar.lexicon().filter(|_| grammar.is_terminal(symbol));
        let name = grammar.name(symbol);
        match lexicon.and_then(|lexicon| lexicon.spelling(symbol)) {
            Some(Spelling::Fixed { text, any_case }) => format!("{text:?}{}", if *any_case { "i" } else { "" }),
            Some(Spelling::Varied { .. }) if name.contains('#') => {
                let source = lexicon.and_then(|lexicon| lexicon.patterns()?.source(symbol));
                let source = source.unwrap_or(name);
                // The reader puts a pattern in a group, to carry its flags.
                let bare = source.strip_prefix("(?:").and_then(|inside| inside.strip_suffix(')'));
                format!("/{}/", bare.unwrap_or(source))
            }
            _ => name.to_owned(),
        }
    }
}
