//! What the changes to an alert's review add up to.

use super::ReviewRow;
use crate::model::Name;
use crate::model::review::{Joining, ReviewStatus};

#[derive(Default)]
pub struct Verdict {
    pub status: ReviewStatus,
    pub owner: Option<Name>,
    pub name: Option<Name>,
    /// The alert's cases when its status was last set.
    pub cases: u32,
}

impl Verdict {
    /// `changes` are the alert's own, in order, and then those of each alert that was merged into it.
    /// What nobody has ever set on the alert itself is taken from those, but never a dismissal.
    pub fn of(alert: u64, changes: &[&ReviewRow]) -> Verdict {
        let (own, merged) = changes.split_at(changes.partition_point(|change| change.alert == alert));
        let by_alert = || merged.chunk_by(|a, b| a.alert == b.alert);
        let merged = || by_alert().map(Verdict::of_one_alert);
        let mut verdict = Verdict::of_one_alert(own);
        if own.iter().all(|change| change.owner.is_none()) {
            verdict.owner = merged().find_map(|theirs| theirs.owner);
        }
        if own.iter().all(|change| change.name.is_none()) {
            verdict.name = merged().find_map(|theirs| theirs.name);
        }
        if own.iter().all(|change| change.status.is_none()) {
            let statuses = merged().map(|theirs| theirs.status).chain([ReviewStatus::New]);
            verdict.status = statuses.max_by_key(|status| status.commitment()).unwrap_or_default();
        }
        // Joining a confirmed outbreak to another does not undo that, though a later review may.
        let last_judged = own.iter().filter(|change| change.status.is_some()).map(|change| change.time).max();
        let brings_confirmation = |theirs: &[&ReviewRow]| {
            let joined = theirs.iter().rfind(|change| matches!(change.joining, Some(Joining::Into(_))));
            Verdict::of_one_alert(theirs).status == ReviewStatus::Confirmed
                && joined.is_some_and(|joined| Some(joined.time) >= last_judged)
        };
        if by_alert().any(brings_confirmation) {
            verdict.status = ReviewStatus::Confirmed;
        }
        verdict
    }

    /// Changes that it inherited in format 2 are history, and decide nothing.
    fn of_one_alert(changes: &[&ReviewRow]) -> Verdict {
        let mut verdict = Verdict::default();
        for change in changes.iter().filter(|change| change.inherited_from.is_none()) {
            if let Some(status) = change.status {
                (verdict.status, verdict.cases) = (status, change.cases);
            }
            if let Some(owner) = &change.owner {
                verdict.owner = Some(owner.clone()).filter(|owner| !owner.is_empty());
            }
            if let Some(name) = &change.name {
                verdict.name = Some(name.clone()).filter(|name| !name.is_empty());
            }
        }
        verdict
    }
}
