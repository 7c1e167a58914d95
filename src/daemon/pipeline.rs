//! The thread that owns a shard's engine: applies batches, commits, and fits the global pass in.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use crossbeam_channel::{Receiver, SendTimeoutError, Sender, bounded};

use super::applier::{Applier, Pending};
use super::committer::{self, Committer};
use super::metrics::ShardMetrics;
use super::notify;
use super::registry::Daemon;
use super::shared::{Access, Intake, Shared};
use super::stop::Stop;
use crate::detect::Proposal;
use crate::engine::Engine;
use crate::model::event::Shard;
use crate::model::memory::release_unused;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::State;
use crate::store::{Batch, Pulse, Store};
use crate::view::{EventLog, KeptEvents, View};

/// A backlog is committed in steps of this many messages, so that clusters are seen to grow.
const MESSAGES_PER_COMMIT: u32 = 8 * Batch::MESSAGES;
/// While batches are waiting, commits are so many times rarer. Each rewrites much the same pages.
const INTERVALS_IN_A_BACKLOG: u32 = 8;
/// An idle shard commits this often. That saves its clock, and shows that it still can.
const HEARTBEAT: Duration = Duration::from_secs(10);
const IDLE_TICK: Duration = Duration::from_millis(100);
const RECKON_EVERY: Duration = Duration::from_secs(2);
const QUEUED_BATCHES: usize = 16;
const CASES_TO_CHECK_NAMES: usize = 100;

enum Pass {
    Resting { since: Instant },
    Running { since: Instant, job: Option<Receiver<Proposal>> },
}

pub struct Pipeline {
    pub shared: Arc<Shared>,
    settings: Arc<Settings>,
    metrics: ShardMetrics,
    pub applier: Applier,
    batches: Receiver<Batch>,
    has_checked_names: bool,
    /// When the engine last reckoned its memory.
    reckoned: Option<Instant>,
    pass: Pass,
    /// Idle time not yet handed to the engine.
    idle: Duration,
}

impl Pipeline {
    pub fn restore(
        daemon: &Daemon,
        shard: Shard,
        mut state: State,
        events: KeptEvents,
        started: Instant,
        pulse: Pulse,
    ) -> Pipeline {
        let (settings, metrics) = (daemon.settings.clone(), daemon.metrics.of_shard(shard.index));
        notify::give_identity(&mut state, &settings, shard, fastrand::u32(..));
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
        let (intake, batches) = bounded(QUEUED_BATCHES);
        let (shared, pass) = (
            Arc::new(Shared::new(Arc::new(view), Access::Owner(intake), pulse)),
            Pass::Resting { since: Instant::now() },
        );
        Pipeline {
            shared,
            settings,
            metrics,
            applier: Applier::new(engine),
            batches,
            has_checked_names: false,
            reckoned: None,
            pass,
            idle: Duration::ZERO,
        }
    }

    pub fn intake(&self) -> Intake {
        self.shared.intake().cloned().expect("a pipeline has an intake")
    }

    /// Returns when a commit has failed, or after `stop` once all that was applied is committed. A
    /// committer that hangs is left behind when the watchdog abandons it, and holds nothing of the shard.
    pub fn run(mut self, store: impl Store + 'static, stop: &Stop) -> Result<()> {
        let ((commits, queue), (finish, finished)) =
            (bounded(committer::COMMITS_PER_TRANSACTION), bounded(1));
        let committer = Committer::new(&self.shared, self.metrics.clone(), &self.settings);
        std::thread::spawn(move || committer.run(store, queue, &finish));
        let interval = self.settings.store.commit_interval.duration();
        let mut last_commit: Option<Instant> = None;
        while !stop.is_set() && finished.is_empty() {
            let between = if self.applier.has_work() { interval } else { HEARTBEAT };
            let until_due = last_commit.map_or(Duration::ZERO, |last| between.saturating_sub(last.elapsed()));
            let is_overdue =
                last_commit.is_none_or(|last| last.elapsed() >= interval * INTERVALS_IN_A_BACKLOG);
            let is_due = until_due.is_zero() && (self.batches.is_empty() || is_overdue);
            if is_due || self.applier.messages() >= MESSAGES_PER_COMMIT {
                last_commit = Some(Instant::now());
                self.commit(&commits);
            }
            let is_busy = self.advance_pass();
            self.take_batch(if is_busy { Duration::ZERO } else { until_due.min(IDLE_TICK) });
        }
        self.commit(&commits);
        drop(commits);
        while !self.shared.pulse.is_abandoned() {
            if let Ok(outcome) = finished.recv_timeout(IDLE_TICK) {
                return outcome;
            }
        }
        bail!("the last commit was given up on")
    }

    fn take_batch(&mut self, patience: Duration) {
        let started = Instant::now();
        let batch = self.batches.recv_timeout(patience);
        if self.shared.is_caught_up() {
            self.idle += started.elapsed();
        }
        let (wall, elapsed) = (Time::now(), Span(self.idle.as_millis() as i64));
        self.idle -= elapsed.duration();
        self.applier.engine.idle(elapsed, wall);
        if let Ok(batch) = batch {
            self.applier.apply(batch, wall);
        }
    }

    /// Once, when there are cases enough for an attribute's absence to mean something.
    fn check_attribute_names(&mut self) {
        let graph = self.applier.engine.graph();
        if graph.nodes.rows.len() >= CASES_TO_CHECK_NAMES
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
        if self.reckoned.is_none_or(|last| last.elapsed() >= RECKON_EVERY) {
            self.reckoned = Some(Instant::now());
            *self.shared.usage.lock() = self.applier.engine.usage();
            release_unused();
        }
        let mut pending = self.applier.commit();
        // If the committer is gone, its own error says why.
        while let Err(SendTimeoutError::Timeout(unsent)) = commits.send_timeout(pending, IDLE_TICK) {
            if self.shared.pulse.is_abandoned() {
                return;
            }
            pending = unsent;
        }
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
                if self.applier.engine.method_changed()
                    || (is_time && self.applier.engine.edits_since_pass() > 0)
                {
                    let since = Instant::now();
                    let job = self.applier.engine.begin_pass().map(|job| {
                        let (done, proposal) = bounded(1);
                        std::thread::spawn(move || done.send(job()));
                        proposal
                    });
                    self.pass = Pass::Running { since, job };
                }
            }
            Pass::Running { job: job @ Some(_), .. } => {
                if let Some(proposal) = job.as_ref().and_then(|job| job.try_recv().ok()) {
                    self.applier.engine.adopt(proposal);
                    *job = None;
                }
            }
            Pass::Running { since, job: None } => {
                if !self.applier.engine.continue_pass() {
                    self.metrics.pass_seconds.observe(since.elapsed().as_secs_f64());
                    self.pass = Pass::Resting { since: Instant::now() };
                }
            }
        }
        matches!(self.pass, Pass::Running { job: None, .. })
    }
}
