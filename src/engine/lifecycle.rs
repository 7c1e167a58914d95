//! Tells what happened to the clusters, as events.
//!
//! All losses come before all gains, so a reader never sees a person in two clusters.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::BTreeSet;

use super::clusters::{Cluster, Clusters, Slot};
use super::journal::Journal;
use super::succession::{Regrouping, Transfer};
use crate::alerts::Announcement;
use crate::detect::{Label, Partition};
use crate::graph::{Graph, NodeId};
use crate::model::event::{ClusterId, EventType};
use crate::model::time::Time;
use crate::model::{Map, Name};
use crate::state::Happening;

/// For each cluster, the others that its losses or its gains have to name.
#[derive(Default)]
struct Kin {
    into: Map<Slot, Vec<ClusterId>>,
    from: Map<Slot, Vec<ClusterId>>,
}

fn find_kin(regrouping: &Regrouping, clusters: &Clusters, journal: &mut Journal) -> Kin {
    let mut kin = Kin::default();
    for flow in &regrouping.flows {
        let (source, target) = (&clusters.slab[flow.from], &clusters.slab[flow.to]);
        // Flows come largest first, so the first one names the absorber, or the parent.
        if source.size == 0 && !kin.into.contains_key(&flow.from) {
            journal.remember(Happening::Merged, target.id, source.id.0, flow.cases);
        } else if target.id.0 > regrouping.last_old_id
            && flow.people >= target.size.min(2)
            && !kin.from.contains_key(&flow.to)
        {
            journal.remember(Happening::Split, source.id, target.id.0, flow.cases);
        } else {
            continue;
        }
        kin.into.entry(flow.from).or_default().push(target.id);
        kin.from.entry(flow.to).or_default().push(source.id);
    }
    kin
}

fn sorted_by_cluster(regrouping: &Regrouping, side: fn(&Transfer) -> Option<Slot>) -> Vec<Move> {
    let mut people: Vec<_> =
        regrouping.transfers.iter().filter_map(|moved| Some((side(moved)?, moved.person))).collect();
    people.sort_unstable_by_key(|&(slot, person)| u64::from(slot) << 32 | u64::from(person.0));
    people
}

/// Someone who left or joined the cluster in this slot.
type Move = (Slot, NodeId);

fn moves_of(moves: &[Move], slot: Slot) -> &[Move] {
    &moves[moves.partition_point(|it| it.0 < slot)..moves.partition_point(|it| it.0 <= slot)]
}

fn names(graph: &Graph, people: &[Move]) -> Vec<Name> {
    people.iter().map(|person| graph.nodes[person.1].id.to_name()).collect()
}

fn cases_among(graph: &Graph, people: &[Move]) -> u32 {
    people.iter().filter(|person| graph.nodes[person.1].is_case).count() as u32
}

pub fn announce(regrouping: &Regrouping, graph: &Graph, clusters: &Clusters, journal: &mut Journal) {
    let kin = find_kin(regrouping, clusters, journal);
    let losses = sorted_by_cluster(regrouping, |moved| moved.from);
    let gains = sorted_by_cluster(regrouping, |moved| moved.to);
    let mut teller = Teller { graph, clusters, journal, kin, held_back: Map::default() };
    for lost in losses.chunk_by(|a, b| a.0 == b.0) {
        teller.tell_losses(lost, moves_of(&gains, lost[0].0));
    }
    gains.chunk_by(|a, b| a.0 == b.0).for_each(|gained| teller.tell_gains(gained));

    let is_untold = |&slot: &Slot| moves_of(&gains, slot).is_empty() && moves_of(&losses, slot).is_empty();
    let recounted =
        clusters.changed().filter(|&slot| clusters.slab[slot].cases != clusters.slab[slot].cases_before);
    for cluster in recounted.filter(is_untold).map(|slot| &clusters.slab[slot]) {
        journal.emit(
            if cluster.cases > cluster.cases_before { EventType::Grew } else { EventType::Shrank },
            cluster,
        );
    }
}

struct Teller<'a> {
    graph: &'a Graph,
    clusters: &'a Clusters,
    journal: &'a mut Journal,
    kin: Kin,
    /// If all of a cluster's people were renamed, one old name stays until the new ones are in.
    held_back: Map<Slot, Move>,
}

impl Teller<'_> {
    fn tell_losses(&mut self, lost: &[Move], gained: &[Move]) {
        let (slot, cluster) = (lost[0].0, &self.clusters.slab[lost[0].0]);
        let mut size = cluster.size + lost.len() as u32 - gained.len() as u32;
        let mut cases = cluster.cases + cases_among(self.graph, lost) - cases_among(self.graph, gained);
        let mut lost = Cow::Borrowed(lost);
        if cluster.size > 0 && size as usize == lost.len() {
            let is_merged_away = |person: &&Move| self.clusters.of(person.1).is_none();
            let last = *lost.iter().find(is_merged_away).expect("only a merged id can do that");
            self.held_back.insert(slot, last);
            lost.to_mut().retain(|&person| person != last);
        }
        let mut heirs =
            self.kin.into.get(&slot).map_or(&[][..], Vec::as_slice).chunks(self.journal.ids_per_event);
        for people in lost.chunks(self.journal.ids_per_event) {
            size -= people.len() as u32;
            cases -= cases_among(self.graph, people);
            let into = if cluster.size > 0 || size == 0 { heirs.next() } else { None };
            let kind = match (size, into) {
                (0, _) => EventType::Died,
                (_, Some(_)) => EventType::Split,
                (_, None) => EventType::Shrank,
            };
            let event = self.journal.emit(kind, cluster);
            (event.size, event.cases) = (size, cases);
            (event.removed, event.into) = (names(self.graph, people), into.unwrap_or_default().to_vec());
        }
    }

    fn tell_gains(&mut self, gained: &[Move]) {
        let (slot, cluster) = (gained[0].0, &self.clusters.slab[gained[0].0]);
        let held_back = self.held_back.get(&slot);
        let mut size = cluster.size + u32::from(held_back.is_some()) - gained.len() as u32;
        let mut cases = cluster.cases - cases_among(self.graph, gained);
        let mut sources =
            self.kin.from.get(&slot).map_or(&[][..], Vec::as_slice).chunks(self.journal.ids_per_event);
        for people in gained.chunks(self.journal.ids_per_event) {
            let from = sources.next();
            let kind = match (size, from) {
                (0, _) => EventType::Born,
                (_, Some(_)) => EventType::Merged,
                (_, None) => EventType::Grew,
            };
            size += people.len() as u32;
            cases += cases_among(self.graph, people);
            let event = self.journal.emit(kind, cluster);
            (event.size, event.cases) = (size, cases);
            (event.added, event.from) = (names(self.graph, people), from.unwrap_or_default().to_vec());
        }
        if let Some(&last) = held_back {
            self.journal.emit(EventType::Shrank, cluster).removed = names(self.graph, &[last]);
        }
    }
}

/// An alert's event bears the cluster that holds most of its cases, or that held them last.
pub fn announce_alerts(announcements: Vec<Announcement>, clusters: &Clusters, journal: &mut Journal) {
    let by_id =
        LazyCell::new(|| Map::from_iter(clusters.slab.iter().map(|(slot, cluster)| (cluster.id, slot))));
    for Announcement { cluster: id, cluster_number, cases, mut news } in announcements {
        news.case_ids.truncate(journal.ids_per_event);
        let (kind, what) = match news.reason {
            None => (EventType::Alert, Happening::Alert),
            Some(_) => (EventType::Resolved, Happening::Resolved),
        };
        journal.remember(what, id, news.alert.0, cases);
        let dead = Cluster::new(id, Label(0), Time::UNKNOWN);
        let cluster =
            cluster_number.or_else(|| by_id.get(&id).copied()).map_or(&dead, |slot| &clusters.slab[slot]);
        journal.emit(kind, cluster).alert = Some(Box::new(news));
    }
}

/// Notes each cluster's latest meeting, and reopens those that woke.
pub fn wake(
    regrouping: &Regrouping,
    graph: &Graph,
    partition: &Partition,
    clusters: &mut Clusters,
    journal: &mut Journal,
    now: Time,
) {
    let cutoff = clusters.by_activity.cutoff(now);
    let changed = partition
        .changed()
        .iter()
        .map(|&label| (clusters.owners.get(label.index()), partition.group(label).active));
    let joined = regrouping.transfers.iter().map(|moved| (moved.to, graph.active(moved.person)));
    let activity: Vec<(Slot, Time)> =
        changed.chain(joined).filter_map(|(slot, time)| Some((slot?, time))).collect();
    for (at, &(slot, time)) in activity.iter().enumerate() {
        if let Some(later) = activity.get(at + 16) {
            clusters.slab.prefetch(later.0);
        }
        let cluster = &mut clusters.slab[slot];
        let was_unfiled = cluster.active == Time::UNKNOWN;
        let is_later = time > cluster.active;
        cluster.active = cluster.active.max(time);
        let wakes = cluster.closed && is_later && time >= cutoff;
        if wakes {
            journal.emit(EventType::Reopened, cluster);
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
        graph.reset_active(node);
        slots.extend(clusters.memberships.get(node.index()));
    }
    for slot in slots {
        let cluster = clusters.edit_stored(slot);
        let members = partition.group(cluster.label).members.iter();
        cluster.active = members.map(|&member| graph.active(member)).fold(Time::UNKNOWN, Time::max);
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
            journal.emit(EventType::Closed, cluster);
            clusters.edit_stored(slot).closed = true;
        } else {
            clusters.file(slot);
        }
    }
}
