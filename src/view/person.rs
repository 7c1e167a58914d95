//! One person, as a cluster lists them and as they are found by id.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::View;
use super::frame::Frame;
use super::links::Link;
use crate::model::event::ClusterId;
use crate::model::status::Status;
use crate::model::time::Time;
use crate::state::{NodeKind, NodeRow};

#[derive(Serialize, ToSchema)]
pub struct Member {
    pub id: String,
    /// When a case became one. For others, when they were first seen.
    #[schema(value_type = Option<String>)]
    pub date: Time,
    pub status: Status,
    /// Whether that status counts as infected.
    pub is_case: bool,
    #[schema(value_type = Option<String>)]
    pub onset: Option<Time>,
    pub household: Option<String>,
    /// Latitude and longitude.
    pub location: Option<[f32; 2]>,
    pub attributes: BTreeMap<String, Vec<String>>,
}

#[derive(Serialize, ToSchema)]
pub struct CaseDetail {
    /// If the id that was asked for has been merged, the person that it was merged into.
    #[serde(flatten)]
    person: Member,
    shard: u32,
    /// Null for a person without links or exposures.
    cluster: Option<ClusterId>,
    links: Vec<Link>,
}

impl Frame {
    pub(super) fn member(&self, row: &NodeRow) -> Member {
        Member {
            id: row.id.to_string(),
            date: Time(row.date),
            status: self.definition.status(row.status),
            is_case: self.is_case(row),
            onset: row.onset(),
            household: row
                .details
                .as_ref()
                .and_then(|details| details.household.as_ref())
                .map(ToString::to_string),
            location: row.location,
            attributes: self.state.attributes_of(row),
        }
    }

    /// The person in this slot, or the one that it was merged into.
    pub(super) fn person(&self, slot: u32) -> Option<(u32, &NodeRow)> {
        let slot = if let NodeKind::Alias(person) = self.state.nodes.get(slot)?.kind { person } else { slot };
        Some((slot, self.state.nodes.get(slot).filter(|node| node.kind == NodeKind::Person)?))
    }
}

impl View {
    pub fn case(&self, id: &str) -> Option<CaseDetail> {
        let (mut reading, ()) = self.read(|_| ());
        reading.index.include_meetings();
        let frame = &reading.frame;
        let (slot, _) = reading.index.people_named(&id.into()).find(|(_, row)| row.id == id)?;
        let (slot, row) = frame.person(slot)?;
        let links = frame.links(&reading.meetings_of(&[slot]), &[slot], usize::MAX).0;
        Some(CaseDetail {
            person: frame.member(row),
            shard: frame.state.meta.shard,
            cluster: frame.state.cluster_of(slot),
            links,
        })
    }
}
