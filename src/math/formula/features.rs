//! What the model knows of a choice between rules, and of a whole reading. A feature is a name with a weight.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::context::Sentence;
use super::token::{Kind, Scan, Token};
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::Span;
use crate::math::mathml::content::operation;
use crate::math::mathml::xml::Element;

const DETAIL: &str = ": ";

/// The features of a choice: that it was made, and that it was made with each detail.
pub(super) fn named(choice: &str, details: impl IntoIterator<Item = String>) -> Vec<String> {
    let details = details.into_iter().unique().map(|detail| format!("{choice}{DETAIL}{detail}"));
    std::iter::once(choice.to_owned()).chain(details).collect()
}

pub(super) fn is_detail(feature: &str) -> bool {
    feature.contains(DETAIL)
}

/// The names of the marks that hold.
pub(super) fn holding<const N: usize>(marks: [(&'static str, bool); N]) -> impl Iterator<Item = &'static str> {
    marks.into_iter().filter(|mark| mark.1).map(|mark| mark.0)
}

/// The classes of the tokens on each side of a span.
pub(super) fn neighbours(tokens: &[Token], span: std::ops::Range<usize>) -> [String; 2] {
    let class = |at: Option<usize>| at.and_then(|at| tokens.get(at)).map_or("nothing", class_of);
    [format!("after {}", class(span.start.checked_sub(1))), format!("before {}", class(Some(span.end)))]
}

/// A token, as coarsely as choices depend on it.
pub(super) fn class_of(token: &Token) -> &str {
    match token.kind {
        Kind::Number => "9",
        Kind::Letter if token.is_any(&["x", "y", "z", "t", "θ"]) => "x",
        Kind::Letter if token.is_any(&["e", "i", "Δ"]) => &token.text,
        Kind::Letter if token.has("USUAL_FUNCTION") => "f",
        Kind::Letter if token.text.starts_with(char::is_uppercase) => "A",
        Kind::Letter => "a",
        Kind::Name | Kind::Text => "name",
        _ if token.is("ⅇ") => "e",
        _ if token.is("^") => "^{",
        _ if token.has("INVERTIBLE") => "sin",
        _ if token.has("NAMED") => "ln",
        _ if token.has("RELATION") => "=",
        _ if token.has("ADD") => "+",
        _ => &token.text,
    }
}

/// How a phrase begins.
pub(super) fn shape_of(tokens: &[Token]) -> String {
    tokens.iter().take(2).map(class_of).join(" ")
}

/// The features of a rule with the name `choice` on `whole`. `parts` are the spans of its symbols that can vary.
pub(super) fn of_choice(choice: &str, sentence: &Sentence, whole: Span, parts: &[Span]) -> Vec<String> {
    let tokens = &sentence.tokens;
    let part = |span: &Span| &tokens[span.start..span.end];

    let mut features = vec![format!("begins {}", tokens[whole.start].text)];
    features.extend(neighbours(tokens, whole.start..whole.end));
    for (from_end, span) in parts.iter().rev().enumerate() {
        let first = &tokens[span.start];
        features.push(format!("part {from_end} begins {}", class_of(first)));
        features.push(format!("part {from_end} is {}", shape_of(part(span))));
        features.extend((span.end - span.start == 1).then(|| format!("part {from_end} is just {}", first.text)));
    }
    if let [.., left, right] = parts {
        let is_shared =
            |token: &Token| token.kind == Kind::Letter && part(left).iter().any(|other| other.text == token.text);
        let sides = format!("{} {}", class_of(&tokens[left.end - 1]), class_of(&tokens[right.start]));
        features.push(format!("joins {sides}"));
        features.push(format!("gap {:?} {:?}", tokens[left.end].gap, sentence.form));
        features.extend(part(right).iter().any(is_shared).then(|| "repeats a letter".to_owned()));
    }
    named(choice, features)
}

/// The features of cutting a token into its parts.
pub(super) fn of_cut(scan: &Scan, at: usize) -> Vec<String> {
    let (all, token) = (&scan.tokens, &scan.tokens[at]);
    let kind = match token.kind {
        Kind::Sign => &token.text,
        Kind::Number => &token.parts[1].text.to_lowercase(),
        Kind::Letter => "greek",
        _ if token.parts.iter().any(Token::is_function) => "function",
        _ => "word",
    };
    let mut features = vec![
        format!("in {:?}", scan.form),
        format!("into {}", token.parts.len()),
        format!("into {}", shape_of(&token.parts)),
    ];
    features.extend(neighbours(all, at..at + 1));
    let is_sure_word = |other: &Token| other.kind == Kind::Name && other.text != token.text;
    let is_vowel = |letter: &char| "aeiou".contains(*letter);
    let marks = [
        ("beside a word", all.iter().any(is_sure_word)),
        ("beside a factorial", all.iter().any(|other| other.is("!"))),
        ("beside a relation", all.iter().any(|other| other.has("RELATION") && other.text != token.text)),
        ("with a vowel second", token.text.chars().nth(1).as_ref().is_some_and(is_vowel)),
        (
            "with parts seen elsewhere",
            token.parts.iter().any(|part| part.kind == Kind::Letter && all.iter().any(|other| other.text == part.text)),
        ),
    ];
    features.extend(holding(marks).map(String::from));
    named(&format!("cut {kind}"), features)
}

/// The variables of a reading, by how they are bound.
#[derive(Default)]
struct Scopes<'a> {
    open: Vec<&'a str>,
    bound: BTreeSet<&'a str>,
    free: BTreeSet<&'a str>,
    rebindings: usize,
}

impl<'a> Scopes<'a> {
    fn visit(&mut self, element: &'a Element) {
        if element.name == "ci" && !self.open.contains(&element.text.as_str()) {
            self.free.insert(&element.text);
        }
        let depth = self.open.len();
        if operation(element).is_some_and(|(name, _)| !matches!(name, "diff" | "partialdiff")) {
            let bvars = element.children.iter().filter(|child| child.name == "bvar");
            for variable in bvars.filter_map(|bvar| bvar.children.first()).filter(|variable| variable.name == "ci") {
                self.rebindings += usize::from(self.open.contains(&variable.text.as_str()));
                self.open.push(&variable.text);
                if element.children[0].name != "int" {
                    self.bound.insert(&variable.text);
                }
            }
        }
        element.children.iter().for_each(|child| deeper(|| self.visit(child)));
        self.open.truncate(depth);
    }
}

/// A reading is seldom meant if it uses a variable outside the sum or limit that binds it, or binds one twice over.
pub(super) fn of_reading(content: &Element) -> Vec<String> {
    let mut scopes = Scopes::default();
    scopes.visit(content);
    let escapes = scopes.bound.intersection(&scopes.free).map(|_| "a bound variable escapes");
    escapes.chain(std::iter::repeat_n("a variable is bound again", scopes.rebindings)).map(String::from).collect()
}
