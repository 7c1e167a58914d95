//! The measures and counts of one commit, recomputed exactly.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::figures::{CasesOnDay, Curve, CurveNotes, DatedBy, Totals, Tracing};
use super::filter::Filter;
use super::frame::{Frame, Line};
use crate::engine::ClusterSummary;
use crate::measure::{ClusterCounts, Summary};
use crate::model::status::Status;
use crate::model::time::{Span, Time};
use crate::model::trend::Weeks;

pub struct Report {
    pub frame: Frame,
    /// By id.
    pub lines: Vec<Line>,
    summary: OnceLock<Summary>,
    totals: OnceLock<Totals>,
    tracing: OnceLock<Tracing>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct TimelineQuery {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// Limits `equals` to one attribute.
    attribute: Option<String>,
    /// Only the cases that have exactly this value, in any letter case, and their clusters.
    equals: Option<String>,
    /// `report` if left out.
    #[param(inline)]
    by: Option<DatedBy>,
}

#[derive(Serialize, ToSchema)]
pub struct Timeline {
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    #[serde(flatten)]
    notes: CurveNotes,
    days: Vec<Day>,
}

/// A day of the window on which something happened.
#[derive(Serialize, ToSchema)]
pub struct Day {
    /// In a cluster or not.
    #[serde(flatten)]
    cases: CasesOnDay,
    /// Clusters born on this day that still live.
    clusters: u32,
    /// Those of them that split off another cluster, and so are no new outbreak.
    split_off: u32,
}

impl Report {
    pub(super) fn new(frame: Frame, mut clusters: Vec<Arc<ClusterSummary>>, weeks: &[Weeks]) -> Report {
        clusters.sort_by_cached_key(|cluster| cluster.id);
        let lines = clusters.into_iter().map(|cluster| Line { weeks: weeks[cluster.slot as usize], cluster });
        Report {
            frame,
            lines: lines.collect(),
            summary: OnceLock::new(),
            totals: OnceLock::new(),
            tracing: OnceLock::new(),
        }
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

    pub fn totals(&self, filter: &Filter) -> Totals {
        let (frame, selection) = (&self.frame, filter.select(&self.frame.state));
        let count = || Totals::of(frame, frame.people().filter(|(_, person)| selection.has_person(person)));
        if filter.is_set() { count() } else { self.totals.get_or_init(count).clone() }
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

    pub(super) fn curve(&self, filter: &Filter, by: DatedBy) -> Curve {
        let (frame, selection) = (&self.frame, filter.select(&self.frame.state));
        let people = frame.people().map(|(_, person)| person);
        Curve::of(frame, by, people.filter(|person| frame.is_case(person) && selection.has_person(person)))
    }

    pub fn timeline(&self, TimelineQuery { attribute, equals, by, .. }: TimelineQuery) -> Timeline {
        let (frame, filter) = (&self.frame, Filter { shard: None, attribute, equals });
        let Curve { notes, days } = self.curve(&filter, by.unwrap_or_default());
        let with_no_clusters = |cases: CasesOnDay| Day { cases, clusters: 0, split_off: 0 };
        let mut days: BTreeMap<Time, Day> =
            days.into_iter().map(|it| (it.day, with_no_clusters(it))).collect();
        let (selection, parents) = (filter.select(&frame.state), frame.parents());
        for Line { cluster, .. } in
            self.lines.iter().filter(|line| selection.has_cluster(frame, &line.cluster))
        {
            let born = cluster.born.known().map(|born| born.floor(Span::DAY));
            let Some(day) = born.filter(|&day| frame.has_whole_day(day) && !frame.is_far_ahead(day)) else {
                continue;
            };
            let no_cases = CasesOnDay { day, cases: 0, is_incomplete: day >= notes.incomplete_from };
            let counts = days.entry(day).or_insert_with(|| with_no_clusters(no_cases));
            counts.clusters += 1;
            counts.split_off += u32::from(parents.contains_key(&cluster.id));
        }
        Timeline { time: frame.time, notes, days: days.into_values().collect() }
    }
}
