//! A copy of the whole graph, for a global pass that runs beside ingest, and what comes back.

use super::network::{Network, renumber};
use crate::detect::workspace::Workspace;
use crate::graph::{NodeId, ValueId, Values};

pub struct Snapshot {
    pub network: Network,
    /// Where each node stands now.
    pub communities: Vec<u32>,
    /// Each node's attribute values, or `None` for a setting.
    pub values: Vec<Option<Values>>,
    is_case: Vec<bool>,
    nodes: Vec<NodeId>,
    moment: u32,
}

impl Snapshot {
    pub fn of(work: &Workspace) -> Snapshot {
        let Workspace { graph, partition, .. } = work;
        let nodes: Vec<NodeId> = partition.nodes().collect();
        let mut numbers = vec![0; graph.nodes.rows.end() as usize];
        (0..).zip(&nodes).for_each(|(number, node)| numbers[node.index()] = number);
        let mut network = Network::with_capacity(nodes.len(), partition.totals().1 as usize);
        for &node in &nodes {
            graph
                .edges(node)
                .iter()
                .for_each(|edge| network.push_edge(numbers[edge.to.index()], edge.weight()));
            network.push_node(partition.load(node));
        }
        let mut communities: Vec<u32> = nodes.iter().map(|&node| partition.place(node).label.0).collect();
        renumber(&mut communities);
        let values = nodes.iter().map(|&node| &graph.nodes[node]);
        let values = values.map(|node| node.is_person().then(|| node.values.clone())).collect();
        let is_case = nodes.iter().map(|&node| graph.nodes[node].is_case).collect();
        Snapshot { network, communities, values, is_case, nodes, moment: partition.moment() }
    }

    pub fn values(&self, node: u32) -> &[ValueId] {
        self.values[node as usize].as_deref().unwrap_or_default()
    }

    /// Homogeneity is measured over these.
    pub fn case_values(&self, node: u32) -> &[ValueId] {
        if self.is_case[node as usize] { self.values(node) } else { &[] }
    }

    pub fn propose(self, communities: Vec<u32>) -> Proposal {
        Proposal { sets: communities.into_iter().zip(self.nodes).collect(), moment: self.moment }
    }
}

/// A community for each node of a snapshot.
pub struct Proposal {
    sets: Vec<(u32, NodeId)>,
    moment: u32,
}

impl Proposal {
    /// Nodes that have changed since the snapshot stay where the local updates put them.
    pub fn apply(mut self, work: &mut Workspace) {
        let partition = &mut *work.partition;
        self.sets.retain(|&(_, node)| {
            partition.label(node).is_some() && !partition.touched_since(node, self.moment)
        });
        partition.regroup(work.graph, self.sets);
    }
}
