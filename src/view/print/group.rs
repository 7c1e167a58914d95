//! The report of an outbreak, and of a cluster.

use maud::{Markup, html};

use super::page::{date, page};
use super::{charts, figures};
use crate::model::event::AlertId;
use crate::view::alerts::AlertEntry;
use crate::view::group::{Gathering, Portrait};
use crate::view::person::Member;
use crate::view::reviews::Review;
use crate::view::{Audience, Frame, Opened, OutbreakDetail, PortraitQuery};

impl Frame {
    pub fn cluster_report(&self, cluster: &Opened, audience: Audience) -> String {
        let (detail, frame) = (cluster.detail(&PortraitQuery::WHOLE, audience), self);
        let brief = &detail.brief;
        let mut tiles =
            figures::case_tiles(brief.cases, brief.recent_cases, brief.previous_cases, frame.recent_days());
        tiles.push((brief.size - brief.cases, "contacts and others".into()));
        let body = html! {
            @for entry in brief.alerts.iter().filter_map(|alert| self.alert(alert.id, audience)) { (alert(&entry)) }
            (figures::tiles(&tiles))
            (portrait(&detail.portrait))
            (people("Contacts and others", &members(&detail.portrait, false)))
            @if audience == Audience::Investigator && detail.portrait.members.len() < brief.size as usize {
                p { "Only the first " (detail.portrait.members.len()) " members are listed. The CSV download has them all." }
            }
        };
        page(frame, &format!("Cluster {}", brief.id), audience == Audience::Investigator, &body)
    }

    pub fn outbreak_report(&self, alert: AlertId, audience: Audience) -> Option<String> {
        let detail = self.outbreak(alert, &PortraitQuery::WHOLE, audience)?;
        Some(page(self, &title(&detail.entry), audience == Audience::Investigator, &outbreak(&detail)))
    }
}

pub fn title(entry: &AlertEntry) -> String {
    entry.review.name.clone().unwrap_or_else(|| format!("Alert {}", entry.alert))
}

pub fn outbreak(OutbreakDetail { entry, portrait: own, .. }: &OutbreakDetail) -> Markup {
    let (evidence, listed) = (&entry.evidence, members(own, true).len() as u32);
    let mut tiles = figures::case_tiles(
        entry.cases_in_all,
        evidence.recent_cases,
        evidence.previous_cases,
        evidence.recent_days,
    );
    if entry.resolved.is_some() {
        tiles.truncate(1);
    }
    html! {
        (alert(entry))
        (figures::tiles(&tiles))
        (portrait(own))
        @if listed > 0 && listed < entry.cases_in_all {
            p { (listed) " of its " (entry.cases_in_all) " cases are listed. The CSV download has all who are still in the window." }
        }
    }
}

fn alert(entry: &AlertEntry) -> Markup {
    html! { div.alert {
        p { strong { "Alert " (entry.alert) ", raised on " (date(entry.raised)) ". " } (entry.evidence.explanation) }
        @if let Some(ending) = &entry.resolved { p { "It ended on " (date(ending.time)) "." } }
        (review(&entry.review))
    } }
}

fn members(portrait: &Portrait, are_cases: bool) -> Vec<&Member> {
    portrait
        .members
        .iter()
        .map(|listed| &listed.person)
        .filter(|person| person.is_case == are_cases)
        .collect()
}

fn portrait(portrait: &Portrait) -> Markup {
    let cases = members(portrait, true);
    let telling =
        portrait.shares.iter().filter(|share| share.cases > 1 && share.share > 1.5 * share.expected_share);
    html! {
        (charts::curve(&portrait.curve, &portrait.curve_notes, portrait.time))
        (charts::infections(&cases, &portrait.links))
        @if telling.clone().next().is_some() {
            h2 { "Values that are commoner here than among all cases" }
            table {
                thead { tr { th { "Attribute" } th { "Value" } th.number { "Cases" } th.number { "Known for" } th.number { "Here" } th.number { "All cases" } } }
                tbody { @for share in telling { tr {
                    td { (share.attribute) } td { (share.value) } td.number { (share.cases) } td.number { (share.known) }
                    td.number { (figures::percent(share.share)) } td.number { (figures::percent(share.expected_share)) }
                } } }
            }
        }
        (gatherings("Settings", &portrait.settings))
        (gatherings("Contexts", &portrait.contexts))
        (figures::tracing(&portrait.tracing, portrait.recent_days))
        (people("Cases", &cases))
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
