//! Makes librdkafka clients from the settings, and keeps what they have to say about the brokers.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use parking_lot::Mutex;
use rdkafka::config::{FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::producer::{DeliveryResult, ProducerContext};
use rdkafka::{ClientConfig, ClientContext, Message};

use crate::model::status::CaseDefinition;
use crate::model::time::Span;
use crate::settings::{Kafka, Settings};
use crate::store::Refusal;

/// For one request to the brokers.
pub const PATIENCE: Duration = Duration::from_secs(5);
const TROUBLE_LASTS: Duration = Duration::from_secs(40);

/// Users' properties override these.
const TUNING: [(&str, &str); 4] = [
    ("client.id", "outbreakd"),
    ("retry.backoff.ms", "5"),
    ("reconnect.backoff.max.ms", "2000"),
    ("socket.keepalive.enable", "true"),
];
const CONSUMER_TUNING: [(&str, &str); 5] = [
    // The default of a second stalls a fast consumer.
    ("fetch.queue.backoff.ms", "10"),
    ("fetch.wait.max.ms", "100"),
    ("queued.max.messages.kbytes", "32768"),
    // After a kill, this is how long the shards stand still.
    ("session.timeout.ms", "6000"),
    ("heartbeat.interval.ms", "500"),
];
const PRODUCER_TUNING: [(&str, &str); 4] = [
    ("linger.ms", "2"),
    ("compression.type", "lz4"),
    ("queue.buffering.max.kbytes", "131072"),
    ("delivery.report.only.error", "true"),
];
/// Exactly-once rests on these, so users' properties may not touch them.
const OURS: [&str; 8] = [
    "group.id",
    "transactional.id",
    "enable.idempotence",
    "enable.auto.commit",
    "auto.offset.reset",
    "isolation.level",
    "enable.partition.eof",
    "acks",
];

/// Whether the client gets over this by itself.
pub(super) fn is_passing(error: &KafkaError) -> bool {
    let passing = [
        RDKafkaErrorCode::BrokerTransportFailure,
        RDKafkaErrorCode::AllBrokersDown,
        RDKafkaErrorCode::Resolve,
        RDKafkaErrorCode::OperationTimedOut,
        RDKafkaErrorCode::NotCoordinator,
    ];
    error.rdkafka_error_code().is_some_and(|code| passing.contains(&code))
}

#[derive(Clone)]
pub struct Clients {
    pub settings: Kafka,
    pub(super) retention: Option<Span>,
    pub(super) definition: CaseDefinition,
    /// Whether standbys hand orders on, which takes a topic.
    pub relays_orders: bool,
    /// Whether the owner writes to the input topic.
    pub(super) forwards: bool,
    context: Context,
}

impl Clients {
    pub fn new(all: &Settings) -> Result<Clients> {
        let settings = &all.kafka;
        if let Some(name) = OURS.iter().find(|name| settings.properties.0.contains_key(**name)) {
            return Err(Refusal(format!(
                "kafka.properties may not set {name}, which exactly-once delivery depends on"
            ))
            .into());
        }
        Ok(Clients {
            settings: settings.clone(),
            retention: all.window.retention.0,
            definition: all.input.case_definition(),
            forwards: all.source.kind.is_some(),
            relays_orders: all.http.answer_as_standby,
            context: Context::default(),
        })
    }

    pub(super) fn consumer<T, C>(
        &self,
        group: &str,
        own: &[(&str, &str)],
        wrap: impl FnOnce(Context) -> C,
    ) -> Result<T>
    where
        T: FromClientConfigAndContext<C>,
        C: ClientContext,
    {
        let fixed =
            [("group.id", group), ("enable.auto.commit", "false"), ("isolation.level", "read_committed")];
        self.client(&CONSUMER_TUNING, &[&fixed, own].concat(), wrap(self.context.clone()))
    }

    pub(super) fn producer<T: FromClientConfigAndContext<Context>>(&self, own: &[(&str, &str)]) -> Result<T> {
        let context = Context { undelivered: Arc::default(), ..self.context.clone() };
        self.client(&PRODUCER_TUNING, &[&[("enable.idempotence", "true")], own].concat(), context)
    }

    /// A failed call often says only "transport failure". This adds what the connection said.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        match self.recent_trouble() {
            Some(trouble) if !error.is::<Refusal>() && !format!("{error:#}").contains(&trouble) => {
                anyhow!("{error:#} ({trouble})")
            }
            _ => error,
        }
    }

    /// Has the log and `/readyz` say this, as they do a broker's errors.
    pub(super) fn note_trouble(&self, trouble: &str) {
        self.context.note(None, trouble);
    }

    /// The last error that any client had from a broker, if it is recent.
    pub fn recent_trouble(&self) -> Option<String> {
        let troubles = self.context.troubles.lock();
        troubles
            .last
            .as_ref()
            .filter(|(when, _)| when.elapsed() < TROUBLE_LASTS)
            .map(|(_, trouble)| trouble.clone())
    }

    fn client<T: FromClientConfigAndContext<C>, C: ClientContext>(
        &self,
        tuning: &[(&str, &str)],
        fixed: &[(&str, &str)],
        context: C,
    ) -> Result<T> {
        let mut config = ClientConfig::new();
        let users = self.settings.properties.0.iter().map(|(name, value)| (name.as_str(), value.0.as_str()));
        let brokers = self.settings.brokers.0.join(",");
        for (name, value) in TUNING.iter().chain(tuning).copied().chain(users).chain(fixed.iter().copied()) {
            config.set(name, value);
        }
        config.set("bootstrap.servers", brokers).create_with_context(context).map_err(|error| {
            // The library's own message quotes the value, which may be a secret.
            let cause = match error {
                KafkaError::ClientConfig(_, cause, name, value) => {
                    format!("{name}: {}", cause.replace(&format!("\"{value}\""), "[hidden]"))
                }
                other => other.to_string(),
            };
            Refusal(format!("kafka.properties are wrong: {cause}")).into()
        })
    }
}

#[derive(Default)]
struct Troubles {
    last: Option<(Instant, String)>,
    /// When each kind was last logged. A broker that is down is complained of many times a second.
    logged: HashMap<Option<i32>, Instant>,
}

#[derive(Clone, Default)]
pub struct Context {
    troubles: Arc<Mutex<Troubles>>,
    /// The first message that this producer could not deliver.
    pub undelivered: Arc<Mutex<Option<String>>>,
}

impl Context {
    fn note(&self, kind: Option<i32>, trouble: &str) {
        let mut troubles = self.troubles.lock();
        troubles.last = Some((Instant::now(), trouble.into()));
        if troubles.logged.get(&kind).is_none_or(|when| when.elapsed() > TROUBLE_LASTS) {
            troubles.logged.insert(kind, Instant::now());
            tracing::warn!("Kafka: {trouble}");
        }
    }
}

impl ClientContext for Context {
    fn log(&self, _: RDKafkaLogLevel, facility: &str, message: &str) {
        tracing::debug!(facility, "{message}");
    }

    fn error(&self, error: KafkaError, reason: &str) {
        let code = error.rdkafka_error_code();
        // The first is no error, and the second only sums up others that say more.
        if !matches!(code, Some(RDKafkaErrorCode::PartitionEOF | RDKafkaErrorCode::AllBrokersDown)) {
            self.note(code.map(|code| code as i32), reason);
        }
    }
}

impl ConsumerContext for Context {}

impl ProducerContext for Context {
    type DeliveryOpaque = ();

    fn delivery(&self, result: &DeliveryResult<'_>, (): ()) {
        if let Err((error, message)) = result {
            self.undelivered
                .lock()
                .get_or_insert_with(|| format!("cannot write to the topic {}: {error}", message.topic()));
        }
    }
}
