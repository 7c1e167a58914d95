//! Tells a column of categories from one of names, numbers, dates or notes, by its cells.

use std::collections::HashSet;

use super::dates::{self, DateOrder};
use super::ids::Ids;
use crate::model::text::number;

const MOST_CATEGORIES: usize = 2000;
/// Numbers with more distinct values than this are measurements, which need bands to be of use.
const MOST_NUMERIC_CODES: usize = 50;
const LONGEST_CATEGORY: usize = 100;

#[derive(Default)]
pub struct Profile {
    known: usize,
    distinct: HashSet<String, foldhash::fast::RandomState>,
    seen_as_written: HashSet<String, foldhash::fast::RandomState>,
}

impl Profile {
    pub fn observe(&mut self, text: &str) {
        self.known += 1;
        if self.distinct.len() <= MOST_CATEGORIES && !self.seen_as_written.contains(text) {
            self.seen_as_written.insert(text.into());
            self.distinct.insert(text.to_lowercase());
        }
    }

    /// Whether it names other cases. Small numbers would by chance, so those do not count.
    pub fn holds_ids(&self, ids: &Ids) -> bool {
        let is_id = |text: &&String| ids.has(text) && number(text).is_none_or(|number| number >= 1000.0);
        2 * self.seen_as_written.iter().filter(is_id).count() > self.seen_as_written.len()
    }

    pub fn is_categorical(&self, is_banded: bool, is_usual_trait: bool) -> bool {
        let distinct = self.distinct.len();
        let mostly = |test: &dyn Fn(&str) -> bool| {
            2 * self.distinct.iter().filter(|text| test(text)).count() > distinct
        };
        let values_recur =
            2 * distinct <= self.known || ((distinct <= 10 || is_usual_trait) && distinct < self.known);
        let is_personal =
            |text: &str| text.contains('@') || text.bytes().filter(u8::is_ascii_digit).count() >= 7;
        let is_measurement = mostly(&|text| {
            number(text).is_some_and(|number| distinct > MOST_NUMERIC_CODES || number.fract() != 0.0)
        });
        let is_date = |text: &str| {
            [DateOrder::Dmy, DateOrder::Mdy].iter().any(|&order| dates::parse(text, order).is_some())
        };
        (is_banded && self.known > 0)
            || (values_recur
                && (1..=MOST_CATEGORIES).contains(&distinct)
                && self.distinct.iter().all(|text| text.len() <= LONGEST_CATEGORY)
                && !(is_measurement || mostly(&is_personal) || mostly(&is_date)))
    }
}
