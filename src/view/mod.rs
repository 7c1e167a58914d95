//! What readers see: a shard as of its last durable commit.
//!
//! Readers never touch the engine. They take the stored pages, which are shared and immutable, and
//! the clusters' summaries, and work out the rest on their own threads.

mod active;
mod alerts;
mod cluster;
mod downloads;
mod events;
mod figures;
mod filter;
mod frame;
mod group;
mod index;
mod links;
mod listing;
mod lists;
mod outbreak;
mod people;
mod person;
mod phone_lists;
pub mod print;
mod report;
mod reviews;
mod search;
mod setting_merges;
mod values;
mod whole;

use std::sync::Arc;

use active::ActiveAlerts;
pub use alerts::{AlertEntry, AlertPage, AlertQuery};
pub use cluster::{ClusterDetail, Opened};
use dashmap::DashMap;
pub use events::{EventLog, KeptEvents, Update};
pub use figures::{Totals, Tracing};
pub use filter::Filter;
use frame::Frame;
pub use frame::{Audience, Line};
pub use group::PortraitQuery;
use index::Index;
pub use listing::{ClusterPage, ClusterQuery};
pub use outbreak::OutbreakDetail;
use parking_lot::{Mutex, MutexGuard, RwLock};
pub use people::{ListFormat, People, PeoplePage, PeopleQuery};
pub use person::CaseDetail;
pub use phone_lists::ListQuery;
pub use report::{Report, Timeline, TimelineQuery};
pub use search::Matches;
pub use setting_merges::{SettingMerges, SettingsQuery};
pub use values::ValueList;
pub use whole::WholeNetwork;

use crate::engine::{Changes, ClusterSummary};
use crate::measure::Census;
use crate::model::event::ClusterId;
use crate::model::time::Time;
use crate::model::trend::Week;
use crate::settings::Settings;
use crate::state::State;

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
    index: Mutex<Index>,
    /// With the version that they are of.
    active_alerts: Mutex<(u64, Arc<ActiveAlerts>)>,
    report: Mutex<Option<Arc<Report>>>,
    pub events: EventLog,
}

/// One commit with its index. Other readers wait while it is held, but commits do not.
struct Reading<'a> {
    frame: Frame,
    index: MutexGuard<'a, Index>,
}

impl View {
    pub fn new(settings: Arc<Settings>, events: EventLog) -> View {
        let current = RwLock::new(Current {
            version: 0,
            state: Arc::default(),
            census: Census::default(),
            time: Time::UNKNOWN,
        });
        View {
            settings,
            clusters: DashMap::default(),
            current,
            index: Mutex::default(),
            active_alerts: Mutex::default(),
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

    /// Builds the index ahead of the first reader, or keeps it from falling far behind.
    pub fn refresh_index(&self) {
        self.read(|_| ()).0.index.keep_up_meetings();
    }

    /// Made at most once for each commit, however many ask.
    pub fn report(&self) -> Arc<Report> {
        let asked_at = self.current.read().version;
        let mut cached = self.report.lock();
        if let Some(report) = cached.as_ref().filter(|report| report.frame.version >= asked_at) {
            return report.clone();
        }
        let (Reading { frame, index }, clusters) =
            self.read(|_| self.clusters.iter().map(|entry| entry.value().clone()).collect());
        let weeks = index.weeks_of_all(frame.week());
        drop(index);
        cached.insert(Arc::new(Report::new(frame, clusters, &weeks))).clone()
    }

    /// `pick` holds commits up, and sees the same one as the reading.
    fn read<T>(&self, pick: impl FnOnce(&Current) -> T) -> (Reading<'_>, T) {
        let mut index = self.index.lock();
        let current = self.current.read();
        let picked = pick(&current);
        let (version, state, census, time) =
            (current.version, current.state.clone(), current.census.clone(), current.time);
        drop(current);
        let definition = self.settings.input.case_definition();
        index.catch_up(&state, definition);
        let mut active = self.active_alerts.lock();
        if active.0 != version {
            *active = (
                version,
                Arc::new(ActiveAlerts::of(
                    &state,
                    &index,
                    Week { end: time, length: self.settings.alert.recent },
                )),
            );
        }
        let alerts = active.1.clone();
        let (settings, background) = (self.settings.clone(), index.background.clone());
        (
            Reading {
                frame: Frame { version, state, census, time, settings, definition, background, alerts },
                index,
            },
            picked,
        )
    }
}

impl Reading<'_> {
    fn line(&self, cluster: Arc<ClusterSummary>) -> Line {
        Line { weeks: self.index.weeks_of(cluster.slot, self.frame.week()), cluster }
    }
}
