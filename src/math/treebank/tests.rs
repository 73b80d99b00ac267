use itertools::Itertools;

use super::{Model, Training};
use crate::base::deadline::Deadline;
use crate::engine::pcfg::chart::Search;
use crate::engine::pcfg::{Combine, TreeScorer};
use crate::engine::tree::brackets::{Example, read_trees};
use crate::math::hol::{Signature, Term};

fn train(examples: &[Example], depth: u8, opaque_types: bool) -> Model {
    Model::train(examples, &Training { depth, combine: Combine::Backoff, opaque_types, signature: None }).unwrap()
}

#[test]
fn the_engine_stores_an_untyped_model_in_the_same_bytes() {
    let examples = read_trees("(S (A a) (B b)) (S (B b) (A (A a) c))", "").unwrap();
    let trees = examples.iter().map(|example| &example.tree).collect_vec();
    assert_eq!(TreeScorer::train(&trees, 3, Combine::Backoff).to_bytes(), train(&examples, 3, true).to_bytes());
}

#[test]
fn every_typed_parse_is_well_typed_and_spells_its_sentence() {
    let examples = read_trees(include_str!("../../../encodings/treebank/algebra.trees"), "").unwrap();
    let mut signature = Signature::read(include_str!("../../../encodings/treebank/algebra.tsv")).unwrap();
    // This model learns a signature of its own, so the table is an independent judge.
    let model = train(&examples, 5, false);
    for example in &examples {
        let tokens = example.tree.tokens();
        let found = model.parse(&tokens, Search::best(20, &Deadline::default())).unwrap().parses;
        assert!(found.iter().any(|parse| parse.0 == example.tree), "{}", tokens.join(" "));
        assert!(found.iter().map(|parse| &parse.0).all_unique());
        for (tree, _) in &found {
            assert_eq!(tree.tokens(), tokens);
            assert_eq!(&Term::from_either(tree, &mut signature).unwrap().to_tree(&signature), tree);
        }
    }
}
