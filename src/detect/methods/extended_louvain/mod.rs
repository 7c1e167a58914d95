//! `extended-louvain` (Sadri, Taghavi Afshord, Lotfi and Majidnezhad).
//!
//! Louvain on the weights `max(link, Jaccard similarity)` for every pair of people, linked or not, in
//! which a node joins only a community that it has a link to. Live, a new person follows their best
//! gain, and the global pass runs the whole method.

mod classes;
mod whole;

use std::collections::BTreeMap;

pub use classes::MOST_CLASSES;
use classes::{Class, Classes, LINK};

use crate::detect::detector::{Detector, Job};
use crate::detect::partition::grown;
use crate::detect::partition::{Label, Partition};
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;
use crate::detect::workspace::Workspace;
use crate::graph::{Graph, NodeId};

/// How a node is counted in the running sums.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    label: Label,
    class: Option<Class>,
    surplus: f64,
}

#[derive(Default)]
pub struct ExtendedLouvain {
    classes: Classes,
    entries: Vec<Option<Entry>>,
    /// The cases of each class in each group.
    counts: BTreeMap<(Label, Class), f64>,
    /// The cases of each class.
    class_sizes: Vec<f64>,
    /// The similarity of one case of each class to all cases.
    to_everyone: Vec<f64>,
    /// The surplus of each group's links, and of all.
    surpluses: Vec<f64>,
    total_surplus: f64,
    weights: Sums,
    volumes: Sums,
}

impl ExtendedLouvain {
    fn class(&mut self, graph: &Graph, node: NodeId) -> Option<Class> {
        let known = self.classes.len();
        let class = self.classes.find_or_add(&graph.nodes[node].values)?;
        if class == known {
            self.to_everyone
                .push(self.classes.row(class).iter().zip(&self.class_sizes).map(|(a, b)| a * b).sum());
            self.class_sizes.push(0.0);
        }
        Some(class)
    }

    fn entry(&mut self, graph: &Graph, partition: &Partition, node: NodeId) -> Option<Entry> {
        let (label, class) = (partition.label(node)?, self.class(graph, node));
        let classes = graph.edges(node).iter().map(|edge| self.classes.find(&graph.nodes[edge.to].values));
        Some(Entry { label, class, surplus: classes.map(|other| self.classes.surplus(class, other)).sum() })
    }

    fn recount(&mut self, graph: &Graph, partition: &Partition, node: NodeId) {
        let new = self.entry(graph, partition, node);
        let old = std::mem::replace(grown(&mut self.entries, node.index()), new);
        for (entry, sign) in [(old, -1.0), (new, 1.0)].into_iter().filter(|_| old != new) {
            let Some(Entry { label, class, surplus }) = entry else { continue };
            *grown(&mut self.surpluses, label.index()) += sign * surplus;
            self.total_surplus += sign * surplus;
            let Some(class) = class else { continue };
            self.class_sizes[class] += sign;
            self.classes.accumulate(&mut self.to_everyone, class, sign);
            let count = self.counts.entry((label, class)).or_default();
            *count += sign;
            if *count == 0.0 {
                self.counts.remove(&(label, class));
            }
        }
    }

    fn best_for_newcomer(&mut self, graph: &Graph, partition: &Partition, node: NodeId) -> Option<Label> {
        let Entry { label: own, class, surplus } = self.entry(graph, partition, node)?;
        for edge in graph.edges(node) {
            let other = self.classes.find(&graph.nodes[edge.to].values);
            // A neighbour that is new too is not among the counts yet, so its link counts in full.
            let is_counted = self.entries.get(edge.to.index()).is_some_and(Option::is_some);
            let weight = if is_counted { self.classes.surplus(class, other) } else { LINK };
            self.weights.add(partition.place(edge.to).label.0, weight);
        }
        let to_classes = class.map(|class| self.classes.row(class));
        let within_classes =
            self.class_sizes.iter().zip(&self.to_everyone).map(|(size, to_all)| size * (to_all - LINK));
        let total = self.total_surplus + 2.0 * surplus + within_classes.sum::<f64>();
        for label in self.weights.entries().iter().map(|entry| Label(entry.0)).collect::<Vec<_>>() {
            for (&(_, other), &cases) in self.counts.range((label, 0)..=(label, Class::MAX)) {
                self.weights.add(label.0, to_classes.map_or(0.0, |row| cases * row[other]));
                self.volumes.add(label.0, cases * (self.to_everyone[other] - LINK));
            }
        }
        let to_all = class.map_or(0.0, |class| self.to_everyone[class]);
        let gain = |&(label, weight): &(u32, f64)| {
            // The group's volume includes its weight to the newcomer.
            let volume =
                self.volumes.get(label) + self.surpluses.get(label as usize).unwrap_or(&0.0) + weight;
            (weight - (to_all + surplus) * volume / (total + 2.0 * to_all), Label(label))
        };
        let candidates = self.weights.entries().iter().filter(|entry| entry.0 != own.0);
        let best = candidates.map(gain).max_by(|a, b| a.0.total_cmp(&b.0));
        self.weights.clear();
        self.volumes.clear();
        best.map(|(_, label)| label)
    }
}

impl Detector for ExtendedLouvain {
    fn update(&mut self, work: &mut Workspace) {
        for node in work.partition.touched().to_vec() {
            let is_alone = |label| work.partition.group(label).members.len() == 1;
            if work.partition.is_fresh(node)
                && work.partition.label(node).is_some_and(is_alone)
                && let Some(best) = self.best_for_newcomer(work.graph, work.partition, node)
            {
                work.partition.move_to(work.graph, node, best);
            }
            self.recount(work.graph, work.partition, node);
        }
    }

    fn begin_pass(&mut self, work: &mut Workspace) -> Option<Job> {
        let unused = self.class_sizes.iter().filter(|&&size| size == 0.0).count();
        if unused > MOST_CLASSES / 4 {
            *self = ExtendedLouvain::default();
            work.partition.nodes().for_each(|node| self.recount(work.graph, work.partition, node));
        }
        let snapshot = Snapshot::of(work);
        Some(Box::new(move || {
            let communities = whole::cluster(&snapshot);
            snapshot.propose(communities)
        }))
    }

    fn settled(&mut self, graph: &Graph, partition: &Partition) {
        partition.moved().iter().for_each(|&node| self.recount(graph, partition, node));
    }

    fn keeps_clusters_connected(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use crate::detect::testing::{Example, settings};

    #[test]
    fn likeness_joins_linked_groups_but_never_strangers() {
        let example = |links: &str| Example::links(links).attribute("job", "abefij=1 cdgh=2");
        let method = settings("extended-louvain", &[]);
        assert_eq!(example("ab cd ef gh ij").detect(&method), "ab cd ef gh ij");
        assert_eq!(example("ab cd ef gh ij").live(&method), "ab cd ef gh ij");
        assert_eq!(example("ab cd ef gh ij be bc").detect(&method), "abef cd gh ij");
    }
}
