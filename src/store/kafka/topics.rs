//! The topics that a deployment needs: finds them, creates them, and refuses unfit ones.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail};
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, ResourceSpecifier, TopicReplication};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::producer::{BaseProducer, Producer};
use rdkafka::{Offset, TopicPartitionList};

use super::client::{Clients, Context, PATIENCE};
use crate::store::Refusal;

/// The lag bounds how long an erased case lingers in old versions of its page.
const STATE_CONFIG: [(&str, &str); 3] =
    [("cleanup.policy", "compact"), ("segment.bytes", "134217728"), ("max.compaction.lag.ms", "86400000")];

struct Wanted {
    name: String,
    partitions: u32,
    config: &'static [(&'static str, &'static str)],
}

pub struct Topics {
    clients: Clients,
    probe: BaseConsumer<Context>,
}

/// The admin client answers through futures, and is called from plain threads.
fn wait<T>(answer: impl Future<Output = T>) -> Result<T> {
    Ok(tokio::runtime::Builder::new_current_thread().build()?.block_on(answer))
}

impl Topics {
    pub fn connect(clients: &Clients) -> Result<Topics> {
        let probe = clients.consumer(
            &clients.settings.group,
            &[("allow.auto.create.topics", "false")],
            |context| context,
        )?;
        Ok(Topics { clients: clients.clone(), probe })
    }

    /// `None` if the topic does not exist.
    pub fn partitions(&self, topic: &str) -> Result<Option<i32>> {
        let metadata = self.probe.fetch_metadata(Some(topic), PATIENCE);
        // Polling lets the connection's own complaints reach the context.
        while self.probe.poll(Duration::from_millis(1)).is_some() {}
        let unreachable = |cause| {
            anyhow!("cannot reach the brokers at {}: {cause}", self.clients.settings.brokers.0.join(","))
        };
        let metadata = metadata.map_err(|cause| self.clients.explain(unreachable(cause)))?;
        let found = metadata.topics().first().context("the broker gave no metadata")?;
        match found.error().map(Code::from) {
            None => Ok(Some(found.partitions().len() as i32)),
            Some(Code::UnknownTopicOrPartition) => Ok(None),
            Some(Code::TopicAuthorizationFailed) => {
                Err(Refusal(format!("this user may not describe the topic {topic}")).into())
            }
            Some(code) => bail!("the topic {topic} is not available: {code}"),
        }
    }

    pub fn existing_partitions(&self, topic: &str) -> Result<i32> {
        self.partitions(topic)?.with_context(|| format!("the topic {topic} does not exist"))
    }

    pub fn id(&self, topic: &str) -> Result<[i64; 2]> {
        super::topic_id::topic_id(self.probe.client(), topic)
            .with_context(|| format!("cannot get the id of the topic {topic}"))
    }

    /// The first offset, and the one after the last that is committed.
    pub fn offsets(&self, topic: &str, partition: i32) -> Result<(i64, i64)> {
        self.probe
            .fetch_watermarks(topic, partition, PATIENCE)
            .with_context(|| format!("cannot get the offsets of {topic}/{partition}"))
    }

    /// Checks the topics that exist, and returns the names of those that the daemon would create.
    pub fn inspect(&self) -> Result<Vec<String>> {
        let settings = &self.clients.settings;
        let mut found = BTreeMap::new();
        for Wanted { name, .. } in self.wanted() {
            found.insert(name.clone(), self.partitions(&name)?);
        }
        if let Some(partitions) = found[&settings.state_topic()] {
            self.check_state_topic(partitions)?;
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
        Ok(())
    }

    /// With `is_trial`, the brokers only say whether they would.
    pub fn create(&self, names: &[String], is_trial: bool) -> Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        let wanted: Vec<Wanted> = self.wanted().filter(|topic| names.contains(&topic.name)).collect();
        let replicas = self.clients.settings.replication_factor.map_or(-1, i32::from);
        let requests = wanted.iter().map(|topic| {
            let request =
                NewTopic::new(&topic.name, topic.partitions as i32, TopicReplication::Fixed(replicas));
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

    fn wanted(&self) -> impl Iterator<Item = Wanted> {
        let settings = &self.clients.settings;
        let plain = settings.input_topic.0.iter().chain([&settings.events_topic, &settings.rejects_topic]);
        let plain = plain.map(|name| Wanted { name: name.clone(), partitions: settings.shards, config: &[] });
        plain.chain([Wanted {
            name: settings.state_topic(),
            partitions: settings.shards,
            config: &STATE_CONFIG,
        }])
    }

    fn instructions(&self, why: &str, missing: &[String]) -> Refusal {
        let brokers = self.clients.settings.brokers.0.join(",");
        let command = |Wanted { name, partitions, config }| {
            let config: String =
                config.iter().map(|(key, value)| format!(" --config {key}={value}")).collect();
            format!(
                "\n  kafka-topics.sh --bootstrap-server {brokers} --create --topic {name} --partitions {partitions}{config}"
            )
        };
        let commands: String =
            self.wanted().filter(|topic| missing.contains(&topic.name)).map(command).collect();
        Refusal(format!("topics are missing, and {why}. Create them with:{commands}"))
    }

    fn check_state_topic(&self, partitions: i32) -> Result<()> {
        let (topic, shards) = (self.clients.settings.state_topic(), self.clients.settings.shards);
        if partitions != shards as i32 {
            bail!(Refusal(format!(
                "kafka.shards is {shards}, but the state topic {topic} was made for {partitions}, and clusters cannot move between shards. \
                 Set kafka.shards = {partitions}, or start a new deployment with another kafka.group and events topic; it reads the input from the start"
            )));
        }
        let options = AdminOptions::new().request_timeout(Some(PATIENCE));
        let described = wait(self.admin()?.describe_configs(&[ResourceSpecifier::Topic(&topic)], &options))??;
        let policy =
            described.into_iter().flatten().find_map(|config| config.get("cleanup.policy")?.value.clone());
        match policy.as_deref() {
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

    fn admin(&self) -> Result<AdminClient<Context>> {
        self.clients.producer(&[])
    }
}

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
