//! The rows that format 2 had in another shape, and what each becomes.
//!
//! Its rows were not framed, so a row that gains a field leaves a copy of its old shape here.
//! Fields with a default are those that an export of format 1 lacks.

use serde::Deserialize;
use smallvec::SmallVec;

use super::{
    AlertRow, ClockRow, ClusterRow, DetailsRow, EndingRow, FindingRow, MeetingRow, NodeKind, NodeRow,
    ReviewRow, ToldRow, TopicRow,
};
use crate::graph::Id;
use crate::model::Name;
use crate::model::event::{FindingKind, Resolution};
use crate::model::review::ReviewStatus;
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
    pub alert: Option<u64>,
}

impl From<Node> for NodeRow {
    fn from(old: Node) -> NodeRow {
        let details = old.details.map(|Details { onset, household, .. }| DetailsRow {
            onset,
            household: household.as_deref().map(Id::new),
            ..DetailsRow::default()
        });
        NodeRow {
            id: Id::new(&old.id),
            kind: old.kind,
            values: old.values,
            date: old.date,
            reported: old.reported,
            location: old.location,
            erase_at: old.erase_at,
            status: old.status,
            was_contact: old.was_contact,
            learned: old.learned,
            details: details.filter(|details| *details != DetailsRow::default()),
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
        MeetingRow { ends, time, dated, weight, id: id.map(|id| Id::new(&id)), context, directed }
    }
}

#[derive(Deserialize)]
pub struct Cluster {
    pub id: u64,
    pub born: i64,
    pub active: i64,
    pub closed: bool,
    pub alert: Option<Alert>,
    pub cover: Option<Cover>,
}

/// In format 1, the cluster had split off the one with this alert.
#[derive(Deserialize)]
pub struct Cover {
    pub alert: u64,
    #[serde(rename = "until_size")]
    _until_size: u32,
}

impl From<Cluster> for ClusterRow {
    fn from(Cluster { id, born, active, closed, .. }: Cluster) -> ClusterRow {
        ClusterRow { id, born, active, closed }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Alert {
    pub id: u64,
    pub attribute: Name,
    pub value: Name,
    pub raised: i64,
    pub since: Option<i64>,
    /// Its cluster's, from then on.
    pub cases: u32,
    /// Those of them that had any of the findings.
    pub alike: u32,
    /// None in format 1.
    pub findings: Vec<Finding>,
}

#[derive(Deserialize)]
pub struct Finding {
    kind: FindingKind,
    attribute: Name,
    value: Name,
    alike: u32,
    known: u32,
    households: u32,
    expected_share: f64,
    p_value: f64,
}

impl Alert {
    pub fn in_cluster(self, cluster: u64) -> AlertRow {
        let finding =
            |Finding { kind, attribute, value, alike, known, households, expected_share, p_value }| {
                let counted = FindingRow {
                    alike,
                    known,
                    households,
                    expected_share,
                    ..FindingRow::about(TopicRow { kind, attribute, value })
                };
                counted.tested(Some(p_value), None)
            };
        let mut findings: Vec<FindingRow> = self.findings.into_iter().map(finding).collect();
        if findings.is_empty() {
            let (attribute, value) = (self.attribute.clone(), self.value.clone());
            findings.push(FindingRow::about(TopicRow { kind: FindingKind::Attribute, attribute, value }));
        }
        AlertRow {
            id: self.id,
            attribute: self.attribute,
            value: self.value,
            origin: Some(findings[0].topic.clone()),
            raised: self.raised,
            announced: self.raised,
            cluster,
            since: self.since,
            last_case: None,
            cases: self.alike,
            households: findings.iter().map(|finding| finding.households).fold(0, u32::max),
            findings,
            // Nothing says whether it was, and it must be ended if so.
            told: Some(ToldRow::default()),
            ..AlertRow::default()
        }
    }
}

#[derive(Deserialize)]
pub struct Ended {
    alert: Alert,
    cluster: u64,
    time: i64,
    reason: Resolution,
    into: Option<u64>,
}

impl From<Ended> for AlertRow {
    fn from(Ended { alert, cluster, time, reason, into }: Ended) -> AlertRow {
        let told = Some(ToldRow { since: 0, until: into.is_none().then_some(0) });
        AlertRow {
            told,
            ending: Some(EndingRow { time, reason, into, by_hand: false }),
            ..alert.in_cluster(cluster)
        }
    }
}

#[derive(Deserialize)]
pub struct Review {
    alert: u64,
    number: u32,
    inherited_from: Option<u64>,
    time: i64,
    author: Name,
    status: Option<ReviewStatus>,
    owner: Option<Name>,
    note: Option<String>,
    cases: u32,
}

impl From<Review> for ReviewRow {
    fn from(
        Review { alert, number, inherited_from, time, author, status, owner, note, cases }: Review,
    ) -> ReviewRow {
        ReviewRow {
            alert,
            number,
            inherited_from,
            time,
            author,
            status,
            owner,
            note,
            cases,
            ..ReviewRow::default()
        }
    }
}

/// Format 1 had the same, with another `Clock`.
#[derive(Deserialize)]
pub struct Meta<Clock = ClockRow> {
    shard: u32,
    shards: u32,
    seq: u64,
    clusters_born: u64,
    alerts_raised: u64,
    rejected: u64,
    clock: Clock,
    method: String,
    needs_pass: bool,
    link_factors: Vec<(u8, f32)>,
}

impl<Clock: Into<ClockRow>> From<Meta<Clock>> for super::Meta {
    fn from(old: Meta<Clock>) -> super::Meta {
        super::Meta {
            shard: old.shard,
            shards: old.shards,
            seq: old.seq,
            clusters_born: old.clusters_born,
            alerts_raised: old.alerts_raised,
            rejected: old.rejected,
            clock: old.clock.into(),
            method: old.method,
            needs_pass: old.needs_pass,
            link_factors: old.link_factors,
            ..super::Meta::default()
        }
    }
}
