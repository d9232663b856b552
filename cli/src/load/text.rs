//! Text in the encodings and with the line ends that people's files have.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The lines of the result end with line feeds.
///
/// Text that is not Unicode is read as Windows-1252. That keeps all keywords and numbers, and names still
/// match each other, whatever the true code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = || match bytes {
        [1..=127, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(), 0));
    let mut text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if text.contains(['\r', '\x1a', '\0']) {
        // DOS editors end a file with control-Z, and some programs write their string's terminator or padding.
        let is_padding = |last: char| matches!(last, '\x1a' | '\0');
        let end = text.trim_end_matches(|last: char| is_padding(last) || last.is_whitespace()).len();
        let end = text[end..].find(is_padding).map_or(text.len(), |padding| end + padding);
        text = text[..end].replace("\r\n", "\n").replace('\r', "\n").into();
    }
    text
}

/// The lines that are not blank, trimmed, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// A line's first word, and the rest.
pub fn keyword(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}

/// A number as C or Fortran prints it, on any system. Windows writes `-nan(ind)`, `1.#QNAN` and `1.#INF`.
pub fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let word = word.to_ascii_lowercase();
        let unsigned = word.trim_start_matches(['+', '-']);
        if unsigned.starts_with("nan") || unsigned.starts_with("1.#") {
            return Some(f64::NAN);
        }
        word.replace('d', "e").parse().ok()
    })
}

/// `None` unless all the words are numbers.
pub fn numbers(words: &str) -> Option<Vec<f64>> {
    words.split_whitespace().map(number).collect()
}

/// Where a fault is, for a message.
pub fn quote(number: usize, line: &str) -> String {
    format!("line {number} ({:?})", line.chars().take(60).collect::<String>())
}
