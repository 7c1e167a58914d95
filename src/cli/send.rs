//! `send`: publishes a file's records, in the record format, to Kafka or to the embedded daemon.

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::args::{SendArgs, SettingsArgs};
use super::destination::Destination;
use super::feed::{Feed, Skips};
use super::local::LocalDaemon;
use super::output::{print, remark};
use super::{kafka, retract};
use crate::input::{Item, Origin, encode, encode_for};
use crate::model::Name;
use crate::model::record::Record;
use crate::model::reject::Reason;
use crate::settings::Settings;

/// Few enough that the daemon's answer lists every reject.
const RECORDS_PER_REQUEST: usize = 10_000;
const BYTES_PER_REQUEST: usize = 8 << 20;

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
    let retractions = if args.replaces.is_empty() {
        Vec::new()
    } else {
        retract::retractions(&options, &args.replaces, &settings)?
    };
    let erased = retractions.iter().filter(|record| matches!(record, Record::Forget { .. })).count();
    let retracted = format!("{} meetings retracted, and {erased} people erased.", retractions.len() - erased);
    if args.dry_run {
        retractions.iter().try_for_each(|record| print(String::from_utf8_lossy(&encode(record))))?;
        remark(format!("Nothing was sent. There would be {retracted}"));
        return Ok(());
    }
    let mut feed = Feed::open(&options, &settings, args.input.strict)?;
    let shard = args.shard.or((shards == 1).then_some(0));
    let (mut destination, name) = destination(&settings, args.input.topic.as_deref(), shard)?;
    let followed = settings.input.disease.as_deref();
    for record in &retractions {
        let item = Item {
            origin: Origin { file: 0, line: 0 },
            record: Ok(record.clone()),
            route: None,
            disease: None,
        };
        destination.send(&item, record, followed, &mut feed.skips)?;
    }
    let read = feed.read(|items, skips| {
        for item in items {
            match &item.record {
                Ok(record) => {
                    // An erasure that names no disease is for every daemon on the topic.
                    let implied = followed.filter(|_| !matches!(record, Record::Forget { .. }));
                    destination.send(
                        item,
                        record,
                        item.disease.as_deref().map(Name::as_str).or(implied),
                        skips,
                    )?
                }
                Err(reject) => skips.report(item.origin, reject)?,
            }
        }
        // A short batch means that a pipe has paused, and what came must not wait for more.
        if items.len() < Feed::ITEMS_PER_BATCH { destination.flush(skips).map(drop) } else { Ok(()) }
    });
    // Whatever came before a fault is delivered all the same.
    let sent = destination.flush(&mut feed.skips);
    let sent = read.and(sent)?;
    let is_all_rejected = sent == 0 && feed.skips.any();
    feed.close(None, &settings)?;
    ensure!(!is_all_rejected, "nothing was sent, since every record was rejected");
    if let cut @ 1.. = destination.cut_links() {
        remark(format!(
            "{cut} links join cases of different shards. Clusters cannot span shards, so theirs are cut there."
        ));
    }
    if !args.replaces.is_empty() {
        remark(format!("There were {retracted}"));
    }
    remark(format!("Sent {sent} records to {name}."));
    Ok(())
}

/// With what to call it. Without a `shard`, each record is routed.
pub fn destination(
    settings: &Settings,
    topic: Option<&str>,
    shard: Option<u32>,
) -> Result<(Box<dyn Destination>, String)> {
    if settings.kafka.is_on() {
        return kafka::destination(settings, topic, shard);
    }
    let daemon = LocalDaemon::new(settings)?;
    let name = daemon.url.clone();
    Ok((Box::new(ToDaemon { daemon, body: Vec::new(), origins: Vec::new(), accepted: 0 }), name))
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
    fn send(&mut self, item: &Item, record: &Record, disease: Option<&str>, skips: &mut Skips) -> Result<()> {
        self.body.extend(encode_for(record, disease));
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
