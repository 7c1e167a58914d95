//! Event time: it follows the records' dates, but no single date can drag it along.

use crate::model::time::{Span, Time};
use crate::state::ClockRow;

/// A time at most this far ahead moves the clock at once.
const FREE_STEP: Span = Span::days(2);
/// A longer jump, and the start, need this many different times in a row. One mistyped date may
/// be on many records, so it is times that are counted.
const WITNESSES: usize = 3;
/// Events take their time from a record this far ahead, or any that is seconded, though the window waits.
const PLAUSIBLE_STEP: Span = Span::days(28);

pub struct Clock {
    /// Until dates confirm it, this is the earliest time seen, and so expires nothing.
    now: Time,
    confirmed: bool,
    ahead: Vec<Time>,
    waited: Time,
}

impl Clock {
    pub fn from_row(row: &ClockRow) -> Clock {
        let ahead = row.ahead.iter().copied().map(Time).collect();
        Clock {
            now: row.now.map_or(Time::UNKNOWN, Time),
            confirmed: row.confirmed,
            ahead,
            waited: Time(row.waited),
        }
    }

    pub fn to_row(&self) -> ClockRow {
        let ahead = self.ahead.iter().map(|time| time.0).collect();
        ClockRow {
            now: self.now.known().map(|now| now.0),
            confirmed: self.confirmed,
            ahead,
            waited: self.waited.0,
        }
    }

    /// The time that the window hangs from.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The time for events. Where records are days apart, it is theirs and not the last confirmed one.
    pub fn stamp(&self) -> Time {
        let is_seconded = matches!(self.ahead[..], [.., a, b] if a <= b && b <= a + PLAUSIBLE_STEP);
        let is_plausible = |time: &Time| !self.confirmed || is_seconded || *time <= self.now + PLAUSIBLE_STEP;
        self.ahead.last().copied().filter(is_plausible).map_or(self.now, |time| time.max(self.now))
    }

    /// How long the engine has waited for records in all: idle time, or in a replay, event time.
    /// Downtime and backlogs do not count.
    pub fn waited(&self) -> Time {
        self.waited
    }

    /// Takes in a record's own time, if it has one, and returns the time to file it under.
    #[inline]
    pub fn observe(&mut self, own: Option<Time>, wall: Option<Time>) -> Time {
        match (own, wall) {
            (Some(own), _) if self.confirmed && own <= self.now => self.ahead.clear(),
            (Some(own), Some(wall)) => self.follow(own, wall),
            (Some(own), None) => {
                let before = self.stamp();
                self.follow(own, Time(i64::MAX));
                self.waited.0 += before.known().map_or(0, |before| (self.stamp().0 - before.0).max(0));
            }
            // An undated record is of the present, but cannot show that a backlog has been worked off.
            (None, Some(wall)) => {
                if self.now == Time::UNKNOWN || wall <= self.now + FREE_STEP {
                    self.now = self.now.max(wall);
                }
                return wall;
            }
            (None, None) if self.confirmed => return self.ahead.iter().copied().fold(self.now, Time::max),
            (None, None) => {}
        }
        own.unwrap_or(Time::UNKNOWN)
    }

    /// Moves on by the time that passed without input, but never past the wall clock.
    pub fn idle(&mut self, elapsed: Span, wall: Time) {
        self.now = (self.now + elapsed).min(wall.max(self.now));
        self.waited = self.waited + elapsed;
    }

    /// Whether a time is so far ahead that it may be a mistake.
    pub fn doubts(&self, time: Time) -> bool {
        time > self.now + FREE_STEP
    }

    fn follow(&mut self, own: Time, wall: Time) {
        if self.confirmed && !self.doubts(own.min(wall)) {
            self.now = self.now.max(own.min(wall));
            self.ahead.clear();
        } else if !self.ahead.contains(&own) {
            self.ahead.push(own);
            if !self.confirmed {
                self.now = self.now.known().unwrap_or(wall).min(own);
            }
            if self.ahead.len() >= WITNESSES {
                self.jump(wall);
            }
        }
    }

    fn jump(&mut self, wall: Time) {
        let mut times: Vec<Time> = self.ahead.iter().map(|&time| time.min(wall)).collect();
        times.sort_unstable();
        (self.now, self.confirmed) = (self.now.max(times[0]), true);
        for time in times {
            self.now = if self.doubts(time) { self.now } else { self.now.max(time) };
        }
        self.ahead.retain(|&time| time.min(wall) > self.now);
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
        assert_eq!(after(&[700, 1]).now(), day(1));
        assert_eq!(after(&[1, 2, 3, 700]).stamp(), day(3));
        assert_eq!(after(&[1, 2, 3, 700, 800]).stamp(), day(3));
        let mut clock = after(&[1, 2, 3]);
        for second in 0..9 {
            clock.observe(Some(day(901)), Some(day(900) + Span(1000 * second)));
        }
        assert_eq!(clock.now(), day(3));
    }

    #[test]
    fn a_real_gap_is_believed() {
        assert_eq!(after(&[1, 2, 3, 700, 701, 702]).now(), day(702));
        assert_eq!(after(&[0, 66, 67]).stamp(), day(67));
        assert_eq!(after(&[0, 10, 20, 30, 40]).now(), day(20));
    }

    #[test]
    fn undated_records_are_of_the_present_and_do_not_end_a_backlog() {
        let mut clock = after(&[]);
        assert_eq!((clock.observe(None, Some(day(900))), clock.now()), (day(900), day(900)));
        for at in 1..=3 {
            clock.observe(Some(day(at)), Some(day(900)));
        }
        assert_eq!((clock.observe(None, Some(day(900))), clock.now()), (day(900), day(3)));
    }

    #[test]
    fn idle_time_counts_up_to_the_present() {
        let mut clock = after(&[3]);
        clock.idle(Span::DAY, day(5));
        assert_eq!(clock.now(), day(4));
        clock.idle(Span::days(9), day(5));
        assert_eq!(clock.now(), day(5));
    }
}
