//! Finding and fixing the syntax errors of a source text.
//!
//! The lexer's sure fixes come first, for the whole text at once. Then the recogniser runs to the first error, a
//! short excerpt is cut round it, the engine lists that window's cheapest repairs, and the model ranks them. The
//! best one is taken as read and the recogniser goes on. Last, each suggestion is lexed and recognised whole.

mod baselines;
mod candidates;
mod causes;
mod check;
mod excerpt;
#[cfg(feature = "lsp")]
mod holes;
mod render;
mod search;
mod sites;
#[cfg(feature = "cli")]
mod snippets;
mod window_grammar;

use itertools::Itertools;

use crate::base::deadline::{Deadline, OutOfTime};
use crate::base::edit::{Edited, apply};
use crate::engine::recognise::Recogniser;
use crate::repair::model::RepairModel;
use crate::repair::source::lexer::{Ending, Scan};
use crate::{Edit, Engine, Error, Language, Options, Result};
pub(crate) use baselines::Baseline;
pub use causes::{Diagnostic, QuickFix};
use sites::{Site, Survey};

/// The largest text, in bytes, that is checked or fixed.
pub(crate) const SIZE_LIMIT: usize = 64 << 20;
/// A recogniser that has grown past this many items starts afresh with the next text.
const MEMORY_LIMIT: usize = 4_000_000;
/// Sure fixes can uncover others, as a curly quote can a bad escape.
const SETTLING_ROUNDS: usize = 3;
/// The suggestions for one text hold at most this many bytes in all, after the first.
const OUTPUT_LIMIT: usize = 64 << 20;

/// A whole text with all of its errors repaired.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The repaired text. It parses.
    pub text: String,
    /// The number of edits: of tokens, and of spellings that the lexer mended.
    pub distance: usize,
    /// The chance that these are the tokens that the author meant, from 0 to 1.
    pub confidence: f64,
    /// The changes that turn the input into `text`, in order.
    pub edits: Vec<Edit>,
}

/// What is wrong with a text, and how to mend it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fix {
    /// One for each cause, in order. There are none if the text is valid.
    pub diagnostics: Vec<Diagnostic>,
    /// Best first. There are none if the text is valid, or if some error has no repair.
    pub results: Vec<Suggestion>,
    /// Whether the time limit cut the search.
    pub timed_out: bool,
}

/// The departures from the usual way of fixing that `bench` compares it with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strategy {
    pub(crate) baseline: Option<Baseline>,
    pub(crate) skips_reranker: bool,
}

/// Checks and fixes texts of one language. It gets faster with use, so keep one for each thread.
///
/// ```
/// let mut fixer = gramend::Fixer::new(gramend::Language::builtin("json")?);
/// assert!(fixer.check("[1, 2]")?.is_none());
/// assert_eq!(fixer.check("[1, 2}")?.map(|error| error.start), Some(5));
/// let fix = fixer.fix("{'done': True,}", &gramend::Options::default())?;
/// assert_eq!(fix.results[0].text, r#"{"done": true}"#);
/// # Ok::<(), gramend::Error>(())
/// ```
pub struct Fixer<'a> {
    language: &'a Language,
    model: Option<&'a RepairModel>,
    recogniser: Recogniser<'a>,
    options: Options,
    deadline: Deadline,
    pub(crate) strategy: Strategy,
    /// How many distinct repairs were listed for the last text.
    pub(crate) listed: usize,
}

fn unchecked(_: OutOfTime) -> Error {
    Error::out_of_time("out of time before the text was checked")
}

impl Language {
    /// Repairs a text. For many texts, a [`Fixer`] is faster.
    pub fn fix(&self, text: &str, options: &Options) -> Result<Fix> {
        Fixer::new(self).fix(text, options)
    }
}

impl<'a> Fixer<'a> {
    /// A fixer that has seen no text yet.
    pub fn new(language: &'a Language) -> Self {
        Self::with_model(language, language.model.as_deref())
    }

    pub(crate) fn with_model(language: &'a Language, model: Option<&'a RepairModel>) -> Self {
        let recogniser = Recogniser::new(language.grammar());
        Self {
            language,
            model,
            recogniser,
            options: Options::default(),
            deadline: Deadline::default(),
            strategy: Strategy::default(),
            listed: 0,
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn language(&self) -> &'a Language {
        self.language
    }

    fn begin(&mut self, text: &str, options: &Options) -> Result<()> {
        if text.len() > SIZE_LIMIT {
            return Err(Error::limit("the text's size in bytes", text.len(), SIZE_LIMIT));
        }
        if self.recogniser.size() > MEMORY_LIMIT {
            self.recogniser = Recogniser::new(self.language.grammar());
        }
        (self.options, self.deadline, self.listed) = (options.clone(), options.deadline(), 0);
        Ok(())
    }

    /// The first error of a text, without repairs, in linear time. It fails only on a text over 64 MiB.
    pub fn check(&mut self, text: &str) -> Result<Option<Diagnostic>> {
        self.check_within(text, &Options::default())
    }

    /// As [`Self::check`], but it also fails when the options' time is up.
    pub(crate) fn check_within(&mut self, text: &str, options: &Options) -> Result<Option<Diagnostic>> {
        self.begin(text, options)?;
        let scan = self.language.lexer.scan(text, Ending::Closed);
        self.diagnose(text, &scan).map_err(unchecked)
    }

    /// Repairs every error of a text. Of the options, it reads `top`, `timeout`, `engine`, `solver` and `seed`. It
    /// fails on a text over 64 MiB, if time runs out before the text is known to have an error, or if a solver fails.
    pub fn fix(&mut self, text: &str, options: &Options) -> Result<Fix> {
        self.begin(text, options)?;
        let scan = self.language.lexer.scan(text, Ending::Closed);
        if scan.flaws.is_empty() || scan.refusal.is_some() {
            match self.diagnose(text, &scan).map_err(unchecked)? {
                None => return Ok(Fix::default()),
                Some(refusal) if scan.refusal.is_some() => {
                    return Ok(Fix { diagnostics: vec![refusal], ..Fix::default() });
                }
                Some(_) => {}
            }
        }
        let (settled, scan) = self.settle_scanned(text, scan, Ending::Closed);
        let Survey { sites, unrepaired, timed_out } = self.survey(&settled.text, scan)?;
        let deadline = self.deadline.clone();
        let mut fix = Fix { diagnostics: causes::diagnostics(text, &settled, &sites), results: Vec::new(), timed_out };
        match unrepaired {
            Some(error) => fix.diagnostics.push(error.moved(|offset| settled.original_offset(offset))),
            None => fix.results = self.suggestions(text, &settled, &sites),
        }
        // A list of repairs or suggestions that is cut short still gives its best so far.
        fix.timed_out |= deadline.passed();
        fix.diagnostics.sort_by_key(|diagnostic| diagnostic.start);
        Ok(fix)
    }

    /// The engine that lists a window's repairs.
    pub(crate) fn engine(options: &Options) -> Engine {
        if options.engine == Engine::Auto { Engine::Forest } else { options.engine }
    }

    /// A text after the lexer's sure fixes.
    pub(crate) fn settle(&self, text: &str, ending: Ending) -> Edited {
        self.settle_scanned(text, self.language.lexer.scan(text, ending), ending).0
    }

    fn settle_scanned(&self, text: &str, mut scan: Scan, ending: Ending) -> (Edited, Scan) {
        let mut settled = Edited::new(text, Vec::new());
        for _ in 0..SETTLING_ROUNDS {
            if !scan.flaws.is_empty() {
                settled = Edited::new(text, settled.then(&scan.flaws));
                scan = self.language.lexer.scan(&settled.text, ending);
            }
        }
        (settled, scan)
    }

    /// The best choice at every site; then the same with one site's choice changed, likeliest first.
    fn suggestions(&mut self, text: &str, settled: &Edited, sites: &[Site]) -> Vec<Suggestion> {
        let sure = causes::certainty(&settled.edits);
        let changes = sites.iter().enumerate().flat_map(|(site, Site { choices })| {
            (1..choices.len())
                .map(move |choice| (choices[choice].probability / choices[0].probability, Some((site, choice))))
        });
        let changes = std::iter::once((1.0, None)).chain(changes.sorted_by(|a, b| b.0.total_cmp(&a.0)));
        let wanted = self.options.top.min(1 + OUTPUT_LIMIT / text.len().max(1));
        let mut suggestions: Vec<Suggestion> = Vec::new();
        // What was found in time is checked even if time is now up.
        let deadline = std::mem::take(&mut self.deadline);
        for (_, change) in changes.take(wanted.saturating_mul(2)) {
            if suggestions.len() == wanted || (!suggestions.is_empty() && deadline.passed()) {
                break;
            }
            let chosen = sites.iter().enumerate().map(|(at, site)| {
                &site.choices[change.filter(|&(site, _)| site == at).map_or(0, |(_, choice)| choice)]
            });
            let mut edits = chosen.clone().flat_map(|choice| choice.edits.iter().cloned()).collect_vec();
            crate::base::edit::put_in_order(&mut edits);
            let edits = settled.then(&edits);
            let repaired = apply(text, &edits);
            // With no site, the survey has just recognised this very text.
            if suggestions.iter().all(|other| other.text != repaired) && (sites.is_empty() || self.is_valid(&repaired))
            {
                let confidence =
                    causes::rounded(sure * chosen.clone().map(|choice| choice.probability).product::<f64>());
                let distance = settled.edits.len() + chosen.map(|choice| choice.distance).sum::<usize>();
                suggestions.push(Suggestion { text: repaired, distance, confidence, edits });
            }
        }
        suggestions
    }
}
