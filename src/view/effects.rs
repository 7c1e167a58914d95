//! What some records would add to a commit, or change in it.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::frame::Frame;
use crate::graph::Node;
use crate::model::Name;
use crate::model::record::{Attribute, MeetingDetails, Person, Record};
use crate::model::text::{same_name, setting_key};
use crate::model::time::Time;

#[derive(Default, Serialize, ToSchema)]
pub struct Effects {
    people: EffectCounts,
    /// Links and exposures.
    meetings: EffectCounts,
    /// Records that are too old for the window, and so leave no trace. They are in no other count.
    before_window: usize,
}

#[derive(Default, Serialize, ToSchema)]
struct EffectCounts {
    added: usize,
    changed: usize,
    unchanged: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Unchanged,
    Changed,
    Added,
}

/// A person's id, or a setting's key.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Party {
    Person(Name),
    Setting(Name),
}

/// Its ends in order, and its own time.
type Occasion<End> = ([End; 2], Option<Time>);

fn occasion<End: Ord>(mut ends: [End; 2], time: Option<Time>) -> Occasion<End> {
    ends.sort_unstable();
    (ends, time)
}

fn meeting_of(record: &Record) -> Option<([Party; 2], &MeetingDetails)> {
    let person = |id: &Name| Party::Person(id.clone());
    match record {
        Record::Link { source, target, meeting, .. } => Some(([source, target].map(person), meeting)),
        Record::Exposure { person: id, setting, meeting } => {
            Some(([person(id), Party::Setting(setting_key(setting))], meeting))
        }
        _ => None,
    }
}

impl EffectCounts {
    fn of(effects: impl Iterator<Item = Effect>) -> EffectCounts {
        let mut counts = EffectCounts::default();
        for effect in effects {
            *match effect {
                Effect::Added => &mut counts.added,
                Effect::Changed => &mut counts.changed,
                Effect::Unchanged => &mut counts.unchanged,
            } += 1;
        }
        counts
    }
}

impl Frame {
    pub fn effects_of(&self, all: &[Record]) -> Effects {
        let latest = all.iter().filter_map(Record::time).fold(self.time, Time::max).known();
        let cutoff =
            latest.zip(self.settings.window.retention.0).map(|(latest, retention)| latest - retention);
        let records = Vec::from_iter(
            all.iter().filter(|it| it.time().zip(cutoff).is_none_or(|(time, cutoff)| time >= cutoff)),
        );
        let meetings = Vec::from_iter(records.iter().copied().filter_map(meeting_of));
        let people = records
            .iter()
            .filter_map(|record| if let Record::Person(person) = record { Some(person) } else { None });
        let mut named: HashSet<Party> =
            people.clone().map(|person| Party::Person(person.id.clone())).collect();
        named.extend(meetings.iter().flat_map(|(ends, _)| ends.clone()));
        let slots = self.slots_of(&named);

        let at_first =
            |party: &Party| if slots.contains_key(party) { Effect::Unchanged } else { Effect::Added };
        let persons = named.iter().filter(|party| matches!(party, Party::Person(_)));
        let mut on_people: HashMap<&Party, Effect> = persons.map(|party| (party, at_first(party))).collect();
        for person in people {
            if let Some((party, &slot)) = slots.get_key_value(&Party::Person(person.id.clone()))
                && self.state.nodes.get(slot).is_some_and(|held| self.differs(person, held))
            {
                on_people.insert(party, Effect::Changed);
            }
        }
        Effects {
            people: EffectCounts::of(on_people.into_values()),
            meetings: self.effects_on_meetings(meetings, &slots),
            before_window: all.len() - records.len(),
        }
    }

    /// Of those that the commit has, by their own names or by one that was merged into them.
    fn slots_of(&self, named: &HashSet<Party>) -> HashMap<Party, u32> {
        let found = self.state.nodes.rows().filter_map(|(slot, node)| {
            let party = if node.kind.is_of_setting() {
                Party::Setting(setting_key(&node.id.text()))
            } else {
                Party::Person(node.id.to_name())
            };
            named.contains(&party).then(|| (party, node.kind.merged_into().map_or(slot, |kept| kept.0)))
        });
        found.collect()
    }

    fn differs(&self, told: &Person, held: &Node) -> bool {
        let own = self.state.attributes_of(held);
        let is_held = |Attribute { name, values }: &Attribute| {
            let own = own.iter().find(|(own, _)| same_name(own, name)).map_or(&[][..], |(_, values)| values);
            own.len() == values.len()
                && values.iter().all(|value| own.iter().any(|own| same_name(own, value)))
        };
        told.status.is_some_and(|status| status != self.definition.status(held.status))
            || told.time.is_some_and(|time| held.is_case && time != held.date)
            || held.details().after(told) != held.details()
            || !told.attributes.iter().all(is_held)
    }

    fn effects_on_meetings(
        &self,
        told: Vec<([Party; 2], &MeetingDetails)>,
        slots: &HashMap<Party, u32>,
    ) -> EffectCounts {
        let concerned: HashSet<u32> = slots.values().copied().collect();
        let (mut by_id, mut unnamed) = (HashMap::new(), HashSet::new());
        for (slot, row) in self
            .state
            .meetings
            .rows()
            .filter(|(_, row)| row.slots().iter().any(|end| concerned.contains(end)))
        {
            let held = occasion(row.slots().map(Some), row.own_time());
            match self.state.meeting_ids.get(slot) {
                Some(id) => by_id.insert(id.to_name(), held).is_some(),
                None => unnamed.insert(held),
            };
        }
        let distinct: HashSet<_> =
            told.into_iter().map(|(ends, it)| (it.id.as_ref(), occasion(ends, it.time))).collect();
        EffectCounts::of(distinct.into_iter().map(|(id, (ends, time))| {
            let own = occasion(ends.map(|end| slots.get(&end).copied()), time);
            match id.map_or(unnamed.get(&own), |id| by_id.get(id)) {
                Some(held) if *held == own => Effect::Unchanged,
                Some(_) => Effect::Changed,
                None => Effect::Added,
            }
        }))
    }
}
