//! The thread that makes commits durable, and only then lets anyone see them.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};

use super::applier::Pending;
use super::metrics::ShardMetrics;
use super::remarks::Remarks;
use super::shared::Shared;
use crate::engine::Commit;
use crate::model::memory::release_unused;
use crate::settings::Settings;
use crate::store::{Asker, Pulse, Receipt, Store, Transaction};

/// Commits that queue up behind a slow transaction share the next one.
pub const COMMITS_PER_TRANSACTION: usize = 6;

const RELEASE_EVERY: Duration = Duration::from_secs(2);

pub struct Committer {
    /// Weak, so that a call that never returns does not keep the shard in memory.
    shared: Weak<Shared>,
    pulse: Pulse,
    metrics: ShardMetrics,
    remarks: Remarks,
    linger: Duration,
}

impl Committer {
    pub fn new(shared: &Arc<Shared>, metrics: ShardMetrics, settings: &Settings) -> Committer {
        let (remarks, linger) = (Remarks::new(metrics.shard), settings.metrics.linger.duration());
        Committer { shared: Arc::downgrade(shared), pulse: shared.pulse.clone(), metrics, remarks, linger }
    }

    pub fn run(mut self, mut store: impl Store, queue: Receiver<Pending>, finish: &Sender<Result<()>>) {
        let mut released = Instant::now();
        let outcome = queue.iter().try_for_each(|mut pending| {
            for later in queue.try_iter().take(COMMITS_PER_TRANSACTION) {
                pending.commit.absorb(later.commit);
                pending.receipts.extend(later.receipts);
            }
            if released.elapsed() >= RELEASE_EVERY {
                released = Instant::now();
                release_unused();
            }
            self.commit(&mut store, pending)
        });
        drop(queue);
        // Closing a client can hang, so an error is told first. A store that works is closed first.
        let _failed_store = outcome.is_err().then_some(store);
        finish.send(outcome).ok();
    }

    fn commit(&mut self, store: &mut impl Store, Pending { commit, receipts }: Pending) -> Result<()> {
        let (started, Commit { events, changes, forgotten, jumps }) = (Instant::now(), commit);
        let mut changes = changes.expect("the daemon's engine keeps state");
        let log = self.shared()?.view.events.prepare(&events, &forgotten);
        let earlier = Arc::downgrade(&self.shared()?.view.state());
        self.pulse.doing("writing to the store");
        store.commit(Transaction {
            state: &mut changes.state,
            earlier,
            has_erasure: !forgotten.is_empty(),
            events: &events,
            log: Some(&log),
            receipts: &receipts,
        })?;
        self.pulse.rest();

        let shared = self.shared()?;
        shared.committed(&events, self.linger);
        shared.view.apply(changes);
        shared.view.events.apply(log);
        self.metrics.committed(started.elapsed(), &events, &receipts, jumps.len());
        self.remarks.committed(&events, &receipts, &jumps);
        for Receipt { reply, rejects, outcome, .. } in receipts {
            // The sender may have hung up.
            reply.map(|reply| reply.send(rejects));
            if let Some((outcome, Asker::Here(reply))) = outcome {
                reply.send(outcome).ok();
            }
        }
        Ok(())
    }

    fn shared(&self) -> Result<Arc<Shared>> {
        self.shared.upgrade().filter(|_| !self.pulse.is_abandoned()).context("the shard was given up")
    }
}
