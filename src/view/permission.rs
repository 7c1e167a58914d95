//! Whether a change names only what its author sees. Anything else is refused as if it were not there.

use std::collections::{BTreeSet, HashSet};

use super::sight::Sight;
use crate::graph::{Id, Meeting, Node};
use crate::model::Name;
use crate::model::event::AlertId;
use crate::model::record::{MeetingDetails, Record};
use crate::model::review::{Joining, ReviewChange, ReviewRefusal, Subject};
use crate::model::text::setting_key;

impl Sight {
    pub fn permit_review(&self, subject: &Subject, change: &ReviewChange) -> Result<(), ReviewRefusal> {
        if !self.is_limited_to_an_area() {
            return Ok(());
        }
        let alert = |id: AlertId| self.cases_carried_on(id).map(drop).ok_or(ReviewRefusal::Absent("alert"));
        match subject {
            // Joining and parting change this alert itself, and not the one that carries on for it.
            Subject::Alert(id) if change.joining.is_some() => {
                self.own_cases(*id).ok_or(ReviewRefusal::Absent("alert"))?;
            }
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
        if !self.is_limited_to_an_area() || self.settings_named(name).into_iter().any(|slot| self.sees(slot))
        {
            Ok(())
        } else {
            Err(ReviewRefusal::Absent("setting"))
        }
    }

    /// Whether everyone who was at the setting is seen.
    pub fn sees_all_at(&self, setting: &str) -> bool {
        let visits = || self.meetings_of(&self.settings_named(setting));
        !self.is_limited_to_an_area()
            || visits()
                .into_iter()
                .filter_map(|slot| self.state.meetings.get(slot))
                .all(|it| self.sees(it.slots()[0]))
    }

    /// For each record, whether it names a person who is held outside the area, or corrects one of their meetings.
    pub fn reach_outside<'r>(&self, records: impl Iterator<Item = &'r Record>) -> Vec<bool> {
        let (mut people, mut meetings) = (HashSet::new(), HashSet::new());
        if self.is_limited_to_an_area() {
            let is_outside = |slot: u32, node: &Node| {
                !node.kind.is_of_setting()
                    && !self.is_local(node.kind.merged_into().map_or(slot, |kept| kept.0))
            };
            people.extend(
                self.state.nodes.rows().filter(|&(slot, it)| is_outside(slot, it)).map(|(_, it)| &it.id),
            );
            let has_outsider = |meeting: &Meeting| {
                meeting
                    .slots()
                    .iter()
                    .any(|&end| self.state.nodes.get(end).is_some_and(|it| is_outside(end, it)))
            };
            let theirs = self.state.meetings.rows().filter(|(_, meeting)| has_outsider(meeting));
            meetings.extend(theirs.filter_map(|(slot, _)| self.state.meeting_ids.get(slot)));
        }
        let is_theirs = |id: &Name| people.contains(&Id::new(id));
        let corrects =
            |meeting: &MeetingDetails| meeting.id.as_ref().is_some_and(|id| meetings.contains(&Id::new(id)));
        let reaches = |record: &Record| match record {
            Record::Person(person) => is_theirs(&person.id),
            Record::Link { source, target, meeting, .. } => {
                is_theirs(source) || is_theirs(target) || corrects(meeting)
            }
            Record::Exposure { person, meeting, .. } => is_theirs(person) || corrects(meeting),
            Record::Merge { id, into, .. } => is_theirs(id) || is_theirs(into),
            _ => self.is_limited_to_an_area(),
        };
        records.map(reaches).collect()
    }

    /// Sorted slots. A name that was merged away stands for the setting that stays.
    fn settings_named(&self, name: &str) -> Vec<u32> {
        let key = setting_key(name);
        let named = self
            .state
            .nodes
            .rows()
            .filter(|(_, it)| it.kind.is_of_setting() && setting_key(&it.id.text()) == key);
        Vec::from_iter(BTreeSet::from_iter(
            named.map(|(slot, it)| it.kind.merged_into().map_or(slot, |kept| kept.0)),
        ))
    }
}
