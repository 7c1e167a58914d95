//! Which cases live together: by the household that they were given, or by their links.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::scene::Scene;
use crate::graph::{NodeId, prefetch};

/// For each case, the place among them of one who stands for its household. Two cases who each name
/// the same person at home live together, even if they never named each other.
pub fn households(scene: &Scene, cases: &[NodeId]) -> Vec<u32> {
    let mut homes = Homes((0..cases.len() as u32).collect());
    if !scene.graph.knows_circumstances() {
        return homes.0;
    }
    let graph = scene.graph;
    // In passes, so that the waits for memory overlap.
    cases.iter().for_each(|&case| prefetch(graph.edges(case)));
    let mut people: Vec<(NodeId, u32)> = Vec::with_capacity(4 * cases.len());
    for (&case, place) in cases.iter().zip(0..) {
        let at_home = graph.edges(case).iter().filter(|edge| edge.is_link_at_home()).map(|edge| edge.to);
        people.extend(at_home.chain([case]).map(|person| (person, place)));
    }
    people.iter().for_each(|(person, _)| graph.nodes.rows.prefetch(person.0));
    let mut keys = Vec::from_iter(people.iter().map(|&(person, place)| (u64::from(person.0), place)));
    for &(person, place) in &people {
        // The top bit keeps a name apart from the people.
        let name = graph.nodes[person].household().map(|name| FixedState::default().hash_one(name) | 1 << 63);
        if let Some(key) = name.map(|name| (name, place)).filter(|key| keys.last() != Some(key)) {
            keys.push(key);
        }
    }
    homes.join_by(keys);
    (0..cases.len() as u32).map(|place| homes.head(place)).collect()
}

pub fn count_households(scene: &Scene, cases: &[NodeId]) -> u32 {
    households(scene, cases).into_iter().zip(0..).filter(|(head, place)| head == place).count() as u32
}

/// Disjoint sets: each case points at a housemate, and so in the end at one head.
struct Homes(Vec<u32>);

impl Homes {
    fn head(&mut self, mut case: u32) -> u32 {
        while self.0[case as usize] != case {
            // Skipping a step keeps the paths short.
            self.0[case as usize] = self.0[self.0[case as usize] as usize];
            case = self.0[case as usize];
        }
        case
    }

    /// Joins the cases that have the same key.
    fn join_by(&mut self, mut keys: Vec<(u64, u32)>) {
        keys.sort_unstable_by_key(|entry| entry.0);
        for pair in keys.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (a, b) = (self.head(pair[0].1), self.head(pair[1].1));
            self.0[a.max(b) as usize] = a.min(b);
        }
    }
}
