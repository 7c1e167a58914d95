//! The findings of the plain count, worked out from the naive model with no thought of speed.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Model, is_setting};
use crate::model::Name;
use crate::model::event::ClusterId;
use crate::model::time::Day;

type People<'a> = BTreeSet<&'a Name>;
/// An attribute, a value in lower case, the cases, and their households.
pub type Finding = (String, String, BTreeSet<Name>, usize);

pub struct Oracle<'a> {
    pub model: &'a Model,
    pub min_size: usize,
    pub span: i32,
}

/// The groups that `are_joined` makes of them, directly or through others of them.
fn groups<'a>(people: &People<'a>, are_joined: impl Fn(&Name, &Name) -> bool) -> Vec<People<'a>> {
    let mut groups: Vec<People> = Vec::new();
    for &person in people {
        let touched = groups.extract_if(.., |group| group.iter().any(|other| are_joined(person, other)));
        let joined = touched.flatten().chain([person]).collect();
        groups.push(joined);
    }
    groups
}

impl<'a> Oracle<'a> {
    pub fn findings(&self, clusters: &BTreeMap<&Name, ClusterId>) -> BTreeSet<Finding> {
        let cases: People =
            self.model.people.iter().filter(|(_, it)| it.is_case()).map(|(id, _)| id).collect();
        let mut found = BTreeSet::new();
        let mut note = |attribute: &str, value: &str, cases: People| {
            let households = self.households(&cases).len();
            found.insert((
                attribute.into(),
                value.to_lowercase(),
                cases.into_iter().cloned().collect(),
                households,
            ));
        };
        for setting in self
            .model
            .meetings
            .iter()
            .flat_map(|it| &it.ends)
            .filter(|end| is_setting(end))
            .collect::<People>()
        {
            let visitors = self.met(setting, |_| true).intersection(&cases).copied().collect();
            self.episodes(&visitors).into_iter().for_each(|episode| note("setting", setting, episode));
        }
        for context in ["work", "choir"] {
            let met: BTreeMap<&Name, People> =
                cases.iter().map(|&case| (case, self.met(case, |it| it == Some(context)))).collect();
            let are_tied = |a: &Name, b: &Name| {
                let shared = met[a].intersection(&met[b]).count();
                let share_enough =
                    shared >= 3 || (shared > 0 && 3 * shared >= met[a].len().min(met[b].len()));
                (self.day(a) - self.day(b)).abs() <= self.span && (met[a].contains(b) || share_enough)
            };
            let with_context = cases.iter().copied().filter(|case| !met[case].is_empty()).collect();
            for circle in groups(&with_context, are_tied) {
                self.episodes(&circle).into_iter().for_each(|episode| note("context", context, episode));
            }
        }
        for cluster in clusters.values().collect::<BTreeSet<_>>() {
            let members: People =
                cases.iter().copied().filter(|case| clusters.get(case) == Some(cluster)).collect();
            let values = members.iter().flat_map(|case| &self.model.people[*case].attributes);
            let values: BTreeSet<_> =
                values.flat_map(|(name, values)| values.iter().map(move |value| (name, value))).collect();
            for (attribute, value) in values {
                self.alike(&members, attribute, value)
                    .into_iter()
                    .for_each(|cases| note(attribute, value, cases));
            }
        }
        found
    }

    fn day(&self, case: &Name) -> i32 {
        Day::of(self.model.people[case].date.unwrap()).0
    }

    fn between(&self, cases: &People<'a>, first: i32, last: i32) -> People<'a> {
        cases.iter().copied().filter(|case| (first..=last).contains(&self.day(case))).collect()
    }

    fn met(&self, one: &Name, in_context: impl Fn(Option<&str>) -> bool) -> People<'a> {
        let meetings = self
            .model
            .meetings
            .iter()
            .filter(|it| it.ends.contains(one) && in_context(it.meeting.context.as_deref()));
        meetings.flat_map(|it| &it.ends).filter(|end| *end != one && !is_setting(end)).collect()
    }

    fn households(&self, cases: &People<'a>) -> Vec<People<'a>> {
        let given = |person: &Name| self.model.people[person].household.clone();
        // Who and which households a case's home is known to have.
        let home = |case: &Name| -> BTreeSet<(bool, Name)> {
            let of_same_household = self
                .met(case, |_| true)
                .into_iter()
                .filter(|other| given(case).is_some() && given(other) == given(case));
            let people: Vec<&Name> = self
                .met(case, |it| it == Some("home"))
                .into_iter()
                .chain(of_same_household)
                .chain([case])
                .collect();
            people
                .iter()
                .flat_map(|&person| [Some((true, person.clone())), given(person).map(|name| (false, name))])
                .flatten()
                .collect()
        };
        let homes: BTreeMap<&Name, _> = cases.iter().map(|&case| (case, home(case))).collect();
        groups(cases, |a, b| !homes[a].is_disjoint(&homes[b]))
    }

    fn episodes(&self, cases: &People<'a>) -> Vec<People<'a>> {
        let households = self.households(cases);
        let (mut episodes, mut day_before): (Vec<[i32; 2]>, _) = (Vec::new(), None);
        for day in cases.iter().map(|case| self.day(case)).collect::<BTreeSet<_>>() {
            let first = (day - self.span).max(episodes.last().map_or(i32::MIN, |[_, last]| last + 1));
            let recent = self.between(cases, first, day);
            match episodes.last_mut() {
                Some([_, last]) if Some(*last) == day_before && day - *last <= self.span => *last = day,
                _ if households.iter().filter(|home| !home.is_disjoint(&recent)).count() >= self.min_size => {
                    episodes.push([first, day])
                }
                _ => {}
            }
            day_before = Some(day);
        }
        episodes.into_iter().map(|[first, last]| self.between(cases, first, last)).collect()
    }

    fn alike(&self, members: &People<'a>, attribute: &Name, value: &Name) -> Vec<People<'a>> {
        let values = |case: &Name| self.model.people[case].attributes.get(attribute);
        let has_it = |case: &&Name| values(case).is_some_and(|values| values.contains(value));
        let households = self.households(members);
        let spans: BTreeSet<People> = members
            .iter()
            .map(|case| self.between(members, self.day(case) - self.span, self.day(case)))
            .collect();
        let is_homogeneous = |span: &&People<'a>| {
            let first_known = |home: &People<'a>| {
                home.intersection(span)
                    .copied()
                    .filter(|case| values(case).is_some())
                    .min_by_key(|case| (self.day(case), *case))
            };
            let tested: Vec<&Name> = households.iter().filter_map(first_known).collect();
            tested.len() >= self.min_size
                && 4 * tested.iter().copied().filter(has_it).count() >= 3 * tested.len()
        };
        let widest =
            spans.iter().filter(|span| !spans.iter().any(|other| other != *span && span.is_subset(other)));
        let mut episodes: Vec<People> = Vec::new();
        for span in widest.filter(is_homogeneous) {
            let joined = episodes
                .extract_if(.., |other| !other.is_disjoint(span))
                .flatten()
                .chain(span.clone())
                .collect();
            episodes.push(joined);
        }
        episodes.into_iter().map(|cases| cases.into_iter().filter(has_it).collect()).collect()
    }
}
