//! Lines and columns. A line ends at LF, CRLF or a lone CR.

/// Whether a line ends with the byte at `at`.
fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}

/// The offset at which the line holding `offset` starts.
pub(crate) fn line_start(text: &str, offset: usize) -> usize {
    (0..offset).rfind(|&at| ends_line(text.as_bytes(), at)).map_or(0, |at| at + 1)
}

/// The line and the column (in characters) of a byte offset, both counted from 1.
pub(crate) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let offset = offset.min(text.len());
    let line = (0..offset).filter(|&at| ends_line(text.as_bytes(), at)).count() + 1;
    let is_first_byte = |byte: &&u8| **byte & 0xC0 != 0x80;
    (line, text.as_bytes()[line_start(text, offset)..offset].iter().filter(is_first_byte).count() + 1)
}

/// The lines of `text` without their line ends, each with its number.
pub(crate) fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r')))
}
