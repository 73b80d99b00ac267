//! The commands on MathML and on formulas.

mod evaluate;
mod parse;
mod train;
mod translate;
mod translators;

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::files;
use super::report::Exit;
use crate::math::mathml::xml::{self, Element};
use crate::math::mathml::{Pair, content};

use crate::base::lines;
use crate::{Error, Result};
pub(super) use parse::{FormulaQuery, LetterFlags};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Turn Presentation MathML into Content MathML
    Mathml(translate::Translate),
    /// Measure a MathML model: its tree edit distance rate and its share of perfect translations
    EvalMathml(evaluate::Evaluate),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Mathml(command) => command.run(),
            Self::EvalMathml(command) => command.run(),
        }
    }
}

#[derive(clap::Subcommand)]
pub(super) enum Train {
    /// Learn to turn Presentation MathML into Content MathML, from formulas given in both
    Mathml(train::Train),
    /// Learn the built-in ranking of the readings of formulas
    #[command(hide = true)]
    Formulas(train::TrainFormulas),
}

impl Train {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Mathml(command) => command.run(),
            Self::Formulas(command) => command.run(),
        }
    }
}

/// The text of a file, in the encoding that it declares if it is XML.
fn read_document(path: &Path) -> Result<String> {
    files::read_declared_text(path, xml::declared_encoding)
}

#[derive(Deserialize)]
struct Record {
    presentation: String,
    content: String,
}

/// The pairs of these files, each of which is JSON Lines, or XML with parallel markup.
fn read_pairs(paths: &[PathBuf], normalise: bool) -> Result<Vec<Pair>> {
    let mut pairs = Vec::new();
    for path in paths {
        let text = read_document(path)?;
        let found = if text.trim_start().starts_with('<') { parallel_markup(&text) } else { records(&text) };
        let found = found.map_err(|error| error.in_file(path.display()))?;
        if found.is_empty() {
            return Err(Error::new("this file holds no formula in both markups").in_file(path.display()));
        }
        pairs.extend(found);
    }
    if normalise {
        for pair in &mut pairs {
            content::normalise(&mut pair.content);
        }
    }
    Ok(pairs)
}

fn records(text: &str) -> Result<Vec<Pair>> {
    let side = |name: &str, xml: &str| match xml::read_formulas(xml) {
        Ok(mut formulas) => Ok(formulas.swap_remove(0).1),
        Err(error) => Err(Error::new(format!("in `{name}`: {}", error.cause()))),
    };
    let pair = |line: &str| {
        let Record { presentation, content } = serde_json::from_str(line).map_err(|cause| files::json_error(&cause))?;
        Ok(Pair { presentation: side("presentation", &presentation)?, content: side("content", &content)? })
    };
    let numbered = lines::numbered(text).filter(|(_, line)| !line.trim().is_empty());
    numbered.map(|(number, line)| pair(line).map_err(|error: Error| error.at_line(number))).collect()
}

fn parallel_markup(text: &str) -> Result<Vec<Pair>> {
    let is_content =
        |child: &&Element| child.attribute("encoding").is_some_and(|name| name.to_lowercase().contains("content"));
    let pair = |(_, math): (usize, Element)| {
        let annotation = math.children.first()?.children.iter().find(is_content)?;
        let content = annotation.children.first().filter(|inner| inner.name == "math").unwrap_or(annotation);
        Some(Pair { content: Element::node("math", content.children.clone()), presentation: math })
    };
    Ok(xml::read_formulas(text)?.into_iter().filter_map(pair).collect())
}
