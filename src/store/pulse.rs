//! Lets a watchdog see what a thread is waiting for, and tell it that nobody waits for it any more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

#[derive(Clone, Default)]
pub struct Pulse(Arc<Signs>);

#[derive(Default)]
struct Signs {
    call: Mutex<Option<(Instant, &'static str)>>,
    is_abandoned: AtomicBool,
    /// Why the thread is waiting on purpose.
    #[cfg(feature = "kafka")]
    obstacle: Mutex<Option<String>>,
}

/// A call that has not returned yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wait {
    pub so_far: Duration,
    pub doing: &'static str,
}

impl Pulse {
    /// Comes before a call that may block, and again whenever that shows progress.
    pub fn doing(&self, what: &'static str) {
        *self.0.call.lock() = Some((Instant::now(), what));
    }

    pub fn rest(&self) {
        *self.0.call.lock() = None;
    }

    pub fn wait(&self) -> Option<Wait> {
        self.0.call.lock().map(|(since, doing)| Wait { so_far: since.elapsed(), doing })
    }

    /// Returns the one that there was before.
    #[cfg(feature = "kafka")]
    pub fn set_obstacle(&self, obstacle: Option<String>) -> Option<String> {
        std::mem::replace(&mut self.0.obstacle.lock(), obstacle)
    }

    #[cfg(feature = "kafka")]
    pub fn obstacle(&self) -> Option<String> {
        self.0.obstacle.lock().clone()
    }

    #[cfg(feature = "kafka")]
    pub fn abandon(&self) {
        self.0.is_abandoned.store(true, Ordering::Relaxed);
    }

    pub fn is_abandoned(&self) -> bool {
        self.0.is_abandoned.load(Ordering::Relaxed)
    }
}
