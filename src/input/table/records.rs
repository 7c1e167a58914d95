//! One row to its records, as its table's plan says.

use std::cell::RefCell;
use std::collections::HashMap;

use compact_str::format_compact;
use foldhash::fast::RandomState;

use super::exports::is_own_export;
use super::ids::{Ids, Leniency};
use super::person::Cells;
use super::plan::{Kind, Role};
use super::planned::Table;
use super::remarks::{Remarks, Stopgap};
use super::vocabulary::VOCABULARY;
use crate::input::rules::Rules;
use crate::model::record::{End, MeetingDetails, Person, Record};
use crate::model::reject::{Reason, Reject, quote};
use crate::model::status::Status;
use crate::model::text::number;
use crate::model::text::setting_key;
use crate::model::time::Time;
use crate::model::{Name, limits};

pub type Outcomes = Vec<Result<Record, Reject>>;

/// What all tables share.
pub struct Translator {
    pub rules: Rules,
    pub ids: Ids,
    pub remarks: RefCell<Remarks>,
    /// Some table has a row for each person.
    has_people: bool,
    is_for_sending: bool,
    /// Each setting's first spelling, by its key.
    spellings: RefCell<HashMap<Name, Name, RandomState>>,
}

impl Translator {
    pub fn new(rules: Rules, ids: Ids, has_people: bool, is_for_sending: bool) -> Translator {
        Translator {
            rules,
            ids,
            remarks: RefCell::default(),
            has_people,
            is_for_sending,
            spellings: RefCell::default(),
        }
    }

    /// A row's date, and where that came from if the row has none of its own.
    pub fn date(&self, table: &Table, cells: Cells) -> (Option<Time>, Option<Stopgap>) {
        let borrowed = || {
            let date_of = |text: &str| self.date_of(text);
            let source = table.plan.column(Role::Source).map(|column| vec![cells.row.cell(column)]);
            let sources =
                source.unwrap_or_else(|| self.infectors(table, cells)).into_iter().filter_map(date_of);
            if table.plan.kind != Kind::Links {
                return Some((sources.max()?, Some(Stopgap::Infector)));
            }
            let of_end = |end| cells.of_end(end).date().map(|(date, _)| date);
            let later = || sources.chain(of_end(0)).chain(date_of(cells.raw(Role::Target))).max();
            Some((of_end(1).or_else(later)?, Some(Stopgap::LaterEnd)))
        };
        cells
            .date()
            .or_else(borrowed)
            .map_or((None, Some(Stopgap::Nothing)), |(date, stopgap)| (Some(date), stopgap))
    }

    /// Of the person whom a cell refers to.
    fn date_of(&self, reference: &str) -> Option<Time> {
        self.ids.date(self.ids.resolve(reference).0, &self.rules)
    }

    /// A bad infector, date or location costs only that part of the row.
    pub fn translate(&self, table: &Table, cells: Cells, time: Option<Time>) -> Result<Outcomes, Reject> {
        if let Some(other) = cells.known(Role::Disease).filter(|it| self.rules.is_followed(it) == Some(false))
        {
            self.remarks.borrow_mut().other_diseases.add(other.into(), cells.row.line);
            return Ok(Vec::new());
        }
        cells.note_bad_dates(&mut self.remarks.borrow_mut());
        let (settings, generic) = self.settings(table, cells);
        let context = cells.known(Role::Context).or(generic).and_then(|text| self.rules.context(text));
        let meeting = MeetingDetails { context, ..MeetingDetails::at(time) };
        match table.plan.kind {
            Kind::Cases | Kind::Contacts => self.person_row(table, cells, &settings, &meeting),
            Kind::Links => self.link_row(table, cells, &settings, meeting),
        }
    }

    fn person_row(
        &self,
        table: &Table,
        cells: Cells,
        settings: &[&str],
        meeting: &MeetingDetails,
    ) -> Result<Outcomes, Reject> {
        let as_a_case = cells.known(Role::ResultingCase).map(|text| self.ids.resolve(text)).filter(|it| it.1);
        let id = self.id("the id", as_a_case.map_or(cells.raw(Role::Id), |(id, _)| id))?;
        let (line, mut outcomes) = (cells.row.line, Vec::with_capacity(2));
        let mut person =
            Person { id: id.clone(), time: meeting.time, ..cells.person(&mut self.remarks.borrow_mut())? };
        if table.plan.kind == Kind::Cases {
            let remarks = &mut *self.remarks.borrow_mut();
            remarks.rows_of_cases += 1;
            if person.status == Some(Status::Discarded) {
                remarks.discarding.add(cells.raw(Role::Status).into(), line);
            }
        }
        let as_case = self.ids.as_case(&id).filter(|_| table.plan.kind == Kind::Contacts);
        // On one of several rows of a person, a blank says nothing.
        person.attributes.retain(|attribute| {
            !attribute.values.is_empty() || !(self.ids.is_repeated(&id) || as_case.is_some())
        });
        match as_case {
            // A contact who is among the cases too was a contact only before.
            Some(date) if date.zip(person.time).is_none_or(|(became_case, traced)| became_case <= traced) => {
                (person.status, person.time) = (None, None)
            }
            _ if table.plan.kind == Kind::Contacts => {
                let status = *person.status.get_or_insert(Status::Contact);
                // The row's date is that of the meeting. Tracing found them ill no earlier than the case who named them.
                if ![Status::Contact, Status::Discarded].contains(&status) {
                    let sources = self.infectors(table, cells).into_iter().map(|text| self.date_of(text));
                    person.time = sources.min().flatten().max(person.time);
                }
            }
            _ => person.status = person.status.or(table.has_contacts_beside.then_some(Status::Confirmed)),
        }
        match self.rules.location(cells.known(Role::Lat), cells.known(Role::Lon)) {
            Ok(location) => person.location = location,
            Err(reject) => outcomes.push(Err(reject)),
        }
        outcomes.push(Ok(Record::Person(person)));

        let named = |role, at| MeetingDetails { id: self.name_of_meeting(role, at, &id), ..meeting.clone() };
        let role = if table.plan.kind == Kind::Cases { "infector" } else { "source" };
        for (at, text) in self.note_infectors(table, cells).into_iter().enumerate() {
            outcomes.extend(self.infection(table, &id, text, line, named(role, at)).transpose());
        }
        for (at, text) in settings.iter().enumerate() {
            outcomes.push(self.exposure(id.clone(), text, line, named("setting", at)));
        }
        Ok(outcomes)
    }

    fn link_row(
        &self,
        table: &Table,
        cells: Cells,
        settings: &[&str],
        meeting: MeetingDetails,
    ) -> Result<Outcomes, Reject> {
        if table.plan.reading.max_distance.is_some_and(|most| {
            cells.known(Role::Distance).and_then(number).is_none_or(|distance| distance > most)
        }) {
            self.remarks.borrow_mut().too_distant += 1;
            return Ok(Vec::new());
        }
        let (line, mut outcomes) = (cells.row.line, Vec::with_capacity(1));
        let weight = cells.known(Role::Weight).map_or(Ok(1.0), |text| self.rules.weight(text))?;
        let mut id = cells.known(Role::LinkId).map(|text| self.rules.id("the link id", text)).transpose()?;
        let directed = cells.known(Role::Directed).and_then(|text| VOCABULARY.answer(text)) == Some(true);
        // The row's id goes to its first meeting.
        let mut meeting = || MeetingDetails { id: id.take(), weight, directed, ..meeting.clone() };
        let source_cell = table
            .plan
            .column(Role::Source)
            .or(table.plan.column(Role::Infector))
            .map_or("", |column| cells.row.cell(column));
        if table.plan.column(Role::Target).is_some()
            && (cells.known(Role::Target).is_some() || cells.known(Role::Setting).is_none())
        {
            let target = self.reference("the target", cells.raw(Role::Target), line)?;
            if table.plan.column(Role::Source).is_some() {
                outcomes.push(Ok(self.link(
                    self.reference("the source", source_cell, line)?,
                    target,
                    meeting(),
                )?));
            } else {
                for text in self.note_infectors(table, cells) {
                    outcomes.extend(self.infection(table, &target, text, line, meeting()).transpose());
                }
            }
            self.describe_ends(cells, &mut outcomes)?;
        }
        for text in settings {
            outcomes.push(
                self.reference("the source", source_cell, line)
                    .and_then(|person| self.exposure(person, text, line, meeting())),
            );
        }
        Ok(outcomes)
    }

    /// A person's own row wins over what a table of links says of them.
    fn describe_ends(&self, cells: Cells, outcomes: &mut Outcomes) -> Result<(), Reject> {
        let has_one_source = outcomes.len() == 1;
        let Some(Ok(Record::Link { source, target, ends, .. })) =
            outcomes.first_mut().filter(|_| cells.plan.uses.iter().any(|it| it.end.is_some()))
        else {
            return Ok(());
        };
        let (mut told, mut people) = ([End::default(), End::default()], Vec::new());
        for (end, id) in [source, target].into_iter().enumerate() {
            if (self.has_people && self.ids.has(id)) || (end == 0 && !has_one_source) {
                continue;
            }
            let mut person = cells.of_end(end).person(&mut self.remarks.borrow_mut())?;
            person.attributes.retain(|attribute| !attribute.values.is_empty());
            person.time = cells.of_end(end).date().map(|(date, _)| date);
            if person.time.is_some() || person.household.is_some() {
                people.push(Ok(Record::Person(Person { id: id.clone(), ..person })));
            } else {
                told[end] = End { status: person.status, attributes: person.attributes };
            }
        }
        *ends = End::both(told);
        outcomes.splice(..0, people);
        Ok(())
    }

    /// An id under which tomorrow's list, sent again, corrects the meeting instead of adding another.
    fn name_of_meeting(&self, role: &str, at: usize, case: &Name) -> Option<Name> {
        let is_named = self.is_for_sending && !self.ids.is_repeated(case);
        is_named
            .then(|| format_compact!("{role} {} of {case}", at + 1))
            .filter(|name| name.len() <= limits::TEXT_BYTES)
    }

    /// Where the column also holds settings, a cell is a list only if all of it is cases.
    fn infectors<'a>(&'a self, table: &Table, cells: Cells<'a>) -> Vec<&'a str> {
        let cell = table.infector_cell(cells.row);
        if let Some(pattern) = &table.infector_pattern {
            return pattern
                .captures_iter(cell)
                .filter_map(|found| found.get(1).or(found.get(0)))
                .map(|id| id.as_str())
                .collect();
        }
        let parts = self.ids.infectors(cell, &self.rules);
        if table.infectors_are_settings() && parts.iter().any(|part| !self.ids.resolve(part).1) {
            vec![cell]
        } else {
            parts
        }
    }

    fn note_infectors<'a>(&'a self, table: &Table, cells: Cells<'a>) -> Vec<&'a str> {
        let (cell, infectors) = (table.infector_cell(cells.row), self.infectors(table, cells));
        let remarks = &mut *self.remarks.borrow_mut();
        if infectors.is_empty() && !self.rules.is_placeholder(cell) && !self.rules.is_ignored_setting(cell) {
            remarks.unread_infectors.add(cell.into(), cells.row.line);
        }
        let is_inside_words = |id: &&&str| {
            cell.split(id as &str).any(|rest| {
                rest.split_whitespace()
                    .any(|word| word.len() > 3 && !self.ids.resolve(word.trim_matches([',', ';'])).1)
            })
        };
        if let (None, count @ 1..) = (
            &table.infector_pattern,
            infectors.iter().filter(|id| self.ids.resolve(id).1).filter(is_inside_words).count(),
        ) {
            *remarks.lenient.entry(Leniency::WithinText).or_default() += count as u64;
        }
        infectors
    }

    /// The row's settings, and the context that a generic one stands for. A name may itself hold a
    /// separator, so a cell is a list only if a part of it also stands alone.
    fn settings<'a>(&'a self, table: &Table, cells: Cells<'a>) -> (Vec<&'a str>, Option<&'static str>) {
        let Some(cell) = cells.known(Role::Setting).filter(|_| !table.infectors_are_settings()) else {
            return (Vec::new(), None);
        };
        let mut parts: Vec<&str> = cell.split([';', '|']).map(str::trim).collect();
        if !is_own_export(&table.sheet.header)
            && !parts.iter().any(|part| table.settings_named.contains(&part.to_lowercase()))
        {
            parts = vec![cell];
        }
        parts.retain(|text| *text != "0" && !self.ids.is_nothing(text, &self.rules));
        let mut context = None;
        parts.retain(|text| {
            self.generic(text, cells.row.line)
                .inspect(|generic| context = context.or(Some(*generic)))
                .is_none()
        });
        (parts, context)
    }

    fn generic(&self, text: &str, line: u64) -> Option<&'static str> {
        VOCABULARY.generic_setting(text).inspect(|_| {
            self.remarks.borrow_mut().generic_settings.add(Name::from_str_to_lowercase(text), line)
        })
    }

    fn infection(
        &self,
        table: &Table,
        case: &Name,
        text: &str,
        line: u64,
        meeting: MeetingDetails,
    ) -> Result<Option<Record>, Reject> {
        let may_be_place = table.infector_pattern.is_none() && !self.ids.resolve(text).1;
        if may_be_place && (table.infectors_are_settings() || self.ids.looks_like_a_venue(text)) {
            if self.generic(text, line).is_some() {
                return Ok(None);
            }
            let setting = self.setting(text)?;
            self.remarks.borrow_mut().venues.add(setting.clone(), line);
            return Ok(Some(Record::Exposure { person: case.clone(), setting, meeting }));
        }
        let meeting = MeetingDetails { directed: table.plan.kind != Kind::Contacts, ..meeting };
        self.link(self.reference("the infector", text, line)?, case.clone(), meeting).map(Some)
    }

    fn link(&self, source: Name, target: Name, meeting: MeetingDetails) -> Result<Record, Reject> {
        self.rules.distinct(&source, &target)?;
        Ok(Record::Link { source, target, meeting, ends: None })
    }

    fn exposure(
        &self,
        person: Name,
        text: &str,
        line: u64,
        meeting: MeetingDetails,
    ) -> Result<Record, Reject> {
        let setting = self.setting(text)?;
        self.remarks.borrow_mut().settings.add(setting.clone(), line);
        Ok(Record::Exposure { person, setting, meeting })
    }

    fn setting(&self, text: &str) -> Result<Name, Reject> {
        let name = self.rules.id("the setting", &text.split_whitespace().collect::<Vec<_>>().join(" "))?;
        Ok(self.spellings.borrow_mut().entry(setting_key(&name)).or_insert(name).clone())
    }

    fn reference(&self, field: &str, text: &str, line: u64) -> Result<Name, Reject> {
        let (id, has_row) = self.ids.resolve(text);
        let (id, remarks) = (self.id(field, id)?, &mut *self.remarks.borrow_mut());
        remarks.references += 1;
        if self.has_people && !has_row {
            remarks.ids_without_row.add(id.clone(), line);
        } else if let Some((_, leniency)) =
            (id != text && self.ids.as_written(text).is_none()).then(|| self.ids.leniently(text)).flatten()
        {
            *remarks.lenient.entry(leniency).or_default() += 1;
        }
        Ok(id)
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
}
