//! The thread that makes commits durable, and only then lets anyone see them.

use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::metrics::ShardMetrics;
use super::pipeline::Shared;
use crate::engine::Commit;
use crate::model::event::{Event, EventType};
use crate::store::{Receipt, Store, Transaction};

/// Commits that queue up behind a slow transaction share the next one.
pub const COMMITS_PER_TRANSACTION: usize = 6;
const REJECT_WARNING_EVERY: Duration = Duration::from_secs(10);

pub struct Pending {
    pub commit: Commit,
    pub receipts: Vec<Receipt>,
}

pub fn run(
    mut store: impl Store,
    queue: &Receiver<Pending>,
    shared: &Shared,
    metrics: &ShardMetrics,
) -> Result<()> {
    let mut last_warning: Option<Instant> = None;
    while let Ok(Pending { mut commit, mut receipts }) = queue.recv() {
        let started = Instant::now();
        *shared.committing_since.lock() = Some(started);
        for later in queue.try_iter().take(COMMITS_PER_TRANSACTION) {
            commit.absorb(later.commit);
            receipts.extend(later.receipts);
        }
        let Commit { events, changes, forgotten } = commit;
        let mut changes = changes.expect("the daemon's engine keeps state");
        let log = shared.view.events.prepare(&events, &forgotten);
        store.commit(Transaction {
            state: &mut changes.state,
            events: &events,
            log: Some(&log),
            receipts: &receipts,
        })?;
        shared.view.apply(changes);
        shared.view.events.apply(log);
        *shared.committing_since.lock() = None;
        metrics.committed(started.elapsed(), &events, &receipts);
        events.iter().for_each(log_alert);
        if let Some((_, reject)) = receipts.iter().flat_map(|receipt| &receipt.rejects).next()
            && last_warning.is_none_or(|last| last.elapsed() > REJECT_WARNING_EVERY)
        {
            // The cause may quote an id, so only the reason is logged.
            tracing::warn!(
                shard = metrics.shard,
                reason = reject.reason.label(),
                "records are being rejected"
            );
            last_warning = Some(Instant::now());
        }
        for Receipt { reply, rejects, .. } in receipts {
            // The sender may have hung up.
            reply.map(|reply| reply.send(rejects));
        }
    }
    Ok(())
}

/// The value stays out of the log, as it does out of anything that is not behind the privacy floor.
fn log_alert(event: &Event) {
    if let Some(news) = &event.alert {
        let what = if event.kind == EventType::Alert { "alert raised" } else { "alert resolved" };
        tracing::info!(
            shard = event.shard,
            alert = news.alert.0,
            cluster = event.cluster.0,
            attribute = news.attribute.as_str(),
            "{what}"
        );
    }
}
