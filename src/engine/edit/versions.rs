//! Lets records that have `updated` come in any order: one that is older than what is held does nothing.
//!
//! A person's version is kept with them. A meeting's is a trace, so that it outlasts a retraction
//! and can turn away the older record that the retraction overtook.

use super::Editor;
use crate::engine::traces::{Pair, Subject};
use crate::graph::{Id, Key, MeetingId};
use crate::model::Name;
use crate::model::record::{MeetingDetails, Retraction};
use crate::model::time::Time;

fn identity<'a>(pair: &'a Pair, id: Option<&'a str>, time: Option<Time>) -> Subject<'a> {
    id.map_or(Subject::Unnamed(pair, time), Subject::Named)
}

impl Editor<'_> {
    /// Whether the person has been described or erased since.
    #[inline]
    pub(super) fn has_newer_of(&self, id: &Name, updated: Option<Time>) -> bool {
        let nodes = &self.network.graph.nodes;
        let described = || nodes[nodes.find(Key::person(id))?].details().updated;
        updated.is_some() && (described() > updated || self.was_erased_since(id, updated))
    }

    pub(super) fn was_erased_since(&self, id: &str, updated: Option<Time>) -> bool {
        updated.is_some() && self.window.traces.updated(Subject::Erased(id)) > updated
    }

    pub(super) fn note_erasure(&mut self, id: &Name, updated: Time) {
        let nodes = &self.network.graph.nodes;
        let others = nodes.find(Key::person(id)).into_iter().flat_map(|person| self.window.names(person));
        let ids: Vec<Name> = others.map(|node| nodes[node].id.to_name()).chain([id.clone()]).collect();
        for id in ids {
            self.window.traces.note_version(Subject::Erased(&id), updated, self.clock.now());
        }
    }

    /// Whether a newer version of this very meeting has been seen.
    pub(super) fn is_outdated(&self, keys: [Key; 2], meeting: &MeetingDetails) -> bool {
        let pair = Pair::of(keys);
        self.window.traces.updated(identity(&pair, meeting.id.as_deref(), meeting.time)) > meeting.updated
    }

    /// Whether its pair has been unlinked since, or one of its people erased.
    pub(super) fn is_retracted(&self, keys: [Key; 2], meeting: &MeetingDetails) -> bool {
        let pair = Pair::of(keys);
        let is_unlinked = |time| self.window.traces.updated(Subject::Unlinked(&pair, time)) > meeting.updated;
        let is_erased = |key: &Key| !key.is_setting && self.was_erased_since(key.name, meeting.updated);
        is_unlinked(None) || is_unlinked(meeting.time) || keys.iter().any(is_erased)
    }

    pub(super) fn note_meeting(&mut self, keys: [Key; 2], meeting: &MeetingDetails, updated: Time) {
        let pair = Pair::of(keys);
        let subject = identity(&pair, meeting.id.as_deref(), meeting.time);
        self.window.traces.note_version(subject, updated, self.clock.now());
    }

    pub(super) fn version_of(&self, id: MeetingId) -> Option<Time> {
        let graph = &self.network.graph;
        let meeting = graph.meetings.get(id);
        let [a, b] = meeting.ends.map(|end| &graph.nodes[end]);
        let pair =
            Pair::of([Key::person(&a.id.text()), Key { name: &b.id.text(), is_setting: !b.is_person() }]);
        self.window.traces.updated(identity(
            &pair,
            graph.meetings.name(id).map(Id::text).as_deref(),
            meeting.own_time(),
        ))
    }

    pub(super) fn note_retraction(&mut self, retraction: &Retraction, updated: Time) {
        let pair;
        let subject = match retraction {
            Retraction::Meeting { id } | Retraction::Id { id, .. } => Subject::Named(id),
            Retraction::Link { source, target, time } => {
                pair = Pair::of([Key::person(source), Key::person(target)]);
                Subject::Unlinked(&pair, *time)
            }
            Retraction::Exposure { person, setting, time } => {
                pair = Pair::of([Key::person(person), Key::setting(setting)]);
                Subject::Unlinked(&pair, *time)
            }
        };
        self.window.traces.note_version(subject, updated, self.clock.now());
    }
}
