//! Event time: it follows the records' dates, but no single date can drag it along.

use crate::model::time::{Span, Time};
use crate::state::ClockRow;

/// A time at most this far ahead moves the clock at once.
const FREE_STEP: Span = Span::days(2);
/// A longer jump, and the start, need this many different times in a row. One mistyped date may
/// be on many records, so it is times that are counted.
const WITNESSES: usize = 3;

pub struct Clock {
    now: Time,
    /// Until dates confirm it, `now` is borrowed from the wall clock or unknown.
    confirmed: bool,
    ahead: Vec<Time>,
}

impl Clock {
    pub fn from_row(row: &ClockRow) -> Clock {
        let ahead = row.ahead.iter().copied().map(Time).collect();
        Clock { now: row.now.map_or(Time::UNKNOWN, Time), confirmed: row.confirmed, ahead }
    }

    pub fn to_row(&self) -> ClockRow {
        let ahead = self.ahead.iter().map(|time| time.0).collect();
        ClockRow { now: self.now.known().map(|now| now.0), confirmed: self.confirmed, ahead }
    }

    /// The time that the window hangs from. It is unknown while the first dates await confirmation.
    pub fn now(&self) -> Time {
        if self.confirmed || self.ahead.is_empty() { self.now } else { Time::UNKNOWN }
    }

    /// The time for events and for undated records: that of the latest record, confirmed or not.
    pub fn stamp(&self) -> Time {
        self.ahead.last().copied().unwrap_or(self.now)
    }

    /// Takes in a record's own time, if it has one, and returns the time to file it under.
    #[inline]
    pub fn observe(&mut self, own: Option<Time>, wall: Option<Time>) -> Time {
        let Some(own) = own else {
            if !self.confirmed {
                self.now = wall.unwrap_or(self.now);
            }
            return if self.confirmed { self.now } else { self.stamp() };
        };
        let time = wall.map_or(own, |wall| own.min(wall));
        if self.confirmed && time <= self.now + FREE_STEP {
            self.now = self.now.max(time);
            self.ahead.clear();
        } else if !self.ahead.contains(&time) {
            self.ahead.push(time);
            if self.ahead.len() >= WITNESSES {
                self.jump();
            }
        }
        own
    }

    /// Moves on by the time that passed without input, but never past the wall clock.
    pub fn idle(&mut self, elapsed: Span, wall: Time) {
        self.now = (self.now + elapsed).min(wall.max(self.now));
    }

    fn jump(&mut self) {
        let mut times = self.ahead.clone();
        times.sort_unstable();
        (self.now, self.confirmed) = (times[0], true);
        for time in times {
            self.now = if time <= self.now + FREE_STEP { time } else { self.now };
        }
        self.ahead.retain(|&time| time > self.now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(day: i64) -> Time {
        Time(0) + Span::days(day)
    }

    fn after(days: &[i64]) -> Clock {
        let mut clock = Clock::from_row(&ClockRow::default());
        days.iter().for_each(|&at| assert_eq!(clock.observe(Some(day(at)), None), day(at)));
        clock
    }

    #[test]
    fn one_mistyped_date_moves_nothing_wherever_and_however_often_it_comes() {
        assert_eq!(after(&[1, 2, 3, 700, 700, 700, 700]).now(), day(3));
        assert_eq!(after(&[700, 1, 2, 3]).now(), day(3));
        assert_eq!(after(&[1, 2, 3, 700, 4, 701, 5, 702, 6]).now(), day(6));
        assert_eq!(after(&[700, 1]).now(), Time::UNKNOWN);
    }

    #[test]
    fn a_real_gap_is_believed() {
        assert_eq!(after(&[1, 2, 3, 700, 701, 702]).now(), day(702));
        assert_eq!(after(&[0, 10, 20, 30, 40]).now(), day(20));
    }

    #[test]
    fn undated_records_borrow_the_wall_clock_until_dates_come() {
        let mut clock = after(&[]);
        assert_eq!((clock.observe(None, Some(day(900))), clock.now()), (day(900), day(900)));
        for at in 1..=3 {
            clock.observe(Some(day(at)), Some(day(900)));
        }
        assert_eq!(clock.observe(None, Some(day(900))), day(3));
    }

    #[test]
    fn idle_time_counts_up_to_the_present() {
        let mut clock = after(&[1, 2, 3]);
        clock.idle(Span::DAY, day(5));
        assert_eq!(clock.now(), day(4));
        clock.idle(Span::days(9), day(5));
        assert_eq!(clock.now(), day(5));
    }
}
