//! The report of an outbreak, and of a cluster.

use maud::{Markup, html};

use super::page::{date, header, page};
use super::{charts, figures};
use crate::language::{Language, say};
use crate::model::event::AlertId;
use crate::view::alerts::AlertEntry;
use crate::view::group::{Gathering, Portrait};
use crate::view::person::Member;
use crate::view::reviews::Review;
use crate::view::{Opened, OutbreakDetail, PortraitQuery, Sight};

impl Sight {
    pub fn cluster_report(&self, cluster: &Opened) -> String {
        let (detail, language) = (cluster.detail(&PortraitQuery::WHOLE), self.language);
        let (brief, listed) = (&detail.brief, detail.portrait.members.len());
        let mut tiles = figures::case_tiles(
            [brief.cases, brief.recent_cases, brief.previous_cases],
            self.recent_days(),
            language,
        );
        tiles.push((brief.size - brief.cases, say!(language, "tile-others")));
        let body = html! {
            @for entry in brief.alerts.iter().filter_map(|alert| self.alert(alert.id)) { (alert(&entry, language)) }
            (figures::tiles(&tiles))
            (portrait(&detail.portrait, language))
            (people(&say!(language, "contacts-and-others"), &members(&detail.portrait, false), language))
            @if self.sees_people && listed < brief.size as usize { p { (say!(language, "report-members-cut", count = listed)) } }
        };
        page(self, &say!(language, "cluster-title", id = brief.id.to_string()), self.sees_people, &body)
    }

    pub fn outbreak_report(&self, alert: AlertId) -> Option<String> {
        let detail = self.outbreak(alert, &PortraitQuery::WHOLE)?;
        Some(page(
            self,
            &title(&detail.entry, self.language),
            self.sees_people,
            &outbreak(&detail, self.language),
        ))
    }
}

pub fn title(entry: &AlertEntry, language: Language) -> String {
    entry.review.name.clone().unwrap_or_else(|| say!(language, "alert-title", id = entry.alert.to_string()))
}

pub fn status(review: &Review, language: Language) -> String {
    say!(language, &format!("review-{}", review.status.label()))
}

pub fn outbreak(OutbreakDetail { entry, portrait: own, .. }: &OutbreakDetail, language: Language) -> Markup {
    let (evidence, listed) = (&entry.evidence, members(own, true).len() as u32);
    let counts = [entry.cases_in_all, evidence.recent_cases, evidence.previous_cases];
    let mut tiles = figures::case_tiles(counts, evidence.recent_days, language);
    if entry.resolved.is_some() {
        tiles.truncate(1);
    }
    html! {
        (alert(entry, language))
        (figures::tiles(&tiles))
        (portrait(own, language))
        @if listed > 0 && listed < entry.cases_in_all {
            p { (say!(language, "report-cases-cut", listed = listed, cases = entry.cases_in_all)) }
        }
    }
}

fn alert(entry: &AlertEntry, language: Language) -> Markup {
    let opening =
        say!(language, "alert-raised-on", id = entry.alert.to_string(), date = date(entry.raised, language));
    html! { div.alert {
        p { strong { (opening) " " } (entry.evidence.explanation) }
        @if let Some(ending) = &entry.resolved { p { (say!(language, "ended-on", date = date(ending.time, language))) } }
        (review(&entry.review, language))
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

fn portrait(portrait: &Portrait, language: Language) -> Markup {
    let cases = members(portrait, true);
    let telling =
        portrait.shares.iter().filter(|share| share.cases > 1 && share.share > 1.5 * share.expected_share);
    let columns = [
        ("column-attribute", false),
        ("column-value", false),
        ("column-cases", true),
        ("column-known-for", true),
        ("column-here", true),
        ("column-all-cases", true),
    ];
    html! {
        (charts::curve(&portrait.curve, &portrait.curve_notes, portrait.time, language))
        (charts::infections(&cases, &portrait.links, language))
        @if telling.clone().next().is_some() {
            h2 { (say!(language, "commoner-values")) }
            table {
                (header(&columns, language))
                tbody { @for share in telling { tr {
                    td { bdi { (share.attribute) } } td { bdi { (share.value) } } td.number { (share.cases) } td.number { (share.known) }
                    @for part in [share.share, share.expected_share] { td.number { (figures::percent(part, language)) } }
                } } }
            }
        }
        (gatherings(&say!(language, "settings"), &portrait.settings, language))
        (gatherings(&say!(language, "contexts"), &portrait.contexts, language))
        (figures::tracing(&portrait.tracing, portrait.recent_days, language))
        (people(&say!(language, "column-cases"), &cases, language))
    }
}

fn review(review: &Review, language: Language) -> Markup {
    html! {
        p {
            (say!(language, "status-is", status = status(review, language)))
            @if let Some(owner) = &review.owner { " " (say!(language, "owner-is", owner = owner.as_str())) "." }
        }
        @for change in &review.history {
            @if let Some(note) = &change.note {
                p.note { span.muted { (date(change.time, language)) (say!(language, "comma")) bdi { (change.author) } ": " } bdi { (note) } }
            }
        }
    }
}

fn gatherings(title: &str, gatherings: &[Gathering], language: Language) -> Markup {
    let columns = [
        ("column-name", false),
        ("column-cases", true),
        ("column-people", true),
        ("column-first", false),
        ("column-last", false),
    ];
    html! { @if !gatherings.is_empty() {
        h2 { (title) }
        table {
            (header(&columns, language))
            tbody { @for row in gatherings { tr {
                td { bdi { (row.name) } } td.number { (row.cases) } td.number { (row.people) }
                @for time in [row.first, row.last] { td.date { (date(time, language)) @if row.is_dated_by_reports { "*" } } }
            } } }
        }
        @if gatherings.iter().any(|row| row.is_dated_by_reports) { p.muted { "* " (say!(language, "dated-by-reports")) } }
    } }
}

/// Values share one column, so that any number of attributes fits the page.
fn people(title: &str, people: &[&Member], language: Language) -> Markup {
    let has_onsets = people.iter().any(|person| person.onset.is_some());
    let details = |person: &Member| {
        let values = person.attributes.iter().map(|(name, values)| {
            format!("{} {}", language.isolate(name), language.isolate(&values.join(", ")))
        });
        let household =
            person.household.iter().map(|name| say!(language, "household-named", name = name.as_str()));
        Vec::from_iter(values.chain(household)).join("; ")
    };
    let columns = ["column-id", "column-status", "column-date", "column-onset", "column-details"];
    let columns = columns.into_iter().filter(|&id| has_onsets || id != "column-onset").map(|id| (id, false));
    html! { @if !people.is_empty() {
        h2 { (title) }
        table {
            (header(&Vec::from_iter(columns), language))
            tbody { @for person in people { tr {
                td.id { bdi { (person.id) } }
                td.date { @if let Some(status) = person.status { (say!(language, &format!("status-{}", status.label()))) } }
                td.date { @if person.status.is_some() { (date(person.date, language)) } }
                @if has_onsets { td.date { @if let Some(onset) = person.onset { (date(onset, language)) } } }
                td { (details(person)) }
            } } }
        }
    } }
}
