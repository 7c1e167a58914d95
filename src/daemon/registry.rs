//! What the daemon's threads share: which shards it has, and how it is doing.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::RwLock;

use super::metrics::Metrics;
use super::shared::Shared;
use super::source::SourceStatus;
use super::stop::Stop;
use crate::pull::Health;
use crate::settings::Settings;

/// Each owned shard: running, or why it is not.
pub type Standings = BTreeMap<u32, Result<Arc<Shared>, String>>;

#[derive(Clone, Default)]
pub struct Condition {
    /// Why the process is not a working member of its group.
    pub obstacle: Option<String>,
    /// Why only a restart is left to try.
    pub illness: Option<String>,
    /// An error that it has got over, or works in spite of.
    pub remark: Option<String>,
}

pub struct Daemon {
    pub settings: Arc<Settings>,
    pub stop: Stop,
    pub(super) metrics: Metrics,
    pub(super) source: Health,
    pub(super) shards: RwLock<Standings>,
    /// With `http.answer_as_standby`, what it shows of the shards that are not running here.
    pub(super) copies: RwLock<BTreeMap<u32, Arc<Shared>>>,
    pub(super) condition: RwLock<Condition>,
}

impl Daemon {
    pub(super) fn new(settings: Settings) -> Daemon {
        let condition = RwLock::new(Condition { obstacle: Some("starting".into()), ..Condition::default() });
        let metrics = Metrics::new(&settings);
        Daemon {
            source: Health::new(&settings.source),
            settings: Arc::new(settings),
            stop: Stop::default(),
            metrics,
            shards: RwLock::default(),
            copies: RwLock::default(),
            condition,
        }
    }

    /// For a process that has one shard and no group.
    pub(super) fn set_only_shard(&self, standing: Result<Arc<Shared>, String>) {
        self.shards.write().insert(0, standing);
        self.condition.write().obstacle = None;
    }

    /// A shard to answer from, or why it cannot be asked here.
    pub fn shard(&self, index: u32) -> Result<Arc<Shared>, String> {
        self.own_shard(index).or_else(|reason| self.copies.read().get(&index).cloned().ok_or(reason))
    }

    /// All that can be asked here.
    pub(super) fn shown(&self) -> Vec<(u32, Arc<Shared>)> {
        (0..self.settings.kafka.shards).filter_map(|index| Some((index, self.shard(index).ok()?))).collect()
    }

    /// That of the oldest shard that it shows. `None` for a replay, which does not age.
    pub(super) fn age(&self) -> Option<Duration> {
        self.shown().iter().filter(|(_, shard)| !shard.is_replay()).map(|(_, shard)| shard.age()).max()
    }

    /// Whether users can be sent here, or why not.
    pub(super) fn readiness_for_users(&self) -> Result<(), String> {
        if self.stop.is_set() {
            return Err("stopping".into());
        }
        (0..self.settings.kafka.shards).try_for_each(|index| self.shard(index).map(drop))
    }

    pub(super) fn own_shard(&self, index: u32) -> Result<Arc<Shared>, String> {
        let standing = self
            .shards
            .read()
            .get(&index)
            .cloned()
            .ok_or_else(|| format!("this process does not own shard {index}"))?;
        standing.map_err(|reason| format!("shard {index} is not ready: {reason}"))
    }

    pub(super) fn running(&self) -> Vec<(u32, Arc<Shared>)> {
        self.shards
            .read()
            .iter()
            .filter_map(|(&index, standing)| Some((index, standing.clone().ok()?)))
            .collect()
    }

    pub(super) fn source_status(&self) -> Option<SourceStatus> {
        SourceStatus::of(&self.settings.source, &self.source, &*self.shard(0).ok()?)
    }

    /// Ready, or why not.
    pub(super) fn readiness(&self) -> Result<(), String> {
        if self.stop.is_set() {
            return Err("stopping".into());
        }
        self.condition.read().obstacle.clone().map_or(Ok(()), Err)?;
        self.source_status()
            .filter(|status| status.is_stale)
            .and_then(|status| status.complaint())
            .map_or(Ok(()), Err)?;
        let indices: Vec<u32> = self.shards.read().keys().copied().collect();
        indices.into_iter().try_for_each(|index| match self.own_shard(index)?.stall() {
            Some(wait) => {
                Err(format!("shard {index} is not ready: a commit is stalled while {}", wait.doing))
            }
            None => Ok(()),
        })
    }
}
