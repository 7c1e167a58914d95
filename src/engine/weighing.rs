//! Keeps the attributes' factors in step with the data, and the links in step with the factors.

use crate::graph::{AttributeId, Graph, NodeId};
use crate::settings::{PerAttribute, Settings};

/// An estimate replaces the factor in force only when they differ by this ratio, since every link
/// must then be weighed again.
const WORTH_A_CHANGE: f32 = 1.15;
/// Nodes and link ends to go through in one commit.
const REWEIGHED_PER_COMMIT: usize = 40_000;

pub struct Weighing {
    /// Whether the method lets attributes weigh links at all.
    is_on: bool,
    fixed: PerAttribute<f32>,
    /// The slot of the next node whose links are to be weighed again.
    next: Option<u32>,
}

impl Weighing {
    pub fn new(settings: &Settings, is_on: bool) -> Weighing {
        Weighing { is_on, fixed: settings.attributes.link_factors.clone(), next: None }
    }

    pub fn is_under_way(&self) -> bool {
        self.next.is_some()
    }

    pub fn review_factors(&mut self, graph: &mut Graph, power: f64) {
        let review = |(id, name): (AttributeId, &str)| {
            let in_force = graph.affinity.factor(id);
            let wanted = match self.fixed.get(name) {
                _ if !self.is_on => 1.0,
                Some(&fixed) => fixed,
                None => {
                    let estimate = graph.affinity.estimate(id, &graph.dictionary, power);
                    let is_close = (estimate / in_force).max(in_force / estimate) < WORTH_A_CHANGE;
                    if is_close { in_force } else { estimate }
                }
            };
            (wanted != in_force).then_some((id, wanted))
        };
        let attributes = graph.dictionary.attributes().map(|(id, entry)| (id, entry.name.as_str()));
        for (id, factor) in attributes.filter_map(review).collect::<Vec<_>>() {
            graph.affinity.set_factor(id, factor);
            self.next = Some(0);
        }
    }

    /// The nodes whose links one commit is to weigh again.
    pub fn next_share(&mut self, graph: &Graph) -> Vec<NodeId> {
        let (mut nodes, mut work) = (Vec::new(), 0);
        while let Some(slot) = self.next.filter(|_| work < REWEIGHED_PER_COMMIT) {
            if graph.nodes.rows.get(slot).is_some() {
                work += graph.edges(NodeId(slot)).len();
                nodes.push(NodeId(slot));
            }
            work += 1;
            self.next = Some(slot + 1).filter(|&next| next < graph.nodes.rows.end());
        }
        nodes
    }
}
