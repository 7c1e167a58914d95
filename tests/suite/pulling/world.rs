//! What a stand-in server holds. It is edited while it is being read, and its answers go wrong, by a seed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::Query;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::IntoResponse;
use serde_json::Value;

use crate::support::{free_ports, serve};

const MINUTE: i64 = 60_000;
pub const DAY: i64 = 1440 * MINUTE;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Contact,
    Case,
    Discarded,
}

pub struct Person {
    pub id: String,
    pub standing: Standing,
    pub is_deleted: bool,
    pub changed: i64,
}

pub struct Link {
    pub id: String,
    /// Places among the people. The first was made as a case.
    pub ends: [usize; 2],
    pub is_deleted: bool,
    pub changed: i64,
}

pub struct Request {
    pub path: String,
    pub query: HashMap<String, String>,
    pub authorization: String,
    pub body: Value,
}

pub type Habits = fn(&mut World, &Request) -> Result<Value, u16>;

pub struct World {
    pub people: Vec<Person>,
    pub links: Vec<Link>,
    pub district: String,
    /// Its clock is days behind, and moves ten minutes at each edit.
    pub now: i64,
    /// A midnight in UTC, which all reports are dated by.
    pub day: i64,
    pub edits_left: u32,
    pub token: u32,
    pub wrong_passwords: u32,
    /// Its user may not list contacts.
    pub lacks_a_right: bool,
    /// All queries so far.
    pub asked: String,
    rng: fastrand::Rng,
}

pub fn iso(time: i64) -> String {
    format!("{:.3}", jiff::Timestamp::from_millisecond(time).unwrap())
}

pub fn millis(text: &str) -> i64 {
    format!("{}Z", text.trim_end_matches('Z')).parse::<jiff::Timestamp>().unwrap().as_millisecond()
}

impl World {
    /// With its address.
    pub fn serve(seed: u64, edits_left: u32, habits: Habits) -> (Arc<Mutex<World>>, String) {
        let day = (jiff::Timestamp::now().as_millisecond() / DAY - 6) * DAY;
        let mut world = World {
            people: Vec::new(),
            links: Vec::new(),
            district: "Harbour".into(),
            now: day + DAY,
            day,
            edits_left,
            token: 0,
            wrong_passwords: 0,
            lacks_a_right: false,
            asked: String::new(),
            rng: fastrand::Rng::with_seed(seed),
        };
        // All with one time, as after an import.
        (0..40).for_each(|n| world.add(n < 15));
        world.now += 600 * MINUTE;
        let (world, port) = (Arc::new(Mutex::new(world)), free_ports());
        let served = world.clone();
        let answer = async move |uri: Uri,
                                 Query(query): Query<HashMap<String, String>>,
                                 headers: HeaderMap,
                                 body: String| {
            let authorization =
                headers.get("authorization").map_or("", |value| value.to_str().unwrap()).into();
            let request = Request {
                path: uri.path().into(),
                query,
                authorization,
                body: body.parse().unwrap_or_default(),
            };
            let (fault, answer, now) = {
                let world = &mut *served.lock().unwrap();
                world.asked += &format!("{:?}", request.query);
                (world.disturb(), habits(world, &request), world.now)
            };
            let date = jiff::fmt::rfc2822::DateTimePrinter::new()
                .timestamp_to_rfc9110_string(&jiff::Timestamp::from_millisecond(now).unwrap());
            if fault == 0 {
                tokio::time::sleep(Duration::from_secs(3)).await;
            }
            match (fault, answer) {
                (1, _) => StatusCode::BAD_GATEWAY.into_response(),
                (2, _) => "[{\"id\":".into_response(),
                (_, Err(status)) => StatusCode::from_u16(status).unwrap().into_response(),
                (_, Ok(answer)) => ([("date", date.unwrap())], answer.to_string()).into_response(),
            }
        };
        serve(port, axum::Router::new().fallback(answer));
        (world, format!("http://127.0.0.1:{port}"))
    }

    /// Returns the number of the fault that the answer is to have. High ones are none.
    fn disturb(&mut self) -> u8 {
        if self.edits_left == 0 {
            return u8::MAX;
        }
        if self.rng.u8(..3) == 0 {
            self.edits_left -= 1;
            self.edit();
        }
        self.token += u32::from(self.rng.u8(..20) == 0);
        self.rng.u8(..60)
    }

    fn add(&mut self, is_case: bool) {
        let (standing, changed) = (if is_case { Standing::Case } else { Standing::Contact }, self.now);
        self.people.push(Person {
            id: format!("P{:010}", self.rng.u32(..)),
            standing,
            is_deleted: false,
            changed,
        });
        let ends = [self.rng.usize(..self.people.len().min(15)), self.people.len() - 1];
        if ends[0] != ends[1] && !self.people[ends[0]].is_deleted {
            self.links.push(Link {
                id: format!("L{:010}", self.rng.u32(..)),
                ends,
                is_deleted: false,
                changed,
            });
        }
    }

    fn edit(&mut self) {
        self.now += 10 * MINUTE;
        let (at, link, now) =
            (self.rng.usize(..self.people.len()), self.rng.usize(..self.links.len()), self.now);
        let has_both_ends = self.links[link].ends.iter().all(|&end| !self.people[end].is_deleted);
        let (person, choice) = (&mut self.people[at], self.rng.u8(..8));
        match choice {
            0 | 1 => self.add(choice == 0),
            2 if has_both_ends => {
                let link = &mut self.links[link];
                (link.is_deleted, link.changed) = (!link.is_deleted, now);
            }
            2 => {}
            _ if person.is_deleted => {}
            3 if person.standing != Standing::Contact => {
                (person.is_deleted, person.changed) = (true, now);
                for link in self.links.iter_mut().filter(|link| link.ends.contains(&at)) {
                    (link.is_deleted, link.changed) = (true, now);
                }
            }
            _ => {
                let standing =
                    if person.standing == Standing::Case { Standing::Discarded } else { Standing::Case };
                (person.standing, person.changed) = (standing, now);
            }
        }
    }

    /// A wrong password counts towards a lock-out.
    pub fn admit(&mut self, is_right: bool) -> Result<(), u16> {
        self.wrong_passwords += u32::from(!is_right);
        if is_right { Ok(()) } else { Err(401) }
    }

    pub fn cases(&self) -> usize {
        self.people.iter().filter(|person| person.standing == Standing::Case && !person.is_deleted).count()
    }
}

/// Of `outbreakd` and `hunter2-secret`.
pub const BASIC: &str = "Basic b3V0YnJlYWtkOmh1bnRlcjItc2VjcmV0";
