//! A process that follows the stored bytes, some way behind, and takes over from what it has.

use std::collections::BTreeMap;

use super::broker::Broker;
use crate::state::{Ledger, State};

#[derive(Default)]
pub struct Standby {
    ledger: Ledger,
    state: State,
    topic_id: u32,
    /// Commits so far.
    read: usize,
}

impl Standby {
    pub fn catch_up(&mut self, broker: &Broker) {
        if self.topic_id != broker.topic_id {
            *self = Standby { topic_id: broker.topic_id, ..Standby::default() };
        }
        let entries: BTreeMap<_, _> =
            broker.stored[self.read..].iter().flatten().map(|(key, bytes)| (*key, bytes.clone())).collect();
        if !entries.is_empty() {
            let changes = self.ledger.follow(entries, &self.state).expect("whole commits can be followed");
            self.state.apply(&changes);
        }
        self.read = broker.stored.len();
    }

    pub fn take_over(mut self, broker: &Broker) -> State {
        self.catch_up(broker);
        self.state
    }
}
