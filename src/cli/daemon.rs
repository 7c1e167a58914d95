//! `run`, the daemon itself, and `set-clock`.

use std::io::IsTerminal;

use anyhow::{Context, Result};
use tracing_subscriber::EnvFilter;

use super::args::{SetClockArgs, SettingsArgs};
use super::local::LocalDaemon;
use super::output::remark;
use crate::daemon;
use crate::model::memory;
use crate::settings::{Log, LogFormat};
use crate::store::embedded;

pub fn run(settings: &SettingsArgs) -> Result<()> {
    let settings = settings.load()?;
    start_logging(&settings.log)?;
    tracing::info!(version = env!("CARGO_PKG_VERSION"), method = settings.detect.method.name(), "starting");
    memory::release_promptly();
    let listener = daemon::listen(&settings)?;
    daemon::serve(settings, listener, |daemon| match daemon.settings.kafka.is_on() {
        true => super::kafka::run(daemon),
        false => daemon::run_embedded(daemon, || embedded::open(&daemon.settings.store.dir)),
    })
}

pub fn set_clock(settings: &SettingsArgs, SetClockArgs { date, shard }: &SetClockArgs) -> Result<()> {
    LocalDaemon::new(&settings.load()?)?.request(
        "POST",
        &format!("/v1/clock?shard={shard}&time={date}"),
        &[],
    )?;
    remark(format!("The event time of shard {shard} is now {date}."));
    Ok(())
}

pub fn log_filter(settings: &Log) -> Result<EnvFilter> {
    let level: tracing::Level = settings
        .level
        .parse()
        .ok()
        .context("the setting log.level must be error, warn, info, debug or trace")?;
    // Other crates' debug lines may quote what they were given, secrets included.
    Ok(EnvFilter::new(format!("error,outbreakd={level}")))
}

pub fn start_logging(settings: &Log) -> Result<()> {
    let logger = tracing_subscriber::fmt()
        .with_env_filter(log_filter(settings)?)
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    match settings.format {
        LogFormat::Text => logger.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => logger.json().flatten_event(true).init(),
    }
    Ok(())
}
