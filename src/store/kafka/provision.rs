//! The topics that a deployment needs: creates them, and refuses or warns of unfit ones.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use rdkafka::admin::{AdminOptions, NewTopic, ResourceSpecifier, TopicReplication};
use rdkafka::error::RDKafkaErrorCode as Code;

use super::client::PATIENCE;
use super::topics::{Topics, wait};
use crate::model::time::Span;
use crate::store::Refusal;

const COPIES: usize = 3;
/// Input is kept this much longer than the window, so that a new deployment can rebuild all of it.
const SPARE_RETENTION: Span = Span::days(14);
/// The lag bounds how long an erased case lingers in old versions of its page.
const STATE_CONFIG: [(&str, &str); 3] =
    [("cleanup.policy", "compact"), ("segment.bytes", "134217728"), ("max.compaction.lag.ms", "86400000")];

/// An order is of use for seconds, and may hold notes and ids.
const ORDERS_CONFIG: [(&str, &str); 2] = [("retention.ms", "3600000"), ("segment.ms", "3600000")];

struct Wanted {
    name: String,
    partitions: u32,
    config: Vec<(&'static str, String)>,
}

impl Topics {
    /// Checks the topics that exist, and returns the names of those that the daemon would create.
    pub fn inspect(&self) -> Result<Vec<String>> {
        let settings = &self.clients.settings;
        let mut found = BTreeMap::new();
        for Wanted { name, .. } in self.wanted(1) {
            found.insert(name.clone(), self.partitions(&name)?);
        }
        if let Some(partitions) = found[&settings.state_topic()] {
            self.check_state_topic(partitions)?;
        }
        for topic in [&settings.events_topic, &settings.rejects_topic, &settings.state_topic()] {
            if found[topic].is_some() {
                self.check_writable(topic)?;
            }
        }
        if let Some(&Some(partitions)) = found
            .get(&settings.orders_topic())
            .filter(|it| it.is_some_and(|count| count < settings.shards as i32))
        {
            bail!(Refusal(format!(
                "{} has {partitions} partitions, and needs one for each shard",
                settings.orders_topic()
            )));
        }
        let missing: Vec<String> =
            found.into_iter().filter(|(_, partitions)| partitions.is_none()).map(|(name, _)| name).collect();
        if !missing.is_empty() && !settings.create_topics {
            return Err(self.instructions("kafka.create_topics is off", &missing).into());
        }
        Ok(missing)
    }

    pub fn provide(&self) -> Result<()> {
        let missing = self.inspect()?;
        self.create(&missing, false)?;
        missing.iter().for_each(|topic| tracing::info!(topic, "created the topic"));
        if let Some(warning) = self.weak_state()? {
            tracing::warn!("{warning}");
        }
        Ok(())
    }

    /// With `is_trial`, the brokers only say whether they would.
    pub fn create(&self, names: &[String], is_trial: bool) -> Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        let copies = self.copies()?;
        let wanted: Vec<Wanted> = self.wanted(copies).filter(|topic| names.contains(&topic.name)).collect();
        let requests = wanted.iter().map(|topic| {
            let request =
                NewTopic::new(&topic.name, topic.partitions as i32, TopicReplication::Fixed(copies as i32));
            topic.config.iter().fold(request, |request, (key, value)| request.set(key, value))
        });
        let options = AdminOptions::new()
            .request_timeout(Some(3 * PATIENCE))
            .operation_timeout(Some(2 * PATIENCE))
            .validate_only(is_trial);
        for outcome in wait(self.admin()?.create_topics(&requests.collect::<Vec<_>>(), &options))?? {
            match outcome {
                Ok(_) | Err((_, Code::TopicAlreadyExists)) => {}
                Err((topic, code @ (Code::RequestTimedOut | Code::NotController))) => {
                    bail!("cannot create the topic {topic}: {code}")
                }
                Err((topic, code)) => {
                    return Err(self
                        .instructions(&format!("creating {topic} failed with {code}"), names)
                        .into());
                }
            }
        }
        // A new topic takes a moment to be known to every broker.
        for name in names.iter().filter(|_| !is_trial) {
            (0..50)
                .take_while(|_| !matches!(self.partitions(name), Ok(Some(_))))
                .for_each(|_| std::thread::sleep(PATIENCE / 50));
        }
        Ok(())
    }

    /// A warning if the state has fewer copies than it should, or will have when it is created.
    pub fn weak_state(&self) -> Result<Option<String>> {
        let topic = self.clients.settings.state_topic();
        let (brokers, copies) = self.replication(&topic)?;
        let copies = copies.map_or_else(|| self.copies(), Ok)?;
        let remedy = if brokers.len() > copies {
            "Add replicas with kafka-reassign-partitions.sh"
        } else {
            "Add brokers, and then replicas"
        };
        Ok((copies < COPIES.min(brokers.len()).max(2)).then(|| {
            format!("the state topic {topic} has a replication factor of {copies}, so a lost broker can lose all clusters and reviews. {remedy}, and keep exports")
        }))
    }

    /// The least session timeout that the brokers allow, if this user may ask.
    pub fn least_session_timeout_ms(&self) -> Option<u32> {
        let broker = *self.replication(&self.clients.settings.state_topic()).ok()?.0.first()?;
        let options = AdminOptions::new().request_timeout(Some(PATIENCE));
        let described =
            wait(self.admin().ok()?.describe_configs(&[ResourceSpecifier::Broker(broker)], &options))
                .ok()?
                .ok()?;
        described
            .into_iter()
            .flatten()
            .find_map(|config| config.get("group.min.session.timeout.ms")?.value.as_ref()?.parse().ok())
    }

    fn copies(&self) -> Result<usize> {
        let settings = &self.clients.settings;
        let brokers = || Ok(self.replication(&settings.state_topic())?.0.len().clamp(1, COPIES));
        settings.replication_factor.map_or_else(brokers, |copies| Ok(copies.into()))
    }

    fn wanted(&self, copies: usize) -> impl Iterator<Item = Wanted> {
        let settings = &self.clients.settings;
        let topic = move |name: &str, config: &[(&'static str, &str)]| {
            // Without this, a write counts as safe even when only one copy is in step.
            let quorum = (copies >= COPIES).then_some(("min.insync.replicas", "2"));
            let config =
                config.iter().copied().chain(quorum).map(|(key, value)| (key, value.to_string())).collect();
            Wanted { name: name.into(), partitions: settings.shards, config }
        };
        let retention = self
            .clients
            .retention
            .map_or(-1, |window| window.0.saturating_add(SPARE_RETENTION.0))
            .to_string();
        let inputs =
            settings.input_topic.0.iter().map(move |name| topic(name, &[("retention.ms", &retention)]));
        let orders = self.clients.relays_orders.then(|| topic(&settings.orders_topic(), &ORDERS_CONFIG));
        inputs.chain(orders).chain([
            topic(&settings.events_topic, &[]),
            topic(&settings.rejects_topic, &[]),
            topic(&settings.state_topic(), &STATE_CONFIG),
        ])
    }

    fn instructions(&self, why: &str, missing: &[String]) -> Refusal {
        let brokers = self.clients.settings.brokers.0.join(",");
        let copies = self.copies().unwrap_or(COPIES);
        let command = |Wanted { name, partitions, config }| {
            let config: String =
                config.iter().map(|(key, value)| format!(" --config {key}={value}")).collect();
            format!(
                "\n  kafka-topics.sh --bootstrap-server {brokers} --create --topic {name} --partitions {partitions}{config} --replication-factor {copies}"
            )
        };
        let commands: String =
            self.wanted(copies).filter(|topic| missing.contains(&topic.name)).map(command).collect();
        Refusal(format!("topics are missing, and {why}. Create them with:{commands}"))
    }

    fn check_state_topic(&self, partitions: i32) -> Result<()> {
        let (topic, shards) = (self.clients.settings.state_topic(), self.clients.settings.shards);
        if partitions != shards as i32 {
            bail!(Refusal(format!(
                "kafka.shards is {shards}, but the state topic {topic} was made for {partitions}, and clusters cannot move between shards. \
                 Set kafka.shards = {partitions}, or start a new deployment with another kafka.group and events topic. It rebuilds the window \
                 from the input, so first make sure that the input reaches back as far as window.retention"
            )));
        }
        match self.policy(&topic)?.cleanup.as_deref() {
            Some("compact") => {}
            None => tracing::warn!(
                topic,
                "cannot confirm that the state topic is compacted without the DescribeConfigs permission"
            ),
            Some(other) => bail!(Refusal(format!(
                "the state topic {topic} is not compacted only (cleanup.policy={other}), so Kafka would delete live state. Run:\n  \
                 kafka-configs.sh --bootstrap-server {} --alter --topic {topic} --add-config cleanup.policy=compact",
                self.clients.settings.brokers.0.join(",")
            ))),
        }
        Ok(())
    }
}
