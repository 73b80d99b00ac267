//! ANTLR's literals and sets of characters.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::{Error, Result};

/// The code points that are halves of a character in UTF-16, and no character themselves.
const SURROGATES: std::ops::RangeInclusive<u32> = 0xD800..=0xDFFF;

pub(super) fn range(first: u32, last: u32) -> ClassUnicode {
    let first = if SURROGATES.contains(&first) { SURROGATES.end() + 1 } else { first };
    let last = if SURROGATES.contains(&last) { SURROGATES.start() - 1 } else { last };
    let bounds = char::from_u32(first).zip(char::from_u32(last)).filter(|(first, last)| first <= last);
    ClassUnicode::new(bounds.map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

pub(super) fn every_character() -> ClassUnicode {
    range(0, char::MAX.into())
}

/// A class with both cases of its letters. Those of ASCII stay within it.
pub(super) fn in_any_case(mut class: ClassUnicode) -> ClassUnicode {
    let is_ascii = class.is_ascii();
    class.case_fold_simple();
    if is_ascii {
        class.intersect(&range(0, 0x7F));
    }
    class
}

/// The code points between the quotes of a literal.
pub(super) fn literal(mut written: &str) -> Result<Vec<u32>> {
    let mut units: Vec<u32> = Vec::new();
    while !written.is_empty() {
        let unit = code_point(&mut written)?;
        let halves = units.last().and_then(|&high| Some([u16::try_from(high).ok()?, u16::try_from(unit).ok()?]));
        match halves.filter(|_| SURROGATES.contains(&unit)).and_then(|halves| char::decode_utf16(halves).next()?.ok()) {
            Some(joined) if joined.len_utf16() == 2 => {
                units.pop();
                units.push(joined.into());
            }
            _ => units.push(unit),
        }
    }
    if units.is_empty() { Err(Error::new("a literal may not be empty")) } else { Ok(units) }
}

/// The class between the brackets of a set.
pub(super) fn set(mut written: &str) -> Result<ClassUnicode> {
    let mut class = ClassUnicode::empty();
    while !written.is_empty() {
        if written.starts_with("\\p{") || written.starts_with("\\P{") {
            let length = written.find('}').map_or(written.len(), |closer| closer + 1);
            class.union(&property(&written[..length])?);
            written = &written[length..];
            continue;
        }
        let first = code_point(&mut written)?;
        let mut last = first;
        if let Some(after_dash) = written.strip_prefix('-').filter(|after| !after.is_empty()) {
            written = after_dash;
            last = code_point(&mut written)?;
        }
        class.union(&range(first, last));
    }
    Ok(class)
}

fn property(written: &str) -> Result<ClassUnicode> {
    match regex_syntax::parse(written).map(|syntax| syntax.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => Ok(class),
        Ok(HirKind::Literal(only)) => set(&String::from_utf8_lossy(&only.0)),
        _ => Err(Error::new(format!("`{written}` is not a known category, script or property of Unicode"))),
    }
}

/// Takes one character, or one escape, from the start of `written`.
fn code_point(written: &mut &str) -> Result<u32> {
    let mut chars = written.chars();
    let first = chars.next().unwrap_or_default();
    let escaped = if first == '\\' { chars.next() } else { None };
    *written = chars.as_str();
    Ok(match escaped {
        None => first,
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('b') => '\x08',
        Some('f') => '\x0C',
        Some('u') => {
            let braced = written.strip_prefix('{').and_then(|inside| inside.split_once('}'));
            let parts = braced.or(written.split_at_checked(4));
            let value = parts.and_then(|(digits, rest)| Some((u32::from_str_radix(digits, 16).ok()?, rest)));
            let value = value.filter(|&(value, _)| value <= char::MAX.into());
            let (value, rest) =
                value.ok_or_else(|| Error::new("`\\u` needs four hexadecimal digits, or a code point in braces"))?;
            *written = rest;
            return Ok(value);
        }
        Some(other) => other,
    }
    .into())
}
