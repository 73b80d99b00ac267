//! Bytes to text and back. Every reader in the crate decodes here.
//!
//! The evidence is taken in this order: a byte-order mark, the zero bytes of UTF-16, an encoding that the file
//! declares, valid UTF-8. What is left is read as Windows-1252, and [`Encoding::is_guess`] says so.

use crate::{Error, Result};

/// How a file's text was stored, so that it can be stored the same way again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    charset: &'static encoding_rs::Encoding,
    has_mark: bool,
    is_guess: bool,
}

/// A file's text, without its byte-order mark.
#[derive(Clone, Debug)]
pub(crate) struct Decoded {
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
}

/// Decodes a file. `declared` is the encoding that the file names for itself, if its format has a way to.
pub(crate) fn decode(bytes: &[u8], declared: Option<&str>) -> Result<Decoded> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::new("the file is UTF-32, which is not supported; save it as UTF-8"));
    }
    let known = |charset| Encoding { charset, has_mark: false, is_guess: false };
    let (encoding, body) = if let Some((charset, mark)) = encoding_rs::Encoding::for_bom(bytes) {
        // Python takes no other spelling beside a mark.
        if let Some(label) = declared.filter(|label| !label.to_ascii_lowercase().replace('_', "-").starts_with("utf-8"))
        {
            return Err(Error::new(format!("the file has a byte-order mark, but declares the encoding `{label}`")));
        }
        (Encoding { has_mark: true, ..known(charset) }, &bytes[mark..])
    } else if let Some(charset) = unmarked_utf16(bytes) {
        (known(charset), bytes)
    } else if looks_binary(bytes) {
        return Err(Error::new("this is a binary file, not text"));
    } else if let Some(label) = declared.filter(|label| !bytes.is_ascii() || !extends_ascii(label)) {
        (known(charset_named(label)?), bytes)
    } else if std::str::from_utf8(bytes).is_ok() {
        (known(encoding_rs::UTF_8), bytes)
    } else {
        (Encoding { is_guess: true, ..known(encoding_rs::WINDOWS_1252) }, bytes)
    };
    let (text, malformed) = encoding.charset.decode_without_bom_handling(body);
    if malformed {
        let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return Err(Error::new(format!("these bytes are not valid {}", encoding.name())).at_offset(&text, at));
    }
    Ok(Decoded { text: text.into_owned(), encoding })
}

impl Encoding {
    pub(crate) fn name(&self) -> &'static str {
        self.charset.name()
    }

    /// Whether nothing in the file named its encoding, and it is not UTF-8.
    pub(crate) fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// The bytes of a file that holds `text` in this encoding.
    pub(crate) fn encode(&self, text: &str) -> Result<Vec<u8>> {
        let marked = if self.has_mark { format!("\u{FEFF}{text}") } else { text.to_owned() };
        if self.charset == encoding_rs::UTF_16LE {
            return Ok(marked.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.charset == encoding_rs::UTF_16BE {
            return Ok(marked.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        match self.charset.encode(&marked) {
            (bytes, _, false) => Ok(bytes.into_owned()),
            _ => Err(Error::new(format!("the text has a character that {} cannot hold", self.name()))),
        }
    }
}

/// Whether a label is of a known family, in which an ASCII file reads the same whether or not it is supported here.
fn extends_ascii(label: &str) -> bool {
    const FAMILIES: [&str; 12] =
        ["ascii", "us", "cp", "ibm", "iso", "latin", "mac", "euc", "koi", "shift", "big5", "utf"];
    FAMILIES.iter().any(|family| label.to_ascii_lowercase().starts_with(family))
}

/// Accepts the spellings of Python (`latin_1`, `utf-8-sig`, `cp932`) beside those of the web.
fn charset_named(label: &str) -> Result<&'static encoding_rs::Encoding> {
    let hyphened = label.to_ascii_lowercase().replace('_', "-");
    let alias = match hyphened.as_str() {
        name if name.starts_with("utf-8") => "utf-8",
        name if name.starts_with("latin-1") || name == "iso-latin-1" => "latin1",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "mac-roman" | "macroman" => "macintosh",
        name => name,
    };
    [alias, label, &alias.replace('-', "")]
        .iter()
        .find_map(|name| encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()))
        // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        .map(encoding_rs::Encoding::output_encoding)
        .ok_or_else(|| Error::new(format!("the file declares the encoding `{label}`, which is not supported")))
}

/// Text that is mostly ASCII has a zero in every other byte as UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = &bytes[..bytes.len().min(512)];
    if sample.len() < 4 || !bytes.len().is_multiple_of(2) || !sample.contains(&0) {
        return None;
    }
    let is_text = |byte: u8| byte >= b' ' || byte.is_ascii_whitespace();
    let mostly = |zero: usize| {
        let ascii_units = sample.chunks_exact(2).filter(|unit| unit[zero] == 0 && is_text(unit[1 - zero])).count();
        ascii_units * 3 >= sample.len()
    };
    if mostly(1) { Some(encoding_rs::UTF_16LE) } else { mostly(0).then_some(encoding_rs::UTF_16BE) }
}

/// A stray control character is a syntax error; many of them, or zeros among bytes that are not UTF-8, are not text.
fn looks_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(8192)];
    let controls = sample.iter().filter(|byte| **byte < b' ' && !byte.is_ascii_whitespace()).count();
    (controls > 4 && controls * 20 > sample.len()) || (sample.contains(&0) && std::str::from_utf8(bytes).is_err())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_as_the_same_text_and_is_written_back_unchanged() {
        let text = "x = 'café'\r\n";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        let marked = format!("\u{FEFF}{text}");
        for bytes in [
            text.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            b"x = 'caf\xE9'\r\n".to_vec(),
        ] {
            let decoded = decode(&bytes, None).unwrap();
            assert_eq!(decoded.text, text);
            assert_eq!(decoded.encoding.encode(text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_declared_encoding_is_used_and_checked() {
        assert_eq!(decode(b"\xC1", Some("koi8_r")).unwrap().text, "а");
        assert_eq!(decode(b"a\nb\xFF", Some("utf-8")).unwrap_err().line(), Some(2));
        assert!(decode(b"\xC1", Some("klingon")).unwrap_err().cause().contains("klingon"));
    }

    #[test]
    fn binary_files_are_refused() {
        assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None).unwrap_err().cause().contains("binary"));
    }
}
