//! SORMAS's REST API. One server has all diseases, and one person may have many cases.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::connection::{Connection, has_status, rows};
use super::system::{Cursor, Names, Page, System, event_name, text};
use crate::model::text::same_name;
use crate::model::time::{Span, Time};

const REST: &str = "/sormas-rest";
const FIRST_UUID: &str = "NO_LAST_SYNCED_UUID";
const LISTS: [(&str, &str); 5] = [
    ("view cases", "cases"),
    ("view contacts", "contacts"),
    ("view events", "events"),
    ("view event participants", "eventparticipants"),
    ("view persons", "persons"),
];
/// What is kept of a person as soon as the server's answer is read.
const PERSON_FIELDS: [&str; 6] =
    ["uuid", "changeDate", "sex", "approximateAge", "approximateAgeType", "occupationType"];

pub struct Sormas {
    disease: Option<String>,
    /// What comes between `source.url` and a list's name.
    root: Option<&'static str>,
}

fn uuids<'a>(rows: impl IntoIterator<Item = &'a Value>) -> BTreeSet<String> {
    rows.into_iter().map(|row| text(row, "uuid")).filter(|uuid| !uuid.is_empty()).collect()
}

fn person_of(row: &Value) -> &Value {
    &row["person"]
}

fn is_live(row: &Value) -> bool {
    row["deleted"] != true
}

/// It may come before the person is known, and so is sent again after whatever makes them known.
fn remark_on(mut person: Value) -> Option<Value> {
    let fields = person.as_object_mut()?;
    fields.retain(|field, value| PERSON_FIELDS.contains(&field.as_str()) && !value.is_null());
    let says_anything =
        PERSON_FIELDS[2..].iter().any(|field| *field != "approximateAgeType" && fields.contains_key(*field));
    fields.insert("ifKnown".into(), true.into());
    says_anything.then_some(person)
}

impl Sormas {
    pub fn new(disease: Option<String>) -> Sormas {
        Sormas { disease, root: None }
    }

    fn root(&mut self, server: &mut Connection) -> Result<&'static str> {
        if self.root.is_none() {
            let path = format!("{REST}/cases/all/{}/1/{FIRST_UUID}", Time::now().0);
            self.root = match server.get("cases", &path, &[]) {
                Err(error) if has_status(&error, &[404]) => Some(""),
                Err(error) if !has_status(&error, &[403]) => return Err(error),
                _ => Some(REST),
            };
        }
        Ok(self.root.unwrap_or(REST))
    }

    fn get(&mut self, server: &mut Connection, list: &str, rest: &str) -> Result<Vec<Value>> {
        let path = format!("{}/{list}/{rest}", self.root(server)?);
        rows(server.get(list, &path, &[])?, &[])
    }

    fn query(
        &mut self,
        server: &mut Connection,
        list: &str,
        by: &str,
        uuids: &BTreeSet<String>,
    ) -> Result<Vec<Value>> {
        if uuids.is_empty() {
            return Ok(Vec::new());
        }
        let path = format!("{}/{list}/query{by}", self.root(server)?);
        rows(server.post(list, &path, &[], &json!(uuids))?, &[])
    }

    /// A row also comes when only a part of it changed, and then its own date is behind the cursor.
    /// The cursor never goes back to that. If such rows fill a page, a longer one is asked for.
    fn changed(
        &mut self,
        server: &mut Connection,
        list: &str,
        since: i64,
        cursor: &Cursor,
    ) -> Result<(Vec<Value>, Option<Cursor>)> {
        let (time, uuid) = (cursor.time.unwrap_or(since), cursor.id.as_deref());
        ensure!(
            cursor.page < 12,
            "too many {list} have changed only in their parts; set a larger source.page_size"
        );
        let size = server.settings.page_size << cursor.page;
        let found = self.get(server, list, &format!("all/{time}/{size}/{}", uuid.unwrap_or(FIRST_UUID)))?;
        let last =
            found.iter().filter_map(|row| Some((row["changeDate"].as_i64()?, row["uuid"].as_str()))).max();
        // For contacts the server ignores the uuid, so a page has to begin before the last millisecond seen.
        let last = last.map(|last| if list == "contacts" { (last.0 - 1, None) } else { last });
        let next = match last.filter(|&last| last > (time, uuid)) {
            _ if found.len() < size => None,
            Some((time, uuid)) => {
                Some(Cursor { time: Some(time), id: uuid.map(Into::into), ..Cursor::default() })
            }
            None => Some(Cursor { page: cursor.page + 1, ..cursor.clone() }),
        };
        Ok((found, next))
    }

    /// `/obsolete` would have the archived too, who must not be erased.
    fn deleted(
        &mut self,
        server: &mut Connection,
        list: &str,
        since: i64,
        cursor: &Cursor,
    ) -> Result<(BTreeSet<String>, Option<Cursor>)> {
        let all = self.get(server, list, &format!("deleted/{since}"))?;
        let later: BTreeSet<&str> =
            all.iter().filter_map(Value::as_str).filter(|uuid| Some(*uuid) > cursor.id.as_deref()).collect();
        let page: BTreeSet<String> =
            later.iter().take(10 * server.settings.page_size).map(|uuid| uuid.to_string()).collect();
        let next =
            (page.len() < later.len()).then(|| Cursor { id: page.last().cloned(), ..Cursor::default() });
        Ok((page, next))
    }

    fn is_followed(&self, row: &Value) -> bool {
        self.disease
            .as_ref()
            .zip(row["disease"].as_str())
            .is_none_or(|(followed, own)| same_name(followed.trim(), own))
    }

    /// These rows, and then what is known of their people.
    fn with_people(&mut self, server: &mut Connection, mut rows: Vec<Value>) -> Result<Vec<Value>> {
        let people = uuids(
            rows.iter()
                .filter(|row| is_live(row) && self.is_followed(row) && self.is_followed(&row["event"]))
                .map(person_of),
        );
        rows.extend(self.query(server, "persons", "", &people)?.into_iter().filter_map(remark_on));
        Ok(rows)
    }

    /// A person's status is that of their latest case that is one, whichever of their cases was touched.
    /// Those who have one come too.
    fn statuses(
        &mut self,
        server: &mut Connection,
        changed: Vec<Value>,
    ) -> Result<(Vec<Value>, BTreeSet<String>)> {
        let people = uuids(changed.iter().map(person_of));
        let mut by_person: BTreeMap<String, BTreeMap<String, Value>> = BTreeMap::new();
        for case in changed.into_iter().chain(self.query(server, "cases", "/persons", &people)?) {
            by_person.entry(text(person_of(&case), "uuid")).or_default().insert(text(&case, "uuid"), case);
        }
        let (mut messages, mut ill) = (Vec::new(), BTreeSet::new());
        for (person, cases) in by_person {
            let (mut own, others): (Vec<Value>, Vec<Value>) =
                cases.into_values().partition(|case| is_live(case) && self.is_followed(case));
            own.sort_by_key(|case| (case["caseClassification"] != "NO_CASE", case["reportDate"].as_i64()));
            messages
                .extend(own.iter().map(|case| json!({"type": "merge", "id": case["uuid"], "into": person})));
            match own.pop() {
                Some(deciding) => {
                    // Otherwise a later case that has gone would go on outranking this one.
                    let time =
                        deciding["reportDate"].as_i64().map(|time| Time(time).local_date().to_string());
                    let redating = json!({"type": "case", "id": person, "if_known": true, "time": time});
                    messages.extend(Some(redating).filter(|_| deciding["caseClassification"] == "NO_CASE"));
                    messages.push(deciding);
                    ill.insert(person);
                }
                None => messages.extend(others.iter().map(|case| self.withdrawal(case))),
            }
        }
        Ok((messages, ill))
    }

    fn cases(&mut self, server: &mut Connection, changed: Vec<Value>) -> Result<Vec<Value>> {
        let (mut messages, ill) = self.statuses(server, changed)?;
        // Deleting a case erased its person with all their meetings, and this may be its restoring.
        let mut contacts = self.query(server, "contacts", "/persons", &ill)?;
        contacts.retain(|contact| is_live(contact) && self.is_followed(contact));
        messages.extend(self.after_their_cases(server, contacts)?);
        self.with_people(server, messages)
    }

    /// A contact names a case and not a person, and no list has that case if it is archived.
    fn after_their_cases(&mut self, server: &mut Connection, contacts: Vec<Value>) -> Result<Vec<Value>> {
        let named = uuids(contacts.iter().filter(|it| self.is_followed(it)).map(|it| &it["caze"]));
        let cases = self.query(server, "cases", "", &named)?;
        Ok([self.statuses(server, cases)?.0, contacts].concat())
    }

    /// For a person who has no case of the disease left. It does nothing unless this one had been taken.
    fn withdrawal(&self, case: &Value) -> Value {
        if is_live(case) || case["deletionReason"] == "DUPLICATE_ENTRIES" || !self.is_followed(case) {
            json!({"type": "case", "id": case["uuid"], "status": "discarded", "if_known": true})
        } else {
            json!({"type": "forget", "id": case["uuid"]})
        }
    }

    /// Each gets its event's date and disease, and comes after the event's name.
    fn participants(&mut self, server: &mut Connection, mut participants: Vec<Value>) -> Result<Vec<Value>> {
        let events = self.query(server, "events", "", &uuids(participants.iter().map(|it| &it["event"])))?;
        for participant in &mut participants {
            if let Some(event) = events.iter().find(|event| event["uuid"] == participant["event"]["uuid"]) {
                participant["event"] = json!({"uuid": event["uuid"], "startDate": event["startDate"], "disease": event["disease"]});
                participant["deleted"] = (!is_live(participant) || !is_live(event)).into();
            }
        }
        let (live, gone): (Vec<Value>, Vec<Value>) = participants.into_iter().partition(is_live);
        let named = events.iter().filter(|event| {
            is_live(event) && self.is_followed(event) && !text(event, "eventTitle").trim().is_empty()
        });
        let mut messages = Vec::from_iter(
            named.map(|event| json!({"type": "merge", "setting": event["uuid"], "into": event_name(&text(event, "eventTitle"), &text(event, "uuid"))})),
        );
        messages.extend(gone.iter().map(|it| json!({"type": "unlink", "id": it["uuid"]})));
        messages.extend(self.with_people(server, live)?);
        Ok(messages)
    }
}

impl System for Sormas {
    fn steps(&self) -> &'static [&'static str] {
        &[
            "cases",
            "contacts",
            "events",
            "event participants",
            "persons",
            "deleted contacts",
            "deleted participants",
            "deleted cases",
        ]
    }

    fn now(&mut self, server: &mut Connection) -> Result<Time> {
        self.get(server, "cases", &format!("all/{}/1/{FIRST_UUID}", Time::now().0))?;
        Ok(server.date())
    }

    fn read(
        &mut self,
        server: &mut Connection,
        step: usize,
        since: Option<Time>,
        cursor: &Cursor,
    ) -> Result<Page> {
        // At first, nobody has to be taken back, and each person came with their case or contact.
        if since.is_none() && (step >= 4 || step == 2) {
            return Ok(Page { messages: Vec::new(), next: None });
        }
        let since = since.map_or(0, |since| since.0);
        if let Some(&(_, list)) = LISTS.get(step) {
            let (found, next) = self.changed(server, list, since, cursor)?;
            let messages = match list {
                "cases" => self.cases(server, found)?,
                "contacts" => {
                    let messages = self.after_their_cases(server, found)?;
                    self.with_people(server, messages)?
                }
                "events" => {
                    let participants = self.query(server, "eventparticipants", "/events", &uuids(&found))?;
                    self.participants(server, participants)?
                }
                "eventparticipants" => self.participants(server, found)?,
                _ => found.into_iter().filter_map(remark_on).collect(),
            };
            return Ok(Page { messages, next });
        }
        let list = ["contacts", "eventparticipants", "cases"][step - LISTS.len()];
        let (gone, next) = self.deleted(server, list, since, cursor)?;
        if list != "cases" {
            return Ok(Page {
                messages: gone.iter().map(|uuid| json!({"type": "unlink", "id": uuid})).collect(),
                next,
            });
        }
        let cases = self.query(server, list, "", &gone)?;
        // Those that have been deleted for good cannot be asked about.
        let purged = Vec::from_iter(gone.difference(&uuids(&cases)).map(|uuid| json!([uuid])));
        Ok(Page { messages: [self.cases(server, cases)?, purged].concat(), next })
    }

    /// Each row has the names of its own.
    fn places(&mut self, _: &mut Connection) -> Result<Option<(&'static str, Names)>> {
        Ok(None)
    }

    fn count_cases(&mut self, server: &mut Connection, day: Time) -> Result<u64> {
        let path = format!("{}/cases/indexList", self.root(server)?);
        let mut count = |classification: Option<&str>| {
            let criteria = json!({"criteria": {
                "disease": self.disease.as_ref().map(|disease| disease.trim().to_uppercase()), "caseClassification": classification,
                "newCaseDateFrom": (day - Span(13 * Span::HOUR.0)).0, "newCaseDateTo": (Time::now() + Span::DAY).0,
            }});
            let answer =
                server.post("the count of cases", &path, &[("offset", "0"), ("size", "1")], &criteria)?;
            answer["totalElementCount"].as_u64().context("the server gives no count of cases")
        };
        Ok(count(None)?.saturating_sub(count(Some("NO_CASE"))?))
    }

    fn rights(&mut self, server: &mut Connection) -> Vec<(&'static str, Result<()>)> {
        let latest = format!("all/{}/1/{FIRST_UUID}", Time::now().0);
        LISTS.map(|(right, list)| (right, self.get(server, list, &latest).map(drop))).into()
    }
}
