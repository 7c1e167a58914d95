//! Which cases live together: by the household that they were given, or by their links.

use crate::graph::{Graph, NodeId};
use crate::model::{Map, Name};

/// For each case, one person who stands for its household. Two cases who each name the same
/// person at home live together, even if they never named each other.
pub fn households(graph: &Graph, cases: &[NodeId]) -> Map<NodeId, NodeId> {
    let mut homes = Homes::default();
    let mut first_in: Map<&Name, NodeId> = Map::default();
    for &case in cases {
        let housemates = graph
            .edges(case)
            .iter()
            .filter(|edge| !edge.meetings.is_exposure() && graph.is_within_household(case, edge));
        for person in housemates.map(|edge| edge.to).chain([case]) {
            homes.join(case, person);
            if let Some(name) = &graph.nodes[person].details().household {
                homes.join(case, *first_in.entry(name).or_insert(case));
            }
        }
    }
    cases.iter().map(|&case| (case, homes.head(case))).collect()
}

/// Disjoint sets: each person points at a housemate, and so in the end at one head.
#[derive(Default)]
struct Homes(Map<NodeId, NodeId>);

impl Homes {
    fn head(&mut self, mut person: NodeId) -> NodeId {
        while let Some(&next) = self.0.get(&person) {
            // Skipping a step keeps the paths short.
            let further = self.0.get(&next).copied().unwrap_or(next);
            self.0.insert(person, further);
            person = further;
        }
        person
    }

    fn join(&mut self, a: NodeId, b: NodeId) {
        let (a, b) = (self.head(a), self.head(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }
}
