//! Dated reports of a cluster and of the day: one HTML file each, with no script, that prints on A4.

mod charts;
mod cluster;
mod figures;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::alerts::{AlertEntry, AlertQuery, AlertState};
use super::filter::Filter;
use super::frame::{Audience, Line};
use super::{Opened, View};
use crate::model::time::Time;

/// The day's report has a section on each of this many of the most urgent alerts' clusters.
const CLUSTERS_IN_FULL: usize = 10;
const LARGEST_CLUSTERS: usize = 10;

fn date(time: Time) -> String {
    time.in_words().unwrap_or_else(|| "no date".into())
}

fn page(title: &str, time: Time, has_people: bool, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) ", " (date(time)) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { main {
                h1 { (title) }
                p.muted {
                    @if time.known().is_some() { "Data as of " (date(time)) ". " }
                    "Made by outbreakd on " (date(Time::now())) ". Dates are in UTC."
                    @if has_people { strong { " Confidential: this report holds personal data." } }
                }
                (body)
            } }
        }
    };
    page.into_string()
}

fn alert_table(alerts: &[AlertEntry]) -> Markup {
    html! { table {
        thead { tr { th { "Alert" } th { "Cluster" } th { "Raised" } th { "What was found" } th { "Status" } } }
        tbody { @for entry in alerts { tr {
            td { (entry.alert) }
            td { (entry.cluster) }
            td.date { (date(entry.raised)) }
            td { (entry.evidence.explanation) }
            td { (entry.review.status.in_words()) @if let Some(owner) = &entry.review.owner { ", " (owner) } }
        } } }
    } }
}

impl View {
    pub fn cluster_report(&self, cluster: &Opened, audience: Audience) -> String {
        let title = format!("Cluster {}", cluster.line.cluster.id);
        let body = self.cluster_section(cluster, audience, cluster::Listing::Everyone);
        page(&title, cluster.frame.time, audience == Audience::Investigator, &body)
    }

    pub fn day_report(&self, filter: &Filter, audience: Audience) -> String {
        let (report, Filter { attribute, equals, .. }) = (self.report(), filter.clone());
        let (frame, selection) = (&report.frame, filter.select(&report.frame.state));
        let query = |state| AlertQuery {
            state: Some(state),
            attribute: attribute.clone(),
            equals: equals.clone(),
            limit: Some(usize::MAX),
            ..AlertQuery::default()
        };
        let [open, dormant, resolved] = [AlertState::Open, AlertState::Dormant, AlertState::Resolved]
            .map(|state| self.alerts(&query(state), audience));
        let days: Vec<(Time, u32)> =
            report.timeline(filter).days.iter().map(|day| (day.day, day.cases)).collect();
        let mut lines: Vec<&Line> =
            report.lines.iter().filter(|line| selection.has_cluster(frame, &line.cluster)).collect();
        lines.sort_by_key(|line| std::cmp::Reverse(line.cluster.cases));
        let sum = |count: fn(&Line) -> u32| lines.iter().map(|line| count(line)).sum::<u32>();
        let mut in_full = Vec::new();
        for entry in open.alerts.iter().take(CLUSTERS_IN_FULL) {
            in_full.extend((!in_full.contains(&entry.cluster)).then_some(entry.cluster));
        }
        let body = html! {
            @if let Some(value) = &equals { p { "Only for " (attribute.as_deref().unwrap_or("the value")) " " strong { (value) } "." } }
            (figures::tiles(&[
                (open.total as u32, "open alerts".into()),
                (sum(|line| line.recent_cases), format!("new cases in clusters, last {} days", frame.recent_days())),
                (sum(|line| line.cluster.cases), "cases in clusters".into()),
                (sum(|line| line.cluster.size - line.cluster.cases), "contacts and others".into()),
                (sum(|line| u32::from(line.is_growing())), "growing clusters".into()),
            ]))
            h2 { "New cases by day" }
            (charts::curve(&days, frame.time))
            @for (title, page) in [("Open alerts, the most urgent first", &open), ("Dormant alerts", &dormant)] {
                h2 { (title) }
                @if page.alerts.is_empty() { p { "None." } } @else { (alert_table(&page.alerts)) }
                @if page.total > page.alerts.len() { p { "And " (page.total - page.alerts.len()) " more." } }
            }
            @if !resolved.alerts.is_empty() {
                h2 { "Latest resolved alerts, of " (resolved.total) }
                (alert_table(&resolved.alerts[..resolved.alerts.len().min(LARGEST_CLUSTERS)]))
            }
            h2 { "Largest clusters" }
            table {
                thead { tr { th { "Cluster" } th.number { "Cases" } th.number { "New" } th.number { "People" } th { "Last active" } th { "Stands out" } } }
                tbody { @for line in lines.iter().take(LARGEST_CLUSTERS) { tr {
                    td { (line.cluster.id) }
                    td.number { (line.cluster.cases) }
                    td.number { (line.recent_cases) }
                    td.number { (line.cluster.size) }
                    td.date { (date(line.cluster.active)) }
                    td { @if let Some(share) = frame.brief(line, None, audience).main_value { (share.attribute) " " (share.value) " (" (share.cases) ")" } }
                } } }
            }
            (figures::tracing(&report.tracing_of(filter), frame.recent_days()))
            @for cluster in in_full.into_iter().filter_map(|cluster| self.open(cluster)) {
                section.cluster {
                    h2.title { "Cluster " (cluster.line.cluster.id) }
                    (self.cluster_section(&cluster, audience, cluster::Listing::Cases))
                }
            }
        };
        page("Outbreak report", frame.time, audience == Audience::Investigator && open.total > 0, &body)
    }
}
