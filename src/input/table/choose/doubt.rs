//! Tests what was chosen by its name against the cells. What a flag names is never doubted.
//!
//! A column that fails gives way to another that passes, and that is said. If there is none and the
//! table cannot be read without it, reading stops.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, bail};

use super::Chooser;
use crate::input::table::dates::{self, DateOrder};
use crate::input::table::header::choice_of_ids;
use crate::input::table::ids::key_of_name;
use crate::input::table::plan::{Kind, Role, Use};
use crate::input::table::remarks::pattern_for;
use crate::input::table::vocabulary::{VOCABULARY, plain};
use crate::model::reject::quote;
use crate::model::text::{number, words};
use crate::model::time::{Day, Span};

/// Fewer rows than this show no pattern.
const ENOUGH_ROWS: usize = 10;
/// More rows than this under one household are a code for "not known".
const LARGEST_HOUSEHOLD: usize = 60;
/// The middle four fifths of a programme's reports range no wider.
const YEARS_OF_A_PROGRAMME: f64 = 30.0;
const DAYS_PER_YEAR: f64 = 365.25;

impl Chooser<'_> {
    pub(in crate::input::table) fn doubt_id(&mut self) -> Result<()> {
        let is_guessed = self.flags.id.is_none() && !self.sheet.is_one_part();
        let Some(chosen) = self.column_of(Role::Id).filter(|_| is_guessed) else { return Ok(()) };
        let Some(fault) = self.fault_of_ids(chosen)? else { return Ok(()) };
        let (header, rows) = (&self.sheet.header, self.rows());
        let is_unique = |&column: &usize| {
            let profile = &self.profiles[column];
            let is_full = 4 * profile.known >= 3 * rows;
            self.is_free(column) && is_full && profile.rows_per_value() < 1.05 && !profile.holds_plain_dates()
        };
        let Some(better) = self.sheet.columns_named(&VOCABULARY.names.id).into_iter().find(is_unique) else {
            let others =
                Vec::from_iter((0..header.len()).filter(is_unique).map(|column| header[column].clone()));
            bail!(
                "{}, column {:?}: {fault}; mend it, or name the column of ids with --id-column{}",
                self.sheet.text.name,
                header[chosen],
                choice_of_ids(&others)
            );
        };
        self.doubts.push(format!("{:?} is not the id, since {fault}", header[chosen]));
        self.uses.retain(|it| it.role != Role::Id);
        self.uses.push(Use::new(better, Role::Id));
        Ok(())
    }

    pub(super) fn doubt_the_rest(&mut self) -> Result<()> {
        if let Some(column) = self.column_of(Role::Household).filter(|_| self.flags.household.is_none())
            && let Some(fault) = self.fault_of_households(column)?
        {
            self.drop_use(column, &fault, "--household-column");
            self.uses.retain(|it| it.role != Role::HouseholdArea);
        }
        if let Some(column) = self.column_of(Role::Setting).filter(|_| self.flags.setting.is_none())
            && self.holds_names(column)?
        {
            self.drop_use(
                column,
                "it has the names of people, and a setting's name is published",
                "--setting-column",
            );
        }
        if self.kind == Kind::Cases
            && self.is_only_table
            && self.flags.infector.is_none()
            && !self.has(Role::Infector, None)
        {
            self.suggest_infectors()?;
        }
        Ok(())
    }

    /// They range over a lifetime, or are as much earlier as each is older.
    pub(super) fn holds_births(&self, column: usize) -> Result<bool> {
        if self.profiles[column].dates.span() < Span::days(5 * 365) {
            return Ok(false);
        }
        let age = self.sheet.columns_named(&VOCABULARY.names.age).first().copied();
        let (mut years, mut with_ages) = (Vec::new(), Vec::new());
        self.sheet.scan(|row| {
            let parse =
                |order| dates::parse(row.cell(column), order).filter(|&time| !dates::is_day_zero(time));
            if let Some(time) = parse(DateOrder::Dmy).or(parse(DateOrder::Mdy)) {
                let year = f64::from(Day::of(time).0) / DAYS_PER_YEAR;
                years.push(year);
                with_ages.extend(age.and_then(|age| number(row.cell(age))).map(|age| year + age));
            }
        })?;
        let follows_ages = |range: f64| middle_range(with_ages).is_some_and(|left| left < 2.0 && range > 4.0);
        Ok(middle_range(years).is_some_and(|range| range > YEARS_OF_A_PROGRAMME || follows_ages(range)))
    }

    fn fault_of_ids(&self, column: usize) -> Result<Option<String>> {
        let profile = &self.profiles[column];
        if self.rows() < ENOUGH_ROWS || (2 * profile.known >= self.rows() && profile.rows_per_value() < 1.5) {
            return Ok(None);
        }
        let age = self.sheet.columns_named(&VOCABULARY.names.age).first().copied();
        let (mut ages, mut rows, mut blanks) = (HashMap::<String, f64>::new(), 0, 0);
        let (mut repeats, mut clashes) = (0, 0);
        self.sheet.scan(|row| {
            // Rows that were made ready for later cases have a formula or two.
            if row.filled().filter(|text| !self.rules.is_unknown(text)).count() < 3 {
                return;
            }
            rows += 1;
            if self.rules.is_placeholder(row.cell(column)) {
                blanks += 1;
            } else if let Some(age) = age.and_then(|age| number(row.cell(age)))
                && let Some(earlier) = ages.insert(row.cell(column).into(), age)
            {
                repeats += 1;
                clashes += usize::from((age - earlier).abs() > 2.0);
            }
        })?;
        Ok(if rows >= ENOUGH_ROWS && 2 * blanks > rows {
            Some(format!("{blanks} of {rows} rows have nothing in it"))
        } else {
            // A list of contacts may have the age of each row's case.
            let mixes_people = self.kind == Kind::Cases && 4 * clashes > rows && 2 * clashes > repeats;
            mixes_people.then(|| format!("{clashes} of {rows} rows repeat it with another age"))
        })
    }

    fn fault_of_households(&self, column: usize) -> Result<Option<String>> {
        if self.profiles[column].known <= LARGEST_HOUSEHOLD {
            return Ok(None);
        }
        let (area, id) = (self.column_of(Role::HouseholdArea), self.column_of(Role::Id));
        let mut members: BTreeMap<(String, String), HashSet<String>> = BTreeMap::new();
        self.sheet.scan(|row| {
            let [number, area, id] = [Some(column), area, id].map(|it| it.map_or("", |it| row.cell(it)));
            if number != "0" && !self.rules.is_unknown(number) {
                members.entry((number.into(), plain(area))).or_default().insert(id.into());
            }
        })?;
        let largest =
            members.iter().max_by_key(|(_, ids)| ids.len()).filter(|(_, ids)| ids.len() > LARGEST_HOUSEHOLD);
        Ok(largest.map(|((number, _), ids)| format!("{} people have {}", ids.len(), quote(number))))
    }

    fn holds_names(&self, column: usize) -> Result<bool> {
        let (parts, mut names) = (self.sheet.columns_named(&VOCABULARY.names.personal_name), HashSet::new());
        if parts.is_empty() {
            return Ok(false);
        }
        self.sheet.scan(|row| {
            names.insert(key_of_name(&Vec::from_iter(parts.iter().map(|&part| row.cell(part))).join(" ")));
        })?;
        Ok(self.profiles[column].share(|cell| names.contains(&key_of_name(cell))) > 0.5)
    }

    /// That a column names other cases does not say who infected whom, so it is only pointed out.
    fn suggest_infectors(&mut self) -> Result<()> {
        let Some(id) = self.column_of(Role::Id) else { return Ok(()) };
        let is_text = |&column: &usize| {
            let profile = &self.profiles[column];
            self.is_free(column)
                && !profile.holds_dates()
                && profile.share(|cell| number(cell).is_some()) < 0.5
        };
        let (columns, mut ids) = (Vec::from_iter((0..self.profiles.len()).filter(is_text)), HashSet::new());
        if columns.is_empty() {
            return Ok(());
        }
        self.sheet.scan(|row| {
            ids.insert(row.cell(id).to_string());
        })?;
        // By a column and the pattern that it needs, if any.
        let mut mentions: BTreeMap<(usize, Option<String>), usize> = BTreeMap::new();
        self.sheet.scan(|row| {
            let is_another = |text: &str| text != row.cell(id) && ids.contains(text);
            for &column in &columns {
                if let Some(pattern) = way_of_naming(row.cell(column), is_another) {
                    *mentions.entry((column, pattern)).or_default() += 1;
                }
            }
        })?;
        if let Some(((column, pattern), rows @ ENOUGH_ROWS..)) = mentions.into_iter().max_by_key(|it| it.1) {
            let name = &self.sheet.header[column];
            let pattern =
                pattern.map(|pattern| format!(" --infector-pattern '{pattern}'")).unwrap_or_default();
            self.doubts.push(format!(
                "{name:?} names another case on {rows} rows, so if that is the infector, pass --infector-column {name:?}{pattern}"
            ));
        }
        Ok(())
    }

    fn drop_use(&mut self, column: usize, fault: &str, flag: &str) {
        self.uses.retain(|it| it.column != column);
        self.doubts
            .push(format!("{:?} is not used, since {fault} ({flag} overrides)", self.sheet.header[column]));
    }

    fn column_of(&self, role: Role) -> Option<usize> {
        self.uses.iter().find(|it| it.role == role && it.end.is_none()).map(|it| it.column)
    }

    fn rows(&self) -> usize {
        self.profiles.iter().map(|profile| profile.known).max().unwrap_or(0)
    }
}

/// `None` if the cell names no case. A bare number counts only after a word such as `case`, and then takes a pattern.
fn way_of_naming(cell: &str, is_id: impl Fn(&str) -> bool) -> Option<Option<String>> {
    let mut parts = cell.split(|letter: char| letter.is_whitespace() || ",;".contains(letter));
    if parts.any(|part| part.contains(char::is_alphabetic) && is_id(part)) {
        return Some(None);
    }
    let (before, rest) = cell.split_at(cell.find(|letter: char| letter.is_ascii_digit())?);
    let digits = rest.split(|letter: char| !letter.is_ascii_digit()).next()?;
    (is_id(digits) && VOCABULARY.words.case.has(words(before).last()?)).then(|| Some(pattern_for(cell)))
}

/// Without the lowest and the highest tenth.
fn middle_range(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let tenth = values.len() / 10;
    (values.len() >= ENOUGH_ROWS).then(|| values[values.len() - 1 - tenth] - values[tenth])
}
