//! What investigators have recorded about each alert. It stays with the alert that it was made on.

use super::roll::{Roll, Slot};
use crate::graph::Rows;
use crate::model::event::AlertId;
use crate::model::forgotten::Forgotten;
use crate::model::redaction::without_id;
use crate::model::review::ReviewStatus;
use crate::model::time::Time;
use crate::model::{Map, limits};
use crate::settings::Settings;
use crate::state::{ReviewRow, State, Verdict};

/// The author of the changes that nobody made.
const SYSTEM: &str = "outbreakd";

pub struct Reviews {
    pub rows: Rows<ReviewRow>,
    /// The real time, as last heard of.
    pub wall: Time,
    /// The slots of each alert's changes, in order.
    changes_of: Map<AlertId, Vec<u32>>,
    reopen_after: u32,
}

impl Reviews {
    pub fn new(settings: &Settings) -> Reviews {
        Reviews {
            rows: Rows::default(),
            wall: Time::UNKNOWN,
            changes_of: Map::default(),
            reopen_after: settings.alert.reopen_after,
        }
    }

    pub fn restore(&mut self, state: &State) {
        self.rows = Rows::of(&state.reviews);
        for (slot, row) in state.reviews.rows() {
            self.changes_of.entry(AlertId(row.alert)).or_default().push(slot);
        }
        self.changes_of.values_mut().for_each(|slots| slots.sort_by_key(|&slot| self.rows[slot].number));
    }

    pub fn has_room(&self, alert: AlertId) -> bool {
        self.changes_of.get(&alert).is_none_or(|slots| slots.len() < limits::CHANGES_PER_REVIEW)
    }

    /// Numbers and dates the change, and returns its number.
    pub fn append(&mut self, change: ReviewRow) -> u32 {
        let slots = self.changes_of.entry(AlertId(change.alert)).or_default();
        let number = slots.len() as u32;
        slots.push(self.rows.insert(ReviewRow { number, time: self.wall.0, ..change }));
        number
    }

    /// Brings a dismissed alert back once it has grown enough.
    pub fn note_growth(&mut self, roll: &Roll, alert: Slot) {
        let verdict = self.verdict(roll, alert);
        if verdict.status != ReviewStatus::Dismissed {
            return;
        }
        let cases = roll.own_cases(alert);
        let more = cases.saturating_sub(verdict.cases);
        if more >= self.reopen_after {
            self.append(ReviewRow {
                alert: roll.alerts[alert].id,
                author: SYSTEM.into(),
                status: Some(ReviewStatus::New),
                note: Some(format!("Reopened: {more} more cases since it was dismissed.")),
                cases,
                ..ReviewRow::default()
            });
        }
    }

    /// Takes a reopening back along with the cases that caused it, unless someone has worked on the alert since.
    pub fn note_retraction(&mut self, roll: &Roll, alert: Slot) {
        let Some(slots) = self.changes_of.get_mut(&AlertId(roll.alerts[alert].id)) else { return };
        let [earlier @ .., last] = &slots[..] else { return };
        let at_dismissal =
            Verdict::of(roll.alerts[alert].id, &Vec::from_iter(earlier.iter().map(|&slot| &self.rows[slot])));
        let is_reopening =
            self.rows[*last].author == SYSTEM && at_dismissal.status == ReviewStatus::Dismissed;
        if is_reopening && roll.own_cases(alert) < at_dismissal.cases + self.reopen_after {
            self.rows.remove(*last);
            slots.pop();
        }
    }

    pub fn remove(&mut self, alert: AlertId) {
        for slot in self.changes_of.remove(&alert).unwrap_or_default() {
            self.rows.remove(slot);
        }
    }

    /// `bereft` are the alerts that may have had the forgotten among their cases.
    pub fn forget(&mut self, forgotten: &Forgotten, bereft: &[u64]) {
        let ids = Vec::from_iter(forgotten.ids.iter().chain(&forgotten.reused_ids));
        for slot in self.changes_of.values().flatten().copied().filter(|_| !ids.is_empty()) {
            let ReviewRow { alert, note, name, .. } = &self.rows[slot];
            let redacted = |text: &str| {
                ids.iter().fold(None, |so_far: Option<String>, id| {
                    without_id(so_far.as_deref().unwrap_or(text), id, Forgotten::TEXT, bereft.contains(alert))
                        .or(so_far)
                })
            };
            let (note, name) = (note.as_deref().and_then(redacted), name.as_deref().and_then(redacted));
            if note.is_some() || name.is_some() {
                let row = &mut self.rows[slot];
                (row.note, row.name) = (note.or(row.note.take()), name.map(Into::into).or(row.name.take()));
            }
        }
    }

    pub fn verdict(&self, roll: &Roll, alert: Slot) -> Verdict {
        let ids =
            [alert].into_iter().chain(roll.merged_into(alert)).map(|slot| AlertId(roll.alerts[slot].id));
        let slots = ids.filter_map(|id| self.changes_of.get(&id)).flatten();
        Verdict::of(roll.alerts[alert].id, &Vec::from_iter(slots.map(|&slot| &self.rows[slot])))
    }
}
