//! `pareto` (from a thesis chapter that names no author): one link at a time, by three objectives.
//!
//! A new case joins the other end's cluster. When a link joins two clusters, the end of lower degree
//! reconsiders: each of its neighbours gives a point, and it follows one of the non-dominated ones.
//! The method has no global pass. Links that go take only their cluster's connectedness with them.

use crate::detect::detector::Detector;
use crate::detect::partition::grown;
use crate::detect::partition::{Label, Partition};
use crate::detect::tools::sums::Sums;
use crate::detect::workspace::Workspace;
use crate::graph::{Graph, NodeId};

/// Adamic-Adar of the two cases, the score of the neighbour's cluster, and that cluster's pull.
type Point = [f64; 3];

fn dominates(a: &Point, b: &Point) -> bool {
    a != b && a.iter().zip(b).all(|(a, b)| a >= b)
}

/// What a node adds to its group's sum of powers.
#[derive(Clone, Copy, Default)]
struct Share {
    label: Option<Label>,
    inside_degree: u32,
}

pub struct Pareto {
    r: f64,
    shares: Vec<Share>,
    /// For each group, the sum of its members' inside degrees to the power `r`.
    powers: Vec<f64>,
    links_into: Sums,
    rarities: Sums,
}

impl Pareto {
    pub fn new(r: f64) -> Pareto {
        Pareto {
            r,
            shares: Vec::default(),
            powers: Vec::default(),
            links_into: Sums::default(),
            rarities: Sums::default(),
        }
    }

    fn points(&mut self, graph: &Graph, partition: &Partition, node: NodeId) -> Vec<(Label, Point)> {
        let edges = graph.edges(node);
        for edge in edges {
            self.links_into.add(partition.place(edge.to).label.0, 1.0);
            self.rarities.add(edge.to.0, 1.0 / (graph.edges(edge.to).len().max(2) as f64).log2());
        }
        let point = |neighbour: NodeId| {
            let theirs = graph.edges(neighbour);
            let adamic_adar = if theirs.len() <= 16 * edges.len() {
                theirs.iter().map(|edge| self.rarities.get(edge.to.0)).sum()
            } else {
                let common = edges.iter().filter(|edge| graph.edge(edge.to, neighbour).is_some());
                common.map(|edge| self.rarities.get(edge.to.0)).sum()
            };
            let label = partition.place(neighbour).label;
            let group = partition.group(label);
            let (size, inside) = (group.members.len() as f64, group.links.inside as f64);
            let powers = self.powers.get(label.index()).copied().unwrap_or(0.0);
            let score = powers / size.powf(self.r + 1.0) * 2.0 * inside;
            (
                label,
                [
                    adamic_adar,
                    score,
                    self.links_into.get(label.0) * inside / group.links.leaving().max(1) as f64,
                ],
            )
        };
        let points = edges.iter().map(|edge| point(edge.to)).collect();
        self.links_into.clear();
        self.rarities.clear();
        points
    }

    fn choose(&mut self, work: &mut Workspace, node: NodeId) -> Label {
        let mut front: Vec<(Label, Point)> = Vec::new();
        for candidate in self.points(work.graph, work.partition, node) {
            if !front.iter().any(|kept| dominates(&kept.1, &candidate.1)) {
                front.retain(|kept| !dominates(&candidate.1, &kept.1));
                front.push(candidate);
            }
        }
        front[work.rng.usize(..front.len())].0
    }

    fn relocate(&mut self, work: &mut Workspace, node: NodeId, to: Label) {
        let from = work.partition.place(node).label;
        work.partition.move_to(work.graph, node, to);
        for edge in work.graph.edges(node) {
            let label = work.partition.place(edge.to).label;
            self.adjust(edge.to, label, i32::from(label == to) - i32::from(label == from));
        }
        self.recount(work.graph, work.partition, node);
    }

    fn adjust(&mut self, node: NodeId, label: Label, by: i32) {
        if by != 0 {
            let inside_degree = grown(&mut self.shares, node.index()).inside_degree.saturating_add_signed(by);
            self.set_share(node, Share { label: Some(label), inside_degree });
        }
    }

    fn recount(&mut self, graph: &Graph, partition: &Partition, node: NodeId) {
        let label = partition.label(node);
        let inside = graph.edges(node).iter().filter(|edge| partition.label(edge.to) == label);
        self.set_share(node, Share { label, inside_degree: inside.count() as u32 });
    }

    fn set_share(&mut self, node: NodeId, new: Share) {
        let old = std::mem::replace(grown(&mut self.shares, node.index()), new);
        for (share, sign) in [(old, -1.0), (new, 1.0)] {
            if let Some(label) = share.label {
                *grown(&mut self.powers, label.index()) += sign * f64::from(share.inside_degree).powf(self.r);
            }
        }
    }
}

impl Detector for Pareto {
    fn link_added(&mut self, work: &mut Workspace, [source, target]: [NodeId; 2]) {
        let degree = |node| work.graph.edges(node).len();
        let (mover, other) =
            if degree(source) < degree(target) { (source, target) } else { (target, source) };
        let (own, theirs) = (work.partition.place(mover).label, work.partition.place(other).label);
        if own == theirs {
            [mover, other].into_iter().for_each(|end| self.adjust(end, own, 1));
        } else {
            let to = if degree(mover) == 1 { theirs } else { self.choose(work, mover) };
            self.relocate(work, mover, to);
        }
    }

    fn settled(&mut self, graph: &Graph, partition: &Partition) {
        let mut stale = partition.touched().to_vec();
        for &node in partition.moved() {
            if grown(&mut self.shares, node.index()).label != partition.label(node) {
                stale.extend(graph.edges(node).iter().map(|edge| edge.to).chain([node]));
            }
        }
        stale.sort_unstable();
        stale.dedup();
        stale.into_iter().for_each(|node| self.recount(graph, partition, node));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::testing::{Example, settings};

    #[test]
    fn the_worked_example_goes_as_the_rules_say() {
        let start = "AB AC BC AD EF GI HI";
        assert_eq!(Example::links(start).detect(&settings("pareto", &[])), "ABCD EF GHI");
        assert_eq!(Example::links(start).live(&settings("pareto", &[])), "ABCD EF GHI");
        // The chapter ends with ABCDEFG and HI. But when D meets H, H's two points tie on Adamic-Adar,
        // and D's has the higher score (3.07 to 0.89) and pull (2 to 1), so H has no choice but to move.
        let whole = Example::links(&format!("{start} BE CE DI DH DG CF"));
        assert_eq!(whole.detect(&settings("pareto", &[])), "ABCDEFGH I");
    }

    #[test]
    fn the_three_objectives_match_their_definitions() {
        // E has just met B and C, of the cluster ABCD, and is still with F.
        let (graph, partition) = Example::links("AB AC BC AD EF BE CE").partitioned("ABCD EF");
        let mut pareto = Pareto::new(2.0);
        pareto.settled(&graph, &partition);
        let points = pareto.points(&graph, &partition, NodeId(4));
        // ABCD has inside degrees 3, 2, 2, 1, four links inside and two leaving.
        let towards_b = [1.0 / 3f64.log2(), (9.0 + 4.0 + 4.0 + 1.0) / 16.0 / 4.0 * 8.0, 2.0 * 4.0 / 2.0];
        let points: Vec<Point> = points.into_iter().map(|(_, point)| point).collect();
        assert_eq!(points, [[0.0, 0.5, 0.5], towards_b, towards_b]);
        assert!(dominates(&points[1], &points[0]) && !dominates(&points[1], &points[2]));
    }
}
