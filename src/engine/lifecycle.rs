//! Tells what happened to the clusters, as events.
//!
//! All losses come before all gains, so a reader never sees a person in two clusters.

use std::collections::BTreeSet;

use super::clusters::{Clusters, Slot};
use super::journal::Journal;
use super::succession::{Transfer, Turnover};
use crate::detect::Partition;
use crate::graph::{Graph, NodeId};
use crate::model::event::{ClusterId, EventType};
use crate::model::limits::IDS_PER_EVENT;
use crate::model::time::Time;
use crate::model::{Map, Name};
use crate::state::Happening;

/// For each cluster, the others that its losses or its gains have to name.
#[derive(Default)]
struct Kin {
    into: Map<Slot, Vec<ClusterId>>,
    from: Map<Slot, Vec<ClusterId>>,
}

fn find_kin(turnover: &Turnover, clusters: &Clusters, journal: &mut Journal) -> Kin {
    let mut kin = Kin::default();
    for flow in &turnover.flows {
        let (source, target) = (&clusters.slab[flow.from], &clusters.slab[flow.to]);
        // Flows come largest first, so the first one names the absorber, or the parent.
        if source.size == 0 && !kin.into.contains_key(&flow.from) {
            journal.remember(Happening::Merged, target.id, source.id.0, flow.people);
        } else if target.id.0 > turnover.last_old_id
            && flow.people >= target.size.min(2)
            && !kin.from.contains_key(&flow.to)
        {
            journal.remember(Happening::Split, source.id, target.id.0, flow.people);
        } else {
            continue;
        }
        kin.into.entry(flow.from).or_default().push(target.id);
        kin.from.entry(flow.to).or_default().push(source.id);
    }
    kin
}

fn sorted_by_cluster(turnover: &Turnover, side: fn(&Transfer) -> Option<Slot>) -> Vec<(Slot, NodeId)> {
    let mut people: Vec<_> =
        turnover.transfers.iter().filter_map(|moved| Some((side(moved)?, moved.person))).collect();
    people.sort_unstable_by_key(|&(slot, person)| u64::from(slot) << 32 | u64::from(person.0));
    people
}

pub fn announce(turnover: &Turnover, graph: &Graph, clusters: &Clusters, journal: &mut Journal) {
    let kin = find_kin(turnover, clusters, journal);
    let names = |people: &[(Slot, NodeId)]| -> Vec<Name> {
        people.iter().map(|person| graph.nodes[person.1].name.clone()).collect()
    };
    let gains = sorted_by_cluster(turnover, |moved| moved.to);
    let mut held_back: Map<Slot, (Slot, NodeId)> = Map::default();
    for mut lost in sorted_by_cluster(turnover, |moved| moved.from).chunk_by(|a, b| a.0 == b.0) {
        let (slot, cluster) = (lost[0].0, &clusters.slab[lost[0].0]);
        let gained =
            gains.partition_point(|gain| gain.0 <= slot) - gains.partition_point(|gain| gain.0 < slot);
        let mut size = cluster.size + lost.len() as u32 - gained as u32;
        // If all its people were renamed, one old name stays until the new ones are in.
        let renamed: Vec<_>;
        if cluster.size > 0 && size as usize == lost.len() {
            let last = *lost
                .iter()
                .find(|person| clusters.of(person.1).is_none())
                .expect("only a merged id can do that");
            held_back.insert(slot, last);
            renamed = lost.iter().copied().filter(|&person| person != last).collect();
            lost = &renamed;
        }
        let mut heirs = kin.into.get(&slot).map_or(&[][..], Vec::as_slice).chunks(IDS_PER_EVENT);
        for people in lost.chunks(IDS_PER_EVENT) {
            size -= people.len() as u32;
            let into = if cluster.size > 0 || size == 0 { heirs.next() } else { None };
            let kind = match (size, into) {
                (0, _) => EventType::Died,
                (_, Some(_)) => EventType::Split,
                (_, None) => EventType::Shrank,
            };
            let event = journal.emit(kind, cluster.id, size);
            (event.removed, event.into) = (names(people), into.unwrap_or_default().to_vec());
        }
    }
    for gained in gains.chunk_by(|a, b| a.0 == b.0) {
        let (slot, cluster) = (gained[0].0, &clusters.slab[gained[0].0]);
        let mut size = cluster.size + u32::from(held_back.contains_key(&slot)) - gained.len() as u32;
        let mut sources = kin.from.get(&slot).map_or(&[][..], Vec::as_slice).chunks(IDS_PER_EVENT);
        for people in gained.chunks(IDS_PER_EVENT) {
            let from = sources.next();
            let kind = match (size, from) {
                (0, _) => EventType::Born,
                (_, Some(_)) => EventType::Merged,
                (_, None) => EventType::Grew,
            };
            size += people.len() as u32;
            let event = journal.emit(kind, cluster.id, size);
            (event.added, event.from) = (names(people), from.unwrap_or_default().to_vec());
        }
        if let Some(&last) = held_back.get(&slot) {
            journal.emit(EventType::Shrank, cluster.id, cluster.size).removed = names(&[last]);
        }
    }
}

/// Notes each cluster's latest meeting, and reopens those that woke.
pub fn wake(
    turnover: &Turnover,
    graph: &Graph,
    partition: &Partition,
    clusters: &mut Clusters,
    journal: &mut Journal,
    now: Time,
) {
    let cutoff = clusters.by_activity.cutoff(now);
    let stirred = partition
        .changed()
        .iter()
        .map(|&label| (clusters.owners.get(label.index()), partition.group(label).active));
    let joined = turnover.transfers.iter().map(|moved| (moved.to, graph.nodes[moved.person].active));
    let activity: Vec<(Slot, Time)> =
        stirred.chain(joined).filter_map(|(slot, time)| Some((slot?, time))).collect();
    for (at, &(slot, time)) in activity.iter().enumerate() {
        activity.get(at + 16).into_iter().for_each(|later| clusters.slab.prefetch(later.0));
        let cluster = &mut clusters.slab[slot];
        let (was_unfiled, wakes) =
            (cluster.active == Time::UNKNOWN, cluster.closed && time > cluster.active && time >= cutoff);
        cluster.active = cluster.active.max(time);
        if wakes {
            journal.emit(EventType::Reopened, cluster.id, cluster.size);
            clusters.edit_stored(slot).closed = false;
        }
        if wakes || was_unfiled {
            clusters.file(slot);
        }
    }
}

/// A mistyped date that has been corrected must not keep its cluster open.
pub fn take_back_activity(
    ends: Vec<NodeId>,
    graph: &mut Graph,
    partition: &Partition,
    clusters: &mut Clusters,
) {
    let mut slots = BTreeSet::new();
    for node in BTreeSet::from_iter(ends) {
        let meetings = graph.edges(node).iter().flat_map(|edge| graph.meetings.all(edge.meetings));
        graph.nodes[node].active =
            meetings.map(|id| graph.meetings.get(id).time).fold(Time::UNKNOWN, Time::max);
        slots.extend(clusters.memberships.get(node.index()));
    }
    for slot in slots {
        let cluster = clusters.edit_stored(slot);
        let members = partition.group(cluster.label).members.iter();
        cluster.active = members.map(|&member| graph.nodes[member].active).fold(Time::UNKNOWN, Time::max);
        clusters.file(slot);
    }
}

/// Closes the clusters that have gone quiet.
pub fn close(clusters: &mut Clusters, journal: &mut Journal, now: Time) {
    let cutoff = clusters.by_activity.cutoff(now);
    while let Some(slot) = clusters.by_activity.pop_due(cutoff) {
        let Some(cluster) = clusters
            .slab
            .get(slot)
            .filter(|cluster| cluster.size > 0 && !cluster.closed && cluster.filed < cutoff)
        else {
            continue;
        };
        if cluster.active.known().is_some_and(|active| active < cutoff) {
            journal.emit(EventType::Closed, cluster.id, cluster.size);
            clusters.edit_stored(slot).closed = true;
        } else {
            clusters.file(slot);
        }
    }
}
