//! The figures that take a pass over all of a commit. Each is worked out once, and exactly.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::figures::{Totals, Tracing};
use super::filter::Filter;
use super::frame::Frame;
use super::overview::Overview;
use super::sight::{Audience, Sight};
use crate::engine::ClusterSummary;
use crate::graph::PAGE_SLOTS;
use crate::measure::{ClusterCounts, Summary};
use crate::model::memory::tidily;
use crate::model::status::Status;
use crate::state::State;

/// With fewer people and meetings than this, a report takes some tens of milliseconds, and is always of the last commit.
const LARGE_SHARD_ROWS: usize = 250_000;
/// A report stands in for a later commit while no more than one page in so many has changed, and for no longer than this.
const ONE_PAGE_IN: usize = 50;
const OLDEST: Duration = Duration::from_secs(60);

pub struct Report {
    pub frame: Arc<Frame>,
    begun: Instant,
    summary: OnceLock<Summary>,
    overview: OnceLock<Overview>,
    totals: OnceLock<Totals>,
    tracing: OnceLock<Tracing>,
}

impl Report {
    pub(super) fn new(frame: Arc<Frame>) -> Report {
        Report {
            frame,
            begun: Instant::now(),
            summary: OnceLock::new(),
            overview: OnceLock::new(),
            totals: OnceLock::new(),
            tracing: OnceLock::new(),
        }
    }

    pub(super) fn finish(&self) {
        tidily(|| self.tracing());
        tidily(|| self.summary());
        let _ = (self.overview(), self.totals());
    }

    /// Whether the shard is large, and little of it has changed by this later commit.
    pub(super) fn is_close_to(&self, later: &Frame) -> bool {
        let (own, State { nodes, meetings, .. }) = (&self.frame.state, &*later.state);
        let rows = nodes.end() + meetings.end();
        let changed = nodes.pages_since(own.nodes.version()).count()
            + meetings.pages_since(own.meetings.version()).count();
        rows >= LARGE_SHARD_ROWS && changed * PAGE_SLOTS * ONE_PAGE_IN <= rows
    }

    pub(super) fn stands_in_for(&self, later: &Frame) -> bool {
        self.begun.elapsed() < OLDEST && self.is_close_to(later)
    }

    pub fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let (frame, tallies) = (&self.frame, self.frame.tallies());
            let mut clusters: Vec<&ClusterSummary> =
                frame.clusters.rows().map(|(_, cluster)| cluster).collect();
            clusters.sort_by_cached_key(|cluster| cluster.id);
            let counts = clusters.iter().map(|cluster| ClusterCounts {
                people: cluster.size,
                cases: cluster.cases,
                links: cluster.links,
                tally: tallies.of(cluster),
            });
            Summary::of(counts, &frame.census, &frame.settings)
        })
    }

    pub fn overview(&self) -> &Overview {
        self.overview.get_or_init(|| Overview::of(&self.frame))
    }

    pub fn totals(&self) -> &Totals {
        self.totals.get_or_init(|| Totals::of(&self.frame, self.frame.people()))
    }

    /// Its commit, for those who also need its figures.
    pub fn seen_by(&self, audience: Audience) -> Sight {
        Sight::new(self.frame.clone(), audience)
    }

    pub fn totals_of(&self, filter: &Filter, sight: &Sight) -> Totals {
        if !filter.is_set() {
            return self.totals().clone();
        }
        let selection = filter.select(sight);
        Totals::of(sight, sight.people().filter(|&person| selection.has_person(person)))
    }

    pub fn tracing(&self) -> &Tracing {
        self.tracing.get_or_init(|| Tracing::overall(&self.frame, |_| true))
    }

    pub fn tracing_of(&self, filter: &Filter, sight: &Sight) -> Tracing {
        let selection = filter.select(sight);
        let filtered = || Tracing::overall(sight, |case| selection.has_person(case));
        sight.floor().tracing(if filter.is_set() { filtered() } else { self.tracing().clone() })
    }

    pub fn people_by_status(&self) -> impl Iterator<Item = (Status, u32)> {
        Status::ALL.into_iter().zip(self.frame.background.people_by_status)
    }
}
