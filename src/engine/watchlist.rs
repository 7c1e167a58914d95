//! The clusters that are due to be looked at for alerts.
//!
//! A look goes through all of a cluster's members. While records trickle in, every changed cluster
//! gets one at once. In a flood, a cluster waits until a good part of it is new and it shows some
//! promise, or until a commit has time to spare, so that the work stays in proportion.

use std::collections::VecDeque;

use super::clusters::{Clusters, Slot};
use crate::alerts::Policy;
use crate::detect::Partition;
use crate::graph::Graph;
use crate::model::time::Day;

/// Members that an idle commit may look at, besides those of the clusters that cannot wait.
const SPARE_MEMBERS: u64 = 5000;
/// A commit that has changed this many clusters has half as much time to spare.
const BUSY_CLUSTERS: u64 = 4;
/// The first commit of a day may look at this many more. In a replay of dated records it may be the only one.
const SPARE_MEMBERS_DAILY: u64 = 1000;
/// A cluster below this size cannot wait once it has a new case. Most first alerts are about one.
const SMALL_CASES: u32 = 10;
/// A larger one cannot wait once it has this many times the cases that it had at the last look.
const URGENT_GROWTH: f64 = 1.25;
/// All clusters are looked at again when the cases in the window have grown by this much, since
/// what was no surprise among few cases may be one among many.
const BACKGROUND_GROWTH: f64 = 1.25;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// While it waits: cases learned of since this day are news.
    fresh: Option<Day>,
    cases_at_last_look: u32,
}

impl Entry {
    fn is_outgrown_by(&self, cases: u32) -> bool {
        let growth = if self.cases_at_last_look < SMALL_CASES { 1.0 } else { URGENT_GROWTH };
        f64::from(cases) > growth * f64::from(self.cases_at_last_look)
    }
}

#[derive(Default)]
pub struct Watchlist {
    /// By slot.
    entries: Vec<Entry>,
    urgent: Vec<Slot>,
    waiting: VecDeque<Slot>,
    /// Members that may be looked at, saved up while a very large cluster is next in line.
    credit: u64,
    background_at_last_review: u32,
}

impl Watchlist {
    pub fn is_empty(&self) -> bool {
        self.urgent.is_empty() && self.waiting.is_empty()
    }

    pub fn urge(&mut self, slot: Slot, fresh: Day) {
        self.entry(slot).fresh.get_or_insert(fresh);
        self.urgent.push(slot);
    }

    /// Lists the clusters that this commit has changed, if they have an alert or enough cases for one.
    pub fn note_changes(
        &mut self,
        graph: &Graph,
        partition: &Partition,
        clusters: &Clusters,
        policy: &Policy,
        fresh: Day,
    ) {
        let fewest = policy.fewest_cases();
        // A link among members changes nothing but their settings, contexts and households.
        let links_matter = graph.exposures > 0 || graph.knows_circumstances();
        let relinked = partition
            .changed()
            .iter()
            .filter(|_| links_matter)
            .filter_map(|label| clusters.owners.get(label.index()));
        let reviewed = self.background_has_grown(graph).then(|| clusters.slab.iter().map(|(slot, _)| slot));
        for slot in clusters.changed().chain(relinked).chain(reviewed.into_iter().flatten()) {
            let (cluster, entry) = (&clusters.slab[slot], self.entry(slot));
            entry.cases_at_last_look = entry.cases_at_last_look.min(cluster.cases);
            if cluster.alert.is_none() && cluster.cases < fewest {
                continue;
            }
            let is_outgrown = cluster.alert.is_none() && entry.is_outgrown_by(cluster.cases);
            if is_outgrown {
                entry.cases_at_last_look = cluster.cases;
            }
            if is_outgrown && (links_matter || policy.has_a_lead(graph, &cluster.tally)) {
                self.urge(slot, fresh);
            } else if entry.fresh.is_none() {
                entry.fresh = Some(fresh);
                self.waiting.push_back(slot);
            }
        }
    }

    /// Each cluster to look at now, and since when its cases are news.
    pub fn take_due(&mut self, clusters: &Clusters, is_new_day: bool) -> Vec<(Slot, Day)> {
        let mut due = Vec::new();
        for slot in std::mem::take(&mut self.urgent) {
            due.extend(self.take(slot, clusters));
        }
        let changed = clusters.changed().count() as u64;
        self.credit += SPARE_MEMBERS * BUSY_CLUSTERS / (BUSY_CLUSTERS + changed);
        self.credit += if is_new_day { SPARE_MEMBERS_DAILY } else { 0 };
        while let Some(&slot) = self.waiting.front() {
            let is_waiting = self.entry(slot).fresh.is_some();
            let members = clusters.slab.get(slot).filter(|_| is_waiting).map_or(0, |cluster| cluster.size);
            let Some(left) = self.credit.checked_sub(members.into()) else { return due };
            self.credit = left;
            self.waiting.pop_front();
            due.extend(self.take(slot, clusters));
        }
        self.credit = 0;
        due
    }

    fn take(&mut self, slot: Slot, clusters: &Clusters) -> Option<(Slot, Day)> {
        let entry = self.entry(slot);
        let fresh = entry.fresh.take()?;
        entry.cases_at_last_look = clusters.slab.get(slot).filter(|cluster| cluster.size > 0)?.cases;
        Some((slot, fresh))
    }

    fn background_has_grown(&mut self, graph: &Graph) -> bool {
        let known = graph.dictionary.attributes().map(|(_, entry)| entry.cases).fold(0, u32::saturating_add);
        let has_grown = f64::from(known) > BACKGROUND_GROWTH * f64::from(self.background_at_last_review);
        if has_grown || known < self.background_at_last_review {
            self.background_at_last_review = known;
        }
        has_grown
    }

    fn entry(&mut self, slot: Slot) -> &mut Entry {
        if slot as usize >= self.entries.len() {
            self.entries.resize(slot as usize + 1, Entry::default());
        }
        &mut self.entries[slot as usize]
    }
}
