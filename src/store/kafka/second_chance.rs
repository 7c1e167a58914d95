//! Tries what is on the rejects topic again under today's settings, and sends what is mended.
//!
//! A record that is sent again comes last. So it is held back if the input has since erased one of its
//! people, or has a later word on the same person or meeting, since it would undo that.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use rdkafka::Message;
use rdkafka::producer::BaseRecord;

use super::client::Clients;
use super::decoding::Decoding;
use super::original::{Parts, SCHEMA_HEADERS, header, parts_of};
use super::publisher::{Publisher, headers};
use super::rejected::{Place, Rejected};
use super::scan::scan;
use super::topics::Topics;
use crate::model::Name;
use crate::model::record::{Record, Retraction};
use crate::model::reject::Reject;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::store::Pulse;

/// On a message that was sent again: the place of the one that was rejected.
const AGAIN: &str = "outbreakd_again";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prospect {
    /// Today's settings read it.
    Mended,
    StillWrong,
    /// The input has a later word on it.
    Overtaken,
    SentAgain,
    /// It was too large to be kept whole, or its topic is no longer read.
    Unusable,
}

/// What a later record may have the last word on.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Matter {
    /// That this id is erased, or is somebody after all.
    Erasure(Name),
    Naming(Name),
    Person(Name),
    Meeting(Name),
    Pair([Name; 2]),
    Retraction([Name; 2]),
}

/// What a record has a word on, and what would undo it by coming later.
fn matters(record: &Record) -> [Vec<Matter>; 2] {
    let pair = |a: &Name, b: &Name| [a.min(b).clone(), a.max(b).clone()];
    let (people, mut says, mut undone_by): (Vec<&Name>, _, _) = match record {
        Record::Person(person) => (
            vec![&person.id],
            vec![Matter::Person(person.id.clone())],
            vec![Matter::Person(person.id.clone())],
        ),
        Record::Link { source: a, target: b, meeting, .. }
        | Record::Exposure { person: a, setting: b, meeting } => {
            let named = || meeting.id.clone().map(Matter::Meeting).into_iter();
            (
                vec![a, b],
                named().chain([Matter::Pair(pair(a, b))]).collect(),
                named().chain([Matter::Retraction(pair(a, b))]).collect(),
            )
        }
        Record::Unlink { retraction: Retraction::Meeting { id } | Retraction::Id { id, .. }, .. } => {
            (vec![], vec![Matter::Meeting(id.clone())], vec![Matter::Meeting(id.clone())])
        }
        Record::Unlink {
            retraction:
                Retraction::Link { source: a, target: b, .. } | Retraction::Exposure { person: a, setting: b, .. },
            ..
        } => (vec![], vec![Matter::Retraction(pair(a, b))], vec![Matter::Pair(pair(a, b))]),
        Record::Merge { id, into, .. } => (vec![id, into], vec![], vec![]),
        Record::MergeSettings { .. } => (vec![], vec![], vec![]),
        Record::Forget { id, .. } => {
            (vec![], vec![Matter::Erasure(id.clone())], vec![Matter::Naming(id.clone())])
        }
    };
    says.extend(people.iter().map(|&id| Matter::Naming(id.clone())));
    undone_by.extend(people.into_iter().map(|id| Matter::Erasure(id.clone())));
    [says, undone_by]
}

/// When a message was produced, and its offset. One that has expired from the input has none, and is older than all.
type When = (i64, i64);

/// A `forget` also erases the ids that were merged with the one that it names.
#[derive(Default)]
struct Erasures {
    forgotten: Vec<(When, Name)>,
    merged_with: HashMap<Name, Vec<Name>>,
}

impl Erasures {
    fn note(&mut self, record: &Record, when: When) {
        match record {
            Record::Forget { id, .. } => self.forgotten.push((when, id.clone())),
            Record::Merge { id, into, .. } => {
                for (one, other) in [(id, into), (into, id)] {
                    self.merged_with.entry(one.clone()).or_default().push(other.clone());
                }
            }
            _ => {}
        }
    }

    fn by_every_id(mut self) -> Vec<(Name, When)> {
        let mut erased = Vec::new();
        // The latest is taken first, and passes to all ids of its person.
        self.forgotten.sort_unstable();
        while let Some((when, id)) = self.forgotten.pop() {
            let others = self.merged_with.remove(&id).unwrap_or_default();
            self.forgotten.extend(others.into_iter().map(|other| (when, other)));
            erased.push((id, when));
        }
        erased
    }
}

pub struct SecondChance<'a> {
    clients: &'a Clients,
    topics: Topics,
    decoding: Decoding,
    /// In the order in which they were rejected. A message that was rejected twice is here once.
    pub rejects: Vec<(Rejected, Prospect)>,
}

impl<'a> SecondChance<'a> {
    pub fn read(clients: &'a Clients, settings: &Settings) -> Result<SecondChance<'a>> {
        let (topics, topic) = (Topics::connect(clients)?, &settings.kafka.rejects_topic);
        let (mut rejects, mut seen) = (Vec::new(), BTreeMap::new());
        for partition in 0..topics.existing_partitions(topic)? {
            scan(clients, topic, partition, |message| {
                let is_new = |rejected: &Rejected| seen.insert(rejected.place.clone(), ()).is_none();
                rejects.extend(
                    Rejected::decode(message).filter(is_new).map(|rejected| (rejected, Prospect::Unusable)),
                );
                Ok(true)
            })?;
        }
        let inputs = settings.kafka.input_topic.0.iter().map(String::as_str);
        let mut decoding = Decoding::new(settings, inputs, Pulse::default())?;
        decoding.set_now(Time::now());
        let mut chance = SecondChance { clients, topics, decoding, rejects };
        let mended = chance.try_again()?;
        chance.compare_with_input(&mended)?;
        Ok(chance)
    }

    /// Returns what would undo each of those that are mended, by their places among the rejects.
    fn try_again(&mut self) -> Result<Vec<(usize, Vec<Matter>)>> {
        let mut mended = Vec::new();
        for (at, (rejected, prospect)) in self.rejects.iter_mut().enumerate() {
            let lane =
                self.clients.settings.input_topic.0.iter().position(|topic| *topic == rejected.place.topic);
            let Some((lane, original)) = lane.zip(rejected.original.as_ref()) else { continue };
            let mut undone_by = Vec::new();
            let outcome = self.decoding.decode(lane, original.parts(), |record| {
                let [_, own] = matters(&record);
                undone_by.extend(own);
            })?;
            *prospect = match outcome {
                Ok(()) => Prospect::Mended,
                Err(Reject { reason, cause }) => {
                    (rejected.reason, rejected.cause) = (reason.label().into(), cause);
                    Prospect::StillWrong
                }
            };
            mended.extend((*prospect == Prospect::Mended).then_some((at, undone_by)));
        }
        Ok(mended)
    }

    fn compare_with_input(&mut self, mended: &[(usize, Vec<Matter>)]) -> Result<()> {
        let by_place: HashMap<String, usize> =
            mended.iter().map(|&(at, _)| (self.rejects[at].0.place.to_string(), at)).collect();
        let mut last_words: HashMap<&Matter, Option<When>> =
            mended.iter().flat_map(|it| &it.1).map(|matter| (matter, None)).collect();
        let (mut produced, mut erasures) = (HashMap::<usize, When>::new(), Erasures::default());
        for (lane, topic) in
            self.clients.settings.input_topic.0.iter().enumerate().filter(|_| !mended.is_empty())
        {
            for partition in 0..self.topics.existing_partitions(topic)? {
                scan(self.clients, topic, partition, |message| {
                    let when = (message.timestamp().to_millis().unwrap_or(0), message.offset());
                    let place = Place { topic: topic.clone(), partition, offset: message.offset() };
                    let own = by_place.get(&place.to_string()).copied();
                    if let Some(first) = header(message, AGAIN).flatten() {
                        if let Some(&at) = by_place.get(&*String::from_utf8_lossy(first)) {
                            self.rejects[at].1 = Prospect::SentAgain;
                            // A copy that was rejected in its turn is as old as the first.
                            produced.extend(own.zip(produced.get(&at).copied()));
                        }
                        return Ok(true);
                    }
                    produced.extend(own.map(|at| (at, when)));
                    let note = |record: Record| {
                        erasures.note(&record, when);
                        for matter in &matters(&record)[0] {
                            if let Some(last) = last_words.get_mut(matter) {
                                *last = (*last).max(Some(when));
                            }
                        }
                    };
                    self.decoding.decode(lane, parts_of(message), note).map(|_| true)
                })?;
            }
        }
        for (id, when) in erasures.by_every_id() {
            if let Some(last) = last_words.get_mut(&Matter::Erasure(id)) {
                *last = (*last).max(Some(when));
            }
        }
        for (at, undone_by) in mended {
            let prospect = &mut self.rejects[*at].1;
            if *prospect == Prospect::Mended
                && undone_by.iter().any(|matter| last_words[matter] > produced.get(at).copied())
            {
                *prospect = Prospect::Overtaken;
            }
        }
        Ok(())
    }

    /// Each goes to its own partition, as it first came.
    pub fn send<'r>(&self, rejects: impl Iterator<Item = &'r Rejected>) -> Result<()> {
        let mut publishers: BTreeMap<&str, Publisher> = BTreeMap::new();
        for (place, original) in rejects.filter_map(|it| Some((&it.place, it.original.as_ref()?))) {
            if !publishers.contains_key(&*place.topic) {
                let batch_bytes = self.topics.policy(&place.topic)?.batch_bytes();
                publishers.insert(&place.topic, Publisher::new(self.clients, batch_bytes, None)?);
            }
            let (Parts { key, value: payload, schemas }, first) = (original.parts(), place.to_string());
            let fields = SCHEMA_HEADERS.into_iter().zip(schemas).filter(|(_, schema)| schema.is_some());
            let record =
                BaseRecord { key, payload, ..BaseRecord::to(&place.topic).partition(place.partition) };
            publishers[&*place.topic]
                .send(record.headers(headers(fields.chain([(AGAIN, Some(first.as_bytes()))]))))?;
        }
        publishers.values().try_for_each(|publisher| publisher.drain(&Pulse::default()))
    }
}
