//! What a column's cells look like, whatever its header says.

use std::collections::HashSet;

use anyhow::Result;
use foldhash::fast::RandomState;

use super::dates::Survey;
use super::sheet::Sheet;
use super::vocabulary::VOCABULARY;
use crate::input::rules::Rules;
use crate::model::text::number;

const MOST_CATEGORIES: usize = 2000;
/// Numbers with more distinct values than this are measurements, which need bands to be of use.
const MOST_NUMERIC_CODES: usize = 50;
/// Under a name that says nothing, codes are categories only up to this many.
const MOST_UNNAMED_CODES: usize = 12;
const LONGEST_CATEGORY: usize = 100;
/// A column that starts with this many cells that are no dates is not searched for more.
const TRIES_FOR_A_DATE: u64 = 200;

#[derive(Default)]
pub struct Profile {
    /// Cells that hold something.
    pub known: usize,
    pub dates: Survey,
    /// Up to just over `MOST_CATEGORIES` of them.
    as_written: HashSet<String, RandomState>,
    in_lower_case: HashSet<String, RandomState>,
    /// The cells that those came from.
    sampled: usize,
}

impl Profile {
    /// One for each column.
    pub fn of(sheet: &Sheet, rules: &Rules) -> Result<Vec<Profile>> {
        let mut profiles: Vec<Profile> = sheet.header.iter().map(|_| Profile::default()).collect();
        sheet.scan(|row| {
            for (profile, text) in
                profiles.iter_mut().zip(row.texts()).filter(|(_, text)| !rules.is_unknown(text))
            {
                profile.observe(row.line, text);
            }
        })?;
        Ok(profiles)
    }

    fn observe(&mut self, line: u64, text: &str) {
        self.known += 1;
        if self.dates.others < TRIES_FOR_A_DATE + 4 * self.dates.dates {
            self.dates.observe(line, text);
        }
        if self.as_written.len() <= MOST_CATEGORIES {
            self.sampled += 1;
            if !self.as_written.contains(text) {
                self.as_written.insert(text.into());
                self.in_lower_case.insert(text.to_lowercase());
            }
        }
    }

    pub fn distinct(&self) -> usize {
        self.in_lower_case.len()
    }

    /// The share of its distinct cells that pass.
    pub fn share(&self, test: impl Fn(&str) -> bool) -> f64 {
        self.as_written.iter().filter(|text| test(text)).count() as f64 / self.as_written.len().max(1) as f64
    }

    /// How many rows have each value, on average.
    pub fn rows_per_value(&self) -> f64 {
        self.sampled as f64 / self.distinct().max(1) as f64
    }

    pub fn holds_dates(&self) -> bool {
        self.dates.dates > 0 && self.dates.dates >= self.dates.others
    }

    /// Dates that could not as well be postal codes or telephone numbers.
    pub fn holds_plain_dates(&self) -> bool {
        self.holds_dates() && self.share(|text| number(text).is_some()) < 0.5
    }

    pub fn holds_answers(&self) -> bool {
        self.share(|text| VOCABULARY.answer(text).is_some()) == 1.0
    }

    /// Values that recur, and that are not measurements, dates, prose or ways to reach someone.
    pub fn holds_categories(&self) -> bool {
        let distinct = self.distinct();
        let is_personal = |text: &str| {
            text.contains('@') || text.contains("://") || text.bytes().filter(u8::is_ascii_digit).count() >= 7
        };
        let is_measurement = |text: &str| {
            number(text).is_some_and(|number| distinct > MOST_NUMERIC_CODES || number.fract() != 0.0)
        };
        (1..=MOST_CATEGORIES).contains(&distinct)
            && distinct < self.known
            && self.share(|text| text.len() > LONGEST_CATEGORY) == 0.0
            && self.share(is_personal).max(self.share(is_measurement)) <= 0.5
            && !self.holds_plain_dates()
    }

    /// Cells that could not be anybody's name or address, under whatever header: yes and no, sexes, or short codes.
    pub fn holds_codes(&self) -> bool {
        let is_code = |text: &str| {
            let is_short = matches!(text.as_bytes(), [b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z'] | [b'0'..=b'9', b'0'..=b'9']);
            is_short || VOCABULARY.answer(text).is_some() || VOCABULARY.cells.sexes.has(text)
        };
        self.distinct() <= MOST_UNNAMED_CODES && self.rows_per_value() >= 2.0 && self.share(is_code) == 1.0
    }
}
