//! Takes a person's id out of what someone has typed.

use super::forgotten::Forgotten;
use super::text::words;

/// After one of these, a number is someone's id.
const MARKS: [&str; 18] = [
    "case",
    "cases",
    "patient",
    "person",
    "contact",
    "id",
    "no",
    "nr",
    "n",
    "cas",
    "caso",
    "paciente",
    "contacto",
    "contato",
    "personne",
    "الحالة",
    "المريض",
    "رقم",
];

/// The text with `stand_in` wherever the id is a word of its own, in any case of ASCII letters. `None` if it is nowhere.
///
/// A small number counts only after a word such as `case`, unless the text `is_about_them`.
pub fn without_id(text: &str, id: &str, stand_in: &str, is_about_them: bool) -> Option<String> {
    let (folded, id) = (text.to_ascii_lowercase(), id.to_ascii_lowercase());
    // Scripts that are written without spaces have no letter case, and do not lengthen an id.
    let lengthens = |letter: char| letter.is_numeric() || letter.is_lowercase() || letter.is_uppercase();
    let is_the_id = |&start: &usize| {
        let (before, after) = (&text[..start], &text[start + id.len()..]);
        let is_a_word = !before.ends_with(lengthens) && !after.starts_with(lengthens);
        is_a_word
            && (!Forgotten::is_small_number(&id)
                || (!is_in_a_figure(before, after) && (is_about_them || is_marked(before))))
    };
    let (mut redacted, mut copied) = (String::new(), 0);
    for start in folded.match_indices(&id).map(|(start, _)| start).filter(is_the_id) {
        redacted.extend([&text[copied..start], stand_in]);
        copied = start + id.len();
    }
    (copied > 0).then(|| redacted + &text[copied..])
}

/// As the 5 of `12.5` or of `5/3/2026` is.
fn is_in_a_figure(before: &str, after: &str) -> bool {
    const JOINTS: [char; 4] = ['.', ':', '/', '-'];
    before.strip_suffix(JOINTS).is_some_and(|rest| rest.ends_with(char::is_numeric))
        || after.strip_prefix(JOINTS).is_some_and(|rest| rest.starts_with(char::is_numeric))
}

fn is_marked(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '.', '°']);
    let is_a_mark = |word: &String| MARKS.contains(&word.as_str());
    before.ends_with('#')
        || (before.ends_with(char::is_alphabetic) && words(before).last().is_some_and(is_a_mark))
}

#[cfg(test)]
mod tests {
    use super::without_id;

    #[test]
    fn an_id_goes_only_where_it_is_a_word() {
        let redacted = without_id("p1, P1's aunt, P12, AP1 和P1一起", "P1", "X", false);
        assert_eq!(redacted.unwrap(), "X, X's aunt, P12, AP1 和X一起");
        assert_eq!(without_id("P12", "P1", "X", true), None);
    }

    #[test]
    fn a_small_number_goes_only_where_it_is_likely_to_be_the_person() {
        let note = "Case 5 and #5; 5 March; 12.5 degrees on 5/3";
        assert_eq!(without_id(note, "5", "X", false).unwrap(), "Case X and #X; 5 March; 12.5 degrees on 5/3");
        assert_eq!(without_id("Rang 5 at 5:30", "5", "X", true).unwrap(), "Rang X at 5:30");
    }
}
