//! `rebuild`: reads the input again under today's settings, and keeps the alerts with their reviews.

use anyhow::{Context, Result, bail, ensure};

use crate::cli::args::RebuildArgs;
use crate::cli::output::{print, spinner};
use crate::engine::{Commit, Engine, Rebuild};
use crate::model::event::{EventType, Shard};
use crate::model::time::Time;
use crate::settings::Settings;
use crate::store::kafka::{Backlog, Clients, Fetched, Reader, Watcher, Writer, is_fenced, read_state};
use crate::store::{Batch, Pulse, Receipt, Store, Transaction};
use crate::view::EventLog;

const INSIST: &str = "nothing was changed. To rebuild all the same, set kafka.accept_lost_input = true";

pub fn run(settings: &Settings, shard: Shard, args: &RebuildArgs) -> Result<()> {
    let (clients, pulse) = (Clients::new(settings)?, Pulse::default());
    let watcher = Watcher::new(&clients, shard)?;
    let starts = watcher.starts(&[])?;
    let may_lose = settings.kafka.accept_lost_input || args.dry_run;
    if let Some(gap) = watcher.gap(&starts, Time::now())? {
        ensure!(may_lose, "{gap}; {INSIST}");
        print(format!("!   {gap}"))?;
    }
    let (mut writer, state) = if args.dry_run {
        (None, read_state(&clients, shard, &pulse)?.state)
    } else {
        Writer::take_over(&clients, watcher.topics(), shard, None, &pulse)
            .map(|(writer, state)| (Some(writer), state))?
    };
    let (log, mut engine) =
        (EventLog::new(Default::default(), state.meta.seq, 0), Engine::restore(settings, shard, state).0);
    if let Some(writer) = &writer {
        engine.limit_events(writer.message_bytes());
    }
    let before = size(&engine);

    let reading = spinner("Reading the input".into());
    let backlog = Backlog::of(&clients, &starts)?;
    let mut reader = Reader::open(&clients, settings, starts, Time::UNKNOWN, pulse)?;
    let mut with_rejects = Vec::new();
    let mut rebuild = Rebuild::begin(&mut engine, Time::now());
    while !backlog.is_read(reader.positions()) {
        let receipt = reader.next_batch()?.map(|batch| apply(&mut rebuild, batch));
        with_rejects.extend(receipt.filter(|receipt| !receipt.rejects.is_empty()));
    }
    let Commit { events, changes, forgotten, .. } = rebuild.finish();
    drop(reading);

    let after = size(&engine);
    let count = |kind: EventType| events.iter().filter(|event| event.kind == kind).count();
    print(format!(
        "People: {} before, and {} after. Meetings: {} before, and {} after.",
        before.0, after.0, before.1, after.1
    ))?;
    print(format!(
        "Messages rejected: {}.",
        with_rejects.iter().map(|receipt| receipt.rejects.len()).sum::<usize>()
    ))?;
    print(format!(
        "Alerts raised: {}. Alerts ended: {}. The others go on as they were.",
        count(EventType::Alert),
        count(EventType::Resolved)
    ))?;
    let Some(writer) = &mut writer else { return print("Nothing was changed.") };
    ensure!(may_lose || 2 * after.0 >= before.0, "over half of the people would be gone, so {INSIST}");
    let mut state = changes.context("a restored engine keeps state")?.state;
    // The last receipt says how far the input has been read.
    with_rejects.push(Receipt { origin: Some(Box::new(reader.reached())), ..Receipt::default() });
    let log = log.prepare(&events, &forgotten);
    match writer.commit(Transaction {
        events: &events,
        log: Some(&log),
        receipts: &with_rejects,
        ..Transaction::of_state(&mut state)
    }) {
        Err(error) if is_fenced(&error) => {
            bail!("a daemon took the shard meanwhile, and nothing was changed; stop all of them first")
        }
        outcome => {
            outcome.and_then(|()| print("The state is rebuilt. Start the daemons with the same settings."))
        }
    }
}

/// People and meetings.
fn size(engine: &Engine) -> (usize, usize) {
    (
        engine.graph().nodes.iter().filter(|(_, node)| node.is_person()).count(),
        engine.graph().meetings.rows.len(),
    )
}

fn apply(rebuild: &mut Rebuild, Batch { records, mut receipt, .. }: Batch) -> Receipt {
    rebuild.count_rejected(receipt.rejects.len() as u64);
    for (index, record) in &records {
        let produced = receipt.origin::<Fetched>().map_or(Time::UNKNOWN, |fetched| fetched.produced(*index));
        receipt.rejects.extend(rebuild.apply(record, produced).err().map(|reject| (*index, reject)));
    }
    receipt.tidy_rejects();
    receipt
}
