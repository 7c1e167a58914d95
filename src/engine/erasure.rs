//! The erasures that wait out a grace, in which a merge may still claim their people.
//!
//! Some systems merge people by deleting them all and then creating a new one. Without the grace,
//! their clusters would fall apart in between, and alert anew afterwards.

use std::collections::BTreeSet;

use crate::graph::NodeId;
use crate::model::Map;
use crate::model::time::Time;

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
