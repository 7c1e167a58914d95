//! Moves of single nodes and merges of whole groups, on the live graph.

use std::collections::VecDeque;

use super::objective::Objective;
use super::sums::Sums;
use crate::detect::partition::grown;
use crate::detect::partition::{Label, Partition};
use crate::detect::workspace::Workspace;
use crate::graph::NodeId;

/// Visits allowed for each node that was queued at the start. What is left waits for a later change.
const VISITS_PER_START: usize = 32;
/// A node with more links is visited only now and then, since one more rarely changes its mind.
const BUSY_DEGREE: usize = 256;

const PREFETCHED: usize = 32;

/// A queue of nodes to look at, each in it at most once, with a budget of visits.
#[derive(Default)]
pub struct Agenda {
    queue: VecDeque<NodeId>,
    queued: Vec<bool>,
    visits_left: usize,
    /// How many at the front of the queue have had their memory asked for.
    prefetched: usize,
}

impl Agenda {
    pub fn start_at(&mut self, node: NodeId) {
        self.visits_left += VISITS_PER_START;
        self.push(node);
    }

    pub fn start_unless_anchored(&mut self, partition: &Partition, node: NodeId) {
        if !partition.is_anchored(node) {
            self.start_at(node);
        }
    }

    /// Queues the neighbours that a node's move may tempt to follow.
    pub fn follow(&mut self, work: &Workspace, moved: NodeId, is_free: impl Fn(NodeId) -> bool) {
        let label = work.partition.place(moved).label;
        for edge in work.graph.edges(moved) {
            if work.partition.place(edge.to).label != label && is_free(edge.to) {
                self.push(edge.to);
            }
        }
    }

    pub fn next(&mut self, work: &mut Workspace) -> Option<NodeId> {
        while let Some(node) = self.pop(work) {
            self.queued[node.index()] = false;
            let degree = work.graph.edges(node).len();
            let is_due = degree <= BUSY_DEGREE || work.rng.usize(..degree) < BUSY_DEGREE;
            if self.visits_left > 0 && degree > 0 && (is_due || work.partition.is_fresh(node)) {
                self.visits_left -= 1;
                return Some(node);
            }
        }
        self.visits_left = 0;
        None
    }

    fn pop(&mut self, work: &Workspace) -> Option<NodeId> {
        if self.prefetched == 0 {
            let next = self.queue.as_slices().0;
            self.prefetched = next.len().min(PREFETCHED);
            work.prefetch_around(&next[..self.prefetched]);
            for edge in next[..self.prefetched].iter().flat_map(|&node| work.graph.edges(node).iter().take(8))
            {
                work.partition.prefetch_group(work.partition.place(edge.to).label);
            }
        }
        self.prefetched = self.prefetched.saturating_sub(1);
        self.queue.pop_front()
    }

    fn push(&mut self, node: NodeId) {
        if !std::mem::replace(grown(&mut self.queued, node.index()), true) {
            self.queue.push_back(node);
        }
    }
}

#[derive(Default)]
pub struct Mover {
    pub agenda: Agenda,
    pub sums: Sums,
}

impl Mover {
    pub fn start_at_contested(&mut self, work: &Workspace) {
        work.partition.contested().iter().for_each(|&node| self.agenda.start_at(node));
    }

    /// Moves each node on the agenda to the neighbouring group of best gain.
    pub fn run(&mut self, work: &mut Workspace, objective: &Objective) {
        while let Some(node) = self.agenda.next(work) {
            self.add_links_of(work, node);
            let (own, load) = (work.partition.place(node).label, work.partition.load(node));
            let to_own = self.sums.get(own.0);
            // A cluster of one tells an investigator nothing, so a node without company always moves.
            let staying = match to_own {
                0.0 => f64::NEG_INFINITY,
                _ => objective.gain(&load, &(work.partition.group(own).load - load.linked(to_own)), to_own),
            };
            let load_of = |label| &work.partition.group(Label(label)).load;
            if let Some(best) = objective.best(&load, self.others(own), load_of, staying) {
                work.partition.move_to(work.graph, node, Label(best));
                self.agenda.follow(work, node, |neighbour| !work.partition.is_anchored(neighbour));
                self.sums.clear();
            } else {
                // This one node's links may be reason enough to join the groups.
                self.merge_by_sums(work, objective, own);
            }
        }
    }

    /// Merges a group with its best neighbour, if that gains.
    pub fn merge_best(&mut self, work: &mut Workspace, objective: &Objective, label: Label) {
        for &member in &work.partition.group(label).members {
            self.add_links_of(work, member);
        }
        self.merge_by_sums(work, objective, label);
    }

    /// The same, when `sums` already holds the weight of the group's links to others.
    pub fn merge_by_sums(&mut self, work: &mut Workspace, objective: &Objective, label: Label) {
        let load_of = |label| &work.partition.group(Label(label)).load;
        if let Some(best) = objective.best(load_of(label.0), self.others(label), load_of, 0.0) {
            work.partition.merge(work.graph, label, Label(best));
        }
        self.sums.clear();
    }

    #[inline]
    fn add_links_of(&mut self, work: &Workspace, node: NodeId) {
        for edge in work.graph.edges(node) {
            self.sums.add(work.partition.place(edge.to).label.0, edge.weight().into());
        }
    }

    fn others(&self, own: Label) -> impl Iterator<Item = (u32, f64)> {
        self.sums.entries().iter().copied().filter(move |entry| entry.0 != own.0)
    }
}
