//! The clusters as the world knows them: as of the last commit, under their lasting ids.

use super::network::Recount;
use crate::alerts::Clustering;
use crate::detect::{Label, Partition};
use crate::graph::{Calendar, ChangedPages, NodeId, Slab};
use crate::measure::Tally;
use crate::model::event::ClusterId;
use crate::model::memory::Bytes;
use crate::model::time::{Span, Time};

/// Where a cluster is kept. Unlike its id, a slot is reused.
pub type Slot = u32;

pub struct Cluster {
    pub id: ClusterId,
    pub label: Label,
    /// People, cases or not, without settings.
    pub size: u32,
    pub cases: u32,
    /// `cases` as it was when this commit first edited the cluster.
    pub cases_before: u32,
    /// The values of its cases.
    pub tally: Tally,
    pub born: Time,
    /// Its latest meeting or new case.
    pub active: Time,
    /// What `active` was when it was last put in the calendar. Other entries for its slot are stale.
    pub filed: Time,
    pub closed: bool,
    is_changed: bool,
}

impl Cluster {
    pub fn new(id: ClusterId, label: Label, born: Time) -> Cluster {
        Cluster {
            id,
            label,
            size: 0,
            cases: 0,
            cases_before: 0,
            tally: Tally::default(),
            born,
            active: Time::UNKNOWN,
            filed: Time::UNKNOWN,
            closed: false,
            is_changed: false,
        }
    }
}

/// A list of optional slots at four bytes each.
#[derive(Default)]
pub struct Slots(Vec<Slot>);

impl Slots {
    pub fn get(&self, index: usize) -> Option<Slot> {
        self.0.get(index).copied().filter(|&slot| slot != Slot::MAX)
    }

    pub fn set(&mut self, index: usize, slot: Option<Slot>) {
        if index >= self.0.len() {
            self.0.resize(index + 1, Slot::MAX);
        }
        self.0[index] = slot.unwrap_or(Slot::MAX);
    }
}

pub struct Clusters {
    pub slab: Slab<Cluster>,
    /// By node.
    pub memberships: Slots,
    pub changed_memberships: ChangedPages,
    /// By label.
    pub owners: Slots,
    /// Open clusters, each under a time no later than its last meeting.
    pub by_activity: Calendar,
    changed: Vec<Slot>,
}

impl Clusters {
    pub fn new(close_after: Option<Span>) -> Clusters {
        Clusters {
            slab: Slab::default(),
            memberships: Slots::default(),
            changed_memberships: ChangedPages::default(),
            owners: Slots::default(),
            by_activity: Calendar::new(close_after),
            changed: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.slab.bytes(|cluster| cluster.tally.bytes())
            + self.memberships.0.bytes()
            + self.owners.0.bytes()
            + self.by_activity.bytes()
    }

    pub fn of(&self, node: NodeId) -> Option<&Cluster> {
        self.memberships.get(node.index()).map(|slot| &self.slab[slot])
    }

    pub fn has_due(&self, now: Time) -> bool {
        self.by_activity.has_due(self.by_activity.cutoff(now))
    }

    /// Has the cluster looked at again when its last meeting is old enough to close it.
    pub fn file(&mut self, slot: Slot) {
        let cluster = &mut self.slab[slot];
        cluster.filed = cluster.active;
        self.by_activity.file(slot, cluster.filed);
    }

    pub fn recount(&mut self, Recount { person, before, after, cases }: &Recount) {
        if let Some(slot) = self.memberships.get(person.index()) {
            let cluster = self.edit(slot);
            cluster.cases = cluster.cases.strict_add_signed(*cases);
            cluster.tally.add(after);
            cluster.tally.remove(before);
            if *cases > 0 {
                // No meeting holds the date on which a contact became a case, so `active` has to be stored.
                self.slab.mark(slot);
            }
        }
    }

    /// For a change that readers must see.
    pub fn edit(&mut self, slot: Slot) -> &mut Cluster {
        let cluster = &mut self.slab[slot];
        if !std::mem::replace(&mut cluster.is_changed, true) {
            cluster.cases_before = cluster.cases;
            self.changed.push(slot);
        }
        cluster
    }

    /// For a change that must also be stored.
    pub fn edit_stored(&mut self, slot: Slot) -> &mut Cluster {
        self.slab.mark(slot);
        self.edit(slot)
    }

    /// The living clusters that this commit has edited.
    pub fn changed(&self) -> impl Iterator<Item = Slot> {
        self.changed
            .iter()
            .copied()
            .filter(|&slot| self.slab.get(slot).is_some_and(|cluster| cluster.size > 0))
    }

    pub fn end_commit(&mut self) {
        for slot in self.changed.drain(..) {
            if self.slab.get(slot).is_some() {
                self.slab[slot].is_changed = false;
            }
        }
    }
}

/// The clusters with their members, as alerts see them.
pub struct Membership<'a> {
    pub clusters: &'a Clusters,
    pub partition: &'a Partition,
}

impl Clustering for Membership<'_> {
    fn of(&self, person: NodeId) -> Option<Slot> {
        self.clusters.memberships.get(person.index())
    }

    fn id(&self, cluster: Slot) -> ClusterId {
        self.clusters.slab[cluster].id
    }

    fn members(&self, cluster: Slot) -> &[NodeId] {
        &self.partition.group(self.clusters.slab[cluster].label).members
    }

    fn cases(&self, cluster: Slot) -> Option<(u32, &Tally)> {
        let cluster = self.clusters.slab.get(cluster).filter(|cluster| cluster.size > 0)?;
        Some((cluster.cases, &cluster.tally))
    }
}
