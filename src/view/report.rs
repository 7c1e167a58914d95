//! The measures and counts of one commit, recomputed exactly.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use crate::alerts::Counts;
use crate::engine::ClusterSummary;
use crate::graph::ValueId;
use crate::measure::{Census, ClusterCounts, Summary};
use crate::model::event::ClusterId;
use crate::model::status::{CaseDefinition, Status};
use crate::model::time::{Span, Time};
use crate::model::{Name, limits};
use crate::settings::Settings;
use crate::state::{NodeKind, NodeRow, State, ValueRow};

pub struct Line {
    pub cluster: Arc<ClusterSummary>,
    /// Members whose date is within `alert.recent` of event time.
    pub recent_cases: u32,
}

pub struct Report {
    pub state: Arc<State>,
    pub summary: Summary,
    /// By id.
    pub lines: Vec<Line>,
    pub time: Time,
    pub(super) recent: Span,
    pub(super) definition: CaseDefinition,
    pub people_by_status: [u32; Status::ALL.len()],
    /// By a value's slot, the cases in the window that have it.
    value_cases: Vec<u32>,
    /// By attribute, the cases in the window for which it is known.
    attribute_cases: Vec<u32>,
    alerting_attributes: u32,
    cases_by_day: BTreeMap<Time, u32>,
}

#[derive(Serialize, ToSchema)]
pub struct Timeline {
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    days: Vec<Day>,
}

/// A day, in UTC, on which something happened. None is over a day past event time.
#[derive(Serialize, ToSchema)]
pub struct Day {
    #[schema(value_type = String)]
    day: Time,
    /// Cases of this date, in a cluster or not.
    cases: u32,
    /// Clusters born on this day that still live.
    clusters: u32,
}

impl Report {
    pub(super) fn new(
        state: Arc<State>,
        mut clusters: Vec<Arc<ClusterSummary>>,
        census: &Census,
        time: Time,
        settings: &Settings,
    ) -> Report {
        clusters.sort_by_cached_key(|cluster| cluster.id);
        let summary = Summary::of(
            clusters.iter().map(|it| ClusterCounts {
                people: it.size,
                cases: it.cases,
                links: it.links,
                tally: &it.tally,
            }),
            census,
            settings,
        );
        let mut attribute_of = vec![0; state.values.end()];
        state
            .values
            .rows()
            .for_each(|(slot, value)| attribute_of[slot as usize] = usize::from(value.attribute_number));
        let (mut value_cases, mut attribute_cases) =
            (vec![0; attribute_of.len()], vec![0; limits::ATTRIBUTES]);
        let (mut recent_cases, mut cases_by_day) = (vec![0; state.clusters.end()], BTreeMap::new());
        let since = time - settings.alert.recent;
        let (definition, mut people_by_status) = (settings.input.case_definition(), [0; Status::ALL.len()]);
        people(&state)
            .for_each(|(_, person)| people_by_status[definition.status(person.status) as usize] += 1);
        for (slot, case) in people(&state).filter(|(_, person)| definition.is_case(person.status)) {
            for values in case.values.chunk_by(|&a, &b| attribute_of[a as usize] == attribute_of[b as usize])
            {
                attribute_cases[attribute_of[values[0] as usize]] += 1;
                values.iter().for_each(|&value| value_cases[value as usize] += 1);
            }
            count_day(&mut cases_by_day, Time(case.date));
            if let Some(&cluster) = (Time(case.date) > since).then(|| state.members.get(slot)).flatten() {
                recent_cases[cluster as usize] += 1;
            }
        }
        let lines = clusters
            .into_iter()
            .map(|cluster| Line { recent_cases: recent_cases[cluster.slot as usize], cluster })
            .collect();
        let alerting_attributes =
            census.attributes.iter().filter(|(_, name)| settings.alert.attributes.picks(name)).count() as u32;
        let recent = settings.alert.recent;
        Report {
            state,
            summary,
            lines,
            time,
            recent,
            definition,
            people_by_status,
            value_cases,
            attribute_cases,
            alerting_attributes,
            cases_by_day,
        }
    }

    pub fn line(&self, id: ClusterId) -> Option<&Line> {
        self.lines.binary_search_by_key(&id, |line| line.cluster.id).ok().map(|at| &self.lines[at])
    }

    pub fn timeline(&self) -> Timeline {
        let mut born = BTreeMap::new();
        self.lines.iter().for_each(|line| count_day(&mut born, line.cluster.born));
        let days: std::collections::BTreeSet<Time> =
            self.cases_by_day.keys().chain(born.keys()).copied().collect();
        let on = |counts: &BTreeMap<Time, u32>, day| counts.get(&day).copied().unwrap_or(0);
        // One mistyped date, or an undated case among old ones, would squeeze the rest into a corner.
        let days = days.into_iter().take_while(|&day| day <= self.time + Span::DAY).map(|day| Day {
            day,
            cases: on(&self.cases_by_day, day),
            clusters: on(&born, day),
        });
        Timeline { time: self.time, days: days.collect() }
    }

    pub(super) fn value(&self, value: ValueId) -> &ValueRow {
        self.state.values.get(value.slot()).expect("a tally is of the same commit as the values")
    }

    pub(super) fn counts(&self, cluster: &ClusterSummary, value: ValueId) -> Counts {
        let count = |key| {
            cluster.tally.binary_search_by_key(&key, |entry| entry.0).map_or(0, |at| cluster.tally[at].1)
        };
        Counts {
            alike: count(value),
            known: count(ValueId::any(value.attribute())),
            all_alike: self.value_cases[value.slot() as usize],
            all_known: self.attribute_cases[value.attribute().index()],
            attributes: self.alerting_attributes,
        }
    }
}

pub(super) fn count_day(counts: &mut BTreeMap<Time, u32>, time: Time) {
    if let Some(time) = time.known() {
        *counts.entry(time.floor(Span::DAY)).or_default() += 1;
    }
}

fn people(state: &State) -> impl Iterator<Item = (u32, &NodeRow)> {
    state.nodes.rows().filter(|(_, node)| node.kind == NodeKind::Person)
}

impl State {
    /// Each clustered case with its cluster.
    pub fn memberships(&self) -> impl Iterator<Item = (&Name, ClusterId)> {
        let mut ids = vec![ClusterId(0); self.clusters.end()];
        self.clusters.rows().for_each(|(slot, row)| ids[slot as usize] = ClusterId(row.id));
        people(self).filter_map(move |(slot, case)| Some((&case.id, ids[*self.members.get(slot)? as usize])))
    }

    pub(super) fn cluster_of(&self, node: u32) -> Option<ClusterId> {
        Some(ClusterId(self.clusters.get(*self.members.get(node)?)?.id))
    }

    pub(super) fn attributes_of(&self, node: &NodeRow) -> BTreeMap<String, Vec<String>> {
        let mut attributes: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for value in node.values.iter().filter_map(|&slot| self.values.get(slot)) {
            attributes.entry(value.attribute.to_string()).or_default().push(value.text.to_string());
        }
        attributes
    }
}
