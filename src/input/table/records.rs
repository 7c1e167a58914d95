//! One row to its records.

use std::cell::RefCell;
use std::collections::HashMap;

use compact_str::format_compact;
use foldhash::fast::RandomState;

use super::dates;
use super::findings::Findings;
use super::ids::Ids;
use super::plan::{Plan, Shape};
use super::row::Row;
use crate::input::Options;
use crate::input::rules::Rules;
use crate::model::record::{Attribute, End, MeetingDetails, Person, Record};
use crate::model::reject::{Reason, Reject, quote};
use crate::model::time::Time;
use crate::model::{Name, limits};

pub type Outcomes = Vec<Result<Record, Reject>>;

/// What both tables share.
pub struct Translator {
    pub rules: Rules,
    pub ids: Ids,
    pub findings: RefCell<Findings>,
    has_cases: bool,
    is_for_sending: bool,
    /// Each setting's first spelling, by its name in lower case.
    spellings: RefCell<HashMap<Name, Name, RandomState>>,
}

impl Translator {
    pub fn new(rules: Rules, ids: Ids, options: &Options) -> Translator {
        let (findings, spellings) = Default::default();
        let (has_cases, is_for_sending) = (options.cases.is_some(), options.is_for_sending);
        Translator { rules, ids, findings, has_cases, is_for_sending, spellings }
    }

    /// The row's time and records. A bad infector or location costs only that part of the row.
    pub fn translate(&self, plan: &Plan, row: &Row) -> Result<(Option<Time>, Outcomes), Reject> {
        let known = |column: usize| Some(row.cell(column)).filter(|text| !self.rules.is_unknown(text));
        let time = plan.time.and_then(|(column, order)| {
            known(column).map(|text| self.rules.time(text, dates::parse(text, order)))
        });
        let time = time.transpose()?;
        let mut outcomes = Vec::with_capacity(2);
        match plan.shape {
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
                outcomes.push(Ok(Record::Person(Person {
                    id: id.clone(),
                    time,
                    attributes,
                    location,
                    ..Person::default()
                })));
                let meeting = |role, at| MeetingDetails {
                    id: self.name_of_meeting(role, at, &id),
                    ..MeetingDetails::at(time)
                };
                let is_shared = infector == plan.setting;
                for (at, text) in infector
                    .into_iter()
                    .flat_map(|column| self.infectors(row.cell(column), is_shared))
                    .enumerate()
                {
                    outcomes.push(self.infection(&id, text, row.line, meeting("infector", at), is_shared));
                }
                if !is_shared {
                    for (at, text) in self.settings(plan, row).into_iter().enumerate() {
                        outcomes.push(self.exposure(id.clone(), text, meeting("setting", at)));
                    }
                }
            }
            Shape::Links { source, target, weight, meeting_id, has_infectors } => {
                let weight = weight.and_then(known).map_or(Ok(1.0), |text| self.rules.weight(text))?;
                let mut id = meeting_id
                    .and_then(known)
                    .map(|text| self.rules.id("the contact id", text))
                    .transpose()?;
                // The row's id goes to its first contact.
                let mut meeting = || MeetingDetails { id: id.take(), weight, ..MeetingDetails::at(time) };
                let reference = |field, column| self.reference(field, row.cell(column), row.line);
                let is_exposure_only =
                    target.and_then(known).is_none() && plan.setting.and_then(known).is_some();
                if let Some(target) = target.filter(|_| !is_exposure_only) {
                    let target = reference("the target", target)?;
                    if has_infectors {
                        for text in self.infectors(row.cell(source), false) {
                            outcomes.push(self.infection(&target, text, row.line, meeting(), false));
                        }
                    } else {
                        outcomes.push(Ok(self.link(reference("the source", source)?, target, meeting())?));
                    }
                    if let [Ok(Record::Link { ends, .. }), others @ ..] = &mut outcomes[..] {
                        *ends = self.attributes_of_ends(plan, row, others.is_empty())?;
                    }
                }
                for text in self.settings(plan, row) {
                    outcomes.push(
                        reference("the source", source).and_then(|case| self.exposure(case, text, meeting())),
                    );
                }
            }
        }
        Ok((time, outcomes))
    }

    /// An id under which tomorrow's list, sent again, corrects the contact instead of adding another.
    fn name_of_meeting(&self, role: &str, at: usize, case: &Name) -> Option<Name> {
        let is_named = self.is_for_sending && !self.ids.is_repeated(case);
        is_named
            .then(|| format_compact!("{role} {} of {case}", at + 1))
            .filter(|name| name.len() <= limits::TEXT_BYTES)
    }

    /// Where the column also holds settings, a cell is a list only if all of it is cases.
    fn infectors<'a>(&'a self, cell: &'a str, may_be_setting: bool) -> Vec<&'a str> {
        let parts = self.ids.infectors(cell, &self.rules);
        if may_be_setting && parts.iter().any(|part| !self.ids.resolve(part).1) { vec![cell] } else { parts }
    }

    /// A name may itself hold a separator, so a cell is a list only if a part of it also stands alone.
    fn settings<'a>(&'a self, plan: &Plan, row: &'a Row) -> Vec<&'a str> {
        let Some(cell) = plan.setting.map(|column| row.cell(column)) else { return Vec::new() };
        let mut parts: Vec<&str> = cell.split([';', '|']).map(str::trim).collect();
        if !parts.iter().any(|part| plan.settings_named.contains(&part.to_lowercase())) {
            parts = vec![cell];
        }
        parts.retain(|text| *text != "0" && !self.ids.is_nothing(text, &self.rules));
        parts
    }

    fn infection(
        &self,
        case: &Name,
        text: &str,
        line: u64,
        meeting: MeetingDetails,
        may_be_setting: bool,
    ) -> Result<Record, Reject> {
        if !self.ids.resolve(text).1 && (may_be_setting || self.ids.looks_like_a_venue(text)) {
            self.findings.borrow_mut().venues.add(self.setting(text)?, line);
            return self.exposure(case.clone(), text, meeting);
        }
        let infection = MeetingDetails { directed: true, ..meeting };
        self.link(self.reference("the infector", text, line)?, case.clone(), infection)
    }

    fn link(&self, source: Name, target: Name, meeting: MeetingDetails) -> Result<Record, Reject> {
        self.rules.distinct(&source, &target)?;
        Ok(Record::Link { source, target, meeting, ends: None })
    }

    fn exposure(&self, case: Name, setting: &str, meeting: MeetingDetails) -> Result<Record, Reject> {
        Ok(Record::Exposure { person: case, setting: self.setting(setting)?, meeting })
    }

    fn setting(&self, text: &str) -> Result<Name, Reject> {
        let name = self.rules.id("the setting", &text.split_whitespace().collect::<Vec<_>>().join(" "))?;
        Ok(self.spellings.borrow_mut().entry(name.to_lowercase()).or_insert(name).clone())
    }

    fn reference(&self, field: &str, text: &str, line: u64) -> Result<Name, Reject> {
        let (id, has_row) = self.ids.resolve(text);
        let id = self.id(field, id)?;
        if self.has_cases && !has_row {
            self.findings.borrow_mut().ids_without_row.add(id.clone(), line);
        }
        Ok(id)
    }

    fn attributes_of_ends(
        &self,
        plan: &Plan,
        row: &Row,
        has_one_source: bool,
    ) -> Result<Option<Box<[End; 2]>>, Reject> {
        let mut ends = [self.attributes(plan, row, 0)?, self.attributes(plan, row, 1)?];
        ends[0].retain(|_| has_one_source);
        ends.iter_mut().for_each(|end| end.retain(|attribute| !attribute.values.is_empty()));
        Ok(End::both(ends.map(|attributes| End { status: None, attributes })))
    }

    fn id(&self, field: &str, text: &str) -> Result<Name, Reject> {
        // A spreadsheet shows a long number as 1.23E+11, and saves what it shows.
        if text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok() {
            return Err(Reason::InvalidId
                .because(format!("{field} {} has lost its digits; save the column as text", quote(text))));
        }
        if text.ends_with("T00:00:00") && Time::parse(text).is_some() {
            return Err(Reason::InvalidId.because(format!(
                "{field} was turned into the date {}; save the column as text",
                quote(text)
            )));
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
