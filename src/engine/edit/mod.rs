//! What each kind of record does to the graph. A record that is rejected does nothing.

mod limits;
mod people;
mod settings;
mod versions;

use super::clock::Clock;
use super::network::Network;
use super::window::Window;
use crate::graph::{Circumstances, Id, Key, Kind, Labels, Meeting, MeetingId, Node, NodeId};
use crate::model::Name;
use crate::model::record::{End, MeetingDetails, Record, Retraction};
use crate::model::reject::{Reason, Reject};
use crate::model::status::CaseDefinition;
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::settings::Settings;

pub struct Editor<'a> {
    pub network: &'a mut Network,
    pub window: &'a mut Window,
    pub clock: &'a Clock,
    pub settings: &'a Settings,
    pub definition: CaseDefinition,
}

impl Editor<'_> {
    /// `time` is what the record is filed under: its own, if it has one.
    #[inline]
    pub fn apply(&mut self, record: &Record, time: Time) -> Result<(), Reject> {
        match record {
            Record::Person(person) => self.person(person, time),
            Record::Link { source, target, meeting, ends } => {
                self.meeting([Key::person(source), Key::person(target)], meeting, time, ends.as_deref())
            }
            Record::Exposure { person, setting, meeting } => {
                self.meeting([Key::person(person), Key::setting(setting)], meeting, time, None)
            }
            Record::Unlink { retraction, updated } => {
                self.retract(retraction, *updated);
                Ok(())
            }
            Record::Merge { id, into, updated }
                if [id, into].iter().any(|id| self.was_erased_since(id, *updated)) =>
            {
                Ok(())
            }
            Record::Merge { id, into, .. } => self.merge(id, into, time),
            Record::MergeSettings { setting, into } => self.merge_settings(setting, into),
            Record::Forget { id, updated, .. } if self.has_newer_of(id, *updated) => Ok(()),
            Record::Forget { id, grace, unless_other_id, updated } => {
                let graph = &mut self.network.graph;
                if unless_other_id
                    .as_ref()
                    .is_some_and(|start| self.window.drop_duplicate_id(graph, id, start))
                {
                    return Ok(());
                }
                // With a grace, it may yet turn out to be half of a merge.
                if let Some(updated) = updated.filter(|_| grace.is_none()) {
                    self.note_erasure(id, updated);
                }
                self.window.forget(self.network, self.clock, id, *grace);
                Ok(())
            }
        }
    }

    #[inline]
    fn meeting(
        &mut self,
        keys: [Key; 2],
        details: &MeetingDetails,
        time: Time,
        told: Option<&[End; 2]>,
    ) -> Result<(), Reject> {
        let Some(updated) = details.updated else { return self.take_meeting(keys, details, time, told) };
        if self.is_outdated(keys, details) {
            return Ok(());
        }
        if self.is_retracted(keys, details) {
            self.drop_named(details.id.as_ref());
        } else {
            self.take_meeting(keys, details, time, told)?;
        }
        self.note_meeting(keys, details, updated);
        Ok(())
    }

    /// Returns whether there was a meeting with this id.
    fn drop_named(&mut self, id: Option<&Name>) -> bool {
        let Some(meeting) = id.and_then(|id| self.network.graph.meetings.named(id)) else { return false };
        self.window.drop_meeting(self.network, self.clock, meeting);
        true
    }

    fn take_meeting(
        &mut self,
        keys: [Key; 2],
        details: &MeetingDetails,
        time: Time,
        told: Option<&[End; 2]>,
    ) -> Result<(), Reject> {
        if let Err(too_old) = self.check_window(time) {
            // A meeting whose date is corrected to before the window leaves it.
            return if self.drop_named(details.id.as_ref()) { Ok(()) } else { Err(too_old) };
        }
        let found = keys.map(|key| self.network.graph.nodes.find(key));
        if found[0].is_some() && found[0] == found[1] {
            return Err(Reason::SelfLink.because("source and target were merged into one person"));
        }
        self.check_room(
            &found,
            &told.map_or([&[][..]; 2], |[source, target]| [&source.attributes, &target.attributes]),
        )?;
        if self.network.graph.meetings.rows.len() >= self.settings.input.max_contacts
            && self.namesake(found, details.time, details.id.as_ref()).is_none()
        {
            return Err(Reason::OverLimit.because("the window already holds input.max_contacts meetings"));
        }
        let ends = [0, 1].map(|side| self.admit(keys[side], found[side], time));
        for side in (0..2).filter(|&side| found[side].is_none() && !keys[side].is_setting) {
            self.recognise(ends[side], keys[side].name);
        }
        for (&end, told) in ends.iter().zip(told.into_iter().flatten()) {
            if details.updated.is_none() || details.updated >= self.network.graph.nodes[end].details().updated
            {
                self.describe_end(end, told, time);
            }
        }
        for end in ends {
            self.date(end, time);
            self.classify(end);
        }
        let meeting = Meeting {
            ends,
            time,
            weight: details.weight,
            dated: details.time.is_some(),
            named: details.id.is_some(),
            circumstances: Circumstances::new(None, details.directed),
        };
        if self.put_meeting(meeting, Labels { id: details.id.as_ref(), context: details.context.as_ref() }) {
            ends.into_iter().for_each(|end| self.learn_of_meeting(end, time));
        }
        Ok(())
    }

    /// The meeting that already has this id, or without one, this pair and time.
    fn namesake(
        &self,
        [a, b]: [Option<NodeId>; 2],
        time: Option<Time>,
        name: Option<&Name>,
    ) -> Option<MeetingId> {
        let meetings = &self.network.graph.meetings;
        match name {
            Some(name) => meetings.named(name),
            None => meetings
                .at(self.network.graph.edge(a?, b?)?.meetings, time)
                .next()
                .filter(|&id| !meetings.get(id).named),
        }
    }

    /// Adds a meeting in place of the one with the same identity. Returns whether that is a change.
    fn put_meeting(&mut self, meeting: Meeting, labels: Labels) -> bool {
        if let Some(earlier) = self.namesake(meeting.ends.map(Some), meeting.own_time(), labels.id) {
            if self.is_no_different(earlier, &meeting, labels) {
                return false;
            }
            self.window.drop_meeting(self.network, self.clock, earlier);
        }
        let id = self.network.add_meeting(meeting, labels);
        self.window.meetings.file(id.0, meeting.time);
        true
    }

    /// Both people may report a meeting, each as its source. The first report's order then stands.
    fn is_no_different(&self, earlier: MeetingId, new: &Meeting, labels: Labels) -> bool {
        let graph = &self.network.graph;
        let (old, [a, b]) = (graph.meetings.get(earlier), new.ends);
        let is_directed = new.circumstances.is_directed();
        let has_same_context = match (old.circumstances.context(), labels.context) {
            (Some(old), Some(new)) => same_name(&graph.contexts.get(old).text, new),
            (old, new) => old.is_none() && new.is_none(),
        };
        (old.ends == [a, b] || (old.ends == [b, a] && !is_directed))
            && (old.own_time(), old.weight) == (new.own_time(), new.weight)
            && old.circumstances.is_directed() == is_directed
            && has_same_context
    }

    fn retract(&mut self, retraction: &Retraction, updated: Option<Time>) {
        let graph = &self.network.graph;
        let between = |a: Key, b: Key, time: &Option<Time>| {
            let meetings = graph.edge(graph.nodes.find(a)?, graph.nodes.find(b)?)?.meetings;
            Some(match time {
                Some(_) => graph.meetings.at(meetings, *time).collect(),
                None => graph.meetings.all(meetings).collect(),
            })
        };
        let meetings: Option<Vec<MeetingId>> = match retraction {
            Retraction::Meeting { id } | Retraction::Id { id, .. } => {
                graph.meetings.named(id).map(|meeting| vec![meeting])
            }
            Retraction::Link { source, target, time } => {
                between(Key::person(source), Key::person(target), time)
            }
            Retraction::Exposure { person, setting, time } => {
                between(Key::person(person), Key::setting(setting), time)
            }
        };
        for meeting in meetings.into_iter().flatten() {
            match retraction {
                _ if updated.is_some() && self.version_of(meeting) > updated => {}
                Retraction::Id { keep_as, .. } => self.rename_meeting(meeting, keep_as),
                _ => self.window.drop_meeting(self.network, self.clock, meeting),
            }
        }
        if let Some(updated) = updated {
            self.note_retraction(retraction, updated);
        }
    }

    fn rename_meeting(&mut self, slot: MeetingId, new_id: &Name) {
        let old = self.network.graph.detached(slot);
        self.window.drop_meeting(self.network, self.clock, slot);
        self.put_meeting(old.meeting, Labels { id: Some(new_id), ..old.labels() });
    }

    /// The node that a record names, which is made if none was `found`.
    #[inline]
    fn admit(&mut self, key: Key, found: Option<NodeId>, time: Time) -> NodeId {
        let nodes = &mut self.network.graph.nodes;
        let Some(node) = found else {
            let kind = if key.is_setting { Kind::Setting } else { Kind::Person };
            return nodes.insert(Node::new(Id::new(key.name), kind, time));
        };
        if nodes[node].kind == Kind::Vacant {
            let mut person = nodes.edit(node);
            (person.kind, person.date) = (Kind::Person, time);
        }
        node
    }

    /// Gives `kept` the meetings and the names of `old`.
    fn hand_over(&mut self, old: NodeId, kept: NodeId) {
        for detached in self.window.empty(self.network, self.clock, old) {
            let mut meeting = detached.meeting;
            if !meeting.ends.contains(&kept) {
                meeting.ends = meeting.ends.map(|end| if end == old { kept } else { end });
                self.put_meeting(meeting, detached.labels());
            }
        }
        self.window.redirect(&mut self.network.graph, old, kept);
    }

    fn is_somebody(&self, node: Option<NodeId>) -> bool {
        node.is_some_and(|node| self.network.graph.nodes[node].is_person())
    }
}
