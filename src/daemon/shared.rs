//! What other threads see of a shard.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use parking_lot::Mutex;

use crate::model::event::{AlertId, Event, EventType};
use crate::model::memory::Usage;
use crate::store::{Asker, Batch, Order, Outcome, Pulse, Wait};
use crate::view::View;

/// A call that takes longer than this is said to be stalled.
pub const STALLED_AFTER: Duration = Duration::from_secs(10);

pub type Intake = Sender<Batch>;

/// How a shard can be changed from this process.
pub enum Access {
    Owner(Intake),
    /// Through its owner. With `None`, it is only the last that this process saw of the shard.
    #[cfg(feature = "kafka")]
    Standby(Option<Arc<crate::store::kafka::Relay>>),
    /// Not at all.
    Replay,
}

pub struct Shared {
    pub view: Arc<View>,
    pub access: Access,
    /// That of the thread that commits.
    pub(super) pulse: Pulse,
    /// What the engine holds, as it last reckoned.
    pub(super) usage: Mutex<Usage>,
    is_caught_up: AtomicBool,
    /// When the view last took a commit, or was made.
    shown_since: Mutex<Instant>,
    has_committed: AtomicBool,
    /// The alerts that ended in the last `metrics.linger`.
    ended: Mutex<VecDeque<(Instant, AlertId)>>,
}

impl Shared {
    pub fn new(view: Arc<View>, access: Access, pulse: Pulse) -> Shared {
        Shared {
            view,
            access,
            pulse,
            usage: Mutex::default(),
            is_caught_up: AtomicBool::new(false),
            shown_since: Mutex::new(Instant::now()),
            has_committed: AtomicBool::new(false),
            ended: Mutex::default(),
        }
    }

    /// The same view, without the means to change it.
    #[cfg(feature = "kafka")]
    pub fn last_seen(&self) -> Shared {
        let shown_since = Mutex::new(*self.shown_since.lock());
        Shared { shown_since, ..Shared::new(self.view.clone(), Access::Standby(None), Pulse::default()) }
    }

    pub fn intake(&self) -> Option<&Intake> {
        if let Access::Owner(intake) = &self.access { Some(intake) } else { None }
    }

    pub fn is_replay(&self) -> bool {
        matches!(self.access, Access::Replay)
    }

    /// Whether orders go on to another process.
    pub fn is_relayed(&self) -> bool {
        match self.access {
            #[cfg(feature = "kafka")]
            Access::Standby(ref relay) => relay.is_some(),
            Access::Owner(_) | Access::Replay => false,
        }
    }

    /// How long ago the last commit came. An owner commits every ten seconds even when it is idle.
    pub fn age(&self) -> Duration {
        self.shown_since.lock().elapsed()
    }

    /// Waits until the order's outcome is durable. `None` if the shard stalled or stopped first, or is a replay.
    pub fn submit(&self, order: Order, patience: Duration) -> Option<Outcome> {
        match &self.access {
            Access::Owner(intake) => {
                let (reply, outcome) = crossbeam_channel::bounded(1);
                intake
                    .send_timeout(
                        Batch { order: Some((order, Asker::Here(reply))), ..Batch::default() },
                        patience,
                    )
                    .ok()?;
                outcome.recv_timeout(patience).ok()
            }
            #[cfg(feature = "kafka")]
            Access::Standby(relay) => relay.as_ref()?.submit(order, patience.min(STALLED_AFTER)),
            Access::Replay => None,
        }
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
        *self.shown_since.lock() = Instant::now();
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
