//! Reads a shard's state back from its partition of the state topic.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail, ensure};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::{Message, Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE, is_passing};
use super::pieces::{Pieces, parse_key};
use crate::model::event::Shard;
use crate::state::{Ledger, State};
use crate::store::{Pulse, Refusal, check_shard};

/// An owner calls this only after fencing the one before it, or the state could be out of date.
pub fn read_state(clients: &Clients, shard: Shard, pulse: &Pulse) -> Result<(Ledger, Pieces, State)> {
    let topic = clients.settings.state_topic();
    pulse.doing("reading the state");
    let own = [
        ("enable.partition.eof", "true"),
        ("auto.offset.reset", "error"),
        ("max.partition.fetch.bytes", "8388608"),
    ];
    let consumer: BaseConsumer<Context> =
        clients.consumer(&clients.settings.group, &own, |context| context)?;
    let mut start = TopicPartitionList::new();
    start.add_partition_offset(&topic, shard.index as i32, Offset::Beginning)?;
    consumer.assign(&start)?;
    let unusable =
        |cause: String| Refusal(format!("cannot use the state in {topic}/{}: {cause}", shard.index));
    let (mut pages, mut last_heard) = (BTreeMap::new(), Instant::now());
    loop {
        match consumer.poll(Duration::from_millis(100)) {
            Some(Ok(message)) => {
                let key = message.key().and_then(parse_key).ok_or_else(|| {
                    unusable(format!("offset {} was not written by outbreakd", message.offset()))
                })?;
                match message.payload() {
                    Some(bytes) => bytes.clone_into(pages.entry(key).or_default()),
                    None => drop(pages.remove(&key)),
                }
                last_heard = Instant::now();
                pulse.doing("reading the state");
            }
            // Transaction markers take offsets too, so only this tells that all has been read.
            Some(Err(KafkaError::PartitionEOF(_))) => break,
            Some(Err(cause)) if !is_passing(&cause) => {
                return Err(cause).context(format!("cannot read {topic}"));
            }
            _ => ensure!(last_heard.elapsed() < 4 * PATIENCE, "reading {topic} timed out"),
        }
        if pulse.is_abandoned() {
            bail!("the restore was cancelled");
        }
    }
    drop(consumer);
    pulse.rest();
    let (pieces, pages) = Pieces::join(pages);
    let (ledger, state) = Ledger::decode(pages).map_err(|cause| unusable(format!("{cause:#}")))?;
    check_shard(&state, shard)?;
    Ok((ledger, pieces, state))
}
