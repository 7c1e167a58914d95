//! The thread that makes commits durable, and only then lets anyone see them.

use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::metrics::ShardMetrics;
use super::pipeline::Shared;
use super::remarks::Remarks;
use crate::engine::Commit;

use crate::store::{Receipt, Store, Transaction};

/// Commits that queue up behind a slow transaction share the next one.
pub const COMMITS_PER_TRANSACTION: usize = 6;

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
    let mut remarks = Remarks::new(metrics.shard);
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
        remarks.committed(&events, &receipts);
        for Receipt { reply, rejects, .. } in receipts {
            // The sender may have hung up.
            reply.map(|reply| reply.send(rejects));
        }
    }
    Ok(())
}
