//! An alert in words that an epidemiologist would repeat.

use std::cmp::Reverse;

use crate::language::{Language, say};
use crate::model::Name;
use crate::model::event::{Evidence, Finding, FindingKind};
use crate::model::time::{Span, Time};
use crate::model::trend::Weeks;
use crate::state::{AlertRow, FindingRow, TopicRow};

/// Findings that the words name after the first. The list has them all.
const FURTHER_FINDINGS: usize = 3;

/// The order in which an investigator would name findings: somewhere to go, then how people met, then what they are like.
pub fn telling_order(finding: &FindingRow) -> impl Ord + use<> {
    let kind = match finding.topic.kind {
        FindingKind::Setting => 0,
        FindingKind::Context => 1,
        FindingKind::Attribute => 2,
    };
    // The bits of a number that is not negative are in the order of its size.
    (
        finding.is_residence,
        kind,
        Reverse(finding.stands_out),
        finding.p_value.to_bits(),
        Reverse(finding.alike),
        finding.topic.value.clone(),
    )
}

pub fn explain(alert: &AlertRow, weeks: Weeks, recent: Span, language: Language) -> Evidence {
    let no_finding = FindingRow::about(TopicRow::of(FindingKind::Attribute, Name::default()));
    let lead = alert.findings.first().unwrap_or(&no_finding);
    let published = |finding: &FindingRow| Finding {
        kind: finding.topic.kind,
        attribute: finding.topic.attribute.clone(),
        value: finding.topic.value.clone(),
        alike: finding.alike,
        known: finding.known,
        expected: finding.expected,
        p_value: finding.p_value,
    };
    let is_growing_or_not = alert.since.is_some() && alert.ending.is_none();
    let sentences =
        [Some(describe(alert, language)), is_growing_or_not.then(|| growth(weeks, recent, language))];
    Evidence {
        case_count: alert.cases,
        alike: lead.alike,
        known: lead.known,
        share: f64::from(lead.alike) / f64::from(lead.known.max(1)),
        expected_share: lead.expected_share,
        p_value: lead.p_value,
        households: lead.households,
        recent_cases: weeks.recent,
        previous_cases: weeks.previous,
        trend: weeks.trend(),
        recent_days: recent.in_days(),
        since: alert.since.map_or(Time::UNKNOWN, Time),
        findings: alert.findings.iter().map(published).collect(),
        explanation: sentences.into_iter().flatten().collect::<Vec<_>>().join(" "),
    }
}

/// What the cases share, without how fast they grow.
pub fn describe(alert: &AlertRow, language: Language) -> String {
    let mut findings: Vec<&FindingRow> = alert.findings.iter().collect();
    findings.sort_by_cached_key(|finding| telling_order(finding));
    let mut cases = say!(language, "cases", count = alert.cases);
    if let Some(date) = alert.since.and_then(|since| language.date(Time(since))) {
        cases = say!(language, "cases-since", cases = cases, date = date);
    }
    let homes = match alert.households {
        1 => say!(language, "from-one-household"),
        several if several < alert.cases => say!(language, "from-households", count = several),
        all => say!(language, "from-households-as-known", count = all),
    };
    let clause = |finding: &FindingRow| {
        say!(
            language,
            "sentence-clause",
            count = finding.alike,
            predicate = predicate(finding, alert.cases, language)
        )
    };
    let opening = match (alert.cases, findings.first()) {
        (0, _) => return say!(language, "sentence-of-none"),
        (1, _) => return format!("{cases}."),
        (_, None) => return say!(language, "sentence-by-hand", cases = cases, homes = homes),
        (all, Some(lead)) if lead.alike == all => {
            say!(
                language,
                "sentence-of-all",
                cases = cases,
                homes = homes,
                predicate = predicate(lead, all, language)
            )
        }
        (_, Some(lead)) => {
            say!(language, "sentence-of-some", cases = cases, homes = homes, clause = clause(lead))
        }
    };
    let further = findings[1..].iter().copied().take(FURTHER_FINDINGS).map(clause);
    match further
        .reduce(|first, second| say!(language, "sentence-two-clauses", first = first, second = second))
    {
        Some(clauses) => format!("{opening} {}", say!(language, "sentence-also", clauses = clauses)),
        None => opening,
    }
}

fn predicate(finding: &FindingRow, alerts_cases: u32, language: Language) -> String {
    let (attribute, value) = (finding.topic.attribute.as_str(), finding.topic.value.as_str());
    let with_expectation = |predicate: String| match finding.expected {
        None => predicate,
        Some(..0.75) => say!(language, "where-none-expected", predicate = predicate),
        Some(cases) => {
            say!(language, "where-expected", predicate = predicate, count = cases.round_ties_even())
        }
    };
    match finding.topic.kind {
        FindingKind::Setting => {
            let predicate = with_expectation(say!(language, "were-at", value = value));
            if finding.linked > 0 && finding.expected.is_some() {
                say!(language, "and-are-linked", predicate = predicate, count = finding.linked)
            } else {
                predicate
            }
        }
        FindingKind::Context => with_expectation(say!(language, "are-linked-through", value = value)),
        FindingKind::Attribute => {
            let share = f64::from(finding.alike) / f64::from(finding.known.max(1));
            let [here, overall] = [share, finding.expected_share].map(|share| percent(share, language));
            // The share is also over those in their clusters who are unlike them, and so are not in the alert.
            let message = if finding.known > alerts_cases { "have-value-among-linked" } else { "have-value" };
            say!(
                language,
                message,
                attribute = attribute,
                value = value,
                here = here,
                known = finding.known,
                overall = overall
            )
        }
    }
}

fn growth(weeks: Weeks, recent: Span, language: Language) -> String {
    let days = recent.in_days();
    let period = if days.fract() == 0.0 && days > 1.0 {
        say!(language, "days", count = days)
    } else {
        recent.to_string()
    };
    match (weeks.recent, weeks.previous) {
        (0, _) => say!(language, "growth-none", period = period),
        (cases, 0) => say!(language, "growth", period = period, count = cases),
        (cases, before) => say!(language, "growth-after", period = period, count = cases, before = before),
    }
}

fn percent(share: f64, language: Language) -> String {
    if share < 0.005 { say!(language, "under-one-percent") } else { language.percent(share, 0) }
}
