//! Decides which group carries on which cluster.
//!
//! An id follows its members. Overlaps between the old clusters and the present groups are matched
//! from the largest down, the older cluster first on a tie. So in a merge the larger cluster keeps
//! its id, and in a split the largest part does.

use std::cmp::Reverse;

use super::clusters::{Cluster, Clusters, Slot};
use super::journal::Journal;
use crate::detect::{Label, Partition};
use crate::graph::{Graph, Kind, NodeId, prefetch};
use crate::model::Map;

/// A person that changed clusters.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub person: NodeId,
    pub from: Option<Slot>,
    pub to: Option<Slot>,
}

/// People that went from one cluster to another.
#[derive(Clone, Copy)]
pub struct Flow {
    pub from: Slot,
    pub to: Slot,
    pub people: u32,
    pub cases: u32,
}

/// What one commit did to the clusters. Those that died keep their slots until `remove_dead`.
#[derive(Default)]
pub struct Regrouping {
    pub transfers: Vec<Transfer>,
    /// The largest first.
    pub flows: Vec<Flow>,
    /// Clusters with an id above this one are new.
    pub last_old_id: u64,
    pub died: Vec<Slot>,
}

/// A node's group, or for an id that was merged away, that of the person who now bears another.
fn whereabouts(graph: &Graph, partition: &Partition, node: NodeId) -> Option<Label> {
    match graph.nodes[node].kind {
        Kind::Alias(person) => partition.label(person),
        _ => partition.label(node),
    }
}

impl Clusters {
    /// Brings the clusters in line with the partition.
    pub fn follow(&mut self, graph: &Graph, partition: &Partition, journal: &mut Journal) -> Regrouping {
        let last_old_id = journal.clusters_born.checked_sub(1).map_or(0, |issued| journal.shard.id(issued));
        let mut regrouping = Regrouping { last_old_id, ..Regrouping::default() };
        let is_person = |node: NodeId| !graph.nodes[node].kind.is_of_setting();
        for &node in partition.moved() {
            graph.nodes.rows.prefetch(node.0);
            graph.prefetch_edges(node);
        }
        let reassigned = self.match_overlaps(graph, partition);
        let mut affected = partition.moved().to_vec();
        affected.extend(reassigned.iter().flat_map(|&label| &partition.group(label).members));
        for at in 0..affected.len() {
            let node = affected[at];
            let unowned = partition.label(node).filter(|label| self.owners.get(label.index()).is_none());
            if let Some(label) = unowned.filter(|_| is_person(node)) {
                let slot = self.slab.insert(Cluster::new(journal.new_cluster_id(), label, journal.time));
                self.owners.set(label.index(), Some(slot));
                affected.extend(partition.group(label).members.iter().filter(|&&member| !is_person(member)));
            }
        }
        let owners = || affected.iter().filter_map(|&node| self.owners.get(partition.label(node)?.index()));
        owners().for_each(|slot| self.slab.prefetch(slot));
        owners().for_each(|slot| prefetch(self.slab[slot].tally.sorted()));
        let mut flows: Map<(Slot, Slot), Flow> = Map::default();
        for node in affected {
            let from = self.memberships.get(node.index());
            let to = partition.label(node).and_then(|label| self.owners.get(label.index()));
            if from == to {
                continue;
            }
            self.memberships.set(node.index(), to);
            self.changed_memberships.mark(node.0);
            if !is_person(node) {
                continue;
            }
            regrouping.transfers.push(Transfer { person: node, from, to });
            let person = &graph.nodes[node];
            if let Some(cluster) = from.map(|slot| self.edit(slot)) {
                cluster.size -= 1;
                cluster.cases -= u32::from(person.is_case);
                cluster.tally.remove(person.case_values());
            }
            if let Some(cluster) = to.map(|slot| self.edit(slot)) {
                cluster.size += 1;
                cluster.cases += u32::from(person.is_case);
                cluster.tally.add(person.case_values());
            }
            let heir = to.or_else(|| self.owners.get(whereabouts(graph, partition, node)?.index()));
            if let Some((from, to)) = from.zip(heir).filter(|(from, heir)| from != heir) {
                let flow = flows.entry((from, to)).or_insert(Flow { from, to, people: 0, cases: 0 });
                flow.people += 1;
                flow.cases += u32::from(person.is_case);
            }
        }
        regrouping.flows = flows.into_values().collect();
        regrouping.flows.sort_unstable_by_key(|flow| (Reverse(flow.people), flow.from, flow.to));
        regrouping.died = regrouping.transfers.iter().filter_map(|transfer| transfer.from).collect();
        regrouping.died.retain(|&slot| self.slab[slot].size == 0);
        regrouping.died.sort_unstable();
        regrouping.died.dedup();
        regrouping
    }

    /// Frees the slots of the clusters that died.
    pub fn remove_dead(&mut self, regrouping: &Regrouping) {
        for &slot in &regrouping.died {
            self.slab.remove(slot);
        }
    }

    /// Hands each cluster that lost members, or whose group took in another's, to its heir.
    /// Returns the labels whose owner changed.
    fn match_overlaps(&mut self, graph: &Graph, partition: &Partition) -> Vec<Label> {
        let mut overlaps: Map<(Slot, Label), u32> = Map::default();
        for &node in partition.moved() {
            let Some(slot) = self.memberships.get(node.index()) else { continue };
            let (cluster, label) = (&self.slab[slot], whereabouts(graph, partition, node));
            if label == Some(cluster.label) || graph.nodes[node].kind.is_of_setting() {
                continue;
            }
            *overlaps.entry((slot, cluster.label)).or_insert(cluster.size) -= 1;
            let Some(label) = label else { continue };
            *overlaps.entry((slot, label)).or_default() += 1;
            if let Some(owner) = self.owners.get(label.index()) {
                overlaps.entry((owner, label)).or_insert(self.slab[owner].size);
            }
        }
        let mut before: Map<Label, Option<Slot>> = Map::default();
        let mut ranked = Vec::with_capacity(overlaps.len());
        for ((slot, label), people) in overlaps {
            before.entry(label).or_insert(self.owners.get(label.index()));
            let cluster = &self.slab[slot];
            ranked.extend((people > 0).then_some((
                Reverse(people),
                cluster.id,
                label != cluster.label,
                label,
                slot,
            )));
        }
        before.keys().for_each(|label| self.owners.set(label.index(), None));
        ranked.sort_unstable();
        let mut placed: Map<Slot, Label> = Map::default();
        for (.., label, slot) in ranked {
            if self.owners.get(label.index()).is_none() && *placed.entry(slot).or_insert(label) == label {
                self.owners.set(label.index(), Some(slot));
                self.slab[slot].label = label;
            }
        }
        before.retain(|label, owner| *owner != self.owners.get(label.index()));
        before.into_keys().collect()
    }
}
