//! What Kafka promises, and no more: ordered partitions, atomic commits, fencing, and a group.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::model::event::Event;
use crate::model::record::Record;
use crate::state::State;

const SESSION: Duration = Duration::from_secs(6);

#[derive(Default)]
pub struct Broker {
    /// Each message with the time when it was produced.
    pub partitions: Vec<Vec<(i64, Record)>>,
    pub state: State,
    pub events: Vec<Event>,
    pub down_until: Duration,
    pub last_commit: Duration,
    /// Only for showing that the checks can fail.
    pub does_not_fence: bool,
    epoch: u64,
    /// Each member's last heartbeat.
    members: BTreeMap<usize, Duration>,
    owner: Option<usize>,
}

impl Broker {
    pub fn is_up(&self, now: Duration) -> bool {
        now >= self.down_until
    }

    /// From now on, commits under an earlier epoch fail.
    pub fn fence(&mut self) -> u64 {
        self.epoch += 1;
        self.epoch
    }

    pub fn commit(&mut self, epoch: u64, changes: State, events: Vec<Event>, now: Duration) -> bool {
        let is_taken = epoch == self.epoch || self.does_not_fence;
        if is_taken {
            self.state.apply(changes);
            self.events.extend(events);
            self.last_commit = now;
        }
        is_taken
    }

    /// Returns whether this process owns the shard. An owner keeps it for as long as it is a member.
    pub fn heartbeat(&mut self, process: usize, now: Duration) -> bool {
        self.members.retain(|_, heard| now < *heard + SESSION);
        self.owner.take_if(|owner| !self.members.contains_key(owner));
        self.members.insert(process, now);
        *self.owner.get_or_insert(process) == process
    }
}
