//! A compact, read-only copy of a part of the graph, for methods that go over it many times.

use super::sums::Sums;
use crate::detect::partition::Load;

/// Nodes are numbered from zero, and each may stand for a whole group.
#[derive(Default)]
pub struct Network {
    /// Where each node's edges end.
    ends: Vec<u32>,
    edges: Vec<(u32, f32)>,
    pub loads: Vec<Load>,
}

impl Network {
    pub fn with_capacity(nodes: usize, edges: usize) -> Network {
        Network {
            ends: Vec::with_capacity(nodes),
            edges: Vec::with_capacity(edges),
            loads: Vec::with_capacity(nodes),
        }
    }

    pub fn len(&self) -> usize {
        self.loads.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub fn edges(&self, node: u32) -> &[(u32, f32)] {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.edges[start as usize..self.ends[node as usize] as usize]
    }

    /// Adds an edge of the node that the next `push_node` adds. Its other end must list it too.
    #[inline]
    pub fn push_edge(&mut self, to: u32, weight: f32) {
        self.edges.push((to, weight));
    }

    #[inline]
    pub fn push_node(&mut self, load: Load) {
        self.ends.push(self.edges.len() as u32);
        self.loads.push(load);
    }

    /// The load of each community, indexed by its number.
    pub fn community_loads(&self, community: &[u32]) -> Vec<Load> {
        let mut loads = vec![Load::default(); self.len()];
        for (node, &own) in (0..).zip(community) {
            let inside =
                |&(to, weight): &(u32, f32)| if community[to as usize] == own { weight.into() } else { 0.0 };
            let inside: f64 = self.edges(node).iter().map(inside).sum();
            loads[own as usize] = loads[own as usize] + self.loads[node as usize].linked(inside / 2.0);
        }
        loads
    }

    /// The network with a node for each of `count` parts.
    pub fn aggregate(&self, part: &[u32], count: usize, sums: &mut Sums) -> Network {
        // Each part's nodes as a linked list, which takes no sorting.
        let (mut first, mut next) = (vec![u32::MAX; count], vec![u32::MAX; self.len()]);
        for (node, &own) in part.iter().enumerate().rev() {
            next[node] = std::mem::replace(&mut first[own as usize], node as u32);
        }
        let mut coarse = Network::with_capacity(count, self.edges.len().min(count * 8));
        for (own, mut node) in (0..).zip(first) {
            let mut load = Load::default();
            while node != u32::MAX {
                load = load + self.loads[node as usize];
                self.edges(node).iter().for_each(|&(to, weight)| sums.add(part[to as usize], weight.into()));
                node = next[node as usize];
            }
            for &(to, weight) in sums.entries().iter().filter(|entry| entry.0 != own) {
                coarse.push_edge(to, weight as f32);
            }
            coarse.push_node(load.linked(sums.get(own) / 2.0));
            sums.clear();
        }
        coarse
    }

    /// Gives each connected piece of a community a number of its own.
    pub fn pieces(&self, community: &[u32]) -> Vec<u32> {
        let (mut piece, mut stack) = (vec![u32::MAX; self.len()], Vec::new());
        for start in 0..self.len() {
            stack.push(start as u32);
            while let Some(node) = stack.pop() {
                if piece[node as usize] == u32::MAX {
                    piece[node as usize] = start as u32;
                    let neighbours = self.edges(node).iter().map(|edge| edge.0);
                    stack.extend(neighbours.filter(|&to| community[to as usize] == community[start]));
                }
            }
        }
        piece
    }
}

/// Each node in a community of its own.
pub fn singletons(nodes: usize) -> Vec<u32> {
    (0..nodes as u32).collect()
}

/// Numbers the communities from zero in order of appearance, and returns how many there are.
pub fn renumber(community: &mut [u32]) -> usize {
    let highest = community.iter().max().map_or(0, |&highest| highest as usize);
    let (mut numbers, mut count) = (vec![u32::MAX; highest + 1], 0);
    for own in community {
        let number = &mut numbers[*own as usize];
        if *number == u32::MAX {
            (*number, count) = (count, count + 1);
        }
        *own = *number;
    }
    count as usize
}
