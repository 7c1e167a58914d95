//! What the daemon's threads share: which shards it has, and how each is doing.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, RwLock};

use super::metrics::Metrics;
use super::pipeline::{Intake, Shared};
use crate::settings::Settings;

/// A flag that threads can sleep on.
#[derive(Clone, Default)]
pub struct Stop(Arc<(Mutex<bool>, Condvar)>);

impl Stop {
    pub fn set(&self) {
        *self.0.0.lock() = true;
        self.0.1.notify_all();
    }

    pub fn is_set(&self) -> bool {
        *self.0.0.lock()
    }

    /// Returns whether it is set.
    pub fn wait(&self, at_most: Duration) -> bool {
        let mut is_set = self.0.0.lock();
        self.0.1.wait_while_for(&mut is_set, |is_set| !*is_set, at_most);
        *is_set
    }
}

#[derive(Clone)]
enum Standing {
    /// Owned but not running, for this reason.
    Waiting(String),
    Running(Arc<Shared>, Option<Intake>),
}

pub struct Daemon {
    pub settings: Arc<Settings>,
    pub stop: Stop,
    pub(super) metrics: Metrics,
    shards: RwLock<BTreeMap<u32, Standing>>,
    /// Why the process is not a working member of its group.
    obstacle: RwLock<Option<String>>,
}

impl Daemon {
    pub(super) fn new(settings: Settings) -> Daemon {
        let (metrics, obstacle) = (Metrics::new(&settings), RwLock::new(Some("starting".into())));
        Daemon {
            settings: Arc::new(settings),
            stop: Stop::default(),
            metrics,
            shards: RwLock::default(),
            obstacle,
        }
    }

    pub(super) fn joined(&self) {
        *self.obstacle.write() = None;
    }

    /// Returns the obstacle that there was before.
    pub(super) fn set_obstacle(&self, obstacle: Option<String>) -> Option<String> {
        std::mem::replace(&mut self.obstacle.write(), obstacle)
    }

    pub(super) fn set_waiting(&self, shard: u32, reason: &str) {
        self.shards.write().insert(shard, Standing::Waiting(reason.into()));
    }

    pub(super) fn set_running(&self, shard: u32, shared: Arc<Shared>, intake: Option<Intake>) {
        self.shards.write().insert(shard, Standing::Running(shared, intake));
    }

    pub(super) fn release(&self, shard: u32) {
        self.shards.write().remove(&shard);
    }

    /// A running shard, or why it cannot be asked here.
    pub fn shard(&self, index: u32) -> Result<Arc<Shared>, String> {
        match self.shards.read().get(&index) {
            Some(Standing::Running(shared, _)) => Ok(shared.clone()),
            Some(Standing::Waiting(reason)) => Err(format!("shard {index} is not ready: {reason}")),
            None => Err(format!("this process does not own shard {index}")),
        }
    }

    pub(super) fn running(&self) -> Vec<(u32, Arc<Shared>)> {
        let indices: Vec<u32> = self.shards.read().keys().copied().collect();
        indices.into_iter().filter_map(|index| Some((index, self.shard(index).ok()?))).collect()
    }

    /// Where records go in embedded mode.
    pub fn intake(&self) -> Option<Intake> {
        match self.shards.read().get(&0)? {
            Standing::Running(_, intake) => intake.clone(),
            Standing::Waiting(_) => None,
        }
    }

    /// Ready, or why not.
    pub(super) fn readiness(&self) -> Result<(), String> {
        if self.stop.is_set() {
            return Err("stopping".into());
        }
        self.obstacle.read().clone().map_or(Ok(()), Err)?;
        let indices: Vec<u32> = self.shards.read().keys().copied().collect();
        indices.into_iter().try_for_each(|index| match self.shard(index)?.is_stalled() {
            true => Err(format!("shard {index} is not ready: a commit is stalled")),
            false => Ok(()),
        })
    }
}
