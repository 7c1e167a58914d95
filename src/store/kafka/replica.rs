//! A shard's state as read from its partition of the state topic: once for a restore, or on and on by a standby.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use parking_lot::Mutex;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message, Offset};

use super::client::Clients;
use super::orders::{Answer, answers_in};
use super::pieces::{Pieces, parse_key};
use super::scan::{Heard, follow, scan_from};
use super::topics::Topics;
use crate::model::event::Shard;
use crate::model::status::CaseDefinition;
use crate::state::{Ledger, PageKey, State};
use crate::store::{Pulse, Refusal, check_shard};

pub struct Replica {
    pub state: State,
    pub(super) ledger: Ledger,
    pub(super) pieces: Pieces,
    topic: String,
    /// Known only to a standby, which must notice a topic that was made anew.
    topic_id: Option<[i64; 2]>,
    shard: Shard,
    definition: CaseDefinition,
    next: Offset,
    /// What has been read and is not in `state` yet. Only the end of the partition is sure to be the end of a commit.
    unsettled: BTreeMap<(PageKey, usize), Option<Vec<u8>>>,
    has_settled: bool,
}

/// An owner calls this only after fencing the one before it, or the state could be out of date.
pub fn read_state(clients: &Clients, shard: Shard, pulse: &Pulse) -> Result<Replica> {
    Replica::new(clients, shard).catch_up(clients, pulse)
}

impl Replica {
    fn new(clients: &Clients, shard: Shard) -> Replica {
        Replica {
            state: State::default(),
            ledger: Ledger::default(),
            pieces: Pieces::default(),
            topic: clients.settings.state_topic(),
            topic_id: None,
            shard,
            definition: clients.definition,
            next: Offset::Beginning,
            unsettled: BTreeMap::new(),
            has_settled: false,
        }
    }

    /// Reads what a standby has yet to. If that does not fit what it has, all is read again.
    pub(super) fn complete(self, clients: &Clients, topics: &Topics, pulse: &Pulse) -> Result<Replica> {
        let (shard, is_same_topic) = (self.shard, self.topic_id == Some(topics.id(&self.topic)?));
        match is_same_topic.then(|| self.catch_up(clients, pulse)) {
            Some(Ok(replica)) => return Ok(replica),
            Some(Err(error)) => {
                tracing::info!(shard = shard.index, "reading the state from its start: {error:#}")
            }
            None => {}
        }
        read_state(clients, shard, pulse)
    }

    fn catch_up(mut self, clients: &Clients, pulse: &Pulse) -> Result<Replica> {
        pulse.doing("reading the state");
        scan_from(clients, &self.topic.clone(), self.shard.index as i32, self.next, |message| {
            self.take(message)?;
            pulse.doing("reading the state");
            ensure!(!pulse.is_abandoned(), "the restore was cancelled");
            Ok(true)
        })?;
        pulse.rest();
        self.settle()?;
        Ok(self)
    }

    fn take(&mut self, message: &BorrowedMessage) -> Result<(), Refusal> {
        let key = message.key().and_then(parse_key);
        let key = key.ok_or_else(|| {
            self.unusable(format!("offset {} was not written by outbreakd", message.offset()))
        })?;
        self.unsettled.insert(key, message.payload().map(<[u8]>::to_vec));
        self.next = Offset::Offset(message.offset() + 1);
        Ok(())
    }

    /// Returns what has changed, if anything has. The first time, that is all of it.
    fn settle(&mut self) -> Result<Option<State>> {
        if self.has_settled && self.unsettled.is_empty() {
            return Ok(None);
        }
        let entries = self.pieces.join(std::mem::take(&mut self.unsettled));
        let mut changes = if std::mem::replace(&mut self.has_settled, true) {
            self.ledger.follow(entries, &self.state)?
        } else {
            let pages = entries.into_iter().filter_map(|(key, bytes)| Some((key, bytes?))).collect();
            let (ledger, state) =
                Ledger::decode(pages).map_err(|cause| self.unusable(format!("{cause:#}")))?;
            self.ledger = ledger;
            state
        };
        check_shard(&changes, self.shard)?;
        changes.classify(self.definition);
        self.state.apply(&changes);
        Ok(Some(changes))
    }

    fn unusable(&self, cause: String) -> Refusal {
        Refusal(format!("cannot use the state in {}/{}: {cause}", self.topic, self.shard.index))
    }
}

/// Keeps a replica up on one thread, until another takes it to own the shard.
#[derive(Default)]
pub struct Follower {
    replica: Mutex<Option<Replica>>,
}

impl Follower {
    /// `show` gets what each run of commits changed, and the answers to orders that came with them.
    /// It returns when `goes_on` says so or the replica is taken. After an error it may be called again.
    pub fn run(
        &self,
        clients: &Clients,
        shard: Shard,
        goes_on: impl Fn() -> bool,
        mut show: impl FnMut(State, Vec<Answer>),
    ) -> Result<()> {
        let topic = clients.settings.state_topic();
        let topic_id = Some(Topics::connect(clients)?.id(&topic)?);
        *self.replica.lock() = Some(Replica { topic_id, ..Replica::new(clients, shard) });
        let mut answers = Vec::new();
        follow(clients, &topic, shard.index as i32, Offset::Beginning, |heard| {
            let mut held = self.replica.lock();
            let Some(replica) = held.as_mut() else { return Ok(false) };
            let changes = match heard {
                Heard::Message(message) => {
                    answers.extend(answers_in(message));
                    replica.take(message).map(|()| None).map_err(Into::into)
                }
                Heard::End => replica.settle(),
                Heard::Nothing => Ok(None),
            };
            // One that has failed halfway is of no use to anyone.
            let changes = changes.inspect_err(|_| *held = None)?;
            drop(held);
            if let Some(changes) = changes {
                show(changes, std::mem::take(&mut answers));
            }
            Ok(goes_on())
        })
    }

    pub fn take(&self) -> Option<Replica> {
        self.replica.lock().take()
    }
}
