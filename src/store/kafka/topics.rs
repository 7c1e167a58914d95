//! Asks the brokers about topics and offsets.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow, bail};
use rdkafka::admin::AdminClient;
use rdkafka::consumer::{BaseConsumer, CommitMode, Consumer};
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::{Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE};
use crate::state::InputPosition;
use crate::store::Refusal;

pub(super) fn offsets_of(
    positions: &[InputPosition],
    offset: impl Fn(&InputPosition) -> Offset,
) -> Result<TopicPartitionList> {
    let mut list = TopicPartitionList::new();
    positions.iter().try_for_each(|at| list.add_partition_offset(&at.topic, at.partition, offset(at)))?;
    Ok(list)
}

/// The admin client answers through futures, and is called from plain threads.
pub(super) fn wait<T>(answer: impl Future<Output = T>) -> Result<T> {
    Ok(tokio::runtime::Builder::new_current_thread().build()?.block_on(answer))
}

pub struct Topics {
    pub(super) clients: Clients,
    probe: BaseConsumer<Context>,
    admin: OnceLock<AdminClient<Context>>,
}

impl Topics {
    /// Its end offsets count all that has been produced, also behind a transaction that is still open.
    pub fn connect(clients: &Clients) -> Result<Topics> {
        Topics::seeing(clients, "read_uncommitted")
    }

    /// Its end offsets stop at the first open transaction, as reading does.
    pub fn connect_as_reader(clients: &Clients) -> Result<Topics> {
        Topics::seeing(clients, "read_committed")
    }

    fn seeing(clients: &Clients, isolation: &str) -> Result<Topics> {
        let own = [("allow.auto.create.topics", "false"), ("isolation.level", isolation)];
        let probe = clients.consumer(&clients.settings.group, &own, |context| context)?;
        Ok(Topics { clients: clients.clone(), probe, admin: OnceLock::new() })
    }

    /// `None` if the topic does not exist.
    pub fn partitions(&self, topic: &str) -> Result<Option<i32>> {
        let metadata = self.probe.fetch_metadata(Some(topic), PATIENCE);
        // Polling lets the connection's own complaints reach the context.
        while self.probe.poll(Duration::from_millis(1)).is_some() {}
        let unreachable = |cause| {
            anyhow!("cannot reach the brokers at {}: {cause}", self.clients.settings.brokers.0.join(","))
        };
        let metadata = metadata.map_err(|cause| self.clients.explain(unreachable(cause)))?;
        let found = metadata.topics().first().context("the broker gave no metadata")?;
        match found.error().map(Code::from) {
            None => Ok(Some(found.partitions().len() as i32)),
            Some(Code::UnknownTopicOrPartition) => Ok(None),
            Some(Code::TopicAuthorizationFailed) => {
                Err(Refusal(format!("this user may not describe the topic {topic}")).into())
            }
            Some(code) => bail!("the topic {topic} is not available: {code}"),
        }
    }

    pub fn existing_partitions(&self, topic: &str) -> Result<i32> {
        self.partitions(topic)?.with_context(|| format!("the topic {topic} does not exist"))
    }

    pub fn id(&self, topic: &str) -> Result<[i64; 2]> {
        super::topic_id::topic_id(self.probe.client(), topic)
            .with_context(|| format!("cannot get the id of the topic {topic}"))
    }

    /// The first offset, and the one after the last.
    pub fn offsets(&self, topic: &str, partition: i32) -> Result<(i64, i64)> {
        self.probe
            .fetch_watermarks(topic, partition, PATIENCE)
            .with_context(|| format!("cannot get the offsets of {topic}/{partition}"))
    }

    /// The offset after the last, for each of these partitions.
    pub fn ends(&self, positions: &[InputPosition]) -> Result<Vec<i64>> {
        if positions.is_empty() {
            return Ok(Vec::new());
        }
        let ends = self.probe.offsets_for_times(offsets_of(positions, |_| Offset::End)?, PATIENCE);
        let ends = ends.context("cannot get the end offsets of the input")?;
        let end = |InputPosition { topic, partition, .. }: &InputPosition| match ends
            .find_partition(topic, *partition)
            .map(|it| (it.error(), it.offset()))
        {
            Some((Ok(()), Offset::Offset(end))) => Ok(end),
            _ => bail!("cannot get the end offset of {topic}/{partition}"),
        };
        positions.iter().map(end).collect()
    }

    /// It does not wait for the answer.
    pub fn commit_offsets(&self, positions: &[InputPosition]) -> Result<()> {
        Ok(self
            .probe
            .commit(&offsets_of(positions, |at| Offset::Offset(at.next_offset))?, CommitMode::Async)?)
    }

    /// The brokers' ids, and the fewest copies that any partition of this topic has.
    pub(super) fn replication(&self, topic: &str) -> Result<(Vec<i32>, Option<usize>)> {
        let metadata = self.probe.fetch_metadata(Some(topic), PATIENCE).context("cannot list the brokers")?;
        let copies = metadata
            .topics()
            .iter()
            .flat_map(|topic| topic.partitions())
            .map(|partition| partition.replicas().len());
        Ok((metadata.brokers().iter().map(|broker| broker.id()).collect(), copies.min()))
    }

    pub(super) fn admin(&self) -> Result<&AdminClient<Context>> {
        if let Some(admin) = self.admin.get() {
            return Ok(admin);
        }
        let admin = self.clients.producer(&[])?;
        Ok(self.admin.get_or_init(|| admin))
    }

    /// As `partitions`, but brokers that are only just starting get half a minute.
    pub fn await_brokers(&self, topic: &str) -> Result<Option<i32>> {
        let deadline = Instant::now() + 6 * PATIENCE;
        loop {
            match self.partitions(topic) {
                Err(error) if !error.is::<Refusal>() && Instant::now() < deadline => {
                    std::thread::sleep(PATIENCE / 10)
                }
                outcome => return outcome,
            }
        }
    }
}
