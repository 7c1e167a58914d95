//! Reads a shard's state back from its partition of the state topic.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use rdkafka::Message;

use super::client::Clients;
use super::pieces::{Pieces, parse_key};
use super::scan::scan;
use crate::model::event::Shard;
use crate::state::{Ledger, State};
use crate::store::{Pulse, Refusal, check_shard};

/// An owner calls this only after fencing the one before it, or the state could be out of date.
pub fn read_state(clients: &Clients, shard: Shard, pulse: &Pulse) -> Result<(Ledger, Pieces, State)> {
    let (topic, mut pages) = (clients.settings.state_topic(), BTreeMap::new());
    let unusable =
        |cause: String| Refusal(format!("cannot use the state in {topic}/{}: {cause}", shard.index));
    pulse.doing("reading the state");
    scan(clients, &topic, shard.index as i32, |message| {
        let key = message.key().and_then(parse_key);
        let key =
            key.ok_or_else(|| unusable(format!("offset {} was not written by outbreakd", message.offset())))?;
        match message.payload() {
            Some(bytes) => bytes.clone_into(pages.entry(key).or_default()),
            None => drop(pages.remove(&key)),
        }
        pulse.doing("reading the state");
        ensure!(!pulse.is_abandoned(), "the restore was cancelled");
        Ok(true)
    })?;
    pulse.rest();
    let (pieces, pages) = Pieces::join(pages);
    let (ledger, state) = Ledger::decode(pages).map_err(|cause| unusable(format!("{cause:#}")))?;
    check_shard(&state, shard)?;
    Ok((ledger, pieces, state))
}
