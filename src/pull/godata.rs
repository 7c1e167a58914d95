//! Go.Data: one outbreak's people, and then its relationships.

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use super::connection::{Connection, rows};
use super::system::{Cursor, Names, Page, System, event_name, text};
use crate::model::time::{Span, Time};

const TYPE: &str = "LNG_REFERENCE_DATA_CATEGORY_PERSON_TYPE_";
const DISCARDED: &str = "LNG_REFERENCE_DATA_CATEGORY_CASE_CLASSIFICATION_NOT_A_CASE_DISCARDED";

/// No name, address or document of a person is among them. Only an event has a `name`.
const PERSON_FIELDS: [&str; 17] = [
    "id",
    "name",
    "type",
    "deleted",
    "updatedAt",
    "visualId",
    "classification",
    "dateOfReporting",
    "dateOfOnset",
    "dateBecomeCase",
    "dateBecomeContact",
    "gender",
    "age",
    "dob",
    "occupation",
    "usualPlaceOfResidenceLocationId",
    "mergedDuplicatesIds",
];
const RELATIONSHIP_FIELDS: [&str; 6] =
    ["id", "deleted", "updatedAt", "persons", "contactDate", "socialRelationshipTypeId"];

/// A user who lacks the right to one of these gets a shorter list of people, and no error.
const LISTS: [(&str, &str); 5] = [
    ("list cases", "cases"),
    ("list contacts", "contacts"),
    ("list contacts of contacts", "contacts-of-contacts"),
    ("list events", "events"),
    ("list relationships", "relationships"),
];

pub struct GoData {
    outbreak: Option<String>,
}

impl GoData {
    pub fn new(outbreak: Option<String>) -> GoData {
        GoData { outbreak }
    }

    fn path(&mut self, server: &mut Connection, list: &str) -> Result<String> {
        if self.outbreak.is_none() {
            let filter = json!({"fields": ["id", "name"], "limit": 50}).to_string();
            let outbreaks =
                rows(server.get("its outbreaks", "/api/outbreaks", &[("filter", &filter)])?, &[])?;
            let listed: Vec<String> =
                outbreaks.iter().map(|it| format!("{} ({})", text(it, "id"), it["name"])).collect();
            bail!(
                "set source.outbreak to the id of the one to follow. This user sees: {}",
                listed.join(", ")
            );
        }
        Ok(format!("/api/outbreaks/{}/{list}", self.outbreak.as_deref().unwrap_or_default()))
    }

    fn list(&mut self, server: &mut Connection, list: &str, filter: Value) -> Result<Vec<Value>> {
        let path = self.path(server, list)?;
        rows(server.get(list, &path, &[("filter", &filter.to_string())])?, &[])
    }
}

impl System for GoData {
    /// A merge replaces relationships with new ones. With those in first, no cluster comes apart meanwhile.
    fn steps(&self) -> &'static [&'static str] {
        &["people", "relationships", "deleted relationships"]
    }

    fn now(&mut self, server: &mut Connection) -> Result<Time> {
        self.list(server, "people", json!({"fields": ["id"], "limit": 1}))?;
        Ok(server.date())
    }

    fn read(
        &mut self,
        server: &mut Connection,
        step: usize,
        since: Option<Time>,
        cursor: &Cursor,
    ) -> Result<Page> {
        let since = since.unwrap_or(Time(0)).to_string();
        // A bulk deletion moves only the second of these, and a bulk update only the first.
        let mut conditions = vec![
            json!({"id": {"gt": cursor.id.as_deref().unwrap_or_default()}}),
            json!({"or": [{"updatedAt": {"gte": since}}, {"dbUpdatedAt": {"gte": since}}]}),
        ];
        conditions.extend((step == 2).then(|| json!({"deleted": true})));
        let (list, fields) = if step == 0 {
            ("people", &PERSON_FIELDS[..])
        } else {
            ("relationships", &RELATIONSHIP_FIELDS[..])
        };
        let filter = json!({
            "where": {"and": conditions}, "deleted": step != 1, "fields": fields,
            "order": ["id ASC"], "limit": server.settings.page_size,
        });
        let mut messages = self.list(server, list, filter)?;
        let next = messages.last().map(|last| Cursor { id: Some(text(last, "id")), ..Cursor::default() });
        // Some versions send more than they are asked for.
        for message in messages.iter_mut().filter_map(Value::as_object_mut) {
            message.retain(|field, _| fields.contains(&field.as_str()));
        }
        for event in messages.iter_mut().filter(|person| person["type"] == format!("{TYPE}EVENT")) {
            event["name"] = event_name(&text(event, "name"), &text(event, "id")).into();
        }
        Ok(Page { messages, next })
    }

    fn places(&mut self, server: &mut Connection) -> Result<Option<(&'static str, Names)>> {
        let filter = json!({"fields": ["id", "name"], "deleted": true}).to_string();
        let places = rows(server.get("locations", "/api/locations", &[("filter", &filter)])?, &[])?;
        Ok(Some(("locations", places.iter().map(|place| (text(place, "id"), text(place, "name"))).collect())))
    }

    fn count_cases(&mut self, server: &mut Connection, day: Time) -> Result<u64> {
        for (right, list) in LISTS {
            self.list(server, list, json!({"fields": ["id"], "limit": 1}))
                .with_context(|| format!("cannot {right}"))?;
        }
        // Dates are local midnights.
        let from = json!({"gte": (day - Span(13 * Span::HOUR.0)).to_string()});
        let conditions = json!({"and": [{"classification": {"neq": DISCARDED}}, {"or": [{"dateBecomeCase": from}, {"dateOfReporting": from}]}]});
        let path = self.path(server, "cases/filtered-count")?;
        let answer = server.get(
            "the count of cases",
            &path,
            &[("filter", &json!({"where": conditions}).to_string())],
        )?;
        answer.as_u64().or(answer["count"].as_u64()).context("the server's count of cases is no number")
    }

    fn rights(&mut self, server: &mut Connection) -> Vec<(&'static str, Result<()>)> {
        let mut try_list =
            |(right, list)| (right, self.list(server, list, json!({"fields": ["id"], "limit": 1})).map(drop));
        let mut rights = Vec::from(LISTS.map(&mut try_list));
        rights.push(("list locations", self.places(server).map(drop)));
        rights
    }
}
