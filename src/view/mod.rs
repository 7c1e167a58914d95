//! What readers see: a shard as of its last durable commit.
//!
//! Each commit makes a new [`Frame`], which shares its pages with the engine and with the frame before.
//! A reader takes the latest and keeps it for as long as it likes. It holds up nobody, and waits for nobody.

mod active;
mod alerts;
mod area;
mod background;
mod cluster;
mod downloads;
mod effects;
mod events;
mod events_seen;
mod figures;
mod filter;
mod floor;
mod frame;
mod group;
mod holdings;
mod index;
mod lines;
mod links;
mod listing;
mod notes;
mod outbreak;
mod overview;
mod people;
mod permission;
mod person;
mod phone_lists;
pub mod print;
#[cfg(any(test, feature = "kafka"))]
mod recount;
mod report;
mod reviews;
mod search;
mod setting_merges;
mod sight;
mod timeline;
mod values;
mod whole;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use alerts::{AlertEntry, AlertPage, AlertQuery};
use arc_swap::{ArcSwap, ArcSwapOption};
pub use cluster::{ClusterDetail, Opened};
pub use effects::Effects;
pub use events::{EventLog, KeptEvents, Update};
pub use figures::{Totals, Tracing};
pub use filter::Filter;
pub use floor::Floor;
pub use frame::Frame;
pub use group::PortraitQuery;
use index::Indexes;
pub use listing::{ClusterPage, ClusterQuery};
pub use outbreak::OutbreakDetail;
pub use people::{ListFormat, People, PeoplePage, PeopleQuery};
pub use person::CaseDetail;
pub use phone_lists::ListQuery;
pub use report::Report;
pub use search::Matches;
pub use setting_merges::{SettingMerges, SettingsQuery};
pub use sight::{Audience, Sight};
pub use timeline::{Timeline, TimelineQuery};
pub use values::ValueList;
pub use whole::WholeNetwork;

use crate::engine::Changes;
use crate::model::memory::Usage;
use crate::settings::Settings;
use crate::state::State;

/// Reports are made ahead for this long after one was last asked for. That outlasts any scrape interval.
const INTEREST_LASTS: Duration = Duration::from_secs(600);

pub struct View {
    frame: ArcSwap<Frame>,
    /// The newest, for the frames to come.
    indexes: ArcSwap<Indexes>,
    /// The latest that anyone has begun.
    report: ArcSwapOption<Report>,
    /// When a scrape or the page last asked for one.
    interest: ArcSwapOption<Instant>,
    pub events: EventLog,
}

impl View {
    pub fn new(settings: Arc<Settings>, events: EventLog) -> View {
        View {
            frame: ArcSwap::from_pointee(Frame::empty(settings)),
            indexes: ArcSwap::default(),
            report: ArcSwapOption::empty(),
            interest: ArcSwapOption::empty(),
            events,
        }
    }

    /// Only one thread may call this.
    pub fn apply(&self, changes: Changes) {
        self.frame.store(Arc::new(self.frame().after(&changes, self.indexes.load_full())));
    }

    /// Shows what another process has committed, with no engine here to count its clusters.
    #[cfg(any(test, feature = "kafka"))]
    pub fn follow(&self, changes: State) {
        self.frame.store(Arc::new(recount::next_frame(&self.frame(), changes, self.indexes.load_full())));
    }

    pub fn frame(&self) -> Arc<Frame> {
        self.frame.load_full()
    }

    pub fn seen_by(&self, audience: Audience) -> Sight {
        Sight::new(self.frame(), audience)
    }

    pub fn state(&self) -> Arc<State> {
        self.frame.load().state.clone()
    }

    /// Of the last commit. Each of its figures is worked out once, however many ask.
    pub fn report(&self) -> Arc<Report> {
        let frame = self.frame();
        self.report.load_full().filter(|report| Arc::ptr_eq(&report.frame, &frame)).unwrap_or_else(|| {
            let report = Arc::new(Report::new(frame.clone()));
            // One that is whole is of more use to the next scrape.
            if !self.report.load().as_ref().is_some_and(|made| made.stands_in_for(&frame)) {
                self.report.store(Some(report.clone()));
            }
            report
        })
    }

    /// For those who ask again and again. Of a large shard, it may be a moment old, and was then made ahead.
    pub fn recent_report(&self) -> Arc<Report> {
        self.interest.store(Some(Arc::new(Instant::now())));
        self.report
            .load_full()
            .filter(|made| made.stands_in_for(&self.frame()))
            .unwrap_or_else(|| self.report())
    }

    /// Makes the indexes that readers have asked for. This and the next are for a thread that nobody waits on.
    pub fn renew_indexes(&self, all: bool) {
        let indexes = Arc::new(self.indexes.load_full().renewed(&self.state(), all));
        self.indexes.store(indexes.clone());
        self.frame.load().indexes.store(indexes);
    }

    pub fn renew_report(&self) {
        let frame = self.frame();
        let is_wanted = self.interest.load().as_ref().is_some_and(|asked| asked.elapsed() < INTEREST_LASTS);
        match self.report.load_full() {
            Some(made) if Arc::ptr_eq(&made.frame, &frame) && !is_wanted => {}
            Some(made) if Arc::ptr_eq(&made.frame, &frame) => made.finish(),
            Some(made) if is_wanted && made.is_close_to(&frame) => {
                let report = Arc::new(Report::new(frame));
                report.finish();
                self.report.store(Some(report));
            }
            // It would only keep old pages in memory.
            _ => self.report.store(None),
        }
    }

    /// What it holds beside the pages that it shares with an engine.
    pub fn usage(&self) -> Usage {
        let Frame { state, clusters, holdings, .. } = &*self.frame();
        let own = clusters.bytes()
            + holdings.bytes()
            + state.members.bytes()
            + state.clusters.bytes()
            + state.values.bytes();
        vec![("view", own + self.indexes.load().bytes()), ("events", self.events.bytes())]
    }
}
