//! Keeps the attributes' factors in step with the data, and the links in step with the factors.

use super::Engine;
use crate::detect::Objective;
use crate::graph::{AttributeId, NodeId};
use crate::model::time::Time;

/// An estimate replaces the factor in force only when they differ by this ratio, since every link
/// must then be weighed again.
const WORTH_A_CHANGE: f32 = 1.15;
/// Nodes and link ends to go through in one commit.
const REWEIGHED_PER_COMMIT: usize = 40_000;

impl Engine {
    pub(super) fn review_factors(&mut self) {
        let power = Objective::within(self.settings.detect.horizon.0, &self.partition).attribute_power();
        let review = |(id, name): (AttributeId, &str)| {
            let in_force = self.graph.affinity.factor(id);
            let wanted = match self.settings.attributes.link_factors.get(name) {
                _ if !self.detector.weighs_attributes() => 1.0,
                Some(&fixed) => fixed,
                None => {
                    let estimate = self.graph.affinity.estimate(id, &self.graph.dictionary, power);
                    if (estimate / in_force).max(in_force / estimate) < WORTH_A_CHANGE {
                        in_force
                    } else {
                        estimate
                    }
                }
            };
            (wanted != in_force).then_some((id, wanted))
        };
        let attributes = self.graph.dictionary.attributes().map(|(id, entry)| (id, entry.name.as_str()));
        for (id, factor) in attributes.filter_map(review).collect::<Vec<_>>() {
            self.graph.affinity.set_factor(id, factor);
            self.reweighing = Some(0);
        }
    }

    /// Returns whether more is left.
    pub(super) fn reweigh_some(&mut self) -> bool {
        let mut work = 0;
        while let Some(slot) = self.reweighing.filter(|_| work < REWEIGHED_PER_COMMIT) {
            if let Some(node) = self.graph.nodes.slab.get(slot) {
                work += node.edges.len();
                self.reweigh_links_of(NodeId(slot), |other| other.0 > slot);
            }
            work += 1;
            self.reweighing = Some(slot + 1).filter(|&next| next < self.graph.nodes.slab.end());
        }
        self.reweighing.is_some()
    }

    pub(super) fn reweigh_links_of(&mut self, node: NodeId, is_wanted: impl Fn(NodeId) -> bool) {
        for at in 0..self.graph.edges(node).len() {
            let edge = self.graph.edges(node)[at];
            if let Some(change) = is_wanted(edge.to).then(|| self.graph.reweigh(node, edge)).flatten() {
                self.note(&change, Time::UNKNOWN);
            }
        }
    }
}
