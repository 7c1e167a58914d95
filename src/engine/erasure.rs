//! The erasures that wait out a grace, in which a merge may still claim their people, and the households named after them.
//!
//! Some systems merge people by deleting them all and then creating a new one. Without the grace,
//! their clusters would fall apart in between, and alert anew afterwards.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::{Details, Graph, Id, NodeId, Nodes};
use crate::model::Name;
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

/// A household often goes by the id of its first case. Its people stay together, under a name that none other has.
pub fn rename_households<'a>(graph: &mut Graph, forgotten: impl Iterator<Item = &'a Name>) {
    const STAND_IN: &str = "(forgotten ";
    let mut members: BTreeMap<Id, Vec<NodeId>> = forgotten.map(|id| (Id::new(id), Vec::new())).collect();
    if members.is_empty() || !graph.knows_circumstances() {
        return;
    }
    let mut taken = BTreeSet::new();
    for (person, household) in graph.nodes.iter().filter_map(|(id, node)| Some((id, node.household()?))) {
        if let Some(members) = members.get_mut(household) {
            members.push(person);
        } else if household.text().bytes().starts_with(STAND_IN.as_bytes()) {
            taken.insert(household.clone());
        }
    }
    let free_names =
        (1..).map(|number| Id::new(&format!("{STAND_IN}{number})"))).filter(|name| !taken.contains(name));
    for (members, name) in members.into_values().filter(|members| !members.is_empty()).zip(free_names) {
        for person in members {
            let details = Details { household: Some(name.clone()), ..graph.nodes[person].details() };
            graph.set_details(person, details);
        }
    }
}
