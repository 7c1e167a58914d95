//! Sends another source's records through the input topic.
//!
//! They are written in the shard's own transaction, with the source's place. So a process that has lost
//! the shard writes none, a failover loses none, and the input topic still has all that the state was made from.

use anyhow::Result;

use crate::input::encode;
use crate::store::{Batch, Source};

pub struct Forwarded<S>(pub S);

/// Records as messages.
pub(super) struct Outgoing(pub Vec<Vec<u8>>);

impl<S: Source> Source for Forwarded<S> {
    fn feed(&mut self, deliver: &mut dyn FnMut(Option<Batch>) -> bool) -> Result<()> {
        let forward = |mut batch: Batch| {
            let messages = batch.records.drain(..).map(|(_, record)| encode(&record)).collect();
            // The others are counted when they are read back.
            batch.receipt.messages = batch.receipt.rejects.len() as u32 + batch.receipt.ignored;
            batch.receipt.origin = Some(Box::new(Outgoing(messages)));
            batch
        };
        self.0.feed(&mut |batch| deliver(batch.map(forward)))
    }
}
