//! A commit as one user may see it. Every answer about people or values is a method of [`Sight`].
//!
//! A user *sees* a person if their role shows people at all, and the person is in their area. Everyone
//! else is still counted, but has no id or details, and what few of them share is under the [`Floor`].

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;

use super::area::Area;
use super::floor::Floor;
use super::frame::Frame;
use crate::engine::ClusterSummary;
use crate::graph::{Kind, Meeting, Node};
use crate::language::{Language, say};
use crate::model::event::AlertId;
use crate::state::AlertRow;

/// Whom an answer is for.
#[derive(Clone)]
pub struct Audience {
    /// Without it, they see counts and alerts, but no person and no note.
    pub sees_people: bool,
    /// The values of `http.areas.attribute` that they are limited to.
    pub area: Option<Vec<String>>,
    pub language: Language,
}

impl Audience {
    pub const UNLIMITED: Audience = Audience { sees_people: true, area: None, language: Language::ENGLISH };
}

pub struct Sight {
    frame: Arc<Frame>,
    pub(super) sees_people: bool,
    pub(super) area: Option<Area>,
    pub(super) language: Language,
}

impl Deref for Sight {
    type Target = Frame;
    fn deref(&self) -> &Frame {
        &self.frame
    }
}

impl Sight {
    pub(super) fn new(frame: Arc<Frame>, Audience { sees_people, area, language }: Audience) -> Sight {
        Sight { area: area.map(|values| Area::of(&frame, values)), frame, sees_people, language }
    }

    pub fn is_limited_to_an_area(&self) -> bool {
        self.area.is_some()
    }

    /// Of a person, or of a setting.
    pub(super) fn sees(&self, slot: u32) -> bool {
        self.sees_people && self.is_local(slot)
    }

    pub(super) fn has_cluster(&self, cluster: &ClusterSummary) -> bool {
        self.area.as_ref().is_none_or(|area| area.has_cluster(self, cluster.slot))
    }

    /// Whether the alert in this slot has a case in the area. Once its people have left, it stays with those who worked on it.
    pub(super) fn has_alert(&self, alert: u32) -> bool {
        let Some((area, row)) = self.area.as_ref().zip(self.state.alerts.get(alert)) else { return true };
        let cases = &self.holdings.of(alert).cases;
        cases.iter().any(|&case| self.is_local(case))
            || (row.ending.is_some() && area.has_reviewed(self, row.id))
    }

    /// For what is said of everyone.
    pub(super) fn floor(&self) -> Floor {
        if self.sees_people && self.area.is_none() { Floor::NONE } else { Floor::of_users(&self.settings) }
    }

    /// Whether something may be named that so many cases share. One who is seen would show it anyway.
    pub(super) fn may_name(&self, cases: u32, mut holders: impl Iterator<Item = u32>) -> bool {
        self.floor().is_reached_by(cases) || (self.sees_people && holders.any(|slot| self.is_local(slot)))
    }

    /// The same for the value in this slot, which `count` of these cases have.
    pub(super) fn may_name_value(&self, value: u32, count: u32, cases: &[u32]) -> bool {
        let has_it = |case: &Node| case.values.iter().any(|own| own.slot() == value);
        self.may_name(
            count,
            cases.iter().copied().filter(|&case| self.state.nodes.get(case).is_some_and(has_it)),
        )
    }

    pub(super) fn findings_of<'a>(&self, alert: &'a AlertRow) -> Cow<'a, AlertRow> {
        self.floor().alert_for(alert, |value| self.is_held_by_a_seen_case(AlertId(alert.id), value))
    }

    /// As a value, a setting or a context.
    pub(super) fn is_held_by_a_seen_case(&self, alert: AlertId, value: &str) -> bool {
        let Some((slot, _)) = self.state.alert(alert).filter(|_| self.sees_people) else { return false };
        let cases = &self.holdings.of(slot).cases;
        let seen = Vec::from_iter(cases.iter().copied().filter(|&case| self.sees(case)));
        let node = |slot: u32| self.state.nodes.get(slot);
        let has_value =
            |case: &Node| self.state.attributes_of(case).values().flatten().any(|own| own == value);
        let is_about_it = |meeting: &Meeting| {
            self.context(meeting) == Some(value)
                || node(meeting.slots()[1]).is_some_and(|end| end.kind == Kind::Setting && end.id.is(value))
        };
        seen.len() == cases.len()
            || seen.iter().copied().filter_map(node).any(has_value)
            || self
                .meetings_of(&seen)
                .into_iter()
                .filter_map(|slot| self.state.meetings.get(slot))
                .any(is_about_it)
    }

    /// The id of a person or the name of a setting. One that is not seen has a stand-in, which finds nobody.
    pub(super) fn name_of(&self, slot: u32) -> Option<String> {
        let node = self.state.nodes.get(slot)?;
        Some(if self.sees(slot) {
            node.id.to_string()
        } else {
            say!(self.language, "elsewhere", number = slot)
        })
    }

    pub(super) fn is_local(&self, slot: u32) -> bool {
        self.area.as_ref().is_none_or(|area| area.has(self, slot))
    }
}
