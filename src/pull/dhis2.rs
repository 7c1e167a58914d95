//! DHIS2 Tracker 2.41 and later: the people of two programmes, and then their relationships.

use std::collections::HashSet;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::connection::{Connection, has_status, rows};
use super::offset_paging;
use super::system::{Cursor, Names, Page, System, text};
use crate::model::time::{Span, Time};

const ENTITIES: &str = "/api/tracker/trackedEntities";
const ENROLMENTS: &str =
    "enrollments[enrollment,program,status,enrolledAt,occurredAt,deleted,attributes[attribute,value]]";
const RELATIONSHIPS: &str = "relationships[relationship,relationshipType,createdAt,deleted,\
    from[trackedEntity[trackedEntity]],to[trackedEntity[trackedEntity]]]";
/// Ids that one address has room for.
const IDS_PER_REQUEST: usize = 100;
/// A server may give no more than this, whatever is asked.
const SERVERS_OWN_PAGE_SIZE: usize = 50;

pub struct Dhis2 {
    /// That of cases, and that of contacts.
    programmes: Vec<String>,
    /// A merge deletes its duplicate, which must not erase the person.
    merged_away: HashSet<String>,
    /// When the reading began. What changes later is left to the next, so that pages do not shift.
    until: Option<Time>,
}

/// Without an offset, as the server has its times.
fn local(time: Time) -> String {
    time.floor(Span::SECOND).to_string().trim_end_matches('Z').into()
}

impl Dhis2 {
    pub fn new(programmes: Vec<String>) -> Dhis2 {
        Dhis2 { programmes, merged_away: HashSet::new(), until: None }
    }

    fn entities(server: &mut Connection, programme: &str, query: &[(&str, &str)]) -> Result<Vec<Value>> {
        let common = [("program", programme), ("orgUnitMode", "ACCESSIBLE"), ("includeDeleted", "true")];
        let answer = server.get(
            &format!("the people of the programme {programme}"),
            ENTITIES,
            &[&common, query].concat(),
        )?;
        rows(answer, &["trackedEntities", "instances"])
    }

    fn merges(&mut self, server: &mut Connection) -> Result<Vec<Value>> {
        let mut merges: Vec<Value> = Vec::new();
        for page in 1.. {
            let query = [
                ("status", "MERGED"),
                ("fields", "original,duplicate,status"),
                ("pageSize", "1000"),
                ("page", &page.to_string()),
            ];
            let answer = server.get("merged duplicates", "/api/potentialDuplicates", &query)?;
            let found = rows(answer, &["potentialDuplicates", "identifiableObjects"])?;
            if found.is_empty() || merges.ends_with(&found) {
                break;
            }
            merges.extend(found);
        }
        merges.retain(|merge| merge["status"] == "MERGED");
        self.merged_away = merges.iter().map(|merge| text(merge, "duplicate")).collect();
        Ok(merges)
    }

    /// Asking for one programme hides the enrolments in the other, and the status depends on both.
    fn add_enrolments(server: &mut Connection, other: &str, people: &mut [Value]) -> Result<()> {
        for people in people.chunks_mut(IDS_PER_REQUEST) {
            let ids = Vec::from_iter(people.iter().map(|person| text(person, "trackedEntity"))).join(",");
            let query = [
                ("trackedEntities", &*ids),
                ("fields", &format!("trackedEntity,{ENROLMENTS}")),
                ("pageSize", &IDS_PER_REQUEST.to_string()),
            ];
            for mut found in Dhis2::entities(server, other, &query)? {
                let person =
                    people.iter_mut().find(|person| person["trackedEntity"] == found["trackedEntity"]);
                if let Some((own, more)) = person
                    .and_then(|it| it["enrollments"].as_array_mut())
                    .zip(found["enrollments"].as_array_mut())
                {
                    own.append(more);
                }
            }
        }
        Ok(())
    }
}

impl System for Dhis2 {
    /// People come before their links, or a case would first be taken for a contact who was being traced.
    fn steps(&self) -> &'static [&'static str] {
        &["merged duplicates", "cases", "contacts", "relationships of cases", "relationships of contacts"]
    }

    fn now(&mut self, server: &mut Connection) -> Result<Time> {
        let info = server.get("its time", "/api/system/info", &[]);
        let info =
            info.or_else(|error| if has_status(&error, &[403, 404]) { Ok(Value::Null) } else { Err(error) })?;
        self.until = Time::parse(&text(&info, "serverDate"));
        // Its time zone is not known then, and this is behind all of them.
        Ok(self.until.unwrap_or(server.date() - Span(12 * Span::HOUR.0)))
    }

    fn read(
        &mut self,
        server: &mut Connection,
        step: usize,
        since: Option<Time>,
        cursor: &Cursor,
    ) -> Result<Page> {
        let Some(step) = step.checked_sub(1) else {
            return Ok(Page { messages: self.merges(server)?, next: None });
        };
        let Some(programme) = self.programmes.get(step % 2).cloned() else {
            return Ok(Page { messages: Vec::new(), next: None });
        };
        let is_for_links = step >= 2;
        let own = "trackedEntity,updatedAt,deleted";
        let fields = match is_for_links {
            true => format!("{own},enrollments[program],{RELATIONSHIPS}"),
            false => format!("{own},createdAt,orgUnit,geometry,attributes[attribute,value],{ENROLMENTS}"),
        };
        let from = cursor.time.map(Time).or(since).unwrap_or(Time(0));
        let (after, before) = (local(from), self.until.map(|until| local(until + Span::SECOND)));
        let (page, size) = ((cursor.page + 1).to_string(), server.settings.page_size.to_string());
        let mut query = vec![
            ("fields", &*fields),
            ("updatedAfter", &after),
            ("order", "updatedAt:asc"),
            ("page", &page),
            ("pageSize", &size),
        ];
        query.extend(before.as_deref().map(|before| ("updatedBefore", before)));
        let mut people = Dhis2::entities(server, &programme, &query)?;
        let times = Vec::from_iter(people.iter().map(|person| Time::parse(&text(person, "updatedAt"))));
        let is_full = people.len() >= server.settings.page_size.min(SERVERS_OWN_PAGE_SIZE);
        let next = offset_paging::next_page(cursor, from, &times, is_full);
        if is_for_links {
            let relationships = people
                .iter_mut()
                .filter(|person| person["deleted"] != true)
                .map(|it| it["relationships"].take());
            let messages = relationships
                .filter_map(|list| serde_json::from_value::<Vec<Value>>(list).ok())
                .flatten()
                .collect();
            return Ok(Page { messages, next });
        }
        if let Some(other) = self.programmes.get(1 - step) {
            Dhis2::add_enrolments(server, other, &mut people)?;
        }
        let is_unexplained = |person: &Value| {
            person["deleted"] == true && !self.merged_away.contains(&text(person, "trackedEntity"))
        };
        let mut messages = if people.iter().any(is_unexplained) { self.merges(server)? } else { Vec::new() };
        people.retain(|person| !self.merged_away.contains(&text(person, "trackedEntity")));
        for person in &mut people {
            person["relationships"] = json!([]);
        }
        messages.extend(people);
        Ok(Page { messages, next })
    }

    fn places(&mut self, server: &mut Connection) -> Result<Option<(&'static str, Names)>> {
        let answer = server.get(
            "organisation units",
            "/api/organisationUnits",
            &[("fields", "id,name"), ("paging", "false")],
        )?;
        let units = rows(answer, &["organisationUnits"])?;
        Ok(Some(("units", units.iter().map(|unit| (text(unit, "id"), text(unit, "name"))).collect())))
    }

    fn count_cases(&mut self, server: &mut Connection, day: Time) -> Result<u64> {
        let programme = self.programmes.first().context("the mapping names no programme")?;
        let count = |status| {
            let query = [
                ("program", programme.as_str()),
                ("orgUnitMode", "ACCESSIBLE"),
                ("programStatus", status),
                ("enrollmentEnrolledAfter", &local(day)),
                ("fields", "trackedEntity"),
                ("pageSize", "1"),
                ("totalPages", "true"),
            ];
            server.get("the count of cases", ENTITIES, &query)?["pager"]["total"]
                .as_u64()
                .context("the server gives no count of cases")
        };
        ["ACTIVE", "COMPLETED"].into_iter().map(count).sum()
    }

    fn rights(&mut self, server: &mut Connection) -> Vec<(&'static str, Result<()>)> {
        let programmes = ["read the programme of cases", "read the programme of contacts"]
            .into_iter()
            .zip(&self.programmes);
        let query = [("fields", "trackedEntity"), ("pageSize", "1")];
        let mut rights = Vec::from_iter(programmes.map(|(right, programme)| {
            let advice = || {
                if programme.starts_with("YOUR_") {
                    "source.ids lacks this programme"
                } else {
                    "check source.ids"
                }
            };
            (right, Dhis2::entities(server, programme, &query).map(drop).with_context(advice))
        }));
        rights.push(("list merged duplicates", self.merges(server).map(drop)));
        rights.push(("list organisation units", self.places(server).map(drop)));
        rights
    }
}
