//! The course of the epidemic, and how tracing is doing.

use super::scrape::{Scrape, shown};
use crate::settings;
use crate::view::Report;

/// Contexts are free text, so only the commonest get a series.
const MOST_CONTEXTS: usize = 20;

impl Scrape {
    pub fn tracing(&mut self, report: &Report, settings: &settings::Metrics) {
        let tracing = report.tracing();
        let is_shown = |count: u32, of: u32| shown(count, settings).and(shown(of, settings)).is_some();
        for (cases, part) in [("all", tracing.known_contacts), ("recent", tracing.recent_known_contacts)] {
            let share = part.filter(|part| is_shown(part.count, part.of)).map(|part| part.share);
            self.set(
                "known_contact_share",
                "The share of cases who were being traced as contacts.",
                &[("cases", cases)],
                share,
            );
        }
        for rate in tracing
            .attack_rates
            .iter()
            .take(MOST_CONTEXTS)
            .filter(|rate| is_shown(rate.secondary_cases.count, rate.secondary_cases.of))
        {
            let labels = [("context", rate.context.as_deref().unwrap_or("(none)"))];
            self.set(
                "secondary_attack_rate",
                "The share of the exposed who became cases.",
                &labels,
                Some(rate.secondary_cases.share),
            );
            self.set(
                "exposed_people",
                "People whom a case named, and who were not yet cases.",
                &labels,
                Some(rate.secondary_cases.of),
            );
        }
        let generations = Some(tracing.generations.len() as u32).filter(|&generations| generations > 0);
        self.set("generations", "The length of the longest known chain of infection.", &[], generations);
        if let Some(interval) = tracing.serial_interval.filter(|interval| is_shown(0, interval.pairs)) {
            self.set(
                "serial_interval_seconds",
                "The mean time from a case's onset to that of someone they infected.",
                &[],
                Some(interval.mean * 86_400.0),
            );
            self.set("serial_interval_pairs", "The pairs that it is the mean of.", &[], Some(interval.pairs));
        }
    }
}
