//! The daemon on Kafka: joins its group, and keeps a pipeline going for each shard that it is given.
//!
//! Whatever goes wrong with a shard, the cure is the same: drop it from memory, fence, and restore.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use parking_lot::Mutex;

use super::pipeline::{Intake, Pipeline, Shared};
use super::registry::{Daemon, Stop};
use crate::model::event::Shard;
use crate::store::Refusal;
use crate::store::kafka::{Clients, Membership, Owner, Reader, Topics, Watcher, Writer, is_fenced};
use crate::view::KeptEvents;

const WATCH_EVERY: Duration = Duration::from_secs(1);
/// Several heartbeats, so that a process that has lost its shard hears so before it fences again.
const RETRY_AFTER: Duration = Duration::from_secs(3);
/// How long a shard that is given up may take over its last commit.
const HANDOVER_PATIENCE: Duration = Duration::from_secs(4);

pub fn run(daemon: &Arc<Daemon>) -> Result<()> {
    let clients = Clients::new(&daemon.settings.kafka)?;
    let (refusals, refused) = unbounded();
    let shards = Arc::new(Shards {
        daemon: daemon.clone(),
        clients,
        workers: Mutex::default(),
        refusals,
        has_joined: Stop::default(),
    });
    // Calls to brokers that are down block for seconds, so they stay off the threads that must answer.
    let (supervisor, (left, has_left)) = (shards.clone(), bounded::<()>(0));
    std::thread::spawn(move || {
        let _left = left;
        supervisor.belong().map_err(|error| supervisor.refusals.send(error))
    });
    let refusal = loop {
        match refused.recv_timeout(Duration::from_millis(50)) {
            Err(_) if !daemon.stop.is_set() => {}
            outcome => break outcome.ok(),
        }
    };
    daemon.stop.set();
    let owned: Vec<u32> = shards.workers.lock().keys().copied().collect();
    shards.lose(&owned);
    // Leaving the group spares the others the session timeout, but closing a consumer can hang.
    has_left.recv_timeout(Duration::from_secs(2)).ok();
    refusal.map_or(Ok(()), Err)
}

/// Runs beside a pipeline, until it is told that the pipeline has ended.
type Task = Box<dyn FnOnce(&Stop) -> Result<()> + Send>;

struct Worker {
    stop: Stop,
    /// Disconnects when the last commit is done.
    finished: Receiver<()>,
}

struct Shards {
    daemon: Arc<Daemon>,
    clients: Clients,
    workers: Mutex<BTreeMap<u32, Worker>>,
    refusals: Sender<anyhow::Error>,
    has_joined: Stop,
}

impl Shards {
    fn belong(self: &Arc<Self>) -> Result<()> {
        let topics = Topics::connect(&self.clients)?;
        while let Err(error) = topics.provide() {
            if error.is::<Refusal>() {
                return Err(error);
            }
            self.report(Some(error));
            if self.daemon.stop.wait(WATCH_EVERY) {
                return Ok(());
            }
        }
        self.daemon.set_obstacle(Some("joining the group".into()));
        let membership = Membership::join(&self.clients, self.clone())?;
        let prober = self.clone();
        std::thread::spawn(move || {
            while !prober.daemon.stop.wait(WATCH_EVERY) {
                let trouble = topics.partitions(&prober.clients.settings.state_topic()).err();
                if trouble.is_some() || prober.has_joined.is_set() {
                    prober.report(trouble);
                }
            }
        });
        while !self.daemon.stop.is_set() || !self.workers.lock().is_empty() {
            membership.poll()?;
        }
        Ok(())
    }

    fn report(&self, trouble: Option<anyhow::Error>) {
        const WAITING: &str = "waiting for Kafka";
        let obstacle = trouble.map(|error| format!("{WAITING}: {error:#}"));
        let was_waiting =
            self.daemon.set_obstacle(obstacle.clone()).is_some_and(|before| before.starts_with(WAITING));
        match obstacle {
            Some(obstacle) if !was_waiting => tracing::warn!("{obstacle}"),
            None if was_waiting => tracing::info!("Kafka is back"),
            _ => {}
        }
    }

    fn keep_running(&self, shard: Shard, stop: &Stop) {
        while !stop.is_set() {
            let Err(error) = self.run_once(shard, stop) else { continue };
            if error.is::<Refusal>() {
                return drop(self.refusals.send(error));
            }
            let error = if is_fenced(&error) { error } else { self.clients.explain(error) };
            tracing::warn!(shard = shard.index, "{error:#}");
            self.if_owned(stop, || self.daemon.set_waiting(shard.index, &format!("{error:#}")));
            stop.wait(RETRY_AFTER);
        }
    }

    /// A worker that outlives its ownership must not write over its successor's standing.
    fn if_owned(&self, stop: &Stop, change: impl FnOnce()) {
        let _workers = self.workers.lock();
        if !stop.is_set() {
            change();
        }
    }

    fn run_once(&self, shard: Shard, stop: &Stop) -> Result<()> {
        self.if_owned(stop, || self.daemon.set_waiting(shard.index, "restoring"));
        let started = Instant::now();
        let watcher = Watcher::new(&self.clients, shard)?;
        let (mut writer, mut state) =
            Writer::take_over(&self.clients, watcher.topics(), shard, || stop.is_set())?;
        let reader = Reader::open(&self.clients, &self.daemon.settings, &watcher, &state.inputs)?;
        writer.follow(&reader);
        state.inputs = reader.positions().to_vec();
        let pipeline = Pipeline::restore(&self.daemon, shard, state, KeptEvents::new(), started);
        let (shared, intake, end) = (pipeline.shared.clone(), pipeline.intake(), Stop::default());
        self.if_owned(stop, || self.daemon.set_running(shard.index, shared.clone(), None));
        let (failures, failed) = unbounded();
        let beside = |work: Task| {
            let (end, failures) = (end.clone(), failures.clone());
            std::thread::spawn(move || {
                work(&end).map_err(|error| failures.send(error)).ok();
                end.set();
            });
        };
        let (stop, lag) = (stop.clone(), self.daemon.metrics.of_shard(shard.index).lag);
        beside(Box::new(move |end| read(reader, &intake, end, &stop)));
        beside(Box::new(move |end| watch(&watcher, &shared, &lag, end)));
        let outcome = pipeline.run(writer, &end);
        end.set();
        failed.try_recv().map_or(outcome, Err)
    }
}

fn read(mut reader: Reader, intake: &Intake, end: &Stop, stop: &Stop) -> Result<()> {
    while !end.is_set() && !stop.is_set() {
        if reader.next_batch()?.is_some_and(|batch| intake.send(batch).is_err()) {
            break;
        }
    }
    // Closing the consumer takes a while, and the last commit need not wait for that.
    if stop.is_set() {
        end.set();
    }
    Ok(())
}

fn watch(watcher: &Watcher, shared: &Shared, gauge: &prometheus::IntGauge, end: &Stop) -> Result<()> {
    while !end.wait(WATCH_EVERY) {
        let committed = shared.view.state().inputs.clone();
        let lag = watcher.lag(&committed);
        shared.set_caught_up(matches!(lag, Ok(Some(lag)) if lag < crate::store::Batch::MESSAGES.into()));
        match lag {
            Ok(Some(lag)) => gauge.set(lag),
            Ok(None) => bail!("the input partitions have changed; starting the shard again"),
            // The brokers are away, which the prober reports.
            Err(_) => {}
        }
    }
    Ok(())
}

impl Owner for Arc<Shards> {
    fn gain(&self, shards: &[u32]) {
        let mut workers = self.workers.lock();
        for &index in shards.iter().filter(|_| !self.daemon.stop.is_set()) {
            tracing::info!(shard = index, "taking over the shard");
            self.daemon.set_waiting(index, "restoring");
            let (stop, (finishing, finished)) = (Stop::default(), bounded::<()>(0));
            workers.insert(index, Worker { stop: stop.clone(), finished });
            let (this, shard) = (self.clone(), Shard { index, count: self.clients.settings.shards });
            std::thread::spawn(move || {
                let _finishing = finishing;
                this.keep_running(shard, &stop);
            });
        }
        self.has_joined.set();
        self.daemon.joined();
    }

    fn lose(&self, shards: &[u32]) {
        let mut leaving = Vec::new();
        for &index in shards {
            if let Some(worker) = self.workers.lock().get(&index) {
                tracing::info!(shard = index, "giving up the shard");
                worker.stop.set();
                self.daemon.release(index);
                leaving.push((index, worker.finished.clone()));
            }
        }
        let deadline = Instant::now() + HANDOVER_PATIENCE;
        for (index, finished) in leaving {
            finished.recv_deadline(deadline).ok();
            self.workers.lock().remove(&index);
            self.daemon.metrics.drop_shard(index);
        }
    }
}
