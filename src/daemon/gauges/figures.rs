//! The course of the epidemic, and how tracing is doing.

use super::scrape::Scrape;
use crate::view::{Floor, Report};

/// Contexts are free text, so only the commonest get a series.
const MOST_CONTEXTS: usize = 20;

impl Scrape {
    pub fn totals(&mut self, report: &Report, floor: Floor) {
        let totals = report.totals();
        for (name, help, cases) in [
            ("window_cases", "Cases in the window, linked or not.", totals.cases),
            ("recent_cases", "Those within alert.recent.", totals.recent_cases),
            ("previous_cases", "Those in as long a time before that.", totals.previous_cases),
            ("unlinked_cases", "Cases with no link or exposure.", totals.unlinked_cases),
        ] {
            self.set(name, help, &[], floor.count(cases));
        }
    }

    pub fn tracing(&mut self, report: &Report, floor: Floor) {
        let tracing = floor.tracing(report.tracing().clone());
        for (cases, part) in [("all", tracing.known_contacts), ("recent", tracing.recent_known_contacts)] {
            let share = part.map(|part| part.share);
            self.set(
                "known_contact_share",
                "The share of cases who were being traced as contacts.",
                &[("cases", cases)],
                share,
            );
        }
        for rate in tracing.attack_rates.iter().take(MOST_CONTEXTS) {
            let labels = [("context", rate.context.as_deref().unwrap_or("(none)"))];
            let cases = rate.secondary_cases;
            for (name, help, value) in [
                ("secondary_attack_rate", "The share of the exposed who are cases.", cases.share),
                ("secondary_attack_rate_low", "The lower end of its 95% confidence interval.", cases.low),
                ("secondary_attack_rate_high", "The upper end.", cases.high),
                ("exposed_people", "People whom a case named, but for its likely source.", cases.of.into()),
            ] {
                self.set(name, help, &labels, Some(value));
            }
        }
        let generations = Some(tracing.generations.len() as u32).filter(|&generations| generations > 0);
        self.set("generations", "The length of the longest known chain of infection.", &[], generations);
        if let Some(interval) = tracing.serial_interval {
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
