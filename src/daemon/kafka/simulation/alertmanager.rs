//! Alertmanager's merging of alerts with the same labels, and what its receiver hears of them.

use std::collections::BTreeMap;

use crate::daemon::notify::{Labels, Notice};
use crate::model::time::{Span, Time};

#[derive(Default)]
pub struct Alertmanager {
    /// The start and the end of each.
    alerts: BTreeMap<Labels, (Time, Time)>,
    /// For each alert, true when it fired and false when it ended.
    pub heard: BTreeMap<Labels, Vec<bool>>,
}

impl Alertmanager {
    /// Returns the time as its `Date` header has it.
    pub fn post(&mut self, notices: Vec<Notice>, now: Time) -> Time {
        for Notice { labels, starts_at: start, ends_at: end, .. } in notices {
            let overlaps = |old_start: Time, old_end: Time| {
                [start, end].iter().any(|&time| old_start < time && time < old_end)
            };
            let merged = match self.alerts.get(&labels) {
                // A later end stands, unless the new one has passed already.
                Some(&(old_start, old_end)) if overlaps(old_start, old_end) => {
                    (old_start.min(start), if end <= now && old_end > now { end } else { old_end.max(end) })
                }
                _ => (start, end),
            };
            self.alerts.insert(labels, merged);
        }
        now.floor(Span::SECOND)
    }

    pub fn firing(&self, now: Time) -> impl Iterator<Item = &Labels> {
        self.alerts.iter().filter(move |(_, (_, end))| *end > now).map(|(labels, _)| labels)
    }

    pub fn notify(&mut self, now: Time) {
        for (labels, &(_, end)) in &self.alerts {
            let was_firing = self.heard.get(labels).and_then(|heard| heard.last()) == Some(&true);
            if was_firing != (end > now) {
                self.heard.entry(labels.clone()).or_default().push(end > now);
            }
        }
    }
}
