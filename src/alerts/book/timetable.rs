//! When an active alert closes, and when one that is over is dropped.

use std::collections::BTreeSet;

use super::roll::{Roll, Slot};
use crate::model::Map;
use crate::model::time::{Span, Time};
use crate::settings::Settings;

pub struct Timetable {
    close_after: Option<Span>,
    kept_for: Option<Span>,
    /// Each alert that has a date is under it, in one of these.
    closings: BTreeSet<(Time, Slot)>,
    expiries: BTreeSet<(Time, Slot)>,
    dates: Map<Slot, Time>,
}

impl Timetable {
    pub fn new(settings: &Settings) -> Timetable {
        Timetable {
            close_after: settings.window.close_after.0,
            kept_for: settings.window.retention.0.map(|retention| retention.max(Span::DAY)),
            closings: BTreeSet::new(),
            expiries: BTreeSet::new(),
            dates: Map::default(),
        }
    }

    pub fn is_quiet(&self, last_case: Time, now: Time) -> bool {
        self.close_after.is_some_and(|after| last_case + after < now)
    }

    /// After any change to the alert. One that was reported late gets its full time, too.
    pub fn file(&mut self, roll: &Roll, alert: Slot) {
        let row = &roll.alerts[alert];
        let last_news = Time(row.announced.max(row.last_case.unwrap_or(i64::MIN)));
        match row.ending {
            None => self.move_to(alert, self.close_after.map(|after| last_news + after), true),
            Some(ending) => {
                self.move_to(alert, self.kept_for.map(|kept_for| Time(ending.time) + kept_for), false)
            }
        }
    }

    pub fn has_due(&self, now: Time) -> bool {
        [&self.closings, &self.expiries].iter().any(|dates| dates.first().is_some_and(|(due, _)| *due < now))
    }

    /// It is due until it is filed again.
    pub fn next_to_close(&self, now: Time) -> Option<Slot> {
        self.closings.first().filter(|(due, _)| *due < now).map(|&(_, alert)| alert)
    }

    /// A merged alert has notes that belong with the one that carries on, and so lasts as long.
    pub fn next_to_drop(&mut self, roll: &Roll, now: Time) -> Option<Slot> {
        loop {
            let &(_, alert) = self.expiries.first().filter(|(due, _)| *due < now)?;
            let is_needed = roll.successor(alert) != alert;
            self.move_to(alert, is_needed.then(|| now + Span::DAY), false);
            if !is_needed {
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
