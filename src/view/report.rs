//! The measures and counts of one commit, recomputed exactly.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use utoipa::ToSchema;

use super::filter::Filter;
use super::frame::{Frame, Line, count_day};
use super::tracing::Tracing;
use crate::engine::ClusterSummary;
use crate::measure::{ClusterCounts, Summary};
use crate::model::status::Status;
use crate::model::time::{Span, Time};

pub struct Report {
    pub frame: Frame,
    /// By id.
    pub lines: Vec<Line>,
    summary: OnceLock<Summary>,
    tracing: OnceLock<Tracing>,
}

#[derive(Serialize, ToSchema)]
pub struct Timeline {
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    pub(super) days: Vec<Day>,
}

/// A day, in UTC, on which something happened. None is over a day past event time.
#[derive(Serialize, ToSchema)]
pub struct Day {
    #[schema(value_type = String)]
    pub(super) day: Time,
    /// Cases of this date, in a cluster or not.
    pub(super) cases: u32,
    /// Clusters born on this day that still live.
    clusters: u32,
    /// Those of them that split off another cluster, and so are no new outbreak.
    split_off: u32,
}

impl Report {
    pub(super) fn new(frame: Frame, mut clusters: Vec<Arc<ClusterSummary>>, recent_cases: &[u32]) -> Report {
        clusters.sort_by_cached_key(|cluster| cluster.id);
        let lines = clusters
            .into_iter()
            .map(|cluster| Line { recent_cases: recent_cases[cluster.slot as usize], cluster });
        Report { frame, lines: lines.collect(), summary: OnceLock::new(), tracing: OnceLock::new() }
    }

    pub fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let clusters = self.lines.iter().map(|Line { cluster, .. }| ClusterCounts {
                people: cluster.size,
                cases: cluster.cases,
                links: cluster.links,
                tally: &cluster.tally,
            });
            Summary::of(clusters, &self.frame.census, &self.frame.settings)
        })
    }

    pub fn tracing(&self) -> &Tracing {
        self.tracing.get_or_init(|| Tracing::overall(&self.frame, &Filter::default()))
    }

    pub fn tracing_of(&self, filter: &Filter) -> Tracing {
        if filter.is_set() { Tracing::overall(&self.frame, filter) } else { self.tracing().clone() }
    }

    pub fn people_by_status(&self) -> impl Iterator<Item = (Status, u32)> {
        Status::ALL.into_iter().zip(self.frame.background.people_by_status)
    }

    pub fn timeline(&self, filter: &Filter) -> Timeline {
        let (frame, selection) = (&self.frame, filter.select(&self.frame.state));
        let mut cases = BTreeMap::new();
        if filter.is_set() {
            let picked = frame
                .state
                .nodes
                .rows()
                .filter(|(_, node)| frame.is_case(node) && selection.has_person(node));
            picked.for_each(|(_, case)| count_day(&mut cases, Time(case.date)));
        } else {
            cases.clone_from(&frame.background.cases_by_day);
        }
        let (mut born, mut split_off, parents) = (BTreeMap::new(), BTreeMap::new(), frame.parents());
        for Line { cluster, .. } in
            self.lines.iter().filter(|line| selection.has_cluster(frame, &line.cluster))
        {
            count_day(&mut born, cluster.born);
            if parents.contains_key(&cluster.id) {
                count_day(&mut split_off, cluster.born);
            }
        }
        let days: BTreeSet<Time> = cases.keys().chain(born.keys()).copied().collect();
        let on = |counts: &BTreeMap<Time, u32>, day| counts.get(&day).copied().unwrap_or(0);
        // One mistyped date, or an undated case among old ones, would squeeze the rest into a corner.
        let days = days.into_iter().take_while(|&day| day <= frame.time + Span::DAY);
        let days = days.map(|day| Day {
            day,
            cases: on(&cases, day),
            clusters: on(&born, day),
            split_off: on(&split_off, day),
        });
        Timeline { time: frame.time, days: days.collect() }
    }
}
