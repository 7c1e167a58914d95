//! Who belongs to a user's area, as of one commit.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::frame::Frame;
use crate::graph::{Kind, Node};
use crate::model::Name;
use crate::model::text::same_name;

pub struct Area {
    names: Vec<String>,
    /// The number of the attribute, if anyone has it.
    attribute: Option<u8>,
    /// The slots of the area's values.
    values: Vec<u32>,
    /// By slot: the contacts without a value whom its cases met, and the settings that its people were at.
    by_meetings: OnceCell<Vec<bool>>,
    /// By slot: the clusters that have any of its people.
    clusters: OnceCell<Vec<bool>>,
    /// The ids of the alerts that its staff have worked on.
    reviewed: OnceCell<HashSet<u64>>,
}

impl Area {
    pub fn of(frame: &Frame, names: Vec<String>) -> Area {
        let name = frame.settings.http.areas.attribute.as_deref().unwrap_or_default();
        let rows =
            Vec::from_iter(frame.state.values.rows().filter(|(_, row)| same_name(&row.attribute, name)));
        let own = rows.iter().filter(|(_, row)| names.iter().any(|name| same_name(name.trim(), &row.text)));
        Area {
            attribute: rows.first().map(|(_, row)| row.attribute_number),
            values: own.map(|&(slot, _)| slot).collect(),
            by_meetings: OnceCell::new(),
            clusters: OnceCell::new(),
            reviewed: OnceCell::new(),
            names,
        }
    }

    /// Whether it has all of another area.
    pub fn covers(&self, other: &[Name]) -> bool {
        other.iter().all(|theirs| self.names.iter().any(|own| same_name(own, theirs)))
    }

    pub fn has_reviewed(&self, frame: &Frame, alert: u64) -> bool {
        let changes = || frame.state.reviews.rows().map(|(_, change)| change);
        let own = || changes().filter(|change| !change.area.is_empty() && self.covers(&change.area));
        self.reviewed.get_or_init(|| own().map(|change| change.alert).collect()).contains(&alert)
    }

    /// Of a person or a setting.
    pub fn has(&self, frame: &Frame, slot: u32) -> bool {
        let Some(node) = frame.state.nodes.get(slot) else { return false };
        self.by_value(node)
            .unwrap_or_else(|| self.by_meetings.get_or_init(|| self.follow_meetings(frame))[slot as usize])
    }

    pub fn has_cluster(&self, frame: &Frame, cluster: u32) -> bool {
        let gather = || {
            let mut clusters = vec![false; frame.clusters.end()];
            let is_person = |slot: u32| frame.state.nodes.get(slot).is_some_and(Node::is_person);
            for (member, &cluster) in frame.state.members.rows() {
                clusters[cluster as usize] |= is_person(member) && self.has(frame, member);
            }
            clusters
        };
        self.clusters.get_or_init(gather)[cluster as usize]
    }

    /// `None` for a setting, and for someone without a value who is or was a contact. Any other case without one is in no area.
    fn by_value(&self, node: &Node) -> Option<bool> {
        let is_known = (node.is_case && !node.was_contact)
            || node.values.iter().any(|value| Some(value.attribute().0) == self.attribute);
        is_known.then(|| node.values.iter().any(|value| self.values.contains(&value.slot())))
    }

    fn follow_meetings(&self, frame: &Frame) -> Vec<bool> {
        let (nodes, meetings) =
            (&frame.state.nodes, || frame.state.meetings.rows().map(|(_, row)| row.slots()));
        let (mut is_own, mut is_own_case) = (vec![false; nodes.end()], vec![false; nodes.end()]);
        for (slot, node) in nodes.rows().filter(|(_, node)| self.by_value(node) == Some(true)) {
            (is_own[slot as usize], is_own_case[slot as usize]) = (true, node.is_case);
        }
        let is_open = |slot: u32| nodes.get(slot).is_some_and(|node| self.by_value(node).is_none());
        for [case, other] in meetings().flat_map(|[a, b]| [[a, b], [b, a]]) {
            is_own[other as usize] |= is_own_case[case as usize] && is_open(other);
        }
        for [person, other] in meetings() {
            is_own[other as usize] |=
                is_own[person as usize] && nodes.get(other).is_some_and(|node| node.kind == Kind::Setting);
        }
        is_own
    }
}
