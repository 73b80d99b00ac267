//! The two parts of a chart in which a nonterminal can rest on itself, as circuits without cycles: deriving the
//! empty string, and deriving a string by way of a child that derives all of it.
//!
//! Both are least fixpoints over a graph whose nodes are the nonterminals and then the rules. A nonterminal leads to
//! the rules that it may head, and a rule to the nonterminals that its body may hold. With rules as nodes, a rule
//! that is all holes adds edges in proportion to the nonterminals, not to their square.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::space::{OpenRule, Slot};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::sat::{Cnf, Literal};

/// Other nodes, each with the condition for the edge.
type Edges = Vec<(usize, Literal)>;

fn headed_rules(rules: &[OpenRule], nonterminals: usize) -> Vec<Edges> {
    let mut headed = vec![Edges::new(); nonterminals];
    for (node, rule) in (nonterminals..).zip(rules) {
        for &(head, is) in rule.head.symbols.iter() {
            headed[head].push((node, is));
        }
    }
    headed
}

/// Whether each nonterminal derives the empty string.
///
/// A round evaluates the graph depth first. Where that meets a node that it is still within, it takes the node's
/// value from the round before, which is false at first. Those values only rise, so there is a round for each such
/// node, and one more.
pub(super) fn nullable(
    rules: &[OpenRule],
    nonterminals: usize,
    cnf: &mut Cnf,
    allowance: Allowance<'_>,
) -> Result<Vec<Literal>, Stop> {
    let nodes = nonterminals + rules.len();
    let headed = headed_rules(rules, nonterminals);
    let values = vec![Literal::FALSE; nodes];
    let mut round = Round { cnf, rules, headed, values, visits: Vec::new(), loops: BTreeSet::new() };
    let mut finished = 0;
    while finished <= round.loops.len() {
        allowance.check(round.cnf.clause_count())?;
        round.visits = vec![Visit::Due; nodes];
        // A repair's new rules are last. Begun with, they are the nodes of most loops.
        for node in (0..nodes).rev() {
            round.value(node);
        }
        finished += 1;
    }
    Ok(round.values[..nonterminals].to_vec())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Due,
    Within,
    Done,
}

struct Round<'a> {
    cnf: &'a mut Cnf,
    rules: &'a [OpenRule],
    headed: Vec<Edges>,
    values: Vec<Literal>,
    visits: Vec<Visit>,
    loops: BTreeSet<usize>,
}

impl Round<'_> {
    fn value(&mut self, node: usize) -> Literal {
        match self.visits[node] {
            Visit::Done => {}
            Visit::Within => self.loops.extend([node]),
            Visit::Due => {
                self.visits[node] = Visit::Within;
                self.values[node] = deeper(|| match node.checked_sub(self.headed.len()) {
                    Some(rule) => self.of_rule(&self.rules[rule]),
                    None => self.any(&self.headed[node].clone()),
                });
                self.visits[node] = Visit::Done;
            }
        }
        self.values[node]
    }

    fn any(&mut self, edges: &[(usize, Literal)]) -> Literal {
        let ways = edges.iter().map(|&(node, condition)| [condition, self.value(node)]).collect_vec();
        self.cnf.any_pair(ways)
    }

    fn of_rule(&mut self, rule: &OpenRule) -> Literal {
        let nonterminals = self.headed.len();
        // A terminal is never empty, and a rule that needs its own head makes nothing empty that was not.
        let is_barren = |slot: &Slot| match (&slot.symbols[..], &rule.head.symbols[..]) {
            (&[(symbol, Literal::TRUE)], &[(head, _)]) if symbol == head => true,
            (&[(symbol, Literal::TRUE)], _) => symbol >= nonterminals,
            _ => false,
        };
        if rule.body.iter().any(is_barren) {
            return Literal::FALSE;
        }
        let mut slots = Vec::new();
        for slot in &rule.body {
            let phrase = self.any(slot.below(nonterminals));
            slots.push(self.cnf.or([slot.nothing, phrase]));
        }
        self.cnf.and(slots)
    }
}

/// A node *covers* another if it derives whatever that one does: a nonterminal its rules, and a rule a nonterminal
/// of its body when the rest is empty. That is a linear system, the same for every string, so it is factored once by
/// Gaussian elimination, in the order that makes the fewest new edges, and solved by substitution.
pub(super) struct Covering {
    nonterminals: usize,
    /// Each node in turn, with its edges from and to the nodes that were eliminated after it.
    eliminated: Vec<(usize, Edges, Edges)>,
}

impl Covering {
    /// `empty_slots` says, for each slot of each body in turn, whether it derives the empty string.
    pub(super) fn new(
        rules: &[OpenRule],
        nonterminals: usize,
        mut empty_slots: &[Literal],
        cnf: &mut Cnf,
        allowance: Allowance<'_>,
    ) -> Result<Self, Stop> {
        let nodes = nonterminals + rules.len();
        let mut graph = Graph { children: vec![BTreeMap::new(); nodes], parents: vec![BTreeSet::new(); nodes] };
        for (head, edges) in headed_rules(rules, nonterminals).into_iter().enumerate() {
            for (rule, is) in edges {
                graph.link(head, rule, [is, Literal::TRUE], cnf);
            }
        }
        for (node, rule) in (nonterminals..).zip(rules) {
            let empty;
            (empty, empty_slots) = empty_slots.split_at(rule.body.len());
            for (at, slot) in rule.body.iter().enumerate() {
                allowance.check(cnf.clause_count())?;
                let is_alone = cnf.and(empty[..at].iter().chain(&empty[at + 1..]).copied());
                for &(child, is) in slot.below(nonterminals).iter() {
                    graph.link(node, child, [is, is_alone], cnf);
                }
            }
        }
        let mut left = (0..nodes).collect_vec();
        let mut eliminated = Vec::new();
        let new_edges = |graph: &Graph, node: usize| graph.parents[node].len() * graph.children[node].len();
        while let Some(at) = left.iter().position_min_by_key(|&node| new_edges(&graph, node)) {
            let node = left.swap_remove(at);
            allowance.check(cnf.clause_count() + new_edges(&graph, node))?;
            let (parents, children) = graph.remove(node);
            for (&(parent, above), &(child, below)) in parents.iter().cartesian_product(&children) {
                graph.link(parent, child, [above, below], cnf);
            }
            eliminated.push((node, parents, children));
        }
        Ok(Self { nonterminals, eliminated })
    }

    /// Whether each nonterminal covers one of the rules that `marks` marks.
    pub(super) fn close(&self, marks: impl Iterator<Item = Literal>, cnf: &mut Cnf) -> Vec<Literal> {
        let unmarked = std::iter::repeat_n(Vec::new(), self.nonterminals);
        let mut ways = unmarked.chain(marks.map(|mark| vec![[mark, Literal::TRUE]])).collect_vec();
        let mut values = vec![Literal::FALSE; ways.len()];
        for (node, parents, _) in &self.eliminated {
            values[*node] = cnf.any_pair(std::mem::take(&mut ways[*node]));
            for &(parent, edge) in parents.iter() {
                ways[parent].push([edge, values[*node]]);
            }
        }
        // No nonterminal needs the value of a rule that was eliminated before all of them.
        let needed = self.eliminated.iter().skip_while(|(node, ..)| *node >= self.nonterminals).collect_vec();
        for (node, _, children) in needed.into_iter().rev() {
            let later = children.iter().map(|&(child, edge)| [edge, values[child]]);
            values[*node] = cnf.any_pair(later.chain([[values[*node], Literal::TRUE]]));
        }
        values.truncate(self.nonterminals);
        values
    }
}

struct Graph {
    children: Vec<BTreeMap<usize, Literal>>,
    parents: Vec<BTreeSet<usize>>,
}

impl Graph {
    /// Adds a way from `parent` to `child`, under two conditions. A loop adds nothing to a least fixpoint.
    fn link(&mut self, parent: usize, child: usize, conditions: [Literal; 2], cnf: &mut Cnf) {
        if parent != child && !conditions.contains(&Literal::FALSE) {
            let edge = self.children[parent].entry(child).or_insert(Literal::FALSE);
            *edge = cnf.any_pair([[*edge, Literal::TRUE], conditions]);
            self.parents[child].insert(parent);
        }
    }

    /// Takes a node out, and gives its edges from parents and to children.
    fn remove(&mut self, node: usize) -> (Edges, Edges) {
        let children = std::mem::take(&mut self.children[node]).into_iter().collect_vec();
        for (child, _) in &children {
            self.parents[*child].remove(&node);
        }
        let parents = std::mem::take(&mut self.parents[node]).into_iter();
        (parents.filter_map(|parent| Some((parent, self.children[parent].remove(&node)?))).collect(), children)
    }
}
