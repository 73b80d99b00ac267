//! A trained model: its file, and the questions that it answers.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::brackets::Example;
use super::chart::{Ranking, Search};
use super::hol::{self, Signature, Term, TypedGrammar};
use super::pcfg::{Combine, Pcfg};
use super::plain::PlainGrammar;
use super::rules::{Label, Symbol, Terminal};
use super::table::Table;
use super::trigrams::Trigrams;
use crate::deadline::Deadline;
use crate::grammar::{GrammarBuilder, Visibility};
use crate::{Error, Grammar, Result, Tree, stored};

const KIND: &str = "treebank-model";
const VERSION: u32 = 1;

/// The longest sentence that is parsed.
const MAX_TOKENS: usize = 1000;

/// How to train.
#[derive(Clone, Debug)]
pub(crate) struct Training {
    pub(crate) depth: u8,
    pub(crate) combine: Combine,
    /// Treat the types of a typed treebank as plain labels, as the paper does.
    pub(crate) opaque_types: bool,
    pub(crate) signature: Option<Signature>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Language {
    /// With a signature, parses that are not well typed under it are dropped.
    Plain(PlainGrammar, Option<Signature>),
    Typed(Box<TypedGrammar>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    pcfg: Pcfg,
    language: Language,
    trigrams: Trigrams,
    /// A signature given after training, which parses must pass too.
    #[serde(skip)]
    filter: Option<Signature>,
    #[serde(skip)]
    start: Label,
}

impl Language {
    fn terminals(&self) -> &Table<String> {
        match self {
            Self::Plain(grammar, _) => &grammar.terminals,
            Self::Typed(grammar) => &grammar.terminals,
        }
    }

    fn labels(&self) -> Vec<&str> {
        match self {
            Self::Plain(grammar, _) => grammar.labels.values().iter().map(String::as_str).collect(),
            Self::Typed(_) => hol::LABELS.to_vec(),
        }
    }

    /// Whether a terminal stands for a class of tokens, and is not a token itself.
    fn is_class(&self, terminal: Terminal) -> bool {
        match self {
            Self::Plain(grammar, _) => terminal >= grammar.first_class,
            Self::Typed(_) => (terminal as usize) < hol::CLASSES.len(),
        }
    }

    /// The terminals that a token can be, wherever it stands.
    fn readings(&self, token: &str) -> Vec<Terminal> {
        match self {
            Self::Plain(grammar, _) => grammar.terminal(token).into_iter().collect(),
            Self::Typed(grammar) => grammar.terminals_of(token),
        }
    }

    /// The terminals of a sentence. An unknown token gets a number that no terminal has.
    fn spell(&self, tokens: &[&str]) -> Vec<Terminal> {
        match self {
            Self::Plain(grammar, _) => {
                let unknown = grammar.terminals.values().len() as Terminal;
                tokens.iter().map(|token| grammar.terminal(token).unwrap_or(unknown)).collect()
            }
            Self::Typed(grammar) => grammar.spell(tokens),
        }
    }
}

impl Model {
    pub(crate) fn train(examples: &[Example], training: &Training) -> Result<Self> {
        let Training { depth, combine, opaque_types, ref signature } = *training;
        let first = examples.first().ok_or_else(|| Error::new("there are no trees to learn from"))?;
        let is_typed = signature.is_some() || hol::type_in(first.tree.label()).is_some();
        let (language, pcfg) = if is_typed && !opaque_types {
            let signature = signature.clone().map_or_else(|| Signature::learn(examples), Ok)?;
            let (grammar, pcfg) = TypedGrammar::train(examples, signature, depth, combine)?;
            (Language::Typed(Box::new(grammar)), pcfg)
        } else {
            let (grammar, pcfg) = PlainGrammar::train(examples, depth, combine);
            (Language::Plain(grammar, signature.clone()), pcfg)
        };
        let trigrams = Trigrams::train(examples.iter().map(|example| language.spell(&example.tree.tokens())));
        Ok(Self { pcfg, language, trigrams, filter: None, start: 0 })
    }

    pub(crate) fn from_bytes(file: &[u8]) -> Result<Self> {
        let (_, body) = stored::open(KIND, VERSION, file)?;
        postcard::from_bytes(body).map_err(|cause| Error::new(format!("this {KIND} file is damaged: {cause}")))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(self).expect("a model holds only numbers, text and lists"))
    }

    pub(crate) fn depth(&self) -> u8 {
        self.pcfg.depth
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.pcfg.rules().len()
    }

    /// From now on, gives only parses that are well typed under `signature`.
    pub(crate) fn require(&mut self, signature: Signature) {
        self.filter = Some(signature);
    }

    /// The signature under which parses are well typed, if there is one.
    pub(crate) fn signature(&self) -> Option<&Signature> {
        self.filter.as_ref().or(match &self.language {
            Language::Plain(_, signature) => signature.as_ref(),
            Language::Typed(grammar) => Some(&grammar.signature),
        })
    }

    /// Whether scores are the logarithms of probabilities, with nothing added for types.
    pub(crate) fn gives_probabilities(&self) -> bool {
        matches!(self.language, Language::Plain(..))
    }

    /// Whether the parses of a sentence are exactly its derivations by [`Self::to_grammar`].
    pub(crate) fn is_context_free(&self) -> bool {
        self.signature().is_none() && !self.language.labels().contains(&hol::VARIABLE_LABEL)
    }

    /// Whether some sentence can hold this token.
    pub(crate) fn knows(&self, token: &str) -> bool {
        !self.language.readings(token).is_empty()
    }

    /// The best trees whose leaves are `tokens`, each with its score, a natural logarithm.
    pub(crate) fn parse(&self, tokens: &[&str], search: Search) -> Result<Ranking<(Tree, f64)>> {
        if tokens.len() > MAX_TOKENS {
            return Err(Error::limit("the number of tokens", tokens.len(), MAX_TOKENS));
        }
        if !tokens.iter().all(|token| self.knows(token)) {
            return Ok(Ranking { parses: Vec::new(), exhaustive: true, timed_out: false });
        }
        let checker = |signature: Option<&Signature>| {
            let mut signature = signature.cloned();
            move |tree: &Tree| signature.as_mut().is_none_or(|signature| Term::from_tree(tree, signature).is_ok())
        };
        Ok(match &self.language {
            Language::Plain(grammar, _) => {
                grammar.parse(&self.pcfg, self.start, tokens, search, checker(self.signature()))
            }
            Language::Typed(grammar) => {
                grammar.parse(&self.pcfg, self.start, tokens, search, checker(self.filter.as_ref()))
            }
        })
    }

    /// The score of the best parse of `tokens`, if one is found.
    pub(crate) fn score_tokens(&self, tokens: &[&str], deadline: &Deadline) -> Option<f64> {
        let ranking = self.parse(tokens, Search { limit: 1, is_hasty: true, deadline }).ok()?;
        ranking.parses.first().map(|best| best.1)
    }

    /// The score of one tree, in time linear in its size. Rules that training never met get a low probability, so
    /// every tree has a score, unless the model infers types and so scores only its own parses.
    pub(crate) fn score_tree(&self, tree: &Tree) -> Option<f64> {
        match &self.language {
            Language::Plain(grammar, _) => Some(grammar.score(&self.pcfg, tree)),
            Language::Typed(_) => None,
        }
    }

    /// A rough score of any string, by trigrams.
    pub(crate) fn score_roughly(&self, tokens: &[&str]) -> f64 {
        self.trigrams.score(self.language.spell(tokens))
    }

    /// The `count` tokens that would best fit somewhere in a sentence.
    pub(crate) fn likely_tokens(&self, tokens: &[&str], count: usize) -> Vec<&str> {
        let (sentence, terminals) = (self.language.spell(tokens), self.language.terminals());
        let plain = (0..terminals.values().len() as Terminal).filter(|&terminal| !self.language.is_class(terminal));
        let scored = plain.map(|terminal| (self.trigrams.fit(&sentence, terminal), terminals[terminal].as_str()));
        scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(count).map(|(_, token)| token).collect()
    }

    /// The model's rules as a grammar, without types. A class of tokens, such as the variables, becomes those of
    /// `words` that are in it. If `is_narrow`, there are no other tokens than `words`.
    pub(crate) fn to_grammar(&self, words: &[&str], is_narrow: bool) -> Grammar {
        let (mut builder, terminals) = (GrammarBuilder::default(), self.language.terminals());
        let visibility = |label| if label == 0 { Visibility::Generated } else { Visibility::Shown };
        let labels =
            (0..).zip(self.language.labels()).map(|(label, name)| builder.nonterminal_with(name, visibility(label)));
        let labels: Vec<_> = labels.collect();
        let class = |builder: &mut GrammarBuilder, terminal| {
            builder.nonterminal_with(&terminals[terminal], Visibility::Generated)
        };
        let is_kept = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(terminal) if is_narrow => {
                self.language.is_class(terminal) || words.contains(&&*terminals[terminal])
            }
            _ => true,
        };
        for rule in self.pcfg.rules().iter().filter(|rule| rule.body.iter().all(is_kept)) {
            let draft = |symbol: &Symbol| match *symbol {
                Symbol::Label(label) => labels[label as usize],
                Symbol::Terminal(terminal) if self.language.is_class(terminal) => class(&mut builder, terminal),
                Symbol::Terminal(terminal) => builder.terminal(&terminals[terminal]),
            };
            let body = rule.body.iter().map(draft).collect();
            builder.rule(labels[rule.label as usize], body, 0);
        }
        for word in words {
            for terminal in
                self.language.readings(word).into_iter().filter(|&terminal| self.language.is_class(terminal))
            {
                let (head, body) = (class(&mut builder, terminal), vec![builder.terminal(word)]);
                builder.rule(head, body, 0);
            }
        }
        builder.build(labels[self.start as usize], None)
    }
}
