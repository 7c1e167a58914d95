//! The erasures that wait out a grace, in which a merge may still claim their people.
//!
//! Some systems merge people by deleting them all and then creating a new one. Without the grace,
//! their clusters would fall apart in between, and alert anew afterwards.

use std::collections::BTreeSet;

use crate::graph::{NodeId, Nodes};
use crate::model::time::Time;

/// The people who have an `erase_at`, in its order.
#[derive(Default)]
pub struct Erasures {
    queue: BTreeSet<(Time, NodeId)>,
}

impl Erasures {
    pub fn of(nodes: &Nodes) -> Erasures {
        Erasures { queue: nodes.iter().filter_map(|(id, node)| Some((node.erase_at.known()?, id))).collect() }
    }

    /// An earlier request stands.
    pub fn schedule(&mut self, nodes: &mut Nodes, person: NodeId, deadline: Time) {
        if nodes[person].erase_at == Time::UNKNOWN {
            nodes.edit(person).erase_at = deadline;
            self.queue.insert((deadline, person));
        }
    }

    pub fn cancel(&mut self, nodes: &mut Nodes, person: NodeId) {
        if let Some(deadline) = nodes[person].erase_at.known() {
            nodes.edit(person).erase_at = Time::UNKNOWN;
            self.queue.remove(&(deadline, person));
        }
    }

    pub fn next_due(&self, now: Time) -> Option<NodeId> {
        self.queue.first().filter(|(deadline, _)| *deadline < now).map(|&(_, person)| person)
    }
}
