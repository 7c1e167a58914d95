//! Checks that rows refer only to what exists, so that restoring from them cannot fail.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};

use super::State;
use crate::graph::{Kind, MOST_MEETINGS, MOST_VALUES, ValueId};
use crate::model::limits;

/// No table has a slot this high.
pub const MOST_SLOTS: u32 = MOST_MEETINGS as u32;

impl State {
    /// It comes before `link_values`.
    pub(super) fn validate(&self) -> Result<()> {
        let mut attributes = HashMap::new();
        let mut texts = HashSet::new();
        for (slot, row) in self.values.rows() {
            let name = *attributes.entry(row.attribute_number).or_insert(&row.attribute);
            let is_new = texts.insert((row.attribute_number, row.text.to_lowercase()));
            ensure!(
                slot < MOST_VALUES && *name == row.attribute && is_new,
                "value {slot} clashes with another"
            );
        }
        let mut kinds = vec![None; self.nodes.end()];
        self.nodes.rows().for_each(|(slot, row)| kinds[slot as usize] = Some(row.kind));
        let kind = |slot: u32| kinds.get(slot as usize).copied().flatten();
        for (slot, row) in self.nodes.rows() {
            let is_sound = |(at, value): (usize, ValueId)| {
                self.values.get(value.to_bits()).is_some() && !row.values[..at].contains(&value)
            };
            ensure!(row.values.iter().copied().enumerate().all(is_sound), "node {slot} has a missing value");
            let leads_somewhere = match row.kind {
                Kind::Alias(person) => matches!(kind(person.0), Some(Kind::Person | Kind::Vacant)),
                Kind::SettingAlias(setting) => kind(setting.0) == Some(Kind::Setting),
                Kind::Person | Kind::Setting | Kind::Vacant => true,
            };
            ensure!(leads_somewhere, "node {slot} was merged into a missing person or setting");
        }
        let mut contexts = HashSet::new();
        for (slot, text) in self.contexts.rows() {
            ensure!(
                (slot as usize) < limits::CONTEXTS && contexts.insert(text.to_lowercase()),
                "context {slot} clashes with another"
            );
        }

        let mut linked = vec![false; kinds.len()];
        let mut names = HashSet::with_hasher(foldhash::fast::RandomState::default());
        for (slot, row) in self.meetings.rows() {
            let [a, b] = row.slots();
            let has_ends =
                kind(a) == Some(Kind::Person) && matches!(kind(b), Some(Kind::Person | Kind::Setting));
            ensure!(has_ends && a != b, "meeting {slot} lacks an end");
            ensure!(row.weight > 0.0 && row.weight.is_finite(), "meeting {slot} has no valid weight");
            ensure!(
                self.meeting_ids.get(slot).is_none_or(|id| names.insert(id)),
                "meeting {slot} repeats an id"
            );
            ensure!(
                row.context().is_none_or(|context| self.contexts.get(context.into()).is_some()),
                "meeting {slot} has a missing context"
            );
            (linked[a as usize], linked[b as usize]) = (true, true);
        }
        let mut has_people = vec![false; self.clusters.end()];
        for (slot, &cluster) in self.members.rows() {
            let was_linked = linked.get_mut(slot as usize).is_some_and(std::mem::take);
            ensure!(
                was_linked && self.clusters.get(cluster).is_some(),
                "the cluster of node {slot} is wrong"
            );
            has_people[cluster as usize] |= kind(slot) == Some(Kind::Person);
        }
        let is_stray = |slot: usize| linked[slot] && kinds[slot] == Some(Kind::Person);
        ensure!(!(0..kinds.len()).any(is_stray), "a person has a meeting but no cluster");
        self.validate_alerts()?;
        let mut digests = HashSet::new();
        ensure!(self.traces.rows().all(|(_, row)| digests.insert(row.digest)), "a trace is repeated");
        let mut ids = HashSet::new();
        for (slot, row) in self.clusters.rows() {
            ensure!(
                has_people[slot as usize] && ids.insert(row.id),
                "cluster {} is empty or repeated",
                row.id
            );
        }
        Ok(())
    }

    fn validate_alerts(&self) -> Result<()> {
        let mut ids = HashSet::new();
        for (_, row) in self.alerts.rows() {
            ensure!(ids.insert(row.id), "alert {} is repeated", row.id);
        }
        let mut pairs = HashSet::new();
        for (slot, row) in self.alert_cases.rows() {
            let has_ends = self.alerts.get(row.alert).is_some() && self.nodes.get(row.case).is_some();
            ensure!(
                has_ends && pairs.insert((row.alert, row.case)),
                "case {slot} of the alerts is missing or repeated"
            );
        }
        pairs.clear();
        for (slot, row) in self.decisions.rows() {
            let has_ends = self.alerts.get(row.alert).is_some() && self.nodes.get(row.person).is_some();
            ensure!(
                has_ends && pairs.insert((row.alert, row.person)),
                "decision {slot} is about nobody, or repeated"
            );
        }
        Ok(())
    }
}
