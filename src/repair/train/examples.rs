//! Pairs and valid files as training examples.

use itertools::Itertools;

use crate::engine::align::{Band, Step, align};
use crate::repair::language::Class;
use crate::repair::rank::{Action, Facts, Op};
use crate::repair::source::lexer::{Ending, Token};
use crate::{Fixer, Language};

/// A pair with more edits than this teaches the edit model more about rewriting than about repair.
const EDIT_LIMIT: usize = 12;
/// The most tokens that two texts are lined up over.
const TOKEN_LIMIT: usize = 400;

/// One large file should not outweigh many small ones, unless there is little else.
const SNIPPETS_A_FILE: usize = 60;

const FEW_SNIPPETS: usize = 1000;
const CUTTINGS: usize = 8;

/// One line of a training file: source text, or the names of its tokens between spaces.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(untagged, expecting = "a pair needs `broken` and `fixed`, or `broken_tokens` and `fixed_tokens`")]
pub(crate) enum Pair {
    Text { broken: String, fixed: String },
    Tokens { broken_tokens: String, fixed_tokens: String },
}

pub(crate) struct Example {
    /// The index of its pair; `None` for an injected error.
    pub(super) pair: Option<usize>,
    pub(crate) broken: String,
    pub(crate) fixed: String,
    /// False if the texts were made from token names.
    pub(super) is_spelt: bool,
    pub(super) fixed_tokens: Vec<Token>,
    /// The broken text after the lexer's own fixes, in the reading nearest to the fixed text.
    pub(super) settled: String,
    pub(super) tokens: Vec<Token>,
    error: usize,
    pub(super) script: Vec<Op>,
}

impl Example {
    pub(super) fn from_pair(fixer: &mut Fixer<'_>, pair: &Pair, index: Option<usize>) -> Option<Self> {
        match pair {
            Pair::Text { broken, fixed } => {
                let (broken, fixed) = fixer.shorten_pair(broken, fixed)?;
                Self::new(fixer, broken, fixed, index, true)
            }
            Pair::Tokens { broken_tokens, fixed_tokens } => {
                let [broken, fixed] = [broken_tokens, fixed_tokens].map(|tokens| spell(fixer.language(), tokens));
                Self::new(fixer, broken, fixed, index, false)
            }
        }
    }

    pub(super) fn new(
        fixer: &mut Fixer<'_>,
        broken: String,
        fixed: String,
        pair: Option<usize>,
        is_spelt: bool,
    ) -> Option<Self> {
        let language = fixer.language();
        let fixed_tokens = language.lexer.scan(&fixed, Ending::Closed).tokens;
        let settled = fixer.settle(&broken, Ending::Closed).text;
        if fixed_tokens.len() > TOKEN_LIMIT || !fixer.is_valid(&fixed) || fixer.is_valid(&settled) {
            return None;
        }
        let readings = language
            .lexer
            .readings(&settled, Ending::Closed)
            .into_iter()
            .filter(|scan| scan.tokens.len() <= TOKEN_LIMIT);
        let aligned =
            readings.map(|scan| (shortest_script(language, (&settled, &scan.tokens), (&fixed, &fixed_tokens)), scan));
        let (script, scan) =
            aligned.min_by_key(|(script, _)| script.len()).filter(|(script, _)| script.len() <= EDIT_LIMIT)?;
        let error = fixer.first_error(&scan);
        Some(Self { pair, broken, fixed, is_spelt, fixed_tokens, settled, tokens: scan.tokens, error, script })
    }

    pub(super) fn facts(&self, language: &Language) -> Facts {
        Facts::new(language, &self.settled, &self.tokens, self.error, Ending::Closed, self.is_spelt)
    }
}

/// Some text with these tokens.
pub(crate) fn spell(language: &Language, names: &str) -> String {
    let mut text = String::new();
    let mut depth = 0usize;
    for name in names.split_whitespace() {
        let terminal = language.grammar().terminal(name).map(|kind| language.terminal(kind));
        match terminal.map(|terminal| terminal.class) {
            Some(Class::Newline) => text.push('\n'),
            Some(Class::Indent) => depth += 1,
            Some(Class::Dedent) => depth = depth.saturating_sub(1),
            _ => {
                text.push_str(&" ".repeat(if text.is_empty() || text.ends_with('\n') { depth } else { 1 }));
                text.push_str(terminal.and_then(|terminal| terminal.text.as_deref()).unwrap_or(name));
            }
        }
    }
    text
}

/// A shortest script from one row of tokens to another. Of equally short ones it takes the one that keeps most
/// spellings, and then the one that edits last.
fn shortest_script(language: &Language, before: (&str, &[Token]), after: (&str, &[Token])) -> Vec<Op> {
    /// Large, so that the small costs beside it only break ties.
    const EDIT: u32 = 1000;
    let (old_text, old_tokens) = before;
    let (new_text, new_tokens) = after;
    let cost = |step| {
        let Step::Pair { old, new } = step else { return EDIT };
        let from = old_tokens[old];
        let to = new_tokens[new];
        if from.kind == to.kind {
            u32::from(old_text[from.range()] != new_text[to.range()])
        } else if language.terminal(to.kind).class.is_layout() == from.is_layout() {
            EDIT + 2
        } else {
            // Layout is not typed in place of a visible token, so this is nearly a deletion and an insertion.
            2 * EDIT - 2
        }
    };
    let op = |step| match step {
        Step::Pair { old, new } if old_tokens[old].kind == new_tokens[new].kind => None,
        Step::Pair { old, new } => Some(Op { at: old, action: Action::Replace(new_tokens[new].kind) }),
        Step::Insert { old, new } => Some(Op { at: old, action: Action::Insert(new_tokens[new].kind) }),
        Step::Delete { old } => Some(Op { at: old, action: Action::Delete }),
    };
    let whole_table = Band { old_ahead: old_tokens.len(), new_ahead: new_tokens.len() };
    let alignment = align(old_tokens.len(), new_tokens.len(), whole_table, cost);
    alignment.into_iter().flat_map(|alignment| alignment.steps).filter_map(op).collect()
}

/// Up to `limit` short valid texts, cut from valid files.
pub(crate) fn snippets(
    fixer: &mut Fixer<'_>,
    files: &[String],
    limit: usize,
    random: &mut fastrand::Rng,
) -> Vec<String> {
    let mut snippets = Vec::new();
    // Cutting again at other places makes more of a small corpus.
    for _ in 0..CUTTINGS {
        if snippets.len() < limit.min(FEW_SNIPPETS) {
            let cut = files
                .iter()
                .flat_map(|file| fixer.snippets(file, limit.div_ceil(files.len()).max(SNIPPETS_A_FILE), random));
            snippets = snippets.into_iter().chain(cut).unique().collect();
        }
    }
    random.shuffle(&mut snippets);
    snippets.truncate(limit);
    snippets
}
