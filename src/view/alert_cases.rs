//! An alert's own cases, whichever clusters they are in.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::View;
use super::frame::Frame;
use super::person::Member;
use crate::input::spreadsheet;
use crate::model::event::{AlertId, ClusterId};

const MOST_PER_PAGE: usize = 10_000;

/// A list of people as of one commit. It holds up neither commits nor other readers.
pub struct People {
    frame: Frame,
    /// Their slots, in the list's order.
    slots: Vec<u32>,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PeopleQuery {
    /// 100 if left out, and at most 10000.
    limit: Option<usize>,
    offset: Option<usize>,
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
}

impl View {
    /// The earliest first. An alert that is over has those of its last cases who are still in the window.
    pub fn cases_of_alert(&self, alert: AlertId) -> Option<People> {
        let (reading, ()) = self.read(|_| ());
        let state = &reading.frame.state;
        let (slot, _) = state.alerts.rows().find(|(_, row)| row.id == alert.0)?;
        let mut slots: Vec<u32> = reading.index.cases_of_alert(slot).collect();
        slots.sort_by_key(|&case| state.nodes.get(case).map(|case| (case.date, &case.id)));
        Some(People { frame: reading.frame, slots })
    }
}

impl People {
    pub fn page(&self, query: &PeopleQuery) -> PeoplePage {
        let (offset, limit) = (query.offset.unwrap_or(0), query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let state = &self.frame.state;
        let listed = |&slot: &u32| {
            Some(ListedPerson {
                person: self.frame.member(state.nodes.get(slot)?),
                cluster: state.cluster_of(slot),
            })
        };
        PeoplePage {
            total: self.slots.len(),
            offset,
            people: self.slots.iter().skip(offset).take(limit).filter_map(listed).collect(),
        }
    }

    pub fn write_csv(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let (header, rows) = self.frame.people_table(&self.slots);
        spreadsheet::write(out, &header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }
}
