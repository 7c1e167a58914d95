//! The rows that format 2 had in another shape, and what each becomes.
//!
//! Its rows were not framed, so a row that gains a field leaves a copy of its old shape here.
//! Fields with a default are those that an export of format 1 lacks.

use serde::Deserialize;
use smallvec::SmallVec;

use super::{DetailsRow, MeetingRow, NodeKind, NodeRow};
use crate::model::Name;
use crate::model::status::Status;

#[derive(Deserialize)]
pub struct Node {
    pub id: Name,
    pub kind: NodeKind,
    pub values: SmallVec<[u32; 4]>,
    pub date: i64,
    pub reported: Option<i64>,
    pub location: Option<[f32; 2]>,
    pub erase_at: Option<i64>,
    #[serde(default)]
    pub status: Option<Status>,
    #[serde(default)]
    pub was_contact: bool,
    #[serde(default)]
    pub learned: Option<i32>,
    #[serde(default)]
    pub details: Option<Details>,
}

#[derive(Deserialize)]
pub struct Details {
    onset: Option<i64>,
    household: Option<Name>,
    /// The alert that had this case.
    alert: Option<u64>,
}

impl From<Node> for NodeRow {
    fn from(old: Node) -> NodeRow {
        let details = old.details.map(|Details { onset, household, alert }| DetailsRow {
            onset,
            household,
            alert,
            ..DetailsRow::default()
        });
        NodeRow {
            id: old.id,
            kind: old.kind,
            values: old.values,
            date: old.date,
            reported: old.reported,
            location: old.location,
            erase_at: old.erase_at,
            status: old.status,
            was_contact: old.was_contact,
            learned: old.learned,
            details: details.map(Box::new),
            has_own_date: false,
        }
    }
}

#[derive(Deserialize)]
pub struct Meeting {
    pub ends: [u32; 2],
    pub time: i64,
    pub dated: bool,
    pub weight: f32,
    pub id: Option<Box<Name>>,
    #[serde(default)]
    pub context: Option<u16>,
    #[serde(default)]
    pub directed: bool,
}

impl From<Meeting> for MeetingRow {
    fn from(Meeting { ends, time, dated, weight, id, context, directed }: Meeting) -> MeetingRow {
        MeetingRow { ends, time, dated, weight, id, context, directed }
    }
}
