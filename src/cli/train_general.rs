//! `train general`.

use std::path::{Path, PathBuf};

use super::flags::SearchFlags;
use super::languages::LanguageFlags;
use super::report::Exit;
use super::train_repair::read_corpus;
use super::{files, output};
use crate::base::threads::thread_pool;
use crate::repair::train::general;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct TrainGeneral {
    /// A language's name, folder or grammar, and a folder of its valid files
    #[arg(value_name = "LANGUAGE=FOLDER", required = true)]
    sources: Vec<String>,
    /// Where to write the model
    #[arg(long, short, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    search: SearchFlags,
}

impl TrainGeneral {
    pub(super) fn run(self) -> Result<Exit> {
        let mut languages = Vec::new();
        let mut texts = Vec::new();
        for source in &self.sources {
            let (name, folder) = source.split_once('=').ok_or_else(|| Error::new(format!("`{source}` has no `=`")))?;
            let language = LanguageFlags::of_any_name(name).require()?;
            texts.push(read_corpus(&language, &[Path::new(folder).to_owned()])?.valid);
            languages.push(language);
        }
        let corpora: Vec<_> = languages.iter().map(|language| &**language).zip(texts).collect();
        let (model, report) =
            thread_pool(Some(self.search.jobs()))?.install(|| general::train(&corpora, self.search.seed))?;
        files::write_atomically(&self.output, &model.to_bytes())?;
        output::print_json(&report);
        Ok(Exit::Answered)
    }
}
