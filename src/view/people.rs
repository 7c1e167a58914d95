//! A list of people, as a page of JSON or as a table.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::person::Member;
use super::sight::Sight;
use crate::input::spreadsheet;
use crate::model::Map;
use crate::model::event::{ClusterId, optional_fields};
use crate::model::time::Time;

const MOST_PER_PAGE: usize = 10_000;

/// A list of people as of one commit.
pub struct People<'a> {
    pub(super) sight: &'a Sight,
    /// Their slots, in the list's order.
    pub(super) slots: Vec<u32>,
    /// By slot, in a list of contacts under follow-up.
    pub(super) follow_ups: Option<Map<u32, FollowUp>>,
}

#[derive(Clone, Serialize, ToSchema)]
pub(super) struct FollowUp {
    /// The case whom they met last.
    pub met_case: String,
    #[schema(value_type = String)]
    pub met_on: Time,
    /// The last day of follow-up.
    #[schema(value_type = String)]
    pub follow_up_ends: Time,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PeopleQuery {
    /// 100 if left out, and at most 10000.
    pub(super) limit: Option<usize>,
    pub(super) offset: Option<usize>,
    /// `csv` gives everyone, whatever `limit` says.
    #[param(inline)]
    pub format: Option<ListFormat>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ListFormat {
    Json,
    Csv,
}

#[derive(Serialize, ToSchema)]
pub struct PeoplePage {
    total: usize,
    offset: usize,
    people: Vec<ListedPerson>,
}

#[derive(Serialize, ToSchema)]
struct ListedPerson {
    #[serde(flatten)]
    person: Member,
    /// Null for a person without links or exposures.
    cluster: Option<ClusterId>,
    /// Only in the list `follow_up`.
    #[serde(flatten)]
    #[schema(schema_with = optional_fields::<FollowUp>)]
    follow_up: Option<FollowUp>,
}

impl People<'_> {
    pub fn page(&self, query: &PeopleQuery) -> PeoplePage {
        let (offset, limit) = (query.offset.unwrap_or(0), query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let state = &self.sight.state;
        let listed = |&slot: &u32| {
            Some(ListedPerson {
                person: self.sight.member(slot)?,
                cluster: state.cluster_of(slot),
                follow_up: self.follow_ups.as_ref().map(|follow_ups| follow_ups[&slot].clone()),
            })
        };
        PeoplePage {
            total: self.slots.len(),
            offset,
            people: self.slots.iter().skip(offset).take(limit).filter_map(listed).collect(),
        }
    }

    pub fn write_csv(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let (mut header, mut rows) = self.sight.people_table(&self.slots);
        if let Some(follow_ups) = &self.follow_ups {
            header.extend(["met_case", "met_on", "follow_up_ends"].map(String::from));
            for (row, slot) in rows.iter_mut().zip(&self.slots) {
                let FollowUp { met_case, met_on, follow_up_ends } = &follow_ups[slot];
                row.extend([met_case.clone(), met_on.to_string(), follow_up_ends.to_string()]);
            }
        }
        spreadsheet::write(out, &header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }
}

impl Sight {
    /// Each clustered person who is seen, with their cluster.
    pub fn write_partition(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let seen = self.people().filter(|&(slot, _)| self.sees(slot));
        spreadsheet::write_partition(
            out,
            seen.filter_map(|(slot, it)| Some((it.id.to_name(), self.state.cluster_of(slot)?))),
        )
    }
}
