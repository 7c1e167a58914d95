//! Moves of whole sets of nodes, made of as few single moves as will do.

use super::{Label, Partition};
use crate::graph::{Graph, NodeId};
use crate::model::Map;

impl Partition {
    /// Moves the members of the smaller group into the larger, and returns that.
    pub fn merge(&mut self, graph: &Graph, a: Label, b: Label) -> Label {
        let (kept, absorbed) =
            if self.group(a).load.nodes >= self.group(b).load.nodes { (a, b) } else { (b, a) };
        while let Some(&node) = self.group(absorbed).members.last().filter(|_| kept != absorbed) {
            self.move_to(graph, node, kept);
        }
        kept
    }

    /// Gives each numbered set of nodes a group to itself, moving as few as it can.
    /// Returns each set's label, by the set's number.
    pub fn regroup(&mut self, graph: &Graph, mut sets: Vec<(u32, NodeId)>) -> Map<u32, Label> {
        sets.sort_unstable();
        let mut claims: Vec<_> =
            sets.chunk_by(|a, b| a.0 == b.0).map(|set| (self.usual_label(set), set)).collect();
        claims.sort_by_key(|((_, support), _)| std::cmp::Reverse(*support));
        let mut taken: Map<Label, u32> = Map::default();
        for ((usual, _), set) in claims {
            let label = if taken.contains_key(&usual) { self.new_group() } else { usual };
            taken.insert(label, set[0].0);
            set.iter().for_each(|&(_, node)| self.move_to(graph, node, label));
        }
        taken.into_iter().map(|(label, set)| (set, label)).collect()
    }

    /// The label that most of the set has, if one has a majority, and how many have it.
    fn usual_label(&self, set: &[(u32, NodeId)]) -> (Label, usize) {
        let labels = || set.iter().map(|&(_, node)| self.place(node).label);
        let (usual, _) = labels().fold((Label::NONE, 0), |(leader, lead), label| match lead {
            0 => (label, 1),
            _ => (leader, if label == leader { lead + 1 } else { lead - 1 }),
        });
        (usual, labels().filter(|&label| label == usual).count())
    }
}
