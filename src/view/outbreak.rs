//! One outbreak in full, across its clusters: its cases, their contacts, and what people have decided.

use serde::Serialize;
use utoipa::ToSchema;

use super::alerts::AlertEntry;
use super::figures::{Curve, DatedBy};
use super::group::{Group, Portrait, PortraitQuery};
use super::people::People;
use super::sight::Sight;
use crate::graph::Kind;
use crate::model::event::AlertId;
use crate::model::time::Time;
use crate::state::{AlertRow, State};

/// Its members are its cases, and those of their contacts who are no cases.
#[derive(Serialize, ToSchema)]
pub struct OutbreakDetail {
    pub(super) entry: AlertEntry,
    #[serde(flatten)]
    pub(super) portrait: Portrait,
    /// The alerts that it carries on for. Each can be parted from it again.
    merged: Vec<MergedAlert>,
    /// The people who were put in or taken out, the latest first. Viewers get none.
    decisions: Vec<Decision>,
}

#[derive(Serialize, ToSchema)]
struct MergedAlert {
    alert: AlertId,
    attribute: String,
    value: String,
    by_hand: bool,
}

#[derive(Serialize, ToSchema)]
struct Decision {
    id: String,
    is_case: bool,
    author: String,
    /// By the real clock.
    #[schema(value_type = Option<String>)]
    time: Time,
}

impl State {
    /// With its slot.
    pub(super) fn alert(&self, id: AlertId) -> Option<(u32, &AlertRow)> {
        self.alerts.rows().find(|(_, row)| row.id == id.0)
    }
}

impl Sight {
    /// Those made on any of these alerts.
    fn decisions(&self, alerts: &[u64]) -> Vec<Decision> {
        let (state, reviews) = (&self.state, self.state.reviews_by_alert());
        let decided =
            state.decisions.rows().filter(|(_, row)| self.sees(row.person)).filter_map(|(_, row)| {
                let alert = state.alerts.get(row.alert).filter(|alert| alerts.contains(&alert.id))?;
                let change = reviews.get(&alert.id)?.iter().find(|change| change.number == row.change)?;
                Some(Decision {
                    id: state.nodes.get(row.person)?.id.to_string(),
                    is_case: row.is_case,
                    author: change.author.to_string(),
                    time: Time(change.time),
                })
            });
        let mut decisions: Vec<Decision> = decided.collect();
        decisions.sort_by(|a, b| b.time.cmp(&a.time).then_with(|| a.id.cmp(&b.id)));
        decisions
    }

    /// The earliest first. An alert that is over has those of its last cases who are still in the window.
    pub fn cases_of_alert(&self, alert: AlertId) -> Option<People<'_>> {
        let mut slots = self.own_cases(alert)?.to_vec();
        slots.sort_by_key(|&slot| {
            let seen = self.state.nodes.get(slot).filter(|_| self.sees(slot));
            (seen.is_none(), seen.map(|case| (case.date, &case.id)))
        });
        Some(People { sight: self, slots, follow_ups: None })
    }

    /// The slots of the cases of this alert, or of the one that it was merged into. They are sorted.
    pub(super) fn cases_carried_on(&self, id: AlertId) -> Option<&[u32]> {
        self.own_cases(self.state.heir_of(id))
    }

    pub(super) fn own_cases(&self, id: AlertId) -> Option<&[u32]> {
        let (slot, _) = self.state.alert(id).filter(|&(slot, _)| self.has_alert(slot))?;
        Some(&self.holdings.of(slot).cases)
    }

    /// For an alert that was merged, the one that carries on.
    pub fn outbreak(&self, alert: AlertId, query: &PortraitQuery) -> Option<OutbreakDetail> {
        let entry = self.latest_alert(alert)?;
        let group = self.group_of_alert(entry.alert)?;
        let mut portrait = group.portrait(query);
        let (_, row) = self.state.alert(entry.alert)?;
        if query.by.unwrap_or_default() == DatedBy::Report && !row.curve.is_empty() {
            // Its own curve also has the cases who have left the window.
            let Curve { notes, days } = Curve::of_counts(self, DatedBy::Report, &row.curve);
            (portrait.curve_notes, portrait.curve) = (notes, days);
        }
        let merged = self.state.merged_alerts().into_iter().filter(|&(_, heir)| heir == row.id);
        let merged: Vec<MergedAlert> = merged
            .map(|(row, _)| MergedAlert {
                alert: AlertId(row.id),
                attribute: row.attribute.to_string(),
                value: self.findings_of(row).value.to_string(),
                by_hand: row.ending.is_some_and(|ending| ending.by_hand),
            })
            .collect();
        let family: Vec<u64> = merged.iter().map(|it| it.alert.0).chain([row.id]).collect();
        let decisions = self.decisions(&family);
        Some(OutbreakDetail { entry, portrait, merged, decisions })
    }

    fn group_of_alert(&self, alert: AlertId) -> Option<Group<'_>> {
        let cases = self.own_cases(alert)?.to_vec();
        let meetings = self.meetings_of(&cases);
        let met =
            meetings.iter().filter_map(|&slot| self.state.meetings.get(slot)).flat_map(|row| row.slots());
        let is_contact = |&slot: &u32| {
            self.state.nodes.get(slot).is_some_and(|node| node.kind == Kind::Person && !node.is_case)
        };
        let members = met.filter(is_contact).chain(cases.iter().copied()).collect();
        Some(Group::new(self, members, cases, meetings))
    }
}
