//! Event time: it follows the records' dates, but no few of them can drag it along.
//!
//! A short step is taken at once. A longer one waits for *witnesses*: further records that are as
//! far ahead. The busier the feed, the more witnesses it takes.

use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::{ClockRow, Grounds};

/// A time at most this far ahead moves the clock at once, if the last such step was borne out.
const FREE_STEP: Span = Span::days(2);
/// One mistyped date may be on many records, so witnesses must have this many different times.
const DIFFERENT_TIMES: usize = 3;
const MOST_WITNESSES: usize = 24;
/// Records count half as much towards how busy the feed is after this long.
const HALF_LIFE: Span = Span(84 * Span::HOUR.0);
/// Three witnesses are enough once a live feed has brought nothing against them for this long.
const UNCONTRADICTED_FOR: Span = Span::HOUR;
/// Events take their time from a record this far after another, though the window waits.
const PLAUSIBLE_STEP: Span = Span::days(28);

/// Whatever the disease, as the metric of jumps says.
const LEAST_JUMP: Span = Span::days(28);

#[derive(Clone)]
pub struct Clock {
    /// Until dates confirm it, this is the earliest time seen, and so expires nothing.
    now: Time,
    confirmed: bool,
    /// The witnesses so far.
    ahead: Vec<Time>,
    waited: Time,
    grounds: Grounds,
    retention: Option<Span>,
    /// For a slow disease, the lengths of event time above are so many times longer.
    stretch: i64,
    jumps: Vec<Jump>,
}

/// A move of over four weeks, or any move back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jump {
    pub from: Time,
    pub to: Time,
}

impl Clock {
    pub fn from_row(row: &ClockRow, retention: Option<Span>) -> Clock {
        Clock {
            now: row.now.map_or(Time::UNKNOWN, Time),
            confirmed: row.confirmed,
            ahead: row.ahead.iter().copied().map(Time).collect(),
            waited: Time(row.waited),
            grounds: row.grounds,
            retention,
            stretch: 1,
            jumps: Vec::new(),
        }
    }

    pub fn of_shard(row: &ClockRow, settings: &Settings) -> Clock {
        Clock {
            stretch: settings.input.pace.days(1).into(),
            ..Clock::from_row(row, settings.window.retention.0)
        }
    }

    pub fn to_row(&self) -> ClockRow {
        ClockRow {
            now: self.now.known().map(|now| now.0),
            confirmed: self.confirmed,
            ahead: self.ahead.iter().map(|time| time.0).collect(),
            waited: self.waited.0,
            grounds: self.grounds,
        }
    }

    /// The time that the window hangs from.
    pub fn now(&self) -> Time {
        self.now
    }

    /// `now`, once dates have borne it out.
    #[cfg(feature = "kafka")]
    pub fn confirmed(&self) -> Option<Time> {
        self.confirmed.then_some(self.now)
    }

    /// The time for events. Where records are days apart, it is theirs and not the last confirmed one.
    #[inline]
    pub fn stamp(&self) -> Time {
        let Some(&last) = self.ahead.last() else { return self.now };
        let is_seconded = 3 * self.ahead.len() >= 2 * self.witnesses_needed()
            && matches!(self.ahead[..], [.., a, b] if a <= b && b <= a + self.paced(PLAUSIBLE_STEP));
        let step = |reached: Time, &next: &Time| {
            if next <= reached + self.paced(PLAUSIBLE_STEP) { next.max(reached) } else { reached }
        };
        let is_plausible = !self.confirmed || is_seconded || last <= self.ahead.iter().fold(self.now, step);
        if is_plausible { last.max(self.now) } else { self.now }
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
            (Some(own), _) if self.confirmed && own <= self.now => self.note_ordinary(own),
            (Some(own), Some(wall)) => self.follow(own, wall),
            (Some(own), None) => {
                let before = self.stamp();
                self.follow(own, Time::LATEST);
                self.waited.0 += before.known().map_or(0, |before| (self.stamp().0 - before.0).max(0));
            }
            // An undated record is of the present, but cannot show that a backlog has been worked off.
            (None, Some(wall)) => {
                if self.now == Time::UNKNOWN || wall <= self.now + self.paced(FREE_STEP) {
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
        if self.different_times() >= DIFFERENT_TIMES
            && self.waited >= Time(self.grounds.ahead_since) + UNCONTRADICTED_FOR
        {
            self.believe_witnesses(wall);
        }
    }

    /// As an operator orders.
    pub fn set(&mut self, time: Time) {
        self.jumps.push(Jump { from: self.now, to: time });
        (self.now, self.confirmed) = (time, true);
        self.ahead.clear();
        (self.grounds.records_to_confirm, self.grounds.too_old) = (0, 0);
    }

    pub fn take_jumps(&mut self) -> Vec<Jump> {
        std::mem::take(&mut self.jumps)
    }

    /// Whether a time is so far ahead that it may be a mistake.
    pub fn is_far_ahead(&self, time: Time) -> bool {
        time > self.now + self.paced(FREE_STEP)
    }

    #[inline]
    fn paced(&self, usual: Span) -> Span {
        Span(usual.0 * self.stretch)
    }

    /// A record near the clock bears out a part of the steps that it has taken.
    #[inline]
    fn support_steps(&mut self) {
        let part = self.paced(FREE_STEP).0 / MOST_WITNESSES as i64;
        self.grounds.unsupported_ms = (self.grounds.unsupported_ms - part).max(0);
    }

    /// About a day's records.
    fn witnesses_needed(&self) -> usize {
        ((self.grounds.recent_records / 5.0) as usize).clamp(DIFFERENT_TIMES, MOST_WITNESSES)
    }

    fn different_times(&self) -> usize {
        (0..self.ahead.len()).filter(|&at| !self.ahead[..at].contains(&self.ahead[at])).count()
    }

    /// A record that is not ahead speaks against the witnesses, and for the clock if it is near.
    #[inline]
    fn note_ordinary(&mut self, own: Time) {
        if !self.ahead.is_empty() {
            let outvoted = if self.witnesses_needed() == DIFFERENT_TIMES { self.ahead.len() } else { 1 };
            self.ahead.drain(..outvoted);
            self.grounds.ahead_since = self.waited.0;
        }
        if own >= self.now - self.paced(Span::DAY) {
            self.grounds.recent_records += 1.0;
            self.support_steps();
        }
        if self.grounds.records_to_confirm > 0 {
            self.serve_records_to_confirm(own);
        }
    }

    /// If a few records started the clock, and all that follows is too old, those few were wrong.
    fn serve_records_to_confirm(&mut self, own: Time) {
        let grounds = &mut self.grounds;
        if self.retention.is_none_or(|retention| own >= self.now - retention) {
            (grounds.records_to_confirm, grounds.too_old) = (grounds.records_to_confirm - 1, 0);
            return;
        }
        grounds.too_old += 1;
        if grounds.too_old as usize > MOST_WITNESSES {
            self.set(own);
        }
    }

    fn follow(&mut self, own: Time, wall: Time) {
        let (time, needed) = (own.min(wall), self.witnesses_needed());
        let unsupported_ms = Span(if needed == MOST_WITNESSES { self.grounds.unsupported_ms } else { 0 });
        if self.confirmed && time <= self.now + self.paced(FREE_STEP) - unsupported_ms {
            self.grounds.unsupported_ms = unsupported_ms.0 + (time.0 - self.now.0).max(0);
            self.advance(time);
            return self.note_ordinary(time);
        }
        if self.confirmed && time <= self.now + self.paced(Span::DAY) {
            // The next day has come, and its own records will soon pay for the step.
            self.support_steps();
        }
        if self.ahead.iter().filter(|&&witness| witness == own).count() >= needed.div_ceil(DIFFERENT_TIMES) {
            return;
        }
        if self.ahead.is_empty() {
            self.grounds.ahead_since = self.waited.0;
        }
        self.ahead.push(own);
        if !self.confirmed {
            self.now = self.now.known().unwrap_or(wall).min(own);
        }
        if self.ahead.len() >= needed && self.different_times() >= DIFFERENT_TIMES {
            self.believe_witnesses(wall);
        }
    }

    #[inline]
    fn advance(&mut self, time: Time) {
        let hours = |time: Time| time.0.div_euclid(Span::HOUR.0);
        if self.now.known().is_some_and(|now| hours(time) > hours(now)) {
            let elapsed = (hours(time) - hours(self.now)) * Span::HOUR.0;
            let half_life = self.paced(HALF_LIFE).0;
            self.grounds.recent_records *= libm::exp2f(-elapsed.min(half_life) as f32 / half_life as f32);
        }
        self.now = self.now.max(time);
    }

    /// Goes to the earliest of them, and on from there as far as short steps lead.
    fn believe_witnesses(&mut self, wall: Time) {
        let mut times: Vec<Time> = self.ahead.iter().map(|&time| time.min(wall)).collect();
        times.sort_unstable();
        let is_jump = self.confirmed && times[0] > self.now + LEAST_JUMP;
        self.jumps.extend(is_jump.then_some(Jump { from: self.now, to: times[0] }));
        if is_jump || !self.confirmed {
            (self.grounds.records_to_confirm, self.grounds.too_old) = (MOST_WITNESSES as u32, 0);
        }
        self.advance(times[0]);
        (self.confirmed, self.grounds.unsupported_ms) = (true, 0);
        for time in times {
            if !self.is_far_ahead(time) {
                self.advance(time);
            }
        }
        self.ahead.retain(|&time| time.min(wall) > self.now);
        self.grounds.ahead_since = self.waited.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(day: i64) -> Time {
        Time(0) + Span::days(day)
    }

    fn after(days: &[i64]) -> Clock {
        let mut clock = Clock::from_row(&ClockRow::default(), Some(Span::days(90)));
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
    fn when_a_busy_feed_thins_out_events_keep_the_dates_of_their_records() {
        for (pace, apart) in [("covid-19", 10), ("tuberculosis", 40)] {
            let settings = crate::settings::Layers::of(&[&format!("input.pace={pace}")]).load().unwrap();
            let mut clock = Clock::of_shard(&ClockRow::default(), &settings);
            for record in 0..1000 {
                clock.observe(Some(day(record / 200)), None);
            }
            for time in (1..30).map(|step| day(4 + step * apart)) {
                clock.observe(Some(time), None);
                assert_eq!(clock.stamp(), time, "{pace}");
            }
        }
    }

    #[test]
    fn meetings_of_a_month_ago_do_not_hold_back_the_time_of_a_slow_disease() {
        let settings = crate::settings::Layers::of(&["input.pace=tuberculosis"]).load().unwrap();
        let mut clock = Clock::of_shard(&ClockRow::default(), &settings);
        for today in (0..200).filter(|today| !(100..105).contains(today)) {
            for ago in [0, 30, 0, 90, 30] {
                clock.observe(Some(day(today - ago)), None);
            }
            assert!(today < 10 || clock.stamp() == day(today), "{today}: {}", clock.stamp());
        }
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

    /// Fifty records on each of these days.
    fn busy(clock: &mut Clock, days: std::ops::RangeInclusive<i64>) {
        days.flat_map(|at| [at; 50]).for_each(|at| _ = clock.observe(Some(day(at)), Some(day(900))));
    }

    #[test]
    fn a_few_misdated_records_do_not_move_a_busy_feed_however_they_are_spaced() {
        let spacings = [
            (day(899), Span::SECOND),
            (day(500), Span::DAY),
            (day(22), Span::days(2)),
            (day(23), Span::days(30)),
        ];
        for ((first, apart), between) in
            spacings.into_iter().flat_map(|spacing| [(spacing, 0), (spacing, 1), (spacing, 30)])
        {
            let mut clock = after(&[]);
            busy(&mut clock, 1..=20);
            for n in 0..15 {
                clock.observe(Some(first + Span(n * apart.0)), Some(day(900)));
                (0..between).for_each(|_| _ = clock.observe(Some(day(20)), Some(day(900))));
            }
            assert!(clock.now() <= day(22) && clock.stamp() <= day(50), "{first} {apart} {between}");
            busy(&mut clock, 21..=25);
            assert_eq!((clock.stamp(), clock.take_jumps()), (day(25), vec![]));
        }
    }

    #[test]
    fn a_busy_feed_crosses_a_real_gap_and_says_so() {
        let mut clock = after(&[]);
        busy(&mut clock, 1..=20);
        busy(&mut clock, 300..=302);
        assert_eq!((clock.now(), clock.take_jumps()), (day(302), vec![Jump { from: day(20), to: day(300) }]));
        // A trickle is believed too, once nothing has contradicted it for an hour.
        (0..3).for_each(|n| _ = clock.observe(Some(day(899) + Span(n)), Some(day(900))));
        clock.idle(Span::HOUR, day(900));
        assert_eq!(clock.now().floor(Span::DAY), day(899));
    }

    #[test]
    fn a_misdated_start_is_taken_back_but_a_resend_of_old_records_moves_nothing() {
        let mut clock = after(&[897, 898, 899]);
        busy(&mut clock, 1..=200);
        assert_eq!((clock.now(), clock.take_jumps()), (day(200), vec![Jump { from: day(899), to: day(1) }]));
        busy(&mut clock, 1..=50);
        assert_eq!(clock.now(), day(200));
    }
}
