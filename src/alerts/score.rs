//! How urgent an alert is: one number, which orders the work list.

use crate::model::time::{Span, Time};
use crate::state::{AlertRow, FindingRow};

/// Beyond one chance in a billion it is certain enough, and only its growth still matters.
const MOST_EVIDENCE: f64 = 9.0;
/// What a household is worth where there was no test. Five then count as one chance in a thousand.
const EVIDENCE_OF_A_HOUSEHOLD: f64 = 0.6;

/// The evidence, as the zeros of the least p-value, plus one for each recent case. It halves with
/// each `recent` that passes without a case. A review does not change it.
pub fn score(alert: &AlertRow, recent_cases: u32, now: Time, recent: Span) -> f64 {
    let evidence_of = |finding: &FindingRow| match finding.p_value {
        1.0.. if finding.stands_out => EVIDENCE_OF_A_HOUSEHOLD * f64::from(finding.households),
        p_value => -p_value.log10(),
    };
    let evidence = alert.findings.iter().map(evidence_of).fold(0.0, f64::max).min(MOST_EVIDENCE);
    let quiet_days = alert.last_case.zip(now.known()).map_or(0, |(last, now)| whole_days(Time(last), now));
    let score = (evidence + f64::from(recent_cases)) * 0.5f64.powf(quiet_days as f64 / recent.in_days());
    (score * 100.0).round() / 100.0
}

/// When it next falls, if the alert and its recent cases stay as they are.
pub fn score_lasts_until(alert: &AlertRow, now: Time) -> Time {
    alert.last_case.map(Time).map_or(Time::LATEST, |last| last + Span::days(whole_days(last, now) + 1))
}

fn whole_days(from: Time, to: Time) -> i64 {
    (to.0 - from.0).max(0) / Span::DAY.0
}
