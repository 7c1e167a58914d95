//! An alert in words that an epidemiologist would repeat.

use std::cmp::Reverse;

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

pub fn explain(alert: &AlertRow, weeks: Weeks, recent: Span) -> Evidence {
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
    let sentences = [Some(describe(alert)), is_growing_or_not.then(|| growth(weeks, recent))];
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
pub fn describe(alert: &AlertRow) -> String {
    let mut findings: Vec<&FindingRow> = alert.findings.iter().collect();
    findings.sort_by_cached_key(|finding| telling_order(finding));
    let when = alert
        .since
        .and_then(|since| Time(since).in_words())
        .map(|date| format!(" since {date}"))
        .unwrap_or_default();
    let homes = match alert.households {
        1 => "from one household".into(),
        several if several < alert.cases => format!("from {several} households"),
        all => format!("from {all} households as far as is known"),
    };
    let cases = match alert.cases {
        0 => return "All of its cases have been taken out.".into(),
        1 => return format!("1 case{when}."),
        several => format!("{several} cases"),
    };
    let Some(lead) = findings.first() else { return format!("{cases}{when}, {homes}, chosen by hand.") };
    let opening = if lead.alike == alert.cases {
        format!("{cases}{when}, {homes}, {}.", predicate(lead))
    } else {
        format!("Of {cases}{when}, {homes}, {} {}.", lead.alike, predicate(lead))
    };
    let clause = |finding: &&FindingRow| format!("{} {}", finding.alike, predicate(finding));
    let further: Vec<String> = findings[1..].iter().take(FURTHER_FINDINGS).map(clause).collect();
    if further.is_empty() { opening } else { format!("{opening} Also, {}.", further.join("; ")) }
}

fn predicate(finding: &FindingRow) -> String {
    let TopicRow { kind, attribute, value } = &finding.topic;
    let expected = finding.expected.map(expectation).unwrap_or_default();
    match kind {
        FindingKind::Setting if finding.linked > 0 && finding.expected.is_some() => {
            format!("were at {value}{expected}, and {} of them are linked to one another", finding.linked)
        }
        FindingKind::Setting => format!("were at {value}{expected}"),
        FindingKind::Context => format!("are linked through {value}{expected}"),
        FindingKind::Attribute => {
            let (here, overall) = (
                percent(f64::from(finding.alike) / f64::from(finding.known.max(1))),
                percent(finding.expected_share),
            );
            let known = finding.known;
            format!(
                "have {attribute} {value} ({here} of the {known} for whom it is known, against {overall} of all cases)"
            )
        }
    }
}

fn expectation(cases: f64) -> String {
    match cases {
        ..0.75 => ", where fewer than 1 was expected".into(),
        ..1.5 => ", where about 1 was expected".into(),
        _ => format!(", where about {cases:.0} were expected"),
    }
}

fn growth(weeks: Weeks, recent: Span) -> String {
    let days = recent.in_days();
    let period = if days.fract() == 0.0 && days > 1.0 { format!("{days} days") } else { recent.to_string() };
    match (weeks.recent, weeks.previous) {
        (0, _) => format!("No case is from the last {period}."),
        (cases, 0) => format!("New in the last {period}: {cases}."),
        (cases, before) => {
            format!("New in the last {period}: {cases}, after {before} in the {period} before.")
        }
    }
}

fn percent(share: f64) -> String {
    if share < 0.005 { "under 1%".into() } else { format!("{:.0}%", share * 100.0) }
}
