//! Between the engine and the stored rows. Whatever can be derived is rebuilt, not stored.

use std::sync::Arc;

use super::clock::Clock;
use super::clusters::{Cluster, Slot};
use super::network::Network;
use super::{Engine, Mode};
use crate::detect::Label;
use crate::graph::{
    AttributeId, Circumstances, ContextId, Details, Kind, Meeting, MeetingId, Node, NodeId, ValueId, Values,
    prefetch,
};
use crate::measure::{Census, LinkCounts};
use crate::model::Map;
use crate::model::event::{ClusterId, Shard};
use crate::model::record::Location;
use crate::model::time::{Day, Time};
use crate::settings::Settings;
use crate::state::{ClusterRow, DetailsRow, MeetingRow, Meta, NodeKind, NodeRow, State, Table, ValueRow};

/// What a commit changed, for the store and for readers.
pub struct Changes {
    pub state: State,
    pub clusters: Vec<Arc<ClusterSummary>>,
    pub died: Vec<ClusterId>,
    pub census: Census,
    /// Event time.
    pub time: Time,
}

impl Changes {
    /// Folds in those of a later commit. Apply `clusters` in order, and then `died`.
    pub fn absorb(&mut self, later: Changes) {
        self.state.absorb(later.state);
        self.clusters.extend(later.clusters);
        self.died.extend(later.died);
        (self.census, self.time) = (later.census, later.time);
    }
}

/// What readers know of a cluster without looking at its members.
#[derive(Debug, PartialEq)]
pub struct ClusterSummary {
    pub id: ClusterId,
    /// Its row in [`State::clusters`].
    pub slot: u32,
    pub size: u32,
    pub cases: u32,
    pub links: LinkCounts,
    /// Sorted.
    pub tally: Vec<(ValueId, u32)>,
    pub born: Time,
    pub active: Time,
    pub closed: bool,
}

impl Engine {
    /// The engine that `state` was stored from, and all of it as one change for readers.
    pub fn restore(settings: &Settings, shard: Shard, state: State) -> (Engine, Changes) {
        let mut engine = Engine::new(settings, shard, Mode::EventsAndState);
        engine.restore_meta(&state.meta);
        engine.restore_nodes(&state);
        engine.restore_clusters(&state);
        engine.restore_meetings(&state);
        state.traces.rows().for_each(|(slot, &row)| engine.window.traces.restore(slot, row));
        state.history.rows().for_each(|(slot, row)| engine.journal.restore(slot, row));
        for (slot, row) in state.setting_merges.rows() {
            engine.journal.setting_merges.restore(slot, row.clone());
        }
        for slot in engine.clusters.slab.iter().map(|(slot, _)| slot).collect::<Vec<_>>() {
            let cluster = &mut engine.clusters.slab[slot];
            cluster.active = cluster.active.max(engine.network.partition.group(cluster.label).active);
            if !cluster.closed {
                engine.clusters.file(slot);
            }
        }
        engine.network.finish_restore();
        engine.alerts.restore(&state, engine.clock.stamp());
        let clusters = engine.clusters.slab.iter().map(|(slot, _)| engine.summarise(slot)).collect();
        let changes = Changes {
            state,
            clusters,
            died: Vec::new(),
            census: engine.census(),
            time: engine.clock.stamp(),
        };
        engine.editor().merge_namesakes();
        (engine, changes)
    }

    pub(super) fn take_changes(&mut self, died: Vec<ClusterId>) -> Changes {
        let meta = self.meta();
        let Engine { network: Network { graph, .. }, clusters, journal, window, alerts, .. } = self;
        let value_row = |graph: &crate::graph::Graph, slot| {
            let value = graph.dictionary.values.get(slot)?;
            let attribute = graph.dictionary.attribute(value.attribute).name.clone();
            Some(ValueRow { attribute_number: value.attribute.0, attribute, text: value.text.clone() })
        };
        let meeting_row = |meetings: &crate::graph::Meetings, slot| {
            let &Meeting { ends, time, weight, dated, circumstances, .. } = meetings.slab.get(slot)?;
            let id = meetings.name(MeetingId(slot)).cloned().map(Box::new);
            let (context, directed) =
                (circumstances.context().map(|context| context.0), circumstances.is_directed());
            Some(MeetingRow {
                ends: ends.map(|end| end.0),
                time: time.0,
                dated,
                weight,
                id,
                context,
                directed,
            })
        };
        let mut state = State {
            meta,
            values: Table::of_pages(graph.dictionary.values.changed.take(), |slot| value_row(graph, slot)),
            nodes: Table::of_pages(graph.nodes.slab.changed.take(), |slot| {
                Some(node_row(graph.nodes.slab.get(slot)?, window.erasures.deadline(NodeId(slot))))
            }),
            members: Table::of_pages(clusters.changed_memberships.take(), |slot| {
                clusters.memberships.get(slot as usize)
            }),
            meetings: Table::of_pages(graph.meetings.slab.changed.take(), |slot| {
                meeting_row(&graph.meetings, slot)
            }),
            clusters: Table::of_pages(clusters.slab.changed.take(), |slot| {
                clusters.slab.get(slot).map(cluster_row)
            }),
            traces: Table::of_pages(window.traces.rows.changed.take(), |slot| {
                window.traces.rows.get(slot).copied()
            }),
            contexts: Table::of_pages(graph.contexts.slab.changed.take(), |slot| {
                Some(graph.contexts.slab.get(slot)?.text.clone())
            }),
            history: Table::of_pages(journal.history.changed.take(), |slot| {
                journal.history.get(slot).cloned()
            }),
            setting_merges: Table::of_pages(journal.setting_merges.changed.take(), |slot| {
                journal.setting_merges.get(slot).cloned()
            }),
            ..State::default()
        };
        alerts.take_changes(&mut state);
        // Clusters whose links changed count too, even if their members did not.
        for slot in self
            .network
            .partition
            .changed()
            .iter()
            .filter_map(|label| self.clusters.owners.get(label.index()))
            .collect::<Vec<_>>()
        {
            self.clusters.edit(slot);
        }
        self.clusters.changed().for_each(|slot| prefetch(self.clusters.slab[slot].tally.sorted()));
        let clusters = self.clusters.changed().map(|slot| self.summarise(slot)).collect();
        Changes { state, clusters, died, census: self.census(), time: self.clock.stamp() }
    }

    pub(super) fn summarise(&self, slot: Slot) -> Arc<ClusterSummary> {
        let cluster = &self.clusters.slab[slot];
        let &Cluster { id, size, cases, born, active, closed, .. } = cluster;
        let links = self.network.partition.group(cluster.label).links;
        Arc::new(ClusterSummary {
            id,
            slot,
            size,
            cases,
            links,
            tally: cluster.tally.sorted().to_vec(),
            born,
            active,
            closed,
        })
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
            last_record: self.journal.last_record.map(|time| time.0),
        }
    }

    fn restore_meta(&mut self, meta: &Meta) {
        (self.journal.seq, self.journal.rejected) = (meta.seq, meta.rejected);
        self.journal.clusters_born = meta.clusters_born;
        self.journal.identity = meta.identity.clone();
        self.journal.last_record = meta.last_record.map(Time);
        self.clock = Clock::from_row(&meta.clock, self.settings.window.retention.0);
        self.network.begin_restore(meta, &self.settings);
    }

    fn restore_nodes(&mut self, state: &State) {
        let graph = &mut self.network.graph;
        for (slot, row) in state.values.rows() {
            graph.dictionary.restore(slot, AttributeId(row.attribute_number), &row.attribute, &row.text);
        }
        for (slot, row) in state.nodes.rows() {
            let kind = match row.kind {
                NodeKind::Person => Kind::Person,
                NodeKind::Setting => Kind::Setting,
                NodeKind::Vacant => Kind::Vacant,
                NodeKind::Alias(person) => Kind::Alias(NodeId(person)),
                NodeKind::SettingAlias(setting) => Kind::SettingAlias(NodeId(setting)),
            };
            if let Some(kept) = kind.merged_into() {
                self.window.add_alias(NodeId(slot), kept);
            }
            let mut values: Values = row
                .values
                .iter()
                .map(|&value| ValueId::new(graph.dictionary.values[value].attribute, value))
                .collect();
            values.sort_unstable();
            let reported = row.reported.map(Time);
            let mut node = Node::new(row.id.clone(), kind, Time(row.date));
            (node.values, node.reported, node.learned) =
                (values, reported, row.learned.map_or(Day::NEVER, Day));
            (node.status, node.was_contact, node.has_own_date) =
                (row.status, row.was_contact, row.has_own_date);
            node.is_case = kind == Kind::Person && self.definition.is_case(row.status);
            node.set_details(details_of(row));
            graph.restore_node(NodeId(slot), node);
            row.erase_at.into_iter().for_each(|time| self.window.erasures.schedule(NodeId(slot), Time(time)));
            self.window.people.file(slot, reported.unwrap_or(Time::UNKNOWN));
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
        for context in state.meetings.rows().filter_map(|(_, row)| row.context) {
            *meetings_in.entry(context.into()).or_default() += 1;
        }
        for (slot, text) in state.contexts.rows() {
            self.network.graph.contexts.restore(slot, text, meetings_in.get(&slot).copied().unwrap_or(0));
        }

        for (slot, row) in state.meetings.rows() {
            let &MeetingRow { ends, dated, weight, .. } = row;
            let (time, circumstances) =
                (Time(row.time), Circumstances::new(row.context.map(ContextId), row.directed));
            self.network.graph.meetings.slab.restore(
                slot,
                Meeting {
                    ends: ends.map(NodeId),
                    time,
                    weight,
                    dated,
                    named: row.id.is_some(),
                    circumstances,
                },
            );
            let change = self.network.graph.attach(MeetingId(slot), row.id.as_deref().cloned());
            self.network.partition.apply(&change, time);
            self.window.meetings.file(slot, time);
        }
    }
}

fn details_of(row: &NodeRow) -> Details {
    let DetailsRow { onset, household, status_date, is_status_assumed, updated } =
        row.details.as_deref().cloned().unwrap_or_default();
    let location = row.location.map(|[lat, lon]| Location { lat, lon });
    Details {
        location,
        onset: onset.map(Time),
        household,
        status_date: status_date.map(Time),
        is_status_assumed,
        updated: updated.map(Time),
    }
}

fn node_row(node: &Node, erase_at: Option<Time>) -> NodeRow {
    let Details { location, onset, household, status_date, is_status_assumed, updated } = node.details();
    let details = DetailsRow {
        onset: onset.map(|time| time.0),
        household: household.clone(),
        status_date: status_date.map(|time| time.0),
        is_status_assumed: *is_status_assumed,
        updated: updated.map(|time| time.0),
    };
    NodeRow {
        id: node.name.clone(),
        kind: match node.kind {
            Kind::Person => NodeKind::Person,
            Kind::Setting => NodeKind::Setting,
            Kind::Vacant => NodeKind::Vacant,
            Kind::Alias(person) => NodeKind::Alias(person.0),
            Kind::SettingAlias(setting) => NodeKind::SettingAlias(setting.0),
        },
        values: node.values.iter().map(|value| value.slot()).collect(),
        date: node.date.0,
        reported: node.reported.map(|time| time.0),
        location: location.map(|place| [place.lat, place.lon]),
        erase_at: erase_at.map(|time| time.0),
        status: node.status,
        was_contact: node.was_contact,
        learned: Some(node.learned.0).filter(|_| node.learned != Day::NEVER),
        details: (details != DetailsRow::default()).then(|| Box::new(details)),
        has_own_date: node.has_own_date,
    }
}

fn cluster_row(cluster: &Cluster) -> ClusterRow {
    let &Cluster { id, born, active, closed, .. } = cluster;
    ClusterRow { id: id.0, born: born.0, active: active.0, closed }
}
