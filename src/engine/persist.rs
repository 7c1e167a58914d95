//! Between the engine and the stored rows. Whatever can be derived is rebuilt, not stored.

use super::clock::Clock;
use super::clusters::{Cluster, Slot};
use super::erasure::Erasures;
use super::network::Network;
use super::{Engine, Mode};
use crate::detect::Label;
use crate::graph::{AttributeId, MeetingId, NodeId};
use crate::measure::{Census, LinkCounts};
use crate::model::Map;
use crate::model::event::{ClusterId, Shard};
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::{ClusterRow, Meta, State, Table, ValueRow};

/// How far ahead a restore asks for memory.
const MEETINGS_AHEAD: u32 = 12;

/// What a commit changed, for the store and for readers.
pub struct Changes {
    pub state: State,
    /// In order, each with its slot. `None` for one that died.
    pub clusters: Vec<(u32, Option<ClusterSummary>)>,
    pub census: Census,
    /// Event time.
    pub time: Time,
}

impl Changes {
    /// Folds in those of a later commit.
    pub fn absorb(&mut self, later: Changes) {
        self.state.apply(&later.state);
        self.clusters.extend(later.clusters);
        (self.census, self.time) = (later.census, later.time);
    }
}

/// What readers know of a cluster without looking at its members.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClusterSummary {
    pub id: ClusterId,
    /// Its row in [`State::clusters`].
    pub slot: u32,
    pub size: u32,
    pub cases: u32,
    pub links: LinkCounts,
    pub born: Time,
    pub active: Time,
    pub closed: bool,
}

impl Engine {
    /// The engine that `state` was stored from, and all of it as one change for readers.
    pub fn restore(settings: &Settings, shard: Shard, mut state: State) -> (Engine, Changes) {
        let mut engine = Engine::new(settings, shard, Mode::EventsAndState);
        state.classify(engine.definition);
        engine.restore_meta(&state.meta);
        engine.restore_nodes(&state);
        engine.restore_clusters(&state);
        engine.restore_meetings(&state);
        engine.window.traces.restore(&state.traces);
        engine.journal.restore(&state);
        for (slot, _) in state.clusters.rows() {
            let cluster = &mut engine.clusters.slab[slot];
            cluster.active = cluster.active.max(engine.network.partition.group(cluster.label).active);
            if !cluster.closed {
                engine.clusters.file(slot);
            }
        }
        engine.network.finish_restore();
        engine.alerts.restore(&state, engine.clock.stamp());
        let clusters = state.clusters.rows().map(|(slot, _)| (slot, Some(engine.summarise(slot)))).collect();
        let changes = Changes { state, clusters, census: engine.census(), time: engine.clock.stamp() };
        engine.editor().merge_namesakes();
        (engine, changes)
    }

    pub(super) fn take_changes(&mut self, died: &[Slot]) -> Changes {
        let meta = self.meta();
        let Engine { network: Network { graph, partition, .. }, clusters, journal, window, alerts, .. } =
            self;
        let (meetings, meeting_ids) = graph.meetings.take_changes();
        let mut state = State {
            meta,
            values: Table::of_pages(graph.dictionary.values.changed.take(), |slot| {
                let value = graph.dictionary.values.get(slot)?;
                let attribute = graph.dictionary.attribute(value.attribute).name.clone();
                Some(ValueRow { attribute_number: value.attribute.0, attribute, text: value.text.clone() })
            }),
            nodes: graph.nodes.rows.take_changes(),
            members: Table::of_pages(clusters.changed_memberships.take(), |slot| {
                clusters.memberships.get(slot as usize)
            }),
            meetings,
            meeting_ids,
            clusters: Table::of_pages(clusters.slab.changed.take(), |slot| {
                clusters.slab.get(slot).map(cluster_row)
            }),
            traces: window.traces.rows.take_changes(),
            contexts: Table::of_pages(graph.contexts.slab.changed.take(), |slot| {
                Some(graph.contexts.slab.get(slot)?.text.clone())
            }),
            history: journal.history.take_changes(),
            setting_merges: journal.setting_merges.take_changes(),
            ..State::default()
        };
        alerts.take_changes(&mut state);
        // Clusters whose links changed count too, even if their members did not.
        for label in partition.changed() {
            if let Some(slot) = clusters.owners.get(label.index()) {
                clusters.edit(slot);
            }
        }
        let living = self.clusters.changed().map(|slot| (slot, Some(self.summarise(slot))));
        let clusters = living.chain(died.iter().map(|&slot| (slot, None))).collect();
        Changes { state, clusters, census: self.census(), time: self.clock.stamp() }
    }

    pub(super) fn summarise(&self, slot: Slot) -> ClusterSummary {
        let &Cluster { id, label, size, cases, born, active, closed, .. } = &self.clusters.slab[slot];
        ClusterSummary {
            id,
            slot,
            size,
            cases,
            links: self.network.partition.group(label).links,
            born,
            active,
            closed,
        }
    }

    fn meta(&self) -> Meta {
        let factors = self
            .network
            .graph
            .dictionary
            .attributes()
            .map(|(id, _)| (id.0, self.network.graph.affinity.factor(id)));
        Meta {
            shard: self.journal.shard.index,
            shards: self.journal.shard.count,
            seq: self.journal.seq,
            clusters_born: self.journal.clusters_born,
            alerts_raised: self.alerts.raised,
            rejected: self.journal.rejected,
            clock: self.clock.to_row(),
            method: self.settings.detect.method.name(),
            needs_pass: self.network.needs_pass(),
            link_factors: factors.collect(),
            identity: self.journal.identity.clone(),
            source: self.journal.source.clone(),
            last_record: self.journal.last_record.map(|time| time.0),
        }
    }

    fn restore_meta(&mut self, meta: &Meta) {
        (self.journal.seq, self.journal.rejected) = (meta.seq, meta.rejected);
        self.journal.clusters_born = meta.clusters_born;
        self.journal.source = meta.source.clone();
        self.journal.identity = meta.identity.clone();
        self.journal.last_record = meta.last_record.map(Time);
        self.clock = Clock::of_shard(&meta.clock, &self.settings);
        self.network.begin_restore(meta, &self.settings);
    }

    fn restore_nodes(&mut self, state: &State) {
        let graph = &mut self.network.graph;
        for (slot, row) in state.values.rows() {
            graph.dictionary.restore(slot, AttributeId(row.attribute_number), &row.attribute, &row.text);
        }
        graph.restore(&state.nodes, &state.meetings, &state.meeting_ids);
        self.window.erasures = Erasures::of(&graph.nodes);
        for (slot, node) in state.nodes.rows() {
            if let Some(kept) = node.kind.merged_into() {
                self.window.add_alias(NodeId(slot), kept);
            }
            self.window.people.file(slot, node.reported().unwrap_or(Time::UNKNOWN));
        }
    }

    fn restore_clusters(&mut self, state: &State) {
        for (slot, row) in state.clusters.rows() {
            let mut cluster = Cluster::new(ClusterId(row.id), Label(slot), Time(row.born));
            (cluster.active, cluster.closed) = (Time(row.active), row.closed);
            self.clusters.slab.restore(slot, cluster);
            self.clusters.owners.set(slot as usize, Some(slot));
        }
        for (node, &slot) in state.members.rows() {
            self.network.partition.restore(NodeId(node), Label(slot));
            self.clusters.memberships.set(node as usize, Some(slot));
            let (node, cluster) = (&self.network.graph.nodes[NodeId(node)], &mut self.clusters.slab[slot]);
            cluster.size += u32::from(node.is_person());
            cluster.cases += u32::from(node.is_case);
            cluster.tally.add(node.case_values());
        }
    }

    fn restore_meetings(&mut self, state: &State) {
        let mut meetings_in: Map<u32, u32> = Map::default();
        for context in state.meetings.rows().filter_map(|(_, meeting)| meeting.context()) {
            *meetings_in.entry(context.into()).or_default() += 1;
        }
        for (slot, text) in state.contexts.rows() {
            self.network.graph.contexts.restore(slot, text, meetings_in.get(&slot).copied().unwrap_or(0));
        }

        let Network { graph, partition, .. } = &mut self.network;
        for (slot, meeting) in state.meetings.rows() {
            for &end in state.meetings.get(slot + MEETINGS_AHEAD).iter().flat_map(|later| &later.ends) {
                graph.nodes.rows.prefetch(end.0);
                graph.prefetch_edges(end);
                partition.prefetch_node(end);
            }
            partition.apply(&graph.attach(MeetingId(slot)), meeting.time);
            self.window.meetings.file(slot, meeting.time);
        }
    }
}

fn cluster_row(cluster: &Cluster) -> ClusterRow {
    let &Cluster { id, born, active, closed, .. } = cluster;
    ClusterRow { id: id.0, born: born.0, active: active.0, closed }
}
