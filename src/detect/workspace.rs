//! What a method works on.

use fastrand::Rng;

use super::partition::Partition;
use crate::graph::{Graph, NodeId, prefetch};

pub struct Workspace<'a> {
    pub graph: &'a Graph,
    pub partition: &'a mut Partition,
    pub rng: &'a mut Rng,
}

impl Workspace<'_> {
    /// Asks, step by step, for these nodes, their links, and where their neighbours stand.
    pub(super) fn prefetch_around(&self, nodes: &[NodeId]) {
        let nodes = &nodes[..nodes.len().min(256)];
        for &node in nodes {
            self.graph.prefetch_edges(node);
            self.partition.prefetch_node(node);
        }
        nodes.iter().for_each(|&node| prefetch(self.graph.edges(node)));
        for &node in nodes {
            self.graph.edges(node).iter().take(32).for_each(|edge| self.partition.prefetch_node(edge.to));
        }
    }
}
