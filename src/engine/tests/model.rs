//! What the records mean, written as plainly as possible and with no thought of speed.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::Name;
use crate::model::record::{Attribute, End, MeetingDetails, Record, Retraction};
use crate::model::status::Status;
use crate::model::time::{Span, Time};

#[derive(Clone)]
pub struct Meeting {
    /// Sorted. A setting's name starts with `@`.
    pub ends: [Name; 2],
    /// The end that the record named first.
    pub source: Name,
    pub meeting: MeetingDetails,
    pub filed: Time,
}

#[derive(Default)]
pub struct Person {
    pub attributes: BTreeMap<Name, BTreeSet<Name>>,
    pub status: Option<Status>,
    pub household: Option<Name>,
    /// When they became a case, or else when they were first seen.
    pub date: Option<Time>,
    pub onset: Option<Time>,
    /// They were traced as a contact before they became a case.
    pub was_contact: bool,
    has_own_date: bool,
    is_status_assumed: bool,
    status_date: Option<Time>,
    reported: Option<Time>,
    /// Erased in this commit and not named since, or only named by a merge.
    pub is_blank: bool,
}

impl Person {
    pub fn is_case(&self) -> bool {
        !self.is_blank && !matches!(self.status, Some(Status::Contact | Status::Discarded))
    }

    fn take_status(&mut self, status: Option<Status>, was_case: bool, has_met: bool, time: Time) {
        if !was_case && status.is_some_and(|status| status != Status::Contact) {
            self.was_contact |= has_met && self.status == Some(Status::Contact) && !self.is_status_assumed;
        }
        if !was_case && status.is_some_and(|status| status <= Status::Suspected) {
            self.date = Some(time);
        }
        self.is_status_assumed &= status.is_none();
        self.status = status.or(self.status);
    }
}

pub struct Model {
    pub meetings: Vec<Meeting>,
    pub people: BTreeMap<Name, Person>,
    aliases: BTreeMap<Name, Name>,
    /// Those who left the window, and whether they had a status.
    departed: BTreeMap<Name, bool>,
    pub now: Time,
    retention: Span,
}

pub fn is_setting(name: &str) -> bool {
    name.starts_with('@')
}

fn pair(a: Name, b: Name) -> [Name; 2] {
    if a < b { [a, b] } else { [b, a] }
}

impl Model {
    pub fn new(now: Time, retention: Span) -> Model {
        Model {
            meetings: Vec::new(),
            people: BTreeMap::new(),
            aliases: BTreeMap::new(),
            departed: BTreeMap::new(),
            now,
            retention,
        }
    }

    /// Returns whether the record is accepted.
    pub fn apply(&mut self, record: &Record) -> bool {
        let time = record.time().unwrap_or(self.now);
        self.now = self.now.max(time);
        let is_old = time < self.now - self.retention;
        match record {
            Record::Person(told)
                if is_old && self.people.get(&self.who(&told.id)).is_none_or(|it| it.is_blank) =>
            {
                return false;
            }
            Record::Person(told) => {
                let was_case = self.people.get(&self.who(&told.id)).is_some_and(Person::is_case);
                let (cutoff, has_met) = (self.now - self.retention, self.has_met(&self.who(&told.id)));
                if self.people.get(&self.who(&told.id)).is_none_or(|it| it.is_blank) {
                    self.departed.remove(&told.id);
                }
                let person = self.describe(&told.id, time, &told.attributes);
                if std::mem::take(&mut person.is_status_assumed) {
                    person.status = None;
                }
                let held_since = person
                    .status_date
                    .or(person.date)
                    .filter(|_| person.status.is_some() || person.has_own_date);
                person.has_own_date |= told.time.is_some() && held_since.is_none();
                let is_old_contact =
                    told.status == Some(Status::Contact) && was_case && Some(time) < held_since;
                let is_of_before = told.status.is_some() && is_old && held_since >= Some(cutoff);
                if told.time.is_none() || !(is_old_contact || is_of_before) {
                    let is_reclassified = told.status.zip(person.status).is_some_and(|(new, old)| new != old);
                    let keeps_date = was_case
                        && told.time > person.date
                        && (is_reclassified || told.time == person.status_date);
                    if keeps_date {
                        person.status_date = told.time;
                    } else if told.time.is_some() && told.time != person.date {
                        (person.date, person.status_date) = (told.time, None);
                    }
                    person.take_status(told.status, was_case, has_met, time);
                }
                person.onset = told.onset.or(person.onset.filter(|_| !told.cleared.onset));
                person.household =
                    told.household.clone().or(person.household.take().filter(|_| !told.cleared.household));
                person.is_blank = false;
            }
            Record::Link { meeting, .. } | Record::Exposure { meeting, .. } if is_old => {
                let is_corrected = |old: &mut Meeting| meeting.id.is_some() && old.meeting.id == meeting.id;
                return self.meetings.extract_if(.., is_corrected).count() > 0;
            }
            Record::Link { source, target, .. } if self.who(source) == self.who(target) => return false,

            Record::Link { source, target, meeting, ends } => {
                self.recognise(source);
                self.recognise(target);
                for (end, told) in [source, target].into_iter().zip(ends.iter().flat_map(|ends| ends.iter()))
                {
                    self.describe_end(end, time, told);
                }
                self.put(Meeting {
                    ends: pair(self.who(source), self.who(target)),
                    source: self.who(source),
                    meeting: meeting.clone(),
                    filed: time,
                });
            }
            Record::Exposure { person, setting, meeting } => {
                self.recognise(person);
                self.put(Meeting {
                    ends: pair(self.who(person), self.setting(setting)),
                    source: self.who(person),
                    meeting: meeting.clone(),
                    filed: time,
                });
            }
            Record::Unlink { retraction: Retraction::Meeting { id }, .. } => {
                self.meetings.retain(|it| it.meeting.id.as_ref() != Some(id))
            }
            Record::Unlink { retraction: Retraction::Link { source, target, time }, .. } => {
                self.unlink(pair(self.who(source), self.who(target)), *time)
            }
            Record::Unlink { retraction: Retraction::Exposure { person, setting, time }, .. } => {
                self.unlink(pair(self.who(person), self.setting(setting)), *time)
            }
            Record::Unlink { retraction: Retraction::Id { .. }, .. } => unreachable!("the streams have none"),
            Record::Merge { id, into, .. } => self.merge(self.who(id), self.who(into)),
            Record::MergeSettings { setting, into } => {
                let (old, kept) = (self.setting(setting), self.setting(into));
                if old != kept {
                    self.hand_over(&old, &kept);
                }
            }
            Record::Forget { id, .. } => {
                let id = self.who(id);
                self.departed.retain(|name, _| *name != id && self.aliases.get(name) != Some(&id));
                self.meetings.retain(|meeting| !meeting.ends.contains(&id));
                // An erased name counts as known until the commit, though nothing else of it is left.
                for name in self
                    .aliases
                    .extract_if(.., |_, into| *into == id)
                    .map(|(alias, _)| alias)
                    .chain([id.clone()])
                {
                    if name != id || self.people.contains_key(&id) {
                        self.people.insert(name, Person { is_blank: true, ..Person::default() });
                    }
                }
            }
        }
        true
    }

    pub fn commit(&mut self) {
        let cutoff = self.now - self.retention;
        let expired: Vec<Meeting> = self.meetings.extract_if(.., |meeting| meeting.filed < cutoff).collect();
        let is_spent = |id: &Name, person: &mut Person| {
            person.reported < Some(cutoff) && !self.meetings.iter().any(|it| it.ends.contains(id))
        };
        for (id, person) in self.people.extract_if(.., is_spent).filter(|(_, person)| !person.is_blank) {
            if person.reported.is_some() || expired.iter().any(|it| it.ends.contains(&id)) {
                let aliases = self.aliases.iter().filter(|(_, into)| **into == id).map(|(alias, _)| alias);
                let had_status = person.status.is_some() && !person.is_status_assumed;
                self.departed.extend(aliases.chain([&id]).map(|name| (name.clone(), had_status)));
            }
        }
        self.aliases.retain(|_, into| is_setting(into) || self.people.contains_key(into));
    }

    /// Each pair's strength.
    pub fn pairs(&self) -> BTreeMap<[Name; 2], f64> {
        let mut pairs = BTreeMap::new();
        self.meetings
            .iter()
            .for_each(|it| *pairs.entry(it.ends.clone()).or_default() += f64::from(it.meeting.weight));
        pairs
    }

    fn has_met(&self, id: &Name) -> bool {
        self.meetings.iter().any(|it| it.ends.contains(id))
    }

    fn who(&self, id: &Name) -> Name {
        self.aliases.get(id).unwrap_or(id).clone()
    }

    /// The streams spell settings only with other capitals and dashes.
    pub fn setting(&self, name: &str) -> Name {
        self.who(&format!("@{}", name.to_lowercase().replace('-', "")).into())
    }

    fn recognise(&mut self, id: &Name) {
        if !self.people.contains_key(&self.who(id))
            && let Some(had_status) = self.departed.remove(id)
        {
            let person =
                Person { status: Some(Status::Contact), is_status_assumed: !had_status, ..Person::default() };
            self.people.insert(id.clone(), person);
        }
    }

    fn describe_end(&mut self, id: &Name, time: Time, end: &End) {
        let was_case = self.people.get(&self.who(id)).is_some_and(Person::is_case);
        if !end.attributes.is_empty() {
            self.describe(id, time, &end.attributes);
        }
        let has_met = self.has_met(&self.who(id));
        let person = self.people.entry(self.who(id)).or_default();
        // Statuses are ordered from the surest case down.
        let is_demotion = |status: &Status| was_case && *status > person.status.unwrap_or(Status::Suspected);
        let status = end.status.filter(|status| !is_demotion(status));
        person.take_status(status, was_case, has_met, time);
    }

    fn describe(&mut self, id: &Name, time: Time, attributes: &[Attribute]) -> &mut Person {
        let person = self.people.entry(self.who(id)).or_default();
        person.reported = person.reported.max(Some(time));
        person.date.get_or_insert(time);
        person
            .attributes
            .extend(attributes.iter().map(|it| (it.name.clone(), it.values.iter().cloned().collect())));
        person.attributes.retain(|_, values| !values.is_empty());
        person
    }

    fn put(&mut self, new: Meeting) {
        for end in new.ends.iter().filter(|end| !is_setting(end)) {
            let person = self.people.entry(end.clone()).or_default();
            person.is_blank = false;
            person.date.get_or_insert(new.filed);
        }
        if !self.meetings.iter().any(|old| {
            (&old.ends, &old.meeting) == (&new.ends, &new.meeting)
                && (!new.meeting.directed || old.source == new.source)
        }) {
            let is_at_once = |old: &Meeting| (&old.ends, old.meeting.time) == (&new.ends, new.meeting.time);
            self.meetings.retain(|old| {
                old.meeting.id != new.meeting.id || (new.meeting.id.is_none() && !is_at_once(old))
            });
            self.meetings.push(new);
        }
    }

    fn unlink(&mut self, ends: [Name; 2], time: Option<Time>) {
        self.meetings.retain(|it| it.ends != ends || (time.is_some() && time != it.meeting.time));
    }

    fn merge(&mut self, old: Name, kept: Name) {
        if old == kept {
            return;
        }
        let nobody = || Person { is_blank: true, ..Person::default() };
        let gone = self.people.remove(&old).unwrap_or_else(nobody);
        if gone.is_blank {
            self.hand_over(&old, &kept);
            let person = self.people.entry(kept).or_insert_with(nobody);
            person.reported = person.reported.max(Some(self.now));
            return;
        }
        let have_met = [self.has_met(&kept), self.has_met(&old)];
        let person = self.describe(&kept, self.now, &[]);
        person.is_blank = false;
        let traced_since = [&*person, &gone]
            .into_iter()
            .zip(have_met)
            .filter(|(it, has_met)| *has_met && it.status == Some(Status::Contact));
        let traced_since = traced_since.map(|(it, _)| it.date).min();
        let own = (person.is_case(), person.date);
        let is_promoted = gone.is_case() && gone.status.is_some() && person.status == Some(Status::Contact);
        person.status = if is_promoted { gone.status } else { person.status.or(gone.status) };
        let alike = [own, (gone.is_case(), gone.date)]
            .into_iter()
            .filter(|(is_case, _)| *is_case == person.is_case());
        person.date = alike.filter_map(|(_, date)| date).min().or(person.date);
        person.was_contact |=
            gone.was_contact || (person.is_case() && traced_since.is_some_and(|since| since <= person.date));
        person.onset = person.onset.or(gone.onset);
        person.is_status_assumed &= !is_promoted;
        person.has_own_date |= gone.has_own_date;
        person.status_date = person.status_date.max(gone.status_date);
        person.household = person.household.take().or(gone.household);
        for (name, values) in gone.attributes {
            self.people.get_mut(&kept).unwrap().attributes.entry(name).or_insert(values);
        }
        self.hand_over(&old, &kept);
    }

    fn hand_over(&mut self, old: &Name, kept: &Name) {
        let (old, kept) = (old.clone(), kept.clone());
        self.aliases.values_mut().filter(|into| **into == old).for_each(|into| *into = kept.clone());
        self.aliases.insert(old.clone(), kept.clone());
        for meeting in self.meetings.extract_if(.., |it| it.ends.contains(&old)).collect::<Vec<_>>() {
            let other = meeting.ends.iter().find(|end| **end != old).unwrap().clone();
            if other != kept {
                let source = if meeting.source == old { kept.clone() } else { other.clone() };
                self.put(Meeting { ends: pair(other, kept.clone()), source, ..meeting });
            }
        }
    }
}
