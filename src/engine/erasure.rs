//! Erases people: at once, or after a grace in which a merge may still claim them.
//!
//! Some systems merge people by deleting them all and then creating a new one. Without the grace,
//! their clusters would fall apart in between, and alert anew afterwards.

use std::collections::BTreeSet;

use super::Engine;
use crate::graph::{Key, NodeId};
use crate::model::time::{Span, Time};
use crate::model::{Map, Name};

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

    pub fn has_due(&self, now: Time) -> bool {
        self.next_due(now).is_some()
    }

    fn next_due(&self, now: Time) -> Option<NodeId> {
        self.queue.first().filter(|(deadline, _)| *deadline < now).map(|&(_, person)| person)
    }
}

impl Engine {
    /// Carries out the erasures that still await a merge, since none can come any more.
    pub fn end_of_input(&mut self) {
        self.erase_due(Time(i64::MAX));
    }

    pub(super) fn forget(&mut self, id: &Name, grace: Option<Span>) {
        match (self.graph.nodes.find(Key::person(id)), grace) {
            // Events about a person may outlast it.
            (None, _) => self.forgotten.push(id.clone()),
            (Some(person), None) => self.erase(person),
            (Some(person), Some(grace)) if self.graph.nodes[person].name == id => {
                self.window.erasures.schedule(person, self.clock.waited() + grace);
                self.graph.nodes.edit(person);
            }
            // The merge came first.
            (Some(_), Some(_)) => {}
        }
    }

    pub(super) fn erase_due(&mut self, now: Time) {
        while let Some(person) = self.window.erasures.next_due(now) {
            self.erase(person);
        }
    }

    fn erase(&mut self, person: NodeId) {
        for node in self.aliases.remove(&person).into_iter().flatten().chain([person]) {
            self.empty(node);
            self.forgotten.push(self.graph.nodes[node].name.clone());
            self.window.orphans.push(node);
        }
    }
}
