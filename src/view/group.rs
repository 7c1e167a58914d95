//! Some people with their meetings, such as a cluster or an outbreak, and all that can be said of them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::figures::{CasesOnDay, Curve, CurveNotes, DatedBy, Share, Tracing};
use super::floor::Floor;
use super::links::Link;
use super::person::Member;
use super::sight::Sight;
use crate::graph::{Kind, Meeting, Node};
use crate::model::Name;
use crate::model::time::Time;

const MOST_MEMBERS: usize = 10_000;
const MOST_LINKS: usize = 50_000;
const MOST_GATHERINGS: usize = 100;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PortraitQuery {
    /// Members to list, earliest first: 5000 if left out, and at most 10000.
    limit: Option<usize>,
    offset: Option<usize>,
    /// What the curve goes by: `report` if left out.
    #[param(inline)]
    pub(super) by: Option<DatedBy>,
}

impl PortraitQuery {
    pub(super) const WHOLE: PortraitQuery =
        PortraitQuery { limit: Some(MOST_MEMBERS), offset: None, by: None };
}

/// A viewer gets no members or links, and no value or setting that only a few cases have.
#[derive(Serialize, ToSchema)]
pub struct Portrait {
    /// Event time.
    #[schema(value_type = Option<String>)]
    pub(super) time: Time,
    pub(super) recent_days: f64,
    /// Each attribute's commonest values.
    pub(super) shares: Vec<Share>,
    /// New cases by day.
    pub(super) curve: Vec<CasesOnDay>,
    #[serde(flatten)]
    pub(super) curve_notes: CurveNotes,
    /// The 100 with the most cases, here and below.
    pub(super) settings: Vec<Gathering>,
    pub(super) contexts: Vec<Gathering>,
    pub(super) tracing: Tracing,
    pub(super) members: Vec<ListedMember>,
    /// Of the listed members, to any person or setting.
    pub(super) links: Vec<Link>,
    /// There were more than 50000 links.
    links_cut: bool,
}

#[derive(Serialize, ToSchema)]
pub(super) struct ListedMember {
    #[serde(flatten)]
    pub person: Member,
    /// From 1, where it is known who infected whom.
    generation: Option<u32>,
}

/// The members who were at one setting, or who met in one context.
#[derive(Serialize, ToSchema)]
pub(super) struct Gathering {
    pub name: String,
    pub cases: u32,
    pub people: u32,
    /// Of the first and the last meeting.
    #[schema(value_type = Option<String>)]
    pub first: Time,
    #[schema(value_type = Option<String>)]
    pub last: Time,
    /// Each has the date of a case's report, as in a line list, and so says nothing of when they met.
    pub is_dated_by_reports: bool,
}

pub struct Group<'f> {
    pub sight: &'f Sight,
    /// Slots, the earliest first, and those who are not seen last.
    pub people: Vec<u32>,
    /// The same, sorted.
    members: Vec<u32>,
    /// Those whom the figures are about, sorted.
    cases: Vec<u32>,
    meetings: Vec<u32>,
}

impl<'f> Group<'f> {
    /// All are slots. `meetings` have at least all of those of the `cases`.
    pub fn new(
        sight: &'f Sight,
        mut members: Vec<u32>,
        mut cases: Vec<u32>,
        meetings: Vec<u32>,
    ) -> Group<'f> {
        members.sort_unstable();
        members.dedup();
        cases.sort_unstable();
        let mut people = members.clone();
        people.sort_by_cached_key(|&slot| {
            let date = sight.state.nodes.get(slot).filter(|_| sight.sees(slot)).map(|person| person.date);
            (date.is_none(), date)
        });
        Group { sight, people, members, cases, meetings }
    }

    pub fn portrait(&self, query: &PortraitQuery) -> Portrait {
        let (sight, node) = (self.sight, |slot: u32| self.sight.state.nodes.get(slot));
        let cases: Vec<&Node> = self.cases.iter().copied().filter_map(node).collect();
        let (tracing, generations) =
            Tracing::of(sight, &cases, || self.meeting_rows(), |slot| self.is_case(slot), node);
        let curve = Curve::of(sight, query.by.unwrap_or_default(), cases.iter().copied());

        let limit = if sight.sees_people { query.limit.unwrap_or(5000).min(MOST_MEMBERS) } else { 0 };
        let mut listed: Vec<u32> =
            self.people.iter().copied().skip(query.offset.unwrap_or(0)).take(limit).collect();
        let member = |&slot: &u32| {
            let person = Member { is_case: self.is_case(slot), ..sight.member(slot)? };
            Some(ListedMember {
                person,
                generation: generations.get(&slot).copied().filter(|_| sight.sees(slot)),
            })
        };
        let members = listed.iter().filter_map(member).collect();
        listed.sort_unstable();
        let (links, links_cut) = sight.links(&self.meetings, &listed, MOST_LINKS);

        let setting = |row: &Meeting| {
            node(row.slots()[1]).filter(|end| end.kind == Kind::Setting).map(|end| end.id.to_name())
        };
        let may_name = |value: u32, count: u32| sight.may_name_value(value, count, &self.cases);
        let is_all_seen = self.members.iter().all(|&member| sight.sees(member));
        Portrait {
            time: sight.time,
            recent_days: sight.recent_days(),
            shares: Share::among(sight, &cases, may_name),
            curve: curve.days,
            curve_notes: curve.notes,
            settings: self.gatherings(setting),
            contexts: self.gatherings(|row| sight.context(row).map(Name::from)),
            tracing: if is_all_seen { Floor::NONE } else { sight.floor() }.tracing(tracing),
            members,
            links,
            links_cut,
        }
    }

    pub fn meeting_rows(&self) -> impl Iterator<Item = &Meeting> {
        self.meetings.iter().filter_map(|&slot| self.sight.state.meetings.get(slot))
    }

    pub fn has(&self, person: u32) -> bool {
        self.members.binary_search(&person).is_ok()
    }

    fn is_case(&self, person: u32) -> bool {
        self.cases.binary_search(&person).is_ok()
    }

    fn gatherings(&self, name_of: impl Fn(&Meeting) -> Option<Name>) -> Vec<Gathering> {
        let mut by_name: BTreeMap<Name, Vec<&Meeting>> = BTreeMap::new();
        for (name, row) in self.meeting_rows().filter_map(|row| Some((name_of(row)?, row))) {
            by_name.entry(name).or_default().push(row);
        }
        let gathering = |(name, meetings): (Name, Vec<&Meeting>)| {
            let people: BTreeSet<u32> =
                meetings.iter().flat_map(|row| row.slots()).filter(|&end| self.has(end)).collect();
            let times = || meetings.iter().filter_map(|row| row.time.known());
            let is_report_of = |row: &Meeting, end: u32| {
                self.sight.case_in(end).is_some_and(|case| case.has_own_date && case.date == row.time)
            };
            let cases = people.iter().filter(|&&person| self.is_case(person)).count() as u32;
            self.sight.may_name(cases, people.iter().copied()).then(|| Gathering {
                is_dated_by_reports: meetings
                    .iter()
                    .all(|row| row.slots().iter().any(|&end| is_report_of(row, end))),
                name: name.into(),
                cases,
                people: people.len() as u32,
                first: times().min().unwrap_or(Time::UNKNOWN),
                last: times().max().unwrap_or(Time::UNKNOWN),
            })
        };
        let mut gatherings: Vec<Gathering> = by_name.into_iter().filter_map(gathering).collect();
        gatherings.sort_by_key(|gathering| Reverse((gathering.cases, gathering.people)));
        gatherings.truncate(MOST_GATHERINGS);
        gatherings
    }
}
