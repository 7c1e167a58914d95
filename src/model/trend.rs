//! This week beside the last. A "week" is `alert.recent` long, and ends at event time.

use std::cmp::Ordering;

use serde::Serialize;
use utoipa::ToSchema;

use super::time::{Span, Time};

#[derive(Clone, Copy)]
pub struct Week {
    pub end: Time,
    pub length: Span,
}

/// Cases of this week, and of the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weeks {
    pub recent: u32,
    pub previous: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Trend {
    /// More cases in the last `recent_days` than in as many before.
    Growing,
    Steady,
    Declining,
    /// No case in either.
    Quiet,
}

impl Week {
    /// A date a little ahead counts, since event time waits for such dates to be borne out. One far ahead is a slip.
    pub fn has(self, date: Time) -> bool {
        date > self.end - self.length && date <= self.end + self.length
    }

    /// The same as `count`, without going through them all.
    pub fn count_sorted(self, dates: &[Time]) -> Weeks {
        let up_to = |time: Time| dates.partition_point(|&date| date <= time) as u32;
        let start = self.end - self.length;
        Weeks {
            recent: up_to(self.end + self.length) - up_to(start),
            previous: up_to(start) - up_to(start - self.length),
        }
    }

    /// The earliest later end at which these sorted dates may count differently.
    pub fn count_lasts_until(self, dates: &[Time]) -> Time {
        let borders = [self.end + self.length, self.end - self.length, self.end - self.length - self.length];
        let next_crossing = |border: Time| {
            let next = dates.get(dates.partition_point(|&date| date <= border))?;
            Some(self.end + Span(next.0.saturating_sub(border.0)))
        };
        borders.into_iter().filter_map(next_crossing).min().unwrap_or(Time::LATEST)
    }

    pub fn count(self, dates: impl IntoIterator<Item = Time>) -> Weeks {
        let mut weeks = Weeks::default();
        dates.into_iter().for_each(|date| weeks.add(date, self));
        weeks
    }
}

impl Weeks {
    pub fn add(&mut self, date: Time, week: Week) {
        let start = week.end - week.length;
        self.recent += u32::from(week.has(date));
        self.previous += u32::from(date > start - week.length && date <= start);
    }

    pub fn trend(self) -> Trend {
        match self.recent.cmp(&self.previous) {
            Ordering::Greater => Trend::Growing,
            Ordering::Less => Trend::Declining,
            Ordering::Equal if self.recent > 0 => Trend::Steady,
            Ordering::Equal => Trend::Quiet,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_lasts_at_least_as_long_as_it_says() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut dates = Vec::from_iter((0..4).map(|_| Time(rng.i64(0..60))));
            dates.sort_unstable();
            let (week, length) = (Week { end: Time(rng.i64(0..60)), length: Span(7) }, Span(7));
            let count_at = |end: i64| Week { end: Time(end), length }.count(dates.iter().copied());
            let first_change = (week.end.0..100).find(|&end| count_at(end) != count_at(week.end.0));
            let until = week.count_lasts_until(&dates);
            assert!(until > week.end && until <= first_change.map_or(Time::LATEST, Time));
        }
    }
}
