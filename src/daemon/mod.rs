//! The running service: threads, ownership of shards, shutdown, HTTP and metrics.
//!
//! Each shard has a pipeline of its own: a reader or the HTTP handlers decode, one thread owns the
//! engine, and another commits. Bounded queues join them, so a flood slows intake instead of
//! growing memory.

mod committer;
mod gauges;
mod http;
mod kafka;
mod metrics;
mod pipeline;
mod registry;
mod remarks;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
pub use pipeline::Intake;
use pipeline::Pipeline;
pub use registry::{Daemon, Stop};

use crate::model::event::Shard;
use crate::settings::Settings;
use crate::store::embedded::Opened;
use crate::view::View;

/// How long shutdown waits for the last commit. Whatever is cut off was never acknowledged.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(8);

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
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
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
    daemon.joined();
    daemon.set_waiting(0, "restoring");
    let started = std::time::Instant::now();
    let Opened { store, state, events } = open()?;
    crate::store::check_shard(&state, Shard::ONLY)?;
    let pipeline = Pipeline::restore(daemon, Shard::ONLY, state, events, started);
    pipeline.shared.set_caught_up(true);
    daemon.set_running(0, pipeline.shared.clone(), Some(pipeline.intake()));
    pipeline.run(store, &daemon.stop)
}

/// The work of showing a finished replay.
pub fn show(daemon: &Arc<Daemon>, view: View) -> Result<()> {
    daemon.joined();
    daemon.set_running(0, Arc::new(pipeline::Shared::new(view)), None);
    while !daemon.stop.wait(Duration::from_secs(60)) {}
    Ok(())
}

pub use kafka::run as run_on_kafka;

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
