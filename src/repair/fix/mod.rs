//! Finding and fixing the syntax errors of a source text.
//!
//! The lexer's sure fixes come first, for the whole text at once. Then the recogniser runs to the first error, a
//! short excerpt is cut round it, the engine lists that window's cheapest repairs, and the model ranks them. The
//! best one is taken as read and the recogniser goes on. Last, each suggestion is lexed and recognised whole.

mod baselines;
mod candidates;
mod causes;
mod check;
mod contained;
mod excerpt;
#[cfg(feature = "lsp")]
mod holes;
mod render;
mod search;
mod sites;
#[cfg(feature = "cli")]
mod snippets;
mod versions;
mod window_grammar;

use itertools::Itertools;

use crate::base::deadline::{Deadline, OutOfTime};
use crate::base::edit::{Edited, apply};
use crate::engine::recognise::Recogniser;
use crate::repair::guard::{self, Concern, Guard, Hazard};
use crate::repair::model::RepairModel;
use crate::repair::source::lexer::Token;
use crate::repair::source::lexer::{Ending, Scan};
use crate::repair::{impostor, parts};
use crate::{Edit, Engine, Error, Language, Options, Result};
pub(crate) use baselines::Baseline;
pub use causes::{Diagnostic, QuickFix};
use contained::Assembly;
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
    /// Whether it may be applied unseen. It loses nothing, invents nothing, hides no code in a comment or a string, and
    /// is likely at each of its errors. Only a first suggestion can be.
    pub safe: bool,
    /// Whether a word, number, string or comment of the input is missing from `text`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub loses_text: bool,
    /// Why it is not safe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caveat: Option<String>,
    /// The changes that turn the input into `text`, in order.
    pub edits: Vec<Edit>,
    #[serde(skip)]
    pub(crate) concern: Option<Concern>,
}

impl Suggestion {
    /// It is not safe until it has been judged.
    fn new(text: String, edits: Vec<Edit>, distance: usize, confidence: f64) -> Self {
        Self { text, distance, confidence, safe: false, loses_text: false, caveat: None, edits, concern: None }
    }

    fn judge(&mut self, concern: Option<Concern>) {
        self.safe = concern.is_none();
        self.loses_text = matches!(concern, Some(Concern { hazard: Hazard::Loses(_), .. }));
        self.caveat = concern.as_ref().map(|concern| concern.hazard.to_string());
        self.concern = concern;
    }
}

/// How many suggestions a text gets.
fn most_suggestions(text: &str, top: usize) -> usize {
    top.min(1 + OUTPUT_LIMIT / text.len().max(1))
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

impl Fix {
    pub(crate) fn unrepaired(error: Diagnostic) -> Self {
        Self { diagnostics: vec![error], ..Self::default() }
    }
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
        let Some(container) = self.language.manifest.container else { return self.check_text(text) };
        let parts = match parts::split(container, text, &*self.language.lexer) {
            Ok(parts) => parts,
            Err(obstacle) => return Ok(Some(self.unreadable_container(text, obstacle))),
        };
        for part in parts {
            self.deadline.check().map_err(unchecked)?;
            if let Some(error) = self.check_text(&part.text)? {
                return Ok(Some(self.misfit(text, &part).unwrap_or_else(|| error.in_file(&part))));
            }
        }
        Ok(None)
    }

    fn check_text(&mut self, text: &str) -> Result<Option<Diagnostic>> {
        let scan = self.scan_whole(text);
        Ok(match self.diagnose(text, &scan).map_err(unchecked)? {
            Some(error) => Some(self.impostor(text, &scan).unwrap_or(error)),
            None => versions::too_new(self.language, text),
        })
    }

    /// What a text that does not parse is instead.
    fn impostor(&self, text: &str, scan: &Scan) -> Option<Diagnostic> {
        impostor::identify(self.language, text, scan).map(|impostor| Diagnostic::new(impostor.place, impostor.message))
    }

    fn unreadable_container(&self, file: &str, obstacle: parts::Obstacle) -> Diagnostic {
        let impostor = impostor::identify_in_any_format(file, "JSON", |_| true);
        impostor.map_or(Diagnostic::new(obstacle.place, obstacle.message), |impostor| {
            Diagnostic::new(impostor.place, impostor.message)
        })
    }

    /// Why a part that does not parse is not to be repaired.
    fn misfit(&self, file: &str, part: &parts::Part<'_>) -> Option<Diagnostic> {
        if let Some(impostor) = self.impostor(&part.text, &self.scan_whole(&part.text)) {
            return Some(impostor.in_file(part));
        }
        part.obstacle(file).map(|obstacle| Diagnostic::new(obstacle.place, obstacle.message))
    }

    /// Repairs every error of a text. Of the options, it reads `top`, `timeout`, `engine`, `solver` and `seed`. It
    /// fails on a text over 64 MiB, if time runs out before the text is known to have an error, or if a solver fails.
    pub fn fix(&mut self, text: &str, options: &Options) -> Result<Fix> {
        self.begin(text, options)?;
        let Some(container) = self.language.manifest.container else { return self.fix_text(text) };
        let parts = match parts::split(container, text, &*self.language.lexer) {
            Ok(parts) => parts,
            Err(obstacle) => return Ok(Fix::unrepaired(self.unreadable_container(text, obstacle))),
        };
        let mut assembly = Assembly::default();
        for part in parts {
            if self.deadline.passed() {
                let at = part.file_offset(0);
                assembly.add_unrepaired(Diagnostic::new(at..at, "out of time before the end of the text"), true);
                break;
            }
            if self.check_text(&part.text)?.is_none() {
                continue;
            }
            match self.misfit(text, &part) {
                Some(misfit) => assembly.add_unrepaired(misfit, false),
                None => assembly.add(&part, self.fix_text(&part.text)?),
            }
        }
        Ok(assembly.finish(text, options.top))
    }

    fn fix_text(&mut self, text: &str) -> Result<Fix> {
        let scan = self.scan_whole(text);
        if scan.flaws.is_empty() || scan.refusal.is_some() {
            match self.diagnose(text, &scan).map_err(unchecked)? {
                None => return Ok(versions::too_new(self.language, text).map_or(Fix::default(), Fix::unrepaired)),
                Some(refusal) if scan.refusal.is_some() => return Ok(Fix::unrepaired(refusal)),
                Some(_) => {}
            }
        }
        if let Some(impostor) = self.impostor(text, &scan) {
            return Ok(Fix::unrepaired(impostor));
        }
        let tokens = scan.tokens.clone();
        let (settled, scan) = self.settle_scanned(text, scan, Ending::Closed);
        let Survey { sites, unrepaired, timed_out } = self.survey(&settled.text, scan)?;
        let deadline = self.deadline.clone();
        let mut fix = Fix { diagnostics: causes::diagnostics(text, &settled, &sites), results: Vec::new(), timed_out };
        match unrepaired {
            Some(error) => fix.diagnostics.push(error.moved(|offset| settled.original_offset(offset))),
            None => fix.results = self.suggestions(text, &settled, &sites),
        }
        self.judge(text, &tokens, &mut fix);
        if let Some(best) = fix.results.first()
            && let Some(too_new) = versions::too_new(self.language, &best.text)
        {
            let repaired = Edited::new(text, best.edits.clone());
            fix.diagnostics.push(too_new.moved(|offset| repaired.original_offset(offset)));
            fix.results.clear();
        }
        fix.results.retain(|suggestion| versions::too_new(self.language, &suggestion.text).is_none());
        // A list of repairs or suggestions that is cut short still gives its best so far.
        fix.timed_out |= deadline.passed();
        fix.diagnostics.sort_by_key(|diagnostic| diagnostic.start);
        self.deadline = deadline;
        Ok(fix)
    }

    /// Says of each quick fix and each suggestion whether it is safe.
    fn judge(&mut self, text: &str, tokens: &[Token], fix: &mut Fix) {
        let guard = Guard::new(self.language, text, tokens);
        let mut best_edits = fix
            .diagnostics
            .iter()
            .filter_map(|error| error.fixes.first())
            .flat_map(|best| best.edits.clone())
            .collect();
        crate::base::edit::put_in_order(&mut best_edits);
        let hidden = guard.hidden_code(&best_edits, |line| self.is_valid(line));
        let mut concerns = Vec::new();
        for best in fix.diagnostics.iter_mut().filter_map(|error| error.fixes.first_mut()) {
            let hides_code = best
                .edits
                .iter()
                .any(|edit| hidden.binary_search_by_key(&edit.start, |concern| concern.offset).is_ok());
            let concern = guard.of_edits(&best.edits, best.confidence);
            best.safe = concern.is_none() && !hides_code;
            concerns.extend(concern);
        }
        for (rank, suggestion) in fix.results.iter_mut().enumerate() {
            // The diagnostics are those of the first suggestion, unless that failed its last check.
            if rank == 0 && crate::base::edit::apply(text, &best_edits) == suggestion.text {
                suggestion.judge(guard::worst(hidden.iter().cloned().chain(concerns.drain(..))));
            } else {
                let doubt = Concern { offset: 0, hazard: Hazard::Unsure(suggestion.confidence) };
                suggestion.judge(guard.of_edits(&suggestion.edits, suggestion.confidence).or(Some(doubt)));
            }
        }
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
        let changes = sites.iter().enumerate().flat_map(|(site, Site { choices, .. })| {
            (1..choices.len())
                .map(move |choice| (choices[choice].probability / choices[0].probability, Some((site, choice))))
        });
        let changes = std::iter::once((1.0, None)).chain(changes.sorted_by(|a, b| b.0.total_cmp(&a.0)));
        let wanted = most_suggestions(text, self.options.top);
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
                suggestions.push(Suggestion::new(repaired, edits, distance, confidence));
            }
        }
        suggestions
    }
}
