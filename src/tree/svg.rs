//! Trees as SVG.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::Tree;
use crate::markup::escape;
use crate::stack::deeper;

const CHARACTER_WIDTH: usize = 9;
const GAP: usize = 16;
const ROW_HEIGHT: usize = 48;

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
        let own = tree.label.width() * CHARACTER_WIDTH + GAP;
        let children: Vec<Self> = tree.children.iter().map(|child| deeper(|| Self::of(child))).collect();
        let below: usize = children.iter().map(|child| child.width).sum();
        let (width, rows) = (own.max(below), 1 + children.iter().map(|child| child.rows).max().unwrap_or(0));
        let mut edge = (width - below) / 2;
        let place = |child: Self| {
            edge += child.width;
            (edge - child.width, child)
        };
        let children: Vec<(usize, Self)> = children.into_iter().map(place).collect();
        let centre = match (children.first(), children.last()) {
            (Some((left, first)), Some((right, last))) => (left + first.centre + right + last.centre) / 2,
            _ => width / 2,
        };
        Self { width, centre: centre.clamp(own / 2, width - own / 2), rows, children }
    }

    /// Consumes the layout, so that a deep one is not dropped by recursion.
    fn paint(self, tree: &Tree, left: usize, top: usize, svg: &mut String) {
        let (x, y) = (left + self.centre, top + ROW_HEIGHT / 2);
        let style = if tree.is_token { r##" fill="#0b5cad" font-weight="bold""## } else { "" };
        let _ = writeln!(svg, r#"<text x="{x}" y="{y}"{style}>{}</text>"#, escape(&tree.label));
        for (child, (offset, layout)) in tree.children.iter().zip(self.children) {
            let (to_x, to_y) = (left + offset + layout.centre, y + ROW_HEIGHT - 15);
            let _ = writeln!(svg, r##"<path d="M{x} {} L{to_x} {to_y}" stroke="#8a8f98"/>"##, y + 6);
            deeper(|| layout.paint(child, left + offset, top + ROW_HEIGHT, svg));
        }
    }
}

impl Tree {
    /// One picture of several trees, one below another.
    pub(crate) fn svg<'a>(trees: impl IntoIterator<Item = &'a Self>) -> String {
        let (mut body, mut width, mut height) = (String::new(), GAP, 0);
        for tree in trees {
            let (layout, top) = (Layout::of(tree), height);
            (width, height) = (width.max(layout.width), height + layout.rows * ROW_HEIGHT);
            layout.paint(tree, 0, top, &mut body);
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"14\" text-anchor=\"middle\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}
