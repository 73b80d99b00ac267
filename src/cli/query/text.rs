//! Queries with `--lang`.

use std::time::Instant;

use super::ParseArgs;
use super::formula::{self, Mode};
use super::print::{Printer, TreeFormat};
use crate::Result;
use crate::cli::languages::LanguageFlags;
use crate::cli::report::Exit;

impl ParseArgs {
    pub(super) fn run_in_language(&self, name: &str, mode: Mode) -> Result<Exit> {
        let language = LanguageFlags::named(name).require()?;
        let options = self.engine.options(&self.search);
        if mode == Mode::Encode {
            return formula::print(&language.parse_formula(&formula::only_input(&self.input)?, &options)?);
        }
        self.input.answer_each(self.format == TreeFormat::Json, |input, json| {
            let printer = Printer { input, began: Instant::now(), json };
            Ok(printer.trees(&language.parse(input, &options)?, &[], self.format, self.nested))
        })
    }
}
