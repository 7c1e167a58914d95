//! Records in, commits out.
//!
//! The engine has no socket, file, thread or clock: time is an argument and randomness a seed. A
//! record edits the graph at once. A commit then lets the method update the partition around those
//! edits, works out what that means for the published clusters, and hands over the events and the
//! state that changed. Changes that cancel within a commit leave no trace.

mod alerts;
mod clock;
mod clusters;
mod edit;
mod erasure;
mod evidence;
mod journal;
mod lifecycle;
mod persist;
mod succession;
#[cfg(test)]
mod tests;
mod weighing;
mod window;

use std::sync::Arc;

use alerts::Alerts;
use clock::Clock;
use clusters::Clusters;
pub use evidence::Counts;
use fastrand::Rng;
use journal::Journal;
pub use persist::{Changes, ClusterSummary};
use smallvec::SmallVec;
use window::Window;

use crate::detect::{self, Detector, Job, Partition, Proposal, Workspace, split_disconnected};
use crate::graph::{Graph, Key, NodeId};
use crate::measure::{Census, Summary};
use crate::model::event::{ClusterId, Event, Shard};
use crate::model::time::{Span, Time};
use crate::model::{Map, Name};
use crate::settings::Settings;

/// What commits are to carry.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Events,
    EventsAndState,
}

pub struct Commit {
    pub events: Vec<Event>,
    /// In [`Mode::EventsAndState`].
    pub changes: Option<Changes>,
    /// Ids that were erased, and must go from wherever events are kept.
    pub forgotten: Vec<Name>,
}

impl Commit {
    /// Folds in the next commit, so that both become durable together.
    pub fn absorb(&mut self, later: Commit) {
        if let Some((changes, later)) = self.changes.as_mut().zip(later.changes) {
            changes.absorb(later);
        }
        self.events.extend(later.events);
        self.forgotten.extend(later.forgotten);
    }
}

pub struct Engine {
    settings: Arc<Settings>,
    mode: Mode,
    graph: Graph,
    partition: Partition,
    detector: Box<dyn Detector>,
    rng: Rng,
    clock: Clock,
    window: Window,
    /// The ids that were merged into each case.
    aliases: Map<NodeId, SmallVec<[NodeId; 2]>>,
    clusters: Clusters,
    alerts: Alerts,
    journal: Journal,
    /// The next node whose links are to be weighed again.
    reweighing: Option<u32>,
    forgotten: Vec<Name>,
    /// The ends of meetings that were dated far ahead, and have been taken back.
    misdated: Vec<NodeId>,
    rejected: u64,
    edits_since_pass: u64,
    is_mid_pass: bool,
    /// The stored clusters were made by another method.
    method_changed: bool,
}

impl Engine {
    pub fn new(settings: &Settings, shard: Shard, mode: Mode) -> Engine {
        Engine {
            settings: Arc::new(settings.clone()),
            mode,
            graph: Graph::default(),
            partition: Partition::default(),
            detector: detect::detector(settings),
            rng: Rng::with_seed(settings.detect.seed),
            clock: Clock::from_row(&Default::default()),
            window: Window::new(settings.window.retention.0),
            aliases: Map::default(),
            clusters: Clusters::new(settings.window.close_after.0),
            alerts: Alerts::new(settings.alert.clone()),
            journal: Journal::new(shard, settings.window.retention.0, mode == Mode::EventsAndState),
            reweighing: None,
            forgotten: Vec::new(),
            misdated: Vec::new(),
            rejected: 0,
            edits_since_pass: 0,
            is_mid_pass: false,
            method_changed: false,
        }
    }

    /// Counts records that were rejected before they came here.
    pub fn count_rejected(&mut self, records: u64) {
        self.rejected += records;
    }

    /// Lets event time pass while the input is idle and caught up.
    pub fn idle(&mut self, elapsed: Span, wall: Time) {
        self.clock.idle(elapsed, wall);
    }

    /// The time that events would carry now.
    pub fn time(&self) -> Time {
        self.clock.stamp()
    }

    pub fn commit(&mut self) -> Commit {
        self.erase_due(self.clock.waited());
        self.expire();
        self.partition.drop_unlinked();
        self.review_factors();
        self.reweigh_some();
        self.with_detector(|detector, work| detector.update(work));
        self.conclude()
    }

    /// Whether a commit would have work to do even without new records.
    pub fn has_backlog(&self) -> bool {
        let now = self.clock.now();
        self.reweighing.is_some()
            || self.window.has_due(now)
            || self.window.erasures.has_due(self.clock.waited())
            || self.clusters.has_due(now)
            || !self.partition.changed().is_empty()
    }

    pub fn edits_since_pass(&self) -> u64 {
        self.edits_since_pass
    }

    /// Whether a pass is due at once, whatever its interval.
    pub fn method_changed(&self) -> bool {
        self.method_changed
    }

    /// Starts a global pass. Run the job, if any, and call `continue_pass` until that is done.
    pub fn begin_pass(&mut self) -> Option<Job> {
        (self.edits_since_pass, self.method_changed) = (0, false);
        self.is_mid_pass = true;
        self.partition.drop_unlinked();
        self.with_detector(|detector, work| detector.begin_pass(work))
    }

    /// Does a short slice of the pass, and returns whether more is left.
    pub fn continue_pass(&mut self) -> bool {
        self.partition.drop_unlinked();
        self.is_mid_pass = self.with_detector(|detector, work| detector.continue_pass(work));
        self.is_mid_pass
    }

    pub fn adopt(&mut self, proposal: Proposal) {
        self.with_detector(|_, work| proposal.apply(work));
    }

    /// A whole global pass, here and now. A quiet graph gets none.
    pub fn global_pass(&mut self) -> Commit {
        if self.edits_since_pass > 0 {
            if let Some(job) = self.begin_pass() {
                self.adopt(job());
            }
            while self.continue_pass() {}
        }
        self.commit()
    }

    /// Clusters, all at once, records that were applied without a commit.
    pub fn detect(&mut self) {
        self.partition.drop_unlinked();
        self.review_factors();
        while self.reweigh_some() {}
        self.with_detector(|detector, work| detector.detect(work));
        self.conclude();
    }

    /// Takes a given partition in place of detecting one. Cases that it leaves out stand alone.
    /// Returns how many clustered cases those are.
    pub fn impose<'a>(&mut self, partition: impl Iterator<Item = (&'a Name, u32)>) -> usize {
        self.partition.drop_unlinked();
        let node = |name| self.graph.nodes.find(Key::person(name));
        let given: Map<NodeId, u32> = partition.filter_map(|(name, set)| Some((node(name)?, set))).collect();
        let cases: Vec<NodeId> =
            self.partition.nodes().filter(|&node| self.graph.nodes[node].is_person()).collect();
        let set = |node: NodeId| given.get(&node).copied().unwrap_or(u32::MAX - node.0);
        self.partition.regroup(&self.graph, cases.iter().map(|&node| (set(node), node)).collect());
        self.publish();
        cases.iter().filter(|node| !given.contains_key(node)).count()
    }

    /// Each clustered case with its cluster.
    pub fn memberships(&self) -> impl Iterator<Item = (&Name, ClusterId)> {
        let cases = self.graph.nodes.iter().filter(|(_, node)| node.is_person());
        cases.filter_map(|(id, node)| Some((&node.name, self.clusters.of(id)?.id)))
    }

    /// For `gravity`: each node, the one that it keeps its link to, and that link's gravity.
    pub fn forest(&self) -> impl Iterator<Item = (&Name, &Name, f64)> {
        let name = |node| &self.graph.nodes[node].name;
        self.detector
            .forest()
            .into_iter()
            .map(move |branch| (name(branch.from), name(branch.to), branch.gravity))
    }

    pub fn summary(&self) -> Summary {
        let mut clusters: Vec<_> = self.clusters.slab.iter().map(|(_, cluster)| cluster).collect();
        clusters.sort_by_cached_key(|cluster| cluster.id);
        let links = |label| self.partition.group(label).links;
        let clusters =
            clusters.iter().map(|cluster| (cluster.size, links(cluster.label), cluster.tally.sorted()));
        Summary::of(clusters, &self.census(), &self.settings)
    }

    pub fn clusters_and_cases(&self) -> (usize, u64) {
        (
            self.clusters.slab.len(),
            self.clusters.slab.iter().map(|(_, cluster)| u64::from(cluster.size)).sum(),
        )
    }

    /// Meetings that have fallen out of the window since the engine started.
    pub fn expired(&self) -> u64 {
        self.window.expired
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    #[cfg(test)]
    pub fn into_parts(self) -> (Graph, Partition) {
        (self.graph, self.partition)
    }

    fn census(&self) -> Census {
        Census {
            links: self.graph.links,
            exposures: self.graph.exposures,
            meetings: self.graph.meetings.slab.len() as u64,
            rejected: self.rejected,
            attributes: self
                .graph
                .dictionary
                .attributes()
                .map(|(id, entry)| (id, entry.name.clone()))
                .collect(),
        }
    }

    fn with_detector<T>(&mut self, call: impl FnOnce(&mut dyn Detector, &mut Workspace) -> T) -> T {
        call(
            &mut *self.detector,
            &mut Workspace { graph: &self.graph, partition: &mut self.partition, rng: &mut self.rng },
        )
    }

    fn conclude(&mut self) -> Commit {
        if self.detector.keeps_clusters_connected() {
            split_disconnected(&self.graph, &mut self.partition);
        }
        self.with_detector(|detector, work| detector.constrain(work));
        self.detector.settled(&self.graph, &self.partition);
        self.publish()
    }

    /// Turns the partition's journal into events and changed state.
    fn publish(&mut self) -> Commit {
        let Engine { graph, partition, clusters, journal, .. } = self;
        journal.time = self.clock.stamp();
        let turnover = clusters.follow(graph, partition, journal);
        lifecycle::announce(&turnover, graph, clusters, journal);
        lifecycle::wake(&turnover, graph, partition, clusters, journal, self.clock.now());
        lifecycle::take_back_activity(self.misdated.drain(..), graph, partition, clusters);
        lifecycle::close(clusters, journal, self.clock.now());
        self.alerts.update(&turnover, graph, partition, clusters, journal);
        let died = clusters.bury(&turnover);
        self.release_orphans();
        // An id that came back within the commit names a new case, which its events must show.
        self.forgotten.retain(|id| self.graph.nodes.find(Key::person(id)).is_none());
        let changes = (self.mode == Mode::EventsAndState).then(|| self.take_changes(died));
        self.clusters.end_commit();
        self.partition.end_commit();
        Commit { events: self.journal.take_events(), changes, forgotten: std::mem::take(&mut self.forgotten) }
    }
}
