//! A language is data: a grammar, a manifest that says how its text is cut and written, and a trained model.

mod builtin;
mod dialect;
#[cfg(feature = "cli")]
mod file_names;
mod manifest;
mod terminal;
mod version;

use std::sync::Arc;

use crate::engine::grammar::Symbol;
use crate::repair::model::RepairModel;
use crate::repair::source::brackets::Role;
use crate::repair::source::json::JsonLexer;
use crate::repair::source::lexer::Lexer;
use crate::repair::source::patterns::PatternLexer;
use crate::repair::source::python::PythonLexer;
use crate::{Grammar, Result};
use dialect::Dialects;
use manifest::LexerName;
pub(crate) use manifest::{Container, Manifest};
pub(crate) use terminal::{Class, Spacing, Terminal};
pub(crate) use version::LaterVersion;

/// A language whose source text can be checked and fixed. One language can serve several threads.
///
/// ```
/// let python = gramend::Language::builtin("python")?;
/// let fix = python.fix("print(len(words)\n", &gramend::Options::default())?;
/// assert_eq!(fix.results[0].text, "print(len(words))\n");
/// # Ok::<(), gramend::Error>(())
/// ```
#[derive(Clone)]
pub struct Language {
    pub(crate) manifest: Manifest,
    grammar: Arc<Grammar>,
    pub(crate) lexer: Arc<dyn Lexer>,
    /// One for each terminal, then one for foreign tokens.
    terminals: Vec<Terminal>,
    pub(crate) spacing: Spacing,
    pub(crate) dialects: Arc<Dialects>,
    pub(crate) model: Option<Arc<RepairModel>>,
    /// The version that texts must keep to, if that is not the newest.
    pub(crate) version: Option<String>,
}

impl Language {
    /// The language of any grammar. Until it is given a model, repairs are ranked by general rules.
    ///
    /// ```
    /// let lists = "start: \"[\" INT (\",\" INT)* \"]\"\n%import common.INT\n%ignore \" \"";
    /// let language = gramend::Language::from_grammar("lists", gramend::Grammar::from_lark(lists)?)?;
    /// assert_eq!(language.fix("[1, 2 3]", &gramend::Options::default())?.results[0].text, "[1, 2, 3]");
    /// # Ok::<(), gramend::Error>(())
    /// ```
    pub fn from_grammar(name: &str, grammar: Grammar) -> Result<Self> {
        Self::new(Manifest::bare(name), grammar)
    }

    pub(crate) fn new(manifest: Manifest, grammar: Grammar) -> Result<Self> {
        let grammar = Arc::new(grammar);
        let lexer: Arc<dyn Lexer> = match manifest.lexer {
            LexerName::Grammar => Arc::new(PatternLexer(grammar.clone())),
            LexerName::Python => Arc::new(PythonLexer::new(&grammar)?),
            LexerName::Json => Arc::new(JsonLexer::new(&grammar, false)?),
            LexerName::Jsonc => Arc::new(JsonLexer::new(&grammar, true)?),
        };
        Ok(Self {
            terminals: terminal::describe_all(&manifest, &grammar)?,
            spacing: Spacing::of(&manifest, &grammar),
            dialects: Arc::new(Dialects::new(&manifest, grammar.clone())?),
            model: None,
            version: None,
            manifest,
            grammar,
            lexer,
        })
    }

    /// The same language, ranked by the model in a file that `gramend train repair` wrote.
    pub fn with_model(mut self, file: &[u8]) -> Result<Self> {
        self.model = Some(Arc::new(RepairModel::read(file, self.grammar(), self.title())?));
        Ok(self)
    }

    /// The name that `--lang` takes.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The grammar over the language's tokens.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub(crate) fn is_python(&self) -> bool {
        self.manifest.lexer == LexerName::Python
    }

    /// The name for people.
    pub(crate) fn title(&self) -> &str {
        self.manifest.title.as_deref().unwrap_or(self.name())
    }

    pub(crate) fn terminal(&self, kind: Symbol) -> &Terminal {
        &self.terminals[kind.index().min(self.terminals.len() - 1)]
    }

    pub(crate) fn role(&self, kind: Symbol) -> Role {
        self.terminal(kind).role
    }

    /// The terminals that a repair may put in.
    pub(crate) fn writable(&self) -> impl Iterator<Item = Symbol> + Clone {
        self.grammar.terminals().filter(|&kind| self.terminal(kind).text.is_some())
    }
}

impl std::fmt::Debug for Language {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Language").field("name", &self.name()).finish_non_exhaustive()
    }
}
