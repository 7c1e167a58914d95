//! `send`: publishes a file's records, in the record format, to Kafka or to the embedded daemon.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::args::{SendArgs, SettingsArgs};
use super::feed::{Feed, Skips};
use super::local::LocalDaemon;
use super::output::remark;
use crate::input::{Item, Origin, encode};
use crate::model::Name;
use crate::model::record::{Person, Record, Retraction};
use crate::model::reject::{Reason, Reject};
use crate::settings::Settings;
use crate::store::Pulse;
use crate::store::kafka::{Clients, Publisher, Topics};

/// Few enough that the daemon's answer lists every reject.
const RECORDS_PER_REQUEST: usize = 10_000;
const BYTES_PER_REQUEST: usize = 8 << 20;

trait Destination {
    fn send(&mut self, item: &Item, record: &Record, skips: &mut Skips) -> Result<()>;
    /// Returns how many records have been taken so far.
    fn flush(&mut self, skips: &mut Skips) -> Result<usize>;
    /// Links whose cases went to different shards.
    fn cut_links(&self) -> usize {
        0
    }
}

pub fn run(settings: &SettingsArgs, args: &SendArgs) -> Result<()> {
    let settings = settings.load_for(&args.input, None)?;
    let shards = settings.kafka.shards;
    ensure!(
        args.shard.is_none_or(|shard| shard < shards),
        "--shard must be below kafka.shards, which is {shards}"
    );
    ensure!(
        shards == 1 || args.shard.is_some() || args.shard_column.is_some(),
        "there are {shards} shards; choose with --shard or --shard-column"
    );
    let mut options = args.input.options();
    (options.is_for_sending, options.columns.shard) = (true, args.shard_column.clone());
    let mut feed = Feed::open(&options, &settings, args.input.strict)?;
    let (mut destination, name): (Box<dyn Destination>, _) = if settings.kafka.is_on() {
        let topic = ToTopic::new(&settings, args)?;
        let name = format!("the topic {}", topic.topic);
        (Box::new(topic), name)
    } else {
        let daemon = LocalDaemon::new(&settings)?;
        let name = daemon.url.clone();
        (Box::new(ToDaemon { daemon, body: Vec::new(), origins: Vec::new(), accepted: 0 }), name)
    };
    let read = feed.read(|items, skips| {
        for item in items {
            match &item.record {
                Ok(record) => destination.send(item, record, skips)?,
                Err(reject) => skips.report(item.origin, reject)?,
            }
        }
        // A short batch means that a pipe has paused, and what came must not wait for more.
        if items.len() < Feed::ITEMS_PER_BATCH { destination.flush(skips).map(drop) } else { Ok(()) }
    });
    // Whatever came before a fault is delivered all the same.
    let sent = destination.flush(&mut feed.skips);
    let sent = read.and(sent)?;
    feed.close(None, &settings)?;
    if let cut @ 1.. = destination.cut_links() {
        remark(format!(
            "{cut} links join cases of different shards. Clusters cannot span shards, so theirs are cut there."
        ));
    }
    remark(format!("Sent {sent} records to {name}."));
    Ok(())
}

struct ToDaemon {
    daemon: LocalDaemon,
    body: Vec<u8>,
    origins: Vec<Origin>,
    accepted: usize,
}

#[derive(Deserialize)]
struct Answer {
    accepted: usize,
    rejected: Vec<Rejection>,
    #[serde(default)]
    warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Rejection {
    line: usize,
    reason: String,
    code: String,
}

impl Destination for ToDaemon {
    fn send(&mut self, item: &Item, record: &Record, skips: &mut Skips) -> Result<()> {
        self.body.extend(encode(record));
        self.body.push(b'\n');
        self.origins.push(item.origin);
        if self.origins.len() >= RECORDS_PER_REQUEST || self.body.len() >= BYTES_PER_REQUEST {
            self.flush(skips)?;
        }
        Ok(())
    }

    fn flush(&mut self, skips: &mut Skips) -> Result<usize> {
        let (body, origins) = (std::mem::take(&mut self.body), std::mem::take(&mut self.origins));
        if !origins.is_empty() {
            let answer: Answer = serde_json::from_reader(std::io::BufReader::new(self.daemon.request(
                "POST",
                "/v1/records",
                &body,
            )?))?;
            self.accepted += answer.accepted;
            answer.warnings.iter().for_each(remark);
            for Rejection { line, reason, code } in answer.rejected {
                let known = Reason::ALL
                    .into_iter()
                    .find(|known| known.label() == code)
                    .unwrap_or(Reason::InvalidField);
                skips.report(origins[line.clamp(1, origins.len()) - 1], &known.because(reason))?;
            }
        }
        Ok(self.accepted)
    }
}

struct ToTopic {
    publisher: Publisher,
    topic: String,
    router: Router,
    sent: usize,
}

impl ToTopic {
    fn new(settings: &Settings, args: &SendArgs) -> Result<ToTopic> {
        let clients = Clients::new(settings)?;
        let (inputs, shards) = (&settings.kafka.input_topic.0, settings.kafka.shards);
        let topic = args.input.topic.clone().unwrap_or_else(|| inputs[0].clone());
        ensure!(inputs.contains(&topic), "{topic} is not in kafka.input_topic");
        let topics = Topics::connect(&clients)?;
        if topics.await_brokers(&topic)?.is_none() && settings.kafka.create_topics {
            topics.create(std::slice::from_ref(&topic), false)?;
            remark(format!("The topic {topic} did not exist, and was created."));
        }
        let partitions = topics.existing_partitions(&topic)?;
        ensure!(
            partitions >= shards as i32,
            "the topic {topic} has {partitions} partitions, too few for {shards} shards"
        );
        let router = Router {
            shards,
            fixed: args.shard.or((shards == 1).then_some(0)),
            by_case: HashMap::new(),
            cut_links: 0,
        };
        Ok(ToTopic { publisher: Publisher::new(&clients, &[])?, topic, router, sent: 0 })
    }
}

impl Destination for ToTopic {
    fn send(&mut self, item: &Item, record: &Record, skips: &mut Skips) -> Result<()> {
        match self.router.route(record, item.route.as_deref()) {
            Err(reject) => skips.report(item.origin, &reject),
            Ok(shards) => {
                self.sent += 1;
                // One partition for each shard keeps the file's order.
                shards.into_iter().try_for_each(|shard| {
                    self.publisher.send_value(&self.topic, shard as i32, &encode(record))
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
            Record::Link { source, target, .. } | Record::Unlink(Retraction::Link { source, target, .. }) => {
                &[target, source]
            }
            Record::Merge { id, into } => &[into, id],
            Record::Unlink(_) | Record::Forget { .. } => &[],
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
            None if matches!(record, Record::Unlink(_) | Record::Forget { .. }) => Ok(0..self.shards),
            None => {
                Err(Reason::InvalidField
                    .because("the shard column has no value for this record or its cases"))
            }
        }
    }
}
