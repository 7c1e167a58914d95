//! How names and numbers are read, wherever they come from.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The words of a name, in lower case and without accents: `fechaDeInicio_síntomas2` has five.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in name.nfkd().filter(|&letter| !is_combining_mark(letter)).nfc() {
        let starts_word = !previous.is_alphanumeric()
            || (previous.is_lowercase() && letter.is_uppercase())
            || previous.is_numeric() != letter.is_numeric();
        if letter.is_alphanumeric() {
            words.extend(starts_word.then(String::new));
            words.last_mut().into_iter().for_each(|word| word.extend(letter.to_lowercase()));
        }
        previous = letter;
    }
    words
}

/// Without regard to letter case.
#[inline(always)]
pub fn same_name(a: &str, b: &str) -> bool {
    match (a.as_bytes(), b.as_bytes()) {
        // This runs for every attribute of every record, and the first letter nearly always settles it.
        ([x @ ..0x80, ..], [y @ ..0x80, ..]) if !x.eq_ignore_ascii_case(y) => false,
        _ if a == b => true,
        _ if a.is_ascii() && b.is_ascii() => a.eq_ignore_ascii_case(b),
        _ => a.to_lowercase() == b.to_lowercase(),
    }
}

/// A decimal comma is read too, but not `1,234`, where it may be grouping thousands.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let with_comma = || {
        let (whole, fraction) =
            text.split_once(',').filter(|(whole, fraction)| fraction.len() != 3 || *whole == "0")?;
        format!("{whole}.{fraction}").parse().ok()
    };
    text.parse().ok().or_else(with_comma).filter(|number: &f64| number.is_finite())
}
