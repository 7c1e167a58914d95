//! How names and numbers are read, wherever they come from.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Name;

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
            if let Some(word) = words.last_mut() {
                word.extend(letter.to_lowercase());
            }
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

/// The letters and digits that tell one setting from another, so that `St. Mary's` is `ST MARYS`.
/// A gap between two digits stays, since ward 1-2 is not ward 12.
pub fn setting_key(name: &str) -> Name {
    fn essentials(letters: impl Iterator<Item = char>) -> Name {
        let (mut key, mut is_after_gap) = (Name::default(), false);
        for letter in letters {
            let matters = letter.is_alphanumeric() || is_combining_mark(letter);
            if is_after_gap && letter.is_numeric() && key.ends_with(char::is_numeric) {
                key.push(' ');
            }
            key.extend(matters.then_some(letter));
            is_after_gap = !matters;
        }
        key
    }
    let key = if name.is_ascii() {
        essentials(name.chars().map(|letter| letter.to_ascii_lowercase()))
    } else {
        // By way of capitals, so that ß is ss and a final ς is σ.
        essentials(name.nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase))
    };
    if key.is_empty() { name.into() } else { key }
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

#[cfg(test)]
mod tests {
    use super::setting_key;

    #[test]
    fn a_settings_name_forgives_letter_case_punctuation_and_spaces_and_nothing_else() {
        for (a, b) in [
            ("St. Mary’s", " ST MARYS"),
            ("Straße 1", "STRASSE-1"),
            ("Ｈａｌｌ", "hall"),
            ("Bus 1/2", "bus 1-2"),
        ] {
            assert_eq!(setting_key(a), setting_key(b));
        }
        for (a, b) in [("Ward 1-2", "Ward 12"), ("Café", "Cafe"), ("कि", "की"), ("??", "!!")] {
            assert_ne!(setting_key(a), setting_key(b));
        }
    }
}
