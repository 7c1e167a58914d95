//! Clusters in brief: filtered, sorted and paged.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::report::{Line, Report};
use crate::graph::ValueId;
use crate::measure::AttributeCounts;
use crate::model::event::{AlertId, ClusterId, Evidence};
use crate::model::text::same_name;
use crate::model::time::Time;

const MOST_PER_PAGE: usize = 1000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ClusterQuery {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    #[param(inline)]
    status: Option<Status>,
    min_size: Option<u32>,
    /// Only clusters in which at least half of the known cases have a value containing this text.
    value: Option<String>,
    /// Limits `value` to one attribute.
    attribute: Option<String>,
    /// By size if left out.
    #[param(inline)]
    sort: Option<Sort>,
    /// Descending if left out.
    #[param(inline)]
    order: Option<Order>,
    /// 100 if left out, and at most 1000.
    limit: Option<usize>,
    offset: Option<usize>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Status {
    Open,
    Closed,
    Growing,
    Alerting,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Sort {
    Id,
    Size,
    Recent,
    Born,
    Active,
    Raised,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Order {
    Asc,
    Desc,
}

#[derive(Serialize, ToSchema)]
pub struct ClusterPage {
    /// Clusters that pass the filters.
    total: usize,
    offset: usize,
    recent_days: f64,
    clusters: Vec<ClusterBrief>,
}

#[derive(Serialize, ToSchema)]
pub struct ClusterBrief {
    id: ClusterId,
    shard: u32,
    size: u32,
    cases: u32,
    /// Cases whose date is within `alert.recent` of event time.
    recent_cases: u32,
    inside_links: i64,
    leaving_links: i64,
    conductance: Option<f64>,
    #[schema(value_type = Option<String>)]
    born: Time,
    /// Its latest contact.
    #[schema(value_type = Option<String>)]
    active: Time,
    closed: bool,
    /// The value that stands out most against the background.
    main_value: Option<Share>,
    alert: Option<ActiveAlert>,
}

#[derive(Serialize, ToSchema)]
pub struct Share {
    pub attribute: String,
    value: String,
    cases: u32,
    /// Of the members for whom the attribute is known.
    share: f64,
    /// The same over all cases in the window.
    expected_share: f64,
}

#[derive(Serialize, ToSchema)]
pub struct ActiveAlert {
    pub id: AlertId,
    attribute: String,
    value: String,
    #[schema(value_type = Option<String>)]
    raised: Time,
    /// As it stands now.
    #[serde(flatten)]
    pub evidence: Evidence,
}

impl Line {
    pub fn is_growing(&self) -> bool {
        self.recent_cases > 0 && !self.cluster.closed
    }
}

impl Report {
    pub fn list(&self, query: &ClusterQuery) -> ClusterPage {
        let text = query.value.as_ref().map(|text| text.trim().to_lowercase());
        let wanted_values = text.map(|text| {
            let mut wanted = vec![false; self.state.values.end()];
            for (slot, row) in self.state.values.rows() {
                let is_of_attribute =
                    query.attribute.as_ref().is_none_or(|name| same_name(name, &row.attribute));
                wanted[slot as usize] = is_of_attribute && row.text.to_lowercase().contains(&text);
            }
            wanted
        });
        let passes = |line: &&Line| {
            let has_status = match query.status {
                None => true,
                Some(Status::Open) => !line.cluster.closed,
                Some(Status::Closed) => line.cluster.closed,
                Some(Status::Growing) => line.is_growing(),
                Some(Status::Alerting) => line.cluster.alert.is_some(),
            };
            let has_value = |wanted: &Vec<bool>| {
                AttributeCounts::each(&line.cluster.tally).any(|counts| {
                    counts
                        .values
                        .iter()
                        .any(|&(value, cases)| wanted[value.slot() as usize] && 2 * cases >= counts.known)
                })
            };
            has_status
                && line.cluster.size >= query.min_size.unwrap_or(0)
                && wanted_values.as_ref().is_none_or(has_value)
        };
        let mut lines: Vec<&Line> = self.lines.iter().filter(passes).collect();
        lines.sort_by_cached_key(|Line { cluster, recent_cases }| match query.sort.unwrap_or(Sort::Size) {
            Sort::Id => 0,
            Sort::Size => cluster.size.into(),
            Sort::Recent => (*recent_cases).into(),
            Sort::Born => cluster.born.0,
            Sort::Active => cluster.active.0,
            Sort::Raised => cluster.alert.as_ref().map_or(i64::MIN, |alert| alert.raised),
        });
        if query.order != Some(Order::Asc) {
            lines.reverse();
        }
        let (offset, limit) = (query.offset.unwrap_or(0), query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let clusters = lines.iter().skip(offset).take(limit).map(|line| self.brief(line)).collect();
        ClusterPage { total: lines.len(), offset, recent_days: self.recent.in_days(), clusters }
    }

    pub(super) fn brief(&self, line: &Line) -> ClusterBrief {
        let Line { cluster, recent_cases } = line;
        let values = AttributeCounts::each(&cluster.tally).flat_map(|counts| counts.values);
        let standing_out = |value: &ValueId| {
            let counts = self.counts(cluster, *value);
            f64::from(counts.alike) * counts.share() * (counts.share() / counts.expected_share()).ln()
        };
        let shared = values.filter(|(_, cases)| *cases > 1).map(|(value, _)| *value);
        let is_alerting = |value: &ValueId| {
            let row = self.value(*value);
            cluster
                .alert
                .as_ref()
                .is_some_and(|alert| row.attribute == alert.attribute && row.text == alert.value)
        };
        let main_value = shared.max_by(|a, b| {
            is_alerting(a).cmp(&is_alerting(b)).then(standing_out(a).total_cmp(&standing_out(b)))
        });
        ClusterBrief {
            id: cluster.id,
            shard: self.state.meta.shard,
            size: cluster.size,
            cases: cluster.cases,
            recent_cases: *recent_cases,
            inside_links: cluster.links.inside,
            leaving_links: cluster.links.leaving(),
            conductance: cluster.links.conductance(self.summary.links),
            born: cluster.born,
            active: cluster.active,
            closed: cluster.closed,
            main_value: main_value.map(|value| self.share(cluster, value)),
            alert: self.alert(line),
        }
    }

    pub fn alert(&self, Line { cluster, recent_cases }: &Line) -> Option<ActiveAlert> {
        cluster.alert.as_ref().map(|alert| ActiveAlert {
            id: AlertId(alert.id),
            attribute: alert.attribute.to_string(),
            value: alert.value.to_string(),
            raised: Time(alert.raised),
            evidence: crate::alerts::explain(alert, *recent_cases, self.recent),
        })
    }

    pub(super) fn share(&self, cluster: &crate::engine::ClusterSummary, value: ValueId) -> Share {
        let (row, counts) = (self.value(value), self.counts(cluster, value));
        let (attribute, value) = (row.attribute.to_string(), row.text.to_string());
        Share {
            attribute,
            value,
            cases: counts.alike,
            share: counts.share(),
            expected_share: counts.expected_share(),
        }
    }
}
