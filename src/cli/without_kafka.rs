//! Stands in for `kafka` in a build without that feature: each command says why it cannot go on.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::args::{RebuildArgs, RejectsArgs};
use super::destination::Destination;
use crate::daemon::Daemon;
use crate::model::event::Shard;
use crate::settings::Settings;
use crate::state::State;

fn refuse<T>() -> Result<T> {
    bail!("kafka.brokers is set, but this outbreakd was built without Kafka; install a full build")
}

pub fn run(_: &Arc<Daemon>) -> Result<()> {
    refuse()
}

pub fn check(_: &Settings) -> Result<()> {
    refuse()
}

pub fn destination(_: &Settings, _: Option<&str>, _: Option<u32>) -> Result<(Box<dyn Destination>, String)> {
    refuse()
}

pub fn export(_: &Settings, _: Shard) -> Result<State> {
    refuse()
}

pub fn import(_: &Settings, _: Shard, _: &mut State) -> Result<()> {
    refuse()
}

pub fn rebuild(_: &Settings, _: Shard, _: &RebuildArgs) -> Result<()> {
    refuse()
}

pub fn rejects(_: &Settings, _: &RejectsArgs) -> Result<()> {
    refuse()
}
