//! Adjacency lists. Finding or removing one link takes constant time, even at a hub.

use smallvec::SmallVec;

use super::edge::Edge;
use super::node_id::NodeId;
use super::prefetch;
use crate::model::Map;
use crate::model::memory::{Bytes, sampled};
use crate::model::time::Time;

/// Longer lists are indexed, and shorter ones scanned.
const HUB_DEGREE: usize = 128;
/// Growing by chunks never copies, so it costs no pause and no peak of memory.
const CHUNK_NODES: usize = 4096;

#[derive(Clone)]
struct List {
    /// Most contacts have one link or two, which then need no allocation.
    edges: SmallVec<[Edge; 2]>,
    /// The node's latest meeting.
    active: Time,
}

const EMPTY: List = List { edges: SmallVec::new_const(), active: Time::UNKNOWN };

#[derive(Default)]
pub struct Links {
    /// By node.
    chunks: Vec<Box<[List]>>,
    /// For each hub, where each neighbour is in its list.
    hubs: Map<NodeId, Map<NodeId, u32>>,
}

impl Links {
    #[inline]
    pub fn of(&self, node: NodeId) -> &[Edge] {
        self.list(node).map_or(&[], |list| &list.edges)
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        if let Some(list) = self.list(node) {
            prefetch(list);
        }
    }

    pub fn active(&self, node: NodeId) -> Time {
        self.list(node).map_or(Time::UNKNOWN, |list| list.active)
    }

    #[inline]
    pub fn active_mut(&mut self, node: NodeId) -> &mut Time {
        &mut self.list_mut(node).active
    }

    #[inline]
    pub fn find(&self, a: NodeId, b: NodeId) -> Option<Edge> {
        let (near, far) = if self.of(a).len() <= self.of(b).len() { (a, b) } else { (b, a) };
        self.position(near, far).map(|at| self.of(near)[at].towards(b))
    }

    /// In a dense graph most lists outgrow the smallest size, so they skip it.
    pub fn push(&mut self, from: NodeId, edge: Edge, is_dense: bool) {
        let edges = &mut self.list_mut(from).edges;
        if edges.len() == edges.capacity() {
            // Lists are much of the memory, so they do not double. The first sizes fill whole cache lines.
            let first = if is_dense { 10 } else { 5 };
            edges.grow(if edges.spilled() { edges.len() + (edges.len() * 3 / 5).max(5) } else { first });
        }
        edges.push(edge);
        if edges.len() > HUB_DEGREE {
            let edges = &self.chunks[from.index() / CHUNK_NODES][from.index() % CHUNK_NODES].edges;
            let positions = || edges.iter().zip(0..).map(|(edge, at)| (edge.to, at)).collect();
            self.hubs.entry(from).or_insert_with(positions).insert(edge.to, edges.len() as u32 - 1);
        }
    }

    pub fn replace(&mut self, from: NodeId, edge: Edge) {
        let at = self.position(from, edge.to).expect("the link exists");
        self.list_mut(from).edges[at] = edge;
    }

    pub fn remove(&mut self, from: NodeId, to: NodeId) {
        let at = self.position(from, to).expect("the link exists");
        let edges = &mut self.list_mut(from).edges;
        edges.swap_remove(at);
        if edges.len() * 4 < edges.capacity() {
            edges.grow(edges.len() * 2);
        }
        let (degree, moved) = (edges.len(), edges.get(at).map(|moved| (moved.to, at as u32)));
        if degree == HUB_DEGREE {
            self.hubs.remove(&from);
        } else if degree > HUB_DEGREE {
            let positions = self.hubs.get_mut(&from).expect("a hub is indexed");
            positions.remove(&to);
            positions.extend(moved);
        }
    }

    pub fn bytes(&self) -> usize {
        let nodes = self.chunks.len() * CHUNK_NODES;
        nodes * size_of::<List>()
            + sampled(nodes as u32, |node| self.list(NodeId(node)).map_or(0, |list| list.edges.bytes()))
            + self.hubs.values().map(Bytes::bytes).sum::<usize>()
    }

    #[inline]
    fn position(&self, from: NodeId, to: NodeId) -> Option<usize> {
        let edges = self.of(from);
        if edges.len() > HUB_DEGREE {
            self.hubs[&from].get(&to).map(|&at| at as usize)
        } else {
            edges.iter().position(|edge| edge.to == to)
        }
    }

    #[inline]
    fn list(&self, node: NodeId) -> Option<&List> {
        Some(&self.chunks.get(node.index() / CHUNK_NODES)?[node.index() % CHUNK_NODES])
    }

    #[inline]
    fn list_mut(&mut self, node: NodeId) -> &mut List {
        while self.chunks.len() <= node.index() / CHUNK_NODES {
            self.chunks.push(vec![EMPTY; CHUNK_NODES].into());
        }
        &mut self.chunks[node.index() / CHUNK_NODES][node.index() % CHUNK_NODES]
    }
}
