//! When an active alert closes, and when one that is over is dropped.

use std::collections::BTreeSet;

use super::reviews::Reviews;
use super::roll::{Roll, Slot};
use crate::model::Map;
use crate::model::review::ReviewStatus;
use crate::model::time::{Day, Span, Time};
use crate::settings::Settings;
use crate::state::AlertRow;

pub struct Timetable {
    close_after: Option<Span>,
    kept_for: Option<Span>,
    confirmed_kept_for: Span,
    /// How long before their date a case may have had the meeting that holds them in an alert.
    lead: Span,
    /// Each alert that has a date is under it, in one of these.
    closings: BTreeSet<(Time, Slot)>,
    expiries: BTreeSet<(Time, Slot)>,
    dates: Map<Slot, Time>,
}

fn last_news(row: &AlertRow) -> Time {
    Time(row.announced.max(row.last_case.unwrap_or(i64::MIN)))
}

impl Timetable {
    pub fn new(settings: &Settings) -> Timetable {
        Timetable {
            close_after: settings.window.close_after.0,
            kept_for: settings.window.retention.0.map(|retention| retention.max(Span::DAY)),
            confirmed_kept_for: settings.alert.keep_confirmed,
            lead: settings.alert.span.0.unwrap_or(settings.alert.recent),
            closings: BTreeSet::new(),
            expiries: BTreeSet::new(),
            dates: Map::default(),
        }
    }

    pub fn is_quiet(&self, last_case: Time, now: Time) -> bool {
        self.close_after.is_some_and(|after| last_case + after < now)
    }

    /// It did not run its course, but was found to be overdue when it lost its latest cases.
    pub fn was_closed_early(&self, row: &AlertRow) -> bool {
        row.ending.is_some_and(|ending| self.is_quiet(last_news(row) + Span::DAY, Time(ending.time)))
    }

    /// An alert's cases from before this day may be gone only because they are old. A decision counts for all who are left.
    pub fn fading(&self, now: Time, is_decided: bool) -> Day {
        let Some(window) = self.kept_for else { return Day::NEVER };
        let lead = if is_decided { Span(0) } else { self.lead.min(Span(window.0 / 4)) };
        Day::of(now - window + lead)
    }

    /// After any change to the alert. One that was reported late gets its full time, too.
    pub fn file(&mut self, roll: &Roll, alert: Slot) {
        let row = &roll.alerts[alert];
        match row.ending {
            None => self.move_to(alert, self.close_after.map(|after| last_news(row) + after), true),
            Some(ending) => self.move_to(
                alert,
                self.kept_for.map(|kept_for| Time(ending.time.max(row.announced)) + kept_for),
                false,
            ),
        }
    }

    pub fn has_due(&self, now: Time) -> bool {
        [&self.closings, &self.expiries].iter().any(|dates| dates.first().is_some_and(|(due, _)| *due < now))
    }

    /// It is due until it is filed again.
    pub fn next_to_close(&self, now: Time) -> Option<Slot> {
        self.closings.first().filter(|(due, _)| *due < now).map(|&(_, alert)| alert)
    }

    /// A confirmed alert stays in the register. A merged one has notes that belong with the one that carries on, and so lasts as long.
    pub fn next_to_drop(&mut self, roll: &Roll, reviews: &Reviews, now: Time) -> Option<Slot> {
        loop {
            let &(_, alert) = self.expiries.first().filter(|(due, _)| *due < now)?;
            let is_confirmed = reviews.verdict(roll, alert).status == ReviewStatus::Confirmed;
            let in_register = roll.alerts[alert].ending.filter(|_| is_confirmed);
            let needed_until = if roll.successor(alert) == alert {
                in_register
                    .map(|ending| Time(ending.time) + self.confirmed_kept_for)
                    .filter(|&until| until >= now)
            } else {
                Some(now + Span::DAY)
            };
            self.move_to(alert, needed_until, false);
            if needed_until.is_none() {
                return Some(alert);
            }
        }
    }

    fn move_to(&mut self, alert: Slot, due: Option<Time>, is_closing: bool) {
        if let Some(old) = self.dates.remove(&alert) {
            self.closings.remove(&(old, alert));
            self.expiries.remove(&(old, alert));
        }
        if let Some(due) = due.and_then(Time::known) {
            self.dates.insert(alert, due);
            if is_closing { &mut self.closings } else { &mut self.expiries }.insert((due, alert));
        }
    }
}
