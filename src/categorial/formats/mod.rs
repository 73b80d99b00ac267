//! The files that lexicons come from. Each format fixes its notation or has to declare it.

mod corpus;
mod entries;
mod prolog;

pub(crate) use corpus::Corpus;
pub(super) use corpus::{Proof, read_proofs};

use super::lexicon::Lexicon;
use crate::base::lines;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    /// gramend's own, or NLTK's, which it extends.
    Entries,
    LinearOne,
    Conll,
    Boxer,
    GrailSupertags,
    GrailProofs,
}

impl Format {
    /// The format that the first telling line shows.
    fn of(text: &str) -> Result<Self> {
        let shown_by = |(_, line): (usize, &str)| {
            let line = line.trim();
            let is_prolog_directive = line.starts_with(":-") && line.split('#').next()?.contains(['(', '/']);
            match line.split_once('(').map(|(head, _)| head) {
                _ if line.starts_with(entries::HEADER) => Some(Self::Entries),
                _ if line.starts_with(['#', '%']) || is_prolog_directive => None,
                Some("lex") => Some(Self::LinearOne),
                Some("ccg") => Some(Self::Boxer),
                Some("proof") => Some(Self::GrailProofs),
                _ if line.starts_with(":-") || line.split_whitespace().nth(1) == Some("=>") => Some(Self::Entries),
                _ if line.split('\t').count() >= 5 => Some(Self::Conll),
                _ => (line.split_whitespace().next()?.matches('|').count() >= 2).then_some(Self::GrailSupertags),
            }
        };
        lines::numbered(text).find_map(shown_by).ok_or_else(|| {
            Error::new(format!(
                "not a lexicon or corpus: expected `{} 1`, NLTK's `:-`, `lex(`, `ccg(`, `proof(`, CoNLL columns \
                 or `word|tag|formula`",
                entries::HEADER
            ))
        })
    }
}

impl Lexicon {
    /// Reads a lexicon, or learns one from a corpus. Also gives the number of sentences that had to be left out.
    pub(crate) fn read(text: &str) -> Result<(Self, usize)> {
        match Format::of(text)? {
            Format::Entries => Ok((entries::read(text)?, 0)),
            Format::LinearOne => Ok((prolog::read_lexicon(text)?, 0)),
            _ => Corpus::read(text).map(|corpus| (corpus.lexicon, corpus.with_products)),
        }
    }

    /// The goals and type changes of English CCG corpora, with no words.
    pub(crate) fn english_rules() -> Self {
        entries::read(include_str!("../../../encodings/categorial/english-rules.lex")).expect("a test reads this file")
    }
}
