//! Clusters in brief: filtered, sorted and paged.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::figures::Share;
use super::filter::Filter;
use super::lines::{Line, first_by, is_growing};
use super::sight::Sight;
use crate::alerts::explain;
use crate::engine::ClusterSummary;
use crate::graph::ValueId;
use crate::measure::AttributeCounts;
use crate::model::event::{AlertId, ClusterId, Evidence};
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::model::trend::{Trend, Weeks};
use crate::state::AlertRow;

const MOST_PER_PAGE: usize = 1000;
const MOST_ALERTS_OF_A_CLUSTER: usize = 20;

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
    /// Only clusters with a case that has exactly this value, in any letter case.
    equals: Option<String>,
    /// Limits `value` and `equals` to one attribute.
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
    Cases,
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
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    recent_days: f64,
    clusters: Vec<ClusterBrief>,
}

#[derive(Serialize, ToSchema)]
pub struct ClusterBrief {
    pub(super) id: ClusterId,
    shard: u32,
    /// People, cases or not.
    pub(super) size: u32,
    pub(super) cases: u32,
    /// Cases whose date is within `alert.recent` of event time.
    pub(super) recent_cases: u32,
    /// Those in as long a time before that.
    pub(super) previous_cases: u32,
    trend: Trend,
    inside_links: i64,
    leaving_links: i64,
    conductance: Option<f64>,
    #[schema(value_type = Option<String>)]
    born: Time,
    /// Its latest meeting or new case.
    #[schema(value_type = Option<String>)]
    active: Time,
    closed: bool,
    /// The cluster that it split off, if it did not start by itself.
    split_from: Option<ClusterId>,
    /// The value that stands out most against the background.
    pub(super) main_value: Option<Share>,
    /// The most urgent of `alerts`.
    alert: Option<ActiveAlert>,
    /// The active alerts that have a case here, the most urgent first, and up to 20.
    pub(super) alerts: Vec<ActiveAlert>,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct ActiveAlert {
    pub id: AlertId,
    pub attribute: String,
    pub value: String,
    #[schema(value_type = Option<String>)]
    pub raised: Time,
    /// As it stands now.
    #[serde(flatten)]
    pub evidence: Evidence,
}

impl Sight {
    pub fn list(&self, query: &ClusterQuery) -> ClusterPage {
        let filter = Filter { shard: None, attribute: query.attribute.clone(), equals: query.equals.clone() };
        let selection = filter.select(self);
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
        let (weeks, tallies) = (LazyCell::new(|| self.weeks()), LazyCell::new(|| self.tallies()));
        let of_seen_cases = LazyCell::new(|| self.values_of_seen_cases());
        let passes = |cluster: &&ClusterSummary| {
            let has_status = match query.status {
                None => true,
                Some(Status::Open) => !cluster.closed,
                Some(Status::Closed) => cluster.closed,
                Some(Status::Growing) => is_growing(cluster, weeks[cluster.slot as usize]),
                Some(Status::Alerting) => self.alerts_in(cluster).next().is_some(),
            };
            let has_value = |wanted: &Vec<bool>| {
                AttributeCounts::each(tallies.of(cluster)).any(|counts| {
                    counts.values.iter().any(|&(value, count)| {
                        wanted[value.slot() as usize]
                            && 2 * count >= counts.known
                            && (self.floor().is_reached_by(count)
                                || of_seen_cases.contains(&(cluster.slot, value)))
                    })
                })
            };
            has_status
                && cluster.size >= query.min_size.unwrap_or(0)
                && wanted_values.as_ref().is_none_or(has_value)
        };
        let rank = |cluster: &ClusterSummary| match query.sort.unwrap_or(Sort::Size) {
            Sort::Id => 0,
            Sort::Size => cluster.size.into(),
            Sort::Cases => cluster.cases.into(),
            Sort::Recent => weeks[cluster.slot as usize].recent.into(),
            Sort::Born => cluster.born.0,
            Sort::Active => cluster.active.0,
            Sort::Raised => self.alerts_in(cluster).map(|(alert, _)| alert.raised).max().unwrap_or(i64::MIN),
        };
        let (mut total, offset) = (0, query.offset.unwrap_or(0));
        let passing = selection.clusters().filter(passes).inspect(|_| total += 1);
        let ranked = passing.map(|cluster| ((rank(cluster), cluster.id), cluster));
        let end = offset.saturating_add(query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let ranked = match query.order {
            Some(Order::Asc) => first_by(ranked, end, |it| it.0),
            _ => first_by(ranked, end, |it| Reverse(it.0)),
        };
        let on_page: Vec<&ClusterSummary> = ranked.iter().skip(offset).map(|it| it.1).collect();
        let clusters = self.lines(&on_page).iter().map(|line| self.brief(line)).collect();
        ClusterPage { total, offset, time: self.time, recent_days: self.recent_days(), clusters }
    }

    /// Each with the slot of the case's cluster.
    fn values_of_seen_cases(&self) -> HashSet<(u32, ValueId)> {
        let seen = self.state.members.rows().filter(|&(member, _)| self.sees(member));
        let cases = seen.filter_map(|(member, &cluster)| Some((cluster, self.case_in(member)?)));
        cases.flat_map(|(cluster, case)| case.values.iter().map(move |&value| (cluster, value))).collect()
    }

    pub(super) fn brief(&self, line: &Line) -> ClusterBrief {
        let Line { cluster, weeks, parent, .. } = line;
        let alerts =
            self.alerts_in(cluster).filter(|(_, it)| self.has_alert(it.slot)).take(MOST_ALERTS_OF_A_CLUSTER);
        let alerts: Vec<ActiveAlert> =
            alerts.map(|(alert, progress)| self.active_alert(alert, progress.weeks)).collect();
        ClusterBrief {
            id: cluster.id,
            shard: self.state.meta.shard,
            size: cluster.size,
            cases: cluster.cases,
            recent_cases: weeks.recent,
            previous_cases: weeks.previous,
            trend: weeks.trend(),
            inside_links: cluster.links.inside,
            leaving_links: cluster.links.leaving(),
            conductance: cluster.links.conductance(self.census.links),
            born: cluster.born,
            active: cluster.active,
            closed: cluster.closed,
            split_from: *parent,
            main_value: self.main_value(line),
            alert: alerts.first().cloned(),
            alerts,
        }
    }

    pub(super) fn active_alert(&self, alert: &AlertRow, weeks: Weeks) -> ActiveAlert {
        let alert = self.findings_of(alert);
        ActiveAlert {
            id: AlertId(alert.id),
            attribute: alert.attribute.to_string(),
            value: alert.value.to_string(),
            raised: Time(alert.raised),
            evidence: explain(&alert, weeks, self.settings.alert.recent, self.language),
        }
    }

    /// The value that the cluster alerts on, or else the one that stands out most.
    fn main_value(&self, Line { cluster, cases, tally, .. }: &Line) -> Option<Share> {
        let shares = AttributeCounts::each(tally.sorted()).flat_map(|counts| {
            let shared = counts.values.iter().filter(move |&&(value, count)| {
                count >= 2 && self.may_name_value(value.slot(), count, cases)
            });
            shared.map(move |&(value, count)| Share::of(self, value.slot(), count, counts.known))
        });
        let is_alerting = |share: &Share| {
            self.alerts_in(cluster)
                .any(|(alert, _)| alert.attribute == share.attribute && alert.value == share.value)
        };
        let standing_out =
            |share: &Share| f64::from(share.cases) * share.share * (share.share / share.expected_share).ln();
        shares.max_by(|a, b| {
            is_alerting(a).cmp(&is_alerting(b)).then(standing_out(a).total_cmp(&standing_out(b)))
        })
    }
}
