//! New cases and clusters by day.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::figures::{CasesOnDay, Curve, CurveNotes, DatedBy};
use super::filter::Filter;
use super::sight::Sight;
use crate::model::time::{Span, Time};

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

impl Sight {
    pub(super) fn curve(&self, filter: &Filter, by: DatedBy) -> Curve {
        let selection = filter.select(self);
        let cases = self.people().filter(|&person| person.1.is_case && selection.has_person(person));
        Curve::of(self, by, cases.map(|(_, case)| case))
    }

    pub fn timeline(&self, TimelineQuery { attribute, equals, by, .. }: TimelineQuery) -> Timeline {
        let filter = Filter { shard: None, attribute, equals };
        let Curve { notes, days } = self.curve(&filter, by.unwrap_or_default());
        let with_no_clusters = |cases: CasesOnDay| Day { cases, clusters: 0, split_off: 0 };
        let mut days: BTreeMap<Time, Day> =
            days.into_iter().map(|it| (it.day, with_no_clusters(it))).collect();
        let (selection, parents) = (filter.select(self), self.parents());
        for cluster in selection.clusters() {
            let born = cluster.born.known().map(|born| born.floor(Span::DAY));
            let Some(day) = born.filter(|&day| self.has_whole_day(day) && !self.is_far_ahead(day)) else {
                continue;
            };
            let no_cases = CasesOnDay { day, cases: 0, is_incomplete: day >= notes.incomplete_from };
            let counts = days.entry(day).or_insert_with(|| with_no_clusters(no_cases));
            counts.clusters += 1;
            counts.split_off += u32::from(parents.contains_key(&cluster.id));
        }
        Timeline { time: self.time, notes, days: days.into_values().collect() }
    }
}
