//! The default method: attribute-aware updates around each change.
//!
//! 1. Clusters are judged against a horizon, not the whole graph ([`Objective`]).
//! 2. Each touched node moves to the neighbouring group of best gain, and so on outwards.
//! 3. A group that has changed enough is clustered afresh from within, and offered to its neighbours.
//! 4. Attributes weigh links as far as the data shows that they matter (`graph::affinity`).
//! 5. The global pass does 2 and 3 for all that has changed at all. A small graph gets Leiden as a whole.

use crate::detect::detector::{Detector, Job};
use crate::detect::partition::{Group, Label, UNCHECKED_FOR_A_PASS};
use crate::detect::tools::cohesion::is_cohesive;
use crate::detect::tools::leiden::{Optimiser, Variant};
use crate::detect::tools::moves::Mover;
use crate::detect::tools::network::{Network, singletons};
use crate::detect::tools::objective::{LEAST_GAIN, Objective};
use crate::detect::tools::snapshot::Snapshot;
use crate::detect::tools::sums::Sums;
use crate::detect::workspace::Workspace;

/// A group is clustered afresh when this share of its volume has changed in a way that may split it,
const UNCHECKED_TO_RECLUSTER: f64 = 0.08;
/// or this share in any way.
const CHURN_TO_RECLUSTER: f64 = 0.6;
/// Volume in one slice of the global pass: a millisecond or two of work.
const SLICE_VOLUME: f64 = 8_000.0;
/// A graph with no more link ends than this gets Leiden as a whole, also from scratch.
const SMALL_GRAPH_ENDS: u64 = 50_000;
const MOST_FRESH_STARTS: u64 = 30;
const LEIDEN_ROUNDS: usize = 3;

pub struct LocalLeiden {
    horizon: Option<u32>,
    mover: Mover,
    scratch: Sums,
    /// The groups that the running pass has yet to visit.
    unvisited: Vec<Label>,
}

fn is_due(group: &Group) -> bool {
    let volume = group.load.volume;
    !group.members.is_empty()
        && (f64::from(group.unchecked) >= UNCHECKED_TO_RECLUSTER * volume
            || f64::from(group.churn) >= CHURN_TO_RECLUSTER * volume)
}

impl LocalLeiden {
    pub fn new(horizon: Option<u32>) -> LocalLeiden {
        LocalLeiden { horizon, mover: Mover::default(), scratch: Sums::default(), unvisited: Vec::new() }
    }

    /// Splits the group if clustering it from scratch gains, then merges what gains.
    fn recluster(&mut self, work: &mut Workspace, objective: &Objective, label: Label) {
        let group = work.partition.group(label);
        work.prefetch_around(&group.members);
        let mut network = Network::with_capacity(group.members.len(), 2 * group.links.inside as usize);
        for &member in &group.members {
            for edge in work.graph.edges(member) {
                match work.partition.place(edge.to) {
                    place if place.label == label => network.push_edge(place.position, edge.weight()),
                    place => {
                        work.partition.prefetch_group(place.label);
                        self.mover.sums.add(place.label.0, edge.weight().into());
                    }
                }
            }
            network.push_node(work.partition.load(member));
        }
        let mut optimiser = Optimiser {
            objective: *objective,
            variant: Variant::Louvain,
            rng: work.rng,
            sums: &mut self.scratch,
        };
        let mut parts = Vec::new();
        // Fewer than four nodes cannot be split without leaving one alone.
        let is_split = network.len() >= 4 && !is_cohesive(&network, &group.load, objective) && {
            parts = singletons(network.len());
            optimiser.improve(&network, &mut parts);
            optimiser.adopt_loners(&network, &mut parts);
            parts.iter().any(|&part| part != parts[0])
        };
        if !is_split || optimiser.score(&network, &parts) <= objective.score(&group.load) + LEAST_GAIN {
            work.partition.mark_checked(label);
            return self.mover.merge_by_sums(work, objective, label);
        }
        self.mover.sums.clear();
        let members = group.members.clone();
        let labels = work.partition.regroup(work.graph, parts.into_iter().zip(members.clone()).collect());
        for label in labels.into_values() {
            work.partition.mark_checked(label);
            self.mover.merge_best(work, objective, label);
        }
        members
            .into_iter()
            .for_each(|member| self.mover.agenda.start_unless_anchored(work.partition, member));
    }
}

impl Detector for LocalLeiden {
    fn update(&mut self, work: &mut Workspace) {
        let objective = Objective::within(self.horizon, work.partition);
        self.mover.start_at_contested(work);
        self.mover.run(work, &objective);
        let changed = work.partition.changed().to_vec();
        for (at, &label) in changed.iter().enumerate() {
            if let Some(&later) = changed.get(at + 8) {
                work.partition.prefetch_group(later);
            }
            if is_due(work.partition.group(label)) {
                self.recluster(work, &objective, label);
            }
        }
        self.mover.run(work, &objective);
    }

    fn begin_pass(&mut self, work: &mut Workspace) -> Option<Job> {
        self.unvisited = work
            .partition
            .labels()
            .filter(|&label| work.partition.group(label).unchecked >= UNCHECKED_FOR_A_PASS)
            .collect();
        None
    }

    fn continue_pass(&mut self, work: &mut Workspace) -> bool {
        if work.partition.totals().1 <= SMALL_GRAPH_ENDS {
            self.unvisited.clear();
            self.detect(work);
            return false;
        }
        let (objective, mut volume) = (Objective::within(self.horizon, work.partition), 0.0);
        while let Some(label) = self.unvisited.pop_if(|_| volume < SLICE_VOLUME) {
            let group = work.partition.group(label);
            volume += group.load.volume.max(group.members.len() as f64);
            if !group.members.is_empty() {
                self.recluster(work, &objective, label);
                for &member in &work.partition.group(label).members {
                    self.mover.agenda.start_unless_anchored(work.partition, member);
                }
                self.mover.run(work, &objective);
            }
        }
        !self.unvisited.is_empty()
    }

    fn detect(&mut self, work: &mut Workspace) {
        let (snapshot, objective) = (Snapshot::of(work), Objective::within(self.horizon, work.partition));
        let (network, standing) = (&snapshot.network, &snapshot.communities);
        let mut optimiser =
            Optimiser { objective, variant: Variant::Leiden, rng: work.rng, sums: &mut self.scratch };
        let mut best = standing.clone();
        optimiser.adopt_loners(network, &mut best);
        let mut to_beat = optimiser.score(network, &best);
        let fresh_starts = (SMALL_GRAPH_ENDS / network.edge_count().max(1) as u64).min(MOST_FRESH_STARTS);
        for mut communities in
            [standing.clone()].into_iter().chain((0..fresh_starts).map(|_| singletons(network.len())))
        {
            optimiser.converge(network, &mut communities, LEIDEN_ROUNDS);
            optimiser.adopt_loners(network, &mut communities);
            let score = optimiser.score(network, &communities);
            if score > to_beat + LEAST_GAIN {
                (best, to_beat) = (communities, score);
            }
        }
        snapshot.propose(best).apply(work);
    }

    fn weighs_attributes(&self) -> bool {
        true
    }
}
