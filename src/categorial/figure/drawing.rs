//! Labels and lines on a grid of character cells, and the three ways to print them.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::base::svg::{self, Svg};

/// A column and a row, counted from the top left.
pub(super) type Point = (usize, usize);

#[derive(Default)]
pub(crate) struct Drawing {
    /// Each with the cell where it starts.
    labels: Vec<(Point, String)>,
    /// Each with whether it is dotted.
    lines: Vec<(Point, Point, bool)>,
}

/// The box-drawing characters, by the sides that they reach: left 1, right 2, up 4, down 8.
const BOX: [char; 16] = [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];
/// Sizes in SVG, in pixels.
const CELL_WIDTH: usize = 10;
const CELL_HEIGHT: usize = 20;
const FONT_SIZE: usize = 16;
/// How far a label's baseline lies below the middle of its row.
const BASELINE_DROP: usize = 5;

const SOLID: &str = r#"stroke="black""#;
const DOTTED: &str = r#"stroke="black" stroke-dasharray="2 3""#;

impl Drawing {
    pub(super) fn label(&mut self, start: Point, text: &str) {
        self.labels.push((start, text.to_owned()));
    }

    /// A label in the middle of the columns `from..to`.
    pub(super) fn centred(&mut self, from: usize, to: usize, row: usize, text: &str) {
        self.label(((from + to).saturating_sub(text.width()) / 2, row), text);
    }

    pub(super) fn line(&mut self, from: Point, to: Point, dotted: bool) {
        self.lines.push((from, to, dotted));
    }

    /// The numbers of columns and rows.
    fn size(&self) -> Point {
        let label_ends = self.labels.iter().map(|((column, row), text)| (column + text.width(), row + 1));
        let line_ends = self.lines.iter().flat_map(|&(from, to, _)| [from, to]).map(|(x, y)| (x + 1, y + 1));
        label_ends.chain(line_ends).fold((0, 0), |size, end| (size.0.max(end.0), size.1.max(end.1)))
    }

    /// Adds a caption below what is there, then a figure, if there is one, and an empty row.
    pub(crate) fn append(&mut self, caption: &str, figure: Option<Self>) {
        let top = self.size().1;
        self.label((0, top), caption);
        let (figure, down) = (figure.unwrap_or_default(), |(column, row): Point| (column, row + top + 1));
        self.label(down((0, figure.size().1)), "");
        self.labels.extend(figure.labels.into_iter().map(|(start, text)| (down(start), text)));
        self.lines.extend(figure.lines.into_iter().map(|(from, to, dotted)| (down(from), down(to), dotted)));
    }

    /// The rows as text. Every line must run along a row or a column.
    pub(crate) fn rows(&self) -> Vec<String> {
        let (width, height) = self.size();
        let mut sides = vec![vec![0; width]; height];
        for &(from, to, _) in &self.lines {
            let ((left, top), (right, bottom)) = (from.min(to), from.max(to));
            for column in left..right {
                sides[top][column] |= 2;
                sides[top][column + 1] |= 1;
            }
            for row in top..bottom {
                sides[row][left] |= 8;
                sides[row + 1][left] |= 4;
            }
        }
        let mut labels: Vec<_> = self.labels.iter().collect();
        labels.sort_by_key(|((column, row), _)| (*row, *column));
        let mut labels = labels.into_iter().peekable();
        let row_text = |(row, sides): (usize, Vec<usize>)| {
            let (mut text, mut column) = (String::new(), 0);
            while let Some(((start, _), label)) = labels.next_if(|((_, other), _)| *other == row) {
                text.extend(sides[column.min(*start)..*start].iter().map(|&sides| BOX[sides]));
                text.push_str(label);
                column = start + label.width();
            }
            text.extend(sides[column..].iter().map(|&sides| BOX[sides]));
            text.trim_end().to_owned()
        };
        sides.into_iter().enumerate().map(row_text).collect()
    }

    pub(crate) fn svg(&self) -> String {
        let centre = |(column, row): Point| svg::Point {
            x: (column + 1) * CELL_WIDTH + CELL_WIDTH / 2,
            y: (row + 1) * CELL_HEIGHT,
        };
        let mut picture = Svg::default();
        for &(from, to, dotted) in &self.lines {
            picture.line(centre(from), centre(to), if dotted { DOTTED } else { SOLID });
        }
        for (start, text) in self.labels.iter().filter(|(_, text)| !text.is_empty()) {
            let first_cell = centre(*start);
            let x = first_cell.x + text.width() * CELL_WIDTH / 2 - CELL_WIDTH / 2;
            picture.label(svg::Point { x, y: first_cell.y + BASELINE_DROP }, text, None);
        }
        picture.finish(centre(self.size()), FONT_SIZE)
    }

    /// A `picture` environment, which needs no package. Its unit is half the width of a character.
    pub(crate) fn latex(&self) -> String {
        let (width, height) = self.size();
        let centre = |(column, row): Point| (2 * column + 1, 4 * (height - row) - 2);
        let mut latex = format!(
            "{{\\ttfamily\\setlength{{\\unitlength}}{{0.25em}}%\n\\begin{{picture}}({},{})\n",
            2 * width,
            4 * height
        );
        for &(from, to, dotted) in &self.lines {
            let ((x1, y1), (x2, y2)) = (centre(from).min(centre(to)), centre(from).max(centre(to)));
            let _ = match (x2 - x1, y1.abs_diff(y2)) {
                (length, 0) => writeln!(latex, "\\put({x1},{y1}){{\\line(1,0){{{length}}}}}"),
                (0, length) if !dotted => writeln!(latex, "\\put({x1},{y1}){{\\line(0,1){{{length}}}}}"),
                (across, down) => {
                    let dots = if dotted { format!("[{}]", across.max(down)) } else { String::new() };
                    writeln!(latex, "\\qbezier{dots}({x1},{y1})({},{})({x2},{y2})", (x1 + x2) / 2, (y1 + y2) / 2)
                }
            };
        }
        for (start, text) in self.labels.iter().filter(|(_, text)| !text.is_empty()) {
            let (x, y) = centre(*start);
            let x = x + text.width() - 1;
            let _ = writeln!(latex, "\\put({x},{y}){{\\makebox(0,0){{\\strut {}}}}}", escape_latex(text));
        }
        latex + "\\end{picture}}\n"
    }
}

fn escape_latex(text: &str) -> String {
    let escape = |c: char| {
        let symbol = match c {
            'λ' => "lambda",
            '∧' => "wedge",
            '∨' => "vee",
            '¬' => "neg",
            '→' => "rightarrow",
            '↔' => "leftrightarrow",
            '∀' => "forall",
            '∃' => "exists",
            '\\' | '{' | '}' | '$' | '&' | '#' | '%' | '_' | '^' | '~' | '"' => {
                return format!("\\symbol{{{}}}", c as u32);
            }
            _ => return if c.is_control() { "?".to_owned() } else { c.to_string() },
        };
        format!("\\makebox[0.5em]{{$\\scriptstyle\\{symbol}$}}")
    };
    text.chars().map(escape).collect()
}
