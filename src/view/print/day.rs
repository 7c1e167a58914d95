//! The day's report: two or three pages, and more only if asked for.

use std::cmp::Reverse;

use maud::{Markup, html};
use serde::Deserialize;
use utoipa::IntoParams;

use super::page::{date, page};
use super::{charts, figures, group};
use crate::engine::ClusterSummary;
use crate::language::{Language, say};
use crate::view::alerts::{AlertPage, AlertQuery, AlertState};
use crate::view::figures::{DatedBy, Share};
use crate::view::lines::first_by;
use crate::view::{Filter, PortraitQuery, Report, Sight};

const MOST_URGENT: usize = 10;
const LARGEST_CLUSTERS: usize = 5;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ReportQuery {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// Limits `equals` to one attribute.
    attribute: Option<String>,
    /// Only the cases that have exactly this value, in any letter case.
    equals: Option<String>,
    /// In place of `report.title`.
    title: Option<String>,
    /// What the curve goes by: `report` if left out.
    #[param(inline)]
    by: Option<DatedBy>,
    /// Also every open and dormant alert, the latest resolved ones, and the ten most urgent outbreaks with their cases.
    full: Option<bool>,
}

impl ReportQuery {
    pub fn of_everyone(is_full: bool) -> ReportQuery {
        ReportQuery { full: Some(is_full), ..ReportQuery::default() }
    }
}

fn alert_list(title: &str, page: &AlertPage, language: Language) -> Markup {
    html! {
        h2 { (title) }
        @if page.alerts.is_empty() { p { (say!(language, "list-empty")) } }
        @for entry in &page.alerts { p.listed {
            @let (id, review) = (entry.alert.to_string(), &entry.review);
            @let (date, status) = (date(entry.raised, language), group::status(review, language));
            strong { @match &review.name {
                Some(name) => (say!(language, "named-alert", name = name.as_str(), id = id)),
                None => (say!(language, "alert-title", id = id)),
            } }
            span.muted { " " @match &review.owner {
                Some(owner) => (say!(language, "raised-and-owned", date = date, status = status, owner = owner.as_str())),
                None => (say!(language, "raised-and-status", date = date, status = status)),
            } }
            br;
            (entry.evidence.explanation)
        } }
        @if page.total > page.alerts.len() { p { (say!(language, "and-more", count = page.total - page.alerts.len())) } }
    }
}

fn cluster_table(sight: &Sight, clusters: Vec<&ClusterSummary>) -> Markup {
    let lines =
        sight.lines(&first_by(clusters, LARGEST_CLUSTERS, |cluster| (Reverse(cluster.cases), cluster.id)));
    let (language, days) = (sight.language, sight.recent_days());
    html! { @if !lines.is_empty() {
        h2 { (say!(language, "largest-clusters")) }
        table {
            thead { tr {
                th { (say!(language, "column-cluster")) }
                th.number { (say!(language, "column-cases")) }
                th.number { (say!(language, "last-period", period = say!(language, "days", count = days))) }
                th.number { (say!(language, "period-before", days = days)) }
                th { (say!(language, "last-activity")) }
                th { (say!(language, "column-stands-out")) }
            } }
            tbody { @for line in &lines { tr {
                td { (line.cluster.id) }
                td.number { (line.cluster.cases) }
                td.number { (line.weeks.recent) }
                td.number { (line.weeks.previous) }
                td.date { (date(line.cluster.active, language)) }
                td { @if let Some(Share { attribute, value, cases, known, .. }) = sight.brief(line).main_value {
                    (say!(language, "value-among-known", attribute = attribute, value = value, cases = cases, known = known))
                } }
            } } }
        }
    } }
}

impl Report {
    pub fn day_report(&self, query: &ReportQuery, sight: &Sight) -> String {
        let ReportQuery { attribute, equals, .. } = query;
        let filter = Filter { shard: None, attribute: attribute.clone(), equals: equals.clone() };
        let (language, is_full) = (sight.language, query.full == Some(true));
        let alerts = |state, limit| {
            let (attribute, equals) = (attribute.clone(), equals.clone());
            sight.alerts(&AlertQuery {
                state: Some(state),
                attribute,
                equals,
                limit: Some(limit),
                ..AlertQuery::default()
            })
        };
        let open = alerts(AlertState::Open, if is_full { usize::MAX } else { MOST_URGENT });
        let (totals, curve) =
            (self.totals_of(&filter, sight), sight.curve(&filter, query.by.unwrap_or_default()));
        let mut tiles = figures::case_tiles(
            [totals.cases, totals.recent_cases, totals.previous_cases],
            totals.recent_days,
            language,
        );
        tiles.extend([
            (totals.unlinked_cases, say!(language, "tile-unlinked")),
            (open.total as u32, say!(language, "tile-open-alerts")),
        ]);
        let in_full = open.alerts.iter().take(if is_full { MOST_URGENT } else { 0 });
        let body = html! {
            @if let Some(value) = equals { p {
                @let attribute = attribute.clone().unwrap_or_else(|| say!(language, "the-value"));
                (say!(language, "report-only-for", attribute = attribute, value = value.as_str()))
            } }
            @if sight.is_limited_to_an_area() { p { (say!(language, "area-explained")) } }
            (figures::tiles(&tiles))
            (charts::curve(&curve.days, &curve.notes, sight.time, language))
            (alert_list(&say!(language, "report-open-alerts"), &open, language))
            p { (say!(language, "report-alert-counts", unreviewed = open.counts.unreviewed, dormant = open.counts.dormant)) }
            (cluster_table(sight, filter.select(sight).clusters().collect()))
            (figures::tracing(&self.tracing_of(&filter, sight), sight.recent_days(), language))
            @if is_full {
                (alert_list(&say!(language, "report-dormant-alerts"), &alerts(AlertState::Dormant, usize::MAX), language))
                (alert_list(&say!(language, "report-resolved-alerts"), &alerts(AlertState::Resolved, MOST_URGENT), language))
            }
            @for detail in in_full.filter_map(|entry| sight.outbreak(entry.alert, &PortraitQuery::WHOLE)) {
                section.outbreak { h2.title { (group::title(&detail.entry, language)) } (group::outbreak(&detail, language)) }
            }
        };
        let title = query.title.as_ref().or(sight.settings.report.title.as_ref());
        let title = title.cloned().unwrap_or_else(|| say!(language, "situation-report"));
        page(sight, &title, is_full && sight.sees_people && open.total > 0, &body)
    }
}
