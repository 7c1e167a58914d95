//! The active alerts of one commit, in the order of their urgency.

use std::sync::OnceLock;

use super::holdings::Holdings;
use crate::alerts::score;
use crate::model::trend::{Week, Weeks};
use crate::state::{AlertRow, State};

pub struct Progress {
    /// Its row in [`State::alerts`].
    pub slot: u32,
    pub weeks: Weeks,
    pub score: f64,
}

#[derive(Default)]
pub struct ActiveAlerts {
    /// The most urgent first.
    pub all: Vec<Progress>,
    /// Each cluster's slot with a place in `all`, sorted.
    by_cluster: OnceLock<Vec<(u32, u32)>>,
}

impl ActiveAlerts {
    pub fn of(state: &State, holdings: &Holdings, week: Week) -> ActiveAlerts {
        let progress = |(slot, row): (u32, &AlertRow)| {
            let weeks = week.count_sorted(&holdings.of(slot).dates);
            (row.id, Progress { slot, weeks, score: score(row, weeks.recent, week.end, week.length) })
        };
        let mut all: Vec<(u64, Progress)> =
            state.alerts.rows().filter(|(_, row)| row.ending.is_none()).map(progress).collect();
        all.sort_unstable_by(|a, b| b.1.score.total_cmp(&a.1.score).then(b.0.cmp(&a.0)));
        ActiveAlerts {
            all: all.into_iter().map(|(_, progress)| progress).collect(),
            by_cluster: OnceLock::new(),
        }
    }

    /// Those with a case in the cluster of this slot, the most urgent first.
    pub fn in_cluster(&self, holdings: &Holdings, cluster: u32) -> impl Iterator<Item = &Progress> + use<'_> {
        let by_cluster = self.by_cluster.get_or_init(|| {
            let places = self.all.iter().zip(0..);
            let pairs = places.flat_map(|(it, place)| {
                holdings.of(it.slot).clusters.iter().map(move |held| (held.0, place))
            });
            let mut pairs: Vec<(u32, u32)> = pairs.collect();
            pairs.sort_unstable_by_key(|&(cluster, place)| u64::from(cluster) << 32 | u64::from(place));
            pairs
        });
        let own = by_cluster[by_cluster.partition_point(|pair| pair.0 < cluster)..].iter();
        own.take_while(move |pair| pair.0 == cluster).map(|pair| &self.all[pair.1 as usize])
    }
}
