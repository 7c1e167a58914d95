//! Chooses the columns that date a row.

use anyhow::{Context, Result, bail};

use super::Chooser;
use crate::input::table::dates::DateOrder;
use crate::input::table::plan::{Kind, Role, Use};
use crate::input::table::vocabulary::{VOCABULARY, plain};
use crate::model::time::Span;

/// Dates that range wider than this, under a name that says nothing, are likely to be dates of birth.
const LONGEST_OUTBREAK: Span = Span::days(10 * 365);

impl Chooser<'_> {
    pub(super) fn choose_dates(&mut self) -> Result<()> {
        let (names, words, header) = (&VOCABULARY.names, &VOCABULARY.words, &self.sheet.header);
        let flagged = self.flagged(&self.flags.time, "--time-column")?;
        let is_of_an_end = |column: usize| {
            self.kind == Kind::Links
                && !names.time.has(&header[column])
                && VOCABULARY.end_of(&header[column]).is_some()
        };
        let may_date_a_case = |column: &usize| {
            self.is_free(*column)
                && !words.other_dates.has_part_of(&header[*column])
                && !is_of_an_end(*column)
        };
        let mut named =
            [self.sheet.columns_named(&names.time), self.sheet.columns_named(&names.onset)].concat();
        // A case is dated by its own report or onset before its last contact with another.
        named.sort_by_key(|&column| self.kind == Kind::Cases && plain(&header[column]).contains("contact"));
        let worded = (0..header.len())
            .filter(|column| words.date.has_word_of(&header[*column]) && !named.contains(column))
            .filter(may_date_a_case);
        // `data` is a date in Portuguese, but `data source` is none, and must not refuse the table.
        let mut worded: Vec<usize> = worded
            .filter(|&column| {
                self.profiles[column].dates.dates > 0 || !plain(&header[column]).contains("data")
            })
            .collect();
        let fits_one_epidemic = |column: &usize| self.profiles[*column].dates.span() < LONGEST_OUTBREAK;
        worded.sort_by_key(|column| !fits_one_epidemic(column));
        let is_likely =
            |column: &usize| self.profiles[*column].holds_plain_dates() && fits_one_epidemic(column);
        let mut unnamed: Vec<usize> = (0..header.len()).filter(may_date_a_case).filter(is_likely).collect();
        let mut births = Vec::new();
        for &column in named.iter().chain(&worded).chain(&unnamed).filter(|_| flagged.is_none()) {
            births.extend(self.holds_births(column)?.then_some(column));
        }
        for columns in [&mut named, &mut worded, &mut unnamed] {
            columns.retain(|column| !births.contains(column));
        }
        let candidates = match flagged {
            Some(column) => Vec::from_iter(column),
            None => [&named, &worded]
                .into_iter()
                .find(|columns| !columns.is_empty())
                .cloned()
                .unwrap_or_else(|| unnamed.iter().copied().filter(|_| unnamed.len() == 1).collect()),
        };
        let time = self.fullest_of(&candidates, flagged.is_some())?;
        if let Some(&column) =
            births.first().filter(|&&column| time.is_none() && names.time.has(&header[column]))
        {
            bail!(
                "{}: its dates look like those of births; pass --time-column with it or another, or with none",
                self.about(column)
            );
        }
        let order = time.map(|column| self.order_of(column)).transpose()?.flatten();
        let dated = |column: usize, role| {
            Some(Use { order: self.order_of(column).ok().or(order.map(Some))?, ..Use::new(column, role) })
        };
        let mut uses = Vec::from_iter(time.and_then(|column| dated(column, Role::Time)));

        let usual_onset = || {
            self.sheet
                .columns_named(&names.onset)
                .into_iter()
                .find(|&column| self.kind != Kind::Links && self.profiles[column].holds_dates())
        };
        let onset = self
            .flagged(&self.flags.onset, "--onset-column")?
            .unwrap_or_else(usual_onset)
            .filter(|_| flagged != Some(None) || self.flags.onset.is_some());
        uses.extend(onset.and_then(|column| dated(column, Role::Onset)));
        let has_gaps = time.is_some_and(|column| {
            self.profiles.iter().any(|other| other.known as u64 > self.profiles[column].dates.dates)
        });
        let others =
            unnamed.into_iter().filter(|&column| has_gaps && Some(column) != time && Some(column) != onset);
        uses.extend(others.filter_map(|column| dated(column, Role::OtherDate)));
        self.uses.extend(uses);
        self.doubts
            .extend(births.first().map(|&column| format!("{:?} looks like dates of birth", header[column])));
        Ok(())
    }

    /// The first that holds dates, and at least half as many as any other does.
    fn fullest_of(&self, candidates: &[usize], is_flagged: bool) -> Result<Option<usize>> {
        let usable = || candidates.iter().copied().filter(|&column| self.profiles[column].holds_dates());
        let most = usable().map(|column| self.profiles[column].dates.dates).max().unwrap_or(0);
        let chosen = usable().find(|&column| 2 * self.profiles[column].dates.dates >= most);
        if let (None, Some(&column)) =
            (chosen, candidates.iter().find(|&&column| self.profiles[column].known > 0))
        {
            let advice =
                if is_flagged { "" } else { "; name another with --time-column, or pass --time-column none" };
            let fault = self.profiles[column].dates.fault().unwrap_or_default();
            bail!("{}: most of it is not dates{fault}{advice}", self.about(column));
        }
        Ok(chosen)
    }

    pub(super) fn order_of(&self, column: usize) -> Result<Option<DateOrder>> {
        self.flags.date_order.map_or_else(
            || self.profiles[column].dates.order().with_context(|| self.about(column)),
            |order| Ok(Some(order)),
        )
    }

    fn about(&self, column: usize) -> String {
        format!("{}, column {:?}", self.sheet.text.name, self.sheet.header[column])
    }
}
