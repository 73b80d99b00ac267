//! Tree edit distance (Zhang and Shasha, 1989), with unit costs.

use super::xml::Element;
use crate::base::stack::deeper;
use crate::engine::pcfg::table::Table;

/// A tree's nodes in postorder.
#[derive(Default)]
struct Flat {
    labels: Vec<u32>,
    /// For each node, its leftmost leaf.
    leftmost: Vec<usize>,
    /// The root, and each node with a sibling on its left.
    key_roots: Vec<usize>,
}

impl Flat {
    fn add(&mut self, element: &Element, is_key_root: bool, labels: &mut Table<Element>) {
        let leftmost = self.labels.len();
        element.children.iter().enumerate().for_each(|(at, child)| deeper(|| self.add(child, at > 0, labels)));
        self.key_roots.extend(is_key_root.then_some(self.labels.len()));
        self.labels.push(labels.add(&element.shell()));
        self.leftmost.push(leftmost);
    }
}

/// The fewest insertions, deletions and relabellings of nodes that turn one tree into the other. A node's label is its
/// name, attributes and text.
pub(crate) fn edit_distance(from: &Element, to: &Element) -> usize {
    let mut labels = Table::default();
    let [from, to] = [from, to].map(|tree| {
        let mut flat = Flat::default();
        flat.add(tree, true, &mut labels);
        flat
    });
    let width = to.labels.len() + 1;
    // Entry (a + 1, b + 1) is about the subtrees at a and b, or about the forests that end with them.
    let mut trees = vec![0u32; (from.labels.len() + 1) * width];
    let mut forests = trees.clone();
    for (&last_a, &last_b) in itertools::iproduct!(&from.key_roots, &to.key_roots) {
        let (first_a, first_b) = (from.leftmost[last_a], to.leftmost[last_b]);
        (first_a..=last_a + 1).for_each(|a| forests[a * width + first_b] = (a - first_a) as u32);
        (first_b..=last_b + 1).for_each(|b| forests[first_a * width + b] = (b - first_b) as u32);
        for a in first_a..=last_a {
            for b in first_b..=last_b {
                let here = (a + 1) * width + b + 1;
                let unmatched = 1 + forests[here - 1].min(forests[here - width]);
                if from.leftmost[a] == first_a && to.leftmost[b] == first_b {
                    trees[here] = unmatched.min(forests[a * width + b] + u32::from(from.labels[a] != to.labels[b]));
                    forests[here] = trees[here];
                } else {
                    forests[here] = unmatched.min(forests[from.leftmost[a] * width + to.leftmost[b]] + trees[here]);
                }
            }
        }
    }
    trees[trees.len() - 1] as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_tree(random: &mut fastrand::Rng, depth: usize) -> Element {
        let children = (0..random.usize(..=depth)).map(|_| random_tree(random, depth - 1)).collect();
        Element::node(["a", "b", "c"][random.usize(..3)], children)
    }

    /// The distance between two forests, straight from its definition.
    fn by_definition(from: &[&Element], to: &[&Element]) -> usize {
        let (Some((a, before_a)), Some((b, before_b))) = (from.split_last(), to.split_last()) else {
            return from.iter().chain(to).map(|tree| tree.descendants().count()).sum();
        };
        let [below_a, below_b] = [a, b].map(|tree| tree.children.iter().collect::<Vec<_>>());
        let matched =
            by_definition(&below_a, &below_b) + by_definition(before_a, before_b) + usize::from(a.name != b.name);
        let deleted = by_definition(&[before_a, &below_a].concat(), to);
        matched.min(1 + deleted.min(by_definition(from, &[before_b, &below_b].concat())))
    }

    #[test]
    fn the_distance_is_that_of_the_definition() {
        let mut random = fastrand::Rng::with_seed(1);
        let trees =
            std::iter::repeat_with(|| random_tree(&mut random, 3)).filter(|tree| tree.descendants().count() <= 7);
        for pair in trees.take(200).collect::<Vec<_>>().chunks(2) {
            assert_eq!(edit_distance(&pair[0], &pair[1]), by_definition(&[&pair[0]], &[&pair[1]]));
        }
    }
}
