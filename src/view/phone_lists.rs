//! Whom to phone next: contacts under follow-up, and the recent cases that tracing has not explained.

use std::cmp::Reverse;

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::filter::{Filter, Selection};
use super::people::{FollowUp, ListFormat, People, PeopleQuery};
use super::sight::Sight;
use crate::graph::{Id, Kind, Node};
use crate::model::Map;
use crate::model::event::AlertId;
use crate::model::time::{Day, Span, Time};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ListQuery {
    #[param(inline)]
    pub list: List,
    /// Only this alert's cases, or their contacts.
    pub alert: Option<u64>,
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// Limits `equals` to one attribute.
    attribute: Option<String>,
    /// Only people with exactly this value. A contact for whom the attribute is not known goes by the case they met.
    equals: Option<String>,
    /// 100 if left out, and at most 10000.
    limit: Option<usize>,
    offset: Option<usize>,
    /// `csv` gives everyone, whatever `limit` says.
    #[param(inline)]
    format: Option<ListFormat>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum List {
    /// People who are no cases, and met one within `tracing.follow_up`. Those who met one last come first.
    FollowUp,
    /// Recent cases with no link to an earlier case, and no setting shared with one. The latest come first.
    NoSource,
    /// Recent cases who had not been traced as contacts.
    NotKnownContact,
}

impl List {
    pub fn label(self) -> &'static str {
        match self {
            List::FollowUp => "follow_up",
            List::NoSource => "no_source",
            List::NotKnownContact => "not_known_contact",
        }
    }
}

impl ListQuery {
    pub fn paging(&self) -> PeopleQuery {
        PeopleQuery { limit: self.limit, offset: self.offset, format: self.format }
    }
}

struct Lister<'a> {
    sight: &'a Sight,
    selection: Selection<'a>,
    /// Whether each is a case that the list is about.
    is_in_scope: Vec<bool>,
}

impl Lister<'_> {
    fn case(&self, slot: u32) -> Option<&Node> {
        self.sight.case_in(slot)
    }

    fn follow_ups(&self) -> Map<u32, FollowUp> {
        let (length, today) = (self.sight.settings.tracing.follow_up, self.sight.time.floor(Span::DAY));
        // For each contact, when they last met a case, and which.
        let mut last_met: Map<u32, (Time, &Id, u32)> = Map::default();
        for (_, meeting) in self.sight.state.meetings.rows() {
            let Some(time) = meeting.time.known().filter(|&time| time + length >= today) else {
                continue;
            };
            let [a, b] = meeting.slots();
            for [case, other] in
                [[a, b], [b, a]].into_iter().filter(|[case, _]| self.is_in_scope[*case as usize])
            {
                let Some((met, contact)) =
                    self.sight.state.nodes.get(case).zip(self.sight.state.nodes.get(other))
                else {
                    continue;
                };
                let is_contact = contact.kind == Kind::Person && !contact.is_case;
                if is_contact && self.selection.has_contact((other, contact), case) && self.sight.sees(other)
                {
                    let last = last_met.entry(other).or_insert((time, &met.id, case));
                    *last = (time, &met.id, case).max(*last);
                }
            }
        }
        let follow_up = |(met_on, _, case): (Time, &Id, u32)| FollowUp {
            met_case: self.sight.name_of(case).unwrap_or_default(),
            met_on,
            follow_up_ends: (met_on + length).floor(Span::DAY),
        };
        last_met.into_iter().map(|(contact, met)| (contact, follow_up(met))).collect()
    }

    /// By slot. A case is earlier if it is of an earlier day, or is known to have infected the other.
    fn has_source(&self) -> Vec<bool> {
        let day = |slot: u32| self.case(slot).and_then(|case| case.date.known()).map(Day::of);
        let meetings = || self.sight.state.meetings.rows().map(|(_, row)| row);
        let is_setting =
            |slot: u32| self.sight.state.nodes.get(slot).is_some_and(|node| node.kind == Kind::Setting);
        // For a case its day, and for a setting that of its first case.
        let mut first_days: Vec<Option<Day>> = (0..self.is_in_scope.len() as u32).map(day).collect();
        for [person, setting] in meetings().map(|row| row.slots()).filter(|ends| is_setting(ends[1])) {
            let days = [first_days[person as usize], first_days[setting as usize]];
            first_days[setting as usize] = days.into_iter().flatten().min();
        }
        let mut has_source = vec![false; self.is_in_scope.len()];
        for row in meetings() {
            let [a, b] = row.slots().map(|end| end as usize);
            let Some((of_a, of_b)) = first_days[a].zip(first_days[b]) else { continue };
            has_source[a] |= of_b < of_a;
            has_source[b] |= of_a < of_b || row.is_directed();
        }
        has_source
    }

    fn recent_cases(&self, is_wanted: impl Fn(u32, &Node) -> bool) -> Vec<u32> {
        let mut cases: Vec<(u32, &Node)> = self.sight.people().collect();
        cases.retain(|&(slot, case)| {
            self.is_in_scope[slot as usize]
                && self.sight.week().has(case.date)
                && self.selection.has_person((slot, case))
                && self.sight.sees(slot)
                && is_wanted(slot, case)
        });
        cases.sort_unstable_by_key(|(_, case)| (Reverse(case.date), &case.id));
        cases.into_iter().map(|(slot, _)| slot).collect()
    }
}

impl Sight {
    /// `None` if there is no such alert.
    pub fn phone_list(&self, query: &ListQuery) -> Option<People<'_>> {
        let mut is_in_scope = vec![false; self.state.nodes.end()];
        match query.alert {
            Some(alert) => self
                .cases_carried_on(AlertId(alert))?
                .iter()
                .for_each(|&case| is_in_scope[case as usize] = true),
            None => self.people().for_each(|(slot, person)| is_in_scope[slot as usize] = person.is_case),
        }
        let filter = Filter { shard: None, attribute: query.attribute.clone(), equals: query.equals.clone() };
        let lister = Lister { sight: self, selection: filter.select(self), is_in_scope };
        let (slots, follow_ups) = match query.list {
            List::FollowUp => {
                let follow_ups = lister.follow_ups();
                let mut slots: Vec<u32> = follow_ups.keys().copied().collect();
                let id = |slot: u32| self.state.nodes.get(slot).map(|contact| &contact.id);
                slots.sort_by_cached_key(|&slot| (Reverse(follow_ups[&slot].met_on), id(slot)));
                (slots, Some(follow_ups))
            }
            List::NoSource => {
                let has_source = lister.has_source();
                (lister.recent_cases(|slot, _| !has_source[slot as usize]), None)
            }
            List::NotKnownContact => (lister.recent_cases(|_, case| !case.was_contact), None),
        };
        Some(People { sight: self, slots, follow_ups })
    }
}
