//! What a user may read of the notes on an alert.

use std::collections::BTreeSet;

use super::sight::Sight;
use crate::language::say;
use crate::model::redaction::without_id;
use crate::state::ReviewRow;

impl Sight {
    /// An area's notes are its own, and are shown as written: to blot out an id there would tell its author that it exists.
    pub(super) fn note_of(&self, alert: u32, change: &ReviewRow) -> Option<String> {
        let note = change.note.as_deref().filter(|_| self.sees_people)?;
        match &self.area {
            Some(_) if change.area.is_empty() => Some(self.without_unseen_ids(alert, note)),
            Some(area) if !area.covers(&change.area) => None,
            _ => Some(note.into()),
        }
    }

    fn without_unseen_ids(&self, alert: u32, note: &str) -> String {
        let words = note.split_whitespace().flat_map(|word| word.split([',', ';', '\'', '’']));
        let words =
            words.map(|word| word.trim_matches(|letter: char| !letter.is_alphanumeric()).to_lowercase());
        // An id of several words is found only if it is that of one of the alert's cases.
        let named = self.people_among(&BTreeSet::from_iter(words));
        let mut note = note.to_string();
        for &slot in self.holdings.of(alert).cases.iter().chain(&named) {
            let Some(node) = self.state.nodes.get(slot) else { continue };
            let person = node.kind.merged_into().map_or(slot, |kept| kept.0);
            if !self.sees(person) {
                let stand_in = say!(self.language, "elsewhere", number = person);
                for id in [&node.id].into_iter().chain(node.label()) {
                    note = without_id(&note, &id.text(), &stand_in, false).unwrap_or(note);
                }
            }
        }
        note
    }
}
