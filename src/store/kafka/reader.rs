//! Reads a shard's input partitions as one stream.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail, ensure};
use crossbeam_channel::{Receiver, bounded};
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaResult;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message, Offset};
use smallvec::SmallVec;

use super::client::{Clients, Context, is_passing};
use super::decoding::Decoding;
use super::fetched::Fetched;
use super::open_transactions::OpenTransactions;
use super::original::{Original, parts_of};
use super::topics::{Topics, offsets_of};

use crate::model::record::Record;
use crate::model::reject::Reject;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::InputPosition;
use crate::store::interleave::{Arrival, Interleaver, Step};
use crate::store::{Batch, Pulse, Source};

const BATCH_BYTES: usize = 1 << 20;
/// What the client may fetch ahead, over all partitions, and the least for each.
const PREFETCH_KB: (usize, usize) = (32_768, 1024);
/// Messages of one partition that are decoded ahead, and their bytes.
const LOOKAHEAD: (usize, usize) = (128, 256 << 10);
const IDLE_WAIT: Duration = Duration::from_millis(100);
/// Spares the brokers when records trickle in one by one.
const BETWEEN_SURVEYS: Duration = Duration::from_millis(4);
/// A partition that has messages, and delivers none for this long, fails the shard.
const DELIVERY_PATIENCE: Duration = Duration::from_secs(20);

struct Decoded {
    records: Result<SmallVec<[Record; 1]>, Reject>,
    /// The engine may yet reject it.
    original: Original,
    produced: Time,
}

pub struct Reader {
    /// One for each partition, unless there is only one. They go before the consumer does.
    queues: Vec<PartitionQueue<Context>>,
    consumer: Arc<BaseConsumer<Context>>,
    /// A connection of its own, since the consumer's is taken up by its fetches.
    surveyor: Topics,
    open_transactions: OpenTransactions,
    arrivals: Receiver<()>,
    positions: Vec<InputPosition>,
    decoding: Decoding,
    interleaver: Interleaver<Decoded>,
    last_survey: Instant,
    held_up_since: Option<Instant>,
    pulse: Pulse,
}

impl Reader {
    /// `reached` is the state's event time.
    pub fn open(
        clients: &Clients,
        settings: &Settings,
        positions: Vec<InputPosition>,
        reached: Time,
        pulse: Pulse,
    ) -> Result<Reader> {
        let prefetch = (PREFETCH_KB.0 / positions.len().max(1)).max(PREFETCH_KB.1).to_string();
        let mut own = vec![("auto.offset.reset", "error")];
        own.extend((positions.len() > 1).then_some(("queued.max.messages.kbytes", prefetch.as_str())));
        let consumer: Arc<BaseConsumer<Context>> =
            Arc::new(clients.consumer(&settings.kafka.group, &own, |context| context)?);
        let (ring, arrivals) = bounded(1);
        let own_queue = |position: &InputPosition| {
            let mut queue = consumer.split_partition_queue(&position.topic, position.partition)?;
            let ring = ring.clone();
            queue.set_nonempty_callback(move || _ = ring.try_send(()));
            Some(queue)
        };
        // The queues come first, so that no message can land in the common one.
        let queues = positions.iter().filter(|_| positions.len() > 1).map(own_queue).collect::<Option<_>>();
        let queues = queues.context("cannot read the partitions apart")?;
        consumer.assign(&offsets_of(&positions, |position| Offset::Offset(position.next_offset))?)?;

        Ok(Reader {
            queues,
            consumer,
            surveyor: Topics::connect(clients)?,
            open_transactions: OpenTransactions::new(clients)?,
            arrivals,
            decoding: Decoding::new(settings, positions.iter().map(|at| at.topic.as_str()), pulse.clone())?,
            interleaver: Interleaver::new(
                positions.iter().map(|at| at.next_offset),
                reached,
                settings.window.retention.0,
            ),
            positions,
            last_survey: Instant::now(),
            held_up_since: None,
            pulse,
        })
    }

    /// Where it would go on.
    pub fn positions(&self) -> &[InputPosition] {
        &self.positions
    }

    /// The same, as a batch without messages has it.
    pub fn reached(&self) -> Fetched {
        Fetched::at(self.positions.clone())
    }

    /// Waits a moment for a first message, then takes whatever else is there.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let (mut batch, mut fetched) = (Batch::default(), Fetched::default());
        self.decoding.set_now(Time::now());
        self.pulse.doing("reading the input");
        if self.queues.is_empty() {
            self.fill_from_one(&mut batch, &mut fetched)?;
        } else {
            self.fill_from_several(&mut batch, &mut fetched)?;
        }
        if batch.receipt.messages == 0 {
            self.skip_markers()?;
            // The other partitions wait for it too, and the broker ends it in time.
            if self.open_transactions.look(&self.surveyor, &self.positions) {
                self.held_up_since = None;
            }
        }
        self.pulse.rest();
        let mut has_moved = false;
        for (lane, position) in self.positions.iter_mut().enumerate() {
            let next_offset = self.interleaver.next_offset(lane);
            has_moved |= std::mem::replace(&mut position.next_offset, next_offset) != next_offset;
        }
        if !has_moved {
            return Ok(None);
        }
        fetched.positions = self.positions.clone();
        (batch.receipt.origin, batch.receipt.notes) =
            (Some(Box::new(fetched) as _), std::mem::take(&mut self.decoding.notes));
        Ok(Some(batch))
    }

    fn fill_from_one(&mut self, batch: &mut Batch, fetched: &mut Fetched) -> Result<()> {
        while has_room(batch, fetched) {
            let wait = if batch.receipt.messages == 0 { IDLE_WAIT } else { Duration::ZERO };
            let Some(message) = delivered(self.consumer.poll(wait))? else { break };
            let (index, before) = (batch.receipt.messages, batch.records.len());
            let outcome =
                self.decoding.decode(0, parts_of(&message), |record| batch.records.push((index, record)))?;
            batch.count_message(outcome, before);
            fetched.keep(0, message.offset(), timestamp(&message), parts_of(&message));
            self.interleaver.fetched_to(0, message.offset() + 1);
        }
        Ok(())
    }

    fn fill_from_several(&mut self, batch: &mut Batch, fetched: &mut Fetched) -> Result<()> {
        ensure!(
            delivered(self.consumer.poll(Duration::ZERO))?.is_none(),
            "a message bypassed its partition's queue"
        );
        (0..self.queues.len()).try_for_each(|lane| self.look_ahead(lane))?;
        while has_room(batch, fetched) {
            match self.interleaver.step() {
                Step::Take { lane, offset, message: Decoded { records, original, produced } } => {
                    let (index, before) = (batch.receipt.messages, batch.records.len());
                    let outcome = records.map(|records| {
                        batch.records.extend(records.into_iter().map(|record| (index, record)))
                    });
                    batch.count_message(outcome, before);
                    fetched.keep(lane, offset, produced, original.parts());
                    self.held_up_since = None;
                    self.look_ahead(lane)?;
                }
                _ if batch.receipt.messages > 0 => break,
                Step::Survey => self.survey()?,
                step => return self.await_arrival(&step),
            }
        }
        Ok(())
    }

    fn look_ahead(&mut self, lane: usize) -> Result<()> {
        let (mut messages, mut bytes) = (if self.interleaver.is_empty(lane) { 0 } else { LOOKAHEAD.0 }, 0);
        while messages < LOOKAHEAD.0 && bytes < LOOKAHEAD.1 {
            let Some(message) = delivered(self.queues[lane].poll(Duration::ZERO))? else { break };
            (messages, bytes) = (messages + 1, bytes + message.payload_len());
            let mut records = SmallVec::new();
            let parts = parts_of(&message);
            let outcome = self.decoding.decode(lane, parts, |record| records.push(record))?;
            let produced = timestamp(&message);
            let decoded =
                Decoded { records: outcome.map(|()| records), original: Original::of(parts), produced };
            self.interleaver.offer(
                lane,
                Arrival::new(message.offset(), produced.0.max(0), decoded, |it| {
                    it.records.as_deref().unwrap_or_default()
                }),
            );
        }
        Ok(())
    }

    fn survey(&mut self) -> Result<()> {
        std::thread::sleep(BETWEEN_SURVEYS.saturating_sub(self.last_survey.elapsed()));
        self.last_survey = Instant::now();
        let since = *self.held_up_since.get_or_insert(self.last_survey);
        match self.surveyor.ends(&self.positions) {
            Ok(ends) => self.interleaver.surveyed(ends.into_iter()),
            // A partition is without a leader for some seconds after a broker dies.
            Err(_) if since.elapsed() < DELIVERY_PATIENCE => std::thread::sleep(IDLE_WAIT),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn await_arrival(&mut self, step: &Step<Decoded>) -> Result<()> {
        let Step::Await(lane) = *step else {
            self.arrivals.recv_timeout(IDLE_WAIT).ok();
            return Ok(());
        };
        let InputPosition { topic, partition, .. } = &self.positions[lane];
        let waited = self.held_up_since.get_or_insert_with(Instant::now).elapsed();
        ensure!(
            waited < DELIVERY_PATIENCE,
            "{topic}/{partition} has messages that it does not deliver, and the others must wait for them"
        );
        self.arrivals.recv_timeout(BETWEEN_SURVEYS).ok();
        Ok(())
    }

    /// Moves past transaction markers and aborted messages, so that nothing waits for them.
    fn skip_markers(&mut self) -> Result<()> {
        let reached = self.consumer.position()?;
        for (lane, position) in self.positions.iter().enumerate() {
            if let Some(Offset::Offset(offset)) =
                reached.find_partition(&position.topic, position.partition).map(|it| it.offset())
            {
                self.interleaver.fetched_to(lane, offset);
            }
        }
        Ok(())
    }
}

fn timestamp(message: &BorrowedMessage) -> Time {
    message.timestamp().to_millis().filter(|&millis| millis > 0).map_or(Time::UNKNOWN, Time)
}

impl Source for Reader {
    fn feed(&mut self, deliver: &mut dyn FnMut(Option<Batch>) -> bool) -> Result<()> {
        while deliver(self.next_batch()?) {}
        Ok(())
    }
}

fn has_room(batch: &Batch, fetched: &Fetched) -> bool {
    batch.receipt.messages < Batch::MESSAGES && fetched.size() < BATCH_BYTES
}

fn delivered(polled: Option<KafkaResult<BorrowedMessage>>) -> Result<Option<BorrowedMessage>> {
    match polled.transpose() {
        Err(cause) if is_passing(&cause) => Ok(None),
        Err(cause) => bail!("cannot read the input: {cause}"),
        Ok(message) => Ok(message),
    }
}
