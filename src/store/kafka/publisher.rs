//! Produces messages, waiting when the client's queue is full.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer, PurgeConfig};

use super::client::{Clients, Context};
use crate::store::Pulse;

/// The client gives up on a message after this long.
const DELIVERY_MS: &str = "60000";

pub struct Publisher {
    pub(super) producer: BaseProducer<Context>,
}

impl Publisher {
    /// The client fills a batch up to `batch_bytes`, and does not split one that the broker refuses.
    pub fn new(clients: &Clients, batch_bytes: usize, transactional_id: Option<&str>) -> Result<Publisher> {
        let own = transactional_id.map_or(("message.timeout.ms", DELIVERY_MS), |id| ("transactional.id", id));
        Ok(Publisher { producer: clients.producer(&[own, ("message.max.bytes", &batch_bytes.to_string())])? })
    }

    pub fn send_value(&self, topic: &str, partition: i32, value: &[u8]) -> Result<()> {
        self.send(BaseRecord::to(topic).partition(partition).payload(value))
    }

    pub(super) fn send(&self, mut record: BaseRecord<'_, [u8], [u8]>) -> Result<()> {
        let mut full_since = None;
        loop {
            match self.producer.send(record) {
                Ok(()) => return Ok(()),
                Err((KafkaError::MessageProduction(RDKafkaErrorCode::QueueFull), returned)) => {
                    record = returned
                }
                Err((cause, record)) => {
                    return Err(anyhow!(cause).context(format!("cannot write to the topic {}", record.topic)));
                }
            }
            self.poll(*full_since.get_or_insert_with(Instant::now))?;
        }
    }

    /// Drops what has yet to reach the brokers, so that it does not arrive long after.
    pub(super) fn give_up_unsent(&self) {
        self.producer.purge(PurgeConfig::default().queue());
        self.producer.poll(Duration::ZERO);
    }

    /// Waits until the brokers have everything. The client's own flush polls in steps of 100 ms.
    pub fn drain(&self, pulse: &Pulse) -> Result<()> {
        let (mut fewest, mut last_progress) = (i32::MAX, Instant::now());
        while let in_flight @ 1.. = self.producer.in_flight_count() {
            if in_flight < fewest {
                (fewest, last_progress) = (in_flight, Instant::now());
                pulse.doing("waiting for the brokers to take what was sent");
            }
            self.poll(last_progress)?;
        }
        self.check()
    }

    fn poll(&self, last_progress: Instant) -> Result<()> {
        ensure!(last_progress.elapsed() < Duration::from_secs(90), "the brokers do not take what is sent");
        self.producer.poll(Duration::ZERO);
        std::thread::sleep(Duration::from_micros(250));
        self.check()
    }

    fn check(&self) -> Result<()> {
        self.producer.context().undelivered.lock().clone().map_or(Ok(()), |cause| Err(anyhow!(cause)))
    }
}

pub(super) fn headers<'a>(fields: impl IntoIterator<Item = (&'a str, Option<&'a [u8]>)>) -> OwnedHeaders {
    fields.into_iter().fold(OwnedHeaders::new_with_capacity(7), |headers, (key, value)| {
        headers.insert(Header { key, value })
    })
}
