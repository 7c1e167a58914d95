//! The methods that decide who belongs together, behind one small interface.
//!
//! A method only moves nodes between the groups of a [`Partition`]. Which group carries on which
//! published cluster is worked out afterwards, by the engine, so no method deals in ids or events.

mod ablp;
mod baseline;
mod cohesion;
mod connectivity;
mod extended_louvain;
mod gravity;
mod leiden;
mod local_leiden;
mod moves;
mod network;
mod objective;
mod pareto;
mod partition;
mod snapshot;
mod sums;
#[cfg(test)]
mod testing;

pub use connectivity::split_disconnected;
pub use extended_louvain::MOST_CLASSES;
use fastrand::Rng;
pub use gravity::Branch;
pub use objective::Objective;
pub use partition::{Label, Partition};
pub use snapshot::Proposal;

use crate::graph::{Graph, NodeId, prefetch};
use crate::settings::{Method, Settings};

/// What a method works on.
pub struct Workspace<'a> {
    pub graph: &'a Graph,
    pub partition: &'a mut Partition,
    pub rng: &'a mut Rng,
}

impl Workspace<'_> {
    /// Asks, step by step, for these nodes, their links, and where their neighbours stand.
    fn prefetch_around(&self, nodes: &[NodeId]) {
        let nodes = &nodes[..nodes.len().min(256)];
        for &node in nodes {
            self.graph.nodes.slab.prefetch(node.0);
            self.partition.prefetch_node(node);
        }
        nodes.iter().for_each(|&node| prefetch(self.graph.edges(node)));
        for &node in nodes {
            self.graph.edges(node).iter().take(32).for_each(|edge| self.partition.prefetch_node(edge.to));
        }
    }
}

/// The part of a global pass that works on a copy of the graph, and so can run on any thread.
pub type Job = Box<dyn FnOnce() -> Proposal + Send>;

pub trait Detector: Send {
    /// Called at once for each new link, for a method that depends on their order.
    fn link_added(&mut self, _work: &mut Workspace, _ends: [NodeId; 2]) {}

    /// Updates the partition around [`Partition::touched`]. Called once for each commit.
    fn update(&mut self, _work: &mut Workspace) {}

    /// Starts a global pass, which goes on in the job, in `continue_pass`, or not at all.
    fn begin_pass(&mut self, _work: &mut Workspace) -> Option<Job> {
        None
    }

    /// Does a bounded slice of the pass, and returns whether more is left.
    fn continue_pass(&mut self, _work: &mut Workspace) -> bool {
        false
    }

    /// Clusters a whole graph on which `update` has never run.
    fn detect(&mut self, work: &mut Workspace) {
        if let Some(job) = self.begin_pass(work) {
            job().apply(work);
        }
    }

    /// Enforces what must hold after every commit. It finds the groups connected, and leaves them so.
    fn constrain(&mut self, _work: &mut Workspace) {}

    /// Called when a commit's moves are final, for a method that keeps counts of its own.
    fn settled(&mut self, _graph: &Graph, _partition: &Partition) {}

    /// Whether a cluster that is not connected is to be split.
    fn keeps_clusters_connected(&self) -> bool {
        true
    }

    /// Whether link weights are to take attributes into account.
    fn weighs_attributes(&self) -> bool {
        false
    }

    fn forest(&self) -> Vec<Branch> {
        Vec::new()
    }
}

pub fn detector(settings: &Settings) -> Box<dyn Detector> {
    match settings.detect.method {
        Method::LocalLeiden => Box::new(local_leiden::LocalLeiden::new(settings.detect.horizon.0)),
        Method::Ablp => Box::new(ablp::Propagation::new(ablp::Choice::Balanced, settings)),
        Method::AblpConstrained => Box::new(ablp::Propagation::new(ablp::Choice::Constrained, settings)),
        Method::Lpa => Box::new(ablp::Propagation::new(ablp::Choice::Plain, settings)),
        Method::Pareto => Box::new(pareto::Pareto::new(settings.pareto.r)),
        Method::ExtendedLouvain => Box::<extended_louvain::ExtendedLouvain>::default(),
        Method::Gravity => Box::new(gravity::Gravity::new(settings.gravity.clone())),
        Method::Louvain => Box::new(baseline::Baseline::new(leiden::Variant::Louvain)),
        Method::Leiden => Box::new(baseline::Baseline::new(leiden::Variant::Leiden)),
    }
}

/// The entry at `index`, after growing the list to hold it.
#[inline]
fn grown<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if index >= list.len() {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}
