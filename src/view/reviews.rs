//! An alert's review as readers see it, with those of the alerts that were merged into it.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::Map;
use crate::model::event::AlertId;
use crate::model::review::{Joining, ReviewStatus};
use crate::model::time::Time;
use crate::state::{AlertRow, ReviewRow, State, Verdict};

#[derive(Serialize, ToSchema)]
pub struct Review {
    pub status: ReviewStatus,
    pub owner: Option<String>,
    /// What people call the outbreak.
    pub name: Option<String>,
    /// The latest. Viewers get none.
    pub note: Option<String>,
    /// Every change, the earliest first.
    pub history: Vec<Change>,
}

#[derive(Serialize, ToSchema)]
pub struct Change {
    /// By the real clock.
    #[schema(value_type = Option<String>)]
    pub time: Time,
    pub author: String,
    pub status: Option<ReviewStatus>,
    /// Empty if it was given up.
    pub owner: Option<String>,
    pub note: Option<String>,
    /// Empty if it was taken away.
    name: Option<String>,
    /// The alert that it was said to be the same outbreak as.
    merged_into: Option<AlertId>,
    /// It was parted from the alert that it had been merged into.
    is_parting: bool,
    /// It opened the alert by hand.
    is_opening: bool,
    /// How many people it put in, and took out.
    included: u32,
    excluded: u32,
    /// The alert that the change was made on, if that was merged into this one.
    pub from_alert: Option<AlertId>,
}

impl Review {
    /// `changes` are the alert's own, in order, and then those of the alerts that were merged into it.
    /// `shown` gives what the reader may see of a change's note.
    pub fn of(alert: u64, changes: &[&ReviewRow], shown: impl Fn(&ReviewRow) -> Option<String>) -> Review {
        let Verdict { status, owner, name, .. } = Verdict::of(alert, changes);
        let change = |row: &&ReviewRow| Change {
            time: Time(row.time),
            author: row.author.to_string(),
            status: row.status,
            owner: row.owner.as_ref().map(ToString::to_string),
            note: shown(row),
            name: row.name.as_ref().map(ToString::to_string),
            merged_into: if let Some(Joining::Into(other)) = row.joining {
                Some(AlertId(other))
            } else {
                None
            },
            is_parting: row.joining == Some(Joining::Apart),
            is_opening: row.is_opening,
            included: row.included,
            excluded: row.excluded,
            from_alert: row.inherited_from.or(Some(row.alert).filter(|&on| on != alert)).map(AlertId),
        };
        let mut history: Vec<Change> = changes.iter().map(change).collect();
        history.sort_by_key(|change| change.time);
        let note = history.iter().rev().find_map(|change| change.note.clone());
        Review { status, owner: owner.map(Into::into), name: name.map(Into::into), note, history }
    }
}

impl State {
    /// Of each alert that has had any change.
    pub fn verdicts(&self) -> Map<u64, Verdict> {
        self.reviews_by_alert()
            .into_iter()
            .map(|(alert, changes)| (alert, Verdict::of(alert, &changes)))
            .collect()
    }

    /// Each alert that was merged away, with the one that carries on in the end.
    pub fn merged_alerts(&self) -> Vec<(&AlertRow, u64)> {
        let merged = || self.alerts.rows().filter_map(|(_, row)| Some((row, row.ending?.into?)));
        let heirs: Map<u64, u64> = merged().map(|(row, heir)| (row.id, heir)).collect();
        let last_heir = |heir| {
            std::iter::successors(Some(heir), |id| heirs.get(id).copied()).take(heirs.len() + 1).last()
        };
        let mut merged: Vec<_> = merged().map(|(row, heir)| (row, last_heir(heir).unwrap_or(heir))).collect();
        merged.sort_unstable_by_key(|(row, _)| row.id);
        merged
    }

    /// The alert that carries on for this one, which may be itself.
    pub fn heir_of(&self, alert: AlertId) -> AlertId {
        self.merged_alerts()
            .iter()
            .find(|(row, _)| row.id == alert.0)
            .map_or(alert, |&(_, heir)| AlertId(heir))
    }

    /// The active alerts, and those that were merged into them: their outbreaks are not over.
    pub fn ongoing_alerts(&self) -> BTreeMap<u64, &AlertRow> {
        let mut ongoing: BTreeMap<u64, &AlertRow> = self
            .alerts
            .rows()
            .filter(|(_, row)| row.ending.is_none())
            .map(|(_, row)| (row.id, row))
            .collect();
        let mut merged = self.merged_alerts();
        merged.retain(|(_, heir)| ongoing.contains_key(heir));
        ongoing.extend(merged.into_iter().map(|(row, _)| (row.id, row)));
        ongoing
    }

    /// Each alert's own changes in order, and then those of each alert that was merged into it.
    pub fn reviews_by_alert(&self) -> Map<u64, Vec<&ReviewRow>> {
        let mut reviews: Map<u64, Vec<&ReviewRow>> = Map::default();
        self.reviews.rows().for_each(|(_, row)| reviews.entry(row.alert).or_default().push(row));
        reviews.values_mut().for_each(|changes| changes.sort_by_key(|change| change.number));
        for (merged, heir) in self.merged_alerts() {
            let theirs = reviews.get(&merged.id).cloned().unwrap_or_default();
            reviews.entry(heir).or_default().extend(theirs);
        }
        reviews
    }
}
