//! `pull`: reads `[source]` once.

use std::time::Duration;

use anyhow::{Context, Result};

use super::args::{PullArgs, SettingsArgs};
use super::feed::Skips;
use super::output::{print, remark};
use super::send;
use crate::daemon;
use crate::input::{Item, Origin, encode};
use crate::pull::{Health, Reader, Refused};
use crate::settings::Settings;
use crate::store::{Batch, embedded};

const TRIES: u32 = 6;

pub fn run(settings: &SettingsArgs, args: &PullArgs) -> Result<()> {
    let settings = settings.load()?;
    let reader = |stored| {
        let mut reader = Reader::new(&settings, &Health::new(&settings.source), stored)?;
        if let Some(since) = args.since {
            reader.start_from(since);
        }
        anyhow::Ok(reader)
    };
    // It fails here if there is no source, and before any store is made.
    let from_the_start = reader(None)?;
    if args.dry_run {
        return read(from_the_start, &mut |batch| {
            batch.records.iter().try_for_each(|(_, record)| print(String::from_utf8_lossy(&encode(record))))
        });
    }
    match (!settings.kafka.is_on()).then(|| embedded::open(&settings.store.dir)) {
        Some(Err(error)) if !error.is::<embedded::InUse>() => Err(error),
        Some(Ok(opened)) => {
            let stored = opened.state.meta.source.clone().filter(|_| args.since.is_none());
            let reader = reader(stored.as_ref())?;
            daemon::feed_embedded(settings.clone(), opened, |deliver| {
                read(reader, &mut |mut batch| {
                    // The stored place must not pass what came before that date, and was never read.
                    batch.order.take_if(|_| args.since.is_some());
                    deliver(batch)
                })
            })
        }
        _ => send_on(&settings, from_the_start),
    }
}

/// To the input topic or a running daemon. The place is then not stored.
fn send_on(settings: &Settings, reader: Reader) -> Result<()> {
    let ((mut destination, name), mut skips) =
        (send::destination(settings, None, Some(0))?, Skips::of_source("the source"));
    read(reader, &mut |batch| {
        for (_, record) in batch.records {
            let item = Item {
                origin: Origin { file: 0, line: 0 },
                record: Ok(record.clone()),
                route: None,
                disease: None,
            };
            destination.send(&item, &record, None, &mut skips)?;
        }
        Ok(())
    })?;
    remark(format!("Sent {} records to {name}.", destination.flush(&mut skips)?));
    Ok(())
}

fn read(mut reader: Reader, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
    let (mut failures, mut rejected) = (0, 0);
    let progress = super::output::spinner("Pulling".into());
    loop {
        match reader.next_page() {
            Ok(batch) => {
                for (_, reject) in batch.receipt.rejects.iter().take(5usize.saturating_sub(rejected)) {
                    progress.suspend(|| remark(format!("A message was rejected: {reject}")));
                }
                (failures, rejected) = (0, rejected + batch.receipt.rejects.len());
                deliver(batch)?;
                if reader.is_between_readings() {
                    break;
                }
                progress.set_message(format!(
                    "Reading {}, with {} messages so far",
                    reader.step(),
                    reader.messages
                ));
            }
            Err(error) if error.is::<Refused>() || failures + 1 == TRIES => {
                return Err(error).context("cannot pull");
            }
            Err(_) => {
                std::thread::sleep(Duration::from_millis(250 << failures));
                failures += 1;
            }
        }
    }
    progress.finish_and_clear();
    remark(format!("Pulled {} messages, of which {rejected} were rejected.", reader.messages));
    Ok(())
}
