//! Which shards this process owns. The group is given the state topic's partitions, and reads none.

use std::time::Duration;

use anyhow::Result;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext, Rebalance};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::{ClientContext, TopicPartitionList};

use super::client::{Clients, Context, is_passing};
use crate::store::Refusal;

pub const SESSION_TIMEOUT_ADVICE: &str = "the brokers refuse the session timeout; set session.timeout.ms in \
    kafka.properties to a value between their group.min.session.timeout.ms and group.max.session.timeout.ms";

/// Called from within [`Membership::poll`].
pub trait Owner: Send + Sync {
    /// The process has joined its group, and gains these shards, which may be none.
    fn gain(&self, shards: &[u32]);
    /// The next owner is kept waiting until this returns.
    fn lose(&self, shards: &[u32]);
}

struct Listener<O> {
    context: Context,
    owner: O,
}

impl<O: Owner> ClientContext for Listener<O> {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.context.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.context.error(error, reason);
    }
}

fn shards(partitions: &TopicPartitionList) -> Vec<u32> {
    if partitions.count() == 0 {
        Vec::new()
    } else {
        partitions.elements().iter().map(|it| it.partition() as u32).collect()
    }
}

impl<O: Owner> ConsumerContext for Listener<O> {
    fn pre_rebalance(&self, _: &BaseConsumer<Self>, rebalance: &Rebalance<'_>) {
        if let Rebalance::Revoke(partitions) = rebalance {
            self.owner.lose(&shards(partitions));
        }
    }

    fn post_rebalance(&self, consumer: &BaseConsumer<Self>, rebalance: &Rebalance<'_>) {
        if let Rebalance::Assign(partitions) = rebalance {
            // If pausing fails, `poll` merely drops what it is given.
            consumer.pause(partitions).ok();
            self.owner.gain(&shards(partitions));
        }
    }
}

pub struct Membership<O: Owner> {
    consumer: BaseConsumer<Listener<O>>,
    group: String,
}

impl<O: Owner> Membership<O> {
    pub fn join(clients: &Clients, owner: O) -> Result<Membership<O>> {
        let group = format!("{}-owners", clients.settings.group);
        // Sticky, so that a process joining takes only what it must.
        let own = [("partition.assignment.strategy", "cooperative-sticky"), ("auto.offset.reset", "latest")];
        let consumer: BaseConsumer<Listener<O>> =
            clients.consumer(&group, &own, |context| Listener { context, owner })?;
        consumer.subscribe(&[&clients.settings.state_topic()])?;
        Ok(Membership { consumer, group })
    }

    /// Returns what went wrong, if anything did that time may cure.
    pub fn poll(&self) -> Result<Option<String>, Refusal> {
        let group = &self.group;
        let Some(Err(cause)) = self.consumer.poll(Duration::from_millis(100)) else { return Ok(None) };
        match cause.rdkafka_error_code() {
            Some(RDKafkaErrorCode::GroupAuthorizationFailed) => {
                Err(Refusal(format!("this user may not join the group {group}")))
            }
            _ if matches!(cause, KafkaError::MessageConsumptionFatal(_)) => {
                Err(Refusal(format!("the group {group} failed: {cause}")))
            }
            Some(RDKafkaErrorCode::InvalidSessionTimeout) => {
                Ok(Some(format!("cannot join the group {group}: {SESSION_TIMEOUT_ADVICE}")))
            }
            _ if is_passing(&cause) => Ok(None),
            _ => Ok(Some(format!("the group {group} reports: {cause}"))),
        }
    }
}
