//! Dates as people and spreadsheets write them.

use std::sync::LazyLock;

use anyhow::{Result, bail};
use jiff::civil::DateTime;
use smallvec::SmallVec;

use crate::input::rules::has_digit;
use crate::model::reject::quote;
use crate::model::time::{Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first: 30/01/2020
    Dmy,
    /// Month first: 01/30/2020
    Mdy,
    /// Year first: 20/01/30
    Ymd,
}

/// Spreadsheets count days from 1900. Numbers outside 1982 to 2064 are more likely something else.
const SERIAL_DAYS: std::ops::Range<f64> = 30_000.0..60_000.0;
const SERIAL_OF_1970: f64 = 25_569.0;
/// How each month's name starts in English, Spanish, Portuguese, French and German.
const MONTHS: [&str; 12] = [
    "jan ene",
    "feb fev",
    "mar mrz",
    "apr abr avr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug ago aou",
    "sep set",
    "oct out okt",
    "nov",
    "dec dic dez",
];

/// An earlier year than this, 1589, is a slip of the finger, such as 0020.
const EARLIEST: Time = Time(-12_000_000_000_000);

pub fn parse(text: &str, order: DateOrder) -> Option<Time> {
    read(text, order).filter(|&time| time > EARLIEST)
}

fn read(text: &str, order: DateOrder) -> Option<Time> {
    match text.parse::<f64>() {
        Ok(serial) if SERIAL_DAYS.contains(&serial) => {
            Some(Time(((serial - SERIAL_OF_1970) * Span::DAY.0 as f64 / 1000.0).round() as i64 * 1000))
        }
        Ok(number) => compact(text).or_else(|| Time::parse(text).filter(|_| number >= 1e7)),
        Err(_) if !has_digit(text) => None,
        Err(_) if is_of_an_era(text) => None,
        Err(_) => local(text).or_else(|| Time::parse(text)).or_else(|| spelled(text, order)),
    }
}

/// An offset is dropped, so that a date falls on the day that is written, like one that has none.
fn local(text: &str) -> Option<Time> {
    Time::from_civil((text.as_bytes().get(4) == Some(&b'-')).then(|| text.parse().ok())??)
}

/// Such as `令和8年3月13日`, whose year counts from the start of a reign.
fn is_of_an_era(text: &str) -> bool {
    text.split_once('年').is_some_and(|(year, _)| {
        year.contains(char::is_alphabetic) && year.bytes().filter(u8::is_ascii_digit).count() < 4
    })
}

/// What spreadsheets and databases put where there is no date.
pub fn is_day_zero(time: Time) -> bool {
    static DAYS: LazyLock<[Option<Time>; 6]> = LazyLock::new(|| {
        ["1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1970-01-01"].map(Time::parse)
    });
    time <= Time(0) && DAYS.contains(&Some(time))
}

/// `202603011200`, which would also pass for milliseconds into 1976.
fn compact(text: &str) -> Option<Time> {
    let seconds = if text.len() == 12 { "00" } else { "" };
    let is_likely = text.len() + seconds.len() == 14 && (text.starts_with("19") || text.starts_with("20"));
    Time::from_civil(is_likely.then(|| DateTime::strptime("%Y%m%d%H%M%S", [text, seconds].concat()).ok())??)
}

fn spelled(text: &str, order: DateOrder) -> Option<Time> {
    let lower = text
        .to_lowercase()
        .replace('é', "e")
        .replace('û', "u")
        .replace('ä', "a")
        .replace(['年', '月', '년', '월'], "-");
    let (date, clock) = match lower.find(':') {
        Some(colon) => lower.split_at(lower[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
        None => (lower.as_str(), ""),
    };
    let numbers: SmallVec<[&str; 3]> =
        date.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let words = || date.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    let named = words()
        .find_map(|word| MONTHS.iter().position(|names| names.split(' ').any(|name| word.starts_with(name))))
        .map(|month| month as i8 + 1);
    let number = |text: &str| text.parse::<i8>().ok();
    let (year, month, day) = match (named, &numbers[..], order) {
        (Some(month), &[year, day], _) if year.len() == 4 => (year, month, day),
        // "Mar 14-15" is two days.
        (Some(_), &[day, year], _)
            if year.len() == 2
                && date.trim().contains(' ')
                && date.replace('–', "-").contains(&format!("{day}-{year}")) =>
        {
            return None;
        }
        (Some(month), &[year, day], DateOrder::Ymd) if day.len() <= 2 => (year, month, day),
        (Some(month), &[day, year], _) => (year, month, day),
        _ if words().any(|word| word != "t") => return None,
        (None, &[year, month, day], _) if year.len() == 4 || order == DateOrder::Ymd => {
            (year, number(month)?, day)
        }
        (None, &[day, month, year], DateOrder::Dmy) | (None, &[month, day, year], DateOrder::Mdy) => {
            (year, number(month)?, day)
        }
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year @ ..70) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year) => year,
        _ => return None,
    };
    let [hour, minute, second] = time_of_day(clock)?;
    Time::from_civil(DateTime::new(year, month, number(day)?, hour, minute, second, 0).ok()?)
}

fn time_of_day(text: &str) -> Option<[i8; 3]> {
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let mut parts = [0; 3];
    for (at, part) in digits.split('.').next()?.split_terminator(':').enumerate() {
        *parts.get_mut(at)? = part.parse().ok()?;
    }
    match text[digits.len()..].replace('.', "").trim() {
        "am" => parts[0] %= 12,
        "pm" => parts[0] = parts[0] % 12 + 12,
        "" | "z" | "utc" => {}
        _ => return None,
    }
    Some(parts)
}

/// What a column's cells show about whether it holds dates, and in which order.
#[derive(Default)]
pub struct Survey {
    pub dates: u64,
    pub others: u64,
    first_other: Option<(u64, String)>,
    /// The first cell, with its line, that reads only day first, only month first, and both ways.
    examples: [Option<(u64, String)>; 3],
    /// For each order.
    trends: [Trend; 3],
}

#[derive(Default)]
struct Trend {
    dates: u64,

    range: Option<(Time, Time)>,
}

impl Trend {
    fn observe(&mut self, time: Time) {
        self.dates += 1;

        self.range = Some(self.range.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
    }

    fn span(&self) -> Span {
        self.range.map_or(Span(0), |(first, last)| Span(last.0 - first.0))
    }
}

impl Survey {
    pub fn observe(&mut self, line: u64, text: &str) {
        let is_iso =
            text.as_bytes().get(4) == Some(&b'-') && text.as_bytes()[..4].iter().all(u8::is_ascii_digit);
        let readings = if is_iso {
            [parse(text, DateOrder::Ymd); 3]
        } else {
            [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(|order| parse(text, order))
        };
        *if readings == [None; 3] { &mut self.others } else { &mut self.dates } += 1;
        if readings == [None; 3] && self.first_other.is_none() {
            self.first_other = Some((line, text.into()));
        }
        for (trend, reading) in self.trends.iter_mut().zip(readings) {
            if let Some(time) = reading {
                trend.observe(time);
            }
        }
        let kind = match readings {
            [a, b, _] if a == b => return,
            [_, None, _] => 0,
            [None, _, _] => 1,
            _ => 2,
        };
        self.examples[kind].get_or_insert_with(|| (line, quote(text)));
    }

    /// A cell that is no date, with the cause if that is known.
    pub fn fault(&self) -> Option<String> {
        let (line, text) = self.first_other.as_ref()?;
        let with_a_year = |order| parse(&format!("{text} 2000"), order).is_some();
        let cause = if is_of_an_era(text) {
            ", which is of another calendar; save the dates in the Gregorian one"
        } else if with_a_year(DateOrder::Dmy) || with_a_year(DateOrder::Mdy) {
            ", which has no year; save the dates with their years"
        } else {
            ""
        };
        Some(format!(", such as {} on line {line}{cause}", quote(text)))
    }

    /// From its first date to its last, in the order that makes that shortest.
    pub fn span(&self) -> Span {
        self.trends.iter().filter(|trend| trend.dates > 0).map(Trend::span).min().unwrap_or(Span(0))
    }

    /// `None` if the order makes no difference.
    pub fn order(&self) -> Result<Option<DateOrder>> {
        // Days that are read as years spread over decades.
        let [day_first, month_first, year_first] = &self.trends;
        let is_scattered = day_first.span() > Span::days(364).max(Span(4 * year_first.span().0));
        if year_first.dates == self.dates && (is_scattered || day_first.dates + month_first.dates == 0) {
            bail!("its dates could have the year first; pass --date-order ymd, dmy or mdy");
        }
        match &self.examples {
            [Some((a, dmy)), Some((b, mdy)), _] => {
                bail!(
                    "{dmy} on line {a} has the day first, but {mdy} on line {b} the month; fix the file, or pass --date-order dmy or mdy"
                )
            }
            [Some(_), None, _] => Ok(Some(DateOrder::Dmy)),
            [None, Some(_), _] => Ok(Some(DateOrder::Mdy)),
            [None, None, Some((line, text))] => {
                bail!(
                    "{text} on line {line} could have the day or the month first; pass --date-order dmy or --date-order mdy"
                )
            }
            [None, None, None] => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_spelling_gives_the_same_day() {
        let spellings = "30/01/2020|30/1/20|30.01.2020|30-01-2020|2020/01/30|2020-1-30|30-Jan-20|30 January 2020|Jan 30th, 2020|\
            Thursday, January 30, 2020|2020年1月30日|43860|20200130|202001300000|20200130000000|Jan-30-20 0:00|30/01/2020 0:00|30/01/2020 12:00:00 AM|1580342400";
        for text in spellings.split('|') {
            assert_eq!(parse(text, DateOrder::Dmy), Time::parse("2020-01-30"), "{text}");
        }
        assert_eq!(parse("03.14.2020 1:05 pm", DateOrder::Mdy), Time::parse("2020-03-14T13:05"));
        assert_eq!(parse("7/11/1861", DateOrder::Dmy), Time::parse("1861-11-07"));
    }

    #[test]
    fn what_is_no_date_is_refused() {
        for text in [
            "12",
            "2020",
            "10:30",
            "31/02/2020",
            "1/2",
            "before 1/2/2020",
            "March 2020",
            "Mar 14-15",
            "14–15 March",
            "1/2/2020 10:00 +03:00",
        ] {
            assert_eq!(parse(text, DateOrder::Dmy), None, "{text}");
        }
    }

    proptest! {
        #[test]
        fn a_day_comes_back_from_either_order(days in 0i64..30_000, noise in "[0-9:/. apmT年-]{0,20}") {
            let time = Time(0) + Span::days(days);
            let iso = time.to_string();
            let (year, month, day) = (&iso[..4], &iso[5..7], &iso[8..10]);
            prop_assert_eq!(parse(&format!("{day}/{month}/{year}"), DateOrder::Dmy), Some(time));
            prop_assert_eq!(parse(&format!("{month}.{day}.{year}"), DateOrder::Mdy), Some(time));
            Survey::default().observe(1, &noise);
        }
    }
}
