//! What is on record about alerts besides their evidence: their reviews, and how they ended.

use super::erasure::Forgotten;
use crate::graph::{Calendar, Slab};
use crate::model::event::AlertId;
use crate::model::review::{ReviewChange, ReviewRefusal, ReviewStatus};
use crate::model::time::{Span, Time};
use crate::model::{Map, Name, limits};
use crate::settings::Settings;
use crate::state::{AlertRow, EndedRow, ReviewRow, State, Verdict};

/// The author of the changes that nobody made.
const SYSTEM: &str = "outbreakd";

pub struct Casebook {
    pub reviews: Slab<ReviewRow>,
    pub ended: Slab<EndedRow>,
    /// The real time, as last heard of.
    pub wall: Time,
    /// The slots of each alert's changes, in order.
    changes_of: Map<AlertId, Vec<u32>>,
    endings: Map<AlertId, u32>,
    ended_by_time: Calendar,
    reopen_after: u32,
}

impl Casebook {
    pub fn new(settings: &Settings) -> Casebook {
        let (reviews, ended, changes_of, endings) = Default::default();
        let ended_by_time =
            Calendar::new(settings.window.retention.0.map(|retention| retention.max(Span::DAY)));
        Casebook {
            reviews,
            ended,
            wall: Time::UNKNOWN,
            changes_of,
            endings,
            ended_by_time,
            reopen_after: settings.alert.reopen_after,
        }
    }

    pub fn restore(&mut self, state: &State) {
        for (slot, row) in state.reviews.rows() {
            self.reviews.restore(slot, row.clone());
            self.changes_of.entry(AlertId(row.alert)).or_default().push(slot);
        }
        self.changes_of.values_mut().for_each(|slots| slots.sort_by_key(|&slot| self.reviews[slot].number));
        for (slot, row) in state.ended.rows() {
            self.ended.restore(slot, row.clone());
            self.file_ending(slot);
        }
    }

    /// The alert that carries on for this one, which may be itself.
    pub fn successor(&self, mut alert: AlertId) -> AlertId {
        for _ in 0..self.endings.len() {
            let Some(next) = self.endings.get(&alert).and_then(|&slot| self.ended[slot].into) else { break };
            alert = AlertId(next);
        }
        alert
    }

    /// `cases` are the alert's, if it is active.
    pub fn review(&mut self, change: ReviewChange, cases: Option<u32>) -> Result<(), ReviewRefusal> {
        let ended = || Some(self.ended[*self.endings.get(&change.alert)?].alert.cases);
        let cases = cases.or_else(ended).ok_or(ReviewRefusal::NoSuchAlert)?;
        if self.changes_of.get(&change.alert).is_some_and(|slots| slots.len() >= limits::CHANGES_PER_REVIEW) {
            return Err(ReviewRefusal::TooManyChanges);
        }
        self.append(change, cases);
        Ok(())
    }

    /// Brings a dismissed alert back once it has grown enough.
    pub fn note_growth(&mut self, alert: &AlertRow) {
        let verdict = self.verdict(AlertId(alert.id));
        let more = alert.cases.saturating_sub(verdict.cases);
        if verdict.status == ReviewStatus::Dismissed && more >= self.reopen_after {
            let note = format!("Reopened: {more} more cases since it was dismissed.");
            self.append(by_system(AlertId(alert.id), Some(ReviewStatus::New), None, note), alert.cases);
        }
    }

    pub fn end(&mut self, mut row: EndedRow) {
        row.alert.findings.truncate(1);
        let slot = self.ended.insert(row);
        self.file_ending(slot);
    }

    /// Passes a review on to the alert that carries on. Work that is under way stays under way,
    /// and a dismissal covers no cases but its own. A survivor that `is_news` needs a look of its own.
    pub fn hand_over(&mut self, from: AlertId, to: AlertId, cases: u32, is_news: bool) {
        let (theirs, own) = (self.verdict(from), self.verdict(to));
        let standing = |status| [1, 2, 3, 0][status as usize];
        let status =
            Some(theirs.status).filter(|&status| !is_news && standing(status) > standing(own.status));
        let owner = theirs.owner.filter(|_| own.owner.is_none());
        for slot in self.changes_of.remove(&from).unwrap_or_default() {
            let row = self.reviews.remove(slot);
            self.push(ReviewRow { alert: to.0, inherited_from: row.inherited_from.or(Some(from.0)), ..row });
        }
        if status.is_some() || owner.is_some() {
            self.append(
                by_system(to, status, owner, format!("Alert {from} was merged into this one.")),
                cases,
            );
        }
    }

    pub fn expire(&mut self, now: Time) {
        while let Some(slot) = self.ended_by_time.pop_due(self.ended_by_time.cutoff(now)) {
            let alert = AlertId(self.ended.remove(slot).alert.id);
            self.endings.remove(&alert);
            self.changes_of
                .remove(&alert)
                .into_iter()
                .flatten()
                .for_each(|slot| drop(self.reviews.remove(slot)));
        }
    }

    pub fn forget(&mut self, forgotten: &Forgotten) {
        for slot in self.changes_of.values().flatten().copied().filter(|_| !forgotten.ids.is_empty()) {
            let Some(note) = &mut self.reviews[slot].note else { continue };
            let redacted = forgotten.ids.iter().fold(None, |so_far: Option<String>, id| {
                without(so_far.as_ref().unwrap_or(note), id).or(so_far)
            });
            if let Some(redacted) = redacted {
                *note = redacted;
                self.reviews.mark(slot);
            }
        }
        for slot in self.endings.values().copied().filter(|_| !forgotten.values.is_empty()) {
            if forgotten.redact(&mut self.ended[slot].alert) {
                self.ended.mark(slot);
            }
        }
    }

    fn verdict(&self, alert: AlertId) -> Verdict {
        Verdict::of(self.changes_of.get(&alert).into_iter().flatten().map(|&slot| &self.reviews[slot]))
    }

    fn append(&mut self, ReviewChange { alert, author, status, owner, note }: ReviewChange, cases: u32) {
        let time = self.wall.0;
        self.push(ReviewRow {
            alert: alert.0,
            number: 0,
            inherited_from: None,
            time,
            author,
            status,
            owner,
            note,
            cases,
        });
    }

    fn push(&mut self, row: ReviewRow) {
        let slots = self.changes_of.entry(AlertId(row.alert)).or_default();
        slots.push(self.reviews.insert(ReviewRow { number: slots.len() as u32, ..row }));
    }

    fn file_ending(&mut self, slot: u32) {
        let row = &self.ended[slot];
        self.endings.insert(AlertId(row.alert.id), slot);
        self.ended_by_time.file(slot, Time(row.time));
    }
}

fn by_system(
    alert: AlertId,
    status: Option<ReviewStatus>,
    owner: Option<Name>,
    note: String,
) -> ReviewChange {
    ReviewChange { alert, author: SYSTEM.into(), status, owner, note: Some(note) }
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
