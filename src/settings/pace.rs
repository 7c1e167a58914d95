//! How fast the disease spreads, which every length of time is fitted to.

use std::str::FromStr;

use crate::model::time::Span;

/// Round figures for the time from one case to the next. A programme that knows its own gives that.
const SERIAL_DAYS: [(&str, i64); 9] = [
    ("influenza", 3),
    ("cholera", 5),
    ("covid-19", 6),
    ("mpox", 9),
    ("measles", 12),
    ("mers", 12),
    ("ebola", 15),
    ("pertussis", 21),
    ("tuberculosis", 180),
];

/// A serial interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace(pub Span);

impl Pace {
    /// The one that the default lengths suit.
    pub const USUAL: Pace = Pace(Span::days(6));

    /// What so many days at the usual pace come to at this one, in whole days.
    pub fn days(self, usual: i32) -> i32 {
        ((f64::from(usual) * self.0.in_days() / Pace::USUAL.0.in_days()).round() as i32).max(1)
    }

    pub fn fit(self, usual: Span) -> Span {
        Span::days(self.days(usual.in_days() as i32).into())
    }
}

impl FromStr for Pace {
    type Err = String;
    fn from_str(text: &str) -> Result<Pace, String> {
        let named = SERIAL_DAYS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let interval = named.map(|&(_, days)| Span::days(days)).or_else(|| text.parse().ok());
        interval.filter(|interval| (Span::DAY..=Span::days(1000)).contains(interval)).map(Pace).ok_or_else(
            || {
                let names = SERIAL_DAYS.map(|(name, _)| name).join(", ");
                format!("{text:?} is neither a serial interval from 1d to 1000d, nor one of {names}")
            },
        )
    }
}
