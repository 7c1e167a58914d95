//! An alert in words that an epidemiologist would repeat.

use crate::model::event::{Evidence, Finding, FindingKind};
use crate::model::time::{Span, Time};
use crate::state::{AlertRow, FindingRow};

/// Findings that the words name after the first. The list has them all.
const FURTHER_FINDINGS: usize = 3;

pub fn explain(alert: &AlertRow, recent_cases: u32, recent: Span) -> Evidence {
    let lead = alert.findings.first().expect("the engine gives every alert a finding");
    let since = alert.since.map_or(Time::UNKNOWN, Time);
    let published = |FindingRow { kind, attribute, value, alike, known, .. }| Finding {
        kind,
        attribute,
        value,
        alike,
        known,
    };
    let sentences = [Some(describe(alert)), since.known().map(|_| growth(recent_cases, recent))];
    Evidence {
        alike: lead.alike,
        known: lead.known,
        share: f64::from(lead.alike) / f64::from(lead.known.max(1)),
        expected_share: lead.expected_share,
        p_value: lead.p_value,
        recent_cases,
        recent_days: recent.in_days(),
        households: lead.households,
        since,
        findings: alert.findings.iter().cloned().map(published).collect(),
        explanation: sentences.into_iter().flatten().collect::<Vec<_>>().join(" "),
    }
}

/// What the cases share, without how fast they grow.
pub fn describe(alert: &AlertRow) -> String {
    let opening = opening(&alert.findings[0], alert.cases, alert.since.map_or(Time::UNKNOWN, Time));
    further(&alert.findings[1..]).map_or(opening.clone(), |further| format!("{opening} {further}"))
}

fn opening(lead: &FindingRow, cases: u32, since: Time) -> String {
    let FindingRow { alike, known, households, attribute, .. } = lead;
    let when = since.in_words().map(|date| format!(" since {date}")).unwrap_or_default();
    let homes = match households {
        1 => "from one household".into(),
        several if several < alike => format!("from {several} households"),
        _ => format!("from {households} households as far as is known"),
    };
    let mut words = format!("{alike} of {} cases{when}, {homes}, {}", cases.max(*known), predicate(lead));
    if lead.kind == FindingKind::Attribute {
        words += &format!(", against {} of all cases", percent(lead.expected_share));
    }
    match cases.saturating_sub(*known) {
        0 => words + ".",
        unknown => format!("{words}; {attribute} is unknown for {unknown}."),
    }
}

fn further(findings: &[FindingRow]) -> Option<String> {
    let clause = |finding: &FindingRow| format!("{} {}", finding.alike, predicate(finding));
    let clauses: Vec<String> = findings.iter().take(FURTHER_FINDINGS).map(clause).collect();
    (!clauses.is_empty()).then(|| format!("Also, {}.", clauses.join("; ")))
}

fn predicate(FindingRow { kind, attribute, value, .. }: &FindingRow) -> String {
    match kind {
        FindingKind::Setting => format!("were at {value}"),
        FindingKind::Attribute => format!("have {attribute} {value}"),
        FindingKind::Context => format!("are linked through {value}"),
    }
}

fn growth(recent_cases: u32, recent: Span) -> String {
    let days = recent.in_days();
    let period = if days.fract() == 0.0 && days > 1.0 { format!("{days} days") } else { recent.to_string() };
    match recent_cases {
        0 => format!("No case is from the last {period}."),
        cases => format!("New in the last {period}: {cases}."),
    }
}

fn percent(share: f64) -> String {
    if share < 0.005 { "under 1%".into() } else { format!("{:.0}%", share * 100.0) }
}
