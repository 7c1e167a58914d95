//! A shard's input partitions, seen from outside the reader so that asking never delays it.

use anyhow::{Result, bail};
use rdkafka::Message;

use super::client::Clients;
use super::scan::scan;
use super::topics::Topics;
use crate::model::event::Shard;
use crate::model::time::Time;
use crate::state::InputPosition;
use crate::store::Refusal;

pub struct Watcher {
    topics: Topics,
    accepts_lost_input: bool,
    inputs: Vec<String>,
    shard: Shard,
    partitions: Vec<(String, i32)>,
}

impl Watcher {
    pub fn new(clients: &Clients, shard: Shard) -> Result<Watcher> {
        let inputs = clients.settings.input_topic.0.clone();
        let mut watcher = Watcher {
            topics: Topics::connect(clients)?,
            accepts_lost_input: clients.settings.accept_lost_input,
            inputs,
            shard,
            partitions: Vec::new(),
        };
        watcher.partitions =
            watcher.list()?.ok_or_else(|| anyhow::anyhow!("an input topic does not exist"))?;
        Ok(watcher)
    }

    pub fn topics(&self) -> &Topics {
        &self.topics
    }

    /// Where to read each partition from: where the state left off, or else its start.
    pub fn starts(&self, stored: &[InputPosition]) -> Result<Vec<InputPosition>> {
        let mut starts = Vec::new();
        for (topic, partition) in &self.partitions {
            let (topic_id, (first, end)) = (self.topics.id(topic)?, self.topics.offsets(topic, *partition)?);
            let mut position =
                InputPosition { topic: topic.clone(), partition: *partition, next_offset: first, topic_id };
            let stored =
                stored.iter().find(|stored| (&stored.topic, stored.partition) == (topic, *partition));
            match stored.map(|stored| (stored, loss(stored, &position, end))) {
                Some((stored, None)) => position.next_offset = stored.next_offset,
                Some((_, Some(loss))) if self.accepts_lost_input => {
                    tracing::warn!("{loss}; going on, as kafka.accept_lost_input allows")
                }
                Some((_, Some(loss))) => bail!(Refusal(format!(
                    "{loss}. To go on from the start of what is there, set kafka.accept_lost_input = true for one run"
                ))),
                None => {
                    if let Some(warning) = expired_start(topic, *partition, first) {
                        tracing::warn!("{warning}");
                    }
                }
            }
            starts.push(position);
        }
        Ok(starts)
    }

    /// Why the input may lack records that are still in the window, if it may.
    pub fn gap(&self, starts: &[InputPosition], now: Time) -> Result<Option<String>> {
        for InputPosition { topic, partition, next_offset, .. } in
            starts.iter().filter(|start| start.next_offset > 0)
        {
            let mut first = None;
            scan(&self.topics.clients, topic, *partition, |message| {
                first = message.timestamp().to_millis().map(Time);
                Ok(false)
            })?;
            if first.zip(self.topics.clients.retention).is_none_or(|(first, window)| first > now - window) {
                return Ok(Some(format!(
                    "the first {next_offset} messages of {topic}/{partition} are gone, and may be within the window"
                )));
            }
        }
        Ok(None)
    }

    /// The messages not yet committed, or `None` if the partitions are no longer those being read.
    pub fn lag(&self, committed: &[InputPosition]) -> Result<Option<i64>> {
        if self.list()?.as_ref() != Some(&self.partitions) {
            return Ok(None);
        }
        let committed = self.being_read(committed);
        let ends = self.topics.ends(&committed)?;
        Ok(Some(committed.iter().zip(ends).map(|(position, end)| (end - position.next_offset).max(0)).sum()))
    }

    /// For lag tools only. The offsets that count are in the state.
    pub fn show_offsets(&self, committed: &[InputPosition]) -> Result<()> {
        self.topics.commit_offsets(&self.being_read(committed))
    }

    fn being_read(&self, positions: &[InputPosition]) -> Vec<InputPosition> {
        let is_read = |at: &&InputPosition| {
            self.partitions.iter().any(|(topic, partition)| (topic, *partition) == (&at.topic, at.partition))
        };
        positions.iter().filter(is_read).cloned().collect()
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

/// A warning for a deployment that has never read this partition, if its `first` offset is not zero.
pub fn expired_start(topic: &str, partition: i32, first: i64) -> Option<String> {
    (first > 0).then(|| format!(
        "the first {first} messages of {topic}/{partition} have expired or were deleted, so this deployment starts without them. \
         If any are within window.retention, send them again, or clusters will lack those people"
    ))
}

/// Where each partition's readable messages ended at some moment.
pub struct Backlog(Vec<InputPosition>);

impl Backlog {
    pub fn of(clients: &Clients, partitions: &[InputPosition]) -> Result<Backlog> {
        let ends = Topics::connect_as_reader(clients)?.ends(partitions)?;
        let unread = partitions.iter().zip(ends).filter(|(start, end)| start.next_offset < *end);
        Ok(Backlog(
            unread.map(|(start, next_offset)| InputPosition { next_offset, ..start.clone() }).collect(),
        ))
    }

    pub fn is_read(&self, reached: &[InputPosition]) -> bool {
        let is_past = |at: &InputPosition, end: &InputPosition| {
            (&at.topic, at.partition) == (&end.topic, end.partition) && at.next_offset >= end.next_offset
        };
        self.0.iter().all(|end| reached.iter().any(|at| is_past(at, end)))
    }
}
