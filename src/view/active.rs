//! The active alerts of one commit, each with what its cases now come to.

use std::cmp::Reverse;

use super::index::Index;
use crate::alerts::score;
use crate::model::Map;
use crate::model::event::ClusterId;
use crate::model::trend::{Week, Weeks};
use crate::state::{AlertRow, State};

pub struct Progress {
    /// Its row in [`State::alerts`].
    pub slot: u32,
    pub weeks: Weeks,
    /// That of most of its cases first. Never empty.
    pub clusters: Vec<ClusterId>,
    pub score: f64,
}

#[derive(Default)]
pub struct ActiveAlerts {
    /// The most urgent first.
    pub all: Vec<Progress>,
    /// Places in `all`, in order.
    by_cluster: Map<ClusterId, Vec<usize>>,
}

impl ActiveAlerts {
    pub fn of(state: &State, index: &Index, week: Week) -> ActiveAlerts {
        let progress = |(slot, row): (u32, &AlertRow)| {
            let weeks = week.count(index.cases_of_alert(slot).map(|case| index.date(case)));
            let mut held_by: Vec<u32> =
                index.cases_of_alert(slot).filter_map(|case| index.cluster_of(case)).collect();
            held_by.sort_unstable();
            let counted = held_by
                .chunk_by(|a, b| a == b)
                .filter_map(|run| Some((Reverse(run.len()), ClusterId(state.clusters.get(run[0])?.id))));
            let mut counted: Vec<_> = counted.collect();
            counted.sort_unstable();
            let mut clusters: Vec<ClusterId> = counted.into_iter().map(|(_, id)| id).collect();
            clusters.extend(clusters.is_empty().then_some(ClusterId(row.cluster)));
            (
                row.id,
                Progress { slot, weeks, clusters, score: score(row, weeks.recent, week.end, week.length) },
            )
        };
        let mut all: Vec<(u64, Progress)> =
            state.alerts.rows().filter(|(_, row)| row.ending.is_none()).map(progress).collect();
        all.sort_unstable_by(|a, b| b.1.score.total_cmp(&a.1.score).then(b.0.cmp(&a.0)));
        let all: Vec<Progress> = all.into_iter().map(|(_, progress)| progress).collect();
        let mut by_cluster: Map<ClusterId, Vec<usize>> = Map::default();
        for (place, progress) in all.iter().enumerate() {
            progress.clusters.iter().for_each(|&cluster| by_cluster.entry(cluster).or_default().push(place));
        }
        ActiveAlerts { all, by_cluster }
    }

    /// Those with a case in the cluster, the most urgent first.
    pub fn in_cluster(&self, cluster: ClusterId) -> impl Iterator<Item = &Progress> {
        self.by_cluster.get(&cluster).into_iter().flatten().map(|&place| &self.all[place])
    }
}
