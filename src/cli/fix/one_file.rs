//! Checking or fixing one file, and writing or printing its repair.

use std::time::Instant;

use super::diff::PatchRoot;
use super::outcome::{Examined, Outcome, Standing};
use super::targets::Target;
use super::{Action, Format};
use crate::base::decode::Decoded;
use crate::base::lines::LineIndex;
use crate::cli::files;
use crate::cli::report::Subject;
use crate::repair::fix::SIZE_LIMIT;
use crate::{Diagnostic, Error, Fix, Fixer, Options, Result, Suggestion};

/// The most unsure repairs of one file that get a warning each.
const WARNING_LIMIT: usize = 20;

pub(super) struct Job<'a> {
    /// `None` for `check`.
    pub(super) action: Option<&'a Action>,
    pub(super) format: Format,
    pub(super) options: Options,
    /// For `--diff`.
    pub(super) patch_root: Option<PatchRoot>,
}

/// A file as it was read.
struct Source<'a> {
    target: &'a Target,
    name: &'a str,
    bytes: Vec<u8>,
    decoded: Decoded,
}

impl Job<'_> {
    pub(super) fn on_file(&self, fixer: Result<&mut Fixer<'_>>, target: &Target) -> Outcome {
        let began = Instant::now();
        let name = target.path.to_string_lossy().into_owned();
        let attempt = || {
            let fixer = fixer?;
            let bytes = files::read_bytes(&target.path, SIZE_LIMIT)?;
            let decoded = fixer.language().lexer.decode(&bytes)?;
            self.on_source(fixer, &Source { target, name: &name, bytes, decoded }, began)
        };
        attempt().unwrap_or_else(|error| Outcome::unusable(name.clone(), error.in_file(&name), self.format, began))
    }

    /// For a line of `--batch`.
    pub(super) fn on_text(&self, fixer: &mut Fixer<'_>, text: &str) -> Result<Outcome> {
        let began = Instant::now();
        let fix = self.examine(fixer, text)?;
        let withheld = self.action.zip(fix.results.first()).and_then(|(action, best)| action.objection(best, false));
        let examined = Examined {
            subject: Subject::Input(text.to_owned()),
            language: fixer.language().name(),
            engine: self.engine(),
            text,
            fix: &fix,
            standing: standing(&fix, withheld.is_some()),
            withheld: withheld.as_deref(),
            began,
        };
        Ok(Outcome::of(&examined, self.format))
    }

    fn engine(&self) -> &'static str {
        if self.action.is_some() { crate::repair::propose::Search::engine(&self.options).name() } else { "recogniser" }
    }

    fn examine(&self, fixer: &mut Fixer<'_>, text: &str) -> Result<Fix> {
        fixer.gives_one_text = self.format != Format::Json;
        match self.action {
            Some(_) => fixer.fix(text, &self.options),
            None => Ok(fixer.check_within(text, &self.options)?.map_or(Fix::default(), Fix::unrepaired)),
        }
    }

    fn on_source(&self, fixer: &mut Fixer<'_>, source: &Source<'_>, began: Instant) -> Result<Outcome> {
        let Source { target, name, decoded, .. } = source;
        let mut fix = self.examine(fixer, &decoded.text)?;
        let mut warnings = Vec::new();
        if decoded.encoding.is_guess() {
            warnings.push(format!("{name}: not UTF-8; read as {}", decoded.encoding.name()));
        }
        match &decoded.objection {
            Some((at, cause)) if fix.diagnostics.is_empty() => fix = Fix::unrepaired(Diagnostic::new(*at..*at, cause)),
            Some((_, cause)) => warnings.push(format!("{name}: {cause}")),
            None => {}
        }
        let withheld = self.action.zip(fix.results.first()).and_then(|(action, best)| source.objection(action, best));
        if let Some(reason) = &withheld {
            warnings.push(format!("{name}: left as it is: {reason}"));
        }
        let action = self.action.filter(|action| action.applies());
        let applied = fix.results.first().filter(|_| action.is_some() && withheld.is_none());
        if let Some(best) = applied {
            warnings.extend(source.doubts(best, &fix.diagnostics));
        }
        let mut standing = standing(&fix, withheld.is_some());
        let mut data = None;
        if let Some(action) = action {
            let prints = action.print || (action.write && target.is_stdin());
            if prints {
                data = Some(source.printed(applied, action.utf8)?);
            } else if let Some(root) = &self.patch_root {
                let patch = |best| root.patch(&target.path, &source.bytes, &source.encoded(best)?);
                data = Some(applied.map(patch).transpose()?.unwrap_or_default());
            }
            if let Some(best) = applied.filter(|_| action.write || prints) {
                if !prints {
                    source.replace_file(best)?;
                }
                standing = Standing::Repaired;
            }
        }
        let examined = Examined {
            subject: Subject::Path((*name).to_owned()),
            language: fixer.language().name(),
            engine: self.engine(),
            text: &decoded.text,
            fix: &fix,
            standing,
            withheld: withheld.as_deref(),
            began,
        };
        let mut outcome = Outcome::of(&examined, self.format);
        outcome.warnings = warnings;
        if let Some(data) = data {
            outcome.data = data;
            outcome.keeps_stdout_clean = true;
            // The patch or the text already shows a repair; only what it leaves needs a diagnostic.
            if applied.is_some() {
                outcome.styled.clear();
            }
        }
        Ok(outcome)
    }
}

/// Of a text whose repair has not been applied.
fn standing(fix: &Fix, is_withheld: bool) -> Standing {
    match fix.results.first() {
        _ if fix.diagnostics.is_empty() => Standing::Valid,
        None => Standing::Unrepaired,
        Some(_) if is_withheld => Standing::Withheld,
        Some(best) => Standing::Repairable { is_safe: best.safe },
    }
}

impl Source<'_> {
    fn objection(&self, action: &Action, best: &Suggestion) -> Option<String> {
        let offsets = best.edits.iter().flat_map(|edit| [edit.start, edit.end]);
        if action.applies() && self.decoded.splits_utf8(&self.bytes, offsets) {
            let encoding = self.decoded.encoding.name();
            return Some(format!(
                "it is read as {encoding} but has UTF-8 in it, and the repair would cut a character in two"
            ));
        }
        action.objection(best, self.target.wants_safe)
    }

    /// A warning for each part of a repair that is not safe.
    fn doubts(&self, best: &Suggestion, diagnostics: &[Diagnostic]) -> Vec<String> {
        let Some(caveat) = &best.caveat else { return Vec::new() };
        let name = self.name;
        let lines = LineIndex::new(&self.decoded.text);
        let unsure = diagnostics.iter().filter_map(|error| error.fixes.first()).filter(|fix| !fix.safe);
        let mut warnings = Vec::new();
        for fix in unsure.clone().take(WARNING_LIMIT) {
            let (line, _) = lines.line(fix.edits[0].start);
            warnings.push(format!("{name}:{line}: check this repair: {} ({:.0}%)", fix.title, 100.0 * fix.confidence));
        }
        if let Some(more @ 1..) = unsure.count().checked_sub(WARNING_LIMIT) {
            warnings.push(format!("{name}: and {more} more like these"));
        }
        if warnings.is_empty() || best.concern.as_ref().is_some_and(|concern| !concern.hazard.is_doubt()) {
            warnings.push(format!("{name}: {caveat}"));
        }
        warnings
    }

    fn encoded(&self, best: &Suggestion) -> Result<Vec<u8>> {
        let Decoded { text, encoding, .. } = &self.decoded;
        if encoding.encode(text)? != self.bytes {
            return Err(Error::new(format!(
                "it cannot be stored as {} again without changing other bytes",
                encoding.name()
            )));
        }
        encoding.encode(&best.text)
    }

    fn printed(&self, applied: Option<&Suggestion>, as_utf8: bool) -> Result<Vec<u8>> {
        match applied {
            Some(best) if as_utf8 => Ok(best.text.clone().into_bytes()),
            Some(best) => self.encoded(best),
            None if as_utf8 => Ok(self.decoded.text.clone().into_bytes()),
            None => Ok(self.bytes.clone()),
        }
    }

    fn replace_file(&self, best: &Suggestion) -> Result<()> {
        let repaired = self.encoded(best)?;
        if files::read_bytes(&self.target.path, SIZE_LIMIT)? != self.bytes {
            return Err(Error::io("it changed while it was being repaired, and was left alone"));
        }
        files::write_atomically(&self.target.path, &repaired)
    }
}
