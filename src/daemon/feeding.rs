//! Joins a source to a shard.

use anyhow::Result;

use super::shared::Intake;
use super::stop::Stop;
use crate::store::{Batch, Source};

/// Returns at `stop`, when the shard has ended, or when the source fails.
pub fn feed(mut source: Box<dyn Source>, intake: &Intake, stop: &Stop) -> Result<()> {
    let mut deliver =
        |batch: Option<Batch>| batch.is_none_or(|batch| intake.send(batch).is_ok()) && !stop.is_set();
    // Closing a connection can hang, and an error must not wait for that.
    source.feed(&mut deliver).inspect_err(|_| drop(std::thread::spawn(|| drop(source))))
}
