//! A deployment's topics and settings on a broker, with clients of the test's own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::client::DefaultClientContext;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::message::OwnedMessage;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rdkafka::{ClientConfig, Message, Offset, TopicPartitionList};
use serde_json::Value;

use super::{Broker, Daemon, Folder, eventually, fold, wait_until};

pub struct Deployment {
    pub broker: Arc<Broker>,
    pub folder: Folder,
    pub name: String,
}

impl Deployment {
    pub const PATIENCE: Duration = Duration::from_secs(60);

    pub fn new() -> Deployment {
        Deployment::on(Broker::shared())
    }

    /// Its settings are in `o.toml`, and its topics are named after it.
    pub fn on(broker: Arc<Broker>) -> Deployment {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("test{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let topics: String =
            ["input", "events", "rejects"].map(|role| format!("{role}_topic = '{name}-{role}'\n")).concat();
        let settings = format!(
            "[detect]\nglobal_interval = 'off'\n[kafka]\nbrokers = '{}'\ngroup = '{name}'\n{topics}",
            broker.addresses()
        );
        Deployment { broker, folder: Folder::with("o.toml", settings), name }
    }

    pub fn topic(&self, role: &str) -> String {
        format!("{}-{role}", self.name)
    }

    pub fn spawn(&self, arguments: &str) -> Daemon {
        Daemon::spawn(&self.folder, &format!("outbreakd run --config o.toml {arguments}"))
    }

    pub fn start(&self, arguments: &str) -> Daemon {
        self.spawn(arguments).ready()
    }

    pub fn client<T: rdkafka::config::FromClientConfig>(&self, properties: &[(&str, &str)]) -> T {
        let mut config: ClientConfig =
            properties.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        config.set("bootstrap.servers", self.broker.addresses()).create().unwrap()
    }

    pub fn administer<T>(
        &self,
        call: impl AsyncFnOnce(&AdminClient<DefaultClientContext>, &AdminOptions) -> T,
    ) -> T {
        let options = AdminOptions::new().operation_timeout(Some(Deployment::PATIENCE));
        tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap()
            .block_on(call(&self.client(&[]), &options))
    }

    pub fn create(&self, role: &str, partitions: i32, config: &[(&str, &str)]) {
        let name = self.topic(role);
        let topic = config
            .iter()
            .fold(NewTopic::new(&name, partitions, TopicReplication::Fixed(-1)), |it, (key, value)| {
                it.set(key, value)
            });
        wait_until("the topic is created", || {
            self.administer(async |admin, options| admin.create_topics([&topic], options).await)
                .is_ok_and(|outcomes| outcomes[0].is_ok())
        });
    }

    pub fn produce(&self, partition: i32, records: &[impl AsRef<[u8]>]) {
        let producer: BaseProducer = self.client(&[("enable.idempotence", "true")]);
        self.produce_with(&producer, partition, records);
    }

    pub fn produce_with(&self, producer: &BaseProducer, partition: i32, records: &[impl AsRef<[u8]>]) {
        let topic = self.topic("input");
        for record in records {
            producer
                .send(BaseRecord::<(), _>::to(&topic).partition(partition).payload(record.as_ref()))
                .unwrap();
        }
        producer.flush(Deployment::PATIENCE).unwrap();
    }

    /// All that is committed in a partition.
    pub fn read(&self, role: &str, partition: i32) -> Vec<OwnedMessage> {
        let consumer: BaseConsumer = self.client(&[
            ("group.id", "reader"),
            ("enable.partition.eof", "true"),
            ("enable.auto.commit", "false"),
        ]);
        let mut start = TopicPartitionList::new();
        start.add_partition_offset(&self.topic(role), partition, Offset::Beginning).unwrap();
        consumer.assign(&start).unwrap();
        let mut messages = Vec::new();
        loop {
            match consumer.poll(Deployment::PATIENCE).expect("the topic can be read") {
                Ok(message) => messages.push(message.detach()),
                Err(KafkaError::PartitionEOF(_)) => return messages,
                Err(_) => {}
            }
        }
    }

    pub fn events(&self, partition: i32) -> Vec<Value> {
        self.read("events", partition)
            .iter()
            .map(|message| serde_json::from_slice(message.payload().unwrap()).unwrap())
            .collect()
    }

    /// Every link is in, and the events topic tells each change exactly once.
    #[track_caller]
    pub fn check_exactly_once(&self, daemon: &Daemon, links: usize) {
        daemon.wait_for_links(links);
        eventually("the events add up to the partition", || {
            (fold(&self.events(0)) == daemon.partition()).then_some(())
        });
    }
}
