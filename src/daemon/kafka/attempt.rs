//! One run of a shard: fence the former owner, restore, and then read and commit until something fails.

use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use crossbeam_channel::unbounded;

use super::supervisor::Vitals;
use crate::daemon::feeding::feed;
use crate::daemon::pipeline::Pipeline;
use crate::daemon::registry::Daemon;
use crate::daemon::shared::Shared;
use crate::daemon::source;
use crate::daemon::stop::Stop;
use crate::model::event::Shard;
use crate::model::time::Time;
use crate::store::kafka::{Backlog, Clients, Follower, Forwarded, Orders, Reader, Watcher, Writer};
use crate::store::{Batch, Pulse, Source};
use crate::view::KeptEvents;

const WATCH_EVERY: Duration = Duration::from_secs(1);

/// Runs beside the pipeline, until it is told that the pipeline has ended.
type Task = Box<dyn FnOnce(&Stop) -> Result<()> + Send>;

/// How the supervisor's thread sees and steers an attempt.
#[derive(Default)]
pub struct Controls {
    /// Asks for a last commit, and then the end.
    pub stop: Stop,
    pub shared: OnceLock<Arc<Shared>>,
    writing: Pulse,
    reading: Pulse,
}

impl Controls {
    /// Its threads end as soon as they can, and commit nothing more.
    pub fn abandon(&self) {
        self.stop.set();
        self.writing.abandon();
    }

    pub fn obstacle(&self) -> Option<String> {
        self.reading.obstacle()
    }

    pub fn vitals(&self) -> Vitals {
        let wait =
            [self.writing.wait(), self.reading.wait()].into_iter().flatten().max_by_key(|wait| wait.so_far);
        Vitals { wait, has_committed: self.shared.get().is_some_and(|shared| shared.has_committed()) }
    }
}

/// It holds `controls` only while it starts, so that an abandoned shard is freed whatever hangs.
pub fn run(
    daemon: &Daemon,
    clients: &Clients,
    shard: Shard,
    controls: Arc<Controls>,
    follower: Option<Arc<Follower>>,
) -> Result<()> {
    let (started, stop, pulse) = (Instant::now(), controls.stop.clone(), controls.writing.clone());
    pulse.doing("finding the topics");
    let watcher = Watcher::new(clients, shard)?;
    let (mut writer, mut state) =
        Writer::take_over(clients, watcher.topics(), shard, follower.as_deref(), &pulse)?;
    drop(follower);
    let orders =
        clients.relays_orders.then(|| Orders::from_now(clients, watcher.topics(), shard)).transpose()?;
    pulse.doing("finding where to read from");
    state.inputs = watcher.starts(&state.inputs)?;
    writer.advance(&state.inputs);
    let backlog = Backlog::of(clients, &state.inputs)?;
    let reached = state.meta.clock.now.filter(|_| state.meta.clock.confirmed).map_or(Time::UNKNOWN, Time);
    let reader =
        Reader::open(clients, &daemon.settings, state.inputs.clone(), reached, controls.reading.clone())?;
    pulse.rest();
    let mut pipeline = Pipeline::restore(daemon, shard, state, KeptEvents::new(), started, pulse);
    pipeline.applier.engine.limit_events(writer.message_bytes());
    let (shared, intake) = (Arc::downgrade(&pipeline.shared), pipeline.intake());
    let puller = source::puller(&daemon.settings, &daemon.source, &pipeline.shared)?;
    controls.shared.set(pipeline.shared.clone()).ok();
    let reading = controls.reading.clone();
    drop(controls);

    let (failures, failed) = unbounded();
    let beside = |work: Task| {
        let (stop, failures) = (stop.clone(), failures.clone());
        std::thread::spawn(move || {
            work(&stop).map_err(|error| failures.send(error)).inspect_err(|_| stop.set())
        });
    };
    let sources: [Option<Box<dyn Source>>; _] = [
        Some(Box::new(reader)),
        orders.map(|orders| Box::new(orders) as _),
        puller.map(|puller| Box::new(Forwarded(puller)) as _),
    ];
    for source in sources.into_iter().flatten() {
        let intake = intake.clone();
        beside(Box::new(move |stop| feed(source, &intake, stop)));
    }
    let lag = daemon.metrics.of_shard(shard.index).lag;
    beside(Box::new(move |stop| watch(&watcher, &backlog, &shared, &lag, stop)));
    let outcome = pipeline.run(writer, &stop);
    stop.set();
    reading.abandon();
    failed.try_recv().map_or(outcome, Err)
}

fn watch(
    watcher: &Watcher,
    backlog: &Backlog,
    shared: &Weak<Shared>,
    gauge: &prometheus::IntGauge,
    stop: &Stop,
) -> Result<()> {
    let (mut shown, mut mismatches) = (Vec::new(), 0);
    while !stop.wait(WATCH_EVERY) {
        let Some(committed) = shared.upgrade().map(|shared| shared.view.state().inputs.clone()) else {
            break;
        };
        let lag = watcher.lag(&committed);
        let is_close = matches!(lag, Ok(Some(lag)) if lag < Batch::MESSAGES.into());
        shared.upgrade().inspect(|shared| shared.set_caught_up(is_close && backlog.is_read(&committed)));
        // A broker that has only just started may not know of a topic yet, so once proves nothing.
        mismatches = if matches!(lag, Ok(None)) { mismatches + 1 } else { 0 };
        if mismatches == 3 {
            bail!("the input partitions have changed; starting the shard again");
        }
        // An error means that the brokers are away, which the prober reports.
        if let Ok(Some(lag)) = lag {
            gauge.set(lag);
            if shown != committed && watcher.show_offsets(&committed).is_ok() {
                shown = committed;
            }
        }
    }
    Ok(())
}
