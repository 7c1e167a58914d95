//! How pulling from `[source]` is going.

use super::scrape::Scrape;
use crate::daemon::source::SourceStatus;

impl Scrape {
    pub fn source(&mut self, source: &SourceStatus) {
        let flag = |holds: bool| Some(f64::from(u8::from(holds)));
        for (name, help, value) in [
            (
                "source_last_success_timestamp_seconds",
                "When the source last answered.",
                source.heard.known().map(|time| time.0 as f64 / 1000.0),
            ),
            ("source_failing", "1 if the last request to the source failed.", flag(source.trouble.is_some())),
            (
                "source_stale",
                "1 if it has failed for five intervals, or refuses the password.",
                flag(source.is_stale),
            ),
            (
                "source_incomplete",
                "1 if its count of cases differs, or its user lacks a right.",
                flag(source.doubt.is_some()),
            ),
            (
                "source_case_difference",
                "Its cases of the last 14 days, less those here.",
                source.difference.map(|cases| cases as f64),
            ),
        ] {
            self.set(name, help, &[], value);
        }
    }
}
