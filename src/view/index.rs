//! What lets a reader find a cluster's members or a person without going through everyone.
//!
//! Commits do not keep it up, so it costs ingest nothing. Each reader first brings it in line with
//! the pages that have changed since the last one.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::Arc;

use super::lists::{Lists, cell};
use crate::model::status::{CaseDefinition, Status};
use crate::model::time::{Day, Time};
use crate::model::trend::{Week, Weeks};
use crate::model::{Map, Name};
use crate::state::{NodeKind, NodeRow, State, ValueRow};

const NO_CLUSTER: u32 = u32::MAX;

/// Counts over the whole window.
#[derive(Clone, Default)]
pub struct Background {
    /// By a value's slot.
    pub value_cases: Vec<u32>,
    /// By an attribute's number, the cases for whom it is known.
    pub attribute_cases: Vec<u32>,
    /// How many cases were reported so many days after their onset.
    pub delays: BTreeMap<i32, u32>,
    pub people_by_status: [u32; Status::ALL.len()],
}

#[derive(Default)]
pub struct Index {
    state: Arc<State>,
    pub background: Arc<Background>,
    /// The nodes of each cluster.
    members: Lists,
    /// The rows of each alert's cases.
    alert_cases: Lists,
    /// By such a row.
    alert_case_nodes: Vec<u32>,
    /// By node.
    clusters: Vec<u32>,
    /// By node. Unknown for all but cases.
    case_dates: Vec<Time>,
    /// By node, of its id in lower case.
    id_hashes: Vec<u32>,
    /// Their names in lower case, by node.
    settings: Map<u32, Name>,
    /// It is larger than all the rest, and only those who open a cluster or a person need it.
    meetings: Option<MeetingIndex>,
}

#[derive(Default)]
struct MeetingIndex {
    state: Arc<State>,
    /// For each node, twice its meetings' slots plus which end it is.
    ends: Lists,
}

fn hash(id: &Name) -> u32 {
    foldhash::fast::FixedState::default().hash_one(id.to_lowercase().as_str()) as u32
}

impl Background {
    fn count(&mut self, state: &State, person: &NodeRow, definition: CaseDefinition, count: i32) {
        let add = |total: &mut u32| *total = total.strict_add_signed(count);
        add(&mut self.people_by_status[definition.status(person.status) as usize]);
        if !definition.is_case(person.status) {
            return;
        }
        let mut counted = None;
        for (slot, value) in person.values.iter().filter_map(|&slot| Some((slot, state.values.get(slot)?))) {
            add(cell(&mut self.value_cases, slot, 0));
            if counted.replace(value.attribute_number) != Some(value.attribute_number) {
                add(cell(&mut self.attribute_cases, value.attribute_number.into(), 0));
            }
        }
        if let Some((date, onset)) =
            Time(person.date).known().zip(person.details.as_ref().and_then(|details| details.onset).map(Time))
        {
            add(self.delays.entry(Day::of(date).0 - Day::of(onset).0).or_default());
        }
    }
}

impl Index {
    pub fn catch_up(&mut self, state: &Arc<State>, definition: CaseDefinition) {
        let earlier = std::mem::replace(&mut self.state, state.clone());
        if Arc::ptr_eq(&earlier, state) {
            return;
        }
        // A value's slot may have passed to another attribute, under a row that looks the same.
        let number = |value: Option<&ValueRow>| value.map(|value| value.attribute_number);
        let reused: BTreeSet<u32> = state
            .values
            .since(&earlier.values)
            .filter(|(_, old, new)| old.is_some() && number(*old) != number(*new))
            .map(|(slot, ..)| slot)
            .collect();
        for (slot, old, new) in state.nodes.since(&earlier.nodes) {
            if old != new || old.is_some_and(|row| row.values.iter().any(|value| reused.contains(value))) {
                self.replace_node(slot, old.map(|row| (&*earlier, row)), new, definition);
            }
        }
        Arc::make_mut(&mut self.background).delays.retain(|_, cases| *cases > 0);
        for (node, old, new) in state.members.since(&earlier.members).filter(|(_, old, new)| old != new) {
            old.into_iter().for_each(|&cluster| self.members.remove(cluster, node));
            new.into_iter().for_each(|&cluster| self.members.insert(cluster, node));
            *cell(&mut self.clusters, node, NO_CLUSTER) = new.copied().unwrap_or(NO_CLUSTER);
        }
        for (row, old, new) in
            state.alert_cases.since(&earlier.alert_cases).filter(|(_, old, new)| old != new)
        {
            if let Some(old) = old.filter(|old| !old.is_left_out) {
                self.alert_cases.remove(old.alert, row);
            }
            if let Some(new) = new.filter(|new| !new.is_left_out) {
                self.alert_cases.insert(new.alert, row);
                *cell(&mut self.alert_case_nodes, row, 0) = new.case;
            }
        }
    }

    /// Keeps the meetings from falling far behind, if anyone has asked for them.
    pub fn keep_up_meetings(&mut self) {
        if self.meetings.is_some() {
            self.include_meetings();
        }
    }

    pub fn include_meetings(&mut self) {
        let index = self.meetings.get_or_insert_default();
        let earlier = std::mem::replace(&mut index.state, self.state.clone());
        for (slot, old, new) in self.state.meetings.since(&earlier.meetings) {
            let (old, new) = (old.map(|row| row.ends), new.map(|row| row.ends));
            if old != new {
                old.into_iter()
                    .flatten()
                    .zip(2 * slot..)
                    .for_each(|(node, end)| index.ends.remove(node, end));
                new.into_iter()
                    .flatten()
                    .zip(2 * slot..)
                    .for_each(|(node, end)| index.ends.insert(node, end));
            }
        }
    }

    fn replace_node(
        &mut self,
        slot: u32,
        old: Option<(&State, &NodeRow)>,
        new: Option<&NodeRow>,
        definition: CaseDefinition,
    ) {
        let background = Arc::make_mut(&mut self.background);
        if let Some((earlier, person)) = old.filter(|(_, row)| row.kind == NodeKind::Person) {
            background.count(earlier, person, definition, -1);
        }
        let person = new.filter(|row| row.kind == NodeKind::Person);
        person.into_iter().for_each(|person| background.count(&self.state, person, definition, 1));
        let case = person.filter(|person| definition.is_case(person.status));
        *cell(&mut self.case_dates, slot, Time::UNKNOWN) = case.map_or(Time::UNKNOWN, |case| Time(case.date));
        *cell(&mut self.id_hashes, slot, 0) = new.map_or(0, |row| hash(&row.id));
        match new.filter(|row| row.kind == NodeKind::Setting) {
            Some(setting) => self.settings.insert(slot, setting.id.to_lowercase()),
            None => self.settings.remove(&slot),
        };
    }

    /// People and settings.
    pub fn members(&self, cluster: u32) -> impl Iterator<Item = u32> {
        self.members.items(cluster)
    }

    /// Their nodes, by the alert's slot.
    pub fn cases_of_alert(&self, alert: u32) -> impl Iterator<Item = u32> {
        self.alert_cases.items(alert).map(|row| self.alert_case_nodes[row as usize])
    }

    /// Also for someone whom people have made an alert's case, and the data has not.
    pub fn date(&self, node: u32) -> Time {
        let of_row = || self.state.nodes.get(node).map_or(Time::UNKNOWN, |row| Time(row.date));
        self.case_dates[node as usize].known().unwrap_or_else(of_row)
    }

    /// Its slot.
    pub fn cluster_of(&self, node: u32) -> Option<u32> {
        self.clusters.get(node as usize).copied().filter(|&cluster| cluster != NO_CLUSTER)
    }

    /// None before `include_meetings`.
    pub fn meetings(&self, node: u32) -> impl Iterator<Item = u32> {
        self.meetings.iter().flat_map(move |index| index.ends.items(node)).map(|end| end / 2)
    }

    pub fn weeks_of(&self, cluster: u32, week: Week) -> Weeks {
        week.count(self.members(cluster).map(|node| self.case_dates[node as usize]))
    }

    /// The same for every cluster, by its slot.
    pub fn weeks_of_all(&self, week: Week) -> Vec<Weeks> {
        let mut weeks = vec![Weeks::default(); self.state.clusters.end()];
        for (&cluster, &date) in
            self.clusters.iter().zip(&self.case_dates).filter(|(it, _)| **it != NO_CLUSTER)
        {
            weeks[cluster as usize].add(date, week);
        }
        weeks
    }

    /// The people and merged ids that have this id, in any letter case.
    pub fn people_named(&self, id: &Name) -> impl Iterator<Item = (u32, &NodeRow)> {
        let (wanted, folded) = (hash(id), id.to_lowercase());
        let slots = (0..).zip(&self.id_hashes).filter(move |(_, hash)| **hash == wanted);
        let rows = slots.filter_map(|(slot, _)| Some((slot, self.state.nodes.get(slot)?)));
        rows.filter(move |(_, row)| {
            matches!(row.kind, NodeKind::Person | NodeKind::Alias(_)) && row.id.to_lowercase() == folded
        })
    }

    pub fn settings(&self) -> impl Iterator<Item = u32> {
        self.settings.keys().copied()
    }

    /// The settings whose names hold this text, in any letter case, the shortest first.
    pub fn settings_with(&self, text: &Name) -> Vec<u32> {
        let folded = text.to_lowercase();
        let mut found: Vec<_> =
            self.settings.iter().filter(|(_, name)| name.contains(folded.as_str())).collect();
        found.sort_unstable_by_key(|(_, name)| (name.len(), *name));
        found.into_iter().map(|(&slot, _)| slot).collect()
    }
}
