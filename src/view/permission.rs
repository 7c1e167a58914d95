//! Whether a change names only what its author sees. Anything else is refused as if it were not there.

use super::sight::Sight;
use crate::model::event::AlertId;
use crate::model::review::{Joining, ReviewChange, ReviewRefusal, Subject};
use crate::model::text::setting_key;

impl Sight {
    pub fn permit_review(&self, subject: &Subject, change: &ReviewChange) -> Result<(), ReviewRefusal> {
        if !self.is_limited_to_an_area() {
            return Ok(());
        }
        let alert = |id: AlertId| self.cases_carried_on(id).map(drop).ok_or(ReviewRefusal::Absent("alert"));
        match subject {
            Subject::Alert(id) => alert(*id)?,
            Subject::Cluster(id) if self.successor(*id) != Some(*id) => {
                return Err(ReviewRefusal::Absent("cluster"));
            }
            Subject::Setting(name) => self.permit_setting(name)?,
            Subject::Cluster(_) | Subject::People => {}
        }
        if let Some(Joining::Into(other)) = change.joining {
            alert(AlertId(other))?;
        }
        match change.include.iter().chain(&change.exclude).find(|id| self.find_person(id).is_none()) {
            Some(unseen) => Err(ReviewRefusal::Nobody(unseen.clone())),
            None => Ok(()),
        }
    }

    pub fn permit_setting(&self, name: &str) -> Result<(), ReviewRefusal> {
        let key = setting_key(name);
        let is_seen = || {
            let mut named = self
                .state
                .nodes
                .rows()
                .filter(|(_, it)| it.kind.is_of_setting() && setting_key(&it.id.text()) == key);
            named.any(|(slot, it)| self.sees(it.kind.merged_into().map_or(slot, |kept| kept.0)))
        };
        if !self.is_limited_to_an_area() || is_seen() {
            Ok(())
        } else {
            Err(ReviewRefusal::Absent("setting"))
        }
    }
}
