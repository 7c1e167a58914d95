//! One shard's transactional producer.

use std::time::Duration;

use anyhow::{Context as _, Result};

use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseRecord, Producer};

use super::client::{Clients, PATIENCE};
use super::fetched::Fetched;
use super::forwarded::Outgoing;
use super::orders::{ANSWERS_HEADER, Answer};
use super::pieces::Pieces;
use super::policy::Policy;
use super::publisher::{Publisher, headers};
use super::rejected::{self, Place};
use super::replica::{Follower, Replica, read_state};
use super::topic_id::topic_id;
use super::topics::Topics;
use crate::model::event::{Event, Shard};
use crate::model::reject::Reject;
use crate::state::{HEAD, InputPosition, Ledger, State};
use crate::store::{Asker, Pulse, Receipt, Refusal, Store, Transaction};

/// Room in a message for its key and its headers.
const LABEL_BYTES: usize = 1000;
/// Tries of a call whose outcome is unknown, each of [`PATIENCE`].
const TRIES: usize = 4;

#[derive(Debug, thiserror::Error)]
#[error("another process has taken over the shard, so this one is fenced")]
struct Fenced;

pub fn is_fenced(error: &anyhow::Error) -> bool {
    error.is::<Fenced>()
}

struct Target {
    topic: String,
    partition: i32,
    policy: Policy,
}

impl Target {
    fn record<'a>(&'a self, key: Option<&'a [u8]>, payload: Option<&'a [u8]>) -> BaseRecord<'a, [u8], [u8]> {
        BaseRecord { key, payload, ..BaseRecord::to(&self.topic).partition(self.partition) }
    }
}

pub struct Writer {
    publisher: Publisher,
    /// The least that any of its topics takes.
    batch_bytes: usize,
    ledger: Ledger,
    pieces: Pieces,
    state: Target,
    events: Target,
    rejects: Target,
    /// For records that are pulled.
    input: Option<Target>,
    /// Names the shard in CloudEvents headers.
    source: String,
    positions: Vec<InputPosition>,
    pulse: Pulse,
}

impl Writer {
    /// Fences the shard's former owner, and then reads what it committed, or what of that a `follower` lacks.
    pub fn take_over(
        clients: &Clients,
        topics: &Topics,
        shard: Shard,
        follower: Option<&Follower>,
        pulse: &Pulse,
    ) -> Result<(Writer, State)> {
        let settings = &clients.settings;
        // All of a shard's events go to one partition, which keeps them in the order of `seq`.
        let target = |topic: &str| -> Result<Target> {
            Ok(Target {
                topic: topic.into(),
                partition: shard.index as i32 % topics.existing_partitions(topic)?,
                policy: topics.policy(topic)?,
            })
        };
        let (state, events, rejects) = (
            target(&settings.state_topic())?,
            target(&settings.events_topic)?,
            target(&settings.rejects_topic)?,
        );
        let input = clients.forwards.then(|| target(&settings.input_topic.0[0])).transpose()?;
        let targets = || [&state, &events, &rejects].into_iter().chain(&input);
        for target in targets() {
            topics.check_writable(&target.topic)?;
        }
        let batch_bytes = targets().map(|target| target.policy.batch_bytes()).fold(usize::MAX, usize::min);
        let id = format!("{}-shard-{}", settings.group, shard.index);
        let publisher = Publisher::new(clients, batch_bytes, Some(&id))?;
        anyhow::ensure!(!pulse.is_abandoned(), "the takeover was cancelled");
        pulse.doing("fencing the former owner");
        match publisher.producer.init_transactions(2 * PATIENCE) {
            Err(cause) if cause.rdkafka_error_code() == Some(Code::TransactionalIdAuthorizationFailed) => {
                return Err(Refusal(format!("this user may not write with the transactional id {id}")).into());
            }
            outcome => outcome.context("cannot start transactions")?,
        }
        let Replica { state: stored, ledger, pieces, .. } = match follower.and_then(Follower::take) {
            Some(replica) => replica.complete(clients, topics, pulse)?,
            None => read_state(clients, shard, pulse)?,
        };
        let source = format!("/outbreakd/{}/{}", settings.group, shard.index);
        Ok((
            Writer {
                publisher,
                batch_bytes,
                ledger,
                pieces,
                state,
                events,
                rejects,
                input,
                source,
                positions: stored.inputs.clone(),
                pulse: pulse.clone(),
            },
            stored,
        ))
    }

    /// Positions in topics that are not read at present are kept, in case they are read again.
    pub fn advance(&mut self, positions: &[InputPosition]) {
        self.positions.retain(|old| {
            positions.iter().all(|new| (&new.topic, new.partition) != (&old.topic, old.partition))
        });
        self.positions.extend_from_slice(positions);
    }

    fn write(&mut self, transaction: Transaction) -> Result<()> {
        let fetched = || {
            transaction
                .receipts
                .iter()
                .filter_map(|receipt| Some((receipt.origin::<Fetched>()?, &receipt.rejects)))
        };
        let reached = fetched().next_back().map(|(fetched, _)| &fetched.positions);
        if let Some(positions) = reached {
            self.advance(positions);
        }
        transaction.state.inputs.clone_from(&self.positions);
        self.publisher.producer.begin_transaction()?;
        let (most, mut answers) = (self.message_bytes(), answers_to_standbys(transaction.receipts));
        self.ledger.encode(transaction.state, |page, bytes| {
            for (key, piece) in self.pieces.split(page, bytes, most) {
                let record = self.state.record(Some(key.as_bytes()), piece);
                let room = most - piece.map_or(0, <[u8]>::len);
                match answers.take_if(|answers| page == HEAD && answers.len() <= room) {
                    Some(answers) => {
                        self.publisher.send(record.headers(headers([(ANSWERS_HEADER, Some(&*answers))])))?
                    }
                    None => self.publisher.send(record)?,
                }
            }
            Ok(())
        })?;
        let lines =
            transaction.log.into_iter().flat_map(|log| log.new.values()).flat_map(|chunk| chunk.lines());
        transaction.events.iter().zip(lines).try_for_each(|(event, line)| self.send_event(event, line))?;
        for (fetched, rejects) in fetched() {
            rejects.iter().try_for_each(|(index, reject)| self.send_reject(fetched, *index, reject))?;
        }
        let pulled = transaction.receipts.iter().filter_map(Receipt::origin::<Outgoing>).flat_map(|it| &it.0);
        if let Some(input) = &self.input {
            for message in pulled {
                self.publisher.send(input.record(None, Some(message)))?;
            }
        }
        self.pulse.doing("confirming that the input topics are still the same");
        reached.into_iter().try_for_each(|positions| self.check_topics(positions))?;
        self.publisher.drain(&self.pulse)?;
        self.pulse.doing("committing the transaction");
        Ok(insist(|| self.publisher.producer.commit_transaction(PATIENCE))?)
    }

    /// Nothing read from a recreated topic may be committed, since its start was skipped.
    fn check_topics(&self, positions: &[InputPosition]) -> Result<()> {
        for input in positions.chunk_by(|a, b| a.topic == b.topic).map(|partitions| &partitions[0]) {
            let topic = &input.topic;
            let id = (0..TRIES).find_map(|_| topic_id(self.publisher.producer.client(), topic));
            let id = id.with_context(|| format!("no broker confirms the id of the topic {topic}"))?;
            anyhow::ensure!(id == input.topic_id, "the topic {topic} is no longer the same");
        }
        Ok(())
    }

    fn send_event(&self, event: &Event, line: &str) -> Result<()> {
        let (mut cluster, mut seq) = (itoa::Buffer::new(), itoa::Buffer::new());
        let (cluster, kind) =
            (cluster.format(event.cluster.0), ["outbreakd.cluster.", event.kind.label()].concat());
        let time = event.time.known().map(|time| time.to_string());
        let fields = [
            ("ce_specversion", "1.0"),
            ("ce_id", seq.format(event.seq)),
            ("ce_source", &self.source),
            ("ce_type", &kind),
            ("ce_subject", cluster),
            ("content-type", "application/json"),
        ];
        let fields = fields.into_iter().chain(time.as_deref().map(|time| ("ce_time", time)));
        let headers = headers(fields.map(|(name, text)| (name, Some(text.as_bytes()))));
        self.publisher
            .send(self.events.record(Some(cluster.as_bytes()), Some(line.as_bytes())).headers(headers))
    }

    fn send_reject(&self, fetched: &Fetched, index: u32, reject: &Reject) -> Result<()> {
        let (input, offset, original) = fetched.original(index);
        let place = Place { topic: input.topic.clone(), partition: input.partition, offset };
        let (key, value, headers) =
            rejected::encode(&place, original, reject, &self.rejects.policy, self.batch_bytes);
        self.publisher.send(self.rejects.record(key.as_deref(), value).headers(headers))
    }

    /// The most that a page or an event may have in one message.
    pub fn message_bytes(&self) -> usize {
        self.batch_bytes - LABEL_BYTES
    }
}

impl Store for Writer {
    fn commit(&mut self, transaction: Transaction) -> Result<()> {
        self.write(transaction).map_err(|error| {
            let producer = &self.publisher.producer;
            // Readers of the events topic would otherwise wait for the next owner to abort it.
            self.pulse.doing("aborting the transaction");
            let aborted = producer.abort_transaction(Duration::from_secs(1));
            let codes = [
                producer.client().fatal_error().map(|(code, _)| code),
                aborted.err().and_then(|cause| cause.rdkafka_error_code()),
            ];
            let fenced = [Code::Fenced, Code::ProducerFenced, Code::InvalidProducerEpoch];
            if codes.iter().flatten().any(|code| fenced.contains(code)) {
                Fenced.into()
            } else {
                error.context("cannot commit")
            }
        })
    }
}

fn answers_to_standbys(receipts: &[Receipt]) -> Option<Vec<u8>> {
    let answer = |receipt: &Receipt| match &receipt.outcome {
        Some((outcome, Asker::Elsewhere(number))) => Some(Answer::new(*number, outcome)),
        _ => None,
    };
    let answers: Vec<Answer> = receipts.iter().filter_map(answer).collect();
    serde_json::to_vec(&answers).ok().filter(|_| !answers.is_empty())
}

/// A call that timed out may have gone through, and only making it again tells.
fn insist(mut call: impl FnMut() -> KafkaResult<()>) -> KafkaResult<()> {
    for _ in 1..TRIES {
        match call() {
            Err(KafkaError::Transaction(cause)) if cause.is_retriable() => {}
            outcome => return outcome,
        }
    }
    call()
}
