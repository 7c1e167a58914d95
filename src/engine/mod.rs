//! Records in, commits out.
//!
//! The engine has no socket, file, thread or clock: time is an argument and randomness a seed. A
//! record edits the graph at once. A commit then lets the method update the partition around those
//! edits, works out what that means for the published clusters, and hands over the events and the
//! state that changed. Changes that cancel within a commit leave no trace.

mod by_hand;
mod clock;
mod clusters;
mod edit;
mod erasure;
mod journal;
mod lifecycle;
mod network;
mod persist;
#[cfg(feature = "kafka")]
mod rebuild;
mod succession;
#[cfg(test)]
mod tests;
mod traces;
mod weighing;
mod window;

use std::cmp::Reverse;

pub use clock::{Clock, Jump};
use clusters::{Clusters, Membership};
use edit::Editor;
use journal::Journal;
use network::Network;
pub use persist::{Changes, ClusterSummary};
#[cfg(feature = "kafka")]
pub use rebuild::Rebuild;
use window::Window;

use crate::alerts::{Alerts, Telling};
use crate::detect::{Branch, Job, Proposal};
use crate::graph::{Graph, prefetch};
use crate::measure::{Census, ClusterCounts, Summary, Tally};
use crate::model::Name;
use crate::model::event::{ClusterId, Event, Shard};
use crate::model::forgotten::Forgotten;
use crate::model::memory::Usage;
use crate::model::record::{MeetingDetails, Record};
use crate::model::reject::Reject;
use crate::model::status::CaseDefinition;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::SourceRow;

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
    pub forgotten: Forgotten,
    pub jumps: Vec<Jump>,
}

impl Commit {
    /// Folds in the next commit, so that both become durable together.
    pub fn absorb(&mut self, later: Commit) {
        if let Some((changes, later)) = self.changes.as_mut().zip(later.changes) {
            changes.absorb(later);
        }
        self.events.extend(later.events);
        self.forgotten.ids.extend(later.forgotten.ids);
        self.forgotten.reused_ids.extend(later.forgotten.reused_ids);
        self.forgotten.values.extend(later.forgotten.values);
        self.jumps.extend(later.jumps);
    }
}

/// Each part owns its state, and is lent the others that it needs.
pub struct Engine {
    settings: Settings,
    definition: CaseDefinition,
    mode: Mode,
    clock: Clock,
    network: Network,
    window: Window,
    clusters: Clusters,
    alerts: Alerts,
    journal: Journal,
}

impl Engine {
    /// How many records to hand to `prefetch` at a time.
    pub const PREFETCH: usize = 64;

    pub fn new(settings: &Settings, shard: Shard, mode: Mode) -> Engine {
        Engine {
            settings: settings.clone(),
            definition: settings.input.case_definition(),
            mode,
            clock: Clock::of_shard(&Default::default(), settings),
            network: Network::new(settings),
            window: Window::new(settings),
            clusters: Clusters::new(settings.window.close_after.0),
            alerts: Alerts::new(settings, shard),
            journal: Journal::new(shard, settings.window.retention.0, mode == Mode::EventsAndState),
        }
    }

    /// `wall` is the real time, if the records are arriving live.
    pub fn apply(&mut self, record: &Record, wall: Option<Time>) -> Result<(), Reject> {
        let time = self.clock.observe(record.time(), wall);
        let outcome = self.editor().apply(record, time);
        match outcome {
            Ok(()) => self.journal.last_record = wall.or(self.journal.last_record),
            Err(_) => self.journal.rejected += 1,
        }
        outcome
    }

    /// Asks for the memory that these records will need, so that the waits for it overlap.
    pub fn prefetch<'a>(&self, records: impl Iterator<Item = &'a Record>) {
        let Network { graph, partition, .. } = &self.network;
        let prefetch_id = |meeting: &MeetingDetails| {
            if let Some(id) = &meeting.id {
                graph.meetings.prefetch_named(id);
            }
        };
        let names = records.flat_map(|record| match record {
            Record::Link { source, target, meeting, .. } => {
                prefetch_id(meeting);
                [Some(source), Some(target)]
            }
            Record::Exposure { person, meeting, .. } => {
                prefetch_id(meeting);
                [Some(person), None]
            }
            Record::Person(person) => {
                prefetch(person.attributes.as_slice());
                [Some(&person.id), None]
            }
            _ => [None; 2],
        });
        let nodes = graph.nodes.prefetch(names.flatten());
        for &node in &nodes {
            graph.prefetch_edges(node);
            partition.prefetch_node(node);
        }
        for &node in &nodes {
            if let Some((edge, label)) = graph.edges(node).last().zip(partition.label(node)) {
                prefetch(edge);
                partition.prefetch_group(label);
            }
        }
    }

    /// Carries out the erasures that still await a merge, since none can come any more.
    pub fn end_of_input(&mut self) {
        self.window.erase_due(&mut self.network, &self.clock, Time::LATEST);
    }

    /// Counts records that were rejected before they came here.
    pub fn count_rejected(&mut self, records: u64) {
        self.journal.rejected += records;
    }

    /// Lets event time pass while the input is idle and caught up.
    pub fn idle(&mut self, elapsed: Span, wall: Time) {
        self.clock.idle(elapsed, wall);
        self.alerts.set_wall(wall);
    }

    /// Puts so few ids in an event that it has at most this many bytes, however long they are.
    #[cfg(feature = "kafka")]
    pub fn limit_events(&mut self, bytes: usize) {
        use crate::model::limits::{EVENT_BYTES_BESIDE_IDS, IDS_PER_EVENT, TEXT_BYTES};
        // Every letter of an id may be escaped, and each may come with the id of a cluster.
        let bytes_per_id = 2 * TEXT_BYTES + 32;
        self.journal.ids_per_event =
            (bytes.saturating_sub(EVENT_BYTES_BESIDE_IDS) / bytes_per_id).clamp(1, IDS_PER_EVENT);
    }

    /// Stores which alerts are to fire.
    pub fn tell(&mut self, telling: Telling) {
        self.alerts.tell(telling);
    }

    /// It is stored with the records that led up to it.
    pub fn set_source(&mut self, source: SourceRow) {
        self.journal.source = Some(source);
    }

    pub fn set_clock(&mut self, time: Time) {
        self.clock.set(time);
    }

    /// The time that events would carry now.
    pub fn time(&self) -> Time {
        self.clock.stamp()
    }

    pub fn commit(&mut self) -> Commit {
        self.window.erase_due(&mut self.network, &self.clock, self.clock.waited());
        self.window.expire(&mut self.network, &self.clock);
        self.journal.expire(self.window.cutoff(self.clock.now()));
        self.network.update();
        self.publish()
    }

    /// Whether a commit would have work to do even without new records.
    pub fn has_backlog(&self) -> bool {
        self.network.has_backlog()
            || self.alerts.has_backlog(self.clock.stamp())
            || self.window.has_due(&self.clock)
            || self.clusters.has_due(self.clock.now())
    }

    pub fn edits_since_pass(&self) -> u64 {
        self.network.edits_since_pass()
    }

    /// Whether a pass is due at once, whatever its interval.
    pub fn method_changed(&self) -> bool {
        self.network.method_changed()
    }

    /// Starts a global pass. Run the job, if any, and call `continue_pass` until that is done.
    pub fn begin_pass(&mut self) -> Option<Job> {
        self.network.begin_pass()
    }

    /// Does a short slice of the pass, and returns whether more is left.
    pub fn continue_pass(&mut self) -> bool {
        self.network.continue_pass()
    }

    pub fn adopt(&mut self, proposal: Proposal) {
        self.network.adopt(proposal);
    }

    /// A whole global pass, here and now. A quiet graph gets none.
    pub fn global_pass(&mut self) -> Commit {
        if self.edits_since_pass() > 0 {
            if let Some(job) = self.begin_pass() {
                self.adopt(job());
            }
            while self.continue_pass() {}
        }
        self.commit()
    }

    /// Clusters, all at once, records that were applied without a commit.
    pub fn detect(&mut self) -> Vec<Event> {
        self.network.detect();
        self.publish().events
    }

    /// Takes a given partition in place of detecting one. People whom it leaves out stand alone.
    /// Returns how many those are.
    pub fn impose<'a>(&mut self, partition: impl Iterator<Item = (&'a Name, u32)>) -> usize {
        let left_out = self.network.impose(partition);
        self.publish();
        left_out
    }

    /// Each clustered person with their cluster.
    pub fn memberships(&self) -> impl Iterator<Item = (Name, ClusterId)> {
        let people = self.network.graph.nodes.iter().filter(|(_, node)| node.is_person());
        people.filter_map(|(id, node)| Some((node.id.to_name(), self.clusters.of(id)?.id)))
    }

    /// For `gravity`: each node, the one that it keeps its link to, and that link's gravity.
    pub fn forest(&self) -> Vec<Branch> {
        self.network.forest()
    }

    pub fn summary(&self) -> Summary {
        let mut clusters: Vec<_> = self.clusters.slab.iter().map(|(_, cluster)| cluster).collect();
        clusters.sort_by_cached_key(|cluster| cluster.id);
        let links = |label| self.network.partition.group(label).links;
        let clusters = clusters.iter().map(|cluster| ClusterCounts {
            people: cluster.size,
            cases: cluster.cases,
            links: links(cluster.label),
            tally: cluster.tally.sorted(),
        });
        Summary::of(clusters, &self.census(), &self.settings)
    }

    /// The clusters with the most cases.
    pub fn largest(&self, count: usize) -> Vec<(ClusterSummary, &Tally)> {
        let mut slots: Vec<u32> = self.clusters.slab.iter().map(|(slot, _)| slot).collect();
        slots.sort_by_key(|&slot| (Reverse(self.clusters.slab[slot].cases), self.clusters.slab[slot].id));
        slots
            .into_iter()
            .take(count)
            .map(|slot| (self.summarise(slot), &self.clusters.slab[slot].tally))
            .collect()
    }

    pub fn clusters_and_cases(&self) -> (usize, u64) {
        (
            self.clusters.slab.len(),
            self.clusters.slab.iter().map(|(_, cluster)| u64::from(cluster.cases)).sum(),
        )
    }

    /// Meetings that have fallen out of the window since the engine started.
    pub fn expired(&self) -> u64 {
        self.window.expired
    }

    pub fn usage(&self) -> Usage {
        let Engine { network, window, clusters, alerts, journal, .. } = self;
        let own = vec![
            ("clusters", network.partition.bytes() + clusters.bytes() + journal.bytes()),
            ("window", window.meetings.bytes() + window.people.bytes() + window.traces.bytes()),
        ];
        [network.graph.usage(), alerts.usage(), own].concat()
    }

    pub fn graph(&self) -> &Graph {
        &self.network.graph
    }

    #[cfg(test)]
    pub fn into_parts(self) -> (Graph, crate::detect::Partition) {
        (self.network.graph, self.network.partition)
    }

    #[inline]
    fn editor(&mut self) -> Editor<'_> {
        let Engine { network, window, clock, settings, definition, .. } = self;
        Editor { network, window, clock, settings, definition: *definition }
    }

    fn census(&self) -> Census {
        Census {
            links: self.network.graph.links,
            exposures: self.network.graph.exposures,
            meetings: self.network.graph.meetings.rows.len() as u64,
            rejected: self.journal.rejected,
            attributes: self
                .network
                .graph
                .dictionary
                .attributes()
                .map(|(id, entry)| (id, entry.name.clone()))
                .collect(),
        }
    }

    /// Turns the partition's journal into events and changed state.
    fn publish(&mut self) -> Commit {
        let Engine { network, window, clusters, journal, clock, alerts, .. } = self;
        journal.time = clock.stamp();
        network.take_recounts().for_each(|recount| clusters.recount(&recount));
        let Network { graph, partition, .. } = network;
        let regrouping = clusters.follow(graph, partition, journal);
        lifecycle::announce(&regrouping, graph, clusters, journal);
        lifecycle::wake(&regrouping, graph, partition, clusters, journal, clock.now());
        lifecycle::take_back_activity(window.take_misdated(), graph, partition, clusters);
        lifecycle::close(clusters, journal, clock.now());

        for transfer in &regrouping.transfers {
            network.changes.moved.push(transfer.person);
            network.changes.clusters.extend(transfer.from);
        }
        alerts.note(&mut network.changes);
        window.gone.drain(..).for_each(|(person, heir)| alerts.replace_person(person, heir));
        let membership = Membership { clusters, partition: &network.partition };
        lifecycle::announce_alerts(
            alerts.update(&network.graph, &membership, journal.time),
            clusters,
            journal,
        );

        clusters.remove_dead(&regrouping);
        let forgotten = window.end_commit(network, clock);
        window.gone.drain(..).for_each(|(person, heir)| alerts.replace_person(person, heir));
        alerts.forget(&forgotten);
        let changes = (self.mode == Mode::EventsAndState).then(|| self.take_changes(&regrouping.died));
        self.clusters.end_commit();
        self.network.partition.end_commit();
        Commit { events: self.journal.take_events(), changes, forgotten, jumps: self.clock.take_jumps() }
    }
}
