//! Numbers the events of a commit, issues ids, and keeps the history of merges, splits and alerts.

use super::clusters::Cluster;
use crate::graph::{Calendar, Rows};
use crate::model::event::{ClusterId, Event, EventType, Shard};
use crate::model::limits;
use crate::model::time::{Span, Time};
use crate::state::{Happening, HistoryRow, Identity, SettingMergeRow, SourceRow, State};

pub struct Journal {
    pub shard: Shard,
    /// Of the commit at hand.
    pub time: Time,
    pub seq: u64,
    pub ids_per_event: usize,
    pub clusters_born: u64,
    /// Records, in all.
    pub rejected: u64,
    /// When one was last taken, by the real clock.
    pub last_record: Option<Time>,
    pub identity: Option<Identity>,
    pub source: Option<SourceRow>,
    pub history: Rows<HistoryRow>,
    pub setting_merges: Rows<SettingMergeRow>,
    history_by_time: Calendar,
    keeps_history: bool,
    events: Vec<Event>,
}

impl Journal {
    pub fn new(shard: Shard, retention: Option<Span>, keeps_history: bool) -> Journal {
        Journal {
            shard,
            time: Time::UNKNOWN,
            seq: 0,
            ids_per_event: limits::IDS_PER_EVENT,
            clusters_born: 0,
            rejected: 0,
            last_record: None,
            identity: None,
            source: None,
            history: Rows::default(),
            setting_merges: Rows::default(),
            history_by_time: Calendar::new(retention),
            keeps_history,
            events: Vec::new(),
        }
    }

    pub fn new_cluster_id(&mut self) -> ClusterId {
        self.clusters_born += 1;
        ClusterId(self.shard.id(self.clusters_born - 1))
    }

    /// Adds an event, for the caller to fill in further.
    pub fn emit(&mut self, kind: EventType, cluster: &Cluster) -> &mut Event {
        self.seq += 1;
        let (seq, time, shard) = (self.seq, self.time, self.shard.index);
        self.events.push_mut(Event {
            seq,
            time,
            kind,
            cluster: cluster.id,
            size: cluster.size,
            cases: cluster.cases,
            shard,
            removed: Vec::new(),
            added: Vec::new(),
            from: Vec::new(),
            into: Vec::new(),
            alert: None,
        })
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        let room = Vec::with_capacity(self.events.len());
        std::mem::replace(&mut self.events, room)
    }

    pub fn remember(&mut self, what: Happening, cluster: ClusterId, other: u64, cases: u32) {
        if self.keeps_history {
            let slot =
                self.history.insert(HistoryRow { time: self.time.0, what, cluster: cluster.0, other, cases });
            self.history_by_time.file(slot, self.time);
        }
    }

    pub fn restore(&mut self, state: &State) {
        (self.history, self.setting_merges) = (Rows::of(&state.history), Rows::of(&state.setting_merges));
        for (slot, row) in state.history.rows() {
            self.history_by_time.file(slot, Time(row.time));
        }
    }

    pub fn bytes(&self) -> usize {
        self.history.bytes(|_| 0) + self.history_by_time.bytes()
    }

    pub fn expire(&mut self, cutoff: Time) {
        while let Some(slot) = self.history_by_time.pop_due(cutoff) {
            self.history.remove(slot);
        }
    }
}
