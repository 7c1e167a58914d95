//! A cluster's part of a report.

use maud::{Markup, html};

use super::{charts, date, figures};
use crate::model::time::Time;
use crate::view::cluster::Gathering;
use crate::view::person::Member;
use crate::view::reviews::Review;
use crate::view::{Audience, MemberPage, Opened, View};

#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Cases,
    Everyone,
}

impl View {
    pub(super) fn cluster_section(&self, cluster: &Opened, audience: Audience, listing: Listing) -> Markup {
        let (detail, frame) = (cluster.detail(&MemberPage::WHOLE, audience), &cluster.frame);
        let brief = &detail.brief;
        let alerts: Vec<_> = brief.alerts.iter().filter_map(|alert| self.alert(alert.id, audience)).collect();
        let (cases, others): (Vec<&Member>, Vec<&Member>) =
            detail.members.iter().map(|listed| &listed.person).partition(|person| person.is_case);
        let days: Vec<(Time, u32)> = detail.curve.iter().map(|day| (day.day, day.cases)).collect();
        let telling =
            detail.shares.iter().filter(|share| share.cases > 1 && share.share > 1.5 * share.expected_share);
        html! {
            @for alert in &alerts {
                div.alert {
                    p { strong { "Alert " (alert.alert) ", raised on " (date(alert.raised)) ". " } (alert.evidence.explanation) }
                    (review(&alert.review))
                }
            }
            (figures::tiles(&[
                (brief.cases, "cases".into()),
                (brief.recent_cases, format!("new in the last {} days", frame.recent_days())),
                (brief.size - brief.cases, "contacts and others".into()),
            ]))
            h2 { "New cases by day" }
            (charts::curve(&days, frame.time))
            (charts::infections(&cases, &detail.links))
            @if telling.clone().next().is_some() {
                h2 { "Values that are commoner here than among all cases" }
                table {
                    thead { tr { th { "Attribute" } th { "Value" } th.number { "Cases" } th.number { "Here" } th.number { "All cases" } } }
                    tbody { @for share in telling { tr {
                        td { (share.attribute) } td { (share.value) } td.number { (share.cases) }
                        td.number { (figures::percent(share.share)) } td.number { (figures::percent(share.expected_share)) }
                    } } }
                }
            }
            (gatherings("Settings", &detail.settings))
            (gatherings("Contexts", &detail.contexts))
            (figures::tracing(&detail.tracing, frame.recent_days()))
            (people("Cases", &cases))
            @if listing == Listing::Everyone { (people("Contacts and others", &others)) }
            @if audience == Audience::Investigator && detail.members.len() < brief.size as usize {
                p { "Only the first " (detail.members.len()) " members are listed. The CSV download has them all." }
            }
        }
    }
}

fn review(review: &Review) -> Markup {
    html! {
        p { "Status: " (review.status.in_words()) "." @if let Some(owner) = &review.owner { " Owner: " (owner) "." } }
        @for change in &review.history {
            @if let Some(note) = &change.note { p.note { span.muted { (date(change.time)) ", " (change.author) ": " } (note) } }
        }
    }
}

fn gatherings(title: &str, gatherings: &[Gathering]) -> Markup {
    html! { @if !gatherings.is_empty() {
        h2 { (title) }
        table {
            thead { tr { th { "Name" } th.number { "Cases" } th.number { "People" } th { "First" } th { "Last" } } }
            tbody { @for row in gatherings { tr {
                td { (row.name) } td.number { (row.cases) } td.number { (row.people) } td.date { (date(row.first)) } td.date { (date(row.last)) }
            } } }
        }
    } }
}

/// Values share one column, so that any number of attributes fits the page.
fn people(title: &str, people: &[&Member]) -> Markup {
    let has_onsets = people.iter().any(|person| person.onset.is_some());
    let details = |person: &Member| {
        let values = person.attributes.iter().map(|(name, values)| format!("{name} {}", values.join(", ")));
        values
            .chain(person.household.iter().map(|name| format!("household {name}")))
            .collect::<Vec<_>>()
            .join("; ")
    };
    html! { @if !people.is_empty() {
        h2 { (title) }
        table {
            thead { tr { th { "Id" } th { "Status" } th { "Date" } @if has_onsets { th { "Onset" } } th { "Details" } } }
            tbody { @for person in people { tr {
                td.id { (person.id) }
                td.date { (person.status.label()) }
                td.date { (date(person.date)) }
                @if has_onsets { td.date { (person.onset.map(date).unwrap_or_default()) } }
                td { (details(person)) }
            } } }
        }
    } }
}
