//! What other threads see of a running shard.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use parking_lot::Mutex;

use crate::model::event::{AlertId, Event, EventType};
use crate::store::{Batch, Order, Outcome, Pulse, Wait};
use crate::view::View;

/// A call that takes longer than this is said to be stalled.
pub const STALLED_AFTER: Duration = Duration::from_secs(10);

pub type Intake = Sender<Batch>;

pub struct Shared {
    pub view: View,
    /// `None` for a finished replay.
    pub intake: Option<Intake>,
    /// That of the thread that commits.
    pub(super) pulse: Pulse,
    is_caught_up: AtomicBool,
    has_committed: AtomicBool,
    /// The alerts that ended in the last `metrics.linger`.
    ended: Mutex<VecDeque<(Instant, AlertId)>>,
}

impl Shared {
    pub fn new(view: View, intake: Option<Intake>, pulse: Pulse) -> Shared {
        let (is_caught_up, has_committed, ended) = Default::default();
        Shared { view, intake, pulse, is_caught_up, has_committed, ended }
    }

    /// Waits until the order's outcome is durable. `None` if the shard stalled or stopped first, or is a replay.
    pub fn submit(&self, order: Order, patience: Duration) -> Option<Outcome> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        self.intake
            .as_ref()?
            .send_timeout(Batch { order: Some((order, reply)), ..Batch::default() }, patience)
            .ok()?;
        outcome.recv_timeout(patience).ok()
    }

    pub fn set_caught_up(&self, is_caught_up: bool) {
        self.is_caught_up.store(is_caught_up, Ordering::Relaxed);
    }

    pub fn is_caught_up(&self) -> bool {
        self.is_caught_up.load(Ordering::Relaxed)
    }

    #[cfg(feature = "kafka")]
    pub fn has_committed(&self) -> bool {
        self.has_committed.load(Ordering::Relaxed)
    }

    pub fn stall(&self) -> Option<Wait> {
        self.pulse.wait().filter(|wait| wait.so_far > STALLED_AFTER)
    }

    pub(super) fn committed(&self, events: &[Event], linger: Duration) {
        self.has_committed.store(true, Ordering::Relaxed);
        let mut ended = self.ended.lock();
        while ended.pop_front_if(|(when, _)| when.elapsed() > linger).is_some() {}
        let resolved = events.iter().filter(|event| event.kind == EventType::Resolved);
        ended.extend(resolved.filter_map(|event| Some((Instant::now(), event.alert.as_ref()?.alert))));
    }

    pub(super) fn ended_within(&self, linger: Duration) -> Vec<AlertId> {
        self.ended
            .lock()
            .iter()
            .filter(|(when, _)| when.elapsed() <= linger)
            .map(|&(_, alert)| alert)
            .collect()
    }
}
