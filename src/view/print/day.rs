//! The day's report: two or three pages, and more only if asked for.

use std::cmp::Reverse;

use maud::{Markup, html};
use serde::Deserialize;
use utoipa::IntoParams;

use super::page::{date, page};
use super::{charts, figures, group};
use crate::engine::ClusterSummary;
use crate::view::alerts::{AlertPage, AlertQuery, AlertState};
use crate::view::figures::DatedBy;
use crate::view::frame::Frame;
use crate::view::lines::first_by;
use crate::view::{Audience, Filter, PortraitQuery, Report};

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

fn alert_list(title: &str, page: &AlertPage) -> Markup {
    html! {
        h2 { (title) }
        @if page.alerts.is_empty() { p { "None." } }
        @for entry in &page.alerts { p.listed {
            strong { @if let Some(name) = &entry.review.name { (name) ", alert " } @else { "Alert " } (entry.alert) }
            span.muted {
                " Raised on " (date(entry.raised)) "; " (entry.review.status.in_words())
                @if let Some(owner) = &entry.review.owner { ", with " (owner) } "."
            }
            br;
            (entry.evidence.explanation)
        } }
        @if page.total > page.alerts.len() { p { "And " (page.total - page.alerts.len()) " more." } }
    }
}

fn cluster_table(frame: &Frame, clusters: Vec<&ClusterSummary>, audience: Audience) -> Markup {
    let lines =
        frame.lines(&first_by(clusters, LARGEST_CLUSTERS, |cluster| (Reverse(cluster.cases), cluster.id)));
    let days = frame.recent_days();
    html! { @if !lines.is_empty() {
        h2 { "Largest clusters" }
        table {
            thead { tr {
                th { "Cluster" } th.number { "Cases" } th.number { "Last " (days) " days" } th.number { (days) " before" }
                th { "Last active" } th { "Stands out" }
            } }
            tbody { @for line in &lines { tr {
                td { (line.cluster.id) }
                td.number { (line.cluster.cases) }
                td.number { (line.weeks.recent) }
                td.number { (line.weeks.previous) }
                td.date { (date(line.cluster.active)) }
                td { @if let Some(share) = frame.brief(line, audience).main_value {
                    (share.attribute) " " (share.value) " (" (share.cases) " of " (share.known) " known)"
                } }
            } } }
        }
    } }
}

impl Report {
    pub fn day_report(&self, query: &ReportQuery, audience: Audience) -> String {
        let ReportQuery { attribute, equals, .. } = query;
        let filter = Filter { shard: None, attribute: attribute.clone(), equals: equals.clone() };
        let (frame, is_full) = (&*self.frame, query.full == Some(true));
        let alerts = |state, limit| {
            let (attribute, equals) = (attribute.clone(), equals.clone());
            frame.alerts(
                &AlertQuery {
                    state: Some(state),
                    attribute,
                    equals,
                    limit: Some(limit),
                    ..AlertQuery::default()
                },
                audience,
            )
        };
        let open = alerts(AlertState::Open, if is_full { usize::MAX } else { MOST_URGENT });
        let (totals, curve) = (self.totals_of(&filter), frame.curve(&filter, query.by.unwrap_or_default()));
        let mut tiles =
            figures::case_tiles(totals.cases, totals.recent_cases, totals.previous_cases, totals.recent_days);
        tiles.extend([
            (totals.unlinked_cases, "cases with no link".into()),
            (open.total as u32, "open alerts".into()),
        ]);
        let in_full = open.alerts.iter().take(if is_full { MOST_URGENT } else { 0 });
        let body = html! {
            @if let Some(value) = equals { p {
                "Only for " (attribute.as_deref().unwrap_or("the value")) " " strong { (value) } ". "
                "An alert or a cluster is listed if it has such a case, and is then counted whole."
            } }
            (figures::tiles(&tiles))
            (charts::curve(&curve.days, &curve.notes, frame.time))
            (alert_list("Open alerts, the most urgent first", &open))
            p { "Unreviewed alerts: " (open.counts.unreviewed) ". Reviewed, and with no recent case: " (open.counts.dormant) "." }
            (cluster_table(frame, filter.select(&frame.state).clusters(frame).collect(), audience))
            (figures::tracing(&self.tracing_of(&filter), frame.recent_days()))
            @if is_full {
                (alert_list("Dormant alerts", &alerts(AlertState::Dormant, usize::MAX)))
                (alert_list("Latest resolved alerts", &alerts(AlertState::Resolved, MOST_URGENT)))
            }
            @for detail in in_full.filter_map(|entry| frame.outbreak(entry.alert, &PortraitQuery::WHOLE, audience)) {
                section.outbreak { h2.title { (group::title(&detail.entry)) } (group::outbreak(&detail)) }
            }
        };
        let title = query
            .title
            .as_ref()
            .or(frame.settings.report.title.as_ref())
            .map_or("Situation report", String::as_str);
        page(frame, title, is_full && audience == Audience::Investigator && open.total > 0, &body)
    }
}
