//! Label propagation: `ablp` and `ablp-constrained` (Ahmed), and without attributes, `lpa`.
//!
//! Each node takes the commonest label among its neighbours. In ABLP a neighbour's vote is its
//! weighted agreement with the node, and a node that agrees with none follows them all. Live, the
//! rule runs on a queue around each change; the global pass makes the runs and chooses among them.

mod floor;
mod runs;

use fastrand::Rng;

use crate::detect::detector::{Detector, Job};
use crate::detect::partition::Label;
use crate::detect::tools::connectivity::split_disconnected;
use crate::detect::tools::moves::Agenda;
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;
use crate::detect::workspace::Workspace;
use crate::graph::{AttributeId, Graph, ValueId, compare};
use crate::settings::{self, Settings};

/// How one of many runs is chosen.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// Plain label propagation: one run, and no attributes.
    Plain,
    /// The run nearest to the best modularity and the best PHd.
    Balanced,
    /// The run of highest constrained modularity.
    Constrained,
}

/// Each attribute's say, by its id.
#[derive(Clone)]
struct Weights(Vec<f64>);

impl Weights {
    /// Without any weight, no neighbour is alike, and so all vote.
    fn in_votes(&self, settings: &settings::Ablp) -> Weights {
        if settings.votes == settings::Votes::All { Weights(Vec::new()) } else { self.clone() }
    }

    fn of(&self, attribute: AttributeId) -> f64 {
        self.0.get(attribute.index()).copied().unwrap_or(0.0)
    }

    fn agreement(&self, a: &[ValueId], b: &[ValueId]) -> f64 {
        let mut agreement = 0.0;
        compare(a, b, |attribute, agrees| agreement += if agrees { self.of(attribute) } else { 0.0 });
        agreement
    }
}

/// One of the labels with the most votes, at random, and whether `own` is among them.
fn elect(votes: &Sums, own: u32, rng: &mut Rng) -> (u32, bool) {
    let most = votes.entries().iter().map(|entry| entry.1).fold(0.0, f64::max) * (1.0 - 1e-6);
    let leaders = || votes.entries().iter().filter(|entry| entry.1 >= most);
    let chosen = leaders().nth(rng.usize(..leaders().count().max(1)));
    (chosen.map_or(own, |entry| entry.0), votes.get(own) >= most)
}

pub struct Propagation {
    choice: Choice,
    settings: settings::Ablp,
    attributes: settings::Attributes,
    agenda: Agenda,
    votes: Sums,
}

impl Propagation {
    pub fn new(choice: Choice, settings: &Settings) -> Propagation {
        let mut own = settings.ablp.clone();
        own.min_hd = if choice == Choice::Constrained { own.min_hd } else { 0.0 };
        Propagation {
            choice,
            settings: own,
            attributes: settings.attributes.clone(),
            agenda: Agenda::default(),
            votes: Sums::default(),
        }
    }

    fn weights(&self, graph: &Graph) -> Weights {
        let mut weights = Vec::new();
        for (id, entry) in graph.dictionary.attributes().filter(|_| self.choice != Choice::Plain) {
            *crate::detect::partition::grown(&mut weights, id.index()) = self.attributes.weight(&entry.name);
        }
        Weights(weights)
    }
}

impl Detector for Propagation {
    fn update(&mut self, work: &mut Workspace) {
        let (graph, weights) = (work.graph, self.weights(work.graph).in_votes(&self.settings));
        work.partition.touched().iter().for_each(|&node| self.agenda.start_at(node));
        while let Some(node) = self.agenda.next(work) {
            let label_of = |node| work.partition.place(node).label.0;
            for edge in graph.edges(node) {
                let vote = weights.agreement(&graph.nodes[node].values, &graph.nodes[edge.to].values);
                if vote > 0.0 {
                    self.votes.add(label_of(edge.to), vote);
                }
            }
            if self.votes.entries().is_empty() {
                graph.edges(node).iter().for_each(|edge| self.votes.add(label_of(edge.to), 1.0));
            }
            if let (chosen, false) = elect(&self.votes, label_of(node), work.rng) {
                work.partition.move_to(graph, node, Label(chosen));
                self.agenda.follow(work, node, |_| true);
            }
            self.votes.clear();
        }
    }

    fn begin_pass(&mut self, work: &mut Workspace) -> Option<Job> {
        let (snapshot, weights, mut rng) = (Snapshot::of(work), self.weights(work.graph), work.rng.fork());
        let (choice, settings) = (self.choice, self.settings.clone());
        Some(Box::new(move || {
            let communities = runs::best(&snapshot, &weights, choice, &settings, &mut rng);
            snapshot.propose(communities)
        }))
    }

    fn constrain(&mut self, work: &mut Workspace) {
        let weights = self.weights(work.graph);
        let mut settled = self.settings.min_hd == 0.0;
        while !std::mem::replace(&mut settled, true) {
            for label in work.partition.changed().to_vec() {
                let members = &work.partition.group(label).members;
                let members = members.iter().map(|&node| (node, work.graph.nodes[node].case_values()));
                let outliers = floor::outliers(members, &weights, self.settings.min_hd);
                if !outliers.is_empty() {
                    let apart = work.partition.new_group();
                    outliers.into_iter().for_each(|node| work.partition.move_to(work.graph, node, apart));
                    settled = false;
                }
            }
            split_disconnected(work.graph, work.partition);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::detect::testing::{Example, settings};

    /// Two triangles. `x` has two links into the first, and one into the second, which it is like.
    fn torn() -> Example {
        Example::links("ab ac bc de df ef xa xb xd").attribute("job", "abc=1 defx=2")
    }

    #[test]
    fn a_case_follows_its_like_neighbours_and_not_the_majority() {
        for method in ["ablp", "ablp-constrained"] {
            assert_eq!(torn().detect(&settings(method, &[])), "abc defx");
            assert_eq!(torn().live(&settings(method, &[])), "abc defx");
        }
    }

    #[test]
    fn with_all_votes_the_attribute_is_ignored() {
        let cliques = Example::links("ab ac ad bc bd cd ef eg eh fg fh gh xa xb xc xe")
            .attribute("job", "abcd=1 efghx=2");
        assert_eq!(cliques.detect(&settings("ablp", &["ablp.votes=all"])), "abcdx efgh");
    }

    #[test]
    fn plain_propagation_follows_the_majority() {
        let cliques = Example::links("ab ac ad bc bd cd ef eg eh fg fh gh xa xb xc xe");
        assert_eq!(cliques.attribute("job", "abcd=1 efghx=2").live(&settings("lpa", &[])), "abcdx efgh");
    }

    #[test]
    fn the_heavier_attribute_wins_the_vote() {
        let example = || {
            Example::links("ab ac bc de df ef xa xd")
                .attribute("job", "abcx=1 def=2")
                .attribute("town", "abc=1 defx=2")
        };
        assert_eq!(example().detect(&settings("ablp", &["attributes.weights.job=1.5"])), "abcx def");
        assert_eq!(example().detect(&settings("ablp", &["attributes.weights.town=1.5"])), "abc defx");
    }

    #[test]
    fn a_case_like_nobody_follows_all_unless_the_floor_forbids_it() {
        // With x, the cluster's Hd is 10/16.
        let example = || Example::links("ab ac bc xa").attribute("job", "abc=1 x=2");
        for (floor, expected) in [("ablp.min_hd=0.6", "abcx"), ("ablp.min_hd=0.7", "abc x")] {
            assert_eq!(example().detect(&settings("ablp-constrained", &[floor])), expected);
            assert_eq!(example().live(&settings("ablp-constrained", &[floor])), expected);
        }
    }
}
