//! When an alert begins to fire in Alertmanager, and when it ceases to.
//!
//! One outbreak fires once and ends once. So an alert that was merged goes on firing until its heir
//! ends. One that a correction ends at once still fires for a moment, since someone may have seen it
//! on the page. One that came and went in history never does.

use crate::model::event::Resolution;
use crate::model::time::{Span, Time};
use crate::state::{AlertRow, ToldRow};

#[derive(Clone, Copy)]
pub struct Telling {
    /// By the real clock.
    pub now: Time,
    /// Since when the shard has been reading news, and not history.
    pub live_since: Time,
    /// The least time that an alert fires.
    pub linger: Span,
}

/// A correction ended it within a day. Of the alerts that are over before anyone was told, only these are still news.
pub fn was_brief(alert: &AlertRow) -> bool {
    alert.ending.is_some_and(|ending| {
        let was_corrected = matches!(ending.reason, Resolution::Died | Resolution::NotAlike);
        was_corrected && Span(ending.time.saturating_sub(alert.announced)) < Span::DAY
    })
}

impl Telling {
    /// What is to be stored of an alert, if that is a change. It is *ongoing* if it or its heir is active.
    pub fn change(&self, alert: &AlertRow, is_ongoing: bool) -> Option<ToldRow> {
        let start = Some(ToldRow { since: self.now.0, until: None });
        match (alert.told, alert.ending) {
            (None | Some(ToldRow { until: Some(_), .. }), None) => start,
            (None, Some(_)) => start.filter(|_| was_brief(alert) && alert.grew >= Some(self.live_since.0)),
            (Some(ToldRow { since, until: None }), Some(_)) => {
                // The process that stored `since` may have had a clock that was far ahead.
                let has_lingered = Span((self.now.0 - since).abs()) >= self.linger;
                (has_lingered && !is_ongoing).then_some(ToldRow { since, until: Some(self.now.0) })
            }
            _ => None,
        }
    }
}
