//! Each alert's cases, with their dates and clusters. A commit works out again only the alerts that it touched.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::model::memory::Bytes;
use crate::model::time::Time;
use crate::state::{AlertCaseRow, State, Table};

#[derive(Default)]
pub struct Holding {
    /// Their slots, sorted.
    pub cases: Vec<u32>,
    /// Theirs, sorted.
    pub dates: Vec<Time>,
    /// The slot of each cluster that holds any, and how many it holds.
    pub clusters: Vec<(u32, u32)>,
}

#[derive(Clone, Default)]
pub struct Holdings {
    by_alert: Table<Arc<Holding>>,
    /// The slots of the alerts that have a case there, active or not.
    by_cluster: Table<SmallVec<[u32; 2]>>,
}

impl Holding {
    fn of(state: &State, mut cases: Vec<u32>) -> Holding {
        cases.sort_unstable();
        cases.shrink_to_fit();
        let mut dates: Vec<Time> =
            cases.iter().filter_map(|&case| Some(state.nodes.get(case)?.date)).collect();
        dates.sort_unstable();
        let mut held_by: Vec<u32> =
            cases.iter().filter_map(|&case| state.members.get(case).copied()).collect();
        held_by.sort_unstable();
        let clusters = held_by.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32)).collect();
        Holding { cases, dates, clusters }
    }
}

impl Holdings {
    pub fn of(&self, alert: u32) -> &Holding {
        static NONE: Holding = Holding { cases: Vec::new(), dates: Vec::new(), clusters: Vec::new() };
        self.by_alert.get(alert).map_or(&NONE, Arc::as_ref)
    }

    pub fn alerts_in(&self, cluster: u32) -> &[u32] {
        self.by_cluster.get(cluster).map_or(&[], SmallVec::as_slice)
    }

    /// `redated` are the people whose dates the `changes` alter. Returns the alerts that were worked out again.
    pub fn follow(&mut self, changes: &State, [before, after]: [&State; 2], redated: Vec<u32>) -> Vec<u32> {
        // For each alert to be worked out again, the cases that it loses and gains.
        let mut due: BTreeMap<u32, [Vec<u32>; 2]> = BTreeMap::new();
        let counts = |row: &&AlertCaseRow| !row.is_left_out;
        for (_, old, new) in changes.alert_cases.differences(&before.alert_cases) {
            for (side, row) in [old, new].into_iter().enumerate() {
                if let Some(row) = row.filter(counts) {
                    due.entry(row.alert).or_default()[side].push(row.case);
                }
            }
        }
        let moved = changes.members.differences(&before.members).map(|(node, ..)| node);
        // Someone new is in no alert yet, or else that alert is due already.
        let touched: Vec<u32> =
            moved.chain(redated).filter(|&node| before.nodes.get(node).is_some()).collect();
        if !touched.is_empty() {
            let mut marks = vec![0u64; before.nodes.end().div_ceil(64)];
            touched.iter().for_each(|&node| marks[node as usize / 64] |= 1 << (node % 64));
            let is_touched = |&node: &u32| marks[node as usize / 64] >> (node % 64) & 1 == 1;
            for (alert, _) in self.by_alert.rows().filter(|(_, holding)| holding.cases.iter().any(is_touched))
            {
                due.entry(alert).or_default();
            }
        }
        let alerts = due.keys().copied().collect();
        for (alert, [mut lost, gained]) in due {
            lost.sort_unstable();
            let kept = self.of(alert).cases.iter().copied().filter(|case| lost.binary_search(case).is_err());
            let cases: Vec<u32> = kept.chain(gained).collect();
            self.put(alert, Holding::of(after, cases));
        }
        alerts
    }

    fn put(&mut self, alert: u32, new: Holding) {
        let only_in = |own: &Holding, other: &Holding| {
            let is_theirs = |slot: &u32| other.clusters.binary_search_by_key(slot, |held| held.0).is_ok();
            Vec::from_iter(own.clusters.iter().map(|held| held.0).filter(|slot| !is_theirs(slot)))
        };
        let (left, entered) = (only_in(self.of(alert), &new), only_in(&new, self.of(alert)));
        for cluster in left {
            let others = self.alerts_in(cluster).iter().copied().filter(|&other| other != alert);
            self.by_cluster.set(cluster, Some(others.collect()));
        }
        for cluster in entered {
            self.by_cluster
                .set(cluster, Some(self.alerts_in(cluster).iter().copied().chain([alert]).collect()));
        }
        self.by_alert.set(alert, (!new.cases.is_empty()).then(|| Arc::new(new)));
    }

    pub fn bytes(&self) -> usize {
        let lists =
            self.by_alert.rows().map(|(_, it)| it.cases.bytes() + it.dates.bytes() + it.clusters.bytes());
        lists.sum::<usize>() + self.by_cluster.bytes()
    }
}
