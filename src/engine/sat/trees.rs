//! The parse trees of a forest as CNF.
//!
//! A node implies one of its alternatives and an alternative implies its children. A tree is read from a model by
//! following true alternatives, and is blocked by them. That identifies it as long as no variable stands for two
//! places of one tree, so a node of empty span gets new variables wherever it is used.

use rustc_hash::FxHashMap;

use super::{Cnf, Encoding, Literal, Model};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::forest::{Label, NodeId, TreeForest, Word};

/// One alternative of a node.
pub(crate) struct Expansion {
    pub(crate) taken: Literal,
    pub(crate) label: Option<Label>,
    pub(crate) children: Vec<usize>,
}

struct EncodedNode {
    used: Literal,
    expansions: Vec<Expansion>,
}

pub(crate) struct TreeEncoding {
    cnf: Cnf,
    /// The root is last.
    nodes: Vec<EncodedNode>,
}

impl TreeEncoding {
    pub(crate) fn new(trees: &TreeForest, allowance: Allowance<'_>) -> Result<Self, Stop> {
        let mut encoding = Self { cnf: Cnf::default(), nodes: Vec::new() };
        let root = encoding.node(trees, trees.root, &mut FxHashMap::default(), allowance)?;
        encoding.cnf.add([encoding.nodes[root].used]);
        Ok(encoding)
    }

    /// Every expansion, with the number of its node. A node comes after its children.
    pub(crate) fn expansions(&self) -> impl Iterator<Item = (usize, &Expansion)> {
        self.nodes.iter().enumerate().flat_map(|(number, node)| node.expansions.iter().map(move |one| (number, one)))
    }

    fn node(
        &mut self,
        trees: &TreeForest,
        node: NodeId,
        shared: &mut FxHashMap<NodeId, usize>,
        allowance: Allowance<'_>,
    ) -> Result<usize, Stop> {
        if let Some(&index) = shared.get(&node) {
            return Ok(index);
        }
        allowance.check(self.cnf.clause_count() + self.nodes.len())?;
        let used = self.cnf.new_variable();
        let alternatives = trees.forest.alternatives(node);
        let mut choices = Vec::new();
        for alternative in alternatives {
            let taken = if alternatives.len() == 1 { used } else { self.cnf.new_variable() };
            let children = alternative.children().map(|child| deeper(|| self.node(trees, child, shared, allowance)));
            let children = children.collect::<Result<Vec<_>, _>>()?;
            for &child in children.iter() {
                self.cnf.add([!taken, self.nodes[child].used]);
            }
            choices.push(Expansion { taken, label: alternative.label, children });
        }
        if choices.len() > 1 {
            self.cnf.add(choices.iter().map(|choice| choice.taken).chain([!used]));
        }
        if !trees.is_empty[node.index()] {
            shared.insert(node, self.nodes.len());
        }
        self.nodes.push(EncodedNode { used, expansions: choices });
        Ok(self.nodes.len() - 1)
    }
}

impl Encoding for TreeEncoding {
    fn cnf(&self) -> &Cnf {
        &self.cnf
    }

    fn read(&self, model: &Model) -> (Word, Vec<Literal>) {
        let mut word = Vec::new();
        let mut clause = Vec::new();
        let mut pending = vec![self.nodes.len() - 1];
        while let Some(node) = pending.pop() {
            let choices = &self.nodes[node].expansions;
            let choice =
                choices.iter().find(|choice| model.holds(choice.taken)).expect("a node implies an alternative");
            word.extend(choice.label);
            if choices.len() > 1 {
                clause.push(!choice.taken);
            }
            pending.extend(choice.children.iter().rev());
        }
        (word, clause)
    }
}
