//! The interface of every method.

use super::partition::Partition;
use super::tools::snapshot::Proposal;
use super::workspace::Workspace;
use crate::graph::{Graph, NodeId};

/// A node and the link that it keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    pub from: NodeId,
    pub to: NodeId,
    pub gravity: f64,
}

/// The part of a global pass that works on a copy of the graph, and so can run on any thread.
pub type Job = Box<dyn FnOnce() -> Proposal + Send>;

pub trait Detector: Send {
    /// Called at once for each new link, for a method that depends on their order.
    fn link_added(&mut self, _work: &mut Workspace, _ends: [NodeId; 2]) {}

    /// Updates the partition around `Partition::touched`. Called once for each commit.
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
