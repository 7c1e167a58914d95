//! Looks headers and cells up in vocabulary.toml.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer};

use crate::input::rules::has_digit;
use crate::model::status::Status;
use crate::model::text::words;

pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut vocabulary: Vocabulary =
        toml::from_str(include_str!("vocabulary.toml")).expect("a test reads it");
    vocabulary.compose_names_of_ids();
    vocabulary
});

/// A text in lower case, without accents, spaces or punctuation.
pub fn plain(text: &str) -> String {
    words(text).concat()
}

/// Entries as [`plain`] spells them, the likeliest first.
pub struct Terms(pub Vec<String>);

impl<'de> Deserialize<'de> for Terms {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Terms, D::Error> {
        Ok(Terms(String::deserialize(from)?.split(',').map(plain).collect()))
    }
}

impl Terms {
    pub fn has(&self, text: &str) -> bool {
        self.0.contains(&plain(text))
    }

    pub fn has_word_of(&self, text: &str) -> bool {
        words(text).iter().any(|word| self.0.contains(word))
    }

    pub fn has_part_of(&self, text: &str) -> bool {
        let plain = plain(text);
        self.0.iter().any(|term| plain.contains(term))
    }

    /// Whether any run of the text's words is an entry.
    fn has_phrase_of(&self, text: &str) -> bool {
        let words = words(text);
        (1..=words.len().min(3)).any(|length| words.windows(length).any(|run| self.0.contains(&run.concat())))
    }
}

macro_rules! terms {
    ($name:ident: $($field:ident),*) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name { $(pub $field: Terms,)* }
    };
}

terms!(Names: id, infector, source, target, setting, time, onset, status, was_case, directed, household, area, resulting_case, disease, context, link_id, weight,
    distance, lat, lon, age, age_unit, personal_name, node, cluster);
terms!(Words: source_end, target_end, date, id_subjects, id_numbers, id_joints, other_dates, categories, qualifiers, category_names, institutions, name,
    never_categories, not_known, contacts, case);
terms!(Cells: yes, no, sexes, totals, nobody, nobody_or_the_first, months, weeks, days, years);

#[derive(Deserialize)]
pub struct Vocabulary {
    pub names: Names,
    pub words: Words,
    pub cells: Cells,
    statuses: BTreeMap<Status, Terms>,
    generic_settings: BTreeMap<String, Terms>,
}

impl Vocabulary {
    /// They come before the last of the listed names, which is the vaguest.
    fn compose_names_of_ids(&mut self) {
        let Words { id_subjects, id_numbers, id_joints, .. } = &self.words;
        let vaguest = self.names.id.0.pop();
        for subject in &id_subjects.0 {
            for number in &id_numbers.0 {
                self.names.id.0.extend([format!("{subject}{number}"), format!("{number}{subject}")]);
                self.names.id.0.extend(id_joints.0.iter().map(|joint| format!("{number}{joint}{subject}")));
            }
        }
        self.names.id.0.extend(vaguest);
    }

    pub fn status(&self, cell: &str) -> Option<Status> {
        let order =
            [Status::Discarded, Status::Suspected, Status::Probable, Status::Confirmed, Status::Contact];
        let named = order.into_iter().find(|status| self.statuses[status].has_phrase_of(cell));
        named.or_else(|| (plain(cell) == "case").then_some(Status::Confirmed))
    }

    pub fn answer(&self, cell: &str) -> Option<bool> {
        let is_yes = self.cells.yes.has(cell);
        (is_yes || self.cells.no.has(cell)).then_some(is_yes)
    }

    /// `Source still unknown`, but not `Unknown Pleasures Record Shop`.
    pub fn says_not_known(&self, cell: &str) -> bool {
        let words = words(cell);
        let starts_with_one = |at: usize| {
            let rest = words[at..].concat();
            self.words.not_known.0.iter().any(|term| rest.starts_with(term))
        };
        words.len() <= 3 && !has_digit(cell) && (0..words.len()).any(starts_with_one)
    }

    /// The context that `Home`, `work` and the like stand for.
    pub fn generic_setting(&self, cell: &str) -> Option<&str> {
        let plain = plain(cell);
        self.generic_settings
            .iter()
            .find(|(_, terms)| terms.0.contains(&plain))
            .map(|(context, _)| context.as_str())
    }

    /// How many of this unit of age make a year.
    pub fn per_year(&self, unit: &str) -> Option<f64> {
        let Cells { years, months, weeks, days, .. } = &self.cells;
        [(years, 1.0), (months, 12.0), (weeks, 52.0), (days, 365.0)]
            .into_iter()
            .find(|(terms, _)| terms.has(unit))
            .map(|(_, count)| count)
    }

    /// Whether a header says, with every one of its words, that the column holds categories.
    pub fn names_a_category(&self, header: &str) -> bool {
        let Words { categories, qualifiers, institutions, name, category_names, .. } = &self.words;
        let is_harmless = |word: &String| {
            categories.0.contains(word)
                || qualifiers.0.contains(word)
                || word.parse::<u32>().is_ok()
                || (name.0.contains(word) && institutions.has_word_of(header))
        };
        category_names.has(header)
            || (categories.has_word_of(header) && words(header).iter().all(is_harmless))
    }

    /// For `source_gender` or `age infectee` in a table of links: which end it describes, and the rest of it.
    pub fn end_of<'a>(&self, header: &'a str) -> Option<(usize, &'a str)> {
        const JOINTS: [char; 4] = ['_', ' ', '.', '-'];
        let camel = header
            .char_indices()
            .skip(1)
            .find(|(_, letter)| letter.is_uppercase())
            .map(|(at, _)| header.split_at(at));
        let splits =
            [header.split_once(JOINTS), header.rsplit_once(JOINTS).map(|(rest, end)| (end, rest)), camel];
        let ends = [&self.words.source_end, &self.words.target_end];
        splits
            .into_iter()
            .flatten()
            .find_map(|(end, rest)| Some((ends.iter().position(|words| words.has(end))?, rest)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_a_category_only_if_nothing_in_it_could_be_personal() {
        for header in
            ["Sex", "age_group", "School name", "admin_2_name", "Ocupación", "Tranche d'âge", "患者_職業"]
        {
            assert!(VOCABULARY.names_a_category(header), "{header}");
        }
        for header in [
            "Patient name",
            "Head of village",
            "School contact",
            "Hospital doctor",
            "Apellido",
            "Sukunimi",
            "氏名",
        ] {
            assert!(!VOCABULARY.names_a_category(header), "{header}");
        }
    }

    #[test]
    fn a_denial_is_not_taken_for_what_it_denies() {
        let cells = [
            "Confirmed case",
            "Not a case",
            "not confirmed",
            "Caso descartado",
            "Cas confirmé",
            "case",
            "recovered",
        ];
        let statuses = cells.map(|cell| VOCABULARY.status(cell).map_or("", Status::label));
        assert_eq!(
            statuses,
            ["confirmed", "discarded", "suspected", "discarded", "confirmed", "confirmed", ""]
        );
    }
}
