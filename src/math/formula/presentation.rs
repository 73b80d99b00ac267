//! Presentation MathML as tokens. Converters disagree on which element holds a symbol, so only its text counts.

use super::symbols;
use super::token::{BETWEEN, END, Form, Gap, Kind, NEXT_ROW, Scan, Token};
use crate::base::stack::deeper;
use crate::math::mathml::xml::Element;
use crate::math::mathml::{layout, spelling};

/// A space of this many ems parts two formulas.
const WIDE_EMS: f32 = 0.9;

pub(super) fn scan(math: &Element) -> Scan {
    let mut walker = Walker { scan: Scan::new(Form::Mathml), count: 0 };
    walker.element(math, None);
    walker.scan
}

struct Walker {
    scan: Scan,
    count: usize,
}

fn text_of(element: &Element) -> String {
    element.descendants().map(|part| part.attribute("alt").unwrap_or(&part.text)).collect()
}

impl Walker {
    fn place(&mut self) -> std::ops::Range<usize> {
        self.count += 1;
        self.count - 1..self.count
    }

    fn sign(&mut self, sign: &str) {
        let place = self.place();
        self.scan.push(Token::sign(sign, place));
    }

    fn row<'a>(&mut self, items: impl IntoIterator<Item = &'a Element>, variant: Option<&str>) {
        let first = self.scan.tokens.len();
        items.into_iter().for_each(|item| deeper(|| self.element(item, variant)));
        self.scan.end_row(first);
    }

    fn structure(&mut self, opener: &str, arguments: &[&[Element]], variant: Option<&str>) {
        for (at, argument) in arguments.iter().enumerate() {
            self.sign(if at == 0 { opener } else { BETWEEN });
            self.row(*argument, variant);
        }
        self.sign(END);
    }

    /// Editors leave empty scripts behind.
    fn script(&mut self, opener: &str, script: &Element, variant: Option<&str>) {
        let first = self.scan.tokens.len();
        self.structure(opener, &[std::slice::from_ref(script)], variant);
        if self.scan.tokens.len() == first + 2 {
            self.scan.tokens.truncate(first);
        }
    }

    /// Converters put several elements where the base should be, or a stray function application after a script.
    fn scripted(&mut self, element: &Element, openers: &[&str], variant: Option<&str>) {
        let children: Vec<_> = element.children.iter().filter(|child| child.text != "\u{2061}").collect();
        let Some(base_length) = children.len().checked_sub(openers.len()).filter(|&length| length > 0) else {
            return self.unknown(element, variant);
        };
        let (base, scripts) = children.split_at(base_length);
        let first = self.scan.tokens.len();
        self.row(base.iter().copied(), variant);
        self.scan.end_base(first);
        openers.iter().zip(scripts).for_each(|(opener, script)| self.script(opener, script, variant));
    }

    fn element(&mut self, element: &Element, variant: Option<&str>) {
        let variant = layout::variant_of(element).or(variant);
        let children = &element.children[..];
        let one = std::slice::from_ref;
        match (element.name.as_str(), children) {
            ("mi" | "mn" | "mo", _) => self.token(&element.name, &text_of(element), variant),
            ("mtext" | "ms" | "", _) => {
                let place = self.place();
                self.scan.leave(Gap::Space);
                self.scan.push_text(&text_of(element), place);
            }
            ("mspace", _) => {
                let width = element.attribute("width").unwrap_or_default();
                let ems = width.strip_suffix("em").and_then(|number| number.parse().ok());
                let is_wide =
                    ems.is_some_and(|ems: f32| ems >= WIDE_EMS) || element.attribute("linebreak") == Some("newline");
                self.scan.leave(match width {
                    _ if is_wide => Gap::Wide,
                    _ if width.is_empty() || width.starts_with(['-', 'n']) => Gap::None,
                    _ => Gap::Space,
                });
            }
            (name, _) if layout::is_unseen(name) => {}
            _ if !element.text.is_empty() => self.unknown(element, variant),
            ("math" | "mrow" | "mstyle" | "mpadded" | "mtd", _) => self.row(children, variant),
            ("semantics" | "maction", _) => self.row(layout::shown_child(element), variant),
            ("mfenced", _) => self.row(layout::fenced_items(element).iter().map(AsRef::as_ref), variant),
            ("msqrt", _) => self.structure("sqrt{", &[children], variant),
            ("mroot", [base, degree]) => self.structure("root{", &[one(degree), one(base)], variant),
            ("mfrac", [above, below]) => {
                let opener = if layout::is_stack(element) { "stack{" } else { "frac{" };
                self.structure(opener, &[one(above), one(below)], variant);
            }
            ("menclose", _) => match element.attribute("notation") {
                Some("top") => self.structure("bar{", &[children], variant),
                Some("radical") => self.structure("sqrt{", &[children], variant),
                Some("box" | "roundedbox") => self.row(children, variant),
                _ => self.unknown(element, variant),
            },
            ("msub" | "munder", _) => self.scripted(element, &["_{"], variant),
            ("msup", _) => self.scripted(element, &["^{"], variant),
            ("msubsup" | "munderover", _) => self.scripted(element, &["_{", "^{"], variant),
            ("mover", [base, mark]) => match symbols::find(&format!("{}{}", symbols::UNDER_MARK, text_of(mark))) {
                Some(accent) => self.structure(accent.symbol, &[one(base)], variant),
                // Some editors nest the two limits of a sum.
                None if base.name == "munder" => self.scripted(element, &["^{"], variant),
                None => self.unknown(element, variant),
            },
            ("mtable", _) => self.table(children, variant),
            _ => self.unknown(element, variant),
        }
    }

    fn unknown(&mut self, element: &Element, variant: Option<&str>) {
        let place = self.place();
        self.scan.push(Token::of_kind(Kind::Unknown, &format!("<{}>", element.name), place.clone()));
        self.scan.push_text(&element.text, place);
        for (at, child) in element.children.iter().enumerate() {
            if at > 0 {
                self.sign(BETWEEN);
            }
            self.row([child], variant);
        }
        self.sign(END);
    }

    fn table(&mut self, rows: &[Element], variant: Option<&str>) {
        self.sign("table{");
        for (at, row) in rows.iter().enumerate() {
            if at > 0 {
                self.sign(NEXT_ROW);
            }
            let cells = match row.name.as_str() {
                "mtr" => &row.children[..],
                "mlabeledtr" => row.children.get(1..).unwrap_or_default(),
                _ => std::slice::from_ref(row),
            };
            for (at, cell) in cells.iter().enumerate() {
                if at > 0 {
                    self.sign("&");
                }
                self.row([cell], variant);
            }
        }
        self.sign(END);
    }

    fn token(&mut self, name: &str, text: &str, variant: Option<&str>) {
        let text = text.trim();
        // latex2mathml leaves the commands that it does not know as they are.
        let command = text.starts_with('\\').then(|| symbols::find_command(text)).flatten();
        let known = command.or_else(|| symbols::find(&text.replace(' ', symbols::JOINER)));
        let text = known.map_or(text, |entry| entry.symbol);
        let is_name = text.starts_with(char::is_alphabetic) && layout::differential_variable(text).is_none();
        if known.is_some() || is_name || text.starts_with('\\') {
            let styled = variant.map(|variant| spelling::styled(text, variant));
            let token = Token::new(styled.as_deref().unwrap_or(text), self.place());
            let is_operator = name == "mo" && token.kind == Kind::Name;
            self.scan.push(Token { is_upright: variant == Some("normal") && name == "mi", ..token });
            return self.scan.leave(if is_operator { Gap::Apply } else { Gap::None });
        }
        // One element may hold several signs, `dx`, or a number with a sign, separators or a full stop after it.
        let is_digit = |character: char| character.is_ascii_digit();
        let mut rest = text;
        while let Some(next) = rest.chars().next() {
            let length = if is_digit(next) {
                rest.find(|later| !is_digit(later)).unwrap_or(rest.len())
            } else {
                next.len_utf8()
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            match Gap::of(next) {
                Some(_) if next == '\u{2063}' => self.sign(","),
                Some(gap) => self.scan.leave(gap),
                None => {
                    let token = Token::new(piece, self.place());
                    self.scan.push(token);
                }
            }
        }
    }
}
