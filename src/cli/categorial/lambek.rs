//! `gramend lambek`.

use std::path::PathBuf;

use itertools::Itertools;

use super::outcome::{Answer, Outcome, OutputFlags};
use super::sentences::{CountFlags, SentenceFlags};
use crate::base::deadline::Deadline;
use crate::categorial::category::Category;
use crate::categorial::figure::{Net, Step};
use crate::categorial::lambek::cps::Transform;
use crate::categorial::lambek::{LinkModel, Prover, Reading, Search, Vectors, Weights};
use crate::categorial::lexicon::{Lexicon, Word};
use crate::categorial::notation::{Notation, Sequent};
use crate::categorial::term::Term;
use crate::categorial::{Found, from_units};
use crate::cli::flags::SearchFlags;
use crate::cli::inputs::InputFlags;
use crate::cli::report::{Exit, Status};
use crate::cli::{files, output};
use crate::{Error, Result};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Decide a sequent or a proposed rule, such as 'np, np\s => s', and list its readings
    #[command(visible_alias = "check")]
    Prove(Prove),
    /// Give the readings of a sentence, best first, with their meanings
    Parse(Parse),
    /// Estimate the probabilities of axiom links from Grail's proofs
    Learn(Learn),
    /// Put a category or a term in continuation-passing style, and say whether that is derivable
    Cps(Cps),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Prove(command) => command.run(),
            Self::Parse(command) => command.run(),
            Self::Learn(command) => command.run(),
            Self::Cps(command) => command.run(),
        }
    }
}

fn answer(reading: &Reading, words: &[Word], notation: Notation) -> Result<Answer> {
    let derivation = Step::of(&reading.proof, words, notation)?;
    Ok(Answer { net: Some(Net::of(reading, words, notation)), ..Answer::reading(derivation, reading.lexical_cost) })
}

fn sequent_prover(search: &SearchFlags, planar: bool) -> Prover {
    Prover { weights: Weights::Distance, search: Search::SatAny(search.solver), planar }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Prove {
    /// Let axiom links cross, so that the order of the formulas does not matter
    #[arg(long)]
    non_planar: bool,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    counting: CountFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Prove {
    fn run(self) -> Result<Exit> {
        let notation = self.output.notation.unwrap_or(Notation::ArgumentFirst);
        let prover = sequent_prover(&self.counting.search, !self.non_planar);
        self.output.answer_each(&self.inputs, |input| {
            let sequent = notation.sequent(input)?;
            let deadline = self.counting.search.deadline();
            let mut found = prover.prove(&sequent, self.counting.limit(), &deadline)?;
            let count = self.counting.count(&mut found);
            let is_refuted = found.answers.is_empty() && found.exhaustive;
            let message = if is_refuted { Some(self.why_not(input, &sequent, notation, &deadline)?) } else { None };
            let words = sequent.words();
            let outcome = Outcome::new(found, "sat", notation, |reading| answer(&reading, &words, notation))?;
            Ok(Outcome { count, message, ..outcome })
        })
    }

    fn why_not(&self, input: &str, sequent: &Sequent, notation: Notation, deadline: &Deadline) -> Result<String> {
        let proves = |sequent: &Sequent, planar| -> Result<bool> {
            Ok(!sequent_prover(&self.counting.search, planar).prove(sequent, 1, deadline)?.answers.is_empty())
        };
        let reason = match sequent.imbalance()? {
            _ if sequent.antecedent.is_empty() => ": the antecedent is empty".to_owned(),
            Some((atom, [given, needed])) => {
                format!(": the count check fails for `{atom}` ({given} given, {needed} needed)")
            }
            None if !self.non_planar && proves(sequent, false)? => {
                ": its links would have to cross (--non-planar)".to_owned()
            }
            None => String::new(),
        };
        let other = notation.other();
        let is_misread = match other.sequent(input) {
            Ok(reread) if self.output.notation.is_none() => proves(&reread, true)?,
            _ => false,
        };
        let hint = if is_misread {
            format!("; it is derivable if read with --notation {}", other.name())
        } else {
            String::new()
        };
        Ok(format!("not derivable{reason}{hint}"))
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Exact: extend the cheapest partial linking first
    #[value(alias = "auto")]
    BestFirst,
    /// Exact: find every net with the SAT solver, then rank them
    Sat,
    /// Polynomial, but may miss readings: keep the nets among the cheapest linkings
    Assignment,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Weights")]
pub(in crate::cli) struct Parse {
    /// Rank by the probabilities of links, from `lambek learn` [default: rank by word distance]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Rank by the similarity of heads, from a GloVe or word2vec text file
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    vectors: Option<PathBuf>,
    /// How to find the nets
    #[arg(long, value_enum, default_value = "best-first")]
    engine: Engine,
    /// How many linkings the assignment engine tries
    #[arg(long, value_name = "K", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    candidates: u32,
    /// Let axiom links cross, as they do in Dutch verb clusters
    #[arg(long)]
    non_planar: bool,
    #[command(flatten)]
    sentences: SentenceFlags,
    #[command(flatten)]
    counting: CountFlags,
}

impl Parse {
    fn weights(&self) -> Result<Weights> {
        match (&self.model, &self.vectors) {
            (Some(path), _) => files::load(path, LinkModel::from_bytes).map(Weights::Corpus),
            (None, Some(path)) => files::load_text(path, Vectors::read).map(Weights::Similarity),
            (None, None) => Ok(Weights::Distance),
        }
    }

    fn run(self) -> Result<Exit> {
        let mut for_tagged = Lexicon::new(Notation::ArgumentFirst);
        for_tagged.goals.push(Category::atom("s"));
        let sentences = self.sentences.load(for_tagged)?;
        let (engine, search) = match self.engine {
            Engine::BestFirst => ("best-first", Search::BestFirst),
            Engine::Sat => ("sat", Search::Sat(self.counting.search.solver)),
            Engine::Assignment => ("assignment", Search::Assignment(self.candidates as usize)),
        };
        let prover = Prover { weights: self.weights()?, search, planar: !self.non_planar };
        let notation = sentences.notation();
        sentences.answer_each(|words| {
            let deadline = self.counting.search.deadline();
            let mut found = prover.parse(words, &sentences.lexicon.goals, self.counting.limit(), &deadline)?;
            let count = self.counting.count(&mut found);
            let lacks_vector =
                |word: &&Word| matches!(&prover.weights, Weights::Similarity(all) if !all.knows(&word.text));
            let without = words.iter().filter(lacks_vector).map(|word| &word.text).unique().join(" ");
            let message =
                (!without.is_empty() && !found.answers.is_empty()).then(|| format!("no vector for: {without}"));
            let outcome = Outcome::new(found, engine, notation, |reading| {
                let score = Some(from_units(reading.score));
                let profile = reading.profile();
                Ok(Answer { score, profile, ..answer(&reading, words, notation)? })
            })?;
            Ok(Outcome { count, message, ..outcome })
        })
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Learn {
    /// Natural deduction proofs, as Grail writes them
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Where to write the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
}

impl Learn {
    fn run(self) -> Result<Exit> {
        let mut model = LinkModel::default();
        let mut used = 0;
        let mut total = 0;
        for path in &self.files {
            let (used_here, total_here) = files::load_text(path, |proofs| model.learn(proofs))?;
            used += used_here;
            total += total_here;
        }
        if used == 0 {
            return Err(Error::new(format!("none of the {total} proofs has a term that links its formulas")));
        }
        files::write_atomically(&self.output, &model.to_bytes())?;
        output::eprint(&format!("learned from {used} of {total} proofs\n"));
        Ok(Exit::Answered)
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Cps {
    /// Which transformation
    #[arg(long, value_enum)]
    transform: Transform,
    /// The answer category
    #[arg(long, value_name = "CATEGORY", default_value = "s")]
    answer: String,
    /// The input is a lambda term, not a category
    #[arg(long)]
    term: bool,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Cps {
    fn run(self) -> Result<Exit> {
        let notation = self.output.notation.unwrap_or(Notation::ArgumentFirst);
        let answer_category = notation.category(&self.answer).map_err(|error| error.in_file("--answer"))?;
        self.output.answer_each(&self.inputs, |input| {
            let found = if self.term {
                let text = self.transform.term(&Term::read(input)?)?.to_string();
                Found { answers: vec![Answer { text, ..Answer::default() }], exhaustive: true, timed_out: false }
            } else {
                self.categories(&notation.category(input)?, &answer_category, notation)?
            };
            let is_refuted = found.answers.iter().all(|answer| answer.derivable == Some(false));
            let outcome = Outcome::new(found, "sat", notation, Ok)?;
            Ok(if is_refuted { Outcome { success: Status::Invalid, ..outcome } } else { outcome })
        })
    }

    fn categories(&self, category: &Category, answer_category: &Category, notation: Notation) -> Result<Found<Answer>> {
        let prover = sequent_prover(&self.search, true);
        let deadline = self.search.deadline();
        let mut transforms = self.transform.categories(category, answer_category)?;
        let mut answers = Vec::new();
        let mut timed_out = false;
        for goal in transforms.by_ref().take(self.search.limit()) {
            let text = notation.show(&goal);
            let sequent = Sequent { antecedent: vec![category.clone()], goal };
            let found = prover.prove(&sequent, 1, &deadline)?;
            timed_out = found.timed_out && found.answers.is_empty();
            if timed_out {
                break;
            }
            let proof = found.answers.first().map(|reading| answer(reading, &sequent.words(), notation)).transpose()?;
            let meaning = proof.as_ref().map(|proof| proof.text.clone());
            let derivable = Some(proof.is_some());
            answers.push(Answer {
                text,
                meaning,
                derivable,
                lexical_cost: None,
                category: None,
                ..proof.unwrap_or_default()
            });
        }
        Ok(Found { answers, exhaustive: !timed_out && transforms.next().is_none(), timed_out })
    }
}
