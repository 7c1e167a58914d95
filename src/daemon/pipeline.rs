//! The thread that owns a shard's engine: applies batches, commits, and fits the global pass in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::Mutex;

use super::committer::{self, Pending};
use super::metrics::ShardMetrics;
use super::registry::{Daemon, Stop};
use crate::detect::Proposal;
use crate::engine::{Commit, Engine};
use crate::model::event::Shard;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::State;
use crate::store::{Batch, Receipt, Store};
use crate::view::{EventLog, KeptEvents, View};

/// A backlog is committed in steps of this many messages, so that clusters are seen to grow.
const MESSAGES_PER_COMMIT: u32 = 8 * Batch::MESSAGES;
/// An idle shard commits this often. That saves its clock, and shows that it still can.
const HEARTBEAT: Duration = Duration::from_secs(10);
const IDLE_TICK: Duration = Duration::from_millis(100);
const QUEUED_BATCHES: usize = 16;
const CASES_TO_CHECK_NAMES: usize = 100;
const STALLED_AFTER: Duration = Duration::from_secs(10);

pub type Intake = Sender<Batch>;

/// What other threads see of a running shard.
pub struct Shared {
    pub view: View,
    is_caught_up: AtomicBool,
    pub(super) committing_since: Mutex<Option<Instant>>,
}

impl Shared {
    pub fn new(view: View) -> Shared {
        Shared { view, is_caught_up: AtomicBool::new(false), committing_since: Mutex::default() }
    }

    pub fn set_caught_up(&self, is_caught_up: bool) {
        self.is_caught_up.store(is_caught_up, Ordering::Relaxed);
    }

    pub fn is_stalled(&self) -> bool {
        self.committing_since.lock().is_some_and(|since| since.elapsed() > STALLED_AFTER)
    }
}

enum Pass {
    Resting { since: Instant },
    Running { since: Instant, job: Option<Receiver<Proposal>> },
}

pub struct Pipeline {
    pub shared: Arc<Shared>,
    settings: Arc<Settings>,
    metrics: ShardMetrics,
    engine: Engine,
    batches: (Intake, Receiver<Batch>),
    receipts: Vec<Receipt>,
    /// Commits made within those batches. They cannot be stored before a batch's end, which has its offset.
    held: Option<Commit>,
    /// The latest day of event time that had a commit at its end.
    finished_day: Time,
    has_checked_names: bool,
    pass: Pass,
    /// Idle time not yet handed to the engine.
    idle: Duration,
}

impl Pipeline {
    pub fn restore(
        daemon: &Daemon,
        shard: Shard,
        state: State,
        events: KeptEvents,
        started: Instant,
    ) -> Pipeline {
        let (settings, metrics) = (daemon.settings.clone(), daemon.metrics.of_shard(shard.index));
        let view =
            View::new(settings.clone(), EventLog::new(events, state.meta.seq, settings.store.events_kept));
        let (engine, changes) = Engine::restore(&settings, shard, state);
        let (clusters, links, seconds) =
            (changes.clusters.len(), changes.census.links, started.elapsed().as_secs_f64());
        view.apply(changes);
        tracing::info!(
            shard = shard.index,
            clusters,
            links,
            seconds = format_args!("{seconds:.2}"),
            "restored"
        );
        metrics.restore_seconds.set(seconds);
        let (shared, pass) = (Arc::new(Shared::new(view)), Pass::Resting { since: Instant::now() });
        Pipeline {
            shared,
            settings,
            metrics,
            engine,
            batches: bounded(QUEUED_BATCHES),
            receipts: Vec::new(),
            held: None,
            has_checked_names: false,
            finished_day: Time::UNKNOWN,
            pass,
            idle: Duration::ZERO,
        }
    }

    pub fn intake(&self) -> Intake {
        self.batches.0.clone()
    }

    /// Returns when a commit has failed, or after `stop` once all that was applied is committed.
    pub fn run(mut self, store: impl Store, stop: &Stop) -> Result<()> {
        let (commits, queue) = bounded(committer::COMMITS_PER_TRANSACTION);
        let (shared, metrics) = (self.shared.clone(), self.metrics.clone());
        std::thread::scope(|scope| {
            let committer = scope.spawn(move || committer::run(store, &queue, &shared, &metrics));
            let interval = self.settings.store.commit_interval.duration();
            let mut last_commit = Instant::now() - HEARTBEAT;
            while !stop.is_set() && !committer.is_finished() {
                let has_work = !self.receipts.is_empty() || self.engine.has_backlog();
                let until_due =
                    if has_work { interval } else { HEARTBEAT }.saturating_sub(last_commit.elapsed());
                let is_full =
                    self.receipts.iter().map(|receipt| receipt.messages).sum::<u32>() >= MESSAGES_PER_COMMIT;
                if until_due.is_zero() || is_full {
                    last_commit = Instant::now();
                    self.commit(&commits);
                }
                let is_busy = self.advance_pass();
                self.take_batch(if is_busy { Duration::ZERO } else { until_due.min(IDLE_TICK) });
            }
            self.commit(&commits);
            drop(commits);
            committer.join().expect("a panic ends the process")
        })
    }

    fn take_batch(&mut self, patience: Duration) {
        let started = Instant::now();
        let batch = self.batches.1.recv_timeout(patience);
        if self.shared.is_caught_up.load(Ordering::Relaxed) {
            self.idle += started.elapsed();
        }
        let (wall, elapsed) = (Time::now(), Span(self.idle.as_millis() as i64));
        self.idle -= elapsed.duration();
        self.engine.idle(elapsed, wall);
        let Ok(Batch { records, mut receipt }) = batch else { return };
        self.engine.count_rejected(receipt.rejects.len() as u64);
        for (at, (index, record)) in records.iter().enumerate() {
            if at % Engine::PREFETCH == 0 {
                self.engine.prefetch(records[at..].iter().take(Engine::PREFETCH).map(|(_, record)| record));
            }
            // The records of one message may undo one another, so no commit comes between them.
            if at == 0 || records[at - 1].0 != *index {
                let message = records[at..].iter().take_while(|(other, _)| other == index);
                self.finish_day_before(message.filter_map(|(_, record)| record.time()).max());
            }
            receipt
                .rejects
                .extend(self.engine.apply(record, Some(wall)).err().map(|reject| (*index, reject)));
        }
        // A mapping can make several records of a message, which is still rejected only once.
        receipt.rejects.sort_by_key(|(index, _)| *index);
        receipt.rejects.dedup_by_key(|(index, _)| *index);
        self.receipts.push(receipt);
    }

    /// Months of history can arrive in one batch, and their events must still bear the right days.
    fn finish_day_before(&mut self, next: Option<Time>) {
        let Some(today) = self.engine.time().known().map(|now| now.floor(Span::DAY)) else { return };
        if today != self.finished_day && next >= Some(today + Span::DAY) {
            self.finished_day = today;
            self.held = Some(self.commit_after_held());
        }
    }

    fn commit_after_held(&mut self) -> Commit {
        let commit = self.engine.commit();
        let Some(mut held) = self.held.take() else { return commit };
        held.absorb(commit);
        held
    }

    /// Once, when there are cases enough for an attribute's absence to mean something.
    fn check_attribute_names(&mut self) {
        let graph = self.engine.graph();
        if graph.nodes.slab.len() >= CASES_TO_CHECK_NAMES
            && !std::mem::replace(&mut self.has_checked_names, true)
        {
            for warning in
                self.settings.misnamed_attributes(|name| graph.dictionary.find_attribute(name).is_some())
            {
                tracing::warn!(shard = self.metrics.shard, "{warning}");
            }
        }
    }

    fn commit(&mut self, commits: &Sender<Pending>) {
        self.check_attribute_names();
        let pending =
            Pending { commit: self.commit_after_held(), receipts: std::mem::take(&mut self.receipts) };
        // If the committer is gone, its own error says why.
        commits.send(pending).ok();
    }

    /// Returns whether the pass has more to do on this thread.
    fn advance_pass(&mut self) -> bool {
        match &mut self.pass {
            Pass::Resting { since } => {
                let is_time = self
                    .settings
                    .detect
                    .global_interval
                    .0
                    .is_some_and(|interval| since.elapsed() >= interval.duration());
                if self.engine.method_changed() || (is_time && self.engine.edits_since_pass() > 0) {
                    let since = Instant::now();
                    let job = self.engine.begin_pass().map(|job| {
                        let (done, proposal) = bounded(1);
                        std::thread::spawn(move || done.send(job()));
                        proposal
                    });
                    self.pass = Pass::Running { since, job };
                }
            }
            Pass::Running { job: job @ Some(_), .. } => {
                if let Some(proposal) = job.as_ref().and_then(|job| job.try_recv().ok()) {
                    self.engine.adopt(proposal);
                    *job = None;
                }
            }
            Pass::Running { since, job: None } => {
                if !self.engine.continue_pass() {
                    self.metrics.pass_seconds.observe(since.elapsed().as_secs_f64());
                    self.pass = Pass::Resting { since: Instant::now() };
                }
            }
        }
        matches!(self.pass, Pass::Running { job: None, .. })
    }
}
