//! What a topic's own settings allow, as the brokers give them.

use anyhow::Result;
use rdkafka::admin::{AdminOptions, ResourceSpecifier};

use super::client::PATIENCE;
use super::topics::{Topics, wait};
use crate::model::time::Span;
use crate::store::Refusal;

/// The most that the daemon puts in a message or a batch, which is a little under Kafka's default.
const MOST_BYTES: usize = 1_000_000;
/// For a user who may not read a topic's settings. Few clusters allow less.
const ASSUMED_BYTES: usize = 250_000;
/// An alert's findings must fit in one event.
const FEWEST_BYTES: usize = 64_000;
/// The framing of a batch and a message.
const OVERHEAD_BYTES: usize = 2000;

#[derive(Default)]
pub struct Policy {
    max_message_bytes: Option<usize>,
    /// `None` if this user may not read the topic's settings.
    pub cleanup: Option<String>,
    retention: Option<Span>,
    min_in_sync: Option<usize>,
}

impl Policy {
    /// The size that a batch of messages is kept within.
    pub fn batch_bytes(&self) -> usize {
        self.max_message_bytes
            .unwrap_or(ASSUMED_BYTES)
            .min(MOST_BYTES)
            .saturating_sub(OVERHEAD_BYTES)
            .max(OVERHEAD_BYTES)
    }

    pub fn is_compacted(&self) -> Option<bool> {
        self.cleanup.as_ref().map(|cleanup| cleanup.contains("compact"))
    }
}

impl Topics {
    pub fn policy(&self, topic: &str) -> Result<Policy> {
        let options = AdminOptions::new().request_timeout(Some(PATIENCE));
        let described = wait(self.admin()?.describe_configs(&[ResourceSpecifier::Topic(topic)], &options))??;
        let Some(config) = described.into_iter().flatten().next() else { return Ok(Policy::default()) };
        let text = |name: &str| config.get(name)?.value.clone();
        let number = |name: &str| text(name)?.parse::<usize>().ok();
        Ok(Policy {
            max_message_bytes: number("max.message.bytes"),
            cleanup: text("cleanup.policy"),
            retention: number("retention.ms").map(|millis| Span(millis as i64)),
            min_in_sync: number("min.insync.replicas"),
        })
    }

    /// Refuses a topic that the daemon could not write to.
    pub(super) fn check_writable(&self, topic: &str) -> Result<()> {
        let (policy, (_, copies)) = (self.policy(topic)?, self.replication(topic)?);
        let alter = format!(
            "kafka-configs.sh --bootstrap-server {} --alter --topic {topic} --add-config",
            self.clients.settings.brokers.0.join(",")
        );
        if let Some(bytes) = policy.max_message_bytes.filter(|&bytes| bytes < FEWEST_BYTES) {
            let cause =
                format!("the topic {topic} takes messages of only {bytes} bytes, and needs {FEWEST_BYTES}");
            return Err(Refusal(format!("{cause}. Run:\n  {alter} max.message.bytes={MOST_BYTES}")).into());
        }
        if let Some((least, copies)) = policy.min_in_sync.zip(copies).filter(|(least, copies)| least > copies)
        {
            self.clients.note_trouble(&format!(
                "the topic {topic} has min.insync.replicas={least} and only {copies} replicas, so the brokers may take no write. Add replicas, or run: {alter} min.insync.replicas={copies}"
            ));
        }
        Ok(())
    }

    /// What the settings of a topic that exists mean for the daemon, where that is worth knowing.
    pub fn cautions(&self, topic: &str) -> Result<Vec<String>> {
        let (settings, policy) = (&self.clients.settings, self.policy(topic)?);
        let (is_input, is_compacted) = (settings.input_topic.has(topic), policy.is_compacted() == Some(true));
        let is_short = |kept: Span| self.clients.retention.is_none_or(|window| kept < window);
        let cautions = [
            (policy.cleanup.is_none(), format!("cannot be described, so messages are kept under {ASSUMED_BYTES} bytes")),
            (
                !is_input && policy.max_message_bytes.is_some_and(|bytes| bytes < MOST_BYTES),
                format!("limits messages, so they are kept under {} bytes", policy.batch_bytes()),
            ),
            (
                is_compacted && topic == settings.events_topic,
                "is compacted, so it keeps only each cluster's last event, and a late reader cannot add them up".into(),
            ),
            (
                is_compacted && topic == settings.rejects_topic,
                "is compacted, so a reject's key is its place in the input, and its own key is in a header".into(),
            ),
            (
                is_input && !is_compacted && policy.retention.is_some_and(is_short),
                "keeps records for less than window.retention, so the state cannot be rebuilt from it".into(),
            ),
        ];
        Ok(cautions
            .into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, caution)| format!("the topic {topic} {caution}"))
            .collect())
    }
}
