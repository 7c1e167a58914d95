//! Adjacency lists. Finding or removing one link takes constant time, even at a hub.

use super::edge::Edge;
use super::node_id::NodeId;
use super::nodes::Nodes;
use crate::model::Map;

/// Longer lists are indexed, and shorter ones scanned.
const HUB_DEGREE: usize = 128;

#[derive(Default)]
pub struct Links {
    /// For each hub, where each neighbour is in its list.
    hubs: Map<NodeId, Map<NodeId, u32>>,
}

impl Links {
    pub fn find(&self, nodes: &Nodes, a: NodeId, b: NodeId) -> Option<Edge> {
        let (near, far) = if nodes[a].edges.len() <= nodes[b].edges.len() { (a, b) } else { (b, a) };
        self.position(nodes, near, far).map(|at| Edge { to: b, ..nodes[near].edges[at] })
    }

    /// In a dense graph most lists outgrow the smallest size, so they skip it.
    pub fn push(&mut self, nodes: &mut Nodes, from: NodeId, edge: Edge, is_dense: bool) {
        let edges = &mut nodes[from].edges;
        if edges.len() == edges.capacity() {
            // Lists are most of the memory, so they do not double. The first sizes fill whole cache lines.
            edges.reserve_exact((edges.len() * 3 / 5).max(if is_dense && edges.is_empty() { 10 } else { 5 }));
        }
        edges.push(edge);
        if edges.len() > HUB_DEGREE {
            let positions = || edges.iter().zip(0..).map(|(edge, at)| (edge.to, at)).collect();
            self.hubs.entry(from).or_insert_with(positions).insert(edge.to, edges.len() as u32 - 1);
        }
    }

    pub fn replace(&self, nodes: &mut Nodes, from: NodeId, edge: Edge) {
        let at = self.position(nodes, from, edge.to).expect("the link exists");
        nodes[from].edges[at] = edge;
    }

    pub fn remove(&mut self, nodes: &mut Nodes, from: NodeId, to: NodeId) {
        let at = self.position(nodes, from, to).expect("the link exists");
        let edges = &mut nodes[from].edges;
        edges.swap_remove(at);
        if edges.len() == HUB_DEGREE {
            self.hubs.remove(&from);
        } else if edges.len() > HUB_DEGREE {
            let positions = self.hubs.get_mut(&from).expect("a hub is indexed");
            positions.remove(&to);
            positions.extend(edges.get(at).map(|moved| (moved.to, at as u32)));
        }
        if edges.len() * 4 < edges.capacity() {
            edges.shrink_to(edges.len() * 2);
        }
    }

    fn position(&self, nodes: &Nodes, from: NodeId, to: NodeId) -> Option<usize> {
        let edges = &nodes[from].edges;
        if edges.len() > HUB_DEGREE {
            self.hubs[&from].get(&to).map(|&at| at as usize)
        } else {
            edges.iter().position(|edge| edge.to == to)
        }
    }
}
