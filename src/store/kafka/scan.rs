//! Reads one partition in order: once, for those who look back, or on and on.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE, is_passing};

pub enum Heard<'a> {
    Message(&'a BorrowedMessage<'a>),
    /// All that was committed has been read. Transaction markers take offsets too, so only this tells that.
    End,
    /// For a tenth of a second.
    Nothing,
}

/// Hands over each committed message of a partition, for as long as `each` asks for more.
pub fn scan(
    clients: &Clients,
    topic: &str,
    partition: i32,
    each: impl FnMut(&BorrowedMessage) -> Result<bool>,
) -> Result<()> {
    scan_from(clients, topic, partition, Offset::Beginning, each)
}

pub fn scan_from(
    clients: &Clients,
    topic: &str,
    partition: i32,
    start: Offset,
    mut each: impl FnMut(&BorrowedMessage) -> Result<bool>,
) -> Result<()> {
    let mut last_heard = Instant::now();
    // The end is told only when a fetch comes back empty.
    listen(clients, topic, partition, start, "5", |heard| match heard {
        Heard::Message(message) => each(message).inspect(|_| last_heard = Instant::now()),
        Heard::End => Ok(false),
        Heard::Nothing => {
            ensure!(last_heard.elapsed() < 4 * PATIENCE, "reading {topic} timed out");
            Ok(true)
        }
    })
}

/// Goes on past the end, and through outages, for as long as `each` asks for more.
pub fn follow(
    clients: &Clients,
    topic: &str,
    partition: i32,
    start: Offset,
    each: impl FnMut(Heard) -> Result<bool>,
) -> Result<()> {
    listen(clients, topic, partition, start, "50", each)
}

fn listen(
    clients: &Clients,
    topic: &str,
    partition: i32,
    offset: Offset,
    fetch_wait_ms: &str,
    mut each: impl FnMut(Heard) -> Result<bool>,
) -> Result<()> {
    let own = [
        ("enable.partition.eof", "true"),
        ("auto.offset.reset", "error"),
        ("max.partition.fetch.bytes", "8388608"),
        ("fetch.wait.max.ms", fetch_wait_ms),
    ];
    let consumer: BaseConsumer<Context> =
        clients.consumer(&clients.settings.group, &own, |context| context)?;
    let mut start = TopicPartitionList::new();
    start.add_partition_offset(topic, partition, offset)?;
    consumer.assign(&start)?;
    loop {
        let goes_on = match consumer.poll(Duration::from_millis(100)) {
            Some(Ok(message)) => each(Heard::Message(&message))?,
            Some(Err(KafkaError::PartitionEOF(_))) => each(Heard::End)?,
            Some(Err(cause)) if !is_passing(&cause) => {
                return Err(cause).context(format!("cannot read {topic}"));
            }
            _ => each(Heard::Nothing)?,
        };
        if !goes_on {
            return Ok(());
        }
    }
}
