//! Reads a shard's input partitions from where its state left off, and notices when it cannot.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerGroupMetadata};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message, Offset, TopicPartitionList};

use super::client::{Clients, Context};
use super::topics::Topics;
use crate::input::Decoder;
use crate::model::event::Shard;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::InputPosition;
use crate::store::{Batch, Refusal};

const BATCH_BYTES: usize = 1 << 20;
/// How often an idle reader looks for offsets that only transaction markers took.
const CATCH_UP_EVERY: Duration = Duration::from_secs(1);

/// A batch's messages as they came, for the rejects topic, and where reading stands after them.
#[derive(Default)]
pub struct Fetched {
    pub(super) positions: Vec<InputPosition>,
    bytes: Vec<u8>,
    messages: Vec<Stored>,
}

struct Stored {
    /// An index into `positions`.
    input: usize,
    offset: i64,
    key: Option<Range<usize>>,
    value: Option<Range<usize>>,
}

pub(super) struct Original<'a> {
    pub input: &'a InputPosition,
    pub offset: i64,
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
}

impl Fetched {
    pub(super) fn original(&self, index: u32) -> Original<'_> {
        let Stored { input, offset, key, value } = &self.messages[index as usize];
        let bytes = |range: &Option<Range<usize>>| range.clone().map(|range| &self.bytes[range]);
        Original { input: &self.positions[*input], offset: *offset, key: bytes(key), value: bytes(value) }
    }

    fn keep(&mut self, input: usize, message: &BorrowedMessage) {
        let mut copy = |bytes: &[u8]| {
            self.bytes.extend_from_slice(bytes);
            self.bytes.len() - bytes.len()..self.bytes.len()
        };
        let (key, value) = (message.key().map(&mut copy), message.payload().map(&mut copy));
        self.messages.push(Stored { input, offset: message.offset(), key, value });
    }
}

/// Whether the client gets over this by itself.
pub(super) fn is_passing(error: &KafkaError) -> bool {
    let passing = [
        Code::BrokerTransportFailure,
        Code::AllBrokersDown,
        Code::Resolve,
        Code::OperationTimedOut,
        Code::NotCoordinator,
    ];
    error.rdkafka_error_code().is_some_and(|code| passing.contains(&code))
}

pub struct Reader {
    consumer: BaseConsumer<Context>,
    positions: Vec<InputPosition>,
    /// For each position, its topic's.
    decoders: Vec<Decoder>,
    caught_up_at: Instant,
}

impl Reader {
    pub fn open(
        clients: &Clients,
        settings: &Settings,
        watcher: &Watcher,
        stored: &[InputPosition],
    ) -> Result<Reader> {
        let consumer =
            clients.consumer(&settings.kafka.group, &[("auto.offset.reset", "error")], |context| context)?;
        let mut reader =
            Reader { consumer, positions: Vec::new(), decoders: Vec::new(), caught_up_at: Instant::now() };
        let mut starts = TopicPartitionList::new();
        for (topic, partition) in &watcher.partitions {
            let (topic_id, (first, end)) =
                (watcher.topics.id(topic)?, watcher.topics.offsets(topic, *partition)?);
            let mut position =
                InputPosition { topic: topic.clone(), partition: *partition, next_offset: first, topic_id };
            if let Some(stored) =
                stored.iter().find(|stored| (&stored.topic, stored.partition) == (topic, *partition))
            {
                match loss(stored, &position, end) {
                    None => position.next_offset = stored.next_offset,
                    Some(loss) if settings.kafka.accept_lost_input => {
                        tracing::warn!("{loss}; going on, as kafka.accept_lost_input allows")
                    }
                    Some(loss) => bail!(Refusal(format!(
                        "{loss}. To go on from the start of what is there, set kafka.accept_lost_input = true for one run"
                    ))),
                }
            }
            starts.add_partition_offset(topic, *partition, Offset::Offset(position.next_offset))?;
            reader.positions.push(position);
            reader.decoders.push(Decoder::new(settings, Some(topic)));
        }
        reader.consumer.assign(&starts)?;
        Ok(reader)
    }

    pub fn positions(&self) -> &[InputPosition] {
        &self.positions
    }

    pub fn group(&self) -> Option<ConsumerGroupMetadata> {
        self.consumer.group_metadata()
    }

    /// Waits a moment for a first message, then takes whatever else is there.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let (mut batch, mut fetched, now) = (Batch::default(), Fetched::default(), Time::now());
        self.decoders.iter_mut().for_each(|decoder| decoder.set_now(now));
        while batch.receipt.messages < Batch::MESSAGES && fetched.bytes.len() < BATCH_BYTES {
            let wait = if fetched.messages.is_empty() { Duration::from_millis(100) } else { Duration::ZERO };
            let message = match self.consumer.poll(wait) {
                None => break,
                Some(Ok(message)) => message,
                Some(Err(cause)) if is_passing(&cause) => break,
                Some(Err(cause)) => bail!("cannot read the input: {cause}"),
            };
            let has_one_topic =
                self.positions.first().map(|it| &it.topic) == self.positions.last().map(|it| &it.topic);
            let is_its = |it: &InputPosition| {
                it.partition == message.partition() && (has_one_topic || it.topic == message.topic())
            };
            let input = self.positions.iter().position(is_its).expect("only these partitions are assigned");
            batch.decode(&self.decoders[input], message.payload(), message.key());
            fetched.keep(input, &message);
            self.positions[input].next_offset = message.offset() + 1;
        }
        if fetched.messages.is_empty() && !self.skip_markers()? {
            return Ok(None);
        }
        fetched.positions = self.positions.clone();
        batch.receipt.fetched = Some(fetched);
        Ok(Some(batch))
    }

    /// Moves past transaction markers and aborted messages, so that lag reaches zero.
    fn skip_markers(&mut self) -> Result<bool> {
        if self.caught_up_at.elapsed() < CATCH_UP_EVERY {
            return Ok(false);
        }
        self.caught_up_at = Instant::now();
        let (reached, mut moved) = (self.consumer.position()?, false);
        for position in &mut self.positions {
            let offset = reached
                .find_partition(&position.topic, position.partition)
                .map(|partition| partition.offset());
            if let Some(Offset::Offset(offset)) =
                offset.filter(|offset| offset.to_raw() > Some(position.next_offset))
            {
                (position.next_offset, moved) = (offset, true);
            }
        }
        Ok(moved)
    }
}

/// What is lost between where reading stopped, and the `start` and `end` of the partition now.
fn loss(stored: &InputPosition, start: &InputPosition, end: i64) -> Option<String> {
    let next = stored.next_offset;
    let cause = if stored.topic_id != start.topic_id && stored.topic_id != [0; 2] {
        "the topic was recreated".into()
    } else if next < start.next_offset {
        format!("offsets {next} to {} were deleted before they were read", start.next_offset - 1)
    } else if next > end {
        format!("it was read up to offset {next}, but has been truncated to {end}")
    } else {
        return None;
    };
    Some(format!("input is lost in {}/{}: {cause}", stored.topic, stored.partition))
}

/// Looks at a shard's input partitions from outside the reader, so that asking never delays it.
pub struct Watcher {
    topics: Topics,
    inputs: Vec<String>,
    shard: Shard,
    partitions: Vec<(String, i32)>,
}

impl Watcher {
    pub fn new(clients: &Clients, shard: Shard) -> Result<Watcher> {
        let inputs = clients.settings.input_topic.0.clone();
        let mut watcher =
            Watcher { topics: Topics::connect(clients)?, inputs, shard, partitions: Vec::new() };
        watcher.partitions =
            watcher.list()?.ok_or_else(|| anyhow::anyhow!("an input topic does not exist"))?;
        Ok(watcher)
    }

    pub fn topics(&self) -> &Topics {
        &self.topics
    }

    /// The messages not yet committed, or `None` if the partitions are no longer those being read.
    pub fn lag(&self, committed: &[InputPosition]) -> Result<Option<i64>> {
        if self.list()?.as_ref() != Some(&self.partitions) {
            return Ok(None);
        }
        let lag = |position: &InputPosition| {
            Ok((self.topics.offsets(&position.topic, position.partition)?.1 - position.next_offset).max(0))
        };
        let is_read = |at: &&InputPosition| {
            self.partitions.iter().any(|(topic, partition)| (topic, *partition) == (&at.topic, at.partition))
        };
        committed.iter().filter(is_read).map(lag).sum::<Result<i64>>().map(Some)
    }

    fn list(&self) -> Result<Option<Vec<(String, i32)>>> {
        let mut partitions = Vec::new();
        for topic in &self.inputs {
            let Some(count) = self.topics.partitions(topic)? else { return Ok(None) };
            let own = (self.shard.index as i32..count).step_by(self.shard.count as usize);
            partitions.extend(own.map(|partition| (topic.clone(), partition)));
        }
        Ok(Some(partitions))
    }
}
