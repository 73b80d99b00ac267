//! Trees as SVG.

use unicode_width::UnicodeWidthStr;

use super::Tree;
use crate::base::stack::deeper;
use crate::base::svg::{Point, Svg};

/// Sizes in pixels.
const FONT_SIZE: usize = 14;
const CHARACTER_WIDTH: usize = 9;
const GAP: usize = 16;
const ROW_HEIGHT: usize = 48;
/// How far a branch keeps from the baselines of the labels at its ends.
const CLEARANCE_BELOW: usize = 6;
const CLEARANCE_ABOVE: usize = 15;

const TOKEN_STYLE: &str = r##"fill="#0b5cad" font-weight="bold""##;
const BRANCH_STYLE: &str = r##"stroke="#8a8f98""##;

/// A subtree's place, relative to its own left edge.
struct Layout {
    width: usize,
    centre: usize,
    rows: usize,
    /// Each with the offset of its left edge.
    children: Vec<(usize, Layout)>,
}

impl Layout {
    fn of(tree: &Tree) -> Self {
        let label_width = tree.label.width() * CHARACTER_WIDTH + GAP;
        let below: Vec<Self> = tree.children.iter().map(|child| deeper(|| Self::of(child))).collect();
        let width_below: usize = below.iter().map(|child| child.width).sum();
        let width = label_width.max(width_below);
        let rows = 1 + below.iter().map(|child| child.rows).max().unwrap_or(0);
        let mut children = Vec::new();
        let mut edge = (width - width_below) / 2;
        for child in below {
            let left = edge;
            edge += child.width;
            children.push((left, child));
        }
        let centre = match (children.first(), children.last()) {
            (Some((left, first)), Some((right, last))) => (left + first.centre + right + last.centre) / 2,
            _ => width / 2,
        };
        Self { width, centre: centre.clamp(label_width / 2, width - label_width / 2), rows, children }
    }

    /// Consumes the layout, so that a deep one is not dropped by recursion.
    fn paint(self, tree: &Tree, corner: Point, svg: &mut Svg) {
        let label = Point { x: corner.x + self.centre, y: corner.y + ROW_HEIGHT / 2 };
        svg.label(label, &tree.label, tree.is_token.then_some(TOKEN_STYLE));
        for (child, (offset, layout)) in tree.children.iter().zip(self.children) {
            let child_corner = Point { x: corner.x + offset, y: corner.y + ROW_HEIGHT };
            let from = Point { y: label.y + CLEARANCE_BELOW, ..label };
            let to = Point { x: child_corner.x + layout.centre, y: label.y + ROW_HEIGHT - CLEARANCE_ABOVE };
            svg.line(from, to, BRANCH_STYLE);
            deeper(|| layout.paint(child, child_corner, svg));
        }
    }
}

impl Tree {
    /// One picture of several trees, one below another.
    pub(crate) fn svg<'a>(trees: impl IntoIterator<Item = &'a Self>) -> String {
        let mut svg = Svg::default();
        let mut size = Point { x: GAP, y: 0 };
        for tree in trees {
            let layout = Layout::of(tree);
            let corner = Point { x: 0, y: size.y };
            size = Point { x: size.x.max(layout.width), y: size.y + layout.rows * ROW_HEIGHT };
            layout.paint(tree, corner, &mut svg);
        }
        svg.finish(size, FONT_SIZE)
    }
}
