//! Publishes records to the input topic, each in its shard's partition.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::cli::destination::Destination;
use crate::cli::feed::Skips;
use crate::cli::output::remark;
use crate::input::{Item, encode_for};
use crate::model::Name;
use crate::model::record::{Person, Record, Retraction};
use crate::model::reject::{Reason, Reject};
use crate::settings::Settings;
use crate::store::Pulse;
use crate::store::kafka::{Publisher, input_publisher};

/// With what to call it.
pub fn destination(
    settings: &Settings,
    topic: Option<&str>,
    shard: Option<u32>,
) -> Result<(Box<dyn Destination>, String)> {
    let topic = ToTopic::new(settings, topic, shard)?;
    let name = format!("the topic {}", topic.topic);
    Ok((Box::new(topic), name))
}

struct ToTopic {
    publisher: Publisher,
    topic: String,
    router: Router,
    sent: usize,
}

impl ToTopic {
    fn new(settings: &Settings, topic: Option<&str>, shard: Option<u32>) -> Result<ToTopic> {
        let (inputs, shards) = (&settings.kafka.input_topic.0, settings.kafka.shards);
        let topic = topic.unwrap_or(&inputs[0]).to_string();
        ensure!(inputs.contains(&topic), "{topic} is not in kafka.input_topic");
        let (publisher, is_new) = input_publisher(settings, &topic)?;
        if is_new {
            remark(format!("The topic {topic} did not exist, and was created."));
        }
        let router = Router { shards, fixed: shard, by_case: HashMap::new(), cut_links: 0 };
        Ok(ToTopic { publisher, topic, router, sent: 0 })
    }
}

impl Destination for ToTopic {
    fn send(&mut self, item: &Item, record: &Record, disease: Option<&str>, skips: &mut Skips) -> Result<()> {
        match self.router.route(record, item.route.as_deref()) {
            Err(reject) => skips.report(item.origin, &reject),
            Ok(shards) => {
                self.sent += 1;
                // One partition for each shard keeps the file's order.
                shards.into_iter().try_for_each(|shard| {
                    self.publisher.send_value(&self.topic, shard as i32, &encode_for(record, disease))
                })
            }
        }
    }

    fn flush(&mut self, _: &mut Skips) -> Result<usize> {
        self.publisher.drain(&Pulse::default()).map(|()| self.sent)
    }

    fn cut_links(&self) -> usize {
        self.router.cut_links
    }
}

struct Router {
    shards: u32,
    fixed: Option<u32>,
    /// Where each case went, for records that do not have the column themselves.
    by_case: HashMap<Name, u32>,
    cut_links: usize,
}

impl Router {
    fn route(&mut self, record: &Record, value: Option<&Name>) -> Result<std::ops::Range<u32>, Reject> {
        let cases: &[&Name] = match record {
            Record::Person(Person { id, .. }) | Record::Exposure { person: id, .. } => &[id],
            Record::Link { source, target, .. }
            | Record::Unlink { retraction: Retraction::Link { source, target, .. }, .. } => &[target, source],
            Record::Merge { id, into, .. } => &[into, id],
            Record::Unlink { .. } | Record::MergeSettings { .. } | Record::Forget { .. } => &[],
        };
        let by_value = |value: &Name| {
            value.parse::<u32>().unwrap_or_else(|_| crc32fast::hash(value.to_lowercase().as_bytes()))
                % self.shards
        };
        let known = || cases.iter().find_map(|case| self.by_case.get(*case).copied());
        match self.fixed.or(value.map(by_value)).or_else(known) {
            Some(shard) => {
                let mut is_cut = false;
                for case in cases.iter().filter(|_| self.fixed.is_none()) {
                    is_cut |= *self.by_case.entry((*case).clone()).or_insert(shard) != shard;
                }
                self.cut_links += usize::from(is_cut && matches!(record, Record::Link { .. }));
                Ok(shard..shard + 1)
            }
            // Taking away what is not there is harmless, so these go to every shard.
            None if matches!(
                record,
                Record::Unlink { .. } | Record::MergeSettings { .. } | Record::Forget { .. }
            ) =>
            {
                Ok(0..self.shards)
            }
            None => {
                Err(Reason::InvalidField
                    .because("the shard column has no value for this record or its cases"))
            }
        }
    }
}
