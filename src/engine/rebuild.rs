//! Starts the data again from the input, and keeps all that people know it by.
//!
//! Changes that cancel within a commit leave no trace. So taking every record back and applying the
//! input again, all in one commit, changes only what was wrong. Clusters keep their ids by overlap,
//! alerts keep their cases and reviews, and the events say just what differs.

use super::clock::Clock;
use super::{Commit, Engine};
use crate::model::record::Record;
use crate::model::time::Time;

impl Engine {
    /// Apply all records after this, with no commit, and then call `finish_rebuild`.
    pub fn begin_rebuild(&mut self) {
        self.window.empty_all(&mut self.network, &self.clock);
        self.clock = Clock::from_row(&Default::default(), self.settings.window.retention.0);
        self.journal.rejected = 0;
        self.alerts.begin_rebuild();
    }

    pub fn finish_rebuild(&mut self) -> Commit {
        let by_hand = self.journal.setting_merges.iter().map(|(_, row)| row.clone());
        for merge in Vec::from_iter(by_hand) {
            // It can only be refused for want of room, in a window that is full.
            self.editor()
                .apply(&Record::MergeSettings { setting: merge.setting, into: merge.into }, Time::UNKNOWN)
                .ok();
        }
        self.end_of_input();
        while self.window.has_due(&self.clock) {
            self.window.expire(&mut self.network, &self.clock);
        }
        self.network.detect();
        let mut commit = self.publish();
        while self.has_backlog() {
            commit.absorb(self.commit());
        }
        commit
    }
}
