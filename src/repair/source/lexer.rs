//! What repair asks of a lexer. A lexer never fails: it mends what has one sure fix, and offers alternatives where
//! it is in doubt.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::edit::Edit;
use crate::engine::grammar::Symbol;

/// The kind of a token that is no terminal of the grammar.
pub(crate) const FOREIGN: Symbol = Symbol(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: Symbol,
    start: u32,
    end: u32,
}

impl Token {
    pub(crate) fn new(kind: Symbol, range: Range<usize>) -> Self {
        Self { kind, start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// Tokens of layout, such as an indent, have no text.
    pub(crate) fn is_layout(self) -> bool {
        self.start == self.end
    }
}

/// Whether a text is a whole file or only the start of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Closed,
    Open,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scan {
    pub(crate) tokens: Vec<Token>,
    /// The mistakes that have one sure fix, as those fixes, in order. A text with any is not valid.
    pub(crate) flaws: Vec<Edit>,
    /// The other terminals that a token may be, by its start.
    pub(crate) rivals: FxHashMap<usize, Vec<Symbol>>,
    /// Where a limit of the language is passed, and which. There is no repair.
    pub(crate) refusal: Option<(usize, &'static str)>,
    /// Where the text first uses a dialect that only the lexer can see, and which.
    pub(crate) dialect: Option<(usize, &'static str)>,
}

pub(crate) trait Lexer: Send + Sync {
    fn scan(&self, text: &str, ending: Ending) -> Scan;

    /// The ways in which a broken text may have been meant to be cut; at least one.
    fn readings(&self, text: &str, ending: Ending) -> Vec<Scan> {
        vec![self.scan(text, ending)]
    }

    /// Likely fixes that edits of single tokens would not find, for a text whose token `error` does not parse.
    /// Each is a list of edits, in order, that name their mistake.
    fn rewrites(&self, _text: &str, _tokens: &[Token], _error: usize) -> Vec<Vec<Edit>> {
        Vec::new()
    }

    /// Further flaws, which a part of the text would not show or would show falsely.
    fn whole_text_flaws(&self, _text: &str, _tokens: &[Token]) -> Vec<Edit> {
        Vec::new()
    }

    /// A file's text, in the encoding that it names for itself if the language has a way to.
    #[cfg(feature = "cli")]
    fn decode(&self, bytes: &[u8]) -> crate::Result<crate::base::decode::Decoded> {
        crate::base::decode::decode(bytes, None)
    }
}

/// The ASCII character that a word processor or an input method replaced by `c`.
pub(super) fn plain_form(c: char) -> Option<&'static str> {
    const ASCII: &str =
        "!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~";
    Some(match c {
        '\u{FF01}'..='\u{FF5E}' => &ASCII[c as usize - 0xFF01..][..1],
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '×' | '∗' => "*",
        '÷' => "/",
        '、' => ",",
        '。' => ".",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '…' => "...",
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => "",
        _ if c.is_whitespace() => " ",
        _ if c.is_control() => "",
        _ => return None,
    })
}

/// The straight quote that a curly one stands for.
pub(crate) fn straight_quote(c: char) -> Option<char> {
    match c {
        '“' | '”' | '„' | '″' | '＂' => Some('"'),
        '‘' | '’' | '‚' | '´' | '′' | '＇' => Some('\''),
        _ => None,
    }
}
