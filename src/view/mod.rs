//! What readers see: a shard as of its last durable commit.
//!
//! Readers never touch the engine. They take the stored pages, which are shared and immutable, and
//! the clusters' summaries, and work out the rest on their own threads.

mod cluster;
mod events;
mod listing;
mod person;
mod report;

use std::sync::Arc;

pub use cluster::{ClusterDetail, MemberPage};
use dashmap::DashMap;
pub use events::{EventLog, KeptEvents, Update};
pub use listing::{ClusterPage, ClusterQuery};
use parking_lot::{Mutex, RwLock};
pub use person::CaseDetail;
pub use report::{Line, Report, Timeline};

use crate::engine::{Changes, ClusterSummary};
use crate::measure::Census;
use crate::model::event::ClusterId;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::State;

#[derive(Clone)]
struct Current {
    version: u64,
    state: Arc<State>,
    census: Census,
    time: Time,
}

pub struct View {
    settings: Arc<Settings>,
    clusters: DashMap<ClusterId, Arc<ClusterSummary>, foldhash::fast::FixedState>,
    /// Its lock also makes a pass over `clusters` see one commit, not parts of two.
    current: RwLock<Current>,
    report: Mutex<Option<(u64, Arc<Report>)>>,
    pub events: EventLog,
}

impl View {
    pub fn new(settings: Arc<Settings>, events: EventLog) -> View {
        let current =
            Current { version: 0, state: Arc::default(), census: Census::default(), time: Time::UNKNOWN };
        View {
            settings,
            clusters: DashMap::default(),
            current: RwLock::new(current),
            report: Mutex::default(),
            events,
        }
    }

    pub fn apply(&self, changes: Changes) {
        let mut current = self.current.write();
        for summary in changes.clusters {
            self.clusters.insert(summary.id, summary);
        }
        for id in changes.died {
            self.clusters.remove(&id);
        }
        Arc::make_mut(&mut current.state).apply(changes.state);
        (current.version, current.census, current.time) = (current.version + 1, changes.census, changes.time);
    }

    pub fn state(&self) -> Arc<State> {
        self.current.read().state.clone()
    }

    /// Made at most once for each commit, however many ask.
    pub fn report(&self) -> Arc<Report> {
        let asked_at = self.current.read().version;
        let mut cached = self.report.lock();
        if let Some((_, report)) = cached.as_ref().filter(|(version, _)| *version >= asked_at) {
            return report.clone();
        }
        let (current, clusters) = {
            let current = self.current.read();
            (current.clone(), self.clusters.iter().map(|entry| entry.value().clone()).collect())
        };
        let report =
            Arc::new(Report::new(current.state, clusters, &current.census, current.time, &self.settings));
        cached.insert((current.version, report)).1.clone()
    }
}
