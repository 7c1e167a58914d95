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
use crate::model::Name;
use crate::model::event::{FindingKind, Resolution};
use crate::model::review::ReviewStatus;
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
    #[serde(default)]
    pub footing: Footing,
}

/// What the clock rests on, and so how much it takes to move it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Footing {
    /// Dated records of the last few days of event time, the older counting for less.
    pub recent_records: f32,
    /// Milliseconds that the clock has advanced without records to bear that out.
    pub overdraft: i64,
    /// Dated records that have yet to bear out the clock's start or last jump.
    pub probation: u32,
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
    pub id: Name,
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
    pub details: Option<Box<DetailsRow>>,
    /// `date` comes from a record about the person, and not from a meeting.
    pub has_own_date: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DetailsRow {
    pub onset: Option<i64>,
    pub household: Option<Name>,
    /// The date of a case's latest status, if they have been a case for longer.
    pub status_date: Option<i64>,
    /// Their status is `contact` only because they had left the window.
    pub is_status_assumed: bool,
    /// When their source last changed them.
    pub updated: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeetingRow {
    /// Slots of nodes.
    pub ends: [u32; 2],
    pub time: i64,
    pub dated: bool,
    pub weight: f32,
    pub id: Option<Box<Name>>,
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

/// An alert that is over stays as it last stood, for as long as the window's meetings do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AlertRow {
    pub id: u64,
    /// Those of the finding that led when it was raised. They name the alert, and never change.
    pub attribute: Name,
    pub value: Name,
    /// What the finding that raised it is about.
    pub origin: TopicRow,
    pub raised: i64,
    /// When it was raised, or last came back.
    pub announced: i64,
    /// The cluster that held most of its cases when it last changed.
    pub cluster: u64,
    /// The dates of its first and its last case.
    pub since: Option<i64>,
    pub last_case: Option<i64>,
    pub cases: u32,
    pub households: u32,
    /// The one that names it comes first, for as long as it holds.
    #[serde(with = "framed::each")]
    pub findings: Vec<FindingRow>,
    #[serde(with = "framed")]
    pub ending: Option<EndingRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EndingRow {
    pub time: i64,
    pub reason: Resolution,
    /// The alert that carries on with its cases.
    pub into: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TopicRow {
    pub kind: FindingKind,
    /// An attribute's name, or else that of the kind.
    pub attribute: Name,
    pub value: Name,
}

impl TopicRow {
    pub fn of(kind: FindingKind, value: Name) -> TopicRow {
        TopicRow { kind, attribute: kind.label().into(), value }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FindingRow {
    pub topic: TopicRow,
    pub alike: u32,
    pub known: u32,
    /// Of the cases that are alike.
    pub households: u32,
    pub expected_share: f64,
    /// Cases.
    pub expected: Option<f64>,
    /// 1 if it was only counted.
    pub p_value: f64,
    /// For a setting, the cases who are linked to another of them with no context to say why.
    pub linked: u32,
    /// It would raise an alert by itself. Otherwise it only helps to explain one.
    pub stands_out: bool,
    /// It says no more than where people live.
    pub is_residence: bool,
}

impl FindingRow {
    /// With nothing counted yet.
    pub fn about(topic: TopicRow) -> FindingRow {
        FindingRow {
            topic,
            alike: 0,
            known: 0,
            households: 0,
            expected_share: 0.0,
            expected: None,
            p_value: 1.0,
            linked: 0,
            stands_out: false,
            is_residence: false,
        }
    }

    /// It stands out, by a test or by its count alone.
    pub fn tested(self, p_value: Option<f64>, expected: Option<f64>) -> FindingRow {
        FindingRow { p_value: p_value.unwrap_or(1.0), expected, stands_out: true, ..self }
    }
}

/// One case of one alert.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AlertCaseRow {
    /// Slots.
    pub alert: u32,
    pub case: u32,
    pub part: Part,
}

/// Why a case is in an alert.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    /// It was in the finding that raised the alert, and still shares that.
    Original,
    /// It has come to share that since.
    Core,
    /// It has another of the alert's findings.
    Further,
    /// It was the alert's in an earlier format, and stays so that it is not announced again.
    Upgraded,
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

/// One change to an alert's review. What is `None` stayed as it was.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReviewRow {
    pub alert: u64,
    /// Orders the changes of one alert.
    pub number: u32,
    /// The alert that it was made on, if format 2 moved it here in a merge.
    pub inherited_from: Option<u64>,
    /// By the real clock.
    pub time: i64,
    pub author: Name,
    pub status: Option<ReviewStatus>,
    /// Empty for nobody.
    pub owner: Option<Name>,
    pub note: Option<String>,
    /// The alert's cases at that time.
    pub cases: u32,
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
