//! Works the findings out again after a restore, a slice at each commit, so that records need not wait for it.

use crate::alerts::evidence::Clustering;
use crate::graph::NodeId;

/// About a tenth of a second's worth.
const PEOPLE_IN_A_SLICE: usize = 30_000;
/// Counting someone in the town is so many times quicker than looking for findings around them.
const TOWN_IS_QUICKER: usize = 4;

pub enum Slice {
    /// These come first, since every finding is weighed against the whole town.
    ForTheTown(Vec<NodeId>),
    ForFindings(Vec<NodeId>),
    /// All who are left, for an ordinary round.
    Last(Vec<NodeId>),
}

pub struct WarmUp {
    /// Those around whom no findings have been looked for.
    people: Vec<NodeId>,
    /// How many of them the town has counted.
    counted: usize,
    is_sorted: bool,
    pub slice: usize,
    /// The cases of the findings so far. Alerts are matched to findings only when all are there.
    pub disturbed: Vec<NodeId>,
}

impl WarmUp {
    pub fn new(people: Vec<NodeId>) -> WarmUp {
        WarmUp { people, counted: 0, is_sorted: false, slice: PEOPLE_IN_A_SLICE, disturbed: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.people.is_empty()
    }

    /// Makes the next slice the last.
    pub fn hurry(&mut self) {
        self.slice = usize::MAX;
    }

    pub fn next(&mut self, clusters: &dyn Clustering) -> Slice {
        if self.people.len() <= self.slice {
            return Slice::Last(std::mem::take(&mut self.people));
        }
        if self.counted < self.people.len() {
            let start = self.counted;
            self.counted = self.people.len().min(start + TOWN_IS_QUICKER * self.slice);
            return Slice::ForTheTown(self.people[start..self.counted].to_vec());
        }
        if !std::mem::replace(&mut self.is_sorted, true) {
            // So that each cluster is gone through once.
            self.people.sort_by_cached_key(|&person| clusters.of(person));
        }
        Slice::ForFindings(self.people.split_off(self.people.len() - self.slice))
    }
}
