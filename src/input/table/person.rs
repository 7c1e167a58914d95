//! What a row says of one person: the row's own, or one end of its link.

use super::dates::{self, DateOrder};
use super::plan::{Plan, Role, Use};
use super::remarks::{Remarks, Stopgap};
use super::row::Row;
use super::vocabulary::VOCABULARY;
use crate::input::rules::Rules;
use crate::model::Name;
use crate::model::record::{Attribute, Person};
use crate::model::reject::Reject;
use crate::model::status::Status;
use crate::model::text::number;
use crate::model::time::Time;

/// A row's cells, by their roles.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub plan: &'a Plan,
    pub row: &'a Row,
    pub rules: &'a Rules,
    /// `None` for those of the row itself.
    pub end: Option<usize>,
}

impl<'a> Cells<'a> {
    pub fn of_end(self, end: usize) -> Cells<'a> {
        Cells { end: Some(end), ..self }
    }

    /// Empty if there is no such column.
    pub fn raw(&self, role: Role) -> &'a str {
        self.plan.all(role, self.end).next().map_or("", |it| self.row.cell(it.column))
    }

    pub fn known(&self, role: Role) -> Option<&'a str> {
        Some(self.raw(role)).filter(|text| !self.rules.is_unknown(text))
    }

    /// Its time, or else the first of its other dates, and then with what it took to find one.
    pub fn date(&self) -> Option<(Time, Option<Stopgap>)> {
        let first = |role| self.plan.all(role, self.end).find_map(|it| self.read_date(it)?.ok());
        let other = || first(Role::Onset).or_else(|| first(Role::OtherDate));
        let has_time = self.plan.all(Role::Time, self.end).next().is_some();
        first(Role::Time)
            .map(|time| (time, None))
            .or_else(|| Some((other()?, has_time.then_some(Stopgap::OtherColumn))))
    }

    pub fn note_bad_dates(&self, remarks: &mut Remarks) {
        let is_read = |it: &&Use| {
            it.role == Role::Time
                || (it.role == Role::Onset && self.plan.column(Role::Time) != Some(it.column))
        };
        for bad in self.plan.uses.iter().filter(is_read).filter_map(|it| self.read_date(it)?.err()) {
            remarks.bad_dates.add(bad.into(), self.row.line);
        }
    }

    /// All but the id and the time.
    pub fn person(&self, remarks: &mut Remarks) -> Result<Person, Reject> {
        Ok(Person {
            status: self.status(remarks),
            onset: self.plan.all(Role::Onset, self.end).find_map(|it| self.read_date(it)?.ok()),
            household: self.household(),
            label: self.known(Role::Label).and_then(|text| self.rules.short_text(text)),
            attributes: self.attributes()?,
            ..Person::default()
        })
    }

    pub fn attributes(&self) -> Result<Vec<Attribute>, Reject> {
        let attribute = |it: &Use| {
            let text = self.row.cell(it.column);
            if it.role == Role::Attribute {
                return self.rules.attribute(&it.name, &[text]);
            }
            if it.role == Role::AttributeList {
                return self.rules.attribute(&it.name, &Vec::from_iter(text.split("; ")));
            }
            let per_year = self
                .known(Role::AgeUnit)
                .and_then(|unit| VOCABULARY.per_year(unit))
                .filter(|&count| count > 1.0);
            let in_years =
                number(text).zip(per_year).map(|(age, per_year)| (age / per_year).floor().to_string());
            let banded_as = if self.rules.is_banded(&it.name) { &it.name } else { "age" };
            let banded = self.rules.attribute(banded_as, &[in_years.as_deref().unwrap_or(text)])?;
            Ok(Attribute { name: it.name.as_str().into(), ..banded })
        };
        self.plan.uses.iter().filter(|it| it.role >= Role::Age && it.end == self.end).map(attribute).collect()
    }

    fn household(&self) -> Option<Name> {
        let number = self.known(Role::Household).filter(|text| *text != "0")?;
        match self.known(Role::HouseholdArea) {
            Some(area) => self.rules.short_text(&format!("{} {number}", area.to_lowercase())),
            None => self.rules.short_text(number),
        }
    }

    fn status(&self, remarks: &mut Remarks) -> Option<Status> {
        let by_answer = |text| {
            VOCABULARY.answer(text).map(|is_case| if is_case { Status::Confirmed } else { Status::Contact })
        };
        let Some(text) = self.known(Role::Status) else {
            return self.known(Role::WasCase).and_then(by_answer);
        };
        let status = text.parse().ok().or_else(|| VOCABULARY.status(text)).or_else(|| by_answer(text));
        if status.is_none() {
            remarks.bad_statuses.add(text.into(), self.row.line);
        }
        status
    }

    /// `None` for a blank, and the cell itself if it is no date, stands for none, or lies in the future.
    fn read_date(&self, it: &Use) -> Option<Result<Time, &'a str>> {
        let text = Some(self.row.cell(it.column)).filter(|text| !self.rules.is_unknown(text))?;
        let time = dates::parse(text, it.order.unwrap_or(DateOrder::Dmy));
        Some(self.rules.time(text, time.filter(|&time| !dates::is_day_zero(time))).map_err(|_| text))
    }
}
