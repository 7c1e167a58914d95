//! What each kind of record does to the graph. A record that is rejected does nothing.

use super::clock::Clock;
use super::network::Network;
use super::window::Window;
use crate::graph::{Key, Kind, Meeting, MeetingId, Node, NodeId, Values, by_attribute};
use crate::model::record::{Attribute, MeetingDetails, Record, Retraction};
use crate::model::reject::{Reason, Reject};
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::model::{Name, limits};
use crate::settings;

pub struct Editor<'a> {
    pub network: &'a mut Network,
    pub window: &'a mut Window,
    pub clock: &'a Clock,
    pub input: &'a settings::Input,
}

impl Editor<'_> {
    /// `time` is what the record is filed under: its own, if it has one.
    #[inline]
    pub fn apply(&mut self, record: &Record, time: Time) -> Result<(), Reject> {
        match record {
            Record::Person { id, time: own, attributes, location } => {
                self.person(id, time, attributes).map(|person| {
                    let node = self.network.graph.nodes.edit(person);
                    node.date = own.unwrap_or(node.date);
                    node.location = location.or(node.location);
                })
            }
            Record::Link { source, target, meeting, ends } => {
                let attributes = ends.as_deref().map_or([&[][..]; 2], |[source, target]| [source, target]);
                self.meeting([Key::person(source), Key::person(target)], meeting, time, attributes)
            }
            Record::Exposure { person, setting, meeting } => {
                self.meeting([Key::person(person), Key::setting(setting)], meeting, time, [&[]; 2])
            }
            Record::Unlink(retraction) => {
                self.retract(retraction);
                Ok(())
            }
            Record::Merge { id, into } => self.merge(id, into, time),
            Record::Forget { id, grace } => {
                self.window.forget(self.network, self.clock, id, *grace);
                Ok(())
            }
        }
    }

    fn person(&mut self, id: &Name, time: Time, attributes: &[Attribute]) -> Result<NodeId, Reject> {
        let found = self.network.graph.nodes.find(Key::person(id));
        if found.is_none() {
            self.check_window(time)?;
        }
        self.check_room(&[found], &[attributes])?;
        let person = found.unwrap_or_else(|| self.add_node(Key::person(id), time));
        self.window.erasures.cancel(person);
        self.describe(person, time, attributes);
        Ok(person)
    }

    fn describe(&mut self, person: NodeId, time: Time, attributes: &[Attribute]) {
        self.renew(person, time);
        self.date(person, time);
        let mut values = self.network.graph.nodes[person].values.clone();
        let had_values = !values.is_empty();
        for (at, Attribute { name, values: texts }) in attributes.iter().enumerate() {
            if attributes[at + 1..].iter().any(|later| same_name(&later.name, name)) {
                continue;
            }
            if let Some(known) =
                had_values.then(|| self.network.graph.dictionary.find_attribute(name)).flatten()
            {
                values.retain(|value| value.attribute() != known);
            }
            values.extend(texts.iter().map(|text| self.network.graph.dictionary.intern(name, text)));
        }
        values.sort_unstable();
        values.dedup();
        self.network.set_values(person, values);
    }

    /// A node that has no date, perhaps because it was just erased, takes the first that it meets.
    #[inline]
    fn date(&mut self, node: NodeId, time: Time) {
        if self.network.graph.nodes[node].date == Time::UNKNOWN && time != Time::UNKNOWN {
            self.network.graph.nodes.edit(node).date = time;
        }
    }

    /// Keeps a person in the window from this time on, with or without meetings.
    fn renew(&mut self, person: NodeId, time: Time) {
        let before = self.network.graph.nodes[person].reported;
        if before < Some(time) {
            self.network.graph.nodes.edit(person).reported = Some(time);
            self.window.people.refile(person.0, before.unwrap_or(Time::UNKNOWN), time);
        }
    }

    fn meeting(
        &mut self,
        keys: [Key; 2],
        meeting: &MeetingDetails,
        time: Time,
        attributes: [&[Attribute]; 2],
    ) -> Result<(), Reject> {
        self.check_window(time)?;
        let found = keys.map(|key| self.network.graph.nodes.find(key));
        if found[0].is_some() && found[0] == found[1] {
            return Err(Reason::SelfLink.because("source and target were merged into one person"));
        }
        self.check_room(&found, &attributes)?;
        if self.network.graph.meetings.slab.len() >= self.input.max_contacts
            && self.namesake(found, meeting.time, meeting.id.as_ref()).is_none()
        {
            return Err(Reason::OverLimit.because("the window already holds input.max_contacts meetings"));
        }
        let ends = [0, 1].map(|side| found[side].unwrap_or_else(|| self.add_node(keys[side], time)));
        for (end, attributes) in
            ends.into_iter().zip(attributes).filter(|(_, attributes)| !attributes.is_empty())
        {
            self.describe(end, time, attributes);
        }
        ends.into_iter().for_each(|end| self.date(end, time));
        let meeting = Meeting {
            ends,
            time,
            weight: meeting.weight,
            dated: meeting.time.is_some(),
            named: meeting.id.is_some(),
        };
        self.put_meeting(meeting, meeting.id.clone());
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

    /// Adds a meeting in place of the one with the same identity, unless that is no different.
    fn put_meeting(&mut self, meeting: Meeting, name: Option<Name>) {
        let [a, b] = meeting.ends;
        let meetings = &self.network.graph.meetings;
        if let Some(earlier) = self.namesake([Some(a), Some(b)], meeting.own_time(), name.as_ref()) {
            let old = meetings.get(earlier);
            if [[a, b], [b, a]].contains(&old.ends)
                && (old.own_time(), old.weight) == (meeting.own_time(), meeting.weight)
            {
                return;
            }
            self.window.drop_meeting(self.network, self.clock, earlier);
        }
        let id = self.network.add_meeting(meeting, name);
        self.window.meetings.file(id.0, meeting.time);
    }

    fn retract(&mut self, retraction: &Retraction) {
        let graph = &self.network.graph;
        let between = |a: Key, b: Key, time: &Option<Time>| {
            let meetings = graph.edge(graph.nodes.find(a)?, graph.nodes.find(b)?)?.meetings;
            Some(match time {
                Some(_) => graph.meetings.at(meetings, *time).collect(),
                None => graph.meetings.all(meetings).collect(),
            })
        };
        let meetings: Option<Vec<MeetingId>> = match retraction {
            Retraction::Meeting { id } => graph.meetings.named(id).map(|meeting| vec![meeting]),
            Retraction::Link { source, target, time } => {
                between(Key::person(source), Key::person(target), time)
            }
            Retraction::Exposure { person, setting, time } => {
                between(Key::person(person), Key::setting(setting), time)
            }
        };
        meetings
            .into_iter()
            .flatten()
            .for_each(|meeting| self.window.drop_meeting(self.network, self.clock, meeting));
    }

    fn merge(&mut self, id: &Name, into: &Name, time: Time) -> Result<(), Reject> {
        let keys = [Key::person(id), Key::person(into)];
        let found = keys.map(|key| self.network.graph.nodes.find(key));
        if found[0].is_some() && found[0] == found[1] {
            return Ok(());
        }
        self.check_room(&found, &[])?;
        let [old, kept] = [0, 1].map(|side| found[side].unwrap_or_else(|| self.add_node(keys[side], time)));
        let Node { date, location, values, .. } = &self.network.graph.nodes[old];
        let (date, location) = (date.known().filter(|_| found[0].is_some()), *location);
        let own = &self.network.graph.nodes[kept].values;
        let gaps =
            by_attribute(values).filter(|(attribute, _)| own.iter().all(|own| own.attribute() != *attribute));
        let gaps = gaps.take(limits::ATTRIBUTES_PER_PERSON.saturating_sub(by_attribute(own).count()));
        let mut values: Values = own.iter().chain(gaps.flat_map(|(_, values)| values)).copied().collect();
        values.sort_unstable();
        self.network.set_values(kept, values);
        let node = self.network.graph.nodes.edit(kept);
        node.location = node.location.or(location);
        node.date = date.map_or(node.date, |date| node.date.known().map_or(date, |own| own.min(date)));
        self.window.erasures.cancel(kept);
        self.renew(kept, time);
        for (mut meeting, name) in self.window.empty(self.network, self.clock, old) {
            if !meeting.ends.contains(&kept) {
                meeting.ends = meeting.ends.map(|end| if end == old { kept } else { end });
                self.put_meeting(meeting, name);
            }
        }
        self.window.redirect(&mut self.network.graph, old, kept);
        Ok(())
    }

    fn add_node(&mut self, key: Key, time: Time) -> NodeId {
        let kind = if key.is_setting { Kind::Setting } else { Kind::Person };
        self.network.graph.nodes.insert(Node::new(key.name.clone(), kind, time))
    }

    fn check_window(&self, time: Time) -> Result<(), Reject> {
        if time >= self.clock.now() {
            return Ok(());
        }
        let cutoff = self.window.cutoff(self.clock.now());
        if time.known().is_some_and(|time| time < cutoff) {
            return Err(Reason::TooOld.because(format!(
                "{time} is before the window, which starts at {cutoff} (window.retention)"
            )));
        }
        Ok(())
    }

    /// For these nodes, of which some are new, and the attributes that each is to get.
    fn check_room(&self, nodes: &[Option<NodeId>], attributes: &[&[Attribute]]) -> Result<(), Reject> {
        let over = |cause: String| Err(Reason::OverLimit.because(cause));
        let new_nodes = nodes.iter().filter(|node| node.is_none()).count();
        if new_nodes > 0 && self.network.graph.nodes.slab.len() + new_nodes > self.input.max_cases {
            return over("the window already holds input.max_cases people and settings".into());
        }
        if attributes.iter().all(|attributes| attributes.is_empty()) {
            return Ok(());
        }
        let dictionary = &self.network.graph.dictionary;
        let given = || attributes.iter().copied().flatten().filter(|attribute| !attribute.values.is_empty());
        let new_names =
            || given().filter(|attribute| dictionary.find_attribute(&attribute.name).is_none()).count();
        let values = given().map(|attribute| attribute.values.len()).sum();
        if !dictionary.has_room(given().count(), values) && !dictionary.has_room(new_names(), values) {
            let limit = limits::ATTRIBUTES;
            return over(format!(
                "the window already holds {limit} attributes or 16 million values; pick some with attributes.only"
            ));
        }
        for (person, attributes) in
            nodes.iter().zip(attributes).filter_map(|(node, given)| Some(((*node)?, given)))
        {
            let held = by_attribute(&self.network.graph.nodes[person].values)
                .map(|(id, _)| &dictionary.attribute(id).name);
            let kept = held
                .filter(|name| attributes.iter().all(|attribute| !same_name(&attribute.name, name)))
                .count();
            if kept + attributes.iter().filter(|attribute| !attribute.values.is_empty()).count()
                > limits::ATTRIBUTES_PER_PERSON
            {
                return over(format!(
                    "a person may have at most {} attributes",
                    limits::ATTRIBUTES_PER_PERSON
                ));
            }
        }
        Ok(())
    }
}
