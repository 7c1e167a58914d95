//! What a cluster's cases come to: their values, and this week beside the last.

use super::frame::Frame;
use crate::engine::ClusterSummary;
use crate::graph::Node;
use crate::measure::Tally;
use crate::model::Map;
use crate::model::event::ClusterId;
use crate::model::trend::{Trend, Weeks};
use crate::state::{Happening, HistoryRow};

pub struct Line {
    pub cluster: ClusterSummary,
    pub weeks: Weeks,
    pub tally: Tally,
    /// The cluster that it split off.
    pub parent: Option<ClusterId>,
}

pub fn is_growing(cluster: &ClusterSummary, weeks: Weeks) -> bool {
    weeks.trend() == Trend::Growing && !cluster.closed
}

impl Frame {
    /// In the same order.
    pub(super) fn lines(&self, clusters: &[&ClusterSummary]) -> Vec<Line> {
        let blank = |&&cluster: &&ClusterSummary| Line {
            cluster,
            weeks: Weeks::default(),
            tally: Tally::default(),
            parent: None,
        };
        let mut lines: Vec<Line> = clusters.iter().map(blank).collect();
        let places: Map<u32, usize> =
            clusters.iter().enumerate().map(|(at, cluster)| (cluster.slot, at)).collect();
        let mut slots: Vec<u32> = places.keys().copied().collect();
        slots.sort_unstable();
        for member in self.members_of(&slots) {
            if let Some((case, cluster)) = self.case_in(member).zip(self.state.members.get(member)) {
                let line = &mut lines[places[cluster]];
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

    /// Of every cluster, by its slot.
    pub(super) fn tallies(&self) -> Vec<Tally> {
        let mut tallies = vec![Tally::default(); self.clusters.end()];
        self.clustered_cases().for_each(|(cluster, case)| tallies[cluster as usize].add(&case.values));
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

/// The first `count` by `key`, in order.
pub fn first_by<T, K: Ord>(mut items: Vec<T>, count: usize, key: impl Fn(&T) -> K) -> Vec<T> {
    if count < items.len() {
        items.select_nth_unstable_by_key(count, &key);
        items.truncate(count);
    }
    items.sort_unstable_by_key(key);
    items
}
