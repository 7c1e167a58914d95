//! What a cluster's cases come to: their values, and this week beside the last.

use std::ops::Range;

use super::frame::Frame;
use crate::engine::ClusterSummary;
use crate::graph::{Node, ValueId};
use crate::measure::Tally;
use crate::model::Map;
use crate::model::event::ClusterId;
use crate::model::trend::{Trend, Weeks};
use crate::state::{Happening, HistoryRow};

/// How far ahead memory is asked for.
const MEMBERS_AHEAD: usize = 24;

pub struct Line {
    pub cluster: ClusterSummary,
    /// Their slots.
    pub cases: Vec<u32>,
    pub weeks: Weeks,
    pub tally: Tally,
    /// The cluster that it split off.
    pub parent: Option<ClusterId>,
}

/// Of every cluster, in one list, which takes a third of the memory that a list for each would.
pub struct Tallies {
    counts: Vec<(ValueId, u32)>,
    /// By a cluster's slot.
    places: Vec<Range<u32>>,
}

impl Tallies {
    pub fn of(&self, cluster: &ClusterSummary) -> &[(ValueId, u32)] {
        let Range { start, end } = self.places[cluster.slot as usize];
        &self.counts[start as usize..end as usize]
    }
}

pub fn is_growing(cluster: &ClusterSummary, weeks: Weeks) -> bool {
    weeks.trend() == Trend::Growing && !cluster.closed
}

impl Frame {
    /// In the same order.
    pub(super) fn lines(&self, clusters: &[&ClusterSummary]) -> Vec<Line> {
        let blank = |&&cluster: &&ClusterSummary| Line {
            cluster,
            cases: Vec::with_capacity(cluster.cases as usize),
            weeks: Weeks::default(),
            tally: Tally::default(),
            parent: None,
        };
        let mut lines: Vec<Line> = clusters.iter().map(blank).collect();
        let places: Map<u32, usize> =
            clusters.iter().enumerate().map(|(at, cluster)| (cluster.slot, at)).collect();
        let mut slots: Vec<u32> = places.keys().copied().collect();
        slots.sort_unstable();
        let members = self.members_of(&slots);
        for (at, &member) in members.iter().enumerate() {
            if let Some(&later) = members.get(at + MEMBERS_AHEAD) {
                self.state.nodes.prefetch(later);
            }
            if let Some((case, cluster)) = self.case_in(member).zip(self.state.members.get(member)) {
                let line = &mut lines[places[cluster]];
                line.cases.push(member);
                line.weeks.add(case.date, self.week());
                line.tally.add(&case.values);
            }
        }
        let places: Map<u64, usize> =
            clusters.iter().enumerate().map(|(at, cluster)| (cluster.id.0, at)).collect();
        let is_birth = |row: &HistoryRow| row.what == Happening::Split && places.contains_key(&row.other);
        for row in self.history_of(places.keys().copied(), is_birth) {
            lines[places[&row.other]].parent = Some(ClusterId(row.cluster));
        }
        lines
    }

    /// The rows that match, of those that have one of these numbers.
    pub(super) fn history_of(
        &self,
        numbers: impl IntoIterator<Item = u64>,
        matches: impl Fn(&HistoryRow) -> bool,
    ) -> Vec<&HistoryRow> {
        let slots = self.indexes.load().history.find(&self.state.history, numbers, matches);
        slots.into_iter().filter_map(|slot| self.state.history.get(slot)).collect()
    }

    /// For each cluster that split off another, that other.
    pub(super) fn parents(&self) -> Map<ClusterId, ClusterId> {
        let splits = self.state.history.rows().filter(|(_, row)| row.what == Happening::Split);
        splits.map(|(_, row)| (ClusterId(row.other), ClusterId(row.cluster))).collect()
    }

    /// Of every cluster, by its slot.
    pub(super) fn weeks(&self) -> Vec<Weeks> {
        let (mut weeks, week) = (vec![Weeks::default(); self.clusters.end()], self.week());
        self.clustered_cases().for_each(|(cluster, case)| weeks[cluster as usize].add(case.date, week));
        weeks
    }

    pub(super) fn tallies(&self) -> Tallies {
        let mut cases: Vec<(u32, &Node)> = self.clustered_cases().collect();
        cases.sort_unstable_by_key(|&(cluster, _)| cluster);
        let mut tallies = Tallies { counts: Vec::new(), places: vec![0..0; self.clusters.end()] };
        for own in cases.chunk_by(|a, b| a.0 == b.0) {
            let (mut tally, start) = (Tally::default(), tallies.counts.len() as u32);
            own.iter().for_each(|(_, case)| tally.add(&case.values));
            tallies.counts.extend(tally.sorted());
            tallies.places[own[0].0 as usize] = start..tallies.counts.len() as u32;
        }
        tallies
    }

    /// Each with its cluster's slot.
    pub(super) fn clustered_cases(&self) -> impl Iterator<Item = (u32, &Node)> {
        self.state.members.rows().filter_map(|(node, &cluster)| Some((cluster, self.case_in(node)?)))
    }

    pub(super) fn case_in(&self, slot: u32) -> Option<&Node> {
        self.state.nodes.get(slot).filter(|node| node.is_case)
    }
}

/// The first `count` by `key`, in order. It holds no more than twice that many at a time.
pub fn first_by<T, K: Ord>(
    items: impl IntoIterator<Item = T>,
    count: usize,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let (mut kept, mut too_late) = (Vec::new(), None);
    for item in items {
        if too_late.as_ref().is_none_or(|too_late| key(&item) < *too_late) {
            kept.push(item);
        }
        if kept.len() > count.saturating_mul(2) {
            too_late = Some(key(kept.select_nth_unstable_by_key(count, &key).1));
            kept.truncate(count);
        }
    }
    kept.sort_unstable_by_key(key);
    kept.truncate(count);
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_first_are_those_of_a_whole_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [0, 1, 7, 150, 300, usize::MAX] {
            let mut numbers: Vec<u8> = (0..300).map(|_| rng.u8(..)).collect();
            let found = super::first_by(numbers.clone(), count, |&number| number);
            numbers.sort_unstable();
            numbers.truncate(count);
            assert_eq!(found, numbers);
        }
    }
}
