//! `gramend ccg`.

use std::ops::Range;
use std::path::PathBuf;

use super::outcome::{Answer, Entry, Fragment, LongReference, Outcome, OutputFlags, Phrase, Prefix, Span};
use super::sentences::{CountFlags, SentenceFlags, read_lexicons, text_of};
use crate::categorial::ccg::constituency::Tree;
use crate::categorial::ccg::extract::{Extracted, Extraction, Sharing, extract};
use crate::categorial::ccg::{self, Family, Parser, Reading, Rules, left_branching};
use crate::categorial::figure::Step;
use crate::categorial::lexicon::{Lexicon, Word};
use crate::categorial::notation::Notation;
use crate::cli::flags::SearchFlags;
use crate::cli::inputs::InputFlags;
use crate::cli::report::Exit;
use crate::cli::{files, output};
use crate::{Error, Result};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Give the readings of a sentence, best first, or say what is missing
    Parse(Parse),
    /// Count and list the lexicons that a constituency tree allows
    Extract(Extract),
    /// Learn a weighted lexicon from supertagged sentences or derivations
    Learn(Learn),
    #[command(flatten)]
    Language(super::language::Command),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Parse(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Learn(command) => command.run(),
            Self::Language(command) => command.run(),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleFlags {
    /// The rules to use, separated by commas
    #[arg(long, value_enum, value_delimiter = ',', value_name = "RULES")]
    #[arg(default_value = "application,composition,backward-crossed,raising,coordination,punctuation,changes")]
    rules: Vec<Family>,
    /// Rules to add to those
    #[arg(long, value_enum, value_delimiter = ',', value_name = "RULES", hide_possible_values = true)]
    with: Vec<Family>,
    /// Rules to take from those
    #[arg(long, value_enum, value_delimiter = ',', value_name = "RULES", hide_possible_values = true)]
    without: Vec<Family>,
    /// The most arguments that one composition passes on (1 to 4)
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=4))]
    degree: u8,
}

impl RuleFlags {
    pub(super) fn rules(&self) -> Rules {
        Rules::new(&[&self.rules[..], &self.with].concat(), &self.without, self.degree)
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Parse {
    /// Also give the categories and terms of each prefix of the sentence
    #[arg(long)]
    incremental: bool,
    /// Give derivations that take one word at a time, and name the backward long references in them
    #[arg(long)]
    left_branching: bool,
    /// Keep only the N likeliest categories of each span: faster with a large lexicon, but may miss readings
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    beam: Option<u32>,
    #[command(flatten)]
    sentences: SentenceFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    counting: CountFlags,
}

/// One sentence, for putting its parse into words.
struct Describer<'a> {
    words: &'a [Word],
    notation: Notation,
}

impl Describer<'_> {
    fn span(&self, span: Range<usize>) -> Span {
        Span { start: span.start, end: span.end, text: text_of(&self.words[span]) }
    }

    fn answer(&self, reading: Reading, left_branching: bool) -> Result<Answer> {
        let cost = reading.lexical_cost();
        let (derivation, references) = if left_branching {
            (left_branching::transform(&reading.derivation), left_branching::long_references(&reading.derivation))
        } else {
            (reading.derivation, Vec::new())
        };
        let describe = |left_branching::LongReference { pattern, functor, argument }| LongReference {
            pattern,
            functor: self.span(functor),
            argument: self.span(argument),
        };
        let long_references = references.into_iter().map(describe).collect();
        Ok(Answer { long_references, ..Answer::reading(Step::of(&derivation, self.words, self.notation)?, cost) })
    }

    fn fragments(&self, fragments: Vec<ccg::Fragment>) -> Vec<Fragment> {
        let describe = |ccg::Fragment { span, categories }| Fragment {
            span: self.span(span),
            categories: categories.iter().map(|category| self.notation.show(category)).collect(),
        };
        fragments.into_iter().map(describe).collect()
    }

    fn prefix(&self, length: usize, prefix: ccg::Prefix) -> Result<Prefix> {
        let phrase = |Reading { derivation, .. }: &Reading| {
            let meaning = derivation.meaning(self.words)?.to_string();
            Ok(Phrase { category: self.notation.show(&derivation.category), meaning })
        };
        let readings = prefix.readings.iter().map(phrase).collect::<Result<_>>()?;
        Ok(Prefix { text: text_of(&self.words[..length]), readings, fragments: self.fragments(prefix.fragments) })
    }
}

impl Parse {
    fn run(self) -> Result<Exit> {
        let sentences = self.sentences.load(Lexicon::english_rules())?;
        let mut parser = Parser::new(&sentences.lexicon, self.rules.rules());
        parser.beam = self.beam.map_or(usize::MAX, |beam| beam as usize);
        if self.incremental {
            parser.report_prefixes();
        }
        sentences.answer_each(|words| {
            let describer = Describer { words, notation: sentences.notation() };
            let ccg::Parse { mut found, fragments, prefixes } =
                parser.parse(words, self.counting.limit(), &self.counting.search.deadline())?;
            let count = self.counting.count(&mut found);
            let answer = |reading| describer.answer(reading, self.left_branching);
            let mut outcome = Outcome { count, ..Outcome::new(found, "chart", describer.notation, answer)? };
            let prefixes = (1..).zip(prefixes).map(|(length, prefix)| describer.prefix(length, prefix));
            outcome.details.prefixes = prefixes.collect::<Result<_>>()?;
            outcome.details.fragments = describer.fragments(fragments);
            Ok(outcome)
        })
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Extract {
    /// Read the trees from a file in Penn brackets
    #[arg(long, value_name = "FILE", conflicts_with_all = ["batch", "input"])]
    trees: Option<PathBuf>,
    /// Which words must have the same category
    #[arg(long, value_enum, default_value = "tags")]
    share: Sharing,
    /// Make the head of every phrase its functor, by type-raising, D or Q
    #[arg(long)]
    keep_heads: bool,
    /// The lexicons are always counted
    #[arg(long, hide = true)]
    count: bool,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Extract {
    fn run(self) -> Result<Exit> {
        if let Some(path) = &self.trees {
            let trees = files::load_text(path, Tree::read_all)?;
            return self.output.answer_all(&trees, |tree| tree.words.join(" "), |tree| self.outcome(tree));
        }
        self.output.answer_each(&self.inputs, |input| match Tree::read_all(input)?.as_slice() {
            [tree] => self.outcome(tree),
            _ => Err(Error::new("an input is one tree: give a file of several with --trees")),
        })
    }

    fn outcome(&self, tree: &Tree) -> Result<Outcome> {
        let notation = self.output.notation.unwrap_or(Notation::ResultFirst);
        let Extraction { found, count } =
            extract(tree, self.share, self.keep_heads, self.search.limit(), &self.search.deadline())?;
        let (count, message) = match (found.timed_out, found.answers.is_empty()) {
            (true, _) => (None, Some(format!("at least {count} in all; with --share none the count is quick"))),
            (_, true) => (Some(count.to_string()), Some("the words cannot share categories so (--share)".to_owned())),
            _ => (Some(count.to_string()), None),
        };
        let outcome = Outcome::new(found, "unification", notation, |Extracted { words, derivation }| {
            let entry =
                |word: &Word| Entry { word: word.text.clone(), category: notation.show(&word.senses[0].category) };
            let lexicon: Vec<Entry> = words.iter().map(entry).collect();
            let text =
                itertools::join(lexicon.iter().map(|Entry { word, category }| format!("{word}|{category}")), " ");
            let derivation = Step::of(&derivation, &words, notation)?;
            Ok(Answer {
                text,
                lexicon,
                category: Some(derivation.category.clone()),
                derivation: Some(derivation),
                ..Answer::default()
            })
        })?;
        Ok(Outcome { count, message, ..outcome })
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Learn {
    /// CoNLL supertags, Boxer derivations, TLGbank supertags or proofs, or other lexicons
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Where to write the lexicon
    #[arg(short, long, value_name = "LEXICON")]
    output: PathBuf,
    /// How the lexicon writes categories [default: as in the first file]
    #[arg(long, value_enum)]
    notation: Option<Notation>,
}

impl Learn {
    fn run(self) -> Result<Exit> {
        let lexicon = read_lexicons(&self.files)?.filter(|lexicon| lexicon.word_count() > 0);
        let mut lexicon = lexicon.ok_or_else(|| Error::new("the files have no words"))?;
        lexicon.notation = self.notation.unwrap_or(lexicon.notation);
        files::write_atomically(&self.output, lexicon.to_text().as_bytes())?;
        output::eprint(&format!("learned the categories of {} words\n", lexicon.word_count()));
        Ok(Exit::Answered)
    }
}
