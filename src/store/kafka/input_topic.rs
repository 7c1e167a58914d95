//! Writing to the input topic from outside a shard, as `send` and an upload do.

use anyhow::{Result, ensure};

use super::client::Clients;
use super::publisher::Publisher;
use super::topics::Topics;
use crate::settings::Settings;

/// With whether the topic had to be created.
pub fn input_publisher(settings: &Settings, topic: &str) -> Result<(Publisher, bool)> {
    let (clients, shards) = (Clients::new(settings)?, settings.kafka.shards);
    let topics = Topics::connect(&clients)?;
    let is_new = topics.await_brokers(topic)?.is_none() && settings.kafka.create_topics;
    if is_new {
        topics.create(&[topic.into()], false)?;
    }
    let partitions = topics.existing_partitions(topic)?;
    ensure!(
        partitions >= shards as i32,
        "the topic {topic} has {partitions} partitions, too few for {shards} shards"
    );
    Ok((Publisher::new(&clients, topics.policy(topic)?.batch_bytes(), None)?, is_new))
}
