//! The interface of every system that can be pulled from.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::connection::Connection;
use crate::model::time::Time;

/// How far one step of a reading has got. Each system uses the fields that it needs.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Cursor {
    pub time: Option<i64>,
    pub id: Option<String>,
    pub page: u32,
    pub way_back: Option<WayBack>,
}

/// Pages are being read from last to first.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct WayBack {
    /// The time to go on from afterwards, if the list goes on.
    pub then: Option<i64>,
}

pub struct Page {
    /// In the shapes that the system's preset reads.
    pub messages: Vec<Value>,
    /// `None` at the end of the step.
    pub next: Option<Cursor>,
}

/// Names by their ids.
pub type Names = BTreeMap<String, String>;

/// A *reading* fetches all that has changed since some time, in *steps* such as people and then their links.
pub trait System: Send {
    /// What each step reads, in words.
    fn steps(&self) -> &'static [&'static str];

    /// The server's time, as its rows have it.
    fn now(&mut self, server: &mut Connection) -> Result<Time>;

    /// `since` is `None` for the first reading.
    fn read(
        &mut self,
        server: &mut Connection,
        step: usize,
        since: Option<Time>,
        cursor: &Cursor,
    ) -> Result<Page>;

    /// The table of the preset that has the names of places, and those names.
    fn places(&mut self, server: &mut Connection) -> Result<Option<(&'static str, Names)>>;

    /// The cases that are not discarded, and are dated on this day or later.
    fn count_cases(&mut self, server: &mut Connection, day: Time) -> Result<u64>;

    /// Tries each right that its user needs.
    fn rights(&mut self, server: &mut Connection) -> Vec<(&'static str, Result<()>)>;
}

pub fn text(row: &Value, field: &str) -> String {
    row[field].as_str().unwrap_or_default().to_string()
}

/// Many events have one title, and must not become one setting. So each has the start of its id too.
pub fn event_name(title: &str, id: &str) -> String {
    format!("{} ({})", title.trim(), id.chars().take(6).collect::<String>())
}
