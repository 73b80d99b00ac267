//! A trained model: its file, and the questions that it answers.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::base::deadline::Deadline;
use crate::engine::grammar::{GrammarBuilder, Visibility};
use crate::engine::pcfg::chart::{Ranking, Search};
use crate::engine::pcfg::plain::{PlainGrammar, ROOT_LABEL};
use crate::engine::pcfg::rules::{Label, Symbol, Terminal};
use crate::engine::pcfg::table::Table;
use crate::engine::pcfg::trigrams::Trigrams;
use crate::engine::pcfg::{Combine, TreebankFile};
use crate::engine::tree::brackets::Example;
use crate::math::hol::{self, OpaqueTypes, Signature, Statement, Structure, Term, TypedGrammar};
use crate::{Error, Grammar, Result, Tree};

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

#[derive(Debug)]
pub(crate) struct Model {
    file: TreebankFile<Language>,
    /// A signature given after training, which parses must pass too.
    filter: Option<Signature>,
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
            Self::Plain(grammar, _) => grammar.spell(tokens),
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
            let (grammar, pcfg) =
                PlainGrammar::train(&examples.iter().map(|example| &example.tree).collect_vec(), depth, combine);
            (Language::Plain(grammar, signature.clone()), pcfg)
        };
        let trigrams = Trigrams::train(examples.iter().map(|example| language.spell(&example.tree.tokens())));
        Ok(Self { file: TreebankFile { pcfg, labels: language, trigrams }, filter: None })
    }

    pub(crate) fn from_bytes(file: &[u8]) -> Result<Self> {
        Ok(Self { file: TreebankFile::from_bytes(file)?, filter: None })
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        self.file.to_bytes()
    }

    pub(crate) fn depth(&self) -> u8 {
        self.file.pcfg.depth
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.file.pcfg.rules().len()
    }

    /// From now on, gives only parses that are well typed under `signature`.
    pub(crate) fn require(&mut self, signature: Signature) {
        self.filter = Some(signature);
    }

    /// The signature under which parses are well typed, if there is one.
    pub(crate) fn signature(&self) -> Option<&Signature> {
        self.filter.as_ref().or(match &self.file.labels {
            Language::Plain(_, signature) => signature.as_ref(),
            Language::Typed(grammar) => Some(&grammar.signature),
        })
    }

    /// Whether scores are the logarithms of probabilities, with nothing added for types.
    pub(crate) fn gives_probabilities(&self) -> bool {
        matches!(self.file.labels, Language::Plain(..))
    }

    /// Whether the parses of a sentence are exactly its derivations by [`Self::to_grammar`].
    pub(crate) fn is_context_free(&self) -> bool {
        self.signature().is_none() && !self.file.labels.labels().contains(&hol::VARIABLE_LABEL)
    }

    /// Whether some sentence can hold this token.
    pub(crate) fn knows(&self, token: &str) -> bool {
        !self.file.labels.readings(token).is_empty()
    }

    /// The best trees whose leaves are `tokens`, each with its score, a natural logarithm.
    pub(crate) fn parse(&self, tokens: &[&str], search: Search) -> Result<Ranking<(Tree, f64)>> {
        self.parse_as(ROOT_LABEL, tokens, &Structure::default(), search)
    }

    /// A text in HOL Light's notation as a sentence; `None` if it is one already, or the model infers no types.
    pub(in crate::math) fn read_typed(&self, text: &str) -> Result<Option<Statement>> {
        match &self.file.labels {
            Language::Plain(..) => Ok(None),
            Language::Typed(grammar) => grammar.read_typed(text),
        }
    }

    /// As [`Self::parse`]. What cannot be a statement is parsed as a term, as `(a + b) * c` is.
    pub(in crate::math) fn parse_typed(&self, statement: &Statement, search: Search) -> Result<Ranking<(Tree, f64)>> {
        let tokens = statement.tokens.iter().map(String::as_str).collect_vec();
        let ranking = self.parse_as(ROOT_LABEL, &tokens, &statement.structure, search)?;
        if ranking.parses.is_empty() && !ranking.timed_out {
            return self.parse_as(hol::TERM, &tokens, &statement.structure, search);
        }
        Ok(ranking)
    }

    /// Only a model that infers types reads `start` and `structure`.
    fn parse_as(
        &self,
        start: Label,
        tokens: &[&str],
        structure: &Structure,
        search: Search,
    ) -> Result<Ranking<(Tree, f64)>> {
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
        Ok(match &self.file.labels {
            Language::Plain(grammar, _) => {
                let mut types = OpaqueTypes::new(&self.file.pcfg, grammar.labels.id(hol::VARIABLE_LABEL), tokens);
                grammar.parse(&self.file.pcfg, tokens, &mut types, search, checker(self.signature()))
            }
            Language::Typed(grammar) => {
                grammar.parse(&self.file.pcfg, start, tokens, structure, search, checker(self.filter.as_ref()))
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
        match &self.file.labels {
            Language::Plain(grammar, _) => Some(grammar.score(&self.file.pcfg, tree)),
            Language::Typed(_) => None,
        }
    }

    /// A rough score of any string, by trigrams.
    pub(crate) fn score_roughly(&self, tokens: &[&str]) -> f64 {
        self.file.trigrams.score(self.file.labels.spell(tokens))
    }

    /// The `count` tokens that would best fit somewhere in a sentence.
    pub(crate) fn likely_tokens(&self, tokens: &[&str], count: usize) -> Vec<&str> {
        let (sentence, terminals) = (self.file.labels.spell(tokens), self.file.labels.terminals());
        let plain = (0..terminals.values().len() as Terminal).filter(|&terminal| !self.file.labels.is_class(terminal));
        let scored = plain.map(|terminal| (self.file.trigrams.fit(&sentence, terminal), terminals[terminal].as_str()));
        scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(count).map(|(_, token)| token).collect()
    }

    /// The model's rules as a grammar, without types. A class of tokens, such as the variables, becomes those of
    /// `words` that are in it. If `is_narrow`, there are no other tokens than `words`.
    pub(crate) fn to_grammar(&self, words: &[&str], is_narrow: bool) -> Grammar {
        let (mut builder, terminals) = (GrammarBuilder::default(), self.file.labels.terminals());
        let visibility = |label| if label == 0 { Visibility::Generated } else { Visibility::Shown };
        let labels =
            (0..).zip(self.file.labels.labels()).map(|(label, name)| builder.nonterminal_with(name, visibility(label)));
        let labels: Vec<_> = labels.collect();
        let class = |builder: &mut GrammarBuilder, terminal| {
            builder.nonterminal_with(&terminals[terminal], Visibility::Generated)
        };
        let is_kept = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(terminal) if is_narrow => {
                self.file.labels.is_class(terminal) || words.contains(&&*terminals[terminal])
            }
            _ => true,
        };
        for rule in self.file.pcfg.rules().iter().filter(|rule| rule.body.iter().all(is_kept)) {
            let draft = |symbol: &Symbol| match *symbol {
                Symbol::Label(label) => labels[label as usize],
                Symbol::Terminal(terminal) if self.file.labels.is_class(terminal) => class(&mut builder, terminal),
                Symbol::Terminal(terminal) => builder.terminal(&terminals[terminal]),
            };
            let body = rule.body.iter().map(draft).collect();
            builder.rule(labels[rule.label as usize], body, 0);
        }
        for word in words {
            for terminal in
                self.file.labels.readings(word).into_iter().filter(|&terminal| self.file.labels.is_class(terminal))
            {
                let (head, body) = (class(&mut builder, terminal), vec![builder.terminal(word)]);
                builder.rule(head, body, 0);
            }
        }
        builder.build(labels[ROOT_LABEL as usize], None)
    }
}
