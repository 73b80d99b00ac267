//! Pictures of labels and straight lines, as SVG.

use std::fmt::Write;

use super::markup::escape;

/// In pixels from the top left.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) x: usize,
    pub(crate) y: usize,
}

/// The `style` of each element is further attributes, written as they are. Labels are escaped.
#[derive(Default)]
pub(crate) struct Svg {
    elements: String,
}

impl Svg {
    /// A label whose baseline has its middle at the point.
    pub(crate) fn label(&mut self, Point { x, y }: Point, text: &str, style: Option<&str>) {
        let style = style.map_or(String::new(), |style| format!(" {style}"));
        let _ = writeln!(self.elements, r#"<text x="{x}" y="{y}"{style}>{}</text>"#, escape(text));
    }

    pub(crate) fn line(&mut self, from: Point, to: Point, style: &str) {
        let _ =
            writeln!(self.elements, r#"<line x1="{}" y1="{}" x2="{}" y2="{}" {style}/>"#, from.x, from.y, to.x, to.y);
    }

    /// The whole document, on white, with its bottom right corner at `size`.
    pub(crate) fn finish(self, size: Point, font_size: usize) -> String {
        let Point { x: width, y: height } = size;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"{font_size}\" \
             text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.elements
        )
    }
}
