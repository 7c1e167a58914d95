//! Drops meetings and people that have fallen out of the window.

use super::Engine;
use super::erasure::Erasures;
use crate::graph::{Calendar, Kind, MeetingId, NodeId, Values};
use crate::model::time::{Span, Time};

/// Expiries in one commit. More than that are spread over several, so that ingest goes on.
const EXPIRIES_PER_COMMIT: usize = 50_000;

pub struct Window {
    pub meetings: Calendar,
    /// By the time of their latest record.
    pub people: Calendar,
    pub erasures: Erasures,
    pub expired: u64,
    /// Nodes that may have nothing left to keep them. They stay to the end of the commit, whose
    /// events need their names.
    pub orphans: Vec<NodeId>,
}

impl Window {
    pub fn new(retention: Option<Span>) -> Window {
        Window {
            meetings: Calendar::new(retention),
            people: Calendar::new(retention),
            erasures: Erasures::default(),
            expired: 0,
            orphans: Vec::new(),
        }
    }

    pub fn cutoff(&self, now: Time) -> Time {
        self.meetings.cutoff(now)
    }

    pub fn has_due(&self, now: Time) -> bool {
        self.meetings.has_due(self.cutoff(now)) || self.people.has_due(self.cutoff(now))
    }
}

fn is_before(time: Time, cutoff: Time) -> bool {
    time.known().is_some_and(|time| time < cutoff)
}

impl Engine {
    pub(super) fn expire(&mut self) {
        let cutoff = self.window.cutoff(self.clock.now());
        for _ in 0..EXPIRIES_PER_COMMIT {
            if let Some(slot) = self.window.meetings.pop_due(cutoff) {
                if self.graph.meetings.slab.get(slot).is_some_and(|meeting| is_before(meeting.time, cutoff)) {
                    self.drop_meeting(MeetingId(slot));
                    self.window.expired += 1;
                }
            } else if let Some(slot) = self.window.people.pop_due(cutoff) {
                self.window.orphans.push(NodeId(slot));
            } else {
                break;
            }
        }
        self.journal.expire(cutoff);
    }

    pub(super) fn release_orphans(&mut self) {
        let cutoff = self.window.cutoff(self.clock.now());
        for id in std::mem::take(&mut self.window.orphans) {
            let is_spent = self.graph.nodes.slab.get(id.0).is_some_and(|node| {
                node.edges.is_empty()
                    && !matches!(node.kind, Kind::Alias(_))
                    && node.reported.is_none_or(|reported| is_before(reported, cutoff))
            });
            if is_spent {
                self.window.erasures.cancel(id);
                self.set_values(id, Values::new());
                for node in self.aliases.remove(&id).into_iter().flatten().chain([id]) {
                    self.graph.nodes.remove(node);
                }
            }
        }
    }
}
