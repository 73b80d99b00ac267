//! Finding and fixing the syntax errors of a source text.
//!
//! The sure fixes come first, for the whole text at once. Then a survey goes from error to error: a short excerpt is
//! cut round each, its repairs are proposed and ranked, and the best is taken as read. Last, each suggestion is lexed
//! and recognised whole, and the guard judges it.

mod causes;
mod comments;
mod contained;
mod excerpt;
mod explain;
mod far_brackets;
#[cfg(feature = "cli")]
pub(crate) mod lessons;
mod long_strings;
#[cfg(feature = "lsp")]
mod outline;
#[cfg(feature = "cli")]
pub(crate) mod snippets;
mod suggestions;
mod survey;
mod versions;
#[cfg(feature = "lsp")]
pub(crate) mod watch;

use crate::base::deadline::OutOfTime;
use crate::base::edit::{Edited, put_in_order};
use crate::repair::check::Checker;
use crate::repair::model::RepairModel;
use crate::repair::propose::{Baseline, Search, habits};
use crate::repair::source::lexer::{Ending, Scan};
use crate::repair::{impostor, parts};
use crate::{Edit, Error, Language, Options, Result};
pub use causes::{Diagnostic, QuickFix};
use contained::Assembly;
pub use suggestions::Suggestion;
use survey::{Survey, Surveyor};

/// The largest text, in bytes, that is checked or fixed.
pub(crate) const SIZE_LIMIT: usize = 64 << 20;
/// So many long strings of one text can get their missing quotes. Each makes the survey start again.
const LONG_STRING_LIMIT: usize = 8;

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
    checker: Checker<'a>,
    model: Option<&'a RepairModel>,
    pub(crate) strategy: Strategy,
    /// Whether `top` counts only the quick fixes of each error. Every whole text costs another pass over the file.
    pub(crate) gives_one_text: bool,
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

    /// The text after one pass of the lexer's sure fixes, for a caller that parses it anyway. If it does parse, it is
    /// the first suggestion of [`Self::fix`], at a third of the cost. It suits only a language without habits.
    #[cfg(feature = "python")]
    pub(crate) fn mended_unchecked(&self, text: &str) -> Option<String> {
        let scan = (text.len() <= SIZE_LIMIT).then(|| self.lexer.scan(text, Ending::Closed))?;
        let flaws = super::check::sure_flaws(self, text, &scan);
        let is_mended = !flaws.is_empty() && impostor::identify(self, text, &scan, None).is_none();
        is_mended.then(|| crate::base::edit::apply(text, &flaws))
    }
}

impl<'a> Fixer<'a> {
    /// A fixer that has seen no text yet.
    pub fn new(language: &'a Language) -> Self {
        Self::with_model(language, language.model.as_deref())
    }

    pub(crate) fn with_model(language: &'a Language, model: Option<&'a RepairModel>) -> Self {
        Self::with_checker(Checker::new(language), model)
    }

    pub(crate) fn with_checker(checker: Checker<'a>, model: Option<&'a RepairModel>) -> Self {
        Self { checker, model, strategy: Strategy::default(), gives_one_text: false, listed: 0 }
    }

    #[cfg(any(feature = "python", feature = "lsp"))]
    pub(crate) fn into_checker(self) -> Checker<'a> {
        self.checker
    }

    pub(crate) fn language(&self) -> &'a Language {
        self.checker.language
    }

    fn begin(&mut self, text: &str, options: &Options) -> Result<()> {
        if text.len() > SIZE_LIMIT {
            return Err(Error::limit("the text's size in bytes", text.len(), SIZE_LIMIT));
        }
        self.checker.begin(options.deadline());
        self.listed = 0;
        Ok(())
    }

    /// The first error of a text, without repairs, in linear time. It fails only on a text over 64 MiB.
    pub fn check(&mut self, text: &str) -> Result<Option<Diagnostic>> {
        self.check_within(text, &Options::default())
    }

    /// As [`Self::check`], but it also fails when the options' time is up.
    pub(crate) fn check_within(&mut self, text: &str, options: &Options) -> Result<Option<Diagnostic>> {
        self.begin(text, options)?;
        let Some(container) = self.language().manifest.container else { return self.check_text(text) };
        let parts = match parts::split(container, text, &*self.language().lexer) {
            Ok(parts) => parts,
            Err(obstacle) => return Ok(Some(unreadable_container(text, obstacle))),
        };
        for part in parts {
            self.checker.deadline.check().map_err(unchecked)?;
            if let Some(error) = self.check_text(&part.text)? {
                return Ok(Some(self.misfit(text, &part).unwrap_or_else(|| error.in_file(&part))));
            }
        }
        Ok(None)
    }

    fn check_text(&mut self, text: &str) -> Result<Option<Diagnostic>> {
        let scan = self.checker.scan_whole(text);
        let Some(error) = explain::first_error(&mut self.checker, text, &scan).map_err(unchecked)? else {
            return Ok(versions::too_new(self.language(), text));
        };
        let impostor = self.impostor(text, &scan);
        let unclosed_string = || long_strings::unclosed(&mut self.checker, text, scan).ok().flatten();
        Ok(Some(impostor.or_else(unclosed_string).unwrap_or(error)))
    }

    /// What a text that does not parse is instead.
    fn impostor(&mut self, text: &str, scan: &Scan) -> Option<Diagnostic> {
        let language = self.language();
        let states = language.has_own_terminals().then(|| self.checker.states(scan).ok()).flatten();
        let error = states.map(|states| scan.tokens.get(states.len() - 1).map_or(text.len(), |token| token.start()));
        impostor::identify(language, text, scan, error)
            .map(|impostor| Diagnostic::new(impostor.place, impostor.message))
    }

    /// Why a part that does not parse is not to be repaired.
    fn misfit(&mut self, file: &str, part: &parts::Part<'_>) -> Option<Diagnostic> {
        let scan = self.checker.scan_whole(&part.text);
        if let Some(impostor) = self.impostor(&part.text, &scan) {
            return Some(impostor.in_file(part));
        }
        part.obstacle(file).map(|obstacle| Diagnostic::new(obstacle.place, obstacle.message))
    }

    /// Repairs every error of a text. Of the options, it reads `top`, `timeout`, `engine`, `solver` and `seed`. It
    /// fails on a text over 64 MiB, if time runs out before the text is known to have an error, or if a solver fails.
    pub fn fix(&mut self, text: &str, options: &Options) -> Result<Fix> {
        self.begin(text, options)?;
        let Some(container) = self.language().manifest.container else { return self.fix_text(text, options) };
        let parts = match parts::split(container, text, &*self.language().lexer) {
            Ok(parts) => parts,
            Err(obstacle) => return Ok(Fix::unrepaired(unreadable_container(text, obstacle))),
        };
        let mut assembly = Assembly::default();
        for part in parts {
            if self.checker.deadline.passed() {
                let at = part.file_offset(0);
                assembly.add_unrepaired(Diagnostic::new(at..at, "out of time before the end of the text"), true);
                break;
            }
            if self.check_text(&part.text)?.is_none() {
                continue;
            }
            match self.misfit(text, &part) {
                Some(misfit) => assembly.add_unrepaired(misfit, false),
                None => assembly.add(&part, self.fix_text(&part.text, options)?),
            }
        }
        Ok(assembly.finish(text, options.top))
    }

    fn fix_text(&mut self, text: &str, options: &Options) -> Result<Fix> {
        let language = self.language();
        let scan = self.checker.scan_whole(text);
        if let Some((offset, limit)) = scan.refusal {
            return Ok(Fix::unrepaired(Diagnostic::new(offset..offset, limit)));
        }
        if scan.flaws.is_empty() && self.checker.first_error(&scan, Ending::Closed).map_err(unchecked)?.is_none() {
            return Ok(versions::too_new(language, text).map_or(Fix::default(), Fix::unrepaired));
        }
        if let Some(impostor) = self.impostor(text, &scan) {
            return Ok(Fix::unrepaired(impostor));
        }
        let tokens = scan.tokens.clone();
        let (settled, Survey { sites, unrepaired, timed_out, .. }) = self.survey(text, scan, options)?;
        let diagnostics = causes::diagnostics(language, self.model, text, &settled, &sites);
        let mut fix = Fix { diagnostics, results: Vec::new(), timed_out };
        // What was found in time is checked even if time is now up.
        let deadline = std::mem::take(&mut self.checker.deadline);
        match unrepaired {
            Some(error) => fix.diagnostics.push(error.moved(|offset| settled.original_offset(offset))),
            None => {
                let top = if self.gives_one_text { 1 } else { options.top };
                fix.results = suggestions::best(&mut self.checker, self.model, text, &settled, &sites, top, &deadline)
            }
        }
        suggestions::judge(&mut self.checker, text, &tokens, &mut fix);
        versions::keep_to_version(language, text, &mut fix);
        // A list of repairs or suggestions that is cut short still gives its best so far.
        fix.timed_out |= deadline.passed();
        fix.diagnostics.sort_by_key(|diagnostic| diagnostic.start);
        self.checker.deadline = deadline;
        Ok(fix)
    }

    /// The text after its sure fixes, and the errors that are then left.
    fn survey(&mut self, text: &str, mut scan: Scan, options: &Options) -> Result<(Edited, Survey)> {
        let search = Search { model: self.model, baseline: self.strategy.baseline, options };
        let mut quoted = Edited::new(text, Vec::new());
        loop {
            let (mended, settled_scan) = habits::settle_whole(&mut self.checker, &quoted.text, scan);
            let settled = if quoted.edits.is_empty() { mended } else { Edited::new(text, quoted.then(&mended.edits)) };
            let surveyor = Surveyor::new(&mut self.checker, search, self.strategy, &settled.text);
            let mut survey = surveyor.survey(settled_scan, quoted.edits.len() < LONG_STRING_LIMIT)?;
            self.listed += survey.listed;
            let Some(edit) = survey.missing_quotes.take() else { return Ok((settled, survey)) };
            let [start, end] = [edit.start, edit.end].map(|offset| settled.original_offset(offset));
            let mut edits = quoted.edits;
            let known = edits.len();
            edits.push(Edit { start, end, ..edit });
            put_in_order(&mut edits);
            if edits.len() == known {
                return Ok((
                    settled,
                    Survey { unrepaired: Some(Diagnostic::new(start..end, "a string is never closed")), ..survey },
                ));
            }
            quoted = Edited::new(text, edits);
            scan = self.checker.scan_whole(&quoted.text);
        }
    }
}

fn unreadable_container(file: &str, obstacle: parts::Obstacle) -> Diagnostic {
    match impostor::identify_in_any_format(file, "JSON", true, |_| true) {
        Some(impostor) => Diagnostic::new(impostor.place, impostor.message),
        None => Diagnostic::new(obstacle.place, obstacle.message),
    }
}
