//! What translates a formula: the grammar of formulas, or a model from `train mathml`.

use std::cell::OnceCell;

use crate::Result;
use crate::base::deadline::Deadline;
use crate::engine::pcfg::chart::Ranking;
use crate::math::formula::{Formula, Reader, Reading};
use crate::math::mathml::xml::Element;
use crate::math::mathml::{Decoder, Translator};

#[allow(clippy::large_enum_variant, reason = "a command has one")]
pub(super) enum Translators {
    /// The greedy decoder's rules are unpacked only if they are needed.
    BuiltIn {
        reader: Reader,
        greedy: OnceCell<Result<Translator>>,
    },
    Trained(Translator),
}

impl Translators {
    pub(super) fn built_in(reader: Reader) -> Self {
        Self::BuiltIn { reader, greedy: OnceCell::new() }
    }

    /// The best `limit` readings of a `math` element. There is always one: if time runs out, it is the greedy one.
    pub(super) fn translate(
        &self,
        math: &Element,
        decoder: Decoder,
        limit: usize,
        deadline: &Deadline,
    ) -> Result<Ranking<Reading>> {
        let (reader, greedy) = match self {
            Self::Trained(translator) => return by_model(translator, math, decoder, limit, deadline),
            Self::BuiltIn { reader, greedy } => (reader, greedy),
        };
        let greedily = || {
            let translator = greedy.get_or_init(Translator::embedded).as_ref().map_err(Clone::clone)?;
            by_model(translator, math, Decoder::Greedy, limit, deadline)
        };
        if decoder == Decoder::Greedy {
            return greedily();
        }
        let formula = Formula::of_mathml(math)?;
        let mut ranking = reader.readings(&formula, limit, deadline);
        if formula.is_empty() {
            ranking.parses.push(Reading { content: Element::node("math", Vec::new()), confidence: 1.0 });
        } else if ranking.parses.is_empty() {
            let salvaged = reader.salvage(&formula, deadline);
            ranking.timed_out |= salvaged.is_err();
            let content = match salvaged {
                Ok(content) if !ranking.timed_out => content,
                _ => greedily()?.parses.remove(0).content,
            };
            ranking.parses.push(Reading { content, confidence: 0.0 });
        }
        Ok(ranking)
    }
}

fn by_model(
    translator: &Translator,
    math: &Element,
    decoder: Decoder,
    limit: usize,
    deadline: &Deadline,
) -> Result<Ranking<Reading>> {
    let Ranking { parses, exhaustive, timed_out } = translator.translate(math, decoder, limit, deadline)?;
    let best = parses[0].score;
    let total: f64 = parses.iter().map(|reading| (reading.score - best).exp()).sum();
    let parses = parses.into_iter().take(limit);
    let parses =
        parses.map(|reading| Reading { confidence: (reading.score - best).exp() / total, content: reading.content });
    Ok(Ranking { parses: parses.collect(), exhaustive, timed_out })
}
