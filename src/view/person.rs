//! One person, as a cluster lists them and as they are found by id.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::links::{Link, text_of};
use super::sight::Sight;
use crate::graph::{Id, Kind, Node};
use crate::input::spreadsheet::FIRST_COLUMNS;
use crate::model::event::ClusterId;
use crate::model::status::Status;
use crate::model::text::same_name;
use crate::model::time::Time;

/// Someone of another area has a stand-in for an id, and nothing else but `is_case`.
#[derive(Serialize, ToSchema)]
pub struct Member {
    pub id: String,
    /// The id that staff know them by.
    pub label: Option<String>,
    /// When a case became one. For others, when they were first seen.
    #[schema(value_type = Option<String>)]
    pub date: Time,
    /// Null for someone of another area.
    pub status: Option<Status>,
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

impl Sight {
    pub(super) fn member(&self, slot: u32) -> Option<Member> {
        let (id, row) = (self.name_of(slot)?, self.state.nodes.get(slot)?);
        if !self.sees(slot) {
            return Some(Member {
                id,
                label: None,
                date: Time::UNKNOWN,
                status: None,
                is_case: row.is_case,
                onset: None,
                household: None,
                location: None,
                attributes: BTreeMap::new(),
            });
        }
        Some(Member {
            id,
            label: row.label().map(ToString::to_string),
            date: row.date,
            status: Some(self.definition.status(row.status)),
            is_case: row.is_case,
            onset: row.onset(),
            household: row.household().map(ToString::to_string),
            location: row.details().location.map(|place| [place.lat, place.lon]),
            attributes: self.state.attributes_of(row),
        })
    }

    /// A header and a row for each, with a column for each attribute, and then for whichever of status, onset, household and label any has.
    /// No two columns have one name, and none has one that GraphML or the settings take.
    pub(super) fn people_table(&self, slots: &[u32]) -> (Vec<String>, Vec<Vec<String>>) {
        let rows = || slots.iter().filter_map(|&slot| self.state.nodes.get(slot));
        let members: Vec<Member> = slots.iter().filter_map(|&slot| self.member(slot)).collect();
        let attributes: BTreeSet<&String> =
            members.iter().flat_map(|member| member.attributes.keys()).collect();
        type Cell = fn(&Member) -> String;
        let extras: [(&str, bool, Cell); _] = [
            ("status", rows().any(|row| row.status.is_some()), |member| {
                member.status.map_or("", Status::label).into()
            }),
            ("onset", members.iter().any(|it| it.onset.is_some()), |member| {
                member.onset.map(text_of).unwrap_or_default()
            }),
            ("household", members.iter().any(|it| it.household.is_some()), |member| {
                member.household.clone().unwrap_or_default()
            }),
            ("label", members.iter().any(|it| it.label.is_some()), |member| {
                member.label.clone().unwrap_or_default()
            }),
        ];
        let extras = || extras.iter().filter(|(_, is_known, _)| *is_known);
        let is_taken = |name: &str| {
            let own = FIRST_COLUMNS.into_iter().chain(extras().map(|extra| extra.0));
            own.chain(["name", "setting"]).any(|own| same_name(own, name))
        };
        let of_attribute =
            |name: &&String| if is_taken(name) { format!("{name} (attribute)") } else { name.to_string() };
        let header = FIRST_COLUMNS
            .map(String::from)
            .into_iter()
            .chain(attributes.iter().map(of_attribute))
            .chain(extras().map(|extra| extra.0.into()));
        let row = |(member, &slot): (&Member, &u32)| {
            let values = attributes
                .iter()
                .map(|name| member.attributes.get(*name).map(|values| values.join("; ")).unwrap_or_default());
            let cluster = self.state.cluster_of(slot).map(|cluster| cluster.to_string()).unwrap_or_default();
            let own = [member.id.clone(), cluster, text_of(member.date)];
            own.into_iter().chain(values).chain(extras().map(|(.., cell)| cell(member))).collect()
        };
        (header.collect(), members.iter().zip(slots).map(row).collect())
    }

    /// The person in this slot, or the one that it was merged into, if they are seen.
    pub(super) fn person(&self, slot: u32) -> Option<(u32, &Node)> {
        let slot = if let Kind::Alias(person) = self.state.nodes.get(slot)?.kind { person.0 } else { slot };
        Some((slot, self.state.nodes.get(slot).filter(|node| node.kind == Kind::Person && self.sees(slot))?))
    }

    pub(super) fn find_person(&self, id: &str) -> Option<u32> {
        let wanted = Id::new(id);
        Some(self.person(*self.people_named(id, |node| node.id == wanted).first()?)?.0)
    }

    pub fn case(&self, id: &str) -> Option<CaseDetail> {
        let slot = self.find_person(id)?;
        let links = self.links(&self.meetings_of(&[slot]), &[slot], usize::MAX).0;
        Some(CaseDetail {
            person: self.member(slot)?,
            shard: self.state.meta.shard,
            cluster: self.state.cluster_of(slot),
            links,
        })
    }
}
