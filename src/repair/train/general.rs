//! Learning the general model from errors injected into files of many languages.
//!
//! It will be used on grammars that it never saw. So each language is measured, and the confidence calibrated, by a
//! reranker that learned from the other languages alone.

use itertools::Itertools;
use rayon::prelude::*;

use super::Injector;
use super::report::{Outcome, Threshold, share};
use super::reranker::{List, Scored, calibrate, fit};
use super::split::passages;
use crate::repair::check::Checker;
use crate::repair::model::general::GeneralModel;
use crate::{Error, Language, Result};

const ERRORS_IN_A_LANGUAGE: usize = 3000;
const ROWS: usize = 4000;

/// How the first suggestion fares in one language, by a reranker that has not seen it.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Unseen {
    language: String,
    errors: usize,
    first_by_cost: f64,
    first: f64,
    found: f64,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Report {
    languages: Vec<Unseen>,
    /// Over the errors that did not calibrate the confidence.
    by_confidence: Vec<Threshold>,
}

/// Each language comes with valid texts.
pub(crate) fn train(languages: &[(&Language, Vec<String>)], seed: u64) -> Result<(GeneralModel<'static>, Report)> {
    if languages.len() < 2 {
        return Err(Error::new("give at least two languages, so that one can be measured unseen"));
    }
    let mut random = fastrand::Rng::with_seed(seed);
    let broken = |(language, valid): &(&Language, Vec<String>)| {
        let sources = passages(&mut Checker::new(language), valid, ERRORS_IN_A_LANGUAGE, &mut random);
        Injector::new(language, &[]).examples(&sources, ERRORS_IN_A_LANGUAGE, &mut random)
    };
    let examples = languages.iter().map(broken).collect_vec();
    let listed =
        languages.iter().zip(&examples).map(|((language, _), own)| List::all(language, own.iter().collect(), |_| None));
    let lists = listed.collect_vec();
    let without = |left_out: usize| {
        let others = lists.iter().enumerate().filter(|&(at, _)| at != left_out).flat_map(|(_, own)| own);
        fit(&others.collect_vec(), ROWS, seed)
    };
    let mut networks: Vec<_> = (0..lists.len() + 1).into_par_iter().with_max_len(1).map(without).collect();
    let reranker = networks.swap_remove(lists.len());
    let mut unseen = Vec::new();
    for (own, network) in lists.iter().zip(&networks) {
        unseen.push(own.iter().map(|list| Scored::new(list, network, list.example.fold(2) == 0)).collect_vec());
    }
    let calibration = calibrate(&[unseen.iter().flatten().filter(|one| one.calibrates).collect()]);

    let outcome = |one: &Scored<'_>| {
        let (confidence, is_right) = one.outcome(calibration).unwrap_or_default();
        Outcome { is_right, confidence: confidence.into() }
    };
    let figures = |((language, _), own): (&(&Language, _), &Vec<Scored<'_>>)| Unseen {
        language: language.name().to_owned(),
        errors: own.len(),
        first_by_cost: share(own.iter().map(|one| one.scores.len() > 1 && one.list.is_right(0))),
        first: share(own.iter().map(|one| outcome(one).is_right)),
        found: share(own.iter().map(|one| !one.list.is_right(one.scores.len() - 1))),
    };
    let measured = unseen.iter().flatten().filter(|one| !one.calibrates).map(outcome).collect_vec();
    let report = Report {
        languages: languages.iter().zip(&unseen).map(figures).collect(),
        by_confidence: Threshold::all(&measured),
    };
    Ok((GeneralModel { reranker, calibration }, report))
}
