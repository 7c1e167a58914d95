//! What investigators have recorded about each alert. It stays with the alert that it was made on.

use crate::graph::Slab;
use crate::model::event::AlertId;
use crate::model::forgotten::Forgotten;
use crate::model::review::{ReviewChange, ReviewRefusal, ReviewStatus};
use crate::model::time::Time;
use crate::model::{Map, limits};
use crate::settings::Settings;
use crate::state::{ReviewRow, State, Verdict};

/// The author of the changes that nobody made.
const SYSTEM: &str = "outbreakd";

pub struct Reviews {
    pub rows: Slab<ReviewRow>,
    /// The real time, as last heard of.
    pub wall: Time,
    /// The slots of each alert's changes, in order.
    changes_of: Map<AlertId, Vec<u32>>,
    reopen_after: u32,
}

impl Reviews {
    pub fn new(settings: &Settings) -> Reviews {
        Reviews {
            rows: Slab::default(),
            wall: Time::UNKNOWN,
            changes_of: Map::default(),
            reopen_after: settings.alert.reopen_after,
        }
    }

    pub fn restore(&mut self, state: &State) {
        for (slot, row) in state.reviews.rows() {
            self.rows.restore(slot, row.clone());
            self.changes_of.entry(AlertId(row.alert)).or_default().push(slot);
        }
        self.changes_of.values_mut().for_each(|slots| slots.sort_by_key(|&slot| self.rows[slot].number));
    }

    /// `cases` are how many the alert has now.
    pub fn add(&mut self, change: ReviewChange, cases: u32) -> Result<(), ReviewRefusal> {
        if self.changes_of.get(&change.alert).is_some_and(|slots| slots.len() >= limits::CHANGES_PER_REVIEW) {
            return Err(ReviewRefusal::TooManyChanges);
        }
        self.append(change, cases);
        Ok(())
    }

    /// Brings a dismissed alert back once it has grown enough.
    pub fn note_growth(&mut self, alert: AlertId, cases: impl FnOnce() -> u32) {
        let verdict = self.verdict(alert);
        if verdict.status != ReviewStatus::Dismissed {
            return;
        }
        let cases = cases();
        let more = cases.saturating_sub(verdict.cases);
        if more >= self.reopen_after {
            let note = Some(format!("Reopened: {more} more cases since it was dismissed."));
            self.append(
                ReviewChange {
                    alert,
                    author: SYSTEM.into(),
                    status: Some(ReviewStatus::New),
                    owner: None,
                    note,
                },
                cases,
            );
        }
    }

    pub fn remove(&mut self, alert: AlertId) {
        for slot in self.changes_of.remove(&alert).unwrap_or_default() {
            self.rows.remove(slot);
        }
    }

    pub fn forget(&mut self, forgotten: &Forgotten) {
        for slot in self.changes_of.values().flatten().copied().filter(|_| !forgotten.ids.is_empty()) {
            let Some(note) = &mut self.rows[slot].note else { continue };
            let redacted = forgotten.ids.iter().fold(None, |so_far: Option<String>, id| {
                without(so_far.as_ref().unwrap_or(note), id).or(so_far)
            });
            if let Some(redacted) = redacted {
                *note = redacted;
                self.rows.mark(slot);
            }
        }
    }

    pub fn verdict(&self, alert: AlertId) -> Verdict {
        Verdict::of(self.changes_of.get(&alert).into_iter().flatten().map(|&slot| &self.rows[slot]))
    }

    fn append(&mut self, ReviewChange { alert, author, status, owner, note }: ReviewChange, cases: u32) {
        let slots = self.changes_of.entry(alert).or_default();
        let (number, time) = (slots.len() as u32, self.wall.0);
        slots.push(self.rows.insert(ReviewRow {
            alert: alert.0,
            number,
            inherited_from: None,
            time,
            author,
            status,
            owner,
            note,
            cases,
        }));
    }
}

/// The note without this id, if it stands there as a word of its own, in any case of ASCII letters.
fn without(note: &str, id: &str) -> Option<String> {
    let (folded, id) = (note.to_ascii_lowercase(), id.to_ascii_lowercase());
    // Scripts that are written without spaces have no letter case, and do not lengthen an id.
    let lengthens = |letter: char| letter.is_numeric() || letter.is_lowercase() || letter.is_uppercase();
    let stands_alone = |&start: &usize| {
        !note[..start].ends_with(lengthens) && !note[start + id.len()..].starts_with(lengthens)
    };
    let (mut redacted, mut copied) = (String::new(), 0);
    for start in folded.match_indices(&id).map(|(start, _)| start).filter(stands_alone) {
        redacted.extend([&note[copied..start], Forgotten::TEXT]);
        copied = start + id.len();
    }
    (copied > 0).then(|| redacted + &note[copied..])
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_id_goes_from_a_note_only_where_it_is_a_word() {
        let redacted = super::without("p1, P1's aunt, P12, AP1 和P1一起", "P1");
        assert_eq!(redacted.unwrap(), "(forgotten), (forgotten)'s aunt, P12, AP1 和(forgotten)一起");
        assert_eq!(super::without("P12", "P1"), None);
    }
}
