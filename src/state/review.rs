//! What the changes to an alert's review add up to.

use super::ReviewRow;
use crate::model::Name;
use crate::model::review::ReviewStatus;

#[derive(Default)]
pub struct Verdict {
    pub status: ReviewStatus,
    pub owner: Option<Name>,
    /// The alert's cases when its status was last set.
    pub cases: u32,
}

impl Verdict {
    /// From one alert's changes, in order. Those that it inherited are history, and decide nothing.
    pub fn of<'a>(changes: impl Iterator<Item = &'a ReviewRow>) -> Verdict {
        let mut verdict = Verdict::default();
        for change in changes.filter(|change| change.inherited_from.is_none()) {
            if let Some(status) = change.status {
                (verdict.status, verdict.cases) = (status, change.cases);
            }
            if let Some(owner) = &change.owner {
                verdict.owner = Some(owner.clone()).filter(|owner| !owner.is_empty());
            }
        }
        verdict
    }
}
