//! A Lark grammar as bytes that load in a tenth of the time of its text. `build.rs` writes them for the built-in
//! languages. They are no stored format: only the build that wrote them reads them.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::lexicon::patterns::Patterns;
use super::lexicon::{Finder, Lexicon, Spelling};
use super::{Grammar, NormalForm, Rule, Symbol, Visibility};

#[derive(Serialize, Deserialize)]
struct Rules {
    names: Vec<String>,
    visibility: Vec<Visibility>,
    rules: Vec<Rule>,
    start: Symbol,
    normal: NormalForm,
}

#[derive(Serialize, Deserialize)]
struct Compiled<Terminals> {
    terminal_count: usize,
    own: Rules,
    /// `None` if the grammar is flat itself.
    flat: Option<Rules>,
    terminals: Option<Terminals>,
}

impl Rules {
    fn of(grammar: &Grammar) -> Self {
        let Grammar { names, visibility, rules, start, normal, .. } = grammar.clone();
        Self { names, visibility, rules, start, normal }
    }
}

impl Grammar {
    #[allow(dead_code, reason = "build.rs calls it")]
    pub(crate) fn to_compiled(&self) -> Vec<u8> {
        let compiled = Compiled {
            terminal_count: self.terminal_count(),
            own: Rules::of(self),
            flat: Some(self.flat()).filter(|&flat| !std::ptr::eq(flat, self)).map(Rules::of),
            terminals: self.lexicon().and_then(|lexicon| Some((&lexicon.spellings, lexicon.patterns()?))),
        };
        postcard::to_stdvec(&compiled).expect("a grammar holds only numbers, strings and lists")
    }

    pub(crate) fn from_compiled(bytes: &[u8]) -> Self {
        let compiled: Compiled<(Vec<Option<Spelling>>, Box<Patterns>)> =
            postcard::from_bytes(bytes).expect("this build wrote them");
        let names = &compiled.own.names[..compiled.terminal_count];
        let terminals = Arc::new(names.iter().cloned().zip((0..).map(Symbol)).collect());
        let lexicon = compiled
            .terminals
            .map(|(spellings, patterns)| Arc::new(Lexicon { spellings, finder: Finder::Patterns(patterns) }));
        let grammar = |Rules { names, visibility, rules, start, normal }, flat| Self {
            names,
            visibility,
            terminals: Arc::clone(&terminals),
            rules,
            start,
            normal,
            lexicon: lexicon.clone(),
            without_precedence: None,
            flat: OnceLock::from(flat),
            remarks: Vec::new(),
        };
        let flat = compiled.flat.map(|flat| Arc::new(grammar(flat, None)));
        grammar(compiled.own, flat)
    }
}
