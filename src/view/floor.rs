//! The one rule on small counts, for metrics, notifications, and users who may not see the people concerned.
//!
//! A count from 1 to just under the floor is not shown. Nor is a figure that rests on one, or the
//! value, setting or context that those few people share.

use std::borrow::Cow;

use super::figures::{Proportion, Tracing};
use crate::settings::Settings;
use crate::state::{AlertRow, FindingRow};

/// For users, whatever the settings say.
const LEAST_FOR_USERS: u32 = 5;

#[derive(Clone, Copy)]
pub struct Floor(u32);

impl Floor {
    /// Stands for a value that too few have.
    pub const HIDDEN: &str = "hidden";
    pub(super) const NONE: Floor = Floor(0);

    pub fn of_metrics(settings: &Settings) -> Floor {
        Floor(settings.metrics.privacy_floor)
    }

    pub(super) fn of_users(settings: &Settings) -> Floor {
        Floor(settings.metrics.privacy_floor.max(LEAST_FOR_USERS))
    }

    /// Whether so many people are enough to name what they share.
    pub fn is_reached_by(self, people: u32) -> bool {
        people >= self.0
    }

    /// Zero tells of nobody, and is shown.
    pub fn count(self, count: impl TryInto<u32>) -> Option<u32> {
        count.try_into().ok().filter(|&count| count == 0 || self.is_reached_by(count))
    }

    pub fn alert(self, alert: &AlertRow) -> Cow<'_, AlertRow> {
        self.alert_for(alert, |_| false)
    }

    /// For a reader who `knows` some values anyway. If all its findings are too small, the first stays
    /// without its value, to say what kind of alert it is.
    pub(super) fn alert_for(self, alert: &AlertRow, knows: impl Fn(&str) -> bool) -> Cow<'_, AlertRow> {
        let is_shown =
            |finding: &FindingRow| self.is_reached_by(finding.alike) || knows(&finding.topic.value);
        let named = alert
            .findings
            .iter()
            .find(|it| it.topic.attribute == alert.attribute && it.topic.value == alert.value);
        // Its value may be that of a finding that has since dwindled away.
        let holders =
            named.map_or(if alert.findings.is_empty() { alert.cases } else { 0 }, |finding| finding.alike);
        let is_named = self.is_reached_by(holders) || knows(&alert.value);
        if is_named && alert.findings.iter().all(is_shown) {
            return Cow::Borrowed(alert);
        }
        let mut shown = alert.clone();
        if !is_named {
            shown.value = Floor::HIDDEN.into();
        }
        shown.findings.retain(is_shown);
        if let Some(first) = alert.findings.first().filter(|_| shown.findings.is_empty()) {
            shown.findings.push(first.clone());
            shown.findings[0].topic.value = Floor::HIDDEN.into();
        }
        Cow::Owned(shown)
    }

    pub fn tracing(self, mut tracing: Tracing) -> Tracing {
        let is_shown = |part: &Proportion| self.count(part.count).and(self.count(part.of)).is_some();
        tracing.known_contacts.take_if(|part| !is_shown(part));
        tracing.recent_known_contacts.take_if(|part| !is_shown(part));
        tracing.attack_rates.retain(|rate| is_shown(&rate.secondary_cases));
        tracing.serial_interval.take_if(|interval| !self.is_reached_by(interval.pairs));
        tracing
    }
}
