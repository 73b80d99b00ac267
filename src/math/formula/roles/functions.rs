//! Which letters and names may be functions, which surely are, and the evidence for the rest.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Declarations, Doubt, Role};
use crate::math::formula::context::Sentence;
use crate::math::formula::features::{class_of, holding, named, neighbours, shape_of};
use crate::math::formula::token::{BETWEEN, END, Form, Gap, Kind, Token};

/// A letter or a name, its scripts, and what follows them.
struct Call {
    name: usize,
    /// Where an argument would begin.
    argument: usize,
    has_subscript: bool,
    has_prime: bool,
    /// The tokens of its superscript, run together.
    raised: String,
}

impl Call {
    fn at(sentence: &Sentence, name: usize) -> Option<Self> {
        let tokens = &sentence.tokens;
        let mut call = Self { name, argument: name + 1, has_subscript: false, has_prime: false, raised: String::new() };
        let is_accented = sentence.before(name, 1, |accent| accent.has("ACCENT"));
        call.argument += usize::from(is_accented && sentence.holds(name + 1, |end| end.is(END)));
        loop {
            let at = call.argument;
            let token = tokens.get(at)?;
            let last = if token.is("^") {
                let operand = at + 1 + usize::from(tokens.get(at + 1)?.is("-"));
                sentence.partners.get(operand)?.map_or(operand, |other| other.max(operand))
            } else if token.is_any(&["_{", "^{"]) {
                sentence.partners[at]?
            } else if token.is("′") || sentence.words[at].has("INDEX_DIGITS") {
                at
            } else {
                return Some(call);
            };
            if token.is_any(&["^", "^{"]) {
                call.raised =
                    tokens[at + 1..=last].iter().filter(|token| !token.is(END)).map(|token| &token.text).join("");
            }
            call.has_subscript |= token.is("_{") || token.is_integer();
            call.has_prime |= token.is("′");
            call.argument = last + 1;
        }
    }

    fn has_brackets(&self, sentence: &Sentence) -> bool {
        sentence.tokens[self.argument].is_any(&["(", "["]) && sentence.partners[self.argument].is_some()
    }

    fn inside<'a>(&self, sentence: &'a Sentence) -> &'a [Token] {
        let last = sentence.partners[self.argument].filter(|_| self.has_brackets(sentence));
        last.map_or(&[], |last| &sentence.tokens[self.argument + 1..last])
    }

    /// A list or a statement in brackets cannot be a factor.
    fn has_no_other_reading(&self, sentence: &Sentence) -> bool {
        let is_loose = |token: &Token| token.is_any(&[",", ";"]) || token.has("RELATION") || token.has("SET_OPERATOR");
        let bars = self.inside(sentence).iter().filter(|token| token.is("|")).count();
        self.has_brackets(sentence) && (sentence.inside(self.argument).any(is_loose) || bars % 2 == 1)
    }

    /// Whether anyone could take it for a function here.
    fn is_fair(&self, sentence: &Sentence) -> bool {
        let (name, inside) = (&sentence.tokens[self.name], self.inside(sentence));
        let is_usual = name.has("USUAL_FUNCTION") || name.kind != Kind::Letter;
        if !self.has_brackets(sentence) {
            let next = &sentence.tokens[self.argument];
            return name.kind == Kind::Name && next.begins_operand() && next.gap != Gap::Times && !self.has_subscript;
        }
        let is_lone = |at: usize| {
            inside[at].text == name.text
                && !inside.get(at + 1).is_some_and(|next| next.is_any(&["(", "[", "′", "_{", "^{", "^"]) && is_usual)
        };
        let is_own_argument = (0..inside.len()).any(is_lone) && !self.has_no_other_reading(sentence);
        let is_simple = matches!(inside, [only] if only.kind == Kind::Letter) || self.has_no_other_reading(sentence);
        let is_power = !self.raised.is_empty() && !self.is_inverse_or_order();
        let is_exponent = sentence.before(self.name, 1, |caret| caret.is("^"));
        let may_be_number = name.is_any(&["e", "i"]) || is_power;
        let is_factor = is_exponent || may_be_number && !is_simple || name.is("e") && is_power;
        !is_own_argument && (is_usual || !is_factor)
    }

    fn is_inverse_or_order(&self) -> bool {
        self.raised == "-1" || self.raised.starts_with('(')
    }

    /// Whether its place shows that it is no function: it is bound there, or a modulus follows.
    fn is_bound(&self, sentence: &Sentence) -> bool {
        let Some(previous) = self.name.checked_sub(1) else { return self.is_before_modulus(sentence) };
        let word = &sentence.words[previous];
        let is_below = word.has("DERIVE") && sentence.before(previous, 1, |over| over.is_any(&["/", BETWEEN]));
        // In `∀x, y (x < y)` the `y` is bound too, and in `∀x, P(x)` the `P` is not.
        let list = (0..=previous).rev().step_by(2).find(|&at| !sentence.tokens[at].is(","));
        let quantifier = list.filter(|&at| sentence.tokens[at].has("QUANTIFIER"));
        let is_small = matches!(letter_class(&sentence.tokens[self.name]), "small" | "greek");
        let is_quantified = quantifier.is_some_and(|at| at == previous || is_small);
        is_below || is_quantified || word.has("DIFFERENTIAL") || self.is_before_modulus(sentence)
    }

    fn is_before_modulus(&self, sentence: &Sentence) -> bool {
        sentence.words.get(self.argument + 1).is_some_and(|word| word.has("MODULO"))
    }

    fn is_sure(&self, sentence: &Sentence) -> bool {
        let is_usual = sentence.tokens[self.name].has("USUAL_FUNCTION");
        let is_simple = self.inside(sentence).len() == 1;
        sentence.tokens[self.argument].gap == Gap::Apply
            || self.has_no_other_reading(sentence)
            || self.has_brackets(sentence) && (self.has_prime || self.is_inverse_or_order()) && (is_usual || is_simple)
    }

    fn features(&self, sentence: &Sentence) -> Vec<String> {
        let tokens = &sentence.tokens;
        let inside = self.inside(sentence);
        let after = self.argument + inside.len() + 2;
        let is_sum =
            self.has_brackets(sentence) && sentence.inside(self.argument).skip(1).any(|token| token.has("ADD"));
        let argument = match inside {
            [] if sentence.form == Form::Plain => "bare and typed",
            [] => "bare",
            [only] if only.kind == Kind::Number => "number",
            [_] => "letter",
            _ if is_sum => "sum",
            _ => "term",
        };
        let letter = letter_class(&tokens[self.name]);
        let mut features = vec![
            format!("argument {argument}"),
            format!("argument {argument} of {letter}"),
            format!("argument like {}", shape_of(inside)),
            format!("gap {:?}", tokens[self.argument].gap),
            format!("bracket {}", class_of(&tokens[self.argument])),
        ];
        features.extend(neighbours(tokens, self.name..after));
        let is_defined = self.name == 0 && sentence.holds(after, |next| next.is("="));
        let marks = [
            ("defined", is_defined),
            ("primed", self.has_prime),
            ("lowered", self.has_subscript),
            ("raised", !self.raised.is_empty()),
        ];
        features.extend(holding(marks).map(|mark| format!("{mark} with {argument}")));
        features
    }
}

/// Whether brackets follow the name at this place, after its scripts.
pub(super) fn has_brackets(sentence: &Sentence, name: usize) -> bool {
    Call::at(sentence, name).is_some_and(|call| call.has_brackets(sentence))
}

fn letter_class(token: &Token) -> &'static str {
    match token.text.chars().next() {
        _ if token.kind != Kind::Letter => "name",
        _ if token.has("USUAL_FUNCTION") => "usual",
        Some('A'..='Z') => "capital",
        Some('a'..='z') => "small",
        _ => "greek",
    }
}

/// Each name that may be a function, and whether it surely is. `a` and `a_n` are two names.
pub(super) fn functions(sentence: &Sentence, declared: &Declarations) -> Vec<(Doubt, bool)> {
    let key = |at: usize| (&sentence.tokens[at].text, sentence.holds(at + 1, |next| next.is("_{")));
    let mut places: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for at in
        (0..sentence.tokens.len()).filter(|&at| sentence.words[at].has("LETTER") || sentence.words[at].has("NAME"))
    {
        places.entry(key(at)).or_default().push(at);
    }
    let marks_products = sentence.tokens.iter().any(|token| token.gap == Gap::Times);
    let mut found = Vec::new();
    for ((name, _), places) in places.into_iter().filter(|((name, _), _)| !declared.variables.contains(name)) {
        let is_declared = declared.functions.contains(name);
        let is_possible = |call: &Call| {
            let next = &sentence.tokens[call.argument];
            let is_told = (is_declared || next.gap == Gap::Apply)
                && next.begins_operand()
                && !sentence.words[call.argument].has("DIFFERENTIAL");
            let is_applied = is_told
                && (call.has_brackets(sentence)
                    || !call.has_prime && !call.has_subscript && call.argument == call.name + 1);
            !call.is_bound(sentence) && (is_applied || call.is_fair(sentence))
        };
        let calls: Vec<_> = places.iter().filter_map(|&at| Call::at(sentence, at)).filter(is_possible).collect();
        let Some(first) = calls.first() else { continue };
        let token = &sentence.tokens[first.name];
        let letter = letter_class(token);
        let mut features = vec![format!("is {letter}")];
        features.extend((token.kind == Kind::Letter).then(|| format!("is {name}")));
        let is_primed = |&at: &usize| sentence.holds(at + 1, |next| next.is("′"));
        let marks = [
            ("called again", calls.len() > 1),
            ("also alone", places.len() > calls.len() && !places.iter().any(is_primed)),
            ("lacks invisible times", marks_products && sentence.tokens[first.argument].gap != Gap::Times),
        ];
        features.extend(holding(marks).flat_map(|mark| [mark.to_owned(), format!("{mark} {letter}")]));
        features.extend(calls.iter().flat_map(|call| call.features(sentence)));
        let is_sure = is_declared || calls.iter().any(|call| call.is_sure(sentence));
        let features = named("function", features);
        found.push((
            Doubt { role: Role::Function, places: calls.iter().map(|call| call.name).collect(), features },
            is_sure,
        ));
    }
    found
}

/// `(f + g)(x)` and `(f ∘ g)′(x)`.
pub(super) fn mark_combined_functions(sentence: &mut Sentence, declared: &Declarations) {
    let is_function = |token: &Token| {
        (token.has("USUAL_FUNCTION") || declared.functions.contains(&token.text))
            && !declared.variables.contains(&token.text)
    };
    for at in (0..sentence.tokens.len()).filter(|&at| sentence.tokens[at].is("(")) {
        let Some(last) = sentence.partners[at] else { continue };
        let Some(call) = Call::at(sentence, last).filter(|call| call.has_brackets(sentence)) else { continue };
        let inside = &sentence.tokens[at + 1..last];
        let names = || inside.iter().filter(|token| token.is_variable());
        let has_only_functions = names().all(is_function)
            && names().any(|name| !name.is("h"))
            && !call.inside(sentence).iter().any(is_function);
        let is_argument =
            sentence.before(at, 1, |left| left.is_function() || left.is_any(&["^", "^{"]) || is_function(left));
        if !is_argument && (has_only_functions || sentence.inside(at).any(|token| token.is("∘"))) {
            sentence.words[at].become_only(&["FUNCTIONS("]);
        }
    }
}
