//! A trained translator: its file, and its two decoders.

use std::io::{Read, Write};

use flate2::Compression;
use serde::{Deserialize, Serialize};

use super::content;
use super::extract::extract;
use super::grammar::MathGrammar;
use super::greedy::GreedyRules;
use super::layout::Layout;
use super::links::{self, Linked};
use super::tokens::Formula;
use super::xml::Element;
use crate::base::deadline::Deadline;
use crate::base::stored;
use crate::engine::pcfg::chart::Ranking;
use crate::{Error, Result};

const KIND: &str = "mathml-model";
const VERSION: u32 = 1;
const DEFAULT: &[u8] = include_bytes!("../../../encodings/mathml/default.model");

/// The most nodes on the Content side of a pair that is learned from, as in the paper.
const MAX_TRAINING_NODES: usize = 200;
/// The most tokens in a formula that is translated.
const MAX_TOKENS: usize = 10_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Decoder {
    /// Parse the formula, and rank its readings
    #[default]
    Chart,
    /// The paper's: take the likeliest rule at each node
    Greedy,
}

impl Decoder {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chart => "chart",
            Self::Greedy => "greedy",
        }
    }
}

/// One formula in both markups. Each side is a `math` element.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) presentation: Element,
    pub(crate) content: Element,
}

/// One translation of a formula.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) content: Element,
    /// A logarithm, comparable only among the readings of one formula.
    pub(crate) score: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Translator {
    grammar: MathGrammar,
    greedy: GreedyRules,
}

impl Translator {
    /// Also says how many of the pairs were of use. Too large ones are not, nor those whose sides share nothing, nor
    /// those that need a rule of the chart with fewer than `least_uses` uses.
    pub(crate) fn train(pairs: &[Pair], depth: u8, least_uses: u32) -> Result<(Self, usize)> {
        let prepare = |pair: &Pair| {
            let layout = Layout::of(&pair.presentation);
            (Formula::new(&layout, &|_| true), content::meaning(&pair.content), layout)
        };
        let is_small = |(formula, content, _): &(Formula, Element, Layout)| {
            (1..=links::MAX_TOKENS).contains(&formula.tokens.len())
                && content.descendants().count() <= MAX_TRAINING_NODES
        };
        let (prepared, written): (Vec<_>, Vec<_>) =
            pairs.iter().map(|pair| (prepare(pair), &pair.content)).filter(|pair| is_small(&pair.0)).unzip();
        let mut linked: Vec<_> = prepared.iter().map(|(formula, content, _)| Linked::new(formula, content)).collect();
        links::link_all(&mut linked, written.into_iter());
        let mut examples: Vec<_> = linked.iter().filter_map(|pair| Some((pair.formula, extract(pair)?))).collect();
        let grammar = MathGrammar::train(&mut examples, depth, least_uses);
        if examples.is_empty() {
            return Err(Error::new("there are no pairs to learn from"));
        }
        let greedy = GreedyRules::train(prepared.iter().map(|(.., layout)| layout).zip(&linked));
        Ok((Self { grammar, greedy }, examples.len()))
    }

    /// The greedy decoder's model for school and undergraduate notation.
    pub(crate) fn embedded() -> Result<Self> {
        Self::unpack(stored::open_embedded(KIND, VERSION, DEFAULT)?.1)
    }

    pub(crate) fn from_bytes(file: &[u8]) -> Result<Self> {
        Self::unpack(stored::open(KIND, VERSION, file)?.1)
    }

    fn unpack(body: &[u8]) -> Result<Self> {
        let damaged = |cause: &dyn std::fmt::Display| stored::damaged(KIND, cause);
        let mut bytes = Vec::new();
        flate2::read::DeflateDecoder::new(body)
            .take(1 << 30)
            .read_to_end(&mut bytes)
            .map_err(|cause| damaged(&cause))?;
        postcard::from_bytes(&bytes).map_err(|cause| damaged(&cause))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let bytes = postcard::to_stdvec(self).expect("a model holds only numbers, text and lists");
        let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), Compression::best());
        let body = packer.write_all(&bytes).and_then(|()| packer.finish());
        stored::seal(KIND, VERSION, &body.expect("writing to memory cannot fail"))
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.grammar.rule_count()
    }

    /// The best readings of a `math` element. There is always one, and there may be a few more than `limit`. If time
    /// runs out before the chart has any, the greedy decoder answers.
    pub(crate) fn translate(
        &self,
        math: &Element,
        decoder: Decoder,
        limit: usize,
        deadline: &Deadline,
    ) -> Result<Ranking<Reading>> {
        let layout = Layout::of(math);
        let formula = self.grammar.flatten(&layout);
        if formula.tokens.len() > MAX_TOKENS {
            return Err(Error::limit("the number of the formula's tokens", formula.tokens.len(), MAX_TOKENS));
        }
        let mut ranking = match decoder {
            Decoder::Chart => self.grammar.translate(&formula, limit, deadline),
            Decoder::Greedy => Ranking { parses: Vec::new(), exhaustive: false, timed_out: false },
        };
        if ranking.parses.is_empty() {
            let content = if layout.is_empty() {
                Element::node("math", Vec::new())
            } else {
                self.greedy.translate(&layout, &self.grammar.words)
            };
            ranking.parses.push(Reading { content, score: 0.0 });
        }
        Ok(ranking)
    }
}
