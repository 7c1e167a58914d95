//! One row to its records.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use foldhash::fast::RandomState;

use super::dates;
use super::ids::Ids;
use super::plan::{Plan, Shape};
use super::sheet::Row;
use crate::input::rules::Rules;
use crate::model::Name;
use crate::model::record::{Attribute, Meeting, Record};
use crate::model::reject::{Reason, Reject, quote};
use crate::model::time::Time;

pub type Outcomes = Vec<Result<Record, Reject>>;

/// What both tables share.
pub struct Translator {
    pub rules: Rules,
    pub ids: Ids,
    pub has_cases: bool,
    pub findings: RefCell<Findings>,
}

#[derive(Default)]
pub struct Findings {
    pub ids_without_row: HashSet<Name, RandomState>,
    /// Infectors that were taken as settings.
    pub venues: HashSet<Name, RandomState>,
    /// Each setting's first spelling, by its name in lower case.
    spellings: HashMap<Name, Name, RandomState>,
}

impl Translator {
    /// The row's time and records. A bad infector or location costs only that part of the row.
    pub fn translate(&self, plan: &Plan, row: &Row) -> Result<(Option<Time>, Outcomes), Reject> {
        let known = |column: usize| Some(row.cell(column)).filter(|text| !self.rules.is_unknown(text));
        let time = plan.time.and_then(|(column, order)| {
            known(column).map(|text| self.rules.time(text, dates::parse(text, order)))
        });
        let time = time.transpose()?;
        let mut outcomes = Vec::with_capacity(2);
        let (case, meeting) = match plan.shape {
            Shape::Cases { id, infector, location } => {
                let id = self.id("the id", row.cell(id))?;
                let mut attributes = self.attributes(plan, row, 0)?;
                // On one of several rows of a case, a blank says nothing.
                attributes.retain(|attribute| !attribute.values.is_empty() || !self.ids.is_repeated(&id));
                let location =
                    location.map_or(Ok(None), |(lat, lon)| self.rules.location(known(lat), known(lon)));
                let location = location.unwrap_or_else(|reject| {
                    outcomes.push(Err(reject));
                    None
                });
                outcomes.push(Ok(Record::Case { id: id.clone(), time, attributes, location }));
                for text in infector
                    .into_iter()
                    .flat_map(|column| self.infectors(row.cell(column), infector == plan.setting))
                {
                    outcomes.push(self.infection(&id, text, time, infector == plan.setting));
                }
                if plan.setting == infector {
                    return Ok((time, outcomes));
                }
                (id, Meeting::at(time))
            }
            Shape::Links { source, target, weight, contact_id } => {
                let source = self.reference("the source", row.cell(source))?;
                let weight = weight.and_then(known).map_or(Ok(1.0), |text| self.rules.weight(text))?;
                let id = contact_id
                    .and_then(known)
                    .map(|text| self.rules.id("the contact id", text))
                    .transpose()?;
                let mut meeting = Meeting { id, time, weight };
                if let Some(target) = target.filter(|&column| {
                    known(column).or(plan.setting.and_then(known)).is_none() || known(column).is_some()
                }) {
                    let target = self.reference("the target", row.cell(target))?;
                    self.rules.distinct(&source, &target)?;
                    let mut ends = [self.attributes(plan, row, 0)?, self.attributes(plan, row, 1)?];
                    ends.iter_mut().for_each(|end| end.retain(|attribute| !attribute.values.is_empty()));
                    let ends = ends.iter().any(|end| !end.is_empty()).then(|| Box::new(ends));
                    let meeting = std::mem::replace(&mut meeting, Meeting { id: None, time, weight });
                    outcomes.push(Ok(Record::Link { source: source.clone(), target, meeting, ends }));
                }
                (source, meeting)
            }
        };
        let setting = plan
            .setting
            .and_then(known)
            .filter(|text| !self.rules.is_ignored_setting(text) && !self.rules.is_placeholder(text));
        outcomes.extend(setting.map(|text| self.exposure(case, text, meeting)));
        Ok((time, outcomes))
    }

    /// Where the column also holds settings, a cell is a list only if all of it is cases.
    fn infectors<'a>(&'a self, cell: &'a str, may_be_setting: bool) -> Vec<&'a str> {
        let parts = self.ids.infectors(cell, &self.rules);
        if may_be_setting && parts.iter().any(|part| !self.ids.resolve(part).1) { vec![cell] } else { parts }
    }

    fn infection(
        &self,
        case: &Name,
        text: &str,
        time: Option<Time>,
        may_be_setting: bool,
    ) -> Result<Record, Reject> {
        if !self.ids.resolve(text).1 && (may_be_setting || self.ids.looks_like_a_venue(text)) {
            self.findings.borrow_mut().venues.insert(text.into());
            return self.exposure(case.clone(), text, Meeting::at(time));
        }
        let source = self.reference("the infector", text)?;
        self.rules.distinct(&source, case)?;
        Ok(Record::Link { source, target: case.clone(), meeting: Meeting::at(time), ends: None })
    }

    fn exposure(&self, case: Name, setting: &str, meeting: Meeting) -> Result<Record, Reject> {
        let setting =
            self.rules.id("the setting", &setting.split_whitespace().collect::<Vec<_>>().join(" "))?;
        let setting =
            self.findings.borrow_mut().spellings.entry(setting.to_lowercase()).or_insert(setting).clone();
        Ok(Record::Exposure { case, setting, meeting })
    }

    fn reference(&self, field: &str, text: &str) -> Result<Name, Reject> {
        let (id, has_row) = self.ids.resolve(text);
        let id = self.id(field, id)?;
        if self.has_cases && !has_row {
            self.findings.borrow_mut().ids_without_row.insert(id.clone());
        }
        Ok(id)
    }

    fn id(&self, field: &str, text: &str) -> Result<Name, Reject> {
        // A spreadsheet shows a long number as 1.23E+11, and saves what it shows.
        if text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok() {
            return Err(Reason::InvalidId
                .because(format!("{field} {} has lost its digits; save the column as text", quote(text))));
        }
        self.rules.id(field, text)
    }

    fn attributes(&self, plan: &Plan, row: &Row, end: usize) -> Result<Vec<Attribute>, Reject> {
        let columns = plan.attributes.iter().filter(|attribute| attribute.end == end);
        columns
            .map(|attribute| self.rules.attribute(&attribute.name, &[row.cell(attribute.column)]))
            .collect()
    }
}
