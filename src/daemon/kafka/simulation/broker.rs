//! What Kafka promises, and no more: ordered partitions, atomic commits, fencing, and a group.

use std::collections::BTreeMap;
use std::time::Duration;

use super::alertmanager::Alertmanager;
use crate::model::event::Event;
use crate::model::record::Record;
use crate::state::{Ledger, PageKey, State};

const SESSION: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    DoesNotFence,
    /// A survey sees only what can be read.
    HidesOpenTransactions,
    /// Alertmanager's answers have no date.
    HidesItsClock,
}

#[derive(Default)]
pub struct Broker {
    /// Each message with the time when it was produced. `None` is an aborted one.
    pub partitions: Vec<Vec<Option<(i64, Record)>>>,
    /// By partition, the first offset of a producer's transaction and when that ends.
    pub open_transactions: BTreeMap<usize, (usize, Duration)>,
    pub alertmanager: Alertmanager,
    pub state: State,
    /// The state topic: what each commit wrote.
    pub stored: Vec<BTreeMap<PageKey, Option<Vec<u8>>>>,
    pub topic_id: u32,
    ledger: Ledger,
    pub events: Vec<Event>,
    pub down_until: Duration,
    pub last_commit: Duration,
    /// Only for showing that the checks can fail.
    pub flaw: Option<Flaw>,
    epoch: u64,
    /// Each member's last heartbeat.
    members: BTreeMap<usize, Duration>,
    owner: Option<usize>,
}

impl Broker {
    pub fn is_up(&self, now: Duration) -> bool {
        now >= self.down_until
    }

    pub fn readable_end(&self, lane: usize, now: Duration) -> usize {
        let open = self.open_transactions.get(&lane).filter(|(_, until)| now < *until);
        open.map_or(self.partitions[lane].len(), |&(first, _)| first)
    }

    pub fn surveyed_end(&self, lane: usize, now: Duration) -> i64 {
        let is_hidden = self.flaw == Some(Flaw::HidesOpenTransactions);
        (if is_hidden { self.readable_end(lane, now) } else { self.partitions[lane].len() }) as i64
    }

    /// From now on, commits under an earlier epoch fail.
    pub fn fence(&mut self) -> u64 {
        self.epoch += 1;
        self.epoch
    }

    pub fn commit(&mut self, epoch: u64, mut changes: State, events: Vec<Event>, now: Duration) -> bool {
        let is_taken = epoch == self.epoch || self.flaw == Some(Flaw::DoesNotFence);
        if is_taken {
            self.stored.push(self.ledger.entries(&mut changes));
            self.state.apply(&changes);
            self.events.extend(events);
            self.last_commit = now;
        }
        is_taken
    }

    /// Into a state topic that is made anew.
    pub fn import(&mut self, mut state: State) {
        (self.ledger, self.topic_id) = (Ledger::default(), self.topic_id + 1);
        self.stored = vec![self.ledger.entries(&mut state)];
        self.state = state;
    }

    /// Returns whether this process owns the shard. An owner keeps it for as long as it is a member.
    pub fn heartbeat(&mut self, process: usize, now: Duration) -> bool {
        self.members.retain(|_, heard| now < *heard + SESSION);
        self.owner.take_if(|owner| !self.members.contains_key(owner));
        self.members.insert(process, now);
        *self.owner.get_or_insert(process) == process
    }
}
