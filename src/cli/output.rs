//! Standard output and standard error.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

pub(super) const ADDED: Style = AnsiColor::Green.on_default().bold();
pub(super) const REMOVED: Style = AnsiColor::Red.on_default().bold();
pub(super) const NOTE: Style = Style::new().dimmed();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// The exit status for a file that cannot be used.
const UNWRITABLE_STATUS: i32 = 2;

/// Prints text for people, whose styles are dropped unless a terminal shows them. Users' text in it must have been
/// through [`printable`].
pub(super) fn print(styled: &str) {
    write_or_exit(anstream::stdout().lock(), styled.as_bytes());
}

pub(super) fn has_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}

/// Prints data as it is.
pub(super) fn print_bytes(bytes: &[u8]) {
    write_or_exit(std::io::stdout().lock(), bytes);
}

/// One line of JSON, with its line end.
pub(super) fn json_line(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("reports hold only strings, numbers and lists") + "\n"
}

pub(super) fn print_json(value: &impl serde::Serialize) {
    print_bytes(json_line(value).as_bytes());
}

fn write_or_exit(mut out: impl Write, bytes: &[u8]) {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Ok(()) => {}
        // The reader has all that it wants, as `head` does.
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(cause) => {
            error(&format!("cannot write the output: {cause}"));
            std::process::exit(UNWRITABLE_STATUS);
        }
    }
}

/// Like [`print`], on standard error.
pub(super) fn eprint(styled: &str) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().write_all(styled.as_bytes());
}

pub(super) fn error(message: &impl Display) {
    eprint(&format!("{REMOVED}error{REMOVED:#}: {}\n", printable(&message.to_string())));
}

pub(super) fn warning(message: &impl Display) {
    eprint(&format!("{WARNING}warning{WARNING:#}: {}\n", printable(&message.to_string())));
}

/// Users' text with the characters that could drive a terminal spelt out. Line feeds and tabs stay.
pub(super) fn printable(text: &str) -> Cow<'_, str> {
    let changes_direction = |c: char| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let is_unsafe = |c: char| (c.is_control() && c != '\n' && c != '\t') || changes_direction(c);
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A number with its noun, such as "1 file" or "2 files".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A bar on standard error, hidden unless that is a terminal.
pub(super) fn progress_bar(steps: usize, label: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {eta}").expect("the template is constant");
    ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(label.to_owned())
        .with_finish(indicatif::ProgressFinish::AndClear)
}
