//! What the commands do on Kafka.

mod rebuild;
mod rejects;
mod send;

use anyhow::{Result, ensure};
pub use rebuild::run as rebuild;
pub use rejects::run as rejects;
pub use send::destination;

use super::output::print;
pub use crate::daemon::run_on_kafka as run;
use crate::input::Registry;
use crate::model::event::Shard;
use crate::settings::Settings;
use crate::state::State;
use crate::store::kafka::{
    Clients, Topics, Writer, check_joining, check_permissions, expired_start, read_state,
};
use crate::store::{Pulse, Store, Transaction};

pub fn check(settings: &Settings) -> Result<()> {
    let (kafka, clients) = (&settings.kafka, Clients::new(settings)?);
    let topics = Topics::connect(&clients)?;
    topics.partitions(&kafka.state_topic())?;
    print(format!("ok  the brokers at {} answer", kafka.brokers.0.join(",")))?;
    let missing = topics.inspect()?;
    topics.create(&missing, true)?;
    for topic in
        kafka.input_topic.0.iter().chain([&kafka.events_topic, &kafka.rejects_topic, &kafka.state_topic()])
    {
        print(match topics.partitions(topic)? {
            None => format!("ok  the topic {topic} will be created"),
            Some(count) if count < kafka.shards as i32 && kafka.input_topic.has(topic) => {
                format!(
                    "!   the topic {topic} has {count} partitions, so some of the {} shards get nothing from it",
                    kafka.shards
                )
            }
            Some(count) => format!("ok  the topic {topic} exists (partitions: {count})"),
        })?;
        if !missing.contains(topic) {
            topics.cautions(topic)?.iter().try_for_each(|caution| print(format!("!   {caution}")))?;
        }
    }
    let readable: Vec<String> = kafka
        .input_topic
        .0
        .iter()
        .cloned()
        .chain([kafka.state_topic()])
        .chain(clients.relays_orders.then(|| kafka.orders_topic()))
        .filter(|topic| !missing.contains(topic))
        .collect();
    check_permissions(&clients, &readable).map_err(|error| clients.explain(error))?;
    check_joining(&clients, &topics, readable.first().map(String::as_str))
        .map_err(|error| clients.explain(error))?;
    print("ok  reading, the groups and transactions are allowed; writing is not tried")?;

    let mut warnings = Vec::from_iter(topics.weak_state()?);
    for topic in kafka
        .input_topic
        .0
        .iter()
        .filter(|topic| missing.contains(&kafka.state_topic()) && !missing.contains(topic))
    {
        for partition in 0..topics.existing_partitions(topic)? {
            warnings.extend(expired_start(topic, partition, topics.offsets(topic, partition)?.0));
        }
    }
    warnings.extend(clients.recent_trouble());
    warnings.iter().try_for_each(|warning| print(format!("!   {warning}")))?;
    match Registry::new(settings)?.map(|registry| registry.check()).transpose()? {
        None => Ok(()),
        Some(true) => print("ok  Schema Registry answers"),
        Some(false) => {
            print("!   Schema Registry answers, but shows no subject; it is empty, or its user may not read")
        }
    }
}

pub fn export(settings: &Settings, shard: Shard) -> Result<State> {
    let clients = Clients::new(settings)?;
    Topics::connect(&clients)?.existing_partitions(&settings.kafka.state_topic())?;
    Ok(read_state(&clients, shard, &Pulse::default())?.state)
}

pub fn import(settings: &Settings, shard: Shard, state: &mut State) -> Result<()> {
    let (clients, pulse) = (Clients::new(settings)?, Pulse::default());
    let topics = Topics::connect(&clients)?;
    topics.provide()?;
    let refusal = format!(
        "shard {} of {} already holds state, and nothing was changed; import into a new kafka.group",
        shard.index, settings.kafka.group
    );
    // Looking first spares a running daemon from being fenced for nothing.
    ensure!(read_state(&clients, shard, &pulse)?.state.is_unused(), refusal);
    let (mut writer, stored) = Writer::take_over(&clients, &topics, shard, None, &pulse)?;
    ensure!(stored.is_unused(), refusal);
    writer.advance(&state.inputs);
    writer.commit(Transaction::of_state(state))
}
