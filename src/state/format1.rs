//! The rows that format 1 had in another shape, and what each was in format 2.
//!
//! Every page names its own format, so a store is never rewritten as a whole: an old page is
//! converted as it is read, and stays as it is until a commit changes it.

use serde::Deserialize;
use smallvec::SmallVec;

use super::{ClockRow, NodeKind, format2};
use crate::model::Name;

#[derive(Deserialize)]
pub struct Node {
    id: Name,
    kind: NodeKind,
    values: SmallVec<[u32; 4]>,
    date: i64,
    reported: Option<i64>,
    location: Option<[f32; 2]>,
    erase_at: Option<i64>,
}

impl From<Node> for format2::Node {
    fn from(Node { id, kind, values, date, reported, location, erase_at }: Node) -> format2::Node {
        format2::Node {
            id,
            kind,
            values,
            date,
            reported,
            location,
            erase_at,
            status: None,
            was_contact: false,
            learned: None,
            details: None,
        }
    }
}

#[derive(Deserialize)]
pub struct Meeting {
    ends: [u32; 2],
    time: i64,
    dated: bool,
    weight: f32,
    id: Option<Box<Name>>,
}

impl From<Meeting> for format2::Meeting {
    fn from(Meeting { ends, time, dated, weight, id }: Meeting) -> format2::Meeting {
        format2::Meeting { ends, time, dated, weight, id, context: None, directed: false }
    }
}

#[derive(Deserialize)]
pub struct Cluster {
    id: u64,
    born: i64,
    active: i64,
    closed: bool,
    alert: Option<Alert>,
    cover: Option<format2::Cover>,
}

#[derive(Deserialize)]
struct Alert {
    id: u64,
    attribute: Name,
    value: Name,
    raised: i64,
}

impl From<Cluster> for format2::Cluster {
    fn from(Cluster { id, born, active, closed, alert, cover }: Cluster) -> format2::Cluster {
        let convert = |Alert { id, attribute, value, raised }| format2::Alert {
            id,
            attribute,
            value,
            raised,
            ..Default::default()
        };
        format2::Cluster { id, born, active, closed, alert: alert.map(convert), cover }
    }
}

#[derive(Deserialize)]
pub struct Clock {
    now: Option<i64>,
    confirmed: bool,
    ahead: Vec<i64>,
    waited: i64,
}

impl From<Clock> for ClockRow {
    fn from(Clock { now, confirmed, ahead, waited }: Clock) -> ClockRow {
        ClockRow { now, confirmed, ahead, waited, grounds: Default::default() }
    }
}
