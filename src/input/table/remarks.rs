//! What reading the tables showed that their owner should look at.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use foldhash::fast::RandomState;

use super::ids::{Ids, Leniency};
use crate::input::account::{Account, EXAMPLES};
use crate::model::Name;
use crate::model::reject::quote;

#[derive(Clone, Copy)]
struct Mention {
    first_line: u64,
    count: u64,
}

#[derive(Default)]
pub struct Mentions(HashMap<Name, Mention, RandomState>);

impl Mentions {
    pub fn add(&mut self, text: Name, line: u64) {
        self.0.entry(text).or_insert(Mention { first_line: line, count: 0 }).count += 1;
    }

    /// The commonest first.
    fn ranked(&self) -> Vec<(&Name, Mention)> {
        let mut all: Vec<_> = self.0.iter().map(|(text, mention)| (text, *mention)).collect();
        all.sort_unstable_by_key(|&(text, mention)| (Reverse(mention.count), mention.first_line, text));
        all
    }
}

/// Where a row got the date that it lacked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stopgap {
    OtherColumn,
    Infector,
    LaterEnd,
    Nothing,
}

#[derive(Default)]
pub struct Remarks {
    /// All references to people, and those that match no row.
    pub references: u64,
    pub ids_without_row: Mentions,
    pub lenient: BTreeMap<Leniency, u64>,
    pub settings: Mentions,
    /// Infectors that were taken as settings.
    pub venues: Mentions,
    pub generic_settings: Mentions,
    /// Infectors' cells that gave no link although they hold something.
    pub unread_infectors: Mentions,
    pub other_diseases: Mentions,
    pub bad_dates: Mentions,
    pub bad_statuses: Mentions,
    /// The rows of tables of cases, and the statuses that make no case of some.
    pub rows_of_cases: u64,
    pub discarding: Mentions,
    pub stopgaps: BTreeMap<Stopgap, u64>,
    pub too_distant: u64,
}

impl Mentions {
    fn total(&self) -> u64 {
        self.0.values().map(|mention| mention.count).sum()
    }

    fn commonest(&self) -> String {
        examples(self.ranked().iter().map(|(text, mention)| format!("{} ({})", quote(text), mention.count)))
    }

    /// A sentence that counts them and says where some are, if there are any.
    fn locate(&self, what: &str) -> Option<String> {
        let places = examples(
            self.ranked()
                .iter()
                .take(3)
                .map(|(text, mention)| format!("{} on line {}", quote(text), mention.first_line)),
        );
        (!self.0.is_empty()).then(|| format!("{what}: {}, such as {places}.", self.total()))
    }
}

impl Remarks {
    pub fn report(&self, ids: &Ids, account: &mut Account) {
        account.ids_without_row = Some(self.ids_without_row.0.len());
        let conflicts = ids.conflicts.first().map(|(first, second)| {
format!("Rows that repeat an id and conflict with it: {}, such as lines {first} and {second}. The later value is used.", ids.conflicts.len())
});
        let remarks = [
            self.strays(ids),
            conflicts,
            ids.illnesses.remark(),
            self.unread_infectors.locate("Infectors that name nobody, and gave no link"),
            self.other_diseases.locate("Rows left out for being of another disease than input.disease"),
            self.bad_dates.locate("Dates that could not be used, though their rows were"),
            self.bad_statuses.locate("Statuses that were not understood, and were left out"),
            self.discarding.locate("Rows whose status says that they are no case"),
            (self.too_distant > 0).then(|| {
                format!(
                    "Pairs left out for being beyond --max-distance, or for having none: {}.",
                    self.too_distant
                )
            }),
        ];
        account.remarks.extend(
            self.leniencies(ids)
                .chain(remarks.into_iter().flatten())
                .chain(self.stopgaps())
                .chain(self.places())
                .chain(self.warnings(ids)),
        );
    }

    fn leniencies(&self, ids: &Ids) -> impl Iterator<Item = String> {
        self.lenient.iter().map(|(leniency, count)| match (leniency, &ids.prefixes) {
            (Leniency::LetterCase, _) => format!(
                "References that match an id but for letter case, and were taken to mean it: {count}."
            ),
            (Leniency::Prefix, (extra, lacking)) if extra.is_empty() => {
                format!("References that were read with {} put before them: {count}.", quote(lacking))
            }
            (Leniency::Prefix, (extra, _)) => {
                format!("References that were read without the {} before them: {count}.", quote(extra))
            }
            (Leniency::Zeros, _) => {
                format!("References that lack the zeros before an id, and were taken to mean it: {count}.")
            }
            (Leniency::Name, _) => format!("Infectors that were found by their names: {count}."),
            (Leniency::WithinText, _) => {
                format!("Infectors that were found as an id inside a text: {count}.")
            }
        })
    }

    fn strays(&self, ids: &Ids) -> Option<String> {
        let mut strays = Some(self.ids_without_row.ranked()).filter(|strays| !strays.is_empty())?;
        let by_gist: HashMap<String, &Name> = ids.sorted().map(|id| (gist(id), id)).collect();
        let namesake = |text: &str| {
            std::iter::once(text).chain(text.split_whitespace()).find_map(|part| by_gist.get(&gist(part)))
        };
        strays.sort_by_cached_key(|(text, _)| namesake(text).is_none());
        let example = |(text, mention): &(&Name, Mention)| {
            let hint = namesake(text).map_or(String::new(), |id| format!(" (is it {}?)", quote(id)));
            format!("{} on line {}{hint}", quote(text), mention.first_line)
        };
        Some(format!("Ids without a row: {}.", examples(strays.iter().map(example))))
    }

    fn stopgaps(&self) -> impl Iterator<Item = String> {
        self.stopgaps.iter().map(|(stopgap, count)| match stopgap {
            Stopgap::OtherColumn => format!("Rows without a date that took another of their own: {count}."),
            Stopgap::Infector => format!("Rows without a date that took their infector's: {count}."),
            Stopgap::LaterEnd => format!("Links without a date that took their later case's: {count}."),
            Stopgap::Nothing => {
                format!("Rows for which no date could be found: {count}. They are read first, and are on no curve.")
            }
        })
    }

    fn places(&self) -> impl Iterator<Item = String> {
        let if_any = |mentions: &Mentions, sentence: String| (!mentions.0.is_empty()).then_some(sentence);
        let advice = "If one is no real place, list it in the option input.ignore_settings.";
        [
            if_any(
                &self.venues,
                format!(
                    "Infectors taken as settings: {}, such as {}. {advice}",
                    self.venues.0.len(),
                    self.venues.commonest()
                ),
            ),
            if_any(&self.settings, format!("The largest settings: {}. {advice}", self.settings.commonest())),
            if_any(
                &self.generic_settings,
                format!("These are kinds of place, and join nobody: {}.", self.generic_settings.commonest()),
            ),
        ]
        .into_iter()
        .flatten()
    }

    fn warnings(&self, ids: &Ids) -> impl Iterator<Item = String> {
        let (strays, all) = (self.ids_without_row.total(), self.references);
        let many_strays = (strays >= 3 && 5 * strays >= all).then(|| format!(
"Warning: {strays} of {all} references to people match no row, and each made up a case. If they are another kind of id, \
name that column with --id-column. If they are contacts, add --contacts FILE or --set input.default_status=contact. \
If the cells hold more than ids, pass --infector-pattern."
));
        let numbered = self
            .venues
            .ranked()
            .into_iter()
            .chain(self.ids_without_row.ranked())
            .find(|(text, _)| ids.has_number_of(text));
        let numbered = numbered.map(|(text, _)| format!(
"Warning: cells such as {} hold a number that is a case's id, and were not read as that case. If they mean it, pass --infector-pattern '{}'.", quote(text), pattern_for(text)
));
        let discarded = self.discarding.total();
        let mostly_discarded = (2 * discarded > self.rows_of_cases).then(|| format!(
"Warning: {discarded} of {} rows are no case, for a status of {}. If that column says who has recovered, pass --status-column none.",
self.rows_of_cases, self.discarding.commonest()
));
        many_strays.into_iter().chain(numbered).chain(mostly_discarded)
    }
}

/// With the word before the number, so that other numbers in the column do not become infectors.
pub fn pattern_for(cell: &str) -> String {
    let before = cell.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or_default();
    let word = before.trim_end().rsplit([' ', '\'']).next().unwrap_or_default();
    let (word, space) = (regex::escape(word), &before[before.trim_end().len()..]);
    format!("{word}{space}(\\d+)")
}

fn examples(all: impl Iterator<Item = String>) -> String {
    all.take(EXAMPLES).collect::<Vec<_>>().join(", ")
}

/// What is left of an id without letter case, punctuation, and the zeros that a spreadsheet drops.
fn gist(id: &str) -> String {
    let mut gist = String::new();
    for c in id.chars().filter(|c| c.is_alphanumeric()) {
        if c != '0' || gist.ends_with(|c: char| c.is_ascii_digit()) {
            gist.extend(c.to_lowercase());
        }
    }
    gist
}
