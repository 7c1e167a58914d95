//! Starts the data again from the input, and keeps all that people know it by.
//!
//! Changes that cancel within a commit leave no trace. So taking every record back and applying the
//! input again, all in one commit, changes only what was wrong. Clusters keep their ids by overlap,
//! alerts keep their cases and reviews, and the events say just what differs.

use super::clock::Clock;
use super::{Commit, Engine};
use crate::model::record::Record;
use crate::model::reject::Reject;
use crate::model::time::{Span, Time};

pub struct Rebuild<'a> {
    engine: &'a mut Engine,
    /// The real time.
    wall: Time,
    /// Event time before the rebuild. Waiting does not take it further than that.
    reached: Time,
    last_produced: Option<Time>,
}

impl<'a> Rebuild<'a> {
    pub fn begin(engine: &'a mut Engine, wall: Time) -> Rebuild<'a> {
        let reached = engine.clock.now();
        engine.window.empty_all(&mut engine.network, &engine.clock);
        engine.clock = Clock::of_shard(&Default::default(), &engine.settings);
        engine.journal.rejected = 0;
        engine.alerts.begin_rebuild();
        Rebuild { engine, wall, reached, last_produced: None }
    }

    /// Applies a record as if it had come when it was `produced`. That is the date of an undated one.
    pub fn apply(&mut self, record: &Record, produced: Time) -> Result<(), Reject> {
        let produced = produced.known().map(|produced| produced.min(self.wall));
        if let Some(produced) = produced {
            self.wait_until(produced);
        }
        self.engine.apply(record, produced.filter(|_| record.time().is_none()).or(Some(self.wall)))
    }

    /// For messages that held no sound record.
    pub fn count_rejected(&mut self, messages: u64) {
        self.engine.count_rejected(messages);
    }

    /// An erasure's grace runs out between the records, as it did when they first came.
    fn wait_until(&mut self, time: Time) {
        let Engine { clock, window, network, .. } = self.engine;
        let waited = self.last_produced.map_or(0, |last| time.0 - last.0);
        self.last_produced = self.last_produced.max(Some(time));
        if waited > 0 {
            clock.idle(Span(waited), self.reached);
            window.erase_due(network, clock, clock.waited());
        }
    }

    pub fn finish(mut self) -> Commit {
        self.wait_until(self.wall);
        let engine = self.engine;
        for merge in Vec::from_iter(engine.journal.setting_merges.iter().map(|(_, row)| row.clone())) {
            let record = Record::MergeSettings { setting: merge.setting, into: merge.into };
            // It can only be refused for want of room, in a window that is full.
            engine.editor().apply(&record, Time::UNKNOWN).ok();
        }
        // Where an erased id has been used again, the alerts are about its new person already.
        let nodes = &engine.network.graph.nodes;
        engine.window.gone.retain(|&(person, heir)| heir.is_some() || !nodes[person].is_person());
        while engine.window.has_due(&engine.clock) {
            engine.window.expire(&mut engine.network, &engine.clock);
        }
        engine.network.detect();
        let mut commit = engine.publish();
        while engine.has_backlog() {
            commit.absorb(engine.commit());
        }
        commit
    }
}
