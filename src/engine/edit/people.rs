//! What records say of a person: values, status, dates and household, and who is really whom.

use super::Editor;
use crate::engine::traces::Subject;
use crate::graph::{Details, Id, Key, Kind, Node, NodeId, Values, by_attribute};
use crate::model::record::{Attribute, End, Person};
use crate::model::reject::Reject;
use crate::model::status::Status;
use crate::model::text::same_name;
use crate::model::time::{Day, Time};
use crate::model::{Name, limits};
use crate::state::Trace;

impl Editor<'_> {
    pub(super) fn person(&mut self, record: &Person, time: Time) -> Result<(), Reject> {
        if self.has_newer_of(&record.id, record.updated) {
            return Ok(());
        }
        let found = self.network.graph.nodes.find(Key::person(&record.id));
        let is_new = !self.is_somebody(found);
        if is_new && record.if_known {
            return Ok(());
        }
        if is_new {
            self.check_window(time)?;
        }
        self.check_room(&[found], &[&record.attributes])?;
        let person = self.admit(Key::person(&record.id), found, time);
        if is_new {
            self.window.traces.take(Subject::Departed(&record.id));
        }
        self.window.erasures.cancel(&mut self.network.graph.nodes, person);
        self.drop_assumed_status(person);
        // A remark on someone who is known does not keep them in the window, unless it has a date.
        if !record.if_known || record.time.is_some() {
            self.renew(person, time);
        }
        self.describe(person, time, &record.attributes);

        if !self.is_superseded(person, record) {
            self.take_date(person, record);
            if let Some(status) = record.status.or(record.first_status.filter(|_| is_new)) {
                self.set_status(person, status, time);
            }
        }
        self.classify(person);
        let details = self.network.graph.nodes[person].details().after(record);
        self.network.set_details(person, details);
        Ok(())
    }

    /// Whether the record's status is older news than the one that the person has: an old list of
    /// contacts that is sent again, or last year's illness.
    fn is_superseded(&self, person: NodeId, record: &Person) -> bool {
        let Some((status, dated)) = record.status.zip(record.time) else { return false };
        let node = &self.network.graph.nodes[person];
        if node.status.is_none() && !node.has_own_date {
            // They are a case only by default, since their links came first.
            return false;
        }
        let held_since = node.details().status_date.unwrap_or(node.date);
        let cutoff = self.window.cutoff(self.clock.now());
        ((status == Status::Contact || record.unless_later) && node.is_case && dated < held_since)
            || (dated < cutoff && cutoff <= held_since)
    }

    /// A suspected case who is confirmed has been a case all along, and keeps the earlier date.
    fn take_date(&mut self, person: NodeId, record: &Person) {
        let Some(date) = record.time else { return };
        if !self.network.graph.nodes[person].has_own_date {
            self.network.graph.nodes.edit(person).has_own_date = true;
        }
        let node = &self.network.graph.nodes[person];
        let is_new_status = node.status.zip(record.status).is_some_and(|(old, new)| old != new);
        let is_resent = node.details().status_date == Some(date);
        let keeps_date = node.is_case && date > node.date && (is_new_status || is_resent);
        let is_redated = !keeps_date && date != node.date;
        if keeps_date || is_redated {
            let details = Details { status_date: keeps_date.then_some(date), ..node.details() };
            self.network.set_details(person, details);
        }
        if is_redated {
            self.network.graph.nodes.edit(person).date = date;
            self.learn(person);
        }
    }

    /// Someone who left the window, and whom a meeting names again, is no new case for that alone.
    #[inline]
    pub(super) fn recognise(&mut self, person: NodeId, id: &str) {
        if let Some(Trace::Departed { had_status }) = self.window.traces.take(Subject::Departed(id)) {
            self.network.graph.nodes.edit(person).status = Some(Status::Contact);
            self.network
                .set_details(person, Details { is_status_assumed: !had_status, ..Details::default() });
        }
    }

    /// Where people get no status, a record of their own is what makes them a case again.
    fn drop_assumed_status(&mut self, person: NodeId) {
        let details = self.network.graph.nodes[person].details();
        if details.is_status_assumed {
            self.network.set_details(person, Details { is_status_assumed: false, ..details });
            self.network.graph.nodes.edit(person).status = None;
        }
    }

    /// A link may name a case as somebody's contact, which does not make them any less of a case.
    pub(super) fn describe_end(&mut self, person: NodeId, end: &End, time: Time) {
        if !end.attributes.is_empty() {
            self.renew(person, time);
            self.describe(person, time, &end.attributes);
        }
        let node = &self.network.graph.nodes[person];
        let may_set = |status: &Status| match node.status {
            Some(held) if node.is_case => self.definition.is_case(Some(*status)) && *status < held,
            _ => !node.is_case || self.definition.is_case(Some(*status)),
        };
        if let Some(status) = end.status.filter(may_set) {
            self.set_status(person, status, time);
        }
    }

    fn describe(&mut self, person: NodeId, time: Time, attributes: &[Attribute]) {
        self.date(person, time);
        let dictionary = &mut self.network.graph.dictionary;
        let mut values = self.network.graph.nodes[person].values.clone();
        let had_values = !values.is_empty();
        for (at, Attribute { name, values: texts }) in attributes.iter().enumerate() {
            if attributes[at + 1..].iter().any(|later| same_name(&later.name, name)) {
                continue;
            }
            if let Some(known) = had_values.then(|| dictionary.find_attribute(name)).flatten() {
                values.retain(|value| value.attribute() != known);
            }
            values.extend(texts.iter().map(|text| dictionary.intern(name, text)));
        }
        values.sort_unstable();
        values.dedup();
        if self.network.set_values(person, values) {
            self.learn(person);
        }
    }

    /// Someone who becomes a case is one from `time` on, however long they have been known.
    fn set_status(&mut self, person: NodeId, status: Status, time: Time) {
        self.drop_assumed_status(person);
        if self.network.graph.nodes[person].status == Some(status) {
            return;
        }
        let is_linked = !self.network.graph.edges(person).is_empty();
        let mut node = self.network.graph.nodes.edit(person);
        // A contact may test negative before they test positive.
        node.was_contact |= !node.is_case
            && status != Status::Contact
            && is_linked
            && self.definition.status(node.status) == Status::Contact;
        if !node.is_case && self.definition.is_case(Some(status)) {
            node.date = time.known().unwrap_or(node.date);
        }
        node.status = Some(status);
    }

    /// Counts the person as a case or not, as their status says.
    #[inline]
    pub(super) fn classify(&mut self, person: NodeId) {
        let node = &self.network.graph.nodes[person];
        let is_case = node.kind == Kind::Person && self.definition.is_case(node.status);
        if is_case != node.is_case {
            self.network.set_is_case(person, is_case, node.date);
            self.learn(person);
        }
    }

    fn learn(&mut self, person: NodeId) {
        self.network.graph.nodes.edit(person).learned = Day::of(self.clock.stamp());
        self.network.note_described(person);
    }

    /// A late report of whom a case met while ill is news of that case. A later meeting is not.
    #[inline]
    pub(super) fn learn_of_meeting(&mut self, person: NodeId, time: Time) {
        let (node, alert) = (&self.network.graph.nodes[person], &self.settings.alert);
        let is_stale = node.is_case && node.learned < Day::of(self.clock.now() - alert.recent);
        if is_stale
            && time <= node.date + alert.recent
            && alert.span.0.is_none_or(|span| time >= node.date - span)
        {
            self.learn(person);
        }
    }

    /// A node that has no date, perhaps because it was just erased, takes the first that it meets.
    #[inline]
    pub(super) fn date(&mut self, node: NodeId, time: Time) {
        if self.network.graph.nodes[node].date == Time::UNKNOWN && time != Time::UNKNOWN {
            self.network.graph.nodes.edit(node).date = time;
            self.network.note_described(node);
        }
    }

    /// Keeps a person in the window from this time on, with or without meetings.
    pub(in crate::engine) fn renew(&mut self, person: NodeId, time: Time) {
        let before = self.network.graph.nodes[person].reported();
        if before < Some(time) {
            self.network.graph.nodes.edit(person).set_reported(Some(time));
            self.window.people.refile(person.0, before.unwrap_or(Time::UNKNOWN), time);
        }
    }

    pub(super) fn merge(&mut self, id: &Name, into: &Name, time: Time) -> Result<(), Reject> {
        let keys = [Key::person(id), Key::person(into)];
        let found = keys.map(|key| self.network.graph.nodes.find(key));
        if found[0].is_some() && found[0] == found[1] {
            return Ok(());
        }
        self.check_room(&found, &[])?;
        let [old, kept] = [0, 1].map(|side| {
            let vacant = || Node::new(Id::new(keys[side].name), Kind::Vacant, Time::UNKNOWN);
            found[side].unwrap_or_else(|| self.network.graph.nodes.insert(vacant()))
        });
        if self.is_somebody(Some(old)) {
            self.admit(keys[1], Some(kept), time);
            self.inherit_values(old, kept);
            self.inherit_illness(old, kept);
        }
        let learned = self.network.graph.nodes[old].learned.max(self.network.graph.nodes[kept].learned);
        self.classify(kept);
        // A new name is no news of the illness.
        self.network.graph.nodes.edit(kept).learned = learned;
        self.network.note_described(kept);
        self.window.erasures.cancel(&mut self.network.graph.nodes, kept);
        // A merge has no date of its own, and in old data the present may be months ahead.
        self.renew(kept, self.clock.stamp().known().map_or(time, |now| now.min(time)));
        self.hand_over(old, kept);
        Ok(())
    }

    /// The kept person's values stand, and the other's fill the gaps.
    fn inherit_values(&mut self, old: NodeId, kept: NodeId) {
        let (theirs, own) = (&self.network.graph.nodes[old].values, &self.network.graph.nodes[kept].values);
        let gaps =
            by_attribute(theirs).filter(|(attribute, _)| own.iter().all(|own| own.attribute() != *attribute));
        let gaps = gaps.take(limits::ATTRIBUTES_PER_PERSON.saturating_sub(by_attribute(own).count()));
        let mut values: Values = own.iter().chain(gaps.flat_map(|(_, values)| values)).copied().collect();
        values.sort_unstable();
        self.network.set_values(kept, values);
    }

    /// A case who turns out to be a known contact is still a case, and has the case's date.
    fn inherit_illness(&mut self, old: NodeId, kept: NodeId) {
        let (theirs, own) = (&self.network.graph.nodes[old], &self.network.graph.nodes[kept]);
        let is_promoted = theirs.is_case && own.status == Some(Status::Contact);
        let status =
            if is_promoted && theirs.status.is_some() { theirs.status } else { own.status.or(theirs.status) };
        let counts = |given| self.definition.is_case(given) == self.definition.is_case(status);
        let dates =
            [own, theirs].into_iter().filter(|node| counts(node.status)).filter_map(|node| node.date.known());
        let date = dates.min().unwrap_or(own.date);
        let was_traced = [(kept, own), (old, theirs)].iter().any(|&(id, node)| {
            node.status == Some(Status::Contact)
                && !self.network.graph.edges(id).is_empty()
                && node.date <= date
        });
        let was_contact =
            own.was_contact || theirs.was_contact || (was_traced && self.definition.is_case(status));
        let is_status_assumed = own.details().is_status_assumed && status == own.status;
        let details = Details { is_status_assumed, ..own.details().or(&theirs.details()) };
        let has_own_date = own.has_own_date || theirs.has_own_date;
        let mut node = self.network.graph.nodes.edit(kept);
        node.has_own_date = has_own_date;
        (node.status, node.date, node.was_contact) = (status, date, was_contact);
        drop(node);
        self.network.set_details(kept, details);
    }
}
