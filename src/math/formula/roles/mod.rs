//! What a letter is: a variable, a function, a constant or a differential. It is the same throughout a reading.

mod functions;
mod letters;

use itertools::Itertools;

use super::context::Sentence;
use super::token::Token;
use crate::math::mathml::xml::Element;
use functions::{functions, has_brackets, mark_combined_functions};
use letters::{constant, differential, powers, times};

/// What the user says of some names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    pub(super) functions: Vec<String>,
    pub(super) variables: Vec<String>,
}

impl Declarations {
    /// A Greek letter may be given by its name, with or without a backslash.
    pub(crate) fn new(functions: &[String], variables: &[String]) -> crate::Result<Self> {
        let usual = |name: &String| match Token::new(name.trim().trim_start_matches('\\'), 0..0) {
            token if token.is_variable() && token.text.chars().all(char::is_alphanumeric) => Ok(token.text),
            _ => Err(crate::Error::new(format!(
                "`{name}` cannot be declared: give a letter, or a name that has no meaning yet"
            ))),
        };
        let declared = Self {
            functions: functions.iter().map(usual).try_collect()?,
            variables: variables.iter().map(usual).try_collect()?,
        };
        match declared.functions.iter().find(|name| declared.variables.contains(name)) {
            Some(name) => Err(crate::Error::new(format!("`{name}` is declared as a function and as a variable"))),
            None => Ok(declared),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.functions.iter().chain(&self.variables).any(|declared| declared == name)
    }
}

#[derive(Clone, Copy, Debug)]
enum Role {
    Function,
    /// With the element that it is.
    Constant(&'static str),
    Differential,
    /// Of the digits in `x2`.
    Power,
    /// Of the `x` in `3 x 4`.
    Times,
}

/// A role that a letter may have at these places, instead of being a variable.
pub(super) struct Doubt {
    role: Role,
    places: Vec<usize>,
    /// What speaks for or against it.
    pub(super) features: Vec<String>,
}

impl Doubt {
    pub(super) fn apply(&self, sentence: &mut Sentence) {
        for &at in &self.places {
            let has_brackets = has_brackets(sentence, at);
            let word = &mut sentence.words[at];
            match self.role {
                Role::Function => word.become_only(if has_brackets { &["FUNCTION"] } else { &["NAMED"] }),
                Role::Differential => word.become_only(&["INFINITESIMAL"]),
                Role::Power => word.become_only(&["POWER_DIGITS"]),
                Role::Times => {
                    word.become_only(&["TIMES"]);
                    word.meaning = Element::leaf("times", "");
                    sentence.words[at + 1].become_only(&["NUMBER"]);
                }
                Role::Constant(name) => {
                    word.classes.retain(|class| *class != "LETTER");
                    word.classes.push("CONSTANT");
                    word.meaning = Element::leaf(name, "");
                }
            }
        }
    }
}

/// Gives letters the roles that are certain, and lists those that are not.
pub(super) fn cast(sentence: &mut Sentence, declared: &Declarations) -> Vec<Doubt> {
    mark_combined_functions(sentence, declared);
    let mut all = functions(sentence, declared);
    let called: Vec<usize> = all.iter().flat_map(|(doubt, _)| doubt.places.clone()).collect();
    for (letter, name) in [("e", "exponentiale"), ("i", "imaginaryi")] {
        all.extend(constant(sentence, letter, name, &called).filter(|_| !declared.has(letter)));
    }
    all.extend(differential(sentence, &called).filter(|_| !declared.has("d")).map(|doubt| (doubt, false)));
    // Both would claim the digits of `2x3`.
    let digits = times(sentence).filter(|_| !declared.has("x")).or_else(|| powers(sentence, &called));
    all.extend(digits.map(|doubt| (doubt, false)));
    all.iter().filter(|(_, is_sure)| *is_sure).for_each(|(doubt, _)| doubt.apply(sentence));
    all.into_iter().filter(|(_, is_sure)| !is_sure).map(|(doubt, _)| doubt).collect()
}
