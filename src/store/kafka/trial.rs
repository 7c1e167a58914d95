//! Tries what the daemon will need, for `check`.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::producer::{BaseProducer, Producer};
use rdkafka::{Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE, is_passing};
use super::membership::SESSION_TIMEOUT_ADVICE;
use super::topics::Topics;

/// Tries reading, the groups and transactions, without disturbing a running daemon or writing a thing.
pub fn check_permissions(clients: &Clients, readable: &[String]) -> Result<()> {
    let group = &clients.settings.group;
    for group in [group.clone(), format!("{group}-owners")] {
        let consumer: BaseConsumer<Context> =
            clients.consumer(&group, &[("enable.partition.eof", "true")], |context| context)?;
        let mut ends = TopicPartitionList::new();
        readable.iter().try_for_each(|topic| ends.add_partition_offset(topic, 0, Offset::End))?;
        if readable.is_empty() {
            break;
        }
        consumer
            .committed_offsets(ends.clone(), 3 * PATIENCE)
            .with_context(|| format!("cannot use the group {group}"))?;
        consumer.assign(&ends)?;
        for _ in readable {
            match consumer.poll(PATIENCE) {
                Some(Ok(_) | Err(rdkafka::error::KafkaError::PartitionEOF(_))) => {}
                Some(Err(cause)) => bail!("cannot read one of {}: {cause}", readable.join(", ")),
                None => bail!("reading {} timed out", readable.join(", ")),
            }
        }
    }
    let id = format!("{group}-check");
    let producer: BaseProducer<Context> = clients.producer(&[("transactional.id", &id)])?;
    producer
        .init_transactions(3 * PATIENCE)
        .with_context(|| format!("cannot use transactions under the id {id}"))
}

/// Joins a group of its own as the daemon would join its group, which takes a topic that exists.
pub fn check_joining(clients: &Clients, topics: &Topics, topic: Option<&str>) -> Result<()> {
    let Some(topic) = topic else {
        let own =
            clients.settings.properties.0.get("session.timeout.ms").and_then(|value| value.0.parse().ok());
        let is_too_short = topics.least_session_timeout_ms().is_some_and(|least| own.unwrap_or(6000) < least);
        return if is_too_short { bail!(SESSION_TIMEOUT_ADVICE) } else { Ok(()) };
    };
    let group = format!("{}-check", clients.settings.group);
    let consumer: BaseConsumer<Context> =
        clients.consumer(&group, &[("auto.offset.reset", "latest")], |context| context)?;
    consumer.subscribe(&[topic])?;
    let deadline = Instant::now() + 4 * PATIENCE;
    while consumer.assignment()?.count() == 0 {
        match consumer.poll(Duration::from_millis(100)).and_then(Result::err) {
            Some(cause) if cause.rdkafka_error_code() == Some(Code::InvalidSessionTimeout) => {
                bail!(SESSION_TIMEOUT_ADVICE)
            }
            // The daemon's own groups have been tried, and its user need not be allowed this one.
            Some(cause) if cause.rdkafka_error_code() == Some(Code::GroupAuthorizationFailed) => break,
            Some(cause) if !is_passing(&cause) => bail!("cannot join the group {group}: {cause}"),
            _ if Instant::now() > deadline => bail!("joining the group {group} timed out"),
            _ => {}
        }
    }
    Ok(())
}
