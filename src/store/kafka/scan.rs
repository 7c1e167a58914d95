//! Reads whole topics once, for commands that look back.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE, is_passing};

/// Hands over each committed message of a partition, for as long as `each` asks for more.
pub fn scan(
    clients: &Clients,
    topic: &str,
    partition: i32,
    mut each: impl FnMut(&BorrowedMessage) -> Result<bool>,
) -> Result<()> {
    let own = [
        ("enable.partition.eof", "true"),
        ("auto.offset.reset", "error"),
        ("max.partition.fetch.bytes", "8388608"),
    ];
    let consumer: BaseConsumer<Context> =
        clients.consumer(&clients.settings.group, &own, |context| context)?;
    let mut start = TopicPartitionList::new();
    start.add_partition_offset(topic, partition, Offset::Beginning)?;
    consumer.assign(&start)?;
    let mut last_heard = Instant::now();
    loop {
        match consumer.poll(Duration::from_millis(100)) {
            Some(Ok(message)) if each(&message)? => last_heard = Instant::now(),
            // Transaction markers take offsets too, so only this tells that all has been read.
            Some(Ok(_) | Err(KafkaError::PartitionEOF(_))) => return Ok(()),
            Some(Err(cause)) if !is_passing(&cause) => {
                return Err(cause).context(format!("cannot read {topic}"));
            }
            _ => ensure!(last_heard.elapsed() < 4 * PATIENCE, "reading {topic} timed out"),
        }
    }
}
