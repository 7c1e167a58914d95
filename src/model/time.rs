//! Instants and lengths of time, in milliseconds.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::{Serialize, Serializer};

/// Milliseconds since 1970, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    /// Sorts before every real time, so that `max` prefers a known one.
    pub const UNKNOWN: Time = Time(i64::MIN);
    pub const LATEST: Time = Time(i64::MAX);

    pub fn known(self) -> Option<Time> {
        (self != Time::UNKNOWN).then_some(self)
    }

    /// The wall clock. The engine never calls this: it is handed the time.
    pub fn now() -> Time {
        Time(Timestamp::now().as_millisecond())
    }

    /// Reads RFC 3339, a date, or an epoch number. A time without an offset is in UTC.
    pub fn parse(text: &str) -> Option<Time> {
        let text = text.trim();
        if text.as_bytes().get(4) != Some(&b'-') {
            // Eight digits are a date without dashes, not a second in the early 1970s.
            let compact_date = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
            if !compact_date {
                return Time::from_epoch(text.parse().ok()?);
            }
        }
        match text.parse::<Timestamp>() {
            Ok(instant) => Some(Time(instant.as_millisecond())),
            Err(_) => Time::from_civil(text.parse().ok()?),
        }
    }

    /// The day that a midnight in any time zone starts. Zones are whole quarters of an hour apart, so
    /// any other time is no midnight, and stays as it is.
    pub fn local_date(self) -> Time {
        let is_a_midnight = self.0 % (Span::HOUR.0 / 4) == 0;
        if is_a_midnight { (self + Span(13 * Span::HOUR.0)).floor(Span::DAY) } else { self }
    }

    pub fn from_civil(civil: DateTime) -> Option<Time> {
        Some(Time(Offset::UTC.to_timestamp(civil).ok()?.as_millisecond()))
    }

    /// Reads seconds or milliseconds. The two ranges overlap only before 1973 and after 5138.
    pub fn from_epoch(number: f64) -> Option<Time> {
        let millis = if number.abs() < 1e11 { number * 1000.0 } else { number };
        let time = Time(millis.round() as i64);
        (millis.is_finite() && time.timestamp().is_some()).then_some(time)
    }

    /// In UTC.
    pub fn civil_date(self) -> Option<jiff::civil::Date> {
        let moment = jiff::Timestamp::from_millisecond(self.known()?.0).ok()?;
        Some(jiff::tz::Offset::UTC.to_datetime(moment).date())
    }

    /// The start of the step of this length that the time falls in.
    pub fn floor(self, step: Span) -> Time {
        Time(self.0.saturating_sub(self.0.rem_euclid(step.0)))
    }

    fn timestamp(self) -> Option<Timestamp> {
        Timestamp::from_millisecond(self.0).ok()
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.timestamp() {
            Some(instant) => instant.fmt(out),
            None => out.write_str("an unknown time"),
        }
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.timestamp() {
            Some(instant) => out.collect_str(&instant),
            None => out.serialize_none(),
        }
    }
}

impl Add<Span> for Time {
    type Output = Time;
    fn add(self, span: Span) -> Time {
        self.known().map_or(self, |time| Time(time.0.saturating_add(span.0)))
    }
}

impl Sub<Span> for Time {
    type Output = Time;
    fn sub(self, span: Span) -> Time {
        self + Span(-span.0)
    }
}

/// Days since 1970, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day(pub i32);

impl Day {
    /// Sorts before every real day.
    pub const NEVER: Day = Day(i32::MIN);
    /// Stands for today while no record has had a date.
    pub const UNDATED: Day = Day(i32::MIN + 1);

    pub fn of(time: Time) -> Day {
        time.known().map_or(Day::UNDATED, |time| Day(time.0.div_euclid(Span::DAY.0) as i32))
    }

    pub fn start(self) -> Time {
        Time(Span::days(self.0.into()).0)
    }
}

/// A length of time in milliseconds, written as `250ms`, `60s`, `5m`, `12h`, `90d` or `2w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(pub i64);

const UNITS: [(&str, i64); 6] =
    [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1), ("w", 604_800_000)];

impl Span {
    pub const SECOND: Span = Span(1000);
    pub const HOUR: Span = Span(3_600_000);
    pub const DAY: Span = Span::days(1);

    pub const fn days(days: i64) -> Span {
        Span(days * 86_400_000)
    }

    pub fn in_days(self) -> f64 {
        self.0 as f64 / Span::DAY.0 as f64
    }

    pub fn duration(self) -> Duration {
        Duration::from_millis(self.0.unsigned_abs())
    }
}

impl FromStr for Span {
    type Err = String;
    fn from_str(text: &str) -> Result<Span, String> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()));
        let millis = number.trim().parse::<f64>().ok().zip(unit).map(|(count, unit)| count * unit.1 as f64);
        millis
            .filter(|millis| (1.0..1e15).contains(millis))
            .map(|millis| Span(millis as i64))
            .ok_or_else(|| format!("{text:?} is not a length of time such as 250ms, 60s, 5m, 12h or 90d"))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (name, size) = UNITS.iter().find(|(_, size)| self.0 % size == 0).expect("1 ms divides all");
        write!(out, "{}{name}", self.0 / size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_instant_agrees() {
        for text in [
            "2026-03-01",
            "20260301",
            "2026-03-01T00:00:00Z",
            "2026-03-01 03:00:00+03:00",
            "2026-03-01T00:00",
            "1772323200",
            "1772323200000",
        ] {
            assert_eq!(Time::parse(text), Some(Time(1_772_323_200_000)), "{text}");
        }
        assert_eq!(Time::parse("1861-11-07").unwrap().to_string(), "1861-11-07T00:00:00Z");
    }

    #[test]
    fn nonsense_is_no_time() {
        for text in ["", "soon", "2026-02-30", "NaN", "inf", "1e300", "03/04/2026"] {
            assert_eq!(Time::parse(text), None, "{text}");
        }
    }

    #[test]
    fn spans_read_back() {
        for text in ["250ms", "45s", "5m", "12h", "90d"] {
            assert_eq!(text.parse::<Span>().unwrap().to_string(), text);
        }
        assert_eq!("2w".parse(), Ok(Span::days(14)));
        assert!(["90", "0s", "-1d", "1y"].iter().all(|text| text.parse::<Span>().is_err()));
    }
}
