//! The rows of format 3.
//!
//! A row, or a struct in it that is `framed`, may gain a field at its end. That field needs
//! `#[serde(default)]`, and a type whose default is zero bytes. An enum may gain a variant at its end.
//! Any other change needs a new format number.
//!
//! Times are milliseconds since 1970, with the least 64-bit integer for an unknown one.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::framed;
use crate::graph::Id;
use crate::model::Name;
use crate::model::status::Status;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Meta {
    pub shard: u32,
    /// Zero until the first commit.
    pub shards: u32,
    /// The `seq` of the last event.
    pub seq: u64,
    pub clusters_born: u64,
    pub alerts_raised: u64,
    pub rejected: u64,
    pub clock: ClockRow,
    /// The method that made the clusters.
    pub method: String,
    /// Something has changed since the last global pass.
    pub needs_pass: bool,
    /// What a link is multiplied by when its ends disagree, by attribute number.
    pub link_factors: Vec<(u8, f32)>,
    /// When a record was last taken, by the real clock.
    #[serde(default)]
    pub last_record: Option<i64>,
    /// `None` until a daemon has opened the state.
    #[serde(default, with = "framed")]
    pub identity: Option<Identity>,
    #[serde(default, with = "framed")]
    pub source: Option<SourceRow>,
}

/// How far a server has been read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceRow {
    /// JSON that only `pull` reads.
    pub place: String,
    /// When the server last answered, by the real clock.
    pub heard: i64,
}

/// What tells this shard's alerts from those of any other. It goes wherever the data goes, and never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    /// `kafka.group` and `input.disease` as they first were.
    pub deployment: Name,
    pub disease: Option<Name>,
    /// Random.
    pub data: Name,
    /// Alerts before this one were told by an earlier release, under `deployment` alone.
    pub first_alert: u64,
}

impl Meta {
    /// The label `data` of an alert. It is empty for one that was told without.
    pub fn data_label(&self, alert: u64) -> &str {
        self.identity
            .as_ref()
            .filter(|identity| alert >= identity.first_alert)
            .map_or("", |identity| &identity.data)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ClockRow {
    pub now: Option<i64>,
    /// `now` comes from the records' own dates.
    pub confirmed: bool,
    /// Times far past `now` that await confirmation.
    pub ahead: Vec<i64>,
    /// Milliseconds spent waiting for records, in all.
    pub waited: i64,
    #[serde(default, rename = "footing")]
    pub grounds: Grounds,
}

/// What the clock rests on, and so how much it takes to move it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grounds {
    /// Dated records of the last few days of event time, the older counting for less.
    pub recent_records: f32,
    /// Milliseconds that the clock has advanced without records to bear that out.
    #[serde(rename = "overdraft")]
    pub unsupported_ms: i64,
    /// Dated records that have yet to bear out the clock's start or last jump.
    #[serde(rename = "probation")]
    pub records_to_confirm: u32,
    /// Dated records in a row that were too old for the window.
    pub too_old: u32,
    /// `waited` when the first of the times in `ahead` came.
    pub ahead_since: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputPosition {
    pub topic: String,
    pub partition: i32,
    pub next_offset: i64,
    /// Shows whether the topic is still the same one.
    pub topic_id: [i64; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueRow {
    pub attribute_number: u8,
    pub attribute: Name,
    pub text: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeKind {
    #[serde(rename = "case")]
    Person,
    Setting,
    /// Merged into the node in this slot.
    Alias(u32),
    /// An id that only a merge has named so far.
    Vacant,
    /// Merged into the setting in this slot.
    SettingAlias(u32),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NodeRow {
    pub id: Id,
    pub kind: NodeKind,
    /// Slots of values.
    pub values: SmallVec<[u32; 4]>,
    pub date: i64,
    pub reported: Option<i64>,
    pub location: Option<[f32; 2]>,
    /// The clock's `waited` at which it is to be erased, unless it is merged first.
    pub erase_at: Option<i64>,
    pub status: Option<Status>,
    pub was_contact: bool,
    /// The day on which a record last told something new of the illness, counted from 1970.
    pub learned: Option<i32>,
    #[serde(with = "framed")]
    pub details: Option<DetailsRow>,
    /// `date` comes from a record about the person, and not from a meeting.
    pub has_own_date: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DetailsRow {
    pub onset: Option<i64>,
    pub household: Option<Id>,
    /// The date of a case's latest status, if they have been a case for longer.
    pub status_date: Option<i64>,
    /// Their status is `contact` only because they had left the window.
    pub is_status_assumed: bool,
    /// When their source last changed them.
    pub updated: Option<i64>,
    #[serde(default)]
    pub label: Option<Id>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeetingRow {
    /// Slots of nodes.
    pub ends: [u32; 2],
    pub time: i64,
    pub dated: bool,
    pub weight: f32,
    pub id: Option<Id>,
    /// The slot of its context.
    pub context: Option<u16>,
    /// The first end infected the second.
    pub directed: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClusterRow {
    pub id: u64,
    pub born: i64,
    /// No later than its last meeting. The meetings themselves have the exact time.
    pub active: i64,
    pub closed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Happening {
    /// `cluster` absorbed the cluster `other`.
    Merged,
    /// The cluster `other` split off `cluster`.
    Split,
    /// `cluster` raised the alert `other`.
    Alert,
    /// The alert `other` ended, in `cluster`.
    Resolved,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HistoryRow {
    pub time: i64,
    pub what: Happening,
    pub cluster: u64,
    pub other: u64,
    /// The cases concerned.
    pub cases: u32,
}

/// Two names that an investigator has said are one setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SettingMergeRow {
    pub setting: Name,
    pub into: Name,
    pub author: Name,
    /// By the real clock.
    pub time: i64,
}

/// Something that is remembered of an id, without the id.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TraceRow {
    pub digest: u64,
    /// The event time at which it is dropped.
    pub until: i64,
    pub trace: Trace,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trace {
    /// A person left the window. In some feeds, nobody is ever given a status.
    Departed { had_status: bool },
    /// Its source last changed or deleted it at this time.
    Updated(i64),
}
