//! The erasures that wait out a grace, in which a merge may still claim their people.
//!
//! Some systems merge people by deleting them all and then creating a new one. Without the grace,
//! their clusters would fall apart in between, and alert anew afterwards.

use std::collections::BTreeSet;

use crate::graph::NodeId;
use crate::model::time::Time;
use crate::model::{Map, Name};
use crate::state::AlertRow;

/// What has been erased, and must go from wherever text is kept.
#[derive(Default)]
pub struct Forgotten {
    pub ids: Vec<Name>,
    /// Those that nobody else has.
    pub values: Vec<Name>,
}

impl Forgotten {
    /// Stands for an id or a value that was erased.
    pub const TEXT: &str = "(forgotten)";

    /// Returns whether the alert named an erased value.
    pub fn redact(&self, alert: &mut AlertRow) -> bool {
        let values = alert.findings.iter_mut().map(|finding| &mut finding.value).chain([&mut alert.value]);
        values
            .filter(|value| self.values.contains(value))
            .map(|value| *value = Forgotten::TEXT.into())
            .count()
            > 0
    }
}

#[derive(Default)]
pub struct Erasures {
    deadlines: Map<NodeId, Time>,
    queue: BTreeSet<(Time, NodeId)>,
}

impl Erasures {
    pub fn deadline(&self, person: NodeId) -> Option<Time> {
        self.deadlines.get(&person).copied()
    }

    /// An earlier request stands.
    pub fn schedule(&mut self, person: NodeId, deadline: Time) {
        self.queue.insert((*self.deadlines.entry(person).or_insert(deadline), person));
    }

    pub fn cancel(&mut self, person: NodeId) {
        if let Some(deadline) = self.deadlines.remove(&person) {
            self.queue.remove(&(deadline, person));
        }
    }

    pub fn next_due(&self, now: Time) -> Option<NodeId> {
        self.queue.first().filter(|(deadline, _)| *deadline < now).map(|&(_, person)| person)
    }
}
