//! The running service: threads, ownership of shards, shutdown, HTTP and metrics.
//!
//! Each shard has a pipeline of its own: a reader or the HTTP handlers decode, one thread owns the
//! engine, and another commits. Bounded queues join them, so a flood slows intake instead of
//! growing memory.

mod applier;
mod committer;
mod feeding;
mod gauges;
mod http;
#[cfg(feature = "kafka")]
mod kafka;
mod metrics;
mod notify;
mod pipeline;
mod registry;
mod remarks;
mod shared;
mod source;
mod stop;
mod upkeep;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
#[cfg(feature = "kafka")]
pub use kafka::run as run_on_kafka;
pub use notify::Alertmanager;
use pipeline::Pipeline;
pub use registry::Daemon;
use shared::{Access, Shared};

use crate::model::event::Shard;
use crate::settings::Settings;
use crate::store::embedded::Opened;
use crate::store::{Batch, Order, Pulse};
use crate::view::View;

/// How long shutdown waits for the last commit. Whatever is cut off was never acknowledged.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(8);

/// The name of the threads that only read a shard, or hand it whole batches. A fault on one leaves the shard sound.
pub const READER_THREAD: &str = "reader";

pub fn listen(settings: &Settings) -> Result<TcpListener> {
    let address = &settings.http.listen;
    TcpListener::bind(address).with_context(|| {
        format!("cannot listen on {address}; choose another address with --set http.listen=HOST:PORT")
    })
}

/// Serves HTTP beside `work`, until that returns. A signal asks it to, through [`Daemon::stop`].
pub fn serve(
    settings: Settings,
    listener: TcpListener,
    work: impl FnOnce(&Arc<Daemon>) -> Result<()> + Send + 'static,
) -> Result<()> {
    let daemon = Arc::new(Daemon::new(settings));
    for alertmanager in Alertmanager::all(&daemon.settings)? {
        let daemon = daemon.clone();
        std::thread::spawn(move || notify::run(&alertmanager, &daemon));
    }
    let kept_up = daemon.clone();
    std::thread::Builder::new().name(READER_THREAD.into()).spawn(move || upkeep::run(&kept_up))?;
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_name(READER_THREAD)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(async {
        let signalled = signalled()?;
        let server = http::serve(daemon.clone(), listener)?;
        let server = tokio::spawn(server);
        let worker = daemon.clone();
        let (done, mut outcome) = tokio::sync::oneshot::channel();
        std::thread::spawn(move || done.send(work(&worker)));
        let outcome = tokio::select! {
            outcome = &mut outcome => outcome?,
            () = signalled => {
                tracing::info!("stopping");
                daemon.stop.set();
                tokio::time::timeout(SHUTDOWN_PATIENCE, outcome).await.context("gave up waiting for the last commit")??
            }
        };
        daemon.stop.set();
        // Lets the answers to the last requests go out.
        tokio::time::timeout(Duration::from_secs(1), server).await.ok();
        outcome
    });
    runtime.shutdown_background();
    outcome
}

/// The work of the embedded daemon.
pub fn run_embedded(daemon: &Arc<Daemon>, open: impl FnOnce() -> Result<Opened>) -> Result<()> {
    daemon.set_only_shard(Err("restoring".into()));
    let started = std::time::Instant::now();
    let Opened { store, state, events } = open()?;
    crate::store::check_shard(&state, Shard::ONLY)?;
    let pipeline = Pipeline::restore(daemon, Shard::ONLY, state, events, started, Pulse::default());
    pipeline.shared.set_caught_up(true);
    daemon.set_only_shard(Ok(pipeline.shared.clone()));
    let (watched, shared) = (daemon.clone(), pipeline.shared.clone());
    std::thread::spawn(move || watch_disk(&watched, &shared));
    if let Some(puller) = source::puller(&daemon.settings, &daemon.source, &pipeline.shared)? {
        let (intake, stop) = (pipeline.intake(), daemon.stop.clone());
        std::thread::spawn(move || feeding::feed(Box::new(puller), &intake, &stop));
    }
    pipeline.run(store, &daemon.stop)
}

/// Has `work` hand batches to the embedded shard, with no HTTP beside it, and returns once all of them are durable.
pub fn feed_embedded(
    settings: Settings,
    Opened { store, state, events }: Opened,
    work: impl FnOnce(&mut dyn FnMut(Batch) -> Result<()>) -> Result<()>,
) -> Result<()> {
    crate::store::check_shard(&state, Shard::ONLY)?;
    let daemon = Daemon::new(settings);
    let pipeline =
        Pipeline::restore(&daemon, Shard::ONLY, state, events, std::time::Instant::now(), Pulse::default());
    let (shared, intake) = (pipeline.shared.clone(), pipeline.intake());
    std::thread::scope(|threads| {
        let running = threads.spawn(|| pipeline.run(store, &daemon.stop));
        let outcome = work(&mut |batch| intake.send(batch).ok().context("the store failed"));
        shared.submit(Order::Tell(None), Duration::from_secs(3600));
        daemon.stop.set();
        running.join().expect("a panic ends the process").and(outcome)
    })
}

/// An embedded shard has no standby, so a stall can only be said aloud.
fn watch_disk(daemon: &Daemon, shared: &Shared) {
    let mut was_stalled = false;
    while !daemon.stop.wait(Duration::from_secs(1)) {
        let stall = shared.stall();
        if !std::mem::replace(&mut was_stalled, stall.is_some()) && was_stalled {
            daemon.metrics.stalls.with_label_values(&["0"]).inc();
            tracing::warn!("a commit is stalled; check the disk of store.dir");
        }
        let is_ill =
            stall.is_some_and(|wait| wait.so_far > daemon.settings.watchdog.unhealthy_after.duration());
        daemon.condition.write().illness =
            is_ill.then(|| "a commit has been stalled for watchdog.unhealthy_after".into());
    }
}

/// The work of showing a finished replay.
pub fn show(daemon: &Arc<Daemon>, view: View) -> Result<()> {
    daemon.set_only_shard(Ok(Arc::new(Shared::new(Arc::new(view), Access::Replay, Pulse::default()))));
    while !daemon.stop.wait(Duration::from_secs(60)) {}
    Ok(())
}

#[cfg(unix)]
fn signalled() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn signalled() -> Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}
